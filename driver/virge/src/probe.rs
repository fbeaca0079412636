//! Small off-screen drawings, read back at start-up, that show how this very chip behaves.
//!
//! Each goes through the ordinary drawing code with one guess in place, so a guess that passes here
//! is one that the rest of the driver can rely on.

use core::ops::Range;

use virga_core::{
    Color, Combine, Compare, DepthTest, Device, Error, Fence, Filter, Line, PixelFormat, Point,
    Rect, RenderState, Result, Surface, TextureImage, Texturing, Topology, Vertex,
};
use virga_hal::Platform;

use crate::behaviour::{LineStart, Perspective};
use crate::chip::Chip;
use crate::engine::Transport;
use crate::{OpenError, Virge, triangles, vram};

const WIDTH: u32 = 16;
const HEIGHT: u32 = 4;
const TARGET: Surface = Surface::packed(vram::FIRST_USABLE, WIDTH, HEIGHT, PixelFormat::Rgb555);
const DEPTH: Surface =
    Surface::packed(TARGET.offset + TARGET.size(), WIDTH, HEIGHT, PixelFormat::Depth16);
/// Level 0 has a column each of black, white, red and blue. The smaller levels are white.
const TEXTURE: TextureImage = TextureImage {
    offset: DEPTH.offset + DEPTH.size(),
    width_log2: 2,
    height_log2: 2,
    levels: 3,
    format: PixelFormat::Argb1555,
};
const WHITE: u16 = 0x7FFF;
const COLUMNS: [u16; 4] = [0, WHITE, 0x7C00, 0x001F];

type Row = [u16; WIDTH as usize];

impl<P: Platform> Virge<P> {
    pub(crate) fn probe(&mut self, chip: &Chip) -> core::result::Result<(), OpenError> {
        for pixel in [0x5A5A, 0x2525] {
            self.fill(&TARGET, TARGET.bounds(), pixel.into())?;
            if self.read_row(&TARGET, 0)? != [pixel; WIDTH as usize] {
                return Err(OpenError::EngineDead);
            }
        }
        self.probe_lines()?;
        self.behaviour.draws_triangles = self.draws_white()?;
        if self.behaviour.draws_triangles {
            self.probe_depth()?;
            self.behaviour.clips_columns = self.clips(-40.0, 56.0)? && self.clips(56.0, -40.0)?;
            self.probe_textures(chip)?;
            self.probe_dma()?;
        }
        self.info.capabilities = triangles::capabilities(&self.behaviour);
        self.painter = None;
        Ok(())
    }

    fn probe_lines(&mut self) -> Result<()> {
        for guess in [Some(LineStart::EndOfFirstRun), Some(LineStart::StartOfFirstRun), None] {
            self.behaviour.shallow_lines = guess;
            if self.draws_line(2, 13)? && self.draws_line(12, 1)? {
                break;
            }
        }
        Ok(())
    }

    fn draws_line(&mut self, bottom_x: i32, top_x: i32) -> Result<bool> {
        let line = Line::new(Point::new(bottom_x, 3), Point::new(top_x, 0), WHITE.into());
        self.fill(&TARGET, TARGET.bounds(), 0)?;
        self.line(&TARGET, TARGET.bounds(), &line)?;
        for run in line.walk()?.runs(TARGET.bounds()) {
            let is_drawn = self.read_row(&TARGET, run.top)?.map(|pixel| pixel == WHITE);
            if is_drawn != core::array::from_fn(|x| (run.left..run.right).contains(&(x as i32))) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn draws_white(&mut self) -> Result<bool> {
        let row = self.draw_wedge(&RenderState::new(TARGET), |_, _| {})?;
        Ok(row[1..].iter().all(|&pixel| pixel & WHITE == WHITE))
    }

    fn probe_depth(&mut self) -> Result<()> {
        const GENTLE: u16 = 256;
        const STEEP: u16 = 3000;
        let row = self.draw_depth_ramp(GENTLE)?;
        let is_halved = row[9].wrapping_sub(row[1]) < 8 * GENTLE * 3 / 4;
        self.behaviour.depth_step_weight = 1 + u8::from(is_halved);
        // Column 1's centre is three quarters of a pixel in from the edge.
        let row = self.draw_depth_ramp(STEEP)?;
        self.behaviour.steep_depth_overflows = row[1].abs_diff(STEEP * 3 / 2) > STEEP / 8;
        Ok(())
    }

    fn draw_depth_ramp(&mut self, step: u16) -> Result<Row> {
        let mut state = RenderState::new(TARGET);
        state.depth = Some(DepthTest { buffer: DEPTH, compare: Compare::Always, write: true });
        self.draw_wedge(&state, |vertex, x| vertex.z = x * f32::from(step) / 65535.0)?;
        self.read_row(&DEPTH, 0)
    }

    /// Whether a span from column `start` to `end` fills the scissor and no more, with the depth of
    /// a span that was stepped all the way.
    fn clips(&mut self, start: f32, end: f32) -> Result<bool> {
        const STEP: u16 = 256;
        const COLUMNS: Range<usize> = 3..12;
        let mut state = RenderState::new(TARGET);
        state.scissor = Rect::new(COLUMNS.start as i32, 0, COLUMNS.len() as u32, HEIGHT);
        state.depth = Some(DepthTest { buffer: DEPTH, compare: Compare::Always, write: true });
        let row = self.draw_wedge(&state, |vertex, x| {
            vertex.x = if x < 1.0 { start } else { end };
            vertex.z = (vertex.x + 64.0) * f32::from(STEP) / 65535.0;
        })?;
        let is_right = |x: usize| (row[x] & WHITE == WHITE) == COLUMNS.contains(&x);
        let depth = self.read_row(&DEPTH, 0)?[8];
        Ok((0..row.len()).all(is_right) && depth.abs_diff((8 + 64) * STEP + STEP / 2) < STEP / 4)
    }

    fn probe_textures(&mut self, chip: &Chip) -> Result<()> {
        let mut texels = [0xFF; 2 * (16 + 4 + 1)];
        for (texel, color) in texels.as_chunks_mut().0.iter_mut().zip([COLUMNS; 4].as_flattened()) {
            *texel = (color | 0x8000).to_le_bytes();
        }
        self.write(TEXTURE.offset, &texels, Fence::ALL)?;
        let mut flat = Texturing::new(TEXTURE);
        (flat.combine, flat.perspective) = (Combine::Replace, false);
        let is_grey = |pixel: u16| (8..24).contains(&(pixel & 31));

        let mut bilinear = flat;
        (bilinear.minify, bilinear.magnify) = (Filter::Linear, Filter::Linear);
        let nearest_rounds = self.sample(flat, 0.75, 0.0)? == WHITE;
        self.behaviour.centres_on_integers =
            [nearest_rounds, is_grey(self.sample(bilinear, 0.5, 0.0)?)];

        let mut between_levels = flat;
        (between_levels.mip, between_levels.supplied_lod) = (Some(Filter::Linear), true);
        self.behaviour.mixes_mip_levels = is_grey(self.sample(between_levels, 0.5, 0.5)?);
        self.behaviour.clamps_mip_levels = self.sample(between_levels, 0.5, -1.5)? & 31 < 4;

        if chip.may_have_wide_perspective {
            self.behaviour.perspective = Perspective::Wide;
            if !self.divides_correctly()? {
                self.behaviour.perspective = Perspective::Narrow;
            }
        }
        if !self.divides_correctly()? {
            log::warn!("neither perspective format gives the expected texels");
        }

        // Read as indices, the texture's third byte is the 0xFF of a white texel.
        let mut state = RenderState::new(Surface { format: PixelFormat::Indexed8, ..TARGET });
        flat.image.format = PixelFormat::Indexed8;
        state.texturing = Some(flat);
        let row = self.draw_wedge(&state, |vertex, _| (vertex.u, vertex.v) = (2.5, 0.5))?;
        self.behaviour.draws_indexed = row[1] == 0xFFFF;
        Ok(())
    }

    /// The pixel that a constant `u` and level of detail give.
    fn sample(&mut self, texturing: Texturing, u: f32, lod: f32) -> Result<u16> {
        let mut state = RenderState::new(TARGET);
        state.texturing = Some(texturing);
        let row =
            self.draw_wedge(&state, |vertex, _| (vertex.u, vertex.v, vertex.lod) = (u, 1.5, lod))?;
        Ok(row[4] & WHITE)
    }

    /// Whether four pixels a texel come out as that, and not 16 times as many or as few.
    fn divides_correctly(&mut self) -> Result<bool> {
        let mut texturing = Texturing::new(TEXTURE);
        texturing.combine = Combine::Replace;
        let mut state = RenderState::new(TARGET);
        state.texturing = Some(texturing);
        let row = self.draw_wedge(&state, |vertex, x| (vertex.u, vertex.v) = (x / 4.0, 1.5))?;
        Ok([2, 6, 10, 14].map(|x| row[x] & WHITE) == COLUMNS)
    }

    fn probe_dma(&mut self) -> Result<()> {
        self.engine.set_dma_on_trial(true);
        for transport in [Transport::Dma, Transport::DmaReenabled, Transport::Direct] {
            if self.engine.try_transport(transport) && self.draws_two_batches()? {
                break;
            }
        }
        self.engine.set_dma_on_trial(false);
        Ok(())
    }

    /// The second batch shows whether DMA goes on after it has once caught up.
    fn draws_two_batches(&mut self) -> Result<bool> {
        let outcome = self.draws_white().and_then(|first| {
            let black = wedge(|vertex, _| vertex.color = Color::BLACK);
            self.draw(&RenderState::new(TARGET), &black, Topology::List)?;
            Ok(first && self.read_row(&TARGET, 0)?.iter().all(|&pixel| pixel & WHITE == 0))
        });
        if let Err(Error::Timeout { .. }) = outcome { Ok(false) } else { outcome }
    }

    /// Clears the target, draws with the current guesses, and returns the top row.
    fn draw_wedge(
        &mut self,
        state: &RenderState,
        adjust: impl Fn(&mut Vertex, f32),
    ) -> Result<Row> {
        self.painter = None;
        self.fill(&TARGET, TARGET.bounds(), 0)?;
        self.draw(state, &wedge(adjust), Topology::List)?;
        self.read_row(&TARGET, 0)
    }

    fn read_row(&mut self, surface: &Surface, y: i32) -> Result<Row> {
        let mut bytes = [[0; 2]; WIDTH as usize];
        self.read(surface.offset_of(Point::new(0, y)), bytes.as_flattened_mut())?;
        Ok(bytes.map(u16::from_le_bytes))
    }
}

/// A white triangle that covers row 0 from column 1 on. `adjust` gets each vertex and its x.
fn wedge(adjust: impl Fn(&mut Vertex, f32)) -> [Vertex; 3] {
    [(0.75, 0.0), (WIDTH as f32, 0.5), (0.75, HEIGHT as f32)].map(|(x, y)| {
        let mut vertex = Vertex::new(x, y, 0.0, Color::WHITE);
        adjust(&mut vertex, x);
        vertex
    })
}
