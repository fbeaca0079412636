//! The 3D engine. It has no set-up unit: it walks edges and adds up steps that the driver has
//! worked out, some thirty numbers for each triangle. On a Pentium that work bounds the frame rate.
//!
//! `state` puts a render state into the chip's terms. `setup` turns each triangle into a `packet`,
//! with `placement`, `shading`, `texture` and `level` for its parts and `arithmetic` for the
//! formulas. `cut` divides what one command cannot draw.

mod arithmetic;
mod cut;
mod fit;
mod level;
mod outline;
mod packet;
mod piece;
mod placement;
mod plan;
mod setup;
mod shading;
mod state;
mod texture;

use packet::{PLAIN, Packet, TEXTURED};
use setup::{SetUp, Verdict};
pub(crate) use state::capabilities;
use state::{Commands, TEXTURE_BASE};
use virga_core::raster;
use virga_core::{DeviceInfo, Error, RenderState, Result, Surface, Ticket, Topology, Vertex};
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
    /// For triangles beyond the guard band.
    rules: raster::Setup,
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
        if !(self.is_loaded && engine.continues(Work::Triangles)) {
            if self.setup.clip.rect.is_empty() {
                return Ok(());
            }
            self.load(engine)?;
        }
        match self.state.texturing {
            Some(_) => self.draw_by_topology::<P, TEXTURED>(engine, vertices, topology),
            None => self.draw_by_topology::<P, PLAIN>(engine, vertices, topology),
        }
    }

    /// The commonest topologies each get a loop of their own.
    #[inline(always)]
    fn draw_by_topology<P: Platform, const N: usize>(
        &mut self,
        engine: &mut Engine<P>,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()> {
        let is_fan = match topology {
            Topology::Fan | Topology::Polygon => true,
            Topology::List | Topology::Strip => vertices.len() == 3,
            _ => false,
        };
        match (topology, vertices) {
            (_, [hub, rim @ ..]) if is_fan => {
                self.draw_each::<P, N>(engine, rim.array_windows().map(move |[b, c]| [hub, b, c]))
            }
            (Topology::List, _) => self
                .draw_many::<P, N>(engine, vertices.as_chunks().0.iter().map(<[_; 3]>::each_ref)),
            _ => match topology.triangles(vertices) {
                Ok(triangles) => self.draw_many::<P, N>(engine, triangles),
                Err(error) => engine.flush().and(Err(error)),
            },
        }
    }

    #[inline(never)]
    fn load<P: Platform>(&mut self, engine: &mut Engine<P>) -> Result<()> {
        // 2D work destroys these registers on a real DX.
        if engine.begin(Work::Triangles)? || !self.is_loaded {
            engine.write_block(Z_BASE, &self.registers)?;
            self.is_loaded = true;
        }
        Ok(())
    }

    /// Out of line a loop is tighter, which outweighs the call unless the batch is one polygon.
    #[inline(never)]
    fn draw_many<'a, P: Platform, const N: usize>(
        &mut self,
        engine: &mut Engine<P>,
        triangles: impl Iterator<Item = [&'a Vertex; 3]>,
    ) -> Result<()> {
        self.draw_each::<P, N>(engine, triangles)
    }

    #[inline(always)]
    fn draw_each<'a, P: Platform, const N: usize>(
        &mut self,
        engine: &mut Engine<P>,
        triangles: impl Iterator<Item = [&'a Vertex; 3]>,
    ) -> Result<()> {
        let mut has_bad_vertex = false;
        for [a, b, c] in triangles {
            match self.setup.triangle(engine.packet::<N>()?, a, b, c) {
                Verdict::Ready => submit::<P, N>(engine, &self.setup.commands)?,
                Verdict::Nothing => {}
                Verdict::Refused => {
                    match cut::draw::<P, N>(engine, &mut self.setup, &self.rules, a, b, c) {
                        Err(Error::BadVertex) => has_bad_vertex = true,
                        drawn => drawn?,
                    }
                }
            }
        }
        engine.flush()?;
        if has_bad_vertex { Err(Error::BadVertex) } else { Ok(()) }
    }
}

/// Draws the packet that has just been filled in.
#[inline(always)]
fn submit<P: Platform, const N: usize>(engine: &mut Engine<P>, commands: &Commands) -> Result<()> {
    // A decal blends by texel alpha, so its command never simply repeats.
    if engine.repeats::<N>(commands.current) {
        return Ok(());
    }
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

/// As `array::map`, which the compiler does not always put in line.
#[inline(always)]
fn each<T, U>([a, b, c]: [T; 3], mut convert: impl FnMut(T) -> U) -> [U; 3] {
    [convert(a), convert(b), convert(c)]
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
