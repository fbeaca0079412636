//! The nine methods of a renderer.

use virga_core::heap;
use virga_ffi::Ptr;
use virga_s3d::{
    Error, ErrorCode, LitVertex, Primitive, Renderer, RenderingType, Result, State, StateKey,
    TexVertex, Vertex,
};

use super::{
    Area, Common, ERR, FunctionList, NULL, OK, STALE, Surface, TOOLKIT, This, Toolkit, Vertices,
    Word, state, status, with_toolkit,
};
use crate::last_error::{self, Failure};

pub const LIST: FunctionList = FunctionList {
    set_state,
    get_state,
    triangle_set,
    triangle_set_ex,
    bit_blt,
    bit_blt_transparent,
    rect_fill,
    get_last_error,
    stretch_display_surface,
};

/// Runs a method's body, and keeps its failure for `S3DTK_GetLastError`.
#[inline(always)]
fn answer(this: This, work: impl FnOnce(&mut Renderer, &mut Common) -> Result<Word>) -> Word {
    if let Some(mut slot) = TOOLKIT.get()
        && let Some(Toolkit { renderers, common, .. }) = &mut *slot
        && let Some((_, renderer)) = renderers.iter_mut().find(|(list, _)| list.ptr() == this)
    {
        return work(renderer, common).unwrap_or_else(|error| fail(renderer, error));
    }
    refuse()
}

#[cold]
fn fail(renderer: &mut Renderer, error: Error) -> Word {
    renderer.set_last_error(error);
    last_error::keep(Failure::S3d(error));
    ERR
}

/// The result for a handle that leads to no renderer.
#[cold]
fn refuse() -> Word {
    status(with_toolkit(|_| Err(STALE)))
}

#[inline(always)]
fn call(this: This, work: impl FnOnce(&mut Renderer) -> Result<()>) -> Word {
    answer(this, |renderer, _| work(renderer).map(|()| OK))
}

fn read<T: Copy>(pointer: Ptr<T>) -> Result<T> {
    pointer.read().ok_or(NULL)
}

extern "C" fn set_state(this: This, key: Word, value: Word) -> Word {
    answer(this, |renderer, common| {
        state::set(renderer, &common.adapter, state::decode([key, value])?).map(|()| OK)
    })
}

extern "C" fn get_state(this: This, key: Word, result: Ptr<Word>) -> Word {
    answer(this, |renderer, _| {
        state::answer(renderer.get_state(StateKey::from_raw(key as u32)?)?, result)
    })
}

/// An element of the client's array of pointers, which may be misaligned.
#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Pointer<V>(Ptr<V>);

impl<V: Vertex + Copy> Vertex for Pointer<V> {
    const TEXTURED: bool = V::TEXTURED;

    #[inline(always)]
    fn get(&self) -> TexVertex {
        // SAFETY: `draw_as` has found that it is not null, and the client vouches for the rest.
        unsafe { { self.0 }.raw().read_unaligned() }.get()
    }
}

struct Batch {
    vertices: Vertices,
    count: Word,
    primitive: Word,
}

impl Batch {
    #[inline(always)]
    fn draw(&self, renderer: &mut Renderer, states: &[State]) -> Result<()> {
        let primitive = Primitive::from_raw(self.primitive as u32)?;
        let chosen = states.iter().rev().find_map(|state| match state {
            State::RenderingType(chosen) => Some(*chosen),
            _ => None,
        });
        let plain = chosen.unwrap_or(renderer.rendering_type()) == RenderingType::Gouraud;
        if plain || !primitive.is_triangles() {
            self.draw_as::<LitVertex>(renderer, primitive, states)
        } else {
            self.draw_as::<TexVertex>(renderer, primitive, states)
        }
    }

    #[inline(always)]
    fn draw_as<V: Vertex + Copy>(
        &self,
        renderer: &mut Renderer,
        primitive: Primitive,
        states: &[State],
    ) -> Result<()> {
        let pointers = self.vertices.cast::<Pointer<V>>().slice(self.count).ok_or(NULL)?;
        if pointers.iter().any(|pointer| { pointer.0 }.is_null()) {
            return Err(NULL);
        }
        match states {
            [] => renderer.triangle_set(pointers, primitive),
            _ => renderer.triangle_set_ex(pointers, primitive, states),
        }
    }
}

extern "C" fn triangle_set(this: This, vertices: Vertices, count: Word, primitive: Word) -> Word {
    call(this, |renderer| Batch { vertices, count, primitive }.draw(renderer, &[]))
}

extern "C" fn triangle_set_ex(
    this: This,
    vertices: Vertices,
    count: Word,
    primitive: Word,
    pairs: Ptr<[Word; 2]>,
    pair_count: Word,
) -> Word {
    answer(this, |renderer, Common { adapter, states }| {
        states.clear();
        for index in 0..pair_count {
            heap::push(states, state::decode(read(pairs.at(index))?)?)?;
        }
        let drawn = Batch { vertices, count, primitive }.draw(renderer, states);
        // Bad vertices do not undo the states.
        if drawn.err().is_none_or(|error| error == virga_core::Error::BadVertex.into()) {
            state::report_flip(adapter, states);
        }
        drawn.map(|()| OK)
    })
}

extern "C" fn bit_blt(
    this: This,
    target: Ptr<Surface>,
    area: Ptr<Area>,
    source: Ptr<Surface>,
    source_area: Ptr<Area>,
) -> Word {
    call(this, |renderer| {
        let (target, source) = (read(target)?.in_video()?, read(source)?.as_source()?);
        renderer.bit_blt(&target, read(area)?.into(), source, read(source_area)?.into())
    })
}

extern "C" fn bit_blt_transparent(
    this: This,
    target: Ptr<Surface>,
    area: Ptr<Area>,
    source: Ptr<Surface>,
    source_area: Ptr<Area>,
    key: Word,
) -> Word {
    call(this, |renderer| {
        let (target, source) = (read(target)?.in_video()?, read(source)?.as_source()?);
        let (area, source_area) = (read(area)?.into(), read(source_area)?.into());
        renderer.bit_blt_transparent(&target, area, source, source_area, key as u32)
    })
}

extern "C" fn rect_fill(this: This, target: Ptr<Surface>, area: Ptr<Area>, value: Word) -> Word {
    call(this, |it| it.rect_fill(&read(target)?.in_video()?, read(area)?.into(), value as u32))
}

extern "C" fn get_last_error(this: This) -> i32 {
    match with_toolkit(|toolkit| Ok(toolkit.renderers[toolkit.position(this)?].1.last_error())) {
        Ok(last) => last.map_or(OK as i32, |error| error.code().raw()),
        Err(_) => ErrorCode::NullPointer.raw(),
    }
}

extern "C" fn stretch_display_surface(
    this: This,
    source_width: Word,
    source_height: Word,
    width: Word,
    height: Word,
) -> Word {
    let source = (source_width as u32, source_height as u32);
    call(this, |renderer| renderer.stretch_display_surface(source, (width as u32, height as u32)))
}
