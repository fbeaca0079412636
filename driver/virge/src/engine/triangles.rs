//! Sending triangles. Their packets are built in place, at the head of the ring.
//!
//! With DMA the chip is armed with a command, and then draws each time that a packet's last
//! register is written. That drew wrongly on a real DX with direct writes, so there each packet is
//! followed by its command.

use virga_core::Result;
use virga_hal::Platform;
use virga_hal::virge::control::PacketHeader;
use virga_hal::virge::triangle::{CMD_SET_3D, Command, TY01_Y12};

use super::bus::Bus;
use super::{Engine, Work};

/// The words of a packet that holds a command.
const COMMAND_WORDS: usize = 2;
/// The most words written to the FIFO on one look at it. Bursts of a fixed length need no loop.
const BURST: usize = 11;

#[inline(always)]
fn command_packet(command: Command) -> [u32; COMMAND_WORDS] {
    [PacketHeader::of(CMD_SET_3D.offset(), 1).raw_value(), command.raw_value()]
}

impl<P: Platform> Engine<P> {
    /// Draws packets of `N` words, header included, for as long as `fill` makes them. What it has
    /// written to the packet for which it returns false is kept for [`Self::packet`].
    #[inline(always)]
    pub fn triangles<const N: usize>(
        &mut self,
        command: Command,
        mut fill: impl FnMut(&mut [u32; N]) -> bool,
    ) -> Result<()> {
        if self.armed != Some(command) {
            if !self.is_fetching {
                return self.write_directly(command, fill);
            }
            self.arm(command)?;
        }
        loop {
            self.need_room(N + COMMAND_WORDS)?;
            let mut room = self.ring.room();
            let (before, mut goes_on) = (room.len(), true);
            while goes_on && room.len() >= N + COMMAND_WORDS {
                goes_on = room.first_chunk_mut().is_some_and(&mut fill);
                if goes_on {
                    room = &mut room[N..];
                }
            }
            let used = before - room.len();
            self.ring.commit(used);
            if !goes_on {
                return Ok(());
            }
        }
    }

    /// The next packet. It keeps what is written to it until anything is queued.
    #[inline(always)]
    pub fn packet<const N: usize>(&mut self) -> Result<&mut [u32; N]> {
        self.need_room(N + COMMAND_WORDS)?;
        Ok(self.ring.next_words())
    }

    /// Draws that packet.
    #[inline(always)]
    pub fn submit<const N: usize>(&mut self, command: Command) -> Result<()> {
        if self.armed != Some(command) {
            return self.submit_unarmed::<N>(command);
        }
        self.ring.commit(N);
        Ok(())
    }

    #[inline(never)]
    fn submit_unarmed<const N: usize>(&mut self, command: Command) -> Result<()> {
        if !self.is_fetching {
            return self.guarded(|engine| {
                engine.hand_over()?;
                let is_lone = engine.work == Some(Work::LoneTriangles);
                send::<P, N>(&mut engine.bus, engine.ring.skip(N + COMMAND_WORDS), command, is_lone)
            });
        }
        let packet: [u32; N] = *self.ring.next_words();
        self.arm(command)?;
        *self.ring.next_words() = packet;
        self.ring.commit(N);
        Ok(())
    }

    #[inline(never)]
    fn arm(&mut self, command: Command) -> Result<()> {
        self.write(CMD_SET_3D, command.with_autoexecute(true))?;
        self.armed = Some(command);
        Ok(())
    }

    /// Each triangle is sent as soon as it is made, so that the chip draws it during the set-up of
    /// the next. The ring keeps the words only for the report of a hang.
    #[inline(always)]
    fn write_directly<const N: usize>(
        &mut self,
        command: Command,
        mut fill: impl FnMut(&mut [u32; N]) -> bool,
    ) -> Result<()> {
        self.flush()?;
        let is_lone = self.work == Some(Work::LoneTriangles);
        loop {
            self.need_room(N + COMMAND_WORDS)?;
            let mut room = self.ring.room();
            let (before, mut goes_on, mut outcome) = (room.len(), true, Ok(()));
            while room.len() >= N + COMMAND_WORDS {
                goes_on = room.first_chunk_mut().is_some_and(&mut fill);
                if !goes_on {
                    break;
                }
                let words;
                (words, room) = room.split_at_mut(N + COMMAND_WORDS);
                if let Err(error) = send::<P, N>(&mut self.bus, words, command, is_lone) {
                    outcome = Err(error);
                    break;
                }
            }
            let used = before - room.len();
            self.ring.skip(used);
            self.guarded(|_| outcome)?;
            if !goes_on {
                return Ok(());
            }
        }
    }
}

/// Writes the packet at the start of `words` to the FIFO, and then `command`, which it also puts
/// after the packet.
#[inline(always)]
fn send<P: Platform, const N: usize>(
    bus: &mut Bus<P>,
    words: &mut [u32],
    command: Command,
    is_lone: bool,
) -> Result<()> {
    const { assert!(BURST < N && N <= 3 * BURST) };
    let (packet, after) = words.split_at_mut(N);
    after.copy_from_slice(&command_packet(command));
    if is_lone {
        bus.wait_idle()?;
    }
    // The header is left out and the command added, so there are still `N` words.
    let (first, bursts) = (TY01_Y12.offset() - 4 * (N as u16 - 2), N.div_ceil(BURST));
    let cut = |burst: usize| burst * N / bursts;
    let data = &packet[1..];
    bus.send_burst(first, &data[..cut(1)], None)?;
    if bursts > 2 {
        bus.send_burst(first + 4 * cut(1) as u16, &data[cut(1)..cut(2)], None)?;
    }
    let last = cut(bursts - 1);
    bus.send_burst(first + 4 * last as u16, &data[last..], Some(command))
}
