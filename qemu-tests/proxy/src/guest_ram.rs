//! The guest's RAM, mapped through the descriptors that QEMU shares. A model reads it a word at a
//! time, which would be far too slow with a system call for each.

#![expect(unsafe_code, reason = "mapping a file needs it")]

use std::fs::File;
use std::io::{self, ErrorKind};

use memmap2::{Mmap, MmapOptions};
use virga_card::SystemMemory;

/// A stretch of guest addresses.
pub struct Bank {
    address: u64,
    bytes: Mmap,
}

impl Bank {
    /// The `size` bytes at `address`, which lie at `offset` in `file`.
    pub fn map(address: u64, size: u64, file: &File, offset: u64) -> io::Result<Self> {
        if offset.saturating_add(size) > file.metadata()?.len() {
            return Err(io::Error::new(ErrorKind::InvalidData, "guest RAM lies outside its file"));
        }
        // SAFETY: QEMU never shortens the file, and a model reads only while the guest waits for it.
        let bytes = unsafe { MmapOptions::new().offset(offset).len(size as usize).map(file) }?;
        Ok(Self { address, bytes })
    }

    fn get(&self, address: u64, size: usize) -> Option<&[u8]> {
        self.bytes.get(usize::try_from(address.checked_sub(self.address)?).ok()?..)?.get(..size)
    }
}

pub struct GuestRam(pub Vec<Bank>);

impl SystemMemory for GuestRam {
    fn read(&self, address: u64, bytes: &mut [u8]) -> bool {
        let found = self.0.iter().find_map(|bank| bank.get(address, bytes.len()));
        found.map(|found| bytes.copy_from_slice(found)).is_some()
    }
}
