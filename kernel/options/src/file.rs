//! `VIRGA.TXT`: boot options in a text file, as DOS and Windows editors save it.

use alloc::string::String;
use alloc::vec::Vec;

use crate::{OptionError, Options};

/// The name of the module that holds options, in any letter case.
pub const FILE_NAME: &str = "VIRGA.TXT";
/// The program that runs when there is such a module, unless another is named.
pub const MENU: &str = "menu";

/// Reading makes a few copies, for which the smallest machine must have room.
const LARGEST_FILE: usize = 64 * 1024;
const DOS_END_OF_FILE: char = '\x1A';
const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// What is wrong with the file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FileError {
    /// A bad word, and its line.
    #[error("{FILE_NAME}, line {0}: {1}")]
    Word(usize, OptionError),
    /// It has this many bytes.
    #[error("{FILE_NAME} has {0} bytes, and {LARGEST_FILE} are allowed; save it as plain text")]
    TooLarge(usize),
}

impl Options {
    /// Applies every good word of an options file. The first bad word is the error.
    pub fn apply_file(&mut self, bytes: &[u8]) -> Result<(), FileError> {
        if bytes.len() > LARGEST_FILE {
            return Err(FileError::TooLarge(bytes.len()));
        }
        self.program = Some(MENU.into());
        let text = decode(bytes).replace("\r\n", "\n").replace(BYTE_ORDER_MARK, "");
        let text = text.split(DOS_END_OF_FILE).next().unwrap_or_default();
        let mut outcome = Ok(());
        for (line, content) in (1..).zip(text.split(['\n', '\r'])) {
            for word in tidy(content).split_whitespace() {
                let applied = self.apply_word(word).map_err(|error| FileError::Word(line, error));
                outcome = outcome.and(applied);
            }
        }
        outcome
    }
}

/// Options are ASCII, so a code page matters only to comments.
fn decode(bytes: &[u8]) -> String {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
}

/// A line without its comment, its quotes, and the spaces around `=`.
fn tidy(line: &str) -> String {
    if line.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("rem")) {
        return String::new();
    }
    let setting = line.split(['#', ';']).next().unwrap_or_default().replace(['"', '\'', '\0'], "");
    setting.split('=').map(str::trim).collect::<Vec<_>>().join("=")
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::*;

    fn parse(bytes: &[u8]) -> Result<Options, String> {
        let mut options = Options::default();
        options.apply_file(bytes).map(|()| options).map_err(|error| error.to_string())
    }

    #[test]
    fn every_way_of_saving_the_file_means_the_same() {
        let mut expected = Options::default();
        expected.apply("program=selftest dma=off baud=9600").unwrap();
        let text = "# Grüße\nREM x=1\n Program = \"SelfTest\" ; why\n\nDMA=Off\tbaud= 9600";
        let marked = alloc::format!("\u{FEFF}{}\r\n", text.replace('\n', "\r\n"));
        let wide = |text: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(unit).collect()
        };
        for bytes in [
            text.into(),
            text.replace('\n', "\r").into(),
            marked.clone().into(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(text, u16::to_le_bytes),
            [b"# Gr\x81\xE1e\r\n", text.as_bytes(), b"\x1Aslack"].concat(),
        ] {
            assert_eq!(parse(&bytes).as_ref(), Ok(&expected), "{bytes:?}");
        }
        assert_eq!(parse(b"").unwrap().program.unwrap(), "menu");
    }

    #[test]
    fn a_released_file_keeps_its_meaning() {
        let expected = Options {
            combining: true,
            program: Some("selftest".into()),
            frames: Some(300),
            dma: false,
            fallback: false,
            speed: false,
            log: log::LevelFilter::Debug,
            protocol: true,
            baud: 9600,
            rows: None,
        };
        assert_eq!(parse(include_bytes!("../released/version-1.txt")), Ok(expected));
    }

    #[test]
    fn released_defaults_stay() {
        let Options { frames, dma, fallback, log, protocol, baud, .. } = parse(b"").unwrap();
        assert_eq!((frames, dma, fallback, protocol, baud), (None, true, true, false, 115_200));
        assert_eq!(log, log::LevelFilter::Info);
    }

    #[test]
    fn a_bad_word_is_named_with_its_line() {
        for (text, complaint) in [
            ("dma=on\r\n\r\nFrams = 3", "VIRGA.TXT, line 3: unknown boot option `Frams=3`"),
            (
                "version=2\nnew=1",
                "VIRGA.TXT, line 1: bad boot option `version=2`: version takes 1;",
            ),
            (&"#".repeat(65_537), "VIRGA.TXT has 65537 bytes"),
            ("demo", "VIRGA.TXT, line 1: unknown boot option `demo`"),
            ("\rdma=\non", "VIRGA.TXT, line 2: bad boot option `dma=`"),
        ] {
            let error = parse(text.as_bytes()).unwrap_err();
            assert!(error.starts_with(complaint), "{error}");
        }
    }
}
