//! The S3D Toolkit's free functions. The Rust methods that they call describe them.

mod methods;
mod state;
mod structures;

use alloc::vec::Vec;

pub use structures::*;
use virga_core::{Adapter, heap};
use virga_ffi::{Global, Owned, Ptr};
use virga_s3d::{
    Error, ErrorCode, Library, LibraryFlags, LibraryInit, Renderer, RendererFlags, RendererInit,
    Result, State,
};

use crate::host::host;
use crate::last_error::{self, Failure};

const OK: Word = 1;
const ERR: Word = 0;
const NULL: Error = Error::new(ErrorCode::NullPointer, "a pointer is null");
const CLOSED: Error = Error::new(ErrorCode::NoKernel, "the library is not initialised");
const STALE: Error = Error::new(ErrorCode::NullPointer, "the renderer is null or destroyed");

// SAFETY: the caller of `install` keeps the ABI to one thread at a time.
static TOOLKIT: Global<Option<Toolkit>> = unsafe { Global::new(None) };

struct Toolkit {
    library: Library,
    renderers: Vec<(Owned<FunctionList>, Renderer)>,
    common: Common,
}

/// What every renderer's methods use.
struct Common {
    adapter: Adapter,
    /// Room for the states of `S3DTK_TriangleSetEx`.
    states: Vec<State>,
}

impl Toolkit {
    fn open(flags: LibraryFlags) -> Result<Self> {
        let no_card = Error::new(ErrorCode::CapabilityNotSupported, "there is no adapter");
        let adapter = host().ok_or(CLOSED)?.adapters().first().cloned().ok_or(no_card)?;
        let mut init = LibraryInit::default();
        init.flags = flags;
        let library = Library::init(&adapter, init)?;
        Ok(Self { library, renderers: Vec::new(), common: Common { adapter, states: Vec::new() } })
    }

    #[inline]
    fn position(&self, list: Ptr<FunctionList>) -> Result<usize> {
        self.renderers.iter().position(|(known, _)| known.ptr() == list).ok_or(STALE)
    }
}

pub(crate) fn close() {
    S3DTK_ExitLib();
}

#[inline]
fn with_toolkit<T>(work: impl FnOnce(&mut Toolkit) -> Result<T>) -> Result<T> {
    with_slot(|slot| work(slot.as_mut().ok_or(CLOSED)?))
}

/// Runs `work`, and keeps its failure for `virga_last_error`.
#[inline]
fn with_slot<T>(work: impl FnOnce(&mut Option<Toolkit>) -> Result<T>) -> Result<T> {
    let outcome = TOOLKIT.get().ok_or(CLOSED).and_then(|mut slot| work(&mut slot));
    outcome.inspect_err(|&error| last_error::keep(Failure::S3d(error)))
}

fn status(outcome: Result<()>) -> Word {
    outcome.map_or(ERR, |()| OK)
}

#[unsafe(no_mangle)]
pub extern "C" fn S3DTK_InitLib(init: Ptr<Init>) -> Word {
    // `S3DTK_InitLib(S3DTK_INITDMA)` is written as if it took the flags themselves.
    const FIRST_ADDRESS: usize = 0x100;
    let flags = match init.address() {
        flags @ ..FIRST_ADDRESS => flags,
        _ => init.read().map_or(0, |init| init.flags),
    };
    let opened = with_slot(|slot| {
        if slot.is_none() {
            *slot = Some(Toolkit::open(LibraryFlags::from_bits_truncate(flags as u32))?);
        }
        Ok(())
    });
    opened.map_or_else(|error| error.code().raw() as Word, |()| OK)
}

#[unsafe(no_mangle)]
pub extern "C" fn S3DTK_ExitLib() -> Word {
    status(with_slot(|slot| slot.take().ok_or(CLOSED)?.library.exit()))
}

#[unsafe(no_mangle)]
pub extern "C" fn S3DTK_CreateRenderer(init: Ptr<Init>, result: Ptr<Ptr<FunctionList>>) -> Word {
    result.write(Ptr::NULL);
    status(with_toolkit(|toolkit| {
        result.non_null().ok_or(NULL)?;
        let flags = init.read().map(|init| RendererFlags::from_bits_truncate(init.flags as _));
        let init = flags.map(RendererInit::new).unwrap_or_default();
        let renderer = toolkit.library.create_renderer(init)?;
        let list = Owned::new(methods::LIST).ok_or(virga_core::Error::OutOfMemory)?;
        let handle = list.ptr();
        heap::push(&mut toolkit.renderers, (list, renderer))?;
        result.write(handle).ok_or(NULL)
    }))
}

#[unsafe(no_mangle)]
pub extern "C" fn S3DTK_DestroyRenderer(list: Ptr<Ptr<FunctionList>>) -> Word {
    status(with_toolkit(|toolkit| {
        let position = toolkit.position(list.read().ok_or(NULL)?)?;
        list.write(Ptr::NULL);
        toolkit.renderers.swap_remove(position).1.destroy()
    }))
}

fn address(outcome: Result<usize>) -> Word {
    outcome.unwrap_or(ErrorCode::CannotConvert.raw() as Word)
}

#[unsafe(no_mangle)]
pub extern "C" fn S3DTK_PhysicalToLinear(physical: Word, size: Word) -> Word {
    address(with_toolkit(|toolkit| toolkit.library.physical_to_linear(physical, size)))
}

#[unsafe(no_mangle)]
pub extern "C" fn S3DTK_LinearToPhysical(linear: Word) -> Word {
    address(with_toolkit(|toolkit| toolkit.library.linear_to_physical(linear)))
}

fn claim(change: fn(&Library)) -> Word {
    status(with_toolkit(|toolkit| {
        change(&toolkit.library);
        Ok(())
    }))
}

#[unsafe(no_mangle)]
pub extern "C" fn S3DTK_EnterCritical() -> Word {
    claim(Library::enter_critical)
}

#[unsafe(no_mangle)]
pub extern "C" fn S3DTK_ReleaseCritical() -> Word {
    claim(Library::release_critical)
}
