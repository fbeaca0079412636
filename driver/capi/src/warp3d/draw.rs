//! Drawing primitives that are given as vertices.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::mem::offset_of;

use virga_ffi::Ptr;
use virga_warp3d::{self as api, Error, LineStipple, LineStyle, Result, Style, Vertex};

use super::{
    Context, Fill, Line, Lines, NULL, Point, Run, Session, Stroke, Texture, Triangle, TriangleV,
    Triangles, TrianglesV, call, unreadable,
};

/// A pointer to a vertex that is aligned and not null.
#[repr(transparent)]
struct Checked(Ptr<Vertex>);

impl Borrow<Vertex> for Checked {
    #[inline]
    fn borrow(&self) -> &Vertex {
        // SAFETY: `checked` has checked the pointer, and the client vouches for the rest.
        unsafe { &*self.0.raw() }
    }
}

#[derive(Clone, Copy)]
enum Shape {
    Triangle,
    Fan,
    Strip,
}

impl<V: Copy, S> Run<V, S> {
    fn vertices(&self) -> Result<Cow<'_, [V]>> {
        let count = self.count.try_into().or(Err(Error::IllegalInput("the count is negative")))?;
        self.vertices.elements(count).map_err(unreadable)
    }

    /// The vertices where they lie, as they nearly always can be.
    #[inline(always)]
    fn in_place(&self) -> Option<&[V]> {
        self.vertices.slice(self.count as usize)
    }
}

/// The pointers as references, if each is aligned and not null.
#[inline(always)]
fn checked(pointers: &[Ptr<Vertex>]) -> Option<&[Checked]> {
    let usable = pointers.iter().all(|pointer| pointer.slice(1).is_some());
    // SAFETY: `Checked` is laid out as the pointer is, and each has passed its check.
    usable.then(|| unsafe { &*(core::ptr::from_ref(pointers) as *const [Checked]) })
}

impl Session {
    #[inline(always)]
    fn fill_run(&mut self, shape: Shape, run: Triangles) -> Result<()> {
        match run.in_place().filter(|_| run.style.stipple.is_null()) {
            Some(vertices) => self.join(shape, vertices, run.style.texture, None),
            None => self.fill_any_run(shape, run),
        }
    }

    #[inline(always)]
    fn fill_run_of_pointers(&mut self, shape: Shape, run: TrianglesV) -> Result<()> {
        match run.in_place().and_then(checked).filter(|_| run.style.stipple.is_null()) {
            Some(vertices) => self.join(shape, vertices, run.style.texture, None),
            None => self.fill_any_run_of_pointers(shape, run),
        }
    }

    /// For vertices that are stippled, misaligned or not there at all.
    #[cold]
    fn fill_any_run(&mut self, shape: Shape, run: Triangles) -> Result<()> {
        self.fill_stippled(shape, &run.vertices()?, run.style)
    }

    #[cold]
    fn fill_any_run_of_pointers(&mut self, shape: Shape, run: TrianglesV) -> Result<()> {
        let pointers = run.vertices()?;
        if let Some(vertices) = checked(&pointers) {
            return self.fill_stippled(shape, vertices, run.style);
        }
        let mut copies = Vec::new();
        copies.try_reserve_exact(pointers.len())?;
        for pointer in &*pointers {
            copies.push(pointer.read().ok_or(NULL)?);
        }
        self.fill_stippled(shape, &copies, run.style)
    }

    #[inline(never)]
    fn fill_stippled(
        &mut self,
        shape: Shape,
        vertices: &[impl Borrow<Vertex>],
        fill: Fill,
    ) -> Result<()> {
        // A fan of three vertices is the same triangle.
        let shape = if matches!(shape, Shape::Strip) { Shape::Strip } else { Shape::Fan };
        self.join(shape, vertices, fill.texture, fill.stipple.read().as_ref())
    }

    #[inline(always)]
    fn join(
        &mut self,
        shape: Shape,
        vertices: &[impl Borrow<Vertex>],
        texture: Ptr<Texture>,
        stipple: Option<&[u32; 32]>,
    ) -> Result<()> {
        let style = Style { texture: self.drawn_texture(texture)?, stipple };
        match (shape, vertices.first_chunk()) {
            (Shape::Triangle, Some(corners)) => self.api.draw_triangle(corners, style),
            (Shape::Triangle | Shape::Fan, _) => self.api.draw_tri_fan(vertices, style),
            (Shape::Strip, _) => self.api.draw_tri_strip(vertices, style),
        }
    }

    fn line_style(&self, stroke: Stroke) -> Result<LineStyle> {
        let Stroke { texture, width, stippled, pattern, factor } = stroke;
        let stipple = LineStipple { pattern, factor: factor.max(1) as u32 };
        let texture = self.drawn_texture(texture)?;
        Ok(LineStyle { texture, width, stipple: (stippled != 0).then_some(stipple) })
    }
}

/// Runs `work` on the structure that describes a primitive.
#[inline]
fn draw<T: Copy>(
    context: Ptr<Context>,
    primitive: Ptr<T>,
    work: impl FnOnce(&mut Session, &T) -> Result<()>,
) -> u32 {
    call(context, |session| work(session, &primitive.elements(1).map_err(unreadable)?[0]))
}

fn draw_lines(
    context: Ptr<Context>,
    lines: Ptr<Lines>,
    join: fn(&mut api::Context, &[Vertex], LineStyle) -> Result<()>,
) -> u32 {
    draw(context, lines, |it, run| {
        let style = it.line_style(run.style)?;
        join(&mut it.api, &run.vertices()?, style)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawPoint(context: Ptr<Context>, point: Ptr<Point>) -> u32 {
    draw(context, point, |it, point| {
        let texture = it.drawn_texture(point.texture)?;
        it.api.draw_point(&point.center, point.size, texture)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawLine(context: Ptr<Context>, line: Ptr<Line>) -> u32 {
    draw(context, line, |it, line| {
        let style = it.line_style(line.style)?;
        it.api.draw_line(&line.vertices, style)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawLineStrip(context: Ptr<Context>, lines: Ptr<Lines>) -> u32 {
    draw_lines(context, lines, api::Context::draw_line_strip)
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawLineLoop(context: Ptr<Context>, lines: Ptr<Lines>) -> u32 {
    draw_lines(context, lines, api::Context::draw_line_loop)
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawTriangle(context: Ptr<Context>, triangle: Ptr<Triangle>) -> u32 {
    call(context, |it| {
        let style = triangle.moved(offset_of!(Triangle, style) as isize).cast::<Fill>().read();
        it.fill_run(
            Shape::Triangle,
            Run { count: 3, vertices: triangle.cast(), style: style.ok_or(NULL)? },
        )
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawTriangleV(context: Ptr<Context>, triangle: Ptr<TriangleV>) -> u32 {
    call(context, |it| {
        let style = triangle.moved(offset_of!(TriangleV, style) as isize).cast::<Fill>().read();
        it.fill_run_of_pointers(
            Shape::Triangle,
            Run { count: 3, vertices: triangle.cast(), style: style.ok_or(NULL)? },
        )
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawTriFan(context: Ptr<Context>, triangles: Ptr<Triangles>) -> u32 {
    call(context, |it| it.fill_run(Shape::Fan, triangles.read().ok_or(NULL)?))
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawTriFanV(context: Ptr<Context>, triangles: Ptr<TrianglesV>) -> u32 {
    call(context, |it| it.fill_run_of_pointers(Shape::Fan, triangles.read().ok_or(NULL)?))
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawTriStrip(context: Ptr<Context>, triangles: Ptr<Triangles>) -> u32 {
    call(context, |it| it.fill_run(Shape::Strip, triangles.read().ok_or(NULL)?))
}

#[unsafe(no_mangle)]
pub extern "C" fn W3D_DrawTriStripV(context: Ptr<Context>, triangles: Ptr<TrianglesV>) -> u32 {
    call(context, |it| it.fill_run_of_pointers(Shape::Strip, triangles.read().ok_or(NULL)?))
}
