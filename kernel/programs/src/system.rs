//! What a program may ask of the machine.

use alloc::string::String;
use core::fmt;

use virga_core::Adapter;
use virga_hal::pci::Function;

use crate::Outcome;

/// The machine that a program runs on. Print to it with `writeln!(system, ...)`.
pub trait System {
    /// The graphics adapters, the best first. The first call opens them.
    fn adapters(&self) -> &[Adapter];

    /// Prints bytes as the program's output.
    fn write(&self, bytes: &[u8]);

    /// Microseconds since start-up.
    fn micros(&self) -> u64;

    /// The finest counter that the machine has: the CPU's cycles, on a PC.
    fn ticks(&self) -> u64 {
        self.micros()
    }

    /// How many frames to draw. With `None`, a demo runs until a key ends it.
    fn frame_limit(&self) -> Option<u32>;

    /// Whether software should draw what the chip cannot.
    fn fallback(&self) -> bool;

    /// Tells the user what software has drawn in a chip's place since the last call, if anything.
    fn report_fallback(&self) {}

    /// The width and height of the mode that the user has picked for the demos, if any.
    fn chosen_size(&self) -> Option<(u32, u32)> {
        None
    }

    /// The rows of the benchmark that the user has picked, with commas between them.
    fn bench_rows(&self) -> Option<&str> {
        None
    }

    /// Calls `draw`, which draws one frame of a demo and does not flip. The benchmark times it.
    fn draw_frame(&self, draw: &mut dyn FnMut() -> Outcome) -> Outcome {
        draw()
    }

    /// The files that were loaded with the kernel.
    fn modules(&self) -> &[Module];

    /// Every PCI function.
    fn pci_functions(&self) -> &[Function];

    /// The next key that was pressed, without waiting for one.
    fn key(&self) -> Option<Key>;

    /// Names the picture on screen, and returns once the host, if there is one, has captured it.
    /// Drawing and flipping must have finished. `--shot` saves the last such picture.
    fn checkpoint(&self, name: &str);
}

impl dyn System + '_ {
    /// The best graphics adapter.
    pub fn adapter(&self) -> Result<Adapter, NoAdapter> {
        self.adapters().first().cloned().ok_or(NoAdapter)
    }

    /// Looks a module up by name. An exact match goes before one in another letter case.
    pub fn module(&self, name: &str) -> Option<&Module> {
        let modules = || self.modules().iter();
        modules()
            .find(|module| module.name == name)
            .or_else(|| modules().find(|module| module.name.eq_ignore_ascii_case(name)))
    }

    /// Serves `write!` and `writeln!`, which cannot fail here.
    pub fn write_fmt(&self, arguments: fmt::Arguments) {
        self.write(alloc::fmt::format(arguments).as_bytes());
    }
}

/// The machine has nothing to draw on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no supported graphics card was found")]
pub struct NoAdapter;

/// A file that was loaded with the kernel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    /// Its name, without folders.
    pub name: String,
    /// Its content.
    pub bytes: &'static [u8],
}

/// A key press, from the keyboard or the serial line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Key {
    /// A printable ASCII character, or the space.
    Char(char),
    /// Enter.
    Enter,
    /// Escape.
    Escape,
    /// Backspace.
    Backspace,
    /// Tab.
    Tab,
    /// The up arrow.
    Up,
    /// The down arrow.
    Down,
    /// The left arrow.
    Left,
    /// The right arrow.
    Right,
    /// Home.
    Home,
    /// End.
    End,
    /// Page Up.
    PageUp,
    /// Page Down.
    PageDown,
    /// One of F1 to F10.
    Function(u8),
}

impl Key {
    /// The byte that it types, if any.
    pub fn ascii(self) -> Option<u8> {
        let control = b"\r\x1B\x08\t".iter().find(|&&byte| Self::from_ascii(byte) == Some(self));
        if let Self::Char(character) = self { character.try_into().ok() } else { control.copied() }
    }

    /// The key that types `byte`.
    pub fn from_ascii(byte: u8) -> Option<Self> {
        Some(match byte {
            b'\r' | b'\n' => Self::Enter,
            b'\x1B' => Self::Escape,
            b'\x08' => Self::Backspace,
            b'\t' => Self::Tab,
            b' '..=b'~' => Self::Char(byte.into()),
            _ => return None,
        })
    }
}
