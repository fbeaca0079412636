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

use std::io::{self, ErrorKind, Write};
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use virga_card::{Card, SharedCard, lock};

use crate::message::{Receiver, Request, reply};

/// Answers QEMU until it closes the socket. The card is locked for one access at a time, so
/// another thread can take pictures meanwhile.
///
/// Close your own copy of QEMU's end first, or this never sees it go.
pub fn serve(socket: UnixStream, card: &SharedCard) -> io::Result<()> {
    match answer_requests(&socket, card) {
        Err(error) if is_hang_up(&error) => Ok(()),
        outcome => outcome,
    }
}

fn is_hang_up(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), UnexpectedEof | ConnectionReset | BrokenPipe)
}

fn answer_requests(mut socket: &UnixStream, card: &SharedCard) -> io::Result<()> {
    let mut receiver = Receiver::new(socket);
    loop {
        let request = receiver.next()?;
        let answer = perform(request, lock(card).as_mut());
        if let Some(value) = answer {
            socket.write_all(&reply(value))?;
        }
    }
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
