//! Time, from the time-stamp counter, whose rate is measured once against the PC's own timers.

use spin::Once;
use virga_hal::Ports;

use crate::arch::{IO, read_cmos, timestamp};

const PIT_HZ: u64 = 1_193_182;
const PIT_CHANNEL_2: u16 = 0x42;
const PIT_COMMAND: u16 = 0x43;
const PIT_2_COUNT_DOWN_ONCE: u8 = 0xB0;
const PIT_2_LATCH: u8 = 0x80;
const SYSTEM_CONTROL: u16 = 0x61;
const PIT_2_GATE: u8 = 1 << 0;
const SPEAKER: u8 = 1 << 1;
const PIT_2_EXPIRED: u8 = 1 << 5;
/// 20 ms of the 55 ms that the timer can count.
const PIT_WINDOW: u16 = 23_864;
const PIT_ATTEMPTS: u32 = 40;
/// A timer that reads the same this many times is not running.
const PIT_STALLED_READS: u32 = 1000;
/// The readings at both ends may be uncertain by this fraction of the window.
const PIT_TOLERANCE: u64 = 500;

const RTC_SECONDS: u8 = 0x00;
const RTC_STATUS: u8 = 0x0A;
const RTC_UPDATING: u8 = 1 << 7;

/// Above any real rate, so that with no timer at all waits are too long and never too short.
const FASTEST_HZ: u64 = 6_000_000_000;

struct Scale {
    origin: u64,
    /// With 32 fraction bits.
    micros_per_tick: u64,
}

static SCALE: Once<Scale> = Once::new();

/// Starts the clock, and returns the counter's rate in hertz.
#[inline(never)] // A profile leaves it out by its name.
pub fn calibrate() -> u64 {
    let hz = against_pit().or_else(against_rtc).unwrap_or_else(|| {
        log::warn!("neither the PIT nor the RTC runs, so the clock will be slow");
        FASTEST_HZ
    });
    SCALE.call_once(|| Scale { origin: timestamp(), micros_per_tick: (1_000_000 << 32) / hz });
    hz
}

/// Microseconds since [`calibrate`].
pub fn micros() -> u64 {
    SCALE.get().map_or(0, |scale| {
        let ticks = timestamp().wrapping_sub(scale.origin);
        ((u128::from(ticks) * u128::from(scale.micros_per_tick)) >> 32) as u64
    })
}

/// The timer's count, between two readings of the counter.
struct Sample {
    before: u64,
    count: u16,
    after: u64,
}

impl Sample {
    fn take() -> Self {
        let before = timestamp();
        IO.write_port(PIT_COMMAND, PIT_2_LATCH);
        let after = timestamp();
        let count = u16::from_le_bytes([IO.read_port(PIT_CHANNEL_2), IO.read_port(PIT_CHANNEL_2)]);
        Self { before, count, after }
    }
}

/// System management mode, or an emulator's host, can hold the CPU up at any moment. A measurement
/// that this spoiled is made again.
fn against_pit() -> Option<u64> {
    IO.write_port(SYSTEM_CONTROL, IO.read_port(SYSTEM_CONTROL) & 0x0F & !SPEAKER | PIT_2_GATE);
    for _ in 0..PIT_ATTEMPTS {
        let (first, last) = time_pit_window()?;
        let wrapped = IO.read_port(SYSTEM_CONTROL) & PIT_2_EXPIRED != 0;
        let ticks = last.after - first.after;
        let doubt = (first.after - first.before) + (last.after - last.before);
        if !wrapped && doubt * PIT_TOLERANCE < ticks {
            return Some(ticks * PIT_HZ / u64::from(first.count.wrapping_sub(last.count)));
        }
    }
    None
}

fn time_pit_window() -> Option<(Sample, Sample)> {
    IO.write_port(PIT_COMMAND, PIT_2_COUNT_DOWN_ONCE);
    IO.write_port(PIT_CHANNEL_2, 0xFF);
    IO.write_port(PIT_CHANNEL_2, 0xFF);
    // The count is loaded on the timer's next tick, so the first readings may be stale.
    let first = next_count(next_count(Sample::take().count)?.count)?;
    let mut last = next_count(first.count)?;
    while first.count.wrapping_sub(last.count) < PIT_WINDOW {
        last = next_count(last.count)?;
    }
    Some((first, last))
}

fn next_count(previous: u16) -> Option<Sample> {
    (0..PIT_STALLED_READS).find_map(|_| {
        // Where time is counted in instructions, port accesses are a slow way to pass it.
        (0..200).for_each(|step| _ = core::hint::black_box(step));
        Some(Sample::take()).filter(|sample| sample.count != previous)
    })
}

/// For boards that have the PIT switched off. It takes up to two seconds.
fn against_rtc() -> Option<u64> {
    let start = next_second()?;
    Some(next_second()? - start)
}

fn next_second() -> Option<u64> {
    let (start, mut first) = (timestamp(), None);
    while timestamp() - start < 2 * FASTEST_HZ {
        if read_cmos(RTC_STATUS) & RTC_UPDATING == 0 {
            let second = read_cmos(RTC_SECONDS);
            if *first.get_or_insert(second) != second {
                return Some(timestamp());
            }
        }
    }
    None
}
