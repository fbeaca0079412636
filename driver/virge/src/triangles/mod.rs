//! The 3D engine. It has no set-up unit: it walks edges and adds up steps that the driver has
//! worked out, some thirty numbers for each triangle. On a Pentium that work bounds the frame rate.
//!
//! `state` puts a render state into the chip's terms. `setup` turns each triangle into a `packet`,
//! with `placement`, `shading`, `texture` and `level` for its parts and `arithmetic` for the
//! formulas. `cut` divides what one command cannot draw.

mod arithmetic;
mod cut;
mod level;
mod outline;
mod packet;
mod piece;
mod placement;
mod setup;
mod shading;
mod state;
mod texture;

use packet::{PLAIN, Packet, TEXTURED};
use setup::{SetUp, Verdict};
pub(crate) use state::capabilities;
use state::{Commands, TEXTURE_BASE};
use virga_core::raster::{self, hold_back_bad_vertex};
use virga_core::{DeviceInfo, RenderState, Result, Surface, Ticket, Topology, Vertex};
use virga_hal::Platform;
use virga_hal::virge::triangle::{Command, Z_BASE};

use crate::behaviour::Behaviour;
use crate::engine::{Engine, Work};

/// The chip corrects a span's start for its fraction of a pixel in steps of 1/32.
const SUBPIXELS: u32 = 32;
/// The least raw x step for which that correction overflows 32 bits.
const SAFE_STEP: u32 = (1 << 31) / SUBPIXELS;

/// Draws with one render state.
#[repr(C)]
pub(crate) struct Painter {
    setup: SetUp,
    pub ticket: Ticket,
    state: RenderState,
    /// What makes a vertex usable.
    rules: raster::Setup,
    work: Work,
    /// The registers from `Z_BASE` to `FOG_CLR`, and whether the chip has them.
    registers: [u32; 9],
    is_loaded: bool,
    /// The bytes of the texture.
    texture_size: u32,
}

impl Painter {
    /// Makes `painter` one for `state`, with the ticket `fresh` if it has to change.
    #[inline(never)]
    pub fn prepare<'a>(
        painter: &'a mut Option<Self>,
        state: &RenderState,
        device: &DeviceInfo,
        behaviour: &Behaviour,
        fresh: Ticket,
    ) -> Result<&'a mut Self> {
        if !painter.as_mut().is_some_and(|painter| painter.adopt(state, device, fresh)) {
            state.check(device)?;
            *painter = Some(Self::new(state, behaviour, fresh)?);
        }
        Ok(painter.as_mut().expect("it was adopted or made just now"))
    }

    /// `state` must have passed [`RenderState::check`].
    #[inline(always)]
    fn new(state: &RenderState, behaviour: &Behaviour, ticket: Ticket) -> Result<Self> {
        let commands = Commands::new(state)?;
        Ok(Self {
            work: commands.work(),
            setup: SetUp::new(state, commands, behaviour),
            ticket,
            state: state.clone(),
            rules: raster::Setup::new(state),
            registers: state::registers(state),
            is_loaded: false,
            texture_size: state.texturing.map_or(0, |texturing| texturing.image.size()),
        })
    }

    /// Takes `state` on if it differs in no more than where a usable texture lies, which is the
    /// commonest change.
    fn adopt(&mut self, state: &RenderState, device: &DeviceInfo, fresh: Ticket) -> bool {
        let (Some(ours), Some(theirs)) = (&mut self.state.texturing, &state.texturing) else {
            return self.state == *state;
        };
        let (old, new) = (ours.image.offset, theirs.image.offset);
        ours.image.offset = new;
        let is_usable = || {
            new.is_multiple_of(Surface::ALIGN)
                && device.check_range(new, self.texture_size as usize).is_ok()
        };
        if self.state != *state || old != new && !is_usable() {
            self.state.texturing.iter_mut().for_each(|ours| ours.image.offset = old);
            return false;
        }
        if old != new {
            (self.registers[TEXTURE_BASE], self.is_loaded, self.ticket) = (new, false, fresh);
        }
        true
    }

    #[inline(always)]
    pub fn draw<P: Platform>(
        &mut self,
        engine: &mut Engine<P>,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()> {
        if !(self.is_loaded && engine.continues(self.work)) {
            if self.setup.clip.rect.is_empty() {
                return Ok(());
            }
            self.load(engine)?;
        }
        match self.state.texturing {
            Some(_) => self.draw_each::<P, TEXTURED>(engine, vertices, topology),
            None => self.draw_each::<P, PLAIN>(engine, vertices, topology),
        }
    }

    #[inline(never)]
    fn load<P: Platform>(&mut self, engine: &mut Engine<P>) -> Result<()> {
        // 2D work destroys these registers on a real DX.
        if engine.begin(self.work)? || !self.is_loaded {
            engine.write_block(Z_BASE, &self.registers)?;
            engine.arm(self.setup.commands.current)?;
            self.is_loaded = true;
        }
        Ok(())
    }

    #[inline(never)]
    fn draw_each<P: Platform, const N: usize>(
        &mut self,
        engine: &mut Engine<P>,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()> {
        let mut outcome = Ok(());
        let triangles =
            topology.triangles(vertices).or_else(|error| engine.flush().and(Err(error)));
        for corners in triangles? {
            match self.setup.triangle(corners, Packet::new(engine.packet::<N>()?)) {
                Verdict::Ready => submit::<P, N>(engine, &self.setup.commands)?,
                Verdict::Nothing => {}
                Verdict::Refused(sorted, placement) => {
                    let Self { setup, rules, .. } = self;
                    let drawn = cut::draw::<P, N>(engine, setup, rules, sorted, placement);
                    hold_back_bad_vertex(drawn, &mut outcome)?;
                }
            }
        }
        engine.flush()?;
        outcome
    }
}

/// Draws the packet that has just been filled in.
#[inline(always)]
fn submit<P: Platform, const N: usize>(engine: &mut Engine<P>, commands: &Commands) -> Result<()> {
    match commands.underlay {
        Some(underlay) if N == TEXTURED => submit_decal(engine, underlay, commands.current),
        _ => engine.submit::<N>(commands.current),
    }
}

/// Draws a textured packet twice: first without its texture, and then with.
#[inline(never)]
fn submit_decal<P: Platform>(
    engine: &mut Engine<P>,
    underlay: Command,
    decal: Command,
) -> Result<()> {
    let mut textured = *engine.packet::<TEXTURED>()?;
    *Packet::new(engine.packet::<PLAIN>()?).common = Packet::new(&mut textured).common.clone();
    engine.submit::<PLAIN>(underlay)?;
    *engine.packet::<TEXTURED>()? = textured;
    engine.submit::<TEXTURED>(decal)
}

/// The least and the greatest, in at most three comparisons.
#[inline(always)]
fn extremes<T: Ord + Copy>([a, b, c]: [T; 3]) -> (T, T) {
    let (least, most) = if a < b { (a, b) } else { (b, a) };
    if c < least {
        (c, most)
    } else if c > most {
        (least, c)
    } else {
        (least, most)
    }
}

/// Compares two floats that are not negative by their bits, which is far cheaper on an x87.
#[inline(always)]
fn is_below(value: f32, limit: f32) -> bool {
    value.to_bits() < limit.to_bits()
}
