//! Serves a [`Card`] to QEMU's `x-pci-proxy-dev`.
//!
//! Give QEMU one end of a Unix stream socket pair and [`serve`] the other. Bus mastering needs the
//! guest's RAM to be shareable:
//!
//! ```text
//! -vga none -device x-pci-proxy-dev,id=gpu,fd=N
//! -object memory-backend-memfd,id=ram,size=32M,share=on -machine memory-backend=ram
//! ```

#![deny(unsafe_code)]

mod guest_ram;
mod message;
mod shortcut;

use std::io::{self, ErrorKind, Write};
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use virga_card::{Card, SharedCard, lock};

use crate::message::{Receiver, Request, reply};
pub use crate::shortcut::Shortcut;

/// Answers QEMU until it closes the socket. The card is locked for one access at a time, so
/// another thread can take pictures meanwhile.
///
/// Close your own copy of QEMU's end first, or this never sees it go.
pub fn serve(socket: UnixStream, card: &SharedCard, shortcut: Option<Shortcut>) -> io::Result<()> {
    match answer_requests(&socket, card, shortcut) {
        Err(error) if is_hang_up(&error) => Ok(()),
        outcome => outcome,
    }
}

fn is_hang_up(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), UnexpectedEof | ConnectionReset | BrokenPipe)
}

fn answer_requests(
    mut socket: &UnixStream,
    card: &SharedCard,
    mut shortcut: Option<Shortcut>,
) -> io::Result<()> {
    let mut receiver = Receiver::new(socket);
    loop {
        let request = receiver.next()?;
        let (answer, window) = perform_and_watch(request, lock(card).as_mut());
        if let Some((shortcut, base)) = shortcut.as_mut().zip(window) {
            shortcut.note(base)?;
        }
        if let Some(value) = answer {
            socket.write_all(&reply(value))?;
        }
    }
}

/// Also gives the start of the BAR, if the request was an access to video memory.
fn perform_and_watch(request: Request, card: &mut dyn Card) -> (Option<u64>, Option<u64>) {
    let (Request::Read { address, .. } | Request::Write { address, .. }) = request else {
        return (perform(request, card), None);
    };
    let before = card.counters();
    let answer = perform(request, card);
    let traffic = card.counters().since(before);
    let is_vram = traffic.vram_bytes_read + traffic.vram_bytes_written > 0;
    let place = card.config().decode(address).filter(|_| is_vram);
    (answer, place.map(|(_, offset)| address - u64::from(offset)))
}

fn perform(request: Request, card: &mut dyn Card) -> Option<u64> {
    let mut answer = 0;
    match request {
        Request::GuestRam(ram) => {
            card.attach_memory(Arc::new(ram));
            return None;
        }
        Request::Interrupts => return None,
        Request::Reset => card.reset(),
        Request::ReadConfig { offset, size } => answer = card.read_config(offset, size).into(),
        Request::WriteConfig { offset, size, value } => card.write_config(offset, size, value),
        Request::Read { address, size } => {
            for (at, size) in bus_cycles(size) {
                answer |= u64::from(card.read_memory(address.wrapping_add(at), size)) << (8 * at);
            }
        }
        Request::Write { address, size, value } => {
            for (at, size) in bus_cycles(size) {
                card.write_memory(address.wrapping_add(at), size, (value >> (8 * at)) as u32);
            }
        }
    }
    Some(answer)
}

/// The offset and size of each cycle that an access takes on a 32-bit bus.
fn bus_cycles(size: usize) -> impl Iterator<Item = (u64, usize)> {
    (0..size).step_by(4).map(move |at| (at as u64, (size - at).min(4)))
}
