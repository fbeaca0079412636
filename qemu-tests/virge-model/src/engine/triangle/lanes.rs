//! Colours with all four channels in one integer, so that one product weighs them all.

/// Red, green, blue and alpha, each nominally from 0 to 255.
pub type Rgba = [i32; 4];

pub const WEIGHT_BITS: u32 = 8;
pub const FULL_WEIGHT: i32 = 1 << WEIGHT_BITS;

/// A one in each lane.
const EACH: u64 = 0x0001_0001_0001_0001;
/// The red and blue lanes.
const EVEN: u64 = 0x0000_FFFF_0000_FFFF;

/// Red, green, blue and alpha from the lowest bit up, in 16 bits each.
#[derive(Clone, Copy)]
pub struct Lanes(u64);

/// Moves the four fields of a value that has alpha on top and blue at the bottom into lanes.
#[inline(always)]
fn spread(value: u32, width: u32, alpha_width: u32) -> u64 {
    let field = |index: u32, bits: u32| u64::from(value >> (index * width) & ((1 << bits) - 1));
    field(2, width) | field(1, width) << 16 | field(0, width) << 32 | field(3, alpha_width) << 48
}

impl Lanes {
    #[inline(always)]
    pub fn of_8888(value: u32) -> Self {
        Self(spread(value, 8, 8))
    }

    #[inline(always)]
    pub fn of_4444(value: u32) -> Self {
        Self(spread(value, 4, 4) * 0x11)
    }

    /// A channel is widened by repeating its top bits.
    #[inline(always)]
    pub fn of_1555(value: u32) -> Self {
        let colors = spread(value, 5, 0);
        Self(colors << 3 | colors >> 2 & (7 * EACH) | (u64::from(value >> 15 & 1) * 255) << 48)
    }

    /// An index goes in every channel.
    #[inline(always)]
    pub fn of_index(value: u32) -> Self {
        Self(u64::from(value & 0xFF) * EACH)
    }

    #[inline(always)]
    pub fn channels(self) -> Rgba {
        let lane = |low: u32| i32::from((self.0 >> low) as u16);
        [lane(0), lane(16), lane(32), lane(48)]
    }

    /// Mixes two rows of two colours, and rounds down only at the end.
    #[inline(always)]
    pub fn bilinear(upper: [Self; 2], lower: [Self; 2], across: i32, down: i32) -> Rgba {
        let weigh = |from: u64, to: u64, weight: i32| {
            from * (FULL_WEIGHT - weight) as u64 + to * weight as u64
        };
        let upper = weigh(upper[0].0, upper[1].0, across);
        let lower = weigh(lower[0].0, lower[1].0, across);
        // The second product needs 24 bits, so it takes two channels at a time.
        let even = weigh(upper & EVEN, lower & EVEN, down);
        let odd = weigh(upper >> 16 & EVEN, lower >> 16 & EVEN, down);
        Self(even >> 16 & EVEN | odd & !EVEN).channels()
    }
}

#[test]
fn lanes_give_what_each_channel_would_alone() {
    use virga_card::parts::{Bits, widen};

    for value in 0..=0xFFFF_u32 {
        let field = |low, width| i32::from(widen(value.bits(low + width - 1, low), width));
        let alpha = 255 * i32::from(value.bit(15));
        assert_eq!(
            Lanes::of_1555(value).channels(),
            [field(10, 5), field(5, 5), field(0, 5), alpha]
        );
        assert_eq!(Lanes::of_4444(value).channels(), [8, 4, 0, 12].map(|low| field(low, 4)));

        let words = [0x9E37_79B9, 0x7F4A_7C15, 0x2545_F491].map(|odd| value.wrapping_mul(odd));
        let [a, b, c, d] = [words[0], words[1], words[2], u32::MAX].map(Lanes::of_8888);
        let (across, down) = (value.bits(7, 0).cast_signed(), value.bits(15, 8).cast_signed());
        let mixed = std::array::from_fn(|channel| {
            let row = |left: Lanes, right: Lanes| {
                left.channels()[channel] * (256 - across) + right.channels()[channel] * across
            };
            (row(a, b) * (256 - down) + row(c, d) * down) >> 16
        });
        assert_eq!(Lanes::bilinear([a, b], [c, d], across, down), mixed);
    }
    assert_eq!(Lanes::of_8888(0x0401_0203).channels(), [1, 2, 3, 4]);
}
