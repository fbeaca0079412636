//! A triangle's registers, laid out as the DMA packet that carries them. All of them are written
//! every time: a real DX corrupts the picture if those that have not changed are left out.
//!
//! The chip follows an attribute with three numbers: an x step, a y step and a start. Arrays of
//! three here have them in that order.

use core::mem::offset_of;

use virga_hal::virge::control::PacketHeader;
use virga_hal::virge::triangle::*;
use zerocopy::{FromBytes, IntoBytes};

use super::outline::Edge;

/// The words in a packet without and with a texture, header included.
pub(super) const PLAIN: usize = 1 + COMMON_WORDS;
pub(super) const TEXTURED: usize = PLAIN + TEXTURE_WORDS;
const COMMON_WORDS: usize = size_of::<Common>() / 4;
const TEXTURE_WORDS: usize = size_of::<Textured>() / 4;

pub(super) const X_STEP: usize = 0;
pub(super) const START: usize = 2;

/// The columns of [`Common::colors`]. Two channels share a register.
pub(super) const BLUE: usize = cfg!(target_endian = "big") as usize;
pub(super) const GREEN: usize = 1 - BLUE;
pub(super) const RED: usize = 2 + BLUE;
pub(super) const ALPHA: usize = 2 + GREEN;

/// The columns of [`Textured::mapping`].
pub(super) const LEVEL: usize = 0;
pub(super) const V: usize = 1;
pub(super) const U: usize = 2;

/// The registers that only a textured triangle has.
#[derive(Clone, Debug, PartialEq, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Textured {
    pub v_base: u32,
    pub u_base: u32,
    pub w: [i32; 3],
    pub mapping: [[i32; 3]; 3],
}

/// The registers that every triangle has.
#[derive(Clone, Debug, PartialEq, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Common {
    pub colors: [[i16; 4]; 3],
    pub depth: [i32; 3],
    pub upper_edge: Edge,
    pub lower_edge: Edge,
    pub long_edge: Edge,
    pub first_row: i32,
    /// [`Rows`].
    pub rows: u32,
}

const _: () = {
    let (textured, common) = (TBV.offset() as usize, TDGDX_DBDX.offset() as usize);
    assert!(textured + offset_of!(Textured, w) == TDWDX.offset() as usize);
    assert!(textured + offset_of!(Textured, mapping) + 4 * U == TDUDX.offset() as usize);
    assert!(textured + size_of::<Textured>() == common);
    assert!(common + offset_of!(Common, depth) == TDZDX.offset() as usize);
    assert!(common + offset_of!(Common, upper_edge) == TDXDY12.offset() as usize);
    assert!(common + offset_of!(Common, rows) == TY01_Y12.offset() as usize);
};

/// A packet that is being filled in.
pub(super) struct Packet<'a> {
    pub textured: Option<&'a mut Textured>,
    pub common: &'a mut Common,
}

impl<'a> Packet<'a> {
    /// Writes the header of a packet of [`PLAIN`] or [`TEXTURED`] words.
    #[inline(always)]
    pub fn new<const N: usize>(words: &'a mut [u32; N]) -> Self {
        const { assert!(N == PLAIN || N == TEXTURED) };
        let first = TY01_Y12.offset() - 4 * (N as u16 - 2);
        words[0] = PacketHeader::of(first, N as u16 - 1).raw_value();
        let Some((rest, common)) = words.split_last_chunk_mut::<COMMON_WORDS>() else {
            unreachable!()
        };
        let textured = rest.last_chunk_mut::<TEXTURE_WORDS>();
        Self {
            textured: textured.map(|words| zerocopy::transmute_mut!(words)),
            common: zerocopy::transmute_mut!(common),
        }
    }
}
