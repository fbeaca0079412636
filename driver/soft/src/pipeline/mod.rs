//! The pixel pipeline, which draws any state into any store.
//!
//! A triangle's rows are walked into a list of [`Span`]s, until they hold [`CAPACITY`] pixels. Then
//! each stage that the state needs runs over the whole list, as one small loop that looks at no
//! state. So a feature costs what its own loop costs, a stage is started once for many short rows,
//! and the x87 and MMX, which share registers, take turns once a list.
//!
//! Each pixel of a span has a slot in the [`Scratch`] arrays, where one stage leaves its colour for
//! the next. A test that drops pixels cuts them out of their spans, so later stages have no masks.
//! The depth test normally runs during the walk, and hidden pixels never reach the list.

mod blend;
mod depth;
mod fog;
mod output;
mod plan;
mod shade;
mod stencil;
mod texture;
mod walk;

use core::mem::MaybeUninit;
use core::ptr;

use virga_core::raster::Triangle;
use virga_core::{Color, Result};

use crate::Texels;
use crate::antialias::Outline;
use crate::kernels::walker::{Side, Walker};
use crate::kernels::{Fade, Source, Span, Spans};
use crate::list::List;
use crate::ramp::{Gradients, Ramp};
use crate::store::Store;
pub use plan::Plan;
use plan::Tests;

/// The slots for pixels. A span takes one more than its length, so that a loop which works on two
/// pixels at a time can overrun it.
pub const CAPACITY: usize = 256;
const MOST_SPANS: usize = CAPACITY / 2;
/// The most that a vector loop reads beyond the last slot.
const PADDING: usize = 8;

/// A word for each slot: usually a colour, as `0xAARRGGBB`.
#[repr(C, align(16))]
pub struct Pixels(pub [u32; CAPACITY + PADDING]);

impl Pixels {
    const ZERO: Self = Self([0; _]);

    #[inline(always)]
    fn start(&mut self) -> *mut u32 {
        self.0.as_mut_ptr()
    }

    #[inline(always)]
    fn of(&mut self, span: &Span) -> &mut [u32] {
        &mut self.0[span.slot.into()..][..span.length.into()]
    }

    #[inline(always)]
    pub fn bytes(&mut self) -> &mut [u8; size_of::<Self>()] {
        // SAFETY: words have no padding, and any bytes make a word.
        unsafe { &mut *self.start().cast() }
    }
}

/// Working memory, which holds nothing from one triangle to the next.
pub struct Scratch {
    triangle: Attributes,
    colors: Pixels,
    /// A stage's second operand.
    other: Pixels,
    weights: Pixels,
    /// Also the copy of a span of video memory.
    spare: Pixels,
}

impl Scratch {
    #[inline(always)]
    pub fn new() -> Self {
        let triangle = Attributes::default();
        Self {
            triangle,
            colors: Pixels::ZERO,
            other: Pixels::ZERO,
            weights: Pixels::ZERO,
            spare: Pixels::ZERO,
        }
    }
}

/// Room for a batch's lists, which needs no clearing.
pub struct Lists {
    spans: [MaybeUninit<Span>; MOST_SPANS],
    survivors: [MaybeUninit<Span>; MOST_SPANS],
    fades: [MaybeUninit<Fade>; MOST_SPANS],
}

impl Lists {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            spans: [const { MaybeUninit::uninit() }; _],
            survivors: [const { MaybeUninit::uninit() }; _],
            fades: [const { MaybeUninit::uninit() }; _],
        }
    }
}

/// What the state needs of the triangle being drawn.
#[derive(Default)]
struct Attributes {
    light: shade::Interpolant,
    specular: shade::Interpolant,
    depth: Ramp,
    depth_is_tame: bool,
    /// Whether the light leaves every texel as it is.
    is_unlit: bool,
    /// Whether the last stage interpolates the light itself, because no other needs it.
    lights_last: bool,
    /// What the last stage stores.
    source: Source,
    is_fogged: bool,
    mapping: texture::Mapping,
    visibility: fog::Visibility,
}

/// One batch's state and memory.
pub struct Pipeline<'a> {
    pub plan: &'a Plan,
    scratch: &'a mut Scratch,
    store: Store<'a>,
    texels: Texels<'a>,
    walker: Walker,
    /// Every span is inside the plan's clip, and has slots that the walker counts as used.
    spans: Spans<'a>,
    /// Empty, except while a test moves what passes it out of `spans`.
    survivors: Spans<'a>,
    /// Once the fog stage has run, the visibility along each span.
    fades: &'a mut [MaybeUninit<Fade>; MOST_SPANS],
}

impl<'a> Pipeline<'a> {
    /// # Safety
    /// As for [`crate::batch::draw`].
    #[inline(always)]
    pub unsafe fn new(
        plan: &'a Plan,
        scratch: &'a mut Scratch,
        Lists { spans, survivors, fades }: &'a mut Lists,
        store: Store<'a>,
        texels: Texels<'a>,
    ) -> Self {
        let (spans, survivors) = (List::new(spans), List::new(survivors));
        let walker = Walker {
            left: Side::default(),
            right: Side::default(),
            place: 0,
            end: 0,
            colors: ptr::null_mut(),
            color_pitch: plan.state.target.pitch as usize,
            pixel_size: plan.pixel_size,
            depths: ptr::null_mut(),
            depth_pitch: plan.state.depth.as_ref().map_or(0, |test| test.buffer.pitch as usize),
            depth: 0,
            depth_dx: 0,
            depth_dy: 0,
            used: 0,
            rule: plan.depth,
        };
        Self { plan, scratch, store, texels, walker, spans, survivors, fades }
    }

    /// Draws the pixels whose centres the triangle covers.
    ///
    /// # Safety
    /// The plan must hold every vertex.
    #[inline(always)]
    pub unsafe fn draw_inside(&mut self, triangle: &Triangle<'_>) {
        self.interpolate(triangle, true);
        // SAFETY: the caller vouches for it.
        unsafe { self.walk_inside(triangle) };
        self.flush(None);
    }

    /// Draws those that are inside the clip too.
    #[inline(always)]
    pub fn draw_clipped(&mut self, triangle: &Triangle<'_>) {
        self.interpolate_any(triangle, true);
        self.walk_clipped(triangle);
        self.flush(None);
    }

    /// Takes the attributes for the rows to come, which may be beside the triangle.
    pub fn extrapolate(&mut self, triangle: &Triangle<'_>) {
        self.interpolate_any(triangle, false);
    }

    #[inline(never)]
    fn interpolate_any(&mut self, triangle: &Triangle<'_>, confined: bool) {
        self.interpolate(triangle, confined);
    }

    #[inline(always)]
    fn interpolate(&mut self, triangle: &Triangle<'_>, confined: bool) {
        let (plan, attributes) = (self.plan, &mut self.scratch.triangle);
        let gradients = Gradients::new(triangle, confined);
        if plan.state.depth.is_some() {
            (attributes.depth, attributes.depth_is_tame) = gradients.depth(triangle);
        }
        let vertices = &triangle.vertices();
        if let Some(texture) = &plan.texture {
            attributes.mapping.set(texture, &gradients, vertices);
        }
        attributes.is_fogged = match &plan.state.fog {
            Some(fog) => attributes.visibility.set(fog, &gradients, vertices),
            None => false,
        };
        attributes.set_light(plan, &gradients, vertices);
    }

    /// How the device that holds the buffers has fared.
    #[inline(always)]
    pub fn outcome(&self) -> Result<()> {
        self.store.outcome?;
        Ok(())
    }

    /// Takes the listed spans through every stage.
    #[inline(never)]
    pub fn flush(&mut self, outline: Option<&Outline<'_>>) {
        self.run_stages(outline);
        self.spans.clear();
        self.walker.used = 0;
    }

    /// Gives up as soon as no span is left, since kernels need one.
    #[inline(always)]
    fn run_stages(&mut self, outline: Option<&Outline<'_>>) -> Option<()> {
        let plan = self.plan;
        if plan.has_early_tests {
            self.test_early();
        }
        self.has_spans()?;
        if plan.texture.is_some() {
            self.sample();
            self.has_spans()?;
        }
        if !self.scratch.triangle.lights_last {
            self.shade();
        }
        if plan.has_late_tests {
            self.test_late(outline);
            self.has_spans()?;
        }
        if self.scratch.triangle.is_fogged {
            self.fog();
        }
        if plan.blends_apart {
            self.blend();
        }
        self.write();
        Some(())
    }

    #[inline(always)]
    fn has_spans(&self) -> Option<()> {
        (!self.spans.is_empty()).then_some(())
    }

    /// The tests that need no colour, and that the walk has not done.
    #[inline(never)]
    fn test_early(&mut self) {
        self.stipple();
        if self.plan.tests == Tests::BeforeShading {
            self.test_buffers();
        }
    }

    /// The tests of a pixel's alpha, and those that must wait for them.
    #[inline(never)]
    fn test_late(&mut self, outline: Option<&Outline<'_>>) {
        if let Some(outline) = outline {
            self.cover(outline);
        }
        self.test_alpha();
        if self.plan.tests == Tests::AfterShading {
            self.test_buffers();
        }
    }

    fn stipple(&mut self) {
        let Some(rows) = &self.plan.state.stipple else { return };
        for span in self.spans.iter() {
            let mut bits = rows[usize::from(span.y) % 32].rotate_left(span.x.into());
            for slot in self.scratch.weights.of(span) {
                (*slot, bits) = (bits, bits.rotate_left(1));
            }
        }
        self.retain(|scratch| &scratch.weights, |bits| bits >> 31 != 0);
    }

    /// Cuts the pixels whose word in one of the arrays fails `test` out of their spans.
    #[inline(always)]
    fn retain(&mut self, words: impl Fn(&Scratch) -> &Pixels, test: impl Fn(u32) -> bool) {
        let (words, size) = (words(self.scratch), self.plan.pixel_size);
        for span in self.spans.iter() {
            let words = words.0[span.slot.into()..][..span.length.into()].as_ptr_range();
            // SAFETY: both searches stop at the end of the span's words. A dropped pixel or a spare
            // slot follows each part, so all of them fit in the list.
            unsafe {
                let find = |mut next: *const u32, passes: bool| {
                    while next != words.end && test(*next) != passes {
                        next = next.add(1);
                    }
                    next
                };
                let mut start = find(words.start, true);
                while start != words.end {
                    let end = find(start, false);
                    let (skipped, kept) =
                        (start.offset_from_unsigned(words.start), end.offset_from_unsigned(start));
                    self.survivors.push(span.part(skipped, kept, size));
                    start = find(end, true);
                }
            }
        }
        self.keep_survivors();
    }

    #[inline(always)]
    fn keep_survivors(&mut self) {
        core::mem::swap(&mut self.spans, &mut self.survivors);
        self.survivors.clear();
    }

    /// The slots that a loop over whole arrays must cover: a multiple of four.
    #[inline(always)]
    fn slots(&self) -> usize {
        (self.walker.used + 3) & !3
    }
}

/// Exchanges red and blue if `mirrored`.
#[inline(always)]
fn in_order(color: Color, mirrored: bool) -> Color {
    if mirrored { Color::from_argb(color.to_argb().swap_bytes().rotate_right(8)) } else { color }
}
