//! Filters. Colours are weighted by opacity, so that clear texels leave no fringe.

use core::ops::Range;

use virga_core::texels::{self, RUN, runs};

use crate::format::Packer;
use crate::{Alpha, Color, Level};

/// The weight of one whole source texel along one axis.
const UNIT: u32 = 256;
/// How many columns of the result are made together.
const STRIP: usize = 64;

/// Fills `bytes` with the picture in `source`, scaled to `size`.
pub fn fit(source: &Level<'_>, size: [u32; 2], packer: &Packer<'_>, bytes: &mut [u8]) {
    let [width, height] = size;
    if (source.width, source.height) == (2 * width, 2 * height) {
        return halve(source, packer, bytes);
    }
    let texels_under_one = source.width.div_ceil(width) * source.height.div_ceil(height);
    if texels_under_one <= PlainSum::MOST_TEXELS && source.alpha() == Alpha::Opaque {
        scale::<PlainSum>(source, size, packer, bytes);
    } else {
        scale::<WeightedSum>(source, size, packer, bytes);
    }
}

fn halve(source: &Level<'_>, packer: &Packer<'_>, bytes: &mut [u8]) {
    let (width, height) = (source.width as usize / 2, source.height as usize / 2);
    let (mut rows, mut means) = ([[0; RUN]; 2], [0; RUN / 2]);
    for y in 0..height {
        for run in runs(0..width, RUN / 2) {
            for (row, y) in rows.iter_mut().zip(2 * y..) {
                source.read(2 * (y * width + run.start), &mut row[..2 * run.len()]);
            }
            let means = &mut means[..run.len()];
            texels::halve([&rows[0], &rows[1]], means, |colors @ [a, b, c, d]| {
                let is_even = ((a ^ b) | (a ^ c) | (a ^ d)) >> 24 == 0;
                if is_even { texels::mean(colors) } else { uneven_mean(colors) }
            });
            packer.pack(means, bytes, y * width + run.start);
        }
    }
}

/// What a [`WeightedSum`] gives for four colours of weight 1, for which 32 bits are enough.
#[inline(never)]
fn uneven_mean(colors: [u32; 4]) -> u32 {
    let shares = colors.map(share_of);
    let all: u32 = shares.iter().sum();
    let channel = |shift: u32| {
        let parts = colors.iter().zip(shares).map(|(argb, share)| (argb >> shift & 0xFF) * share);
        ((parts.sum::<u32>() + all / 2) / all) << shift
    };
    channel(0) | channel(8) | channel(16) | texels::mean(colors) & 0xFF00_0000
}

/// How much a colour counts. A clear one counts a little, so that a clear area keeps its colour.
#[inline]
fn share_of(argb: u32) -> u32 {
    argb >> 24 << 10 | 1
}

fn scale<S: Sum>(
    source: &Level<'_>,
    [width, height]: [u32; 2],
    packer: &Packer<'_>,
    bytes: &mut [u8],
) {
    let (mut colors, mut means) = ([0; RUN], [0; STRIP]);
    for strip in runs(0..width as usize, STRIP) {
        let mut windows = [Window::default(); STRIP];
        let windows = &mut windows[..strip.len()];
        windows
            .iter_mut()
            .zip(strip.start as u32..)
            .for_each(|(it, x)| *it = Window::new(source.width, width, x));
        let columns = windows[0].texels().start..windows[strip.len() - 1].texels().end;
        for y in 0..height {
            let (rows, mut sums) = (Window::new(source.height, height, y), [S::default(); STRIP]);
            for row in rows.texels() {
                for run in runs(columns.clone(), RUN) {
                    let colors = &mut colors[..run.len()];
                    source.read(row * source.width as usize + run.start, colors);
                    accumulate(&mut sums, windows, colors, run.start, rows.weight(row));
                }
            }
            for ((mean, sum), window) in means.iter_mut().zip(&sums).zip(&*windows) {
                *mean = sum
                    .mean(u64::from(window.end - window.start) * u64::from(rows.end - rows.start));
            }
            packer.pack(&means[..strip.len()], bytes, (y * width) as usize + strip.start);
        }
    }
}

/// Adds to each sum the `colors` under its window. They start at column `first`, in a row of weight `down`.
#[inline(never)]
fn accumulate<S: Sum>(sums: &mut [S], windows: &[Window], colors: &[u32], first: usize, down: u32) {
    for (sum, window) in sums.iter_mut().zip(windows) {
        let under = window.texels();
        for x in under.start.max(first)..under.end.min(first + colors.len()) {
            sum.add(colors[x - first], window.weight(x) * down);
        }
    }
}

/// What one texel of the result covers along one axis of the source, in [`UNIT`]s.
#[derive(Clone, Copy, Default)]
struct Window {
    start: u32,
    end: u32,
}

impl Window {
    /// That of texel `at` of `to`. It is never narrower than a source texel, which makes
    /// enlargement linear, and it stops at the edges.
    fn new(from: u32, to: u32, at: u32) -> Self {
        let middle = (u64::from(2 * at + 1) * u64::from(from * UNIT) / u64::from(2 * to)) as u32;
        let reach = (from * UNIT / to).max(UNIT) / 2;
        Self { start: middle.saturating_sub(reach), end: (middle + reach).min(from * UNIT) }
    }

    fn texels(&self) -> Range<usize> {
        (self.start / UNIT) as usize..self.end.div_ceil(UNIT) as usize
    }

    /// How much of one of its texels it covers.
    fn weight(&self, texel: usize) -> u32 {
        let edge = texel as u32 * UNIT;
        self.end.min(edge + UNIT) - self.start.max(edge)
    }
}

/// Colours on the way to their mean.
trait Sum: Copy + Default {
    fn add(&mut self, argb: u32, weight: u32);

    /// `area` is the sum of the weights.
    fn mean(&self, area: u64) -> u32;
}

/// Blue, green and red of opaque colours. It gives what a [`WeightedSum`] would, in 32 bits.
#[derive(Clone, Copy, Default)]
struct PlainSum([u32; 3]);

impl PlainSum {
    const MOST_TEXELS: u32 = u32::MAX / (256 * UNIT * UNIT);
}

impl Sum for PlainSum {
    fn add(&mut self, argb: u32, weight: u32) {
        self.0
            .iter_mut()
            .zip(argb.to_le_bytes())
            .for_each(|(sum, it)| *sum += weight * u32::from(it));
    }

    fn mean(&self, area: u64) -> u32 {
        let [b, g, r] = self.0.map(|sum| ((sum + area as u32 / 2) / area as u32) as u8);
        Color::rgb(r, g, b).to_argb()
    }
}

/// Blue, green and red of any colours, each by its [`share_of`], and the sum of those shares.
#[derive(Clone, Copy, Default)]
struct WeightedSum {
    channels: [u64; 3],
    shares: u64,
}

impl Sum for WeightedSum {
    fn add(&mut self, argb: u32, weight: u32) {
        let (share, weight) = (share_of(argb), u64::from(weight));
        for (sum, value) in self.channels.iter_mut().zip(argb.to_le_bytes()) {
            *sum += weight * u64::from(share * u32::from(value));
        }
        self.shares += weight * u64::from(share);
    }

    fn mean(&self, area: u64) -> u32 {
        let divide = |sum: u64, by: u64| ((sum + by / 2) / by) as u8;
        let [b, g, r] = self.channels.map(|sum| divide(sum, self.shares));
        // Each share is an opacity, shifted, plus 1.
        Color::rgba(r, g, b, divide((self.shares - area) >> 10, area)).to_argb()
    }
}
