//! What a drawing call takes besides vertices.

use crate::Texture;

/// How triangles are filled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style<'a> {
    /// The texture, which applies while [`State::TextureMapping`](crate::State) is on.
    pub texture: Option<Texture>,
    /// A 32x32 mask, repeated from the region's top left. A word's top bit is its left pixel.
    pub stipple: Option<&'a [u32; 32]>,
}

impl Style<'_> {
    /// No texture and no stipple.
    pub const PLAIN: Self = Self { texture: None, stipple: None };

    /// A texture and no stipple.
    pub const fn textured(texture: Texture) -> Self {
        Self { texture: Some(texture), stipple: None }
    }
}

/// How lines are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LineStyle {
    /// The texture, which applies while [`State::TextureMapping`](crate::State) is on.
    pub texture: Option<Texture>,
    /// The width in pixels. Anything less than 1 counts as 1.
    pub width: f32,
    /// The dashes, or `None` for a solid line.
    pub stipple: Option<LineStipple>,
}

impl LineStyle {
    /// Solid, untextured and one pixel wide.
    pub const PLAIN: Self = Self { texture: None, width: 1.0, stipple: None };
}

/// A pattern of dashes. It runs on through the joints of a strip or a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineStipple {
    /// Set bits are drawn, lowest first.
    pub pattern: u16,
    /// The pixels that each bit covers, clamped to between 1 and 256.
    pub factor: u32,
}
