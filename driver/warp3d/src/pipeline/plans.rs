//! The current plan, and those that it may return to.

use alloc::boxed::Box;

use virga_core::{Surface, heap};

use super::plan::{Plan, Premises};
use crate::Result;

/// A frame goes through a handful of states: sky, walls, light, sprites, text.
const SPARES: usize = 7;

#[derive(Debug)]
pub(super) struct Plans {
    pub current: Box<Plan>,
    /// Whether the settings are those that `current` was chosen for.
    pub is_settled: bool,
    spares: [Box<Plan>; SPARES],
    /// The spare that makes way next.
    victim: usize,
}

impl Plans {
    pub fn new(surface: Surface) -> Result<Self> {
        let blank = || heap::boxed(Plan::blank(surface));
        let spares = [blank()?, blank()?, blank()?, blank()?, blank()?, blank()?, blank()?];
        Ok(Self { current: blank()?, is_settled: false, spares, victim: 0 })
    }

    /// Drops every plan, as when the buffers that they name change.
    pub fn forget(&mut self) {
        self.is_settled = false;
        self.spares.iter_mut().chain([&mut self.current]).for_each(|plan| plan.retire());
    }

    /// Makes a plan for `premises` the current one. Only if none is kept does it call `make`.
    #[inline(never)]
    pub fn choose(
        &mut self,
        premises: &Premises<'_>,
        make: impl FnOnce(&mut Plan) -> Result<()>,
    ) -> Result<()> {
        self.is_settled = false;
        if !self.current.follows(premises) {
            let kept = self.spares.iter().position(|plan| plan.follows(premises));
            core::mem::swap(&mut self.current, &mut self.spares[kept.unwrap_or(self.victim)]);
            if kept.is_none() {
                self.victim = (self.victim + 1) % SPARES;
                make(&mut self.current)?;
            }
        }
        self.current.set_flat_color(premises.settings);
        self.is_settled = true;
        Ok(())
    }
}
