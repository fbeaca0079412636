//! Runs a program on the host, for the picture that a boot should show.

use std::cell::RefCell;
use std::ptr::NonNull;
use std::rc::Rc;

use anyhow::{Context, Result, anyhow};
use virga_card::{Picture, Profile, Setup};
use virga_core::{Adapter, PixelFormat};
use virga_hal::Mmio;
use virga_programs::Hosted;
use virga_rig::{Machine, PERMEDIA2_CARDS};
use virga_runner::{Boot, CardKind, Place};
use virga_soft::{Framebuffer, SoftDevice};

const WIDTH: u32 = 640;
const HEIGHT: u32 = 480;
const PITCH: u32 = 4 * WIDTH;

/// Frame number `frames`, by software if the boot has no accelerator, and else on a model of its
/// family.
pub fn picture(boot: &Boot, program: &str, frames: u32) -> Result<Picture> {
    let profile = if boot.on == Place::Box86 { Profile::Box86 } else { Profile::Silicon };
    let card = match &*boot.card {
        card if PERMEDIA2_CARDS.contains(&card) => "permedia2",
        // These cut more triangles than a DX, so their mip levels change at other pixels, and
        // 86Box does not mix levels to hide that.
        "virge-325" | "virge-vx" if boot.on == Place::Box86 => "virge-325",
        _ => "virge-dx",
    };
    let machine = Machine::new(card, Setup { profile, ..Setup::default() });
    if CardKind::of(&boot.card)? == CardKind::Accelerator {
        let adapter = virga_backends::adapter(&machine, 0, true);
        return capture(adapter, program, frames, || machine.picture());
    }
    let screen = Screen(Rc::new(RefCell::new(vec![0; (PITCH * HEIGHT) as usize])));
    let (mmio, format) = (screen.clone(), PixelFormat::Argb8888);
    let framebuffer = Framebuffer { mmio, width: WIDTH, height: HEIGHT, pitch: PITCH, format };
    let device = SoftDevice::with_framebuffer(4 << 20, framebuffer, machine)?;
    capture(Adapter::new(device).unwrap(), program, frames, || screen.picture())
}

fn capture(
    adapter: Adapter,
    program: &str,
    frames: u32,
    look: impl Fn() -> Picture,
) -> Result<Picture> {
    let picture = RefCell::new(None);
    let mut system = Hosted::new([adapter]);
    system.frame_limit = Some(frames);
    system.on_checkpoint = Box::new(|_| drop(picture.replace(Some(look()))));
    let program = virga_programs::find(program).context("there is no such program")?;
    (program.run)(&system).map_err(|error| anyhow!("on the host: {error}"))?;
    picture.take().context("the program reached no checkpoint on the host")
}

/// A plain framebuffer.
#[derive(Clone)]
struct Screen(Rc<RefCell<Vec<u8>>>);

impl Screen {
    fn picture(&self) -> Picture {
        Picture::from_fn(WIDTH, HEIGHT, |x, y| {
            [2, 1, 0].map(|byte| self.read8((y * PITCH + 4 * x + byte) as usize))
        })
    }
}

impl Mmio for Screen {
    fn read8(&self, offset: usize) -> u8 {
        self.0.borrow()[offset]
    }

    fn read32(&self, offset: usize) -> u32 {
        u32::from_le_bytes([0, 1, 2, 3].map(|byte| self.read8(offset + byte)))
    }

    fn write8(&self, offset: usize, value: u8) {
        self.0.borrow_mut()[offset] = value;
    }

    fn write16(&self, offset: usize, value: u16) {
        self.0.borrow_mut()[offset..][..2].copy_from_slice(&value.to_le_bytes());
    }

    fn write32(&self, offset: usize, value: u32) {
        self.0.borrow_mut()[offset..][..4].copy_from_slice(&value.to_le_bytes());
    }

    fn address(&self) -> Option<NonNull<u8>> {
        None
    }
}
