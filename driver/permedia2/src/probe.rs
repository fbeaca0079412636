//! Small off-screen drawings that show whether DMA works and what the sources disagree on.

use virga_core::{
    Blit, ChromaTest, Color, Compare, DepthTest, Device, Fence, PixelFormat, Point, Rect,
    RenderState, Result, Surface, TextureImage, Texturing, Topology, Vertex,
};
use virga_hal::{Mmio, Platform};

use crate::triangles::Triangles;
use crate::{OpenError, Permedia2, blitter, vram};

const SHEET: Surface = Surface::packed(vram::FIRST_USABLE, 32, 8, PixelFormat::Argb8888);

impl<P: Platform> Permedia2<P> {
    pub(crate) fn probe(&mut self) -> core::result::Result<(), OpenError> {
        if !self.fills(0x1234_5678)? {
            return Err(OpenError::EngineDead);
        }
        self.engine.set_dma(true);
        self.engine.set_on_trial(true);
        let dma_works = !self.engine.uses_dma() || self.fills(0x8765_4321) == Ok(true);
        self.engine.set_on_trial(false);
        if !dma_works {
            log::warn!("bus mastering does not work, so commands are written directly");
            self.engine.set_dma(false);
            self.reset()?;
        }
        match self.find_sample_point()? {
            Some(point) => {
                self.triangles = Triangles::sampling_at(point);
                self.info.capabilities.keys_filtered_texels = self.keys_by_alpha()?;
                self.triangles = Triangles::sampling_at(point);
            }
            None => {
                log::warn!("the chip draws triangles wrongly, so it is left to do 2D work alone");
                self.info.capabilities.target_formats = &[];
            }
        }
        Ok(())
    }

    /// A failure here is not reported as a hang.
    fn fills(&mut self, pixel: u32) -> Result<bool> {
        let fill = Blit::fill(SHEET.bounds(), pixel);
        blitter::blit(&mut self.engine, &self.memory, &SHEET, &fill)?;
        self.engine.wait(Fence::ALL)?;
        Ok(self.pixel(31, 7) == pixel)
    }

    /// The Windows driver passes Direct3D's coordinates on unchanged, which puts centres on whole
    /// numbers, but the manual has them half way. A square with edges between the two tells which.
    fn find_sample_point(&mut self) -> Result<Option<[f32; 2]>> {
        self.fill(&SHEET, SHEET.bounds(), 0)?;
        let corners = [(2.25, 2.25), (5.25, 2.25), (5.25, 5.25), (2.25, 5.25)];
        let vertices = corners.map(|(x, y)| Vertex::new(x, y, 0.0, Color::WHITE));
        // Passes coordinates on as they are.
        self.triangles = Triangles::sampling_at([0.5; 2]);
        self.draw(&RenderState::new(SHEET), &vertices, Topology::Fan)?;
        self.wait(Fence::ALL)?;
        let shows = |square: Rect| {
            let mut pixels = (0..8).flat_map(|y| (0..8).map(move |x| Point::new(x, y)));
            pixels.all(|at| (self.pixel(at.x, at.y) != 0) == square.contains(at))
        };
        let first = [[3, 3], [2, 2], [3, 2], [2, 3]]
            .into_iter()
            .find(|&[x, y]| shows(Rect::new(x, y, 3, 3)));
        Ok(first.map(|first| first.map(|pixel| if pixel == 2 { 0.5 } else { 0.0 })))
    }

    /// Whether the chroma test can drop a transparent texel, and its depth with it. 3Dlabs's driver
    /// gives the test bounds for alpha, but Alphabox ignores them.
    fn keys_by_alpha(&mut self) -> Result<bool> {
        let row = |y: u32| Surface { offset: SHEET.offset + y * SHEET.pitch, height: 1, ..SHEET };
        let (target, buffer, texels) =
            (row(0), Surface { format: PixelFormat::Depth16, ..row(1) }, row(2));
        self.fill(&SHEET, SHEET.bounds(), 0)?;
        self.fill(&texels, Rect::new(0, 0, 1, 1), 0x00FF_FFFF)?;
        self.fill(&texels, Rect::new(1, 0, 1, 1), 0xFFFF_FFFF)?;
        let Surface { offset, format, .. } = texels;
        let image = TextureImage { offset, width_log2: 5, height_log2: 0, levels: 1, format };
        let mut state = RenderState::new(target);
        let (lower, upper) = (Color::rgba(0, 0, 0, 128), Color::WHITE);
        state.texturing.insert(Texturing::new(image)).chroma_test =
            Some(ChromaTest { lower, upper, keep_inside: true });
        state.depth = Some(DepthTest { buffer, compare: Compare::Always, write: true });
        let corners = [(0.0, 0.0), (2.0, 0.0), (2.0, 1.0), (0.0, 1.0)];
        let vertices =
            corners.map(|(x, y)| Vertex { u: x, ..Vertex::new(x, y, 0.5, Color::WHITE) });
        self.draw(&state, &vertices, Topology::Fan)?;
        self.wait(Fence::ALL)?;
        let depths = self.pixel(0, 1);
        let written = [self.pixel(0, 0), self.pixel(1, 0), depths & 0xFFFF, depths >> 16];
        Ok(written.map(|value| value != 0) == [false, true, false, true])
    }

    fn pixel(&self, x: i32, y: i32) -> u32 {
        self.memory.read32(SHEET.offset_of(Point::new(x, y)) as usize)
    }
}
