//! The library's objects, and the way from a handle to each.

use alloc::vec::Vec;
use core::cell::Cell;

use virga_ffi::{Global, Owned, Ptr, Unreadable};
use virga_warp3d::{self as api, Error, Result, Warp3d};

use super::drivers::Drivers;
use super::{Context, ScreenMode, Texture};
use crate::bitmaps::Bitmaps;
use crate::host::host;
use crate::last_error::{self, Failure};

pub const SUCCESS: u32 = 0;
pub const NULL: Error = Error::IllegalInput("a pointer is null");
pub const UNKNOWN_TAG: Error = Error::IllegalInput("a tag is unknown");
const STALE: Error = Error::IllegalInput("the handle is null, freed or foreign");

// SAFETY: the caller of `install` keeps the ABI to one thread at a time.
static LIBRARY: Global<Option<Library>> = unsafe { Global::new(None) };

pub struct Library {
    pub api: Warp3d,
    pub drivers: Drivers,
    pub bitmaps: Bitmaps,
    pub contexts: Vec<Session>,
    pub mode_lists: Vec<Vec<ScreenMode>>,
}

/// A context, with the structures that its client sees.
pub struct Session {
    pub api: api::Context,
    pub fields: Owned<Context>,
    /// In order of address.
    pub textures: Vec<(Owned<Texture>, api::Texture)>,
    /// Where in `textures` a handle was last found, by a hash of its address.
    pub guesses: [Cell<u16>; GUESSES],
}

const GUESSES: usize = 512;

impl Library {
    #[cold]
    fn open(slot: &mut Option<Self>) -> Result<&mut Self> {
        let host = host().ok_or(Error::NoDriver)?;
        let api = Warp3d::new(host.adapters().iter().cloned())?.with_fallback(host.fallback());
        let (drivers, (bitmaps, contexts, mode_lists)) = (Drivers::new(&api)?, Default::default());
        Ok(slot.insert(Self { api, drivers, bitmaps, contexts, mode_lists }))
    }
}

#[inline]
pub fn find_session(contexts: &mut [Session], handle: Ptr<Context>) -> Result<&mut Session> {
    contexts.iter_mut().find(|session| session.fields.ptr() == handle).ok_or(STALE)
}

impl Session {
    /// Where a texture is in `textures`, or else where it would go.
    #[inline]
    pub fn search(&self, handle: Ptr<Texture>) -> core::result::Result<usize, usize> {
        self.textures.binary_search_by_key(&handle.address(), |(fields, _)| fields.ptr().address())
    }

    #[inline]
    pub fn position(&self, handle: Ptr<Texture>) -> Result<usize> {
        self.search(handle).or(Err(STALE))
    }

    #[inline(always)]
    pub fn texture(&self, handle: Ptr<Texture>) -> Result<api::Texture> {
        // Multiplying by 2^32 over the golden ratio spreads evenly spaced addresses.
        let hash = (handle.address() as u32).wrapping_mul(0x9E37_79B9) >> (32 - GUESSES.ilog2());
        let guess = &self.guesses[hash as usize];
        match self.textures.get(usize::from(guess.get())) {
            Some((fields, texture)) if fields.ptr() == handle => Ok(*texture),
            _ => self.look_up(handle, guess).ok_or(STALE),
        }
    }

    #[cold]
    fn look_up(&self, handle: Ptr<Texture>, guess: &Cell<u16>) -> Option<api::Texture> {
        let position = self.search(handle).ok()?;
        guess.set(position as u16);
        Some(self.textures[position].1)
    }

    /// A primitive's texture. Clients leave the field unset while texture mapping is off.
    #[inline(always)]
    pub fn drawn_texture(&self, handle: Ptr<Texture>) -> Result<Option<api::Texture>> {
        if handle.is_null() || !self.api.state(api::State::TextureMapping) {
            return Ok(None);
        }
        self.texture(handle).map(Some)
    }
}

pub fn close() {
    LIBRARY.get().map(|mut library| library.take());
}

#[inline]
pub fn with_library<T>(work: impl FnOnce(&mut Library) -> Result<T>) -> Result<T> {
    attempt(|| {
        let mut slot = LIBRARY.get().ok_or(Error::NotVisible)?;
        work(match &mut *slot {
            Some(library) => library,
            empty => Library::open(empty)?,
        })
    })
}

#[inline]
pub fn with_session<T>(
    handle: Ptr<Context>,
    work: impl FnOnce(&mut Session) -> Result<T>,
) -> Result<T> {
    with_library(|library| work(find_session(&mut library.contexts, handle)?))
}

/// Runs the body of a function that returns a result code.
#[inline(always)]
pub fn call(handle: Ptr<Context>, work: impl FnOnce(&mut Session) -> Result<()>) -> u32 {
    if let Some(mut slot) = LIBRARY.get()
        && let Some(library) = &mut *slot
        && let Ok(session) = find_session(&mut library.contexts, handle)
    {
        return work(session).map_or_else(fail, |()| SUCCESS);
    }
    refuse(handle)
}

#[cold]
fn fail(error: Error) -> u32 {
    status(attempt(|| Err(error)))
}

/// The result code for a handle that leads to no session.
#[cold]
fn refuse(handle: Ptr<Context>) -> u32 {
    status(with_session(handle, |_| Err(STALE)))
}

/// Like `call`, for a function that may change what the context's fields report.
pub fn change(handle: Ptr<Context>, work: impl FnOnce(&mut api::Context) -> Result<()>) -> u32 {
    call(handle, |session| work(&mut session.api).map(|()| session.publish_settings()))
}

#[inline]
pub fn status(outcome: Result<()>) -> u32 {
    outcome.map_or_else(|error| error.code() as u32, |()| SUCCESS)
}

/// Runs `work`, and keeps its failure for `virga_last_error`.
#[inline]
pub fn attempt<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().inspect_err(|&error| last_error::keep(Failure::Warp3d(error)))
}

pub fn unreadable(why: Unreadable) -> Error {
    match why {
        Unreadable::Null => NULL,
        Unreadable::NoMemory => Error::NoMemory,
    }
}

/// Returns a new object or null, and stores the result code if the caller wants it.
pub fn created<T>(outcome: Result<Ptr<T>>, error: Ptr<u32>) -> Ptr<T> {
    error.write(status(outcome.map(drop)));
    outcome.unwrap_or_default()
}

/// Frees the object that `handle` names. As with `free`, null is no error.
pub fn release<T, H>(
    objects: &mut Vec<T>,
    handle: Ptr<H>,
    address_of: impl Fn(&T) -> usize,
) -> Result<()> {
    match objects.iter().position(|object| address_of(object) == handle.address()) {
        Some(position) => drop(objects.remove(position)),
        None if handle.is_null() => {}
        None => return Err(STALE),
    }
    Ok(())
}
