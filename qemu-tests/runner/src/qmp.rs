//! The little of QEMU's machine protocol that the runner needs.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use virga_card::Picture;

const ANSWER_TIME: Duration = Duration::from_secs(60);

pub struct Qmp {
    socket: BufReader<UnixStream>,
    greeted: bool,
}

impl Qmp {
    pub fn new(socket: UnixStream) -> Result<Self> {
        socket.set_read_timeout(Some(ANSWER_TIME))?;
        Ok(Self { socket: BufReader::new(socket), greeted: false })
    }

    /// Runs a command whose `arguments` are the members of a JSON object.
    pub fn execute(&mut self, command: &str, arguments: &str) -> Result<()> {
        if !std::mem::replace(&mut self.greeted, true) {
            self.execute("qmp_capabilities", "")?;
        }
        let request = format!(r#"{{"execute": "{command}", "arguments": {{{arguments}}}}}"#);
        self.socket.get_mut().write_all(request.as_bytes())?;
        for line in self.socket.by_ref().lines() {
            let line = line.with_context(|| format!("QEMU did not answer `{command}`"))?;
            ensure!(!line.starts_with(r#"{"error""#), "QEMU refused `{command}`: {line}");
            if line.starts_with(r#"{"return""#) {
                return Ok(());
            }
        }
        bail!("QEMU ended during `{command}`")
    }

    /// Writes a word of PCI configuration space through the ports, which the guest must not be using.
    pub fn write_config(&mut self, address: u32, value: u32) -> Result<()> {
        [(0xCF8, 1 << 31 | address), (0xCFC, value)].into_iter().try_for_each(|(port, word)| {
            let line = format!(r#""command-line": "o /w {port:#x} {word:#x}""#);
            self.execute("human-monitor-command", &line)
        })
    }
}

/// Reads the PPM file that `screendump` writes.
pub fn parse_screendump(file: &[u8]) -> Option<Picture> {
    let mut fields = file.splitn(5, u8::is_ascii_whitespace);
    let mut number = |skip| str::from_utf8(fields.nth(skip)?).ok()?.parse::<u32>().ok();
    let (width, height) = (number(1)?, number(0)?);
    let (pixels, _) = fields.nth(1)?.as_chunks();
    (pixels.len() == width as usize * height as usize)
        .then(|| Picture::from_fn(width, height, |x, y| pixels[(y * width + x) as usize]))
}

#[test]
fn pixels_that_look_like_white_space_stay_pixels() {
    let picture = parse_screendump(b"P6\n2 1\n255\n\n \tabc").unwrap();
    assert_eq!(picture.pixels(), [*b"\n \t", *b"abc"]);
    assert!(parse_screendump(b"P6\n2 1\n255\nabc").is_none());
}
