//! Triangles, which the chip's Delta unit sets up from three vertices.
//!
//! Delta works out edges and slopes itself, so the driver only has to check each triangle against
//! the chip's `limits`, choose its mip level, and send the vertices that Delta does not hold yet.
//! `painter` does that for every triangle. One that passes a limit is `cut`, and its pieces go to
//! the painter in their turn.

mod cut;
mod edge;
mod limits;
mod painter;
mod sampler;
mod stage;
mod state;
mod stores;
mod texture;

use core::ops::Range;

use painter::Painter;
pub(crate) use state::CAPABILITIES;
use state::Prepared;
use virga_core::{DeviceInfo, RenderState, Result, Ticket, Topology, Vertex};
use virga_hal::Platform;

use crate::engine::{Engine, Work};

/// What lasts from one batch to the next.
#[derive(Default)]
pub(crate) struct Triangles {
    /// Where the Delta unit takes the centre of the top left pixel to be.
    sample_point: [f32; 2],
    /// It has the last render state, in the chip's terms.
    painter: Option<Painter>,
    /// The name of that state.
    ticket: Ticket,
    /// A caller has the address of video memory, and may change texels after any wait.
    unseen_writes: bool,
}

impl Triangles {
    pub fn sampling_at(sample_point: [f32; 2]) -> Self {
        Self { sample_point, ..Self::default() }
    }

    pub fn sample_point(&self) -> [f32; 2] {
        self.sample_point
    }

    /// Something other than triangles has written these bytes of video memory.
    #[inline]
    pub fn memory_changed(&mut self, bytes: Range<u32>) {
        if let Some(painter) = &mut self.painter {
            painter.memory_changed(bytes);
        }
    }

    pub fn expect_unseen_writes(&mut self) {
        self.unseen_writes = true;
        self.caller_has_waited();
    }

    #[inline]
    pub fn caller_has_waited(&mut self) {
        if let Some(painter) = self.painter.as_mut().filter(|_| self.unseen_writes) {
            painter.forget_unsealed_copies();
        }
    }

    #[inline(always)]
    pub fn draw<P: Platform>(
        &mut self,
        engine: &mut Engine<P>,
        device: &DeviceInfo,
        (state, ticket): (&RenderState, &mut Ticket),
        vertices: &[Vertex],
        topology: Topology<'_>,
    ) -> Result<()> {
        let painter = match &mut self.painter {
            Some(painter) if *ticket == self.ticket && engine.goes_on_with(Work::Triangles) => {
                painter
            }
            _ => match self.begin(engine, device, state, ticket)? {
                Some(painter) => painter,
                None => return Ok(()),
            },
        };
        if painter.prepared.state.texturing.is_some() {
            painter.batch::<P, true>(engine, vertices, topology)
        } else {
            painter.batch::<P, false>(engine, vertices, topology)
        }
    }

    /// Brings the chip into `state`. Gives no painter if that state can draw no pixel.
    #[inline(never)]
    fn begin<P: Platform>(
        &mut self,
        engine: &mut Engine<P>,
        device: &DeviceInfo,
        state: &RenderState,
        ticket: &mut Ticket,
    ) -> Result<Option<&mut Painter>> {
        let is_taken = self.painter.as_mut().is_some_and(|painter| {
            *ticket == self.ticket || painter.follow(state, device, &mut self.ticket)
        });
        if !is_taken {
            state.check(device)?;
            let prepared = Prepared::new(state, self.sample_point)?;
            match &mut self.painter {
                Some(painter) => painter.change_state(prepared),
                None => self.painter = Some(Painter::new(prepared)),
            }
            self.ticket = self.ticket.next();
            engine.forget_work();
        }
        *ticket = self.ticket;
        let Some(painter) =
            self.painter.as_mut().filter(|painter| !painter.prepared.clip.is_empty())
        else {
            return Ok(None);
        };
        if !engine.goes_on_with(Work::Triangles) {
            painter.load(engine)?;
        }
        Ok(Some(painter))
    }
}
