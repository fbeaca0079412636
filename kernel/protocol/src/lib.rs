//! What the kernel and its host say to each other over a serial line.
//!
//! The line carries plain text: the log from the guest, and key presses from the host. When the
//! host boots the kernel with `protocol=1`, each side also sends [`Message`]s in checksummed frames
//! between that text. A receiver skips kinds of message that it does not know, so new kinds need no
//! new [`VERSION`].
//!
//! A kernel at its menu needs no option: it takes each [`Task`] as a job, whose messages are
//! repeated until they are acknowledged.
//!
//! ```
//! use virga_protocol::{Decoder, Event, Message};
//!
//! let (mut decoder, mut status) = (Decoder::new(), None);
//! Message::Exit(3).encode(|byte| {
//!     if let Some(Event::Message(Message::Exit(code))) = decoder.push(byte) {
//!         status = Some(code);
//!     }
//! });
//! assert_eq!(status, Some(3));
//! ```

#![no_std]
#![forbid(unsafe_code)]

mod frame;
mod job;
mod message;
#[cfg(test)]
mod released;

pub use frame::{Decoder, Event, MAX_PAYLOAD, is_reserved};
pub use job::{JOB_CHUNK, Stamp, Task, Verdict};
pub use message::{Cause, Message};

/// The version that this crate speaks.
pub const VERSION: u8 = 1;

/// Starts the plain line with which the kernel turns down a machine that cannot run its Rust code.
pub const REFUSAL: &str = "virga: cannot boot: ";

/// The checkpoint that the kernel adds when a program that used the display has returned.
pub const EXIT_CHECKPOINT: &str = "exit";

/// The checkpoints between which `report` breaks the chip's rules on purpose. They show nothing.
pub const EXPERIMENT_CHECKPOINTS: [&str; 2] = ["experiments-begin", "experiments-end"];

/// Starts the name of a checkpoint at which the host takes no picture, only a chip model's counters.
pub const TALLY: &str = "tally ";

/// The speeds of the line, the default first. It is always 8N1, without flow control.
pub const BAUD_RATES: [u32; 5] = [115_200, 57_600, 38_400, 19_200, 9600];
