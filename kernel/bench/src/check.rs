//! Holds a frame to values worked out here, so that a faster wrong answer fails.

use alloc::vec;

use virga_core::PixelFormat;

use crate::Result;
use crate::mesh::{Corner, HEIGHT, Mesh, Shading, WIDTH, depth_at, texel};

/// A 5-bit step lost to truncation or gained from dither, plus the chip's 1/32 pixel on the
/// steepest colours. A texture adds its own 5-bit step and one texel's slope.
const GOURAUD_TOLERANCE: f64 = 8.0 + 6.0;
const TEXTURED_TOLERANCE: f64 = GOURAUD_TOLERANCE + 8.0 + 6.0;
/// Rounding, and 1/32 of depth's 26 units a pixel.
const DEPTH_TOLERANCE: f64 = 2.0;

#[derive(Debug, thiserror::Error)]
#[error("the frame is wrong: {what} at {x},{y} is {found}, and should be {wanted:.1}")]
struct WrongPixel {
    what: &'static str,
    x: u32,
    y: u32,
    found: f64,
    wanted: f64,
}

impl WrongPixel {
    fn unless_within(self, tolerance: f64) -> Result<()> {
        if (self.found - self.wanted).abs() <= tolerance { Ok(()) } else { Err(self.into()) }
    }
}

/// Checks one pixel's depth, which runs from 0 to 1.
pub fn depth(x: u32, y: u32, found: f64, wanted: f64) -> Result<()> {
    let [found, wanted] = [found, wanted].map(|depth| depth * 65535.0);
    WrongPixel { what: "depth", x, y, found, wanted }.unless_within(DEPTH_TOLERANCE)
}

/// Checks every `row_step`th row, which `read` gives as raw colours and depths.
pub fn frame(
    mesh: &Mesh,
    shading: Shading,
    format: PixelFormat,
    row_step: usize,
    mut read: impl FnMut(u32, &mut [u8], &mut [f64]) -> Result<()>,
) -> Result<()> {
    let (mut colors, mut depths) = (vec![0; 2 * WIDTH as usize], vec![0.0; WIDTH as usize]);
    let tolerance =
        if shading == Shading::Gouraud { GOURAUD_TOLERANCE } else { TEXTURED_TOLERANCE };
    for y in (0..HEIGHT).step_by(row_step) {
        read(y, &mut colors, &mut depths)?;
        // Every pixel has a depth, so a gap between triangles shows here.
        for (x, &found) in (0..).zip(&depths) {
            depth(x, y, found, depth_at(f64::from(x) + 0.5, f64::from(y) + 0.5))?;
        }
        for triangle in mesh.0.as_chunks().0 {
            for (x, wanted) in colors_along(triangle, shading, y) {
                let raw = u16::from_le_bytes(colors.as_chunks().0[x as usize]);
                let found = format.decode(raw.into());
                // Only the bits that were stored, without those that decoding repeats below them.
                let [r, g, b, _] = format.channel_bits().map(|bits| (0xFF00 >> bits) as u8);
                for (found, wanted) in
                    [found.b & b, found.g & g, found.r & r].into_iter().zip(wanted)
                {
                    WrongPixel { what: "a colour", x, y, found: found.into(), wanted }
                        .unless_within(tolerance)?;
                }
            }
        }
    }
    Ok(())
}

/// Blue, green and red at each pixel of row `y` that is inside the triangle.
fn colors_along(
    triangle: &[Corner; 3],
    shading: Shading,
    y: u32,
) -> impl Iterator<Item = (u32, [f64; 3])> {
    let centre = y as f32 + 0.5;
    let crosses =
        triangle.iter().any(|at| at.y < centre) && triangle.iter().any(|at| at.y > centre);
    let columns = || triangle.iter().map(|corner| corner.x as u32);
    let range = crosses.then(|| columns().min().unwrap_or(0)..columns().max().unwrap_or(0) + 1);
    range.into_iter().flatten().filter_map(move |x| {
        let weights = weights(triangle.map(|at| (at.x, at.y)), f64::from(x) + 0.5, centre.into())?;
        let mix = |read: &dyn Fn(&Corner) -> f32| {
            weights
                .iter()
                .zip(triangle)
                .map(|(weight, at)| weight * f64::from(read(at)))
                .sum::<f64>()
        };
        let light = [0, 1, 2].map(|channel| mix(&|at| at.bgra[channel].into()));
        if shading == Shading::Gouraud {
            return Some((x, light));
        }
        let q = mix(&|at| at.q);
        let texel = texel((mix(&|at| at.u * at.q) / q) as i32, (mix(&|at| at.v * at.q) / q) as i32);
        let texel = [texel.b, texel.g, texel.r];
        Some((x, [0, 1, 2].map(|channel| light[channel] * f64::from(texel[channel]) / 255.0)))
    })
}

/// Barycentric weights, if the point is inside.
pub fn weights(triangle: [(f32, f32); 3], x: f64, y: f64) -> Option<[f64; 3]> {
    let [a, b, c] = triangle.map(|corner| (f64::from(corner.0) - x, f64::from(corner.1) - y));
    let areas = [(b, c), (c, a), (a, b)].map(|(p, q)| p.0 * q.1 - q.0 * p.1);
    let total: f64 = areas.iter().sum();
    areas.iter().all(|&area| area * total > 0.0).then(|| areas.map(|area| area / total))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Grid;

    /// Checks a frame that is painted from `painted`, against the small mesh.
    fn judge(painted: impl Fn(&mut Corner), depth_error: f64) -> Result<()> {
        let (mut drawn, format) = (Mesh::new(Grid::SMALL)?, PixelFormat::Rgb565);
        drawn.0.iter_mut().for_each(painted);
        frame(&Mesh::new(Grid::SMALL)?, Shading::Textured, format, 97, |y, colors, depths| {
            let triangles = drawn.0.as_chunks().0.iter();
            for (x, color) in triangles.flat_map(|t| colors_along(t, Shading::Textured, y)) {
                let [b, g, r] = color.map(|level| level as u8);
                let raw = format.encode(virga_core::Color::rgb(r, g, b)) as u16;
                colors.as_chunks_mut().0[x as usize] = raw.to_le_bytes();
            }
            for (x, depth) in (0..).zip(depths) {
                *depth = depth_at(f64::from(x) + 0.5, f64::from(y) + 0.5) + depth_error;
            }
            Ok(())
        })
    }

    #[test]
    fn a_wrong_frame_fails() {
        judge(|_| {}, 0.0).unwrap();
        assert!(judge(|_| {}, 3.0 / 65535.0).is_err());
        assert!(judge(|corner| corner.u += 8.0, 0.0).is_err());
        assert!(judge(|corner| corner.bgra[0] /= 2, 0.0).is_err());
    }
}
