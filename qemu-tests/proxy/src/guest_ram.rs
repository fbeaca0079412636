//! The guest's RAM, mapped through the descriptors that QEMU shares. A model reads it a word at a
//! time, which would be far too slow with a system call for each.

#![expect(unsafe_code, reason = "mapping a file needs it")]

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ptr;

use rustix::mm::{MapFlags, ProtFlags, mmap, munmap};
use virga_card::SystemMemory;

/// A stretch of guest addresses.
pub struct Bank {
    address: u64,
    /// The file is mapped from its start, so that `offset` need not be that of a page.
    mapping: *mut u8,
    offset: usize,
    size: usize,
}

// SAFETY: the mapping belongs to no thread, and is only read.
unsafe impl Send for Bank {}
// SAFETY: as above.
unsafe impl Sync for Bank {}

impl Bank {
    /// The `size` bytes at `address`, which lie at `offset` in `file`.
    pub fn map(address: u64, size: u64, file: &File, offset: u64) -> io::Result<Self> {
        let length = file.metadata()?.len();
        let end = offset.checked_add(size).filter(|&end| end <= length);
        let end = end.and_then(|end| usize::try_from(end).ok());
        let outside = || io::Error::new(ErrorKind::InvalidData, "guest RAM lies outside its file");
        let end = end.ok_or_else(outside)?;
        // SAFETY: the system chooses the place, so nothing of ours is replaced.
        let mapping =
            unsafe { mmap(ptr::null_mut(), end, ProtFlags::READ, MapFlags::SHARED, file, 0) }?;
        Ok(Self { address, mapping: mapping.cast(), offset: offset as usize, size: size as usize })
    }

    fn read(&self, address: u64, bytes: &mut [u8]) -> Option<()> {
        let start = usize::try_from(address.checked_sub(self.address)?).ok()?;
        start.checked_add(bytes.len()).filter(|&end| end <= self.size)?;
        for (byte, at) in bytes.iter_mut().zip(self.offset + start..) {
            // SAFETY: it is inside the mapping, and QEMU never shortens the file. The read is
            // volatile since another process writes there.
            *byte = unsafe { self.mapping.add(at).read_volatile() };
        }
        Some(())
    }
}

impl Drop for Bank {
    fn drop(&mut self) {
        // SAFETY: it is the whole mapping, and no reference to it was given out.
        let _ = unsafe { munmap(self.mapping.cast(), self.offset + self.size) };
    }
}

pub struct GuestRam(pub Vec<Bank>);

impl SystemMemory for GuestRam {
    fn read(&self, address: u64, bytes: &mut [u8]) -> bool {
        self.0.iter().any(|bank| bank.read(address, bytes).is_some())
    }
}
