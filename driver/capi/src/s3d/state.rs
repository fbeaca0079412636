//! State values as C passes them.

use virga_core::Adapter;
use virga_ffi::Ptr;
use virga_s3d::{Renderer, Result, State, StateKey, VideoMode};

use super::{Area, NULL, OK, Surface, Word};
use crate::host::host;

/// What S3's library answers for depth testing that is on, and for a finished flip.
const DEPTH_ENABLED: Word = 4;
const IN_RETRACE: Word = 8;

#[inline(always)]
pub fn decode([key, value]: [Word; 2]) -> Result<State> {
    let surface = || Ptr::from_argument::<Surface>(value).read().ok_or(NULL);
    Ok(match StateKey::from_raw(key as u32)? {
        StateKey::DrawSurface => State::DrawSurface(surface()?.in_video()?),
        StateKey::DisplaySurface => State::DisplaySurface(surface()?.in_video()?),
        StateKey::DepthSurface => State::DepthSurface(surface()?.in_video()?),
        StateKey::Texture => State::Texture(surface()?.as_texture()?),
        StateKey::ClippingArea => {
            State::ClippingArea(Ptr::from_argument::<Area>(value).read().ok_or(NULL)?.into())
        }
        key => State::from_raw(key, value as u32)?,
    })
}

/// Sets `state`, and tells the host of a flip or of the end of graphics.
#[inline(always)]
pub fn set(renderer: &mut Renderer, adapter: &Adapter, state: State) -> Result<()> {
    if let State::VideoMode { mode: VideoMode::Text, .. } = state {
        host().inspect(|host| host.leaving_graphics(adapter));
    }
    renderer.set_state(state)?;
    report_flip(adapter, &[state]);
    Ok(())
}

/// Tells the host if setting `states` has shown a frame.
#[inline]
pub fn report_flip(adapter: &Adapter, states: &[State]) {
    if states.iter().any(|state| matches!(state, State::DisplaySurface(_))) {
        host().inspect(|host| host.frame_shown(adapter));
    }
}

/// Stores the answer, and gives the value to return. Three keys answer through both.
pub fn answer(state: State, result: Ptr<Word>) -> Result<Word> {
    let both = |stored: Word, returned| {
        result.write(stored);
        Ok(returned)
    };
    let stored = match state {
        State::Version(version) => return both(version as Word, version as Word),
        State::DisplayAddressUpdated(done) => return both(done.into(), IN_RETRACE * done as Word),
        State::EngineIdle(idle) => return both(idle.into(), idle.into()),
        State::DrawSurface(surface)
        | State::DisplaySurface(surface)
        | State::DepthSurface(surface)
        | State::Texture(surface) => result.cast().write(Surface::from(surface)),
        State::ClippingArea(area) => result.cast().write(Area::from(area)),
        State::DepthEnable(on) => result.write(DEPTH_ENABLED * on as Word),
        other => other.raw().and_then(|number| result.write(number)),
    };
    stored.map(|()| OK).ok_or(NULL)
}
