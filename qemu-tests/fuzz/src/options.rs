//! What must hold of any text from a loader.

use virga_options::{Options, module_string, without_file_name};
use virga_protocol::BAUD_RATES;

/// As a file and as a command line, it leaves usable options, and an error says what is wrong.
pub fn any_text(bytes: &[u8]) {
    let mut options = Options::default();
    if let Err(error) = options.apply_file(bytes) {
        assert!(error.to_string().starts_with("VIRGA.TXT"));
    }
    check_usable(&options);

    let line = String::from_utf8_lossy(bytes);
    for loader in ["qemu", "GRUB 2.06"] {
        let words = without_file_name(&line, loader);
        if let Err(error) = options.apply(words) {
            let error = error.to_string();
            assert!(words.split_whitespace().any(|word| error.contains(&format!("`{word}`"))));
        }
        check_usable(&options);
    }
    assert!(module_string::name(&line).len() <= 3 * line.len());
}

/// They are in range, and mean the same when they are written out and read again.
fn check_usable(options: &Options) {
    let Options { program, frames, dma, fallback, log, protocol, baud, .. } = options;
    assert!(BAUD_RATES.contains(baud) && *frames != Some(0));
    let switch = |on: &bool| if *on { "on" } else { "off" };
    let mut line =
        format!("dma={} fallback={} log={log} baud={baud}", switch(dma), switch(fallback));
    line.extend((!options.combining).then_some(" combining=off"));
    line.extend(program.iter().map(|name| format!(" program={name}")));
    line.extend(frames.map(|count| format!(" frames={count}")));
    line.extend(protocol.then_some(" protocol=1"));
    let mut again = Options::default();
    again.apply(&line).unwrap();
    assert_eq!(again, *options);
}

pub fn texts() -> Vec<Vec<u8>> {
    let file = "\u{FEFF}version=1\r\nREM x\r\nprogram=\"demo\"\r\nframes = 3 ; é\r\nbaud=9600\x1A";
    let line = "/boot/virga dma=off fallback=on log=warn protocol=1";
    let wide = |unit: fn(u16) -> [u8; 2]| file.encode_utf16().flat_map(unit).collect();
    let module = "m0 size=0 name=a%20b.tex";
    vec![file.into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes), line.into(), module.into()]
}
