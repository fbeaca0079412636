//! Sending triangles. Their packets are built in place, at the head of the ring.
//!
//! With DMA the chip is armed with a command, and then draws each time that a packet's last
//! register is written. That drew wrongly on a real DX with direct writes, so there each packet is
//! followed by its command.

use virga_core::Result;
use virga_hal::Platform;
use virga_hal::virge::control::PacketHeader;
use virga_hal::virge::triangle::{CMD_SET_3D, Command, TY01_Y12};

use super::{Engine, Work};

/// The words of a packet that holds a command.
const COMMAND_WORDS: usize = 2;
/// The most words written to the FIFO on one look at it. Bursts of a fixed length need no loop.
const BURST: usize = 11;

fn command_packet(command: Command) -> [u32; COMMAND_WORDS] {
    [PacketHeader::of(CMD_SET_3D.offset(), 1).raw_value(), command.raw_value()]
}

impl<P: Platform> Engine<P> {
    /// Says which command the coming triangles are likely to have.
    #[inline]
    pub fn arm(&mut self, command: Command) -> Result<()> {
        if self.is_fetching && self.armed != Some(command) {
            self.write(CMD_SET_3D, command.with_autoexecute(true))?;
            self.armed = Some(command);
        }
        Ok(())
    }

    /// Room for the next packet, of `N` words with its header. It keeps what is written to it
    /// until anything is queued.
    #[inline(always)]
    pub fn packet<const N: usize>(&mut self) -> Result<&mut [u32; N]> {
        self.need_room(N + COMMAND_WORDS)?;
        Ok(self.ring.next_words())
    }

    /// Draws that packet.
    #[inline(always)]
    pub fn submit<const N: usize>(&mut self, command: Command) -> Result<()> {
        if self.armed == Some(command) {
            self.ring.commit(N);
            Ok(())
        } else if self.is_fetching {
            self.rearm::<N>(command);
            Ok(())
        } else {
            self.write_directly::<N>(command)
        }
    }

    #[cold]
    fn rearm<const N: usize>(&mut self, command: Command) {
        let packet: [u32; N] = *self.ring.next_words();
        *self.ring.next_words() = command_packet(command.with_autoexecute(true));
        self.ring.commit(COMMAND_WORDS);
        *self.ring.next_words() = packet;
        self.ring.commit(N);
        self.armed = Some(command);
    }

    #[inline(never)]
    fn write_directly<const N: usize>(&mut self, command: Command) -> Result<()> {
        self.guarded(|engine| {
            if engine.work == Some(Work::LoneTriangles) {
                engine.bus.wait_idle()?;
            }
            if engine.ring.has_unsent() {
                engine.hand_over()?;
            }
            // The ring keeps these words only for the report of a hang.
            let (packet, after) = engine.ring.skip(N + COMMAND_WORDS).split_at_mut(N);
            after.copy_from_slice(&command_packet(command));
            let (first, words) = (TY01_Y12.offset() - 4 * (N as u16 - 2), &packet[1..]);
            let bursts = N.div_ceil(BURST);
            let mut send = |burst: usize| {
                let (from, to) = (burst * N / bursts, (burst + 1) * N / bursts);
                let words = &words[from..to.min(N - 1)];
                engine.bus.send_burst(first + 4 * from as u16, words, to - from)
            };
            const { assert!(BURST < N && N <= 3 * BURST) };
            send(0)?;
            send(1)?;
            if bursts > 2 {
                send(2)?;
            }
            engine.bus.send(CMD_SET_3D.offset(), command.raw_value())
        })
    }
}
