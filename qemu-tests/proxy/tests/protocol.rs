//! Plays QEMU's part over a socket pair.

use std::fs::File;
use std::io::{self, IoSlice, Read, Write};
use std::mem::MaybeUninit;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;
use std::thread::{self, JoinHandle};

use rustix::fs::{MemfdFlags, memfd_create};
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};
use virga_card::{Setup, share};
use virga_virge_model::{Chip, Virge};

const MMIO: u64 = 0xE100_0000;

fn start() -> (UnixStream, JoinHandle<io::Result<()>>) {
    let (ours, theirs) = UnixStream::pair().unwrap();
    let card = share(Box::new(Virge::new(Chip::Dx, &Setup::default()).unwrap()));
    (ours, thread::spawn(move || virga_proxy::serve(theirs, &card, None)))
}

fn message(command: u64, payload: &[u64]) -> Vec<u8> {
    let header = [command, 8 * payload.len() as u64];
    header.iter().chain(payload).flat_map(|word| word.to_le_bytes()).collect()
}

fn ask(mut socket: &UnixStream, command: u64, payload: &[u64]) -> u64 {
    socket.write_all(&message(command, payload)).unwrap();
    let mut reply = [0; 24];
    socket.read_exact(&mut reply).unwrap();
    assert_eq!(reply[..16], message(1, &[0])[..16]);
    u64::from_le_bytes(reply[16..].try_into().unwrap())
}

fn send_with_file(socket: &UnixStream, bytes: &[u8], file: &File) {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
    let (mut control, descriptors) = (SendAncillaryBuffer::new(&mut space), [file.as_fd()]);
    control.push(SendAncillaryMessage::ScmRights(&descriptors));
    sendmsg(socket, &[IoSlice::new(bytes)], &mut control, SendFlags::empty()).unwrap();
}

#[test]
fn the_card_is_configured_and_fetches_from_guest_ram() {
    let (socket, server) = start();
    let [ram, interrupt] = ["ram", "interrupt"]
        .map(|name| File::from(memfd_create(name, MemfdFlags::CLOEXEC).unwrap()));
    // Guest address 100000 is at 2000 in the file, and holds a packet that sets A4F4 to 77.
    ram.write_all_at(&[1, 0, 0x3D, 0x29, 0x77, 0, 0, 0], 0x2000).unwrap();
    ram.set_len(0x3000).unwrap();
    let mut map = [0; 24];
    (map[0], map[8], map[16]) = (0x10_0000, 0x1000, 0x2000);
    send_with_file(&socket, &message(6, &[]), &interrupt);
    send_with_file(&socket, &message(0, &map), &ram);

    ask(&socket, 7, &[]);
    assert_eq!(ask(&socket, 3, &[0, 4]), 0x8A01_5333);
    ask(&socket, 2, &[0xE000_0000 << 32 | 0x10, 4]);
    ask(&socket, 2, &[6 << 32 | 0x04, 2]);
    ask(&socket, 4, &[MMIO + 0x859C, 1, 4]);
    ask(&socket, 4, &[MMIO + 0x8590, 0x1_0008 << 32 | 0x10_0000, 8]);
    assert!((0..9).any(|_| ask(&socket, 5, &[MMIO + 0x8598, 0, 4]) == 8));
    assert_eq!(ask(&socket, 5, &[MMIO + 0xA4F0, 0, 8]), 0x77 << 32);
    drop(socket);
    server.join().unwrap().unwrap();
}

#[test]
fn a_bad_message_is_an_error_that_says_why() {
    let cases = [
        (message(9, &[]), "unknown command 9"),
        (message(5, &[0]), "a payload is too short"),
        (message(5, &[0, 0, 3]), "an access of 3 bytes"),
        (message(0, &[0; 25]), "a payload of 200 bytes"),
    ];
    for (bytes, cause) in cases {
        let (mut socket, server) = start();
        socket.write_all(&bytes).unwrap();
        assert!(server.join().unwrap().unwrap_err().to_string().ends_with(cause));
    }
}
