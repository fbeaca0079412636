//! The depth test along a row.

use virga_core::{Compare, DepthTest};

use crate::ramp::{DEPTH_BITS, clamped};

/// The loops for depth. The usual tests have their own; `ANY` does every test, and clamps.
pub const UNTESTED: u8 = 0;
pub const LESS: u8 = 1;
pub const LESS_OR_EQUAL: u8 = 2;
pub const LESS_READ_ONLY: u8 = 3;
pub const LESS_OR_EQUAL_READ_ONLY: u8 = 4;
pub const ANY: u8 = 5;
pub const RULES: usize = 6;

/// A comparison of a new value with another of up to 16 bits, as the wrapping range of their
/// difference that passes.
#[derive(Clone, Copy)]
pub struct Passing {
    least: u32,
    spread: u32,
}

impl Passing {
    pub fn new(compare: Compare) -> Self {
        use Compare::*;
        const FAR: i32 = 1 << 16;
        let (first, last): (i32, i32) = match compare {
            Never => (FAR, FAR),
            Less => (-FAR, -1),
            Equal => (0, 0),
            LessOrEqual => (-FAR, 0),
            Greater => (1, FAR),
            NotEqual => (1, -1),
            GreaterOrEqual => (0, FAR),
            Always => (0, -1),
        };
        Self { least: first as u32, spread: (last - first) as u32 }
    }

    #[inline(always)]
    pub fn holds(self, new: u32, other: u32) -> bool {
        new.wrapping_sub(other.wrapping_add(self.least)) <= self.spread
    }
}

/// A depth in its buffer, which may be at any address.
type Stored = [u8; 2];

/// A state's depth test.
#[derive(Clone, Copy)]
pub struct DepthRule {
    pub for_tame_depths: u8,
    passing: Passing,
    pub writes: bool,
}

impl DepthRule {
    pub fn new(test: Option<&DepthTest>) -> Self {
        let (compare, writes) = test.map_or((Compare::Always, false), |t| (t.compare, t.write));
        let for_tame_depths = match (compare, writes) {
            (Compare::Always, false) => UNTESTED,
            (Compare::Less, true) => LESS,
            (Compare::LessOrEqual, true) => LESS_OR_EQUAL,
            (Compare::Less, false) => LESS_READ_ONLY,
            (Compare::LessOrEqual, false) => LESS_OR_EQUAL_READ_ONLY,
            _ => ANY,
        };
        Self { for_tame_depths, passing: Passing::new(compare), writes }
    }
}

/// The pixels of a span that have yet to be tested.
#[derive(Clone, Copy)]
pub struct Row {
    next: *mut Stored,
    end: *mut Stored,
    depth: u32,
    step: u32,
    rule: DepthRule,
}

impl Row {
    /// At least one pixel, whose depths are stored from `stored` on.
    #[inline(always)]
    pub fn new(stored: *mut u8, length: usize, depth: u32, step: u32, rule: DepthRule) -> Self {
        let next = stored.cast::<Stored>();
        Self { next, end: next.wrapping_add(length), depth, step, rule }
    }

    /// The next pixel's depth, if it passes.
    ///
    /// # Safety
    /// There must be a next pixel, and its stored depth must be readable.
    #[inline(always)]
    unsafe fn test<const RULE: u8>(&self) -> Option<u16> {
        // SAFETY: the caller vouches for it.
        let stored = u16::from_le_bytes(unsafe { *self.next });
        let new = match RULE {
            ANY => clamped(self.depth, DEPTH_BITS, u16::MAX.into()) as u16,
            _ => (self.depth >> DEPTH_BITS) as u16,
        };
        let passes = match RULE {
            LESS | LESS_READ_ONLY => new < stored,
            LESS_OR_EQUAL | LESS_OR_EQUAL_READ_ONLY => new <= stored,
            _ => self.rule.passing.holds(new.into(), stored.into()),
        };
        passes.then_some(new)
    }

    /// Moves on, and tells whether there is another pixel.
    #[inline(always)]
    fn advance(&mut self) -> bool {
        self.depth = self.depth.wrapping_add(self.step);
        self.next = self.next.wrapping_add(1);
        self.next != self.end
    }

    /// Tests pixels, and writes their depths, up to the first hidden one. Tells whether none was.
    ///
    /// # Safety
    /// There must be a next pixel, and the stored depths must be readable and writable.
    #[inline(always)]
    unsafe fn pass_while_visible<const RULE: u8>(&mut self) -> bool {
        // SAFETY: the caller vouches for the first pixel, and `advance` for the others.
        while let Some(new) = unsafe { self.test::<RULE>() } {
            if matches!(RULE, LESS | LESS_OR_EQUAL) || RULE == ANY && self.rule.writes {
                // SAFETY: as above.
                unsafe { *self.next = new.to_le_bytes() };
            }
            if !self.advance() {
                return true;
            }
        }
        false
    }

    /// Tests and writes the whole row, and gives the start and the length of each visible part.
    ///
    /// # Safety
    /// As for [`Self::pass_while_visible`].
    #[inline(always)]
    pub unsafe fn for_each_visible<const RULE: u8>(
        mut self,
        mut visible: impl FnMut(usize, usize),
    ) {
        let (first, mut start) = (self.next, self.next);
        // SAFETY: the caller vouches for the row, and both loops stop at its end.
        unsafe {
            loop {
                let is_done = self.pass_while_visible::<RULE>();
                if self.next != start {
                    visible(
                        start.offset_from_unsigned(first),
                        self.next.offset_from_unsigned(start),
                    );
                }
                if is_done {
                    return;
                }
                loop {
                    if !self.advance() {
                        return;
                    }
                    if self.test::<RULE>().is_some() {
                        break;
                    }
                }
                start = self.next;
            }
        }
    }
}
