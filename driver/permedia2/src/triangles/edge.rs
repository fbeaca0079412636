//! Where an edge is cut, and the vertices that this makes. Both depend on its two ends alone.

use virga_core::raster::to_fixed;
use virga_core::{Color, Vertex};

use super::limits::{ALPHA_SPREAD, Margins, Q_SPREAD, clamp_to_unit, from_order, order};
use super::sampler::{LOD_BITS, supplied_lod};
use super::state::Prepared;

/// The most even steps along an edge.
const MOST_STEPS: u32 = 256;
/// An edge of fewer pixels than this is not cut for mip levels.
const SHORT_EDGE: u32 = 16;
/// The fraction bits of the key of [`Measure::Row`].
pub(super) const ROW_BITS: u32 = 16;

/// What a triangle can be cut by, in the order in which that is done.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    X,
    Y,
    Q,
    U,
    V,
    Lod,
    Alpha,
    Row,
}

impl Measure {
    /// The `cuts_done` of the pieces that it makes.
    #[inline(always)]
    pub fn cuts_done(self) -> u8 {
        self as u8 + 1
    }

    /// An integer that grows with the measure. Even steps of the bits of `q` are even ratios.
    #[inline(always)]
    pub fn key(self, vertex: &Vertex) -> i32 {
        match self {
            Self::X => order(vertex.x),
            Self::Y => order(vertex.y),
            Self::Q => vertex.q.to_bits() as i32,
            Self::U => to_fixed(vertex.u.into(), 0) as i32,
            Self::V => to_fixed(vertex.v.into(), 0) as i32,
            Self::Lod => supplied_lod(vertex),
            Self::Alpha => vertex.color.a.into(),
            Self::Row => to_fixed(vertex.y.into(), ROW_BITS) as i32,
        }
    }
}

/// Where an edge is cut.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// Where it leaves the wanted range, if it goes on past the allowed one.
    Trim(Margins),
    /// The same, but an edge that is to be cut by alpha may not leave the wanted range at all. That
    /// spares the bands that nobody would see.
    TrimFades(Margins),
    /// Into even steps of at most this.
    Divide(u32),
    /// Between rows.
    Rows,
}

/// A measure, and the rule for it.
#[derive(Clone, Copy)]
pub(super) struct Knife(pub Measure, pub Rule);

impl Knife {
    #[inline(always)]
    pub fn cuts(self, [low, high]: [i32; 2]) -> bool {
        match self.1 {
            Rule::Trim(margins) => trims(margins, [low, high]) != [false; 2],
            Rule::TrimFades(Margins { wanted, .. }) => low < wanted[0] || high > wanted[1],
            Rule::Divide(widest) => high.abs_diff(low) > widest,
            Rule::Rows => low >> ROW_BITS < (high - 1) >> ROW_BITS,
        }
    }
}

#[inline(always)]
fn trims(Margins { wanted, allowed }: Margins, [low, high]: [i32; 2]) -> [bool; 2] {
    [low < allowed[0] && high > wanted[0], high > allowed[1] && low < wanted[1]]
}

/// The width and the height of an edge together, in sixteenths of a pixel.
#[inline(always)]
fn sixteenths(from: &Vertex, to: &Vertex) -> u32 {
    let along = |a: f32, b: f32| (to_fixed((a - b).into(), 4) as i32).unsigned_abs();
    along(to.x, from.x) + along(to.y, from.y)
}

/// Whether an edge is too short for a change of mip level along it to show.
#[inline(always)]
pub(super) fn is_short(from: &Vertex, to: &Vertex) -> bool {
    sixteenths(from, to) < SHORT_EDGE * 16
}

/// A corner, and its key.
pub(super) type End<'a> = (i32, &'a Vertex);

/// The vertices along an edge after its lower end: first the cuts, and then its higher end.
#[derive(Clone, Copy)]
pub(super) struct Edge<'a> {
    from: &'a Vertex,
    to: End<'a>,
    /// The key of the next vertex.
    pub key: i32,
    stride: u32,
    /// The cuts that are left.
    pub cuts: u32,
}

impl<'a> Edge<'a> {
    #[inline(always)]
    pub fn new((low, from): End<'a>, to @ (high, _): End<'a>, knife: Knife) -> Self {
        let mut edge = Self { from, to, key: high, stride: 0, cuts: 0 };
        if knife.cuts([low, high]) {
            edge.plan(low, knife);
        }
        edge
    }

    #[inline(never)]
    fn plan(&mut self, low: i32, Knife(measure, rule): Knife) {
        let (high, to) = self.to;
        (self.key, self.stride, self.cuts) = match rule {
            Rule::Trim(mut margins) | Rule::TrimFades(mut margins) => {
                let fades = u32::from(self.from.color.a.abs_diff(to.color.a)) > ALPHA_SPREAD;
                if fades && matches!(rule, Rule::TrimFades(_)) {
                    margins.allowed = margins.wanted;
                }
                let [first, last] = margins.wanted;
                match trims(margins, [low, high]) {
                    [true, true] => (first, last.abs_diff(first), 2),
                    [true, false] => (first, 0, 1),
                    [false, true] => (last, 0, 1),
                    [false, false] => return,
                }
            }
            Rule::Divide(widest) => {
                let span = high.abs_diff(low);
                let sixteenths = || sixteenths(self.from, to);
                // A short edge gets no more bands of alpha than a square on it has pixels, and no
                // mip level for less than two pixels.
                let most = match measure {
                    Measure::Alpha => sixteenths().min(256).pow(2) / 256 + 1,
                    Measure::Q if is_short(self.from, to) => span.div_ceil(Q_SPREAD),
                    Measure::Q => (sixteenths() / 32).max(span.div_ceil(Q_SPREAD)),
                    _ => MOST_STEPS,
                };
                let stride = span.div_ceil(span.div_ceil(widest).min(most));
                (low.wrapping_add_unsigned(stride), stride, (span - 1) / stride)
            }
            Rule::Rows => {
                let (first, last) = ((low >> ROW_BITS) + 1, (high - 1) >> ROW_BITS);
                (first << ROW_BITS, 1 << ROW_BITS, last.abs_diff(first) + 1)
            }
        };
    }

    /// Gives the next vertex, and says whether that was the end.
    #[inline(always)]
    pub fn advance(&mut self, vertex: &mut Vertex, blend: Blend) -> bool {
        if self.cuts == 0 {
            *vertex = blend.corner(self.to.1);
            return true;
        }
        blend.between(self.from, self.to.1, self.key, vertex);
        self.cuts -= 1;
        self.key =
            if self.cuts == 0 { self.to.0 } else { self.key.wrapping_add_unsigned(self.stride) };
        false
    }
}

/// How a vertex is made from the two ends of an edge.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    measure: Measure,
    textured: bool,
    perspective: bool,
    supplied_lod: bool,
    /// The chip has no specular colour, so a piece's vertices keep there what rounding took off
    /// their colour, in 256ths, and cutting them again adds no error. This masks those bytes.
    remainders: u8,
}

impl Blend {
    #[inline(always)]
    pub fn of(prepared: &Prepared, measure: Measure, is_piece: bool) -> Self {
        let texturing = prepared.state.texturing.as_ref();
        Self {
            measure,
            textured: texturing.is_some(),
            perspective: prepared.limits.perspective,
            supplied_lod: texturing.is_some_and(|texturing| texturing.supplied_lod),
            remainders: if is_piece { u8::MAX } else { 0 },
        }
    }

    /// A corner of the triangle, as a corner of a piece.
    #[inline(always)]
    pub fn corner(self, vertex: &Vertex) -> Vertex {
        Vertex { specular: vertex.specular.map(|byte| byte & self.remainders), ..*vertex }
    }

    /// Makes the vertex at which the measure has `key`.
    ///
    /// Everything but `u` and `v` is linear on the screen. In perspective, a share `s` of the way
    /// there is a share `s q_to / q` of the way across the texture.
    #[inline(never)]
    fn between(self, from: &Vertex, to: &Vertex, key: i32, vertex: &mut Vertex) {
        const PER_LOD: f64 = 1.0 / (1 << LOD_BITS) as f64;
        let share_of = |value: f64, from: f64, to: f64| (value - from) / (to - from);
        let on_screen =
            |value: f32, from: f32, to: f32| share_of(value.into(), from.into(), to.into());
        let in_texture = |from_texel: f32, to_texel: f32| {
            let share = share_of(key.into(), from_texel.into(), to_texel.into());
            if !self.perspective {
                return share;
            }
            let weight = share * f64::from(from.q);
            weight / (weight + (1.0 - share) * f64::from(to.q))
        };
        let row = || key as f32 / (1 << ROW_BITS) as f32;
        let share = match self.measure {
            Measure::X => on_screen(from_order(key), from.x, to.x),
            Measure::Y => on_screen(from_order(key), from.y, to.y),
            Measure::Q => on_screen(from_order(key), from.q, to.q),
            Measure::U => in_texture(from.u, to.u),
            Measure::V => in_texture(from.v, to.v),
            Measure::Lod => {
                share_of(key.into(), supplied_lod(from).into(), supplied_lod(to).into())
            }
            Measure::Alpha => share_of(key.into(), from.color.a.into(), to.color.a.into()),
            Measure::Row => on_screen(row(), from.y, to.y),
        };
        let mix = |from: f32, to: f32, share: f64| {
            f64::from(from) + (f64::from(to) - f64::from(from)) * share
        };
        let depth = |vertex: &Vertex| f32::from_bits(clamp_to_unit(vertex.z));
        vertex.x = mix(from.x, to.x, share) as f32;
        vertex.y = mix(from.y, to.y, share) as f32;
        vertex.z = mix(depth(from), depth(to), share) as f32;
        if self.textured {
            let mut across = share;
            if self.perspective {
                // A difference of the two could round to nothing at the farther end.
                let weight = share * f64::from(to.q);
                let q = weight + (1.0 - share) * f64::from(from.q);
                (vertex.q, across) = (q as f32, weight / q);
            }
            vertex.u = mix(from.u, to.u, across) as f32;
            vertex.v = mix(from.v, to.v, across) as f32;
            if self.supplied_lod {
                let (from, to) = (f64::from(supplied_lod(from)), f64::from(supplied_lod(to)));
                vertex.lod = ((from + (to - from) * share) * PER_LOD) as f32;
            }
        }
        let weight = to_fixed(share, 14) as i32;
        let fine = |from: i32, to: i32| from + (((to - from) * weight) >> 14);
        let byte = |fine: i32| ((fine + 128) >> 8) as u8;
        let mut channel = |n: usize, first: u8, second: u8| {
            let whole = |byte: u8, end: &Vertex| {
                (i32::from(byte) << 8) + i32::from((end.specular[n] & self.remainders) as i8)
            };
            let value = fine(whole(first, from), whole(second, to));
            vertex.specular[n] = value as u8;
            byte(value)
        };
        let (first, second) = (&from.color, &to.color);
        let plain = |from: u8, to: u8| byte(fine(i32::from(from) << 8, i32::from(to) << 8));
        vertex.color = Color {
            b: channel(0, first.b, second.b),
            g: channel(1, first.g, second.g),
            r: channel(2, first.r, second.r),
            a: plain(first.a, second.a),
        };
        vertex.visibility = plain(from.visibility, to.visibility);
        // The measure itself must not be rounded back past the limit.
        match self.measure {
            Measure::X => vertex.x = from_order(key),
            Measure::Y => vertex.y = from_order(key),
            Measure::Q => vertex.q = from_order(key),
            Measure::U => vertex.u = key as f32,
            Measure::V => vertex.v = key as f32,
            Measure::Row => vertex.y = row(),
            Measure::Lod | Measure::Alpha => {}
        }
    }
}
