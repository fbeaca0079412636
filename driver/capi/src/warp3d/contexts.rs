//! Creating contexts, their drawing regions, and their hold on the hardware.

use alloc::vec::Vec;
use core::cell::Cell;

use virga_core::PixelFormat;
use virga_ffi::tags::{self, TagItem};
use virga_ffi::{Owned, Ptr, variadic_tags};
use virga_warp3d::{
    self as api, ContextOptions, DestFormats, DriverType, Error, Query, Result, Target, TexEnv,
};

use super::{
    Bitmap, Context, Library, SUCCESS, Scissor, Session, UNKNOWN_TAG, call, change, created,
    find_session, release, status, with_library, with_session,
};
use crate::bitmaps::{BitMap, Bitmaps, video_address};

const BUSY: u32 = -1i32 as u32;
const LIBRARY_VERSION: u32 = 4;

const CC_BITMAP: u32 = 0x8020_0000;
const CC_YOFFSET: u32 = CC_BITMAP + 1;
const CC_DRIVERTYPE: u32 = CC_BITMAP + 2;
const CC_W3DBM: u32 = CC_BITMAP + 3;
const CC_INDIRECT: u32 = CC_BITMAP + 4;
const CC_GLOBALTEXENV: u32 = CC_BITMAP + 5;
const CC_DOUBLEHEIGHT: u32 = CC_BITMAP + 6;
const CC_FAST: u32 = CC_BITMAP + 7;
const CC_MODEID: u32 = CC_BITMAP + 8;

/// A drawing region as the client names it.
#[derive(Clone, Copy, Default)]
struct Place {
    bitmap: Ptr<BitMap>,
    y_offset: i32,
    is_w3d_bitmap: bool,
}

/// Pixels that the client owns.
struct ClientPixels(Ptr<u8>, usize);

impl AsMut<[u8]> for ClientPixels {
    fn as_mut(&mut self) -> &mut [u8] {
        self.0.slice_mut(self.1).unwrap_or_default()
    }
}

impl Place {
    fn target(self, bitmaps: &Bitmaps) -> Result<Target> {
        if self.is_w3d_bitmap {
            let description = self.bitmap.cast().read().ok_or(Error::IllegalBitmap("it is null"));
            return described_target(description?, bitmaps);
        }
        let y_offset = dimension(self.y_offset)?;
        Ok(Target::Video { buffer: bitmaps.find(self.bitmap)?.clone(), y_offset })
    }
}

fn dimension(value: i32) -> Result<u32> {
    value.try_into().or(Err(Error::IllegalBitmap("a size or an offset is negative")))
}

fn described_target(bitmap: Bitmap, bitmaps: &Bitmaps) -> Result<Target> {
    let one_format = DestFormats::from_bits(bitmap.format).filter(|it| it.bits().is_power_of_two());
    let format = one_format.and_then(|it| it.pixel_formats().next());
    let format = format.ok_or(Error::UnsupportedFormat)?;
    let (width, height) = (dimension(bitmap.width)?, dimension(bitmap.height)?);
    let pitch = dimension(bitmap.pitch)?;
    if let Some((buffer, y_offset)) = bitmaps.at_address(bitmap.pixels) {
        let whole = buffer.surface();
        let shape = (whole.width, whole.height - y_offset, whole.pitch, whole.format);
        if shape == (width, height, pitch, format) {
            return Ok(Target::Video { buffer: buffer.clone(), y_offset });
        }
    }
    let above_last_row = pitch.saturating_mul(height.saturating_sub(1));
    let size = above_last_row.saturating_add(width.saturating_mul(format.bytes()));
    let pixels = ClientPixels(bitmap.pixels, size as usize);
    api::Bitmap::over(pixels, width, height, pitch, format).map(Target::Memory)
}

impl Session {
    fn publish_driver(&mut self, library: &Library) {
        let (api, fields) = (&self.api, &mut *self.fields);
        let kind = if api.driver().is_software() { DriverType::Cpu } else { DriverType::Hardware };
        (fields.driver, fields.driver_type) = (library.drivers.handle(api.driver()), kind.code());
        (fields.chip, fields.driver_version) = (api.driver().chip().code(), LIBRARY_VERSION);
        fields.supported_formats = api.dest_formats().bits();
        fields.global_environment = TexEnv::Modulate.code();
        let sides = [
            Query::MaxTextureWidth,
            Query::MaxTextureHeight,
            Query::MaxPerspectiveTextureWidth,
            Query::MaxPerspectiveTextureHeight,
        ];
        fields.max_texture_sides = sides.map(|side| api.query(side, DestFormats::empty()).code());
    }

    fn publish_place(&mut self, place: Place) {
        let fields = &mut *self.fields;
        (fields.draw_region, fields.is_w3d_bitmap) = (place.bitmap, place.is_w3d_bitmap.into());
        fields.y_offset = if place.is_w3d_bitmap { 0 } else { place.y_offset };
        self.publish_buffers();
    }

    pub(super) fn publish_buffers(&mut self) {
        let (api, fields, surface) = (&self.api, &mut *self.fields, self.api.surface());
        (fields.pitch, fields.width, fields.height) =
            (surface.pitch, surface.width, surface.height);
        fields.format = DestFormats::from(surface.format).bits();
        fields.depth = surface.format.channel_bits().iter().sum();
        fields.chunky = (surface.format == PixelFormat::Indexed8).into();
        fields.has_alpha = surface.format.has_alpha().into();
        fields.has_z_buffer = api.z_buffer().is_some().into();
        fields.has_stencil_buffer = api.has_stencil_buffer().into();
        (fields.video_memory, fields.draw_memory, fields.z_buffer) = match api.target() {
            Target::Video { buffer, .. } => {
                let at = |offset| video_address(buffer, offset);
                (at(0), at(surface.offset), api.z_buffer().map_or(Ptr::NULL, |z| at(z.offset)))
            }
            Target::Memory(bitmap) => {
                let pixels = bitmap.pixels().map_or(0, |it| it.as_ptr().expose_provenance());
                (Ptr::NULL, Ptr::from_argument(pixels), Ptr::NULL)
            }
        };
        self.publish_settings();
    }

    pub(super) fn publish_settings(&mut self) {
        let (api, fields) = (&self.api, &mut *self.fields);
        (fields.state, fields.locked) = (api.state_bits(), api.is_locked().into());
        (fields.fog, fields.front_face) = (api.fog().0, api.front_face().code());
        fields.scissor = api.scissor().unwrap_or(api.surface().bounds()).into();
    }
}

fn read_tags(list: Ptr<TagItem>) -> Result<(Place, ContextOptions)> {
    let (mut place, mut options) = (Place::default(), ContextOptions::default());
    tags::find(list, CC_BITMAP).ok_or(Error::IllegalInput("no bitmap is given"))?;
    for item in tags::items(list) {
        match item.tag {
            CC_BITMAP => place.bitmap = item.pointer(),
            CC_YOFFSET => place.y_offset = item.number() as i32,
            CC_W3DBM => place.is_w3d_bitmap = item.is_set(),
            CC_DRIVERTYPE => options.driver_type = item.number().try_into()?,
            CC_INDIRECT => options.indirect = item.is_set(),
            CC_GLOBALTEXENV => options.global_tex_env = item.is_set(),
            CC_DOUBLEHEIGHT => options.double_height = item.is_set(),
            CC_FAST => options.fast = item.is_set(),
            // The bitmap already says which adapter is meant.
            CC_MODEID => {}
            _ => return Err(UNKNOWN_TAG),
        }
    }
    Ok((place, options))
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_CreateContext(error: Ptr<u32>, list: Ptr<TagItem>) -> Ptr<Context> {
    let outcome = with_library(|library| {
        let (place, options) = read_tags(list)?;
        let api = library.api.create_context(place.target(&library.bitmaps)?, options)?;
        // SAFETY: the structure holds only numbers and pointers.
        let fields = unsafe { Owned::<Context>::zeroed() }.ok_or(Error::NoMemory)?;
        let (handle, guesses) = (fields.ptr(), [const { Cell::new(0) }; _]);
        let mut session = Session { api, fields, textures: Vec::new(), guesses };
        session.publish_driver(library);
        session.publish_place(place);
        library.contexts.try_reserve(1)?;
        library.contexts.push(session);
        Ok(handle)
    });
    created(outcome, error)
}

variadic_tags!(#[unsafe(no_mangle)] W3D_CreateContextTags(1) => W3D_CreateContext);

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DestroyContext(context: Ptr<Context>) {
    status(with_library(|library| {
        release(&mut library.contexts, context, |session| session.fields.ptr().address())
    }));
}

fn set_draw_region(context: Ptr<Context>, mut place: Place, scissor: Ptr<Scissor>) -> u32 {
    status(with_library(|Library { contexts, bitmaps, .. }| {
        let session = find_session(contexts, context)?;
        let target = match session.api.target().clone() {
            _ if !place.bitmap.is_null() => place.target(bitmaps)?,
            Target::Video { buffer, .. } if !place.is_w3d_bitmap => {
                Target::Video { buffer, y_offset: dimension(place.y_offset)? }
            }
            same => {
                place.y_offset = session.fields.y_offset;
                same
            }
        };
        if place.bitmap.is_null() {
            place.bitmap = session.fields.draw_region;
            place.is_w3d_bitmap = session.fields.is_w3d_bitmap != 0;
        }
        session.api.set_draw_region(target, scissor.read().map(Into::into))?;
        session.publish_place(place);
        Ok(())
    }))
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_SetDrawRegion(
    context: Ptr<Context>,
    bitmap: Ptr<BitMap>,
    y_offset: i32,
    scissor: Ptr<Scissor>,
) -> u32 {
    set_draw_region(context, Place { bitmap, y_offset, is_w3d_bitmap: false }, scissor)
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_SetDrawRegionWBM(
    context: Ptr<Context>,
    bitmap: Ptr<Bitmap>,
    scissor: Ptr<Scissor>,
) -> u32 {
    let place = Place { bitmap: bitmap.cast(), y_offset: 0, is_w3d_bitmap: true };
    set_draw_region(context, place, scissor)
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_GetDriverState(context: Ptr<Context>) -> u32 {
    call(context, |session| session.api.driver_state())
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_LockHardware(context: Ptr<Context>) -> u32 {
    change(context, api::Context::lock_hardware)
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_UnLockHardware(context: Ptr<Context>) {
    change(context, |api| {
        api.unlock_hardware();
        Ok(())
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_WaitIdle(context: Ptr<Context>) {
    call(context, |session| session.api.wait_idle());
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_CheckIdle(context: Ptr<Context>) -> u32 {
    match with_session(context, |session| session.api.is_idle()) {
        Ok(true) => SUCCESS,
        Ok(false) => BUSY,
        Err(error) => status(Err(error)),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_Flush(context: Ptr<Context>) -> u32 {
    call(context, |session| session.api.flush())
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_FlushFrame(context: Ptr<Context>) {
    call(context, |session| session.api.flush_frame());
}
