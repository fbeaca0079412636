//! Hands runs of pixels to the filter kernels.
//!
//! A kernel knows one filter, one level at a time, and repeating. Everything else is arranged here:
//! mixing two levels is two runs, and the pixels at a clamped edge are filtered one by one.

use core::mem::MaybeUninit;

use virga_core::{Color, Filter, PixelFormat};

use super::mapping::Stretch;
use super::{LOD_BITS, Texture};
use crate::kernels::filter::weigh_four;
use crate::kernels::{Image, Level, Run, Runs, Sample};
use crate::list::List;
use crate::pipeline::{Pipeline, Scratch, in_order};
use crate::ramp::TEXEL_BITS;

/// The most runs that wait for a kernel.
const RUNS: usize = 48;
const HALF_TEXEL: i32 = 1 << (TEXEL_BITS - 1);

/// Runs on their way to one kernel.
struct Queue<'a> {
    runs: Runs<'a>,
    kernel: Sample,
    image: &'a Image,
}

impl Queue<'_> {
    /// # Safety
    /// The stretch must have pixels, with slots in `colors`, and `level` must be the image's.
    #[inline(always)]
    unsafe fn push(&mut self, stretch: &Stretch, level: &Level, colors: *mut u32) {
        // SAFETY: the caller vouches for the slots, and a full list is never left standing.
        unsafe {
            let first = colors.add(stretch.slot);
            let (at, steps, end) = (stretch.at, stretch.steps, first.add(stretch.length));
            self.runs.push(Run { at, steps, first, end, level });
        }
        if self.runs.is_full() {
            self.flush();
        }
    }

    #[inline(always)]
    fn flush(&mut self) {
        if !self.runs.is_empty() {
            // SAFETY: whoever pushed the runs vouched for them, and the kernel suits the image.
            unsafe { (self.kernel)(&self.runs, self.image) };
            self.runs.clear();
        }
    }
}

impl Pipeline<'_> {
    /// Puts each pixel's texel in `colors`, and applies the chroma test.
    #[inline(always)]
    pub(in crate::pipeline) fn sample(&mut self) {
        let Some(texture) = &self.plan.texture else { return };
        let table = match (texture.table, self.texels.palette) {
            (Some(table), _) => table.as_ptr().cast(),
            (None, palette) => palette.map_or(core::ptr::null(), |palette| palette.as_ptr()),
        };
        let image =
            Image { texels: self.texels.bytes.as_ptr(), table, fields: &texture.codec.fields };
        if texture.texturing.chroma_test.is_some() && self.test_chroma(texture, &image) {
            return;
        }
        if texture.is_simple {
            self.sample_simply(texture, &image);
        } else {
            self.sample_by(texture, &image, false);
        }
        if let Some(format) = texture.reorder {
            self.reorder(format);
        }
    }

    /// Tells whether the nearest texels, which it leaves in `colors`, are the final ones.
    #[inline(never)]
    fn test_chroma(&mut self, texture: &Texture, image: &Image) -> bool {
        let texturing = &texture.texturing;
        let Some(mut test) = texturing.chroma_test else { return false };
        [test.lower, test.upper] =
            [test.lower, test.upper].map(|color| in_order(color, self.plan.mirrored));
        self.sample_by(texture, image, true);
        if let Some(format) = texture.reorder {
            self.reorder(format);
        }
        self.retain(|scratch| &scratch.colors, |texel| test.passes(Color::from_argb(texel)));
        let filters = [Some(texturing.minify), Some(texturing.magnify), texturing.mip_filter()];
        !filters.contains(&Some(Filter::Linear))
    }

    #[inline(never)]
    fn sample_simply(&mut self, texture: &Texture, image: &Image) {
        let mut memory = [MaybeUninit::uninit(); RUNS];
        let kernel = texture.samplers[texture.texturing.minify as usize];
        let mut queue = Queue { runs: List::new(&mut memory), kernel, image };
        let (colors, mapping) = (self.scratch.colors.start(), &self.scratch.triangle.mapping);
        if let Some(level) = mapping.constant_lod().map(|lod| texture.nearest_level(lod)) {
            mapping.for_each_level_stretch(
                &self.spans,
                // SAFETY: a stretch is part of a span.
                #[inline(always)]
                |stretch| unsafe { queue.push(&stretch, level, colors) },
            );
        } else {
            mapping.for_each_varying_stretch(
                texture,
                &self.spans,
                // SAFETY: as above.
                #[inline(always)]
                |stretch| unsafe {
                    queue.push(&stretch, texture.nearest_level(stretch.lod), colors)
                },
            );
        }
        queue.flush();
    }

    /// Samples in any way, or else takes the `nearest` texel of the nearest level.
    #[inline(never)]
    fn sample_by(&mut self, texture: &Texture, image: &Image, nearest: bool) {
        let slots = self.slots();
        let [first, second] = &mut [[MaybeUninit::uninit(); RUNS]; 2];
        let queue = |memory, filter: Filter| Queue {
            runs: List::new(memory),
            kernel: texture.samplers[filter as usize],
            image,
        };
        let Scratch { triangle, colors, other, weights, .. } = &mut *self.scratch;
        let texturing = &texture.texturing;
        let mut sampler = Sampler {
            texture,
            queues: [queue(first, Filter::Nearest), queue(second, Filter::Linear)],
            filters: if nearest {
                [Filter::Nearest; 2]
            } else {
                [texturing.magnify, texturing.minify]
            },
            mixes_levels: !nearest && texturing.mip_filter() == Some(Filter::Linear),
            has_mixed: false,
            colors: colors.start(),
            smaller: other.start(),
            weights: &mut weights.0,
        };
        match triangle.mapping.constant_lod() {
            Some(_) => {
                triangle.mapping.for_each_level_stretch(&self.spans, |at| sampler.sample(&at))
            }
            None => triangle
                .mapping
                .for_each_varying_stretch(texture, &self.spans, |at| sampler.sample(&at)),
        }
        sampler.queues.iter_mut().for_each(Queue::flush);
        if sampler.has_mixed {
            let Sampler { colors, smaller, weights, .. } = sampler;
            // SAFETY: each array has that many slots.
            unsafe { (self.plan.kernels.mix)(colors, colors, smaller, weights.as_ptr(), slots) };
        }
    }

    #[inline(never)]
    fn reorder(&mut self, format: PixelFormat) {
        let slots = self.slots();
        let colors = self.scratch.colors.0[..slots].iter_mut();
        match format {
            PixelFormat::Rgba8888 => colors.for_each(|color| *color = color.rotate_right(8)),
            PixelFormat::Bgra8888 => colors.for_each(|color| *color = color.swap_bytes()),
            _ => colors.for_each(|color| *color = color.swap_bytes().rotate_right(8)),
        }
    }
}

/// Sends the stretches of one list of spans to either filter.
struct Sampler<'a> {
    texture: &'a Texture,
    queues: [Queue<'a>; 2],
    /// For a magnified texture, and for a minified one.
    filters: [Filter; 2],
    mixes_levels: bool,
    has_mixed: bool,
    colors: *mut u32,
    /// Texels of the next level, with their weights as alphas.
    smaller: *mut u32,
    weights: &'a mut [u32],
}

impl Sampler<'_> {
    #[inline(never)]
    fn sample(&mut self, stretch: &Stretch) {
        let (texture, filter) = (self.texture, self.filters[usize::from(stretch.lod > 0)]);
        if !self.mixes_levels {
            return self.filter(stretch, filter, texture.nearest_level(stretch.lod), self.colors);
        }
        let lod = stretch.lod.min(texture.last_level << LOD_BITS);
        let (level, weight) = ((lod >> LOD_BITS) as usize, lod << (u32::BITS - LOD_BITS));
        self.filter(stretch, filter, &texture.levels[level], self.colors);
        self.weights[stretch.slot..][..stretch.length].fill(weight);
        if weight != 0 {
            self.filter(stretch, filter, &texture.levels[level + 1], self.smaller);
            self.has_mixed = true;
        }
    }

    #[inline(always)]
    fn filter(&mut self, stretch: &Stretch, filter: Filter, level: &Level, colors: *mut u32) {
        if self.texture.clamps == [false; 2] {
            // SAFETY: a stretch is part of a span, and `colors` is one of the arrays.
            unsafe { self.queues[filter as usize].push(stretch, level, colors) };
        } else {
            self.filter_clamped(*stretch, filter, level, colors);
        }
    }

    /// The pixels that no clamp affects are in the middle of a stretch, since it is straight.
    #[inline(never)]
    fn filter_clamped(
        &mut self,
        mut stretch: Stretch,
        filter: Filter,
        level: &Level,
        colors: *mut u32,
    ) {
        let axes = [0, 1].map(|axis| Axis::new(self.texture, axis, level.shift));
        let [across, down] = axes.each_ref().map(|axis| axis.interior(filter));
        let is_inside = |[u, v]: [u32; 2]| {
            u.wrapping_sub(across.0) <= across.1 && v.wrapping_sub(down.0) <= down.1
        };
        let queue = &mut self.queues[filter as usize];
        let (steps, size) = (stretch.steps, self.texture.texturing.image.format.bytes());
        let moved = |at: [u32; 2], pixels: usize| {
            [0, 1].map(|axis| at[axis].wrapping_add(steps[axis].wrapping_mul(pixels as u32)))
        };
        let draw = |slot: usize, at: [u32; 2]| {
            let texel = |column: Option<u32>, row: Option<u32>| match column.zip(row) {
                // SAFETY: each axis keeps to its level.
                Some((column, row)) => unsafe {
                    queue.image.texel(size, level, row << axes[0].log2 | column)
                },
                None => self.texture.border,
            };
            let color = match filter {
                Filter::Nearest => {
                    texel(Some(axes[0].nearest(at[0])), Some(axes[1].nearest(at[1])))
                }
                Filter::Linear => {
                    let (([left, right], u), ([upper, lower], v)) =
                        (axes[0].pair(at[0]), axes[1].pair(at[1]));
                    let texels = [
                        texel(left, upper),
                        texel(right, upper),
                        texel(left, lower),
                        texel(right, lower),
                    ];
                    weigh_four(texels, u, v)
                }
            };
            // SAFETY: the slot is one of the stretch's.
            unsafe { *colors.add(slot) = color };
        };
        while !is_inside(stretch.at) {
            draw(stretch.slot, stretch.at);
            stretch = Stretch {
                slot: stretch.slot + 1,
                length: stretch.length - 1,
                at: moved(stretch.at, 1),
                ..stretch
            };
            if stretch.length == 0 {
                return;
            }
        }
        // The first pixel is inside, and ends this loop at the latest.
        while !is_inside(moved(stretch.at, stretch.length - 1)) {
            stretch.length -= 1;
            draw(stretch.slot + stretch.length, moved(stretch.at, stretch.length));
        }
        // SAFETY: what is left has a pixel, and is part of a span.
        unsafe { queue.push(&stretch, level, colors) };
    }
}

/// One coordinate in one level.
struct Axis {
    /// How often the axis has been halved, and what is left of it.
    shift: u32,
    log2: u32,
    clamps: bool,
}

impl Axis {
    #[inline(always)]
    fn new(texture: &Texture, axis: usize, level: u32) -> Self {
        let image = &texture.texturing.image;
        let log2 = u32::from([image.width_log2, image.height_log2][axis]);
        Self {
            shift: level.min(log2),
            log2: log2.saturating_sub(level),
            clamps: texture.clamps[axis],
        }
    }

    /// The coordinates at which repeating gives the same as clamping: the first, and how many more.
    #[inline(always)]
    fn interior(&self, filter: Filter) -> (u32, u32) {
        /// More than a kernel's steps can lose to rounding.
        const SLACK: i32 = 256;
        let margin = SLACK + if filter == Filter::Linear { HALF_TEXEL } else { 0 };
        let width = (1 << (self.log2 + TEXEL_BITS)) - 2 * margin;
        match (self.clamps, width > 0) {
            (false, _) => (0, u32::MAX),
            (true, true) => ((margin << self.shift) as u32, (width << self.shift) as u32),
            // Only the very centre of a lone texel has no border in it.
            (true, false) => ((HALF_TEXEL << self.shift) as u32, 0),
        }
    }

    #[inline(always)]
    fn nearest(&self, at: u32) -> u32 {
        let (texel, last) = (at as i32 >> (TEXEL_BITS + self.shift), (1 << self.log2) - 1);
        (if self.clamps { texel.clamp(0, last) } else { texel & last }) as u32
    }

    /// The texels on either side, or `None` for the border, and the later one's weight in 256ths.
    #[inline(always)]
    fn pair(&self, at: u32) -> ([Option<u32>; 2], u32) {
        let (at, side) = (at as i32 >> self.shift, 1 << self.log2);
        let at = if self.clamps { at.max(0).min(side << TEXEL_BITS) } else { at };
        let from_next_centre = at.wrapping_add(HALF_TEXEL);
        let after = from_next_centre >> TEXEL_BITS;
        let place = |texel: i32| {
            (!self.clamps || (0..side).contains(&texel)).then_some((texel & (side - 1)) as u32)
        };
        ([place(after - 1), place(after)], from_next_centre as u32 >> 8 & 0xFF)
    }
}
