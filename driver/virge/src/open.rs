//! Takes a card over from the video BIOS.

use virga_core::{DeviceInfo, Error, Family, Mode, PixelFormat};
use virga_hal::pci::{self, Function, PciAddress};
use virga_hal::virge::vga::{self, ByPorts, ByWindow, Port, Vga};
use virga_hal::virge::{REGISTER_WINDOW, REGISTER_WINDOW_SIZE};
use virga_hal::{Claim, ClaimError, MemoryKind, Platform, working_size};

use crate::behaviour::Behaviour;
use crate::chip::{Chip, DisplayKind};
use crate::device::Virge;
use crate::display::{self, Display, TextMode};
use crate::engine::Engine;
use crate::{triangles, vram};

/// Choices for [`Virge::open`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Sends triangles by bus-master DMA if a test at start-up succeeds. On by default.
    pub dma: bool,
    /// The crystal's frequency: 14,318 kHz by default, but twice that in some MX laptops.
    pub reference_khz: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self { dma: true, reference_khz: 14_318 }
    }
}

/// Why a card cannot be driven.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// [`supports`](crate::supports) is false for the function.
    #[error("the PCI function is not a ViRGE")]
    NotAVirge,
    /// Another card answers the VGA addresses. Neither card has been touched.
    #[error(
        "the ViRGE is not the primary display, which is {0}; no video BIOS has started it, so \
         make it the primary in the BIOS set-up"
    )]
    NotPrimary(PciAddress),
    /// Its registers or its memory are out of reach.
    #[error(transparent)]
    Claim(#[from] ClaimError),
    /// The heap is exhausted. The card has not been touched.
    #[error("{}", Error::OutOfMemory)]
    OutOfMemory,
    /// The registers do not answer.
    #[error("the card's registers do not answer: the chip id reads {0:#04x}")]
    NoAnswer(u8),
    /// Video memory does not keep what is written.
    #[error("video memory does not work; perhaps no video BIOS has started the card")]
    NoVideoMemory,
    /// The 2D engine reports success but draws nothing.
    #[error("the engine does not draw")]
    EngineDead,
    /// The card failed while it was being tested.
    #[error("while testing the card: {0}")]
    Device(Error),
}

impl From<Error> for OpenError {
    fn from(error: Error) -> Self {
        if error == Error::OutOfMemory { Self::OutOfMemory } else { Self::Device(error) }
    }
}

impl<P: Platform> Virge<P> {
    /// Wakes the card, measures its memory, asks the monitor for its range and tests the engine.
    ///
    /// The card is left in a graphics mode with the screen dark. After a failure it is back in the
    /// mode that it was found in. Nothing that the driver does later needs the heap.
    pub fn open(platform: P, function: &Function, options: Options) -> Result<Self, OpenError> {
        Self::open_guarded(platform, function, options, drop)
    }

    /// Like [`Self::open`], but hands `guard` the way back to text mode before the card leaves it,
    /// so that a panic handler can restore the screen even while the card is being tested.
    pub fn open_guarded(
        platform: P,
        function: &Function,
        options: Options,
        guard: impl FnOnce(TextMode<P>),
    ) -> Result<Self, OpenError> {
        let chip = Chip::of(function).ok_or(OpenError::NotAVirge)?;
        let is_rival = |other: &Function| other.owns_vga && other.address != function.address;
        if let Some(primary) = pci::scan(&platform).find(is_rival) {
            return Err(OpenError::NotPrimary(primary.address));
        }
        let claim = Claim::new(&platform, function);
        let registers = REGISTER_WINDOW..REGISTER_WINDOW + REGISTER_WINDOW_SIZE;
        let (window, _) = claim.map(0, registers, MemoryKind::Registers)?;
        let (memory, base) = claim.map(0, 0..chip.max_memory().into(), MemoryKind::FrameBuffer)?;
        let engine = Engine::new(platform.clone(), *function, window.clone(), chip, options.dma)?;
        let modes = display::room_for_modes()?;

        claim.enable_memory()?;
        if function.owns_vga {
            wake(&ByPorts(&platform), chip, base);
        }
        let vga = ByWindow(window.clone());
        vga.unlock();
        match vga.get(vga::CHIP_ID) {
            vga::FAMILY_ID => {}
            other => return Err(OpenError::NoAnswer(other)),
        }

        let name = chip.gx_name.filter(|_| vga.get(vga::IS_GX) == 1).unwrap_or(chip.name);
        let behaviour = Behaviour::DOCUMENTED;
        let capabilities = triangles::capabilities(&behaviour);
        let mut virge = Self {
            info: DeviceInfo::new(name, Family::Virge, 0..0, capabilities),
            strapped_size: vram::strapped_size(chip, &vga),
            display: Display::new(platform.clone(), window, chip, options.reference_khz, modes),
            engine,
            memory,
            behaviour,
            caller_chose_mode: false,
            painter: None,
            last_ticket: virga_core::Ticket::NONE,
        };
        guard(virge.text_mode());
        virge.start(chip).inspect_err(|_| virge.text_mode().restore())?;
        claim.keep();
        Ok(virge)
    }

    fn start(&mut self, chip: &Chip) -> Result<(), OpenError> {
        let modes = self.display.modes();
        let mode = Mode::find(modes, 640, 480, PixelFormat::Rgb555)
            .or_else(|error| modes.first().copied().ok_or(error))?;
        self.enter_mode(mode)?;
        let size = working_size(
            &self.memory,
            self.strapped_size.unwrap_or(chip.max_memory()),
            vram::FIRST_USABLE,
        );
        if size == 0 {
            return Err(OpenError::NoVideoMemory);
        }
        self.info.memory = vram::FIRST_USABLE..size;
        self.display.keep_modes_that_fit(size - vram::FIRST_USABLE);
        self.probe(chip)
    }
}

/// Makes the register window answer. Only the ports can, if it does not already.
fn wake(ports: &impl Vga, chip: &Chip, bar: u64) {
    ports.output(Port::SubsystemEnable, ports.input(Port::SubsystemEnable) | 1);
    ports.unlock();
    // Some DX boards do not copy the BAR here by themselves.
    ports.set_scattered(vga::WINDOW_BASE, (bar >> 16) as u32);
    ports.set(vga::MMIO_LAYOUT, 1);
    if chip.display == DisplayKind::Trio3d {
        ports.set(vga::ENHANCED_REGISTERS, 1);
    }
}
