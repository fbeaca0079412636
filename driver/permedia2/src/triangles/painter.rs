//! The one way to the Delta unit, for whole triangles and for pieces alike.

use core::hint::black_box;
use core::ops::Range;

use virga_core::{DeviceInfo, Error, RenderState, Result, Ticket, Topology, Vertex};
use virga_hal::Platform;
use virga_hal::permedia2::TagDescription;
use virga_hal::permedia2::delta::DRAW_TRIANGLE;

use super::cut;
use super::edge::Measure;
use super::limits::{ALPHA_SPREAD, clamp_to_unit, magnitude};
use super::sampler::{Sampler, Sampling};
use super::stage::Stage;
use super::state::{ALPHA, Prepared, local_buffer};
use super::stores::{Stores, Walk};
use crate::engine::{Engine, Work};
use crate::layout::bytes_of;

/// Three vertices of nine words, and the command.
const MOST_WORDS: usize = 29;
/// Twice the area below which a triangle is likely enough to miss every pixel to be worth a test.
const TINY: f32 = 16.0;

/// The chip's fog value for each visibility.
static CLARITY: [u32; 256] = {
    let (mut table, mut visibility) = ([0; 256], 0);
    while visibility < table.len() {
        table[visibility] = (visibility as f32 / 255.0).to_bits();
        visibility += 1;
    }
    table
};

/// Draws triangles in one state after another.
pub(super) struct Painter {
    pub prepared: Prepared,
    pub sampler: Sampler,
    stage: Stage,
    /// The row of the buffers that the chip counts as 0.
    row: u32,
    /// Added to `y`.
    y_shift: f32,
    /// The bits that are set in each vertex's colour.
    color_bits: u32,
    /// How many more pieces the triangle in hand may be cut into for the sake of precision.
    pub pieces_left: u32,
    /// What has gone wrong in this batch. Passing it back from each triangle would cost more.
    fault: Option<Error>,
}

impl Painter {
    pub fn new(prepared: Prepared) -> Self {
        Self {
            sampler: Sampler::of(&prepared.state),
            stage: Stage::default(),
            row: 0,
            y_shift: prepared.shift[1],
            color_bits: prepared.color_masks.1,
            pieces_left: 0,
            fault: None,
            prepared,
        }
    }

    pub fn change_state(&mut self, prepared: Prepared) {
        self.stage.forget(bytes_of(&prepared.state.target));
        if let Some(buffer) = local_buffer(&prepared.state) {
            self.stage.forget(bytes_of(&buffer));
        }
        self.sampler = Sampler::of(&prepared.state);
        (self.row, self.y_shift) = (0, prepared.shift[1]);
        self.color_bits = prepared.color_masks.1;
        self.prepared = prepared;
    }

    /// Takes `state` on if it is the present one but for its texture's image, filters and wrapping,
    /// which only the sampler has to know. `ticket` is renewed if anything differs.
    #[inline(always)]
    pub fn follow(
        &mut self,
        state: &RenderState,
        device: &DeviceInfo,
        ticket: &mut Ticket,
    ) -> bool {
        let (Some(own), Some(new)) = (&mut self.prepared.state.texturing, &state.texturing) else {
            return self.prepared.state == *state;
        };
        if own == new {
            return self.prepared.state == *state;
        }
        if !Sampler::can_change(own, new, device) {
            return false;
        }
        let old = core::mem::replace(own, *new);
        if self.prepared.state != *state {
            self.prepared.state.texturing = Some(old);
            return false;
        }
        (self.sampler, *ticket) = (Sampler::new(new), ticket.next());
        true
    }

    #[inline(always)]
    pub fn memory_changed(&mut self, bytes: Range<u32>) {
        if !self.stage.is_empty() && self.stage.forget(bytes) {
            self.sampler.forget_copy();
        }
    }

    #[inline(always)]
    pub fn forget_unsealed_copies(&mut self) {
        if self.stage.has_unsealed() && self.stage.forget_unsealed() {
            self.sampler.forget_copy();
        }
    }

    /// Sets the registers, after other work or in a new state.
    pub fn load<P: Platform>(&mut self, engine: &mut Engine<P>) -> Result<()> {
        engine.begin(Work::Triangles)?;
        self.sampler.forget_level();
        self.prepared.load(engine)?;
        self.prepared.start_at_row(engine, self.row)?;
        engine.order_reads_after_writes()
    }

    /// Makes `row` of the buffers the chip's row 0.
    pub fn start_at_row<P: Platform>(&mut self, engine: &mut Engine<P>, row: u32) -> Result<()> {
        (self.row, self.y_shift) = (row, self.prepared.shift[1] - row as f32);
        self.prepared.start_at_row(engine, row)
    }

    /// Draws a batch and hands it to the chip.
    #[inline(always)]
    pub fn batch<P: Platform, const TEXTURED: bool>(
        &mut self,
        engine: &mut Engine<P>,
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()> {
        let Some((mut stores, mut walk)) = Walk::start(vertices, topology, self.prepared.cull)?
        else {
            return Ok(());
        };
        while self.triangle::<P, TEXTURED>(engine, &mut stores) && walk.advance(&mut stores) {}
        if self.fault.is_none() { engine.flush() } else { self.end_with_fault(engine) }
    }

    #[cold]
    #[inline(never)]
    fn end_with_fault<P: Platform>(&mut self, engine: &mut Engine<P>) -> Result<()> {
        match self.fault.take() {
            Some(Error::BadVertex) => engine.flush().and(Err(Error::BadVertex)),
            fault => fault.map_or(Ok(()), Err),
        }
    }

    /// Notes a fault, and says whether the batch goes on.
    #[cold]
    #[inline(never)]
    fn note(&mut self, error: Error) -> bool {
        self.fault = Some(error);
        error == Error::BadVertex
    }

    #[inline(always)]
    pub fn piece<P: Platform>(&mut self, engine: &mut Engine<P>, piece: &mut Stores) -> Result<()> {
        let goes_on = if self.prepared.state.texturing.is_some() {
            self.triangle_apart::<P, true>(engine, piece)
        } else {
            self.triangle_apart::<P, false>(engine, piece)
        };
        if goes_on { Ok(()) } else { self.fault.map_or(Ok(()), Err) }
    }

    #[inline(never)]
    fn triangle_apart<P: Platform, const TEXTURED: bool>(
        &mut self,
        engine: &mut Engine<P>,
        stores: &mut Stores,
    ) -> bool {
        self.triangle::<P, TEXTURED>(engine, stores)
    }

    /// Draws a triangle, and says whether the batch goes on.
    #[inline(always)]
    fn triangle<P: Platform, const TEXTURED: bool>(
        &mut self,
        engine: &mut Engine<P>,
        stores: &mut Stores,
    ) -> bool {
        let q_range = if TEXTURED { stores.range(|vertex| Measure::Q.key(vertex)) } else { [0; 2] };
        // Without these barriers the compiler keeps what it has loaded from the vertices, and
        // shuffles that between the integer registers, the stack and the x87.
        black_box(());
        if !self.admits::<TEXTURED>(stores, q_range) {
            match cut::fit::<P, TEXTURED>(self, engine, stores) {
                Ok(true) => {}
                Ok(false) => return true,
                Err(error) => return self.note(error),
            }
        }
        black_box(());
        let area = stores.area();
        if is_unseen(stores, area) {
            return true;
        }
        if TEXTURED {
            let q_range = self.prepared.limits.perspective.then_some(q_range);
            let sampling = self.sampler.choose(stores, area, q_range);
            if !self.sampler.has_loaded(sampling) {
                if let Err(error) = self.change_sampling(engine, sampling) {
                    return self.note(error);
                }
                stores.unsent = Stores::ALL;
            }
        }
        black_box(());
        let queued = engine.packets(
            #[inline(always)]
            |words: &mut [u32; MOST_WORDS]| {
                let mut packets = Packets { words, count: 0 };
                self.vertex::<TEXTURED, 0>(&mut packets, stores);
                self.vertex::<TEXTURED, 1>(&mut packets, stores);
                self.vertex::<TEXTURED, 2>(&mut packets, stores);
                packets.push(TagDescription::hold(DRAW_TRIANGLE, 1).raw_value());
                packets.push(self.prepared.command.raw_value());
                packets.count
            },
        );
        stores.unsent = 0;
        queued.map_or_else(|error| self.note(error), |()| true)
    }

    /// The quick test, which a triangle inside the scissor and the chip's limits passes.
    #[inline(always)]
    fn admits<const TEXTURED: bool>(&mut self, stores: &mut Stores, [far, near]: [i32; 2]) -> bool {
        let has_one_distance = !TEXTURED || near.wrapping_sub(far) as u32 <= self.sampler.q_spread;
        (!self.prepared.has_rarer_limits || self.admits_by_rarer_limits(stores))
            && has_one_distance
            && (!TEXTURED || self.prepared.limits.admit_q(far as u32))
            && self.admits_vertex::<TEXTURED, 0>(stores)
            && self.admits_vertex::<TEXTURED, 1>(stores)
            && self.admits_vertex::<TEXTURED, 2>(stores)
    }

    #[inline(always)]
    fn admits_vertex<const TEXTURED: bool, const STORE: usize>(&self, stores: &Stores) -> bool {
        let (limits, [across, down]) = (&self.prepared.limits, &self.sampler.windows);
        let vertex = stores.corners[STORE];
        stores.unsent & 1 << STORE == 0
            || limits.admit_place(vertex)
                && (!TEXTURED || across.admits(vertex.u) && down.admits(vertex.v))
    }

    /// Also chooses the triangle's alpha. The chip takes that from one vertex, so all get the same.
    #[inline(never)]
    fn admits_by_rarer_limits(&mut self, stores: &mut Stores) -> bool {
        if self.prepared.weighs_by_vertices {
            let [low, high] = stores.range(|vertex| vertex.color.a.into());
            let color_bits = self.color_bits & !ALPHA | ((low + high + 1) as u32 / 2) << 24;
            if core::mem::replace(&mut self.color_bits, color_bits) != color_bits {
                stores.unsent = Stores::ALL;
            }
            // A band across a short edge is left wider, and would not be cut again.
            if high.abs_diff(low) > ALPHA_SPREAD && stores.cuts_done < Measure::Alpha.cuts_done() {
                return false;
            }
        }
        self.prepared.limits.is_fast && self.sampler.admits_levels(stores)
    }

    #[inline(never)]
    fn change_sampling<P: Platform>(
        &mut self,
        engine: &mut Engine<P>,
        sampling: Sampling,
    ) -> Result<()> {
        if self.sampler.find_level(engine, &mut self.stage, sampling)? {
            self.load(engine)?;
        }
        self.sampler.load(engine, sampling)
    }

    /// A word for each slot in use, in the slots' order.
    #[inline(always)]
    fn vertex<const TEXTURED: bool, const STORE: usize>(
        &self,
        packets: &mut Packets,
        stores: &Stores,
    ) {
        if stores.unsent & 1 << STORE == 0 {
            return;
        }
        let (prepared, vertex) = (&self.prepared, stores.corners[STORE]);
        packets.push(prepared.headers[STORE]);
        if TEXTURED {
            let (s, t) =
                (self.sampler.coordinate(0, vertex.u), self.sampler.coordinate(1, vertex.v));
            let q = f64::from(vertex.q);
            let [s, t, q] =
                if prepared.limits.perspective { [s * q, t * q, q] } else { [s, t, 1.0] };
            packets.push((s as f32).to_bits());
            packets.push((t as f32).to_bits());
            packets.push((q as f32).to_bits());
        }
        if prepared.sends_fog {
            packets.push(CLARITY[usize::from(vertex.visibility)]);
        }
        packets.push((vertex.x + prepared.shift[0]).to_bits());
        packets.push((vertex.y + self.y_shift).to_bits());
        if prepared.sends_depth {
            packets.push(clamp_to_unit(vertex.z + prepared.shift[2]));
        }
        if !TEXTURED || prepared.sends_color {
            packets.push(vertex.color.to_argb() & prepared.color_masks.0 | self.color_bits);
        }
    }
}

/// Whether a triangle with this [`Stores::area`] is culled, or is soon seen to cover no pixel.
#[inline(always)]
pub(super) fn is_unseen(stores: &Stores, area: f32) -> bool {
    stores.culls(area) || magnitude(area) < magnitude(TINY) && misses_every_centre(stores, area)
}

/// Whether the triangle is flat, or lies between two neighbouring rows of centres or two columns.
#[inline(never)]
fn misses_every_centre(stores: &Stores, area: f32) -> bool {
    // A band of alpha is thin but long, and misses too seldom to pay for the test.
    if magnitude(area) == 0 || stores.cuts_done == Measure::Alpha.cuts_done() {
        return magnitude(area) == 0;
    }
    // The sum leaves a coordinate in the low bits of its mantissa, with centres on whole numbers.
    // A corner that rounds to a centre is left to the chip.
    let lies_between = |coordinate: fn(&Vertex) -> f32, fraction_bits: u32| {
        let magic = (3 << (22 - fraction_bits)) as f32 + 0.5;
        let [a, b, c] = stores.corners.map(|corner| (coordinate(corner) + magic).to_bits());
        let fraction = (1 << fraction_bits) - 1;
        (a ^ b) | (a ^ c) <= fraction && a & fraction != 0 && b & fraction != 0 && c & fraction != 0
    };
    // Rows are exact, but the chip's `x` can drift by 1/16 pixel along the tallest edge.
    lies_between(|vertex| vertex.y, 8) || lies_between(|vertex| vertex.x, 3)
}

/// One triangle's packets, as they are built.
struct Packets<'a> {
    words: &'a mut [u32; MOST_WORDS],
    count: usize,
}

impl Packets<'_> {
    #[inline(always)]
    fn push(&mut self, word: u32) {
        self.words[self.count] = word;
        self.count += 1;
    }
}
