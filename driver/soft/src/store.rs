//! Where the colour, depth and stencil buffers are.
//!
//! The pipeline works on system memory in place. It copies each span of video memory out and back,
//! since a read across the bus takes as long as some fifty instructions and must be as wide as it
//! can be.

use core::{ptr, slice};

use virga_core::{Device, Fence, Result};

/// One of the three buffers.
#[derive(Clone, Copy, Debug)]
pub enum Layer {
    Color,
    Depth,
    Stencil,
}

/// The place of one buffer.
#[derive(Clone, Copy)]
pub enum Place {
    /// The address of its first pixel in system memory. A caller's surfaces can overlap.
    Host(*mut u8),
    /// This offset in the device's memory.
    Video(u32),
}

/// The buffers of a batch. An address in video memory is an offset in the form of a pointer.
pub struct Store<'a> {
    origins: [*mut u8; 3],
    in_video: [bool; 3],
    device: Option<&'a mut dyn Device>,
    /// The device's first error. Nothing more is asked of it after that.
    pub outcome: Result<()>,
}

impl<'a> Store<'a> {
    /// The device must have no work queued.
    #[inline(always)]
    pub fn new(places: [Place; 3], device: Option<&'a mut dyn Device>) -> Self {
        let origins = places.map(|place| match place {
            Place::Host(origin) => origin,
            Place::Video(offset) => ptr::without_provenance_mut(offset as usize),
        });
        let in_video = places.map(|place| matches!(place, Place::Video(_)));
        Self { origins, in_video, device, outcome: Ok(()) }
    }

    /// The address of a buffer's first pixel.
    #[inline(always)]
    pub fn origin(&self, layer: Layer) -> *mut u8 {
        self.origins[layer as usize]
    }

    #[inline(always)]
    pub fn is_in_video(&self, layer: Layer) -> bool {
        self.in_video[layer as usize]
    }

    /// Gives the CPU the `length` bytes of a span: `address` itself, or a copy in `copy`, which
    /// needs room for every word that they touch.
    #[inline(always)]
    pub fn view(
        &mut self,
        layer: Layer,
        address: *mut u8,
        length: usize,
        copy: &mut [u8],
    ) -> *mut u8 {
        if self.is_in_video(layer) {
            self.read(address.addr() as u32, length, copy)
        } else {
            address
        }
    }

    /// Reads whole words, since each stray byte would take a bus cycle of its own.
    fn read(&mut self, offset: u32, length: usize, bytes: &mut [u8]) -> *mut u8 {
        let head = offset as usize % 4;
        if let (Some(device), Ok(())) = (&mut self.device, &self.outcome) {
            let words = (head + length).next_multiple_of(4);
            self.outcome = match device.read(offset - head as u32, &mut bytes[..words]) {
                // Usable memory need not start or end on a word.
                Err(virga_core::Error::BadArgument(_)) => {
                    device.read(offset, &mut bytes[head..][..length])
                }
                outcome => outcome,
            };
        }
        bytes[head..].as_mut_ptr()
    }

    /// Makes a change to part of a view count.
    ///
    /// # Safety
    /// `view` must have `length` readable bytes.
    #[inline(always)]
    pub unsafe fn commit(
        &mut self,
        layer: Layer,
        address: *mut u8,
        view: *const u8,
        length: usize,
    ) {
        if self.is_in_video(layer) {
            // SAFETY: the caller vouches for it.
            self.write(address.addr() as u32, unsafe { slice::from_raw_parts(view, length) });
        }
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) {
        if let (Some(device), Ok(())) = (&mut self.device, &self.outcome) {
            self.outcome = device.write(offset, bytes, Fence::NONE);
        }
    }
}
