//! Boot options: `name=value` words on the kernel's command line, in any letter case.

use alloc::string::{String, ToString};

use log::LevelFilter;

/// Changes only when a word that exists changes its meaning.
const VERSION: u32 = 1;

/// The settings of one boot.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The program to run, in lower case. `None` leaves it to the kernel.
    pub program: Option<String>,
    /// How many frames the program draws. `None` leaves it to the program.
    pub frames: Option<u32>,
    /// Whether drivers may send commands by bus-master DMA.
    pub dma: bool,
    /// Whether software draws what the chip cannot.
    pub fallback: bool,
    /// Whether the chip approximates what it cannot draw, where it can.
    pub speed: bool,
    /// Whether the kernel makes frame buffers write-combining.
    pub combining: bool,
    /// The most detailed level that is logged.
    pub log: LevelFilter,
    /// Whether a host listens on the serial line for the frames of `virga_protocol`.
    pub protocol: bool,
    /// The speed of the serial line.
    pub baud: u32,
    /// The rows that the benchmark measures, with commas between them. `None` is all.
    pub rows: Option<String>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            program: None,
            frames: None,
            dma: true,
            fallback: true,
            speed: false,
            combining: true,
            log: LevelFilter::Info,
            protocol: false,
            baud: virga_protocol::BAUD_RATES[0],
            rows: None,
        }
    }
}

/// A word of the command line that was not understood.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OptionError {
    /// No option has this name.
    #[error("unknown boot option `{0}`; the options are {names}", names = option_names())]
    Unknown(String),
    /// The value is missing or is not one that the option takes.
    #[error("bad boot option `{word}`: {name} takes {takes}")]
    BadValue {
        /// The word as it was typed.
        word: String,
        /// The option's name.
        name: &'static str,
        /// What would have been right.
        takes: &'static str,
    },
}

struct Known {
    name: &'static str,
    takes: &'static str,
    set: fn(&mut Options, &str) -> Option<()>,
}

const KNOWN: &[Known] = &[
    Known {
        name: "program",
        takes: "a program's name",
        set: |options, name| (!name.is_empty()).then(|| options.program = Some(name.into())),
    },
    Known {
        name: "frames",
        takes: "a whole number from 1 to 4294967295",
        set: |options, count| {
            count.parse().ok().filter(|&count| count > 0).map(|count| options.frames = Some(count))
        },
    },
    Known {
        name: "dma",
        takes: "on or off",
        set: |options, value| switch(value).map(|on| options.dma = on),
    },
    Known {
        name: "fallback",
        takes: "on or off",
        set: |options, value| switch(value).map(|on| options.fallback = on),
    },
    Known {
        name: "speed",
        takes: "on or off",
        set: |options, value| switch(value).map(|on| options.speed = on),
    },
    Known {
        name: "combining",
        takes: "on or off",
        set: |options, value| switch(value).map(|on| options.combining = on),
    },
    Known {
        name: "log",
        takes: "off, error, warn, info, debug or trace",
        set: |options, level| level.parse().ok().map(|level| options.log = level),
    },
    Known {
        name: "baud",
        takes: "115200, 57600, 38400, 19200 or 9600",
        set: |options, rate| {
            let rate = rate.parse().ok().filter(|rate| virga_protocol::BAUD_RATES.contains(rate));
            rate.map(|rate| options.baud = rate)
        },
    },
    Known {
        name: "rows",
        takes: "parts of the benchmark's keys, with commas between them",
        set: |options, rows| {
            rows.split(',').all(|row| !row.is_empty()).then(|| options.rows = Some(rows.into()))
        },
    },
    Known {
        name: "protocol",
        takes: "1; a later serial protocol needs a newer kernel",
        set: |options, version| {
            (version.parse() == Ok(virga_protocol::VERSION)).then(|| options.protocol = true)
        },
    },
    Known {
        name: "version",
        takes: "1; options of a later version need a newer kernel",
        set: |_, version| (version.parse() == Ok(VERSION)).then_some(()),
    },
];

impl Options {
    /// Applies every good word of a command line, the later overriding the earlier.
    ///
    /// The first bad word is the error. The good ones still count, as they say where to report it.
    pub fn apply(&mut self, command_line: &str) -> Result<(), OptionError> {
        let mut outcome = Ok(());
        for word in command_line.split_whitespace() {
            outcome = outcome.and(self.apply_word(word));
        }
        outcome
    }

    /// Applies one `name=value` word.
    pub fn apply_word(&mut self, word: &str) -> Result<(), OptionError> {
        let (name, value) = word.split_once('=').unwrap_or((word, ""));
        let &Known { name, takes, set } =
            find(name).ok_or_else(|| OptionError::Unknown(word.to_string()))?;
        set(self, &value.to_ascii_lowercase()).ok_or_else(|| OptionError::BadValue {
            word: word.to_string(),
            name,
            takes,
        })
    }
}

fn find(name: &str) -> Option<&'static Known> {
    KNOWN.iter().find(|known| known.name.eq_ignore_ascii_case(name))
}

/// The options on the command line of the loader with this name. Most loaders put the kernel's
/// file name first.
pub fn without_file_name<'a>(command_line: &'a str, loader: &str) -> &'a str {
    let line = command_line.trim_start();
    let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let is_path = first.split('=').next().is_some_and(|name| name.contains(['/', '\\']));
    let is_bare = !first.contains('=') && find(first).is_none();
    if is_path || is_bare && !loader.starts_with("GRUB 2") { rest } else { line }
}

fn switch(value: &str) -> Option<bool> {
    match value {
        "on" => Some(true),
        "off" => Some(false),
        _ => None,
    }
}

fn option_names() -> String {
    KNOWN.iter().map(|known| known.name).collect::<alloc::vec::Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<Options, String> {
        let mut options = Options::default();
        options
            .apply(without_file_name(line, "qemu"))
            .map(|()| options)
            .map_err(|error| error.to_string())
    }

    #[test]
    fn every_option_is_read_in_any_case_with_or_without_a_file_name() {
        let expected = Options {
            program: Some("selftest".into()),
            frames: Some(3),
            dma: false,
            fallback: false,
            speed: true,
            combining: false,
            log: LevelFilter::Debug,
            protocol: true,
            baud: 9600,
            rows: Some("frame,room.fogged".into()),
        };
        let words = "Program=SelfTest frames=9\tFRAMES=3  dma=OFF fallback=off speed=on combining=off log=Debug baud=9600 rows=Frame,room.fogged protocol=1\r\n";
        for first in ["", "virga", "/boot/virga.bin", "(hd0,1)/a=b/virga"] {
            assert_eq!(parse(&alloc::format!("{first} {words}")).as_ref(), Ok(&expected));
            assert_eq!(parse(first), Ok(Options::default()));
        }
    }

    #[test]
    fn a_bad_word_is_named() {
        for (line, complaint) in [
            ("Frams=3", "unknown boot option `Frams=3`; the options are program, frames,"),
            ("virga demo", "unknown boot option `demo`"),
            ("dma", "bad boot option `dma`: dma takes on or off"),
            ("dma=maybe log=loud", "bad boot option `dma=maybe`"),
            ("frames=0", "bad boot option `frames=0`"),
            ("frames=4294967296", "bad boot option `frames=4294967296`"),
            ("baud=11520", "bad boot option `baud=11520`"),
            ("rows=frame,", "bad boot option `rows=frame,`"),
            ("program=", "bad boot option `program=`"),
            ("protocol=2", "bad boot option `protocol=2`: protocol takes 1; a later"),
        ] {
            let error = parse(line).unwrap_err();
            assert!(error.starts_with(complaint), "{error}");
        }
    }

    #[test]
    fn grub_2_passes_no_file_name_so_a_bare_word_is_an_option() {
        assert_eq!(without_file_name("demo dma=off", "GRUB 2.06"), "demo dma=off");
        assert_eq!(without_file_name("/virga dma=off", "GRUB 2.06"), "dma=off");
        assert_eq!(without_file_name("virga dma=off", "GNU GRUB 0.97"), "dma=off");
    }

    #[test]
    fn words_after_a_bad_one_still_count() {
        let mut options = Options::default();
        assert!(options.apply("x=1 protocol=1").is_err());
        assert!(options.protocol);
    }
}
