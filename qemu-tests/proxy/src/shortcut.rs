//! Video memory that the guest reaches without a message for each word.
//!
//! A message and its answer take tens of microseconds, so one large texture takes seconds. With a
//! shortcut the model keeps its video memory in a file, which QEMU lays as plain RAM over the card's
//! own window. The model then sees none of the CPU's accesses there, and cannot judge them.

#![expect(unsafe_code, reason = "mapping a file needs it")]

use std::fs::File;
use std::io;

use memmap2::MmapMut;
use virga_card::Card;

/// So many accesses still come as messages, which lets the model judge the driver's first probes.
const PATIENCE: u32 = 256;

type Lay = Box<dyn FnMut(u64) -> io::Result<()> + Send>;

/// Has QEMU lay the card's memory wherever the guest is seen to use it.
pub struct Shortcut {
    lay: Lay,
    /// Accesses to video memory since it was last laid. They come again if the guest moves the BAR.
    accesses: u32,
}

impl Shortcut {
    /// Moves the card's video memory into `file`. `lay` must have QEMU map that file at a bus
    /// address, above all else. The guest waits in an access to the card while it is called.
    pub fn new(
        card: &mut dyn Card,
        file: &File,
        lay: impl FnMut(u64) -> io::Result<()> + Send + 'static,
    ) -> io::Result<Self> {
        file.set_len(card.vram().len() as u64)?;
        // SAFETY: QEMU never shortens the file, and the model works only while the guest waits for
        // it. A picture that is taken meanwhile reads plain bytes, and can at worst be torn.
        card.move_vram(unsafe { MmapMut::map_mut(file) }?);
        Ok(Self { lay: Box::new(lay), accesses: 0 })
    }

    /// Learns of an access to video memory through the window at `base`.
    pub(crate) fn note(&mut self, base: u64) -> io::Result<()> {
        self.accesses = (self.accesses + 1) % PATIENCE;
        if self.accesses == 0 { (self.lay)(base) } else { Ok(()) }
    }
}
