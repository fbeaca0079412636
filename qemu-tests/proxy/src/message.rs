//! The wire format of QEMU's multi-process protocol.

use std::io::{self, ErrorKind, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, recvmsg};

use crate::guest_ram::{Bank, GuestRam};

const SYNC_MEMORY: u64 = 0;
const REPLY: u64 = 1;
const WRITE_CONFIG: u64 = 2;
const READ_CONFIG: u64 = 3;
const WRITE_BAR: u64 = 4;
const READ_BAR: u64 = 5;
const SET_INTERRUPTS: u64 = 6;
const RESET: u64 = 7;

/// A command in 4 bytes, 4 of padding, and the payload's size in 8.
const HEADER: usize = 16;
const MAX_BANKS: usize = 8;
const MAX_PAYLOAD: usize = 3 * 8 * MAX_BANKS;

pub enum Request {
    GuestRam(GuestRam),
    WriteConfig { offset: u8, size: usize, value: u32 },
    ReadConfig { offset: u8, size: usize },
    Write { address: u64, size: usize, value: u64 },
    Read { address: u64, size: usize },
    Interrupts,
    Reset,
}

pub fn reply(value: u64) -> Vec<u8> {
    [REPLY, size_of::<u64>() as u64, value].map(u64::to_le_bytes).concat()
}

/// Reads requests, in one system call each where it can: the guest waits for every one.
pub struct Receiver<'a> {
    socket: &'a UnixStream,
    pending: Vec<u8>,
    /// Descriptors not yet claimed, grouped by the message that carried them.
    descriptors: Vec<Vec<OwnedFd>>,
}

impl<'a> Receiver<'a> {
    pub fn new(socket: &'a UnixStream) -> Self {
        Self { socket, pending: Vec::new(), descriptors: Vec::new() }
    }

    pub fn next(&mut self) -> io::Result<Request> {
        self.fill(HEADER)?;
        let (command, size) = (field(&self.pending, 0, 4)?, field(&self.pending, 8, 8)?);
        if size > MAX_PAYLOAD as u64 {
            return Err(malformed(format!("command {command} has a payload of {size} bytes")));
        }
        let end = HEADER + size as usize;
        self.fill(end)?;
        // An empty memory map comes with no descriptors, and must not take a later message's.
        let payload = &self.pending[HEADER..end];
        let carries = command == SET_INTERRUPTS
            || command == SYNC_MEMORY && payload.iter().any(|&byte| byte != 0);
        let descriptors = match carries && !self.descriptors.is_empty() {
            true => self.descriptors.remove(0),
            false => Vec::new(),
        };
        let request = parse(command, payload, descriptors);
        self.pending.drain(..end);
        request
    }

    fn fill(&mut self, wanted: usize) -> io::Result<()> {
        while self.pending.len() < wanted {
            let mut bytes = [0; HEADER + MAX_PAYLOAD];
            let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MAX_BANKS))];
            let mut control = RecvAncillaryBuffer::new(&mut space);
            let received = rustix::io::retry_on_intr(|| {
                let buffers = &mut [IoSliceMut::new(&mut bytes)];
                recvmsg(self.socket, buffers, &mut control, RecvFlags::CMSG_CLOEXEC)
            })?;
            if received.bytes == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            self.pending.extend(&bytes[..received.bytes]);
            for message in control.drain() {
                if let RecvAncillaryMessage::ScmRights(descriptors) = message {
                    self.descriptors.push(descriptors.collect());
                }
            }
        }
        Ok(())
    }
}

fn parse(command: u64, payload: &[u8], descriptors: Vec<OwnedFd>) -> io::Result<Request> {
    let get = |at, size| field(payload, at, size);
    let access_size = |at, largest| match get(at, 4)? {
        size if size.is_power_of_two() && size <= largest => Ok(size as usize),
        size => Err(malformed(format!("an access of {size} bytes"))),
    };
    let config_offset = || u8::try_from(get(0, 4)?).map_err(|_| malformed("extended config space"));
    Ok(match command {
        SYNC_MEMORY => Request::GuestRam(parse_banks(payload, descriptors)?),
        WRITE_CONFIG => Request::WriteConfig {
            offset: config_offset()?,
            size: access_size(8, 4)?,
            value: get(4, 4)? as u32,
        },
        READ_CONFIG => Request::ReadConfig { offset: config_offset()?, size: access_size(8, 4)? },
        WRITE_BAR => {
            Request::Write { address: get(0, 8)?, size: access_size(16, 8)?, value: get(8, 8)? }
        }
        READ_BAR => Request::Read { address: get(0, 8)?, size: access_size(16, 8)? },
        SET_INTERRUPTS => Request::Interrupts,
        RESET => Request::Reset,
        _ => return Err(malformed(format!("unknown command {command}"))),
    })
}

/// The payload is three arrays: addresses, sizes and file offsets.
fn parse_banks(payload: &[u8], descriptors: Vec<OwnedFd>) -> io::Result<GuestRam> {
    let banks = descriptors.into_iter().enumerate().map(|(index, descriptor)| {
        let column = |array| field(payload, 8 * (array * MAX_BANKS + index), 8);
        Bank::map(column(0)?, column(1)?, &descriptor.into(), column(2)?)
    });
    banks.collect::<io::Result<_>>().map(GuestRam)
}

fn field(bytes: &[u8], at: usize, size: usize) -> io::Result<u64> {
    let bytes = bytes.get(at..at + size).ok_or_else(|| malformed("a payload is too short"))?;
    Ok(bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}

fn malformed(cause: impl std::fmt::Display) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("bad message from QEMU's PCI proxy: {cause}"))
}
