//! Text out to the serial line and the screen, keys in from both, and messages to the host.

mod keyboard;
mod link;
mod screen;

use core::fmt;

use keyboard::Keyboard;
use link::Link;
pub use link::Request;
use screen::Screen;
use spin::Mutex;
use uart_16550::Uart16550;
use virga_kernel::serial::Serial;
use virga_kernel::text::{ROWS, Rows, format_into};
use virga_programs::Key;
use virga_protocol::{BAUD_RATES, MAX_PAYLOAD, Message};

use crate::clock;

const COM1: u16 = 0x3F8;
/// How long a host may take to capture a checkpoint. An emulator's clock can run many times fast.
const CAPTURE_MICROS: u64 = 300_000_000;

static CONSOLE: Mutex<Console> =
    Mutex::new(Console { link: Link::ABSENT, screen: Screen::HIDDEN, keyboard: Keyboard::IDLE });

struct Console {
    link: Link,
    screen: Screen,
    keyboard: Keyboard,
}

impl Console {
    /// Shows `text`, which a host receives as `message` instead.
    fn show(&mut self, text: &[u8], message: Option<Message>) {
        self.screen.write(text);
        if !message.is_some_and(|message| self.link.send(message)) {
            self.link.serial.send_plain(text);
        }
    }

    fn key(&mut self) -> Option<Key> {
        self.link.key().or_else(|| self.keyboard.poll())
    }
}

/// What the menu may be told.
pub enum Input {
    Key(Key),
    /// It is now the current job.
    Request(Request),
}

/// Opens the serial port and starts the log.
pub fn start() {
    set_baud(BAUD_RATES[0]);
    // This fails only if a logger is already set.
    let _ = log::set_logger(&Logger);
}

pub fn set_baud(baud: u32) {
    // SAFETY: on a PC these ports are COM1 or nothing, and only the console uses them.
    if let Ok(uart) = unsafe { Uart16550::new_port(COM1) } {
        CONSOLE.lock().link.serial = Serial::open(uart, baud);
    }
}

/// Starts speaking the protocol.
pub fn greet_host() {
    CONSOLE.lock().link.greet_host();
}

/// Whether a host started this boot, and follows all of it.
pub fn is_hosted() -> bool {
    CONSOLE.lock().link.is_hosted()
}

/// Sends a message to the host, if there is one.
pub fn send(message: Message) {
    CONSOLE.lock().link.send(message);
}

/// Goes back to plain text.
pub fn end_job() {
    CONSOLE.lock().link.end_job();
}

/// Whether a host has a job running, or is waiting to start one.
pub fn is_awaited() -> bool {
    CONSOLE.lock().link.is_awaited()
}

/// Waits until all output has left the machine.
pub fn drain() {
    CONSOLE.lock().link.serial.drain();
}

/// Tells the host that nothing more will come.
pub fn part_from_host() {
    send(Message::Halted);
}

/// The text in view, with the cursor.
pub fn rows() -> Rows {
    let console = CONSOLE.lock();
    let mut rows = console.screen.page().rows();
    if let Some(column) = console.screen.page().cursor() {
        rows[ROWS - 1][column] = b'_';
    }
    rows
}

/// Whether [`rows`] has changed since the last call.
pub fn take_news() -> bool {
    CONSOLE.lock().screen.take_news()
}

/// Scrolls towards older text.
pub fn look_back(rows: isize) {
    CONSOLE.lock().screen.change(|page| page.look_back(rows));
}

/// Says whether the display is in text mode, and returns whether it was.
pub fn set_text_mode(on: bool) -> bool {
    CONSOLE.lock().screen.set_visible(on)
}

/// Prints a program's output.
pub fn output(bytes: &[u8]) {
    CONSOLE.lock().show(bytes, Some(Message::Output(bytes)));
}

/// Prints one line of the kernel's own. A host receives `message` instead, if there is one.
pub fn line(text: fmt::Arguments, message: Option<Message>) {
    let mut buffer = [0; MAX_PAYLOAD + 1];
    let length = format_into(&mut buffer[..MAX_PAYLOAD], text).len();
    buffer[length] = b'\n';
    CONSOLE.lock().show(&buffer[..=length], message);
}

/// The next key from the keyboard or the serial line.
pub fn key() -> Option<Key> {
    CONSOLE.lock().key()
}

/// Like [`key`], for when the kernel is free to take a job.
pub fn input() -> Option<Input> {
    let mut console = CONSOLE.lock();
    match console.link.request() {
        Some(request) => Some(Input::Request(request)),
        None => console.link.queued_key().or_else(|| console.keyboard.poll()).map(Input::Key),
    }
}

/// Holds still until the host, if one started this boot, has captured the picture.
#[inline(never)] // A profile leaves it out by its name.
pub fn checkpoint(name: &str) {
    let start = clock::micros();
    if is_hosted() && CONSOLE.lock().link.send(Message::Checkpoint(name)) {
        while !CONSOLE.lock().link.is_resumed() {
            if clock::micros() - start > CAPTURE_MICROS {
                return log::warn!("the host did not answer checkpoint `{name}`");
            }
        }
    }
}

/// Takes the console from code that crashed while using it.
///
/// # Safety
///
/// That code must never run again.
pub unsafe fn seize() {
    // SAFETY: the caller vouches that the holder of the lock is gone.
    unsafe { CONSOLE.force_unlock() };
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        line(format_args!("[{}] {}", record.level(), record.args()), None);
    }

    fn flush(&self) {}
}
