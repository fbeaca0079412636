//! Sending triangles. Their packets are built in place, at the head of the ring.
//!
//! With DMA the chip is armed with a command, and then draws each time that a packet's last
//! register is written. That drew wrongly on a real DX with direct writes, so there each packet is
//! followed by its command.
//!
//! S3's toolkit waits for the engine before each triangle that blends by texel alpha, and so does
//! this, either way.

use virga_core::Result;
use virga_hal::virge::control::PacketHeader;
use virga_hal::virge::triangle::{CMD_SET_3D, Command, TY01_Y12};
use virga_hal::{Mmio, Platform};

use super::{Engine, NO_TRIANGLE};

/// The words of a packet that holds a command.
const COMMAND_WORDS: usize = 2;
/// The most words written to the FIFO on one look at it. Bursts of a fixed length need no loop.
const BURST: usize = 11;

#[inline(always)]
fn command_packet(command: Command) -> [u32; COMMAND_WORDS] {
    [PacketHeader::of(CMD_SET_3D.offset(), 1).raw_value(), command.raw_value()]
}

#[inline(always)]
fn needs_idle_engine(command: Command) -> bool {
    command.blend() && !command.vertex_alpha()
}

impl<P: Platform> Engine<P> {
    /// Room for the next packet, of `N` words with its header. It keeps what is written to it until
    /// anything is queued.
    #[inline(always)]
    pub fn packet<const N: usize>(&mut self) -> Result<&mut [u32; N]> {
        self.need_room(N + COMMAND_WORDS)?;
        Ok(self.ring.next_words())
    }

    /// Draws that packet if queueing it is all that takes, which is the usual case.
    #[inline(always)]
    pub fn repeats<const N: usize>(&mut self, command: Command) -> bool {
        let is_armed = self.repeating == command;
        if is_armed {
            self.ring.commit(N);
        }
        is_armed
    }

    /// Draws that packet in any other case. Out of line, a copy has the CPU's registers to itself.
    #[inline(never)]
    pub fn submit<const N: usize>(&mut self, command: Command) -> Result<()> {
        if !self.is_fetching {
            return self.guarded(|engine| engine.write_directly::<N>(command));
        } else if !needs_idle_engine(command) {
            self.arm::<N>(command);
            return Ok(());
        }
        self.guarded(Self::drain)?;
        if self.armed == command {
            self.ring.commit(N);
        } else {
            self.arm::<N>(command);
        }
        // At once, so that the chip draws it during the set-up of the next.
        self.publish();
        Ok(())
    }

    /// Queues the packet with `command` in front of it.
    #[inline(never)]
    fn arm<const N: usize>(&mut self, command: Command) {
        let room = &mut self.ring.room()[..N + COMMAND_WORDS];
        for word in (0..N).rev() {
            room[word + COMMAND_WORDS] = room[word];
        }
        room[..COMMAND_WORDS].copy_from_slice(&command_packet(command.with_autoexecute(true)));
        self.ring.commit(N + COMMAND_WORDS);
        self.armed = command;
        self.repeating = if needs_idle_engine(command) { NO_TRIANGLE } else { command };
    }

    /// Each triangle is sent as soon as it is made, so that the chip draws it during the set-up of
    /// the next. The ring keeps the words only for the report of a hang.
    #[inline(always)]
    fn write_directly<const N: usize>(&mut self, command: Command) -> Result<()> {
        const { assert!(BURST < N && N <= 3 * BURST) };
        if self.ring.has_unsent() {
            self.hand_over()?;
        }
        let (packet, after) = self.ring.skip(N + COMMAND_WORDS).split_at_mut(N);
        after.copy_from_slice(&command_packet(command));
        // The header is left out and the command added, so there are still `N` words.
        let (first, bursts) = (usize::from(TY01_Y12.offset()) - 4 * (N - 2), N.div_ceil(BURST));
        let (bus, data, cut) = (&mut self.bus, &packet[1..], |burst: usize| burst * N / bursts);
        if needs_idle_engine(command) {
            bus.wait_idle()?;
        } else {
            bus.wait_for_burst(cut(1))?;
        }
        bus.window.write_words(first, &data[..cut(1)]);
        if bursts > 2 {
            bus.wait_for_burst(cut(2) - cut(1))?;
            bus.window.write_words(first + 4 * cut(1), &data[cut(1)..cut(2)]);
        }
        let last = cut(bursts - 1);
        bus.wait_for_burst(N - last)?;
        bus.window.write_words(first + 4 * last, &data[last..]);
        CMD_SET_3D.write(&bus.window, command);
        Ok(())
    }
}
