//! One texture: its sampling state, and keeping its converted copies up to date.

use core::cell::OnceCell;

use virga_core::lowering::{AlphaRange, Mask};
use virga_core::{
    Adapter, AlphaSource, CachedTexture, ChromaTest, Color, Combine, Device, Filter, Lease,
    PixelFormat, Rect, Surface, TextureImage, Texturing, Wrap,
};

use super::rendition::{Recipe, Rendition};
use super::{Image, Palette, SubImage, TextureInfo, TextureSource};
use crate::pipeline::Kind;
use crate::{ByteOrder, Result, TexEnv, TextureFormat};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Environment {
    pub mode: TexEnv,
    pub color: Color,
}

impl Environment {
    pub const DEFAULT: Self = Self { mode: TexEnv::Modulate, color: Color::rgba(0, 0, 0, 0) };

    /// OpenGL 1.1's table. `None` means that the texture has no effect.
    fn combine(self, format: TextureFormat, opaque: bool) -> Option<(Combine, AlphaSource)> {
        use AlphaSource::{Product, Texture, Vertex};
        let product = if opaque { Vertex } else { Product };
        Some(match (self.mode, format) {
            // An alpha texture's texels are white, so modulating keeps the vertex colour.
            (TexEnv::Decal, TextureFormat::A8) => return None,
            (TexEnv::Replace, TextureFormat::A8) => (Combine::Modulate, Texture),
            (TexEnv::Modulate, _) | (_, TextureFormat::A8) => (Combine::Modulate, product),
            (TexEnv::Replace, _) if format.has_alpha() => (Combine::Replace, Texture),
            (TexEnv::Decal, _) if !opaque => (Combine::Decal, Vertex),
            (TexEnv::Replace | TexEnv::Decal, _) => (Combine::Replace, Vertex),
            (TexEnv::Blend, TextureFormat::I8) => (Combine::Blend(self.color), Vertex),
            (TexEnv::Blend, _) => (Combine::Blend(self.color), product),
        })
    }
}

/// An engine can address rows shorter than its unit of alignment only as the top of a mip chain, so
/// such a texture gets the room for one.
fn room_for(image: TextureImage) -> u32 {
    let is_tiny = image.width() * image.format.bytes() < Surface::ALIGN;
    image.level_offset(if is_tiny { image.full_levels() } else { image.levels })
}

/// A rendition and its claim on video memory.
#[derive(Debug)]
struct Resident {
    rendition: Rendition,
    cache: CachedTexture,
}

/// The place of the texels that no mask has changed.
const PLAIN: usize = 0;

/// Where a texture keeps the result of `recipe`. A glow comes in four strengths.
#[inline(always)]
fn place(recipe: &Recipe) -> usize {
    match recipe.mask {
        None => PLAIN,
        Some(Mask::Glow { strength, .. }) => 1 + usize::from(strength / 64),
        Some(_) => 1,
    }
}

#[derive(Debug)]
pub(crate) struct TextureObject {
    pub image: Image,
    pub environment: Environment,
    pub minify: crate::Filter,
    pub magnify: Filter,
    pub wrap: [Wrap; 2],
    pub border: Color,
    pub chroma_test: Option<ChromaTest>,
    /// Follows from the fields above, so whatever changes one empties it.
    pub kind: OnceCell<Kind>,
    /// Whether manual management holds it in video memory.
    held: bool,
    software: Option<Rendition>,
    /// Each has its own [`place`], so that drawing with them in turn converts nothing.
    residents: [Option<Resident>; 5],
    /// Whether every texel is grey, once that has been asked.
    is_grey: OnceCell<bool>,
    /// The pixels that software has drawn since a resident last had the wrong mask.
    pixels_deferred: f32,
}

impl TextureObject {
    pub fn new(image: Image) -> Self {
        Self {
            image,
            environment: Environment::DEFAULT,
            minify: crate::Filter::Nearest,
            magnify: Filter::Nearest,
            wrap: [Wrap::Repeat; 2],
            border: Color::rgba(0, 0, 0, 0),
            chroma_test: None,
            kind: OnceCell::new(),
            held: false,
            software: None,
            residents: Default::default(),
            is_grey: OnceCell::new(),
            pixels_deferred: 0.0,
        }
    }

    /// A row of every palette index in turn.
    pub fn pens() -> Result<Self> {
        let indices: [u8; 256] = core::array::from_fn(|index| index as u8);
        let source = TextureSource::new(&indices, TextureFormat::Chunky, 256, 1);
        Image::new(&source.with_palette(&[0; 256]), ByteOrder::Native, 256).map(Self::new)
    }

    pub fn info(&self) -> TextureInfo {
        let Image { format, shape, .. } = self.image;
        let resident = self.residents().any(|resident| resident.cache.is_resident());
        let (width, height) = (shape.width(), shape.height());
        TextureInfo { format, width, height, levels: shape.levels.into(), resident }
    }

    /// The lowest and highest alpha that sampling can give.
    pub fn alpha_range(&self) -> AlphaRange {
        let (low, high) = self.image.alphas.range;
        let border = if self.reaches_border() { self.border.a } else { low };
        (low.min(border), high.max(border))
    }

    /// Whether red, green and blue are equal in all that sampling can give.
    #[inline]
    pub fn is_grey(&self) -> bool {
        let Self { image, border: Color { r, g, b, .. }, .. } = self;
        let survey =
            || (0..image.shape.levels).all(|level| image.is_grey(level, image.bounds(level)));
        *self.is_grey.get_or_init(survey) && (r == g && g == b || !self.reaches_border())
    }

    fn reaches_border(&self) -> bool {
        let filters = [self.minify.parts().0, self.magnify].contains(&Filter::Linear);
        filters && self.wrap.contains(&Wrap::Clamp)
    }

    /// How it is sampled when its texels are in `format`, or `None` if it has no effect.
    pub fn texturing(&self, environment: Environment, format: PixelFormat) -> Option<Texturing> {
        let mut texturing = Texturing::new(TextureImage { format, ..self.image.shape });
        // Only the cache writes its texels.
        (texturing.wrap, texturing.sealed) = (self.wrap, true);
        let (minify, mip) = self.minify.parts();
        if format == PixelFormat::Indexed8 {
            // Palette indices cannot be mixed.
            (texturing.combine, texturing.alpha) = (Combine::Replace, AlphaSource::Vertex);
            texturing.mip = mip.and(Some(Filter::Nearest));
            return Some(texturing);
        }
        let opaque = self.alpha_range().0 == 255;
        (texturing.combine, texturing.alpha) = environment.combine(self.image.format, opaque)?;
        (texturing.minify, texturing.magnify, texturing.mip) = (minify, self.magnify, mip);
        (texturing.border, texturing.chroma_test) = (self.border, self.chroma_test);
        Some(texturing)
    }

    /// Sets the border, as the colour that a texel of this texture's kind would make of it.
    pub fn set_border(&mut self, border: Color) {
        let format = self.image.format;
        self.border = match format.pixel_format() {
            None => {
                let (mut argb, mut texel) = ([border.to_argb()], [0; 2]);
                format.pack(&argb, &mut texel);
                format.unpack(&texel, &mut argb);
                Color::from_argb(argb[0])
            }
            Some(_) => Color { a: if format.has_alpha() { border.a } else { 255 }, ..border },
        };
    }

    /// The texels in `format`, for the CPU to draw from.
    pub fn software_texels(&mut self, format: PixelFormat) -> Result<&[u8]> {
        let recipe = Recipe { format, tiled: false, mask: None };
        let rendition = match &mut self.software {
            Some(rendition) => rendition,
            slot => slot.insert(Rendition::new(&self.image, recipe)?),
        };
        if rendition.recipe != recipe {
            rendition.remake(&self.image, recipe)?;
        }
        Ok(rendition.texels(&self.image))
    }

    /// Binds the texels that `recipe` gives, if they are in video memory.
    #[inline(always)]
    pub fn lease(&self, recipe: &Recipe) -> Option<Lease> {
        let Resident { rendition: Rendition { recipe: made, .. }, cache } =
            self.residents[place(recipe)].as_ref()?;
        // Whether it is tiled follows from the image, and whether it has a mask from its place.
        let suits =
            made.format == recipe.format && (recipe.mask.is_none() || made.mask == recipe.mask);
        if suits { cache.lease() } else { None }
    }

    /// Runs `work` with the address in video memory of the texels that `recipe` gives.
    pub fn bind(
        &mut self,
        adapter: &Adapter,
        recipe: &Recipe,
        work: impl FnOnce(&mut dyn Device, u32) -> virga_core::Result<()>,
    ) -> Result<()> {
        let slot = &mut self.residents[place(recipe)];
        let claim = || CachedTexture::new(adapter, room_for(recipe.shape(&self.image)));
        let Resident { rendition, cache } = match slot {
            Some(resident) => resident,
            slot => {
                let rendition = Rendition::new(&self.image, *recipe)?;
                slot.insert(Resident { rendition, cache: claim() })
            }
        };
        if rendition.recipe != *recipe {
            // A call that cannot have the device must not cost the old copy its place.
            drop(adapter.device()?);
            rendition.remake(&self.image, *recipe)?;
            *cache = claim();
        }
        let outcome = cache.bind(|upload| upload.write(0, rendition.texels(&self.image)), work);
        if self.held && recipe.mask.is_none() {
            cache.set_locked(true);
        }
        Ok(outcome?)
    }

    /// Whether drawing `pixels` in software is cheaper than changing to `recipe`'s mask. A texel
    /// costs about as much to convert as a pixel to draw, so the mask changes once software has
    /// drawn as many pixels as there are texels. That is never worse than twice the better choice.
    pub fn defers_mask(&mut self, recipe: &Recipe, pixels: impl FnOnce() -> f32) -> bool {
        if self.residents[place(recipe)].as_ref().is_none_or(|it| it.rendition.recipe == *recipe) {
            return false;
        }
        let (shape, total) = (recipe.shape(&self.image), self.pixels_deferred + pixels());
        let defers = total < (shape.width() * shape.height()) as f32;
        self.pixels_deferred = if defers { total } else { 0.0 };
        defers
    }

    pub fn is_held(&self) -> bool {
        self.held
    }

    /// Protects it from eviction, or stops doing so.
    pub fn set_held(&mut self, held: bool) {
        self.held = held;
        self.residents[PLAIN].iter().for_each(|resident| resident.cache.set_locked(held));
    }

    /// Whether the texels that no mask has changed are in video memory.
    pub fn is_uploaded(&self) -> bool {
        self.residents[PLAIN].as_ref().is_some_and(|resident| resident.cache.is_resident())
    }

    pub fn evict(&mut self) {
        self.held = false;
        self.residents().for_each(|resident| resident.cache.evict());
    }

    /// Replaces part of a level, and perhaps the palette.
    pub fn update(&mut self, level: u8, part: &SubImage, palette: Option<&Palette>) -> Result<()> {
        let has_texels = !part.area.is_empty();
        if has_texels {
            self.image.update(level, part)?;
        }
        if self.image.set_palette(palette) {
            for level in 0..self.image.shape.levels {
                self.refresh(level, self.image.bounds(level));
            }
        } else if has_texels {
            self.image
                .affected(level, part.area)
                .for_each(|(level, area)| self.refresh(level, area));
        }
        Ok(())
    }

    fn refresh(&mut self, level: u8, area: Rect) {
        let image = &self.image;
        let whole = level == 0 && area == image.bounds(0);
        if whole {
            self.is_grey.take();
        } else if let Some(is_grey) = self.is_grey.get_mut() {
            *is_grey = *is_grey && image.is_grey(level, area);
        }
        self.software.iter_mut().for_each(|rendition| rendition.refresh(image, level, area));
        for Resident { rendition, cache } in self.residents.iter_mut().flatten() {
            rendition.refresh(image, level, area);
            let texels = rendition.texels(image);
            let patched = !whole
                && cache
                    .patch(|to| {
                        let mut spans = rendition.spans(image, level, area);
                        spans.try_for_each(|span| to.write(span.start as u32, &texels[span]))
                    })
                    .is_ok();
            // The next use uploads everything, and reports the card's fault if it lasts.
            if !patched {
                cache.invalidate();
            }
        }
    }

    fn residents(&self) -> impl Iterator<Item = &Resident> {
        self.residents.iter().flatten()
    }
}
