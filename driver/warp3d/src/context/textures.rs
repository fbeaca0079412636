//! A context's textures, and their place in video memory.

use virga_core::{ChromaTest, Features, Wrap as DeviceWrap};

use super::Context;
use crate::error::require;
use crate::pipeline::Engine;
use crate::texture::{Environment, Image, TextureObject};
use crate::{
    ChromaMode, Color, Error, Filter, Palette, Query, Result, State, SubImage, TexEnv, Texture,
    TextureFormatInfo, TextureInfo, TextureSource, Wrap,
};

/// How [`Context::set_filter`] succeeded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterOutcome {
    /// As asked.
    Exact,
    /// Without the filter between levels, since the texture has only one.
    #[doc(alias = "W3D_WARNING")]
    Adjusted,
}

impl Context {
    /// Makes a texture: unfiltered, repeating and modulated.
    #[doc(alias = "W3D_AllocTexObj", alias = "W3D_AllocTexObjTags")]
    pub fn alloc_texture(&mut self, source: &TextureSource<'_>) -> Result<Texture> {
        let info =
            self.texture_format_info(source.format, self.painter.region.surface.format.into());
        require(info.contains(TextureFormatInfo::SUPPORTED), Error::UnsupportedTextureFormat)?;
        let image = Image::new(source, self.byte_order, self.capabilities().max_texture_side)?;
        Ok(Texture { key: self.painter.textures.insert(TextureObject::new(image))? })
    }

    /// Frees a texture, and unbinds it.
    #[doc(alias = "W3D_FreeTexObj")]
    pub fn free_texture(&mut self, texture: Texture) -> Result<()> {
        self.change_texture(texture)?;
        self.painter.textures.remove(texture.key);
        self.bound.take_if(|bound| *bound == texture);
        Ok(())
    }

    /// Frees every texture.
    #[doc(alias = "W3D_FreeAllTexObj")]
    pub fn free_all_textures(&mut self) {
        self.painter.unsettle();
        self.painter.textures.clear();
        self.bound = None;
    }

    /// A texture's size, format and residence.
    pub fn texture_info(&self, texture: Texture) -> Result<TextureInfo> {
        self.texture(texture).map(TextureObject::info)
    }

    /// Sets the texture of [`Self::draw_array`] and [`Self::draw_elements`].
    #[doc(alias = "W3D_BindTexture")]
    #[inline]
    pub fn bind_texture(&mut self, texture: Option<Texture>) -> Result<()> {
        texture.map(|texture| self.texture(texture)).transpose()?;
        self.bound = texture;
        Ok(())
    }

    /// Sets the filters for where texels are smaller than pixels, and for where they are larger.
    #[doc(alias = "W3D_SetFilter")]
    pub fn set_filter(
        &mut self,
        texture: Texture,
        minify: Filter,
        magnify: Filter,
    ) -> Result<FilterOutcome> {
        let ((within, between), (magnify, illegal)) = (minify.parts(), magnify.parts());
        require(illegal.is_none(), Error::IllegalInput("magnification cannot use mipmaps"))?;
        let adjusted = between.is_some() && self.texture(texture)?.image.shape.levels == 1;
        let between = between.filter(|_| !adjusted);
        let linear = virga_core::Filter::Linear;
        let needs = [
            (within == linear || magnify == linear, Query::BilinearFilter),
            (between.is_some(), Query::Mipmapping),
            (between == Some(linear), Query::MipFilter),
        ];
        let supported = needs.iter().all(|&(needed, query)| !needed || self.supports(query));
        require(supported, Error::UnsupportedFilter)?;
        let object = self.texture(texture)?;
        if (object.minify, object.magnify) != (minify, magnify) {
            let object = self.change_texture(texture)?;
            (object.minify, object.magnify) = (minify, magnify);
        }
        Ok(if adjusted { FilterOutcome::Adjusted } else { FilterOutcome::Exact })
    }

    /// Sets a texture's environment; or the global one, if `texture` is `None` or
    /// [`State::GlobalTexEnv`] is on. `color` is for [`TexEnv::Blend`]; `None` keeps the last.
    #[doc(alias = "W3D_SetTexEnv")]
    pub fn set_tex_env(
        &mut self,
        texture: Option<Texture>,
        mode: TexEnv,
        color: Option<Color>,
    ) -> Result<()> {
        texture.map(|texture| self.texture(texture)).transpose()?;
        require(mode != TexEnv::Blend || self.supports(Query::EnvBlend), Error::UnsupportedTexEnv)?;
        let texture = texture.filter(|_| !self.state(State::GlobalTexEnv));
        let old = texture
            .map_or(self.settings.environment, |it| self.painter.textures[it.key].environment);
        let new = Environment { mode, color: color.map_or(old.color, Into::into) };
        match texture {
            // Programs set the environment before each use.
            _ if new == old => {}
            Some(texture) => self.change_texture(texture)?.environment = new,
            None => self.change().environment = new,
        }
        Ok(())
    }

    /// Sets what lies beyond the image along `u` and along `v`. A linear filter takes in `border`
    /// at a clamped edge; `None` keeps the last, which is at first transparent black.
    #[doc(alias = "W3D_SetWrapMode")]
    pub fn set_wrap_mode(
        &mut self,
        texture: Texture,
        along_u: Wrap,
        along_v: Wrap,
        border: Option<Color>,
    ) -> Result<()> {
        let wrap = [along_u.into(), along_v.into()];
        self.texture(texture)?;
        if wrap.contains(&DeviceWrap::Clamp) && !self.prefers_speed() {
            self.need(Features::TEXTURE_CLAMP, Error::UnsupportedWrapMode)?;
        }
        let object = self.change_texture(texture)?;
        object.wrap = wrap;
        object.set_border(border.map_or(object.border, Into::into));
        Ok(())
    }

    /// Sets the colour key that [`State::ChromaTest`] applies. The bounds are `0xRRGGBBAA` and
    /// inclusive; their alpha is ignored.
    #[doc(alias = "W3D_SetChromaTestBounds")]
    pub fn set_chroma_test_bounds(
        &mut self,
        texture: Texture,
        lower: u32,
        upper: u32,
        mode: ChromaMode,
    ) -> Result<()> {
        self.texture(texture)?;
        require(mode == ChromaMode::None || self.supports(Query::ChromaTest), Error::Unsupported)?;
        let bound =
            |rgba: u32, a| virga_core::Color { a, ..virga_core::Color::from_argb(rgba >> 8) };
        let keep_inside = mode == ChromaMode::Inclusive;
        let test = ChromaTest { lower: bound(lower, 0), upper: bound(upper, 255), keep_inside };
        self.change_texture(texture)?.chroma_test = (mode != ChromaMode::None).then_some(test);
        Ok(())
    }

    /// Replaces a whole level, and perhaps the palette. The levels that are generated from it are
    /// made again; a level that is replaced is no longer generated.
    #[doc(alias = "W3D_UpdateTexImage")]
    pub fn update_tex_image(
        &mut self,
        texture: Texture,
        level: u32,
        texels: &[u8],
        palette: Option<&Palette>,
    ) -> Result<()> {
        let image = &self.texture(texture)?.image;
        let area = image.bounds(image.checked_level(level)?);
        self.update_tex_sub_image(texture, level, &SubImage { texels, pitch: 0, area }, palette)
    }

    /// Like [`Self::update_tex_image`] for part of a level. Only that part crosses the bus.
    #[doc(alias = "W3D_UpdateTexSubImage")]
    pub fn update_tex_sub_image(
        &mut self,
        texture: Texture,
        level: u32,
        part: &SubImage<'_>,
        palette: Option<&Palette>,
    ) -> Result<()> {
        let object = self.change_texture(texture)?;
        object.update(object.image.checked_level(level)?, part, palette)
    }

    /// Puts a texture in video memory and keeps it there. It does nothing while
    /// [`State::AutoTextureManagement`] is on.
    #[doc(alias = "W3D_UploadTexture")]
    pub fn upload_texture(&mut self, texture: Texture) -> Result<()> {
        self.texture(texture)?;
        if self.state(State::AutoTextureManagement) {
            return Ok(());
        }
        self.painter.unsettle();
        let object = &mut self.painter.textures[texture.key];
        let side = object.image.shape.width().max(object.image.shape.height());
        let fits = |engine: &&Engine| side <= engine.capabilities().max_texture_side;
        if let Some(engine) =
            Engine::reaching(&self.painter.engine, &self.painter.region).filter(fits)
        {
            let (format, quality) =
                (self.painter.region.surface.format, self.settings.texture_quality);
            let recipe = engine.recipe(&object.image, None, format, quality);
            object.bind(&engine.adapter, &recipe, |_, _| Ok(()))?;
        }
        object.set_held(true);
        Ok(())
    }

    /// Takes a texture out of video memory. It does nothing while
    /// [`State::AutoTextureManagement`] is on.
    #[doc(alias = "W3D_ReleaseTexture")]
    pub fn release_texture(&mut self, texture: Texture) -> Result<()> {
        self.texture(texture)?;
        if !self.state(State::AutoTextureManagement) {
            self.change_texture(texture)?.evict();
        }
        Ok(())
    }

    /// Takes all of this context's textures out of video memory.
    #[doc(alias = "W3D_FlushTextures")]
    pub fn flush_textures(&mut self) {
        self.painter.unsettle();
        self.painter
            .textures
            .values_mut()
            .chain(&mut self.painter.pens)
            .for_each(TextureObject::evict);
    }

    #[inline]
    pub(super) fn texture(&self, texture: Texture) -> Result<&TextureObject> {
        self.painter.textures.get(texture.key).ok_or(Error::UNKNOWN_TEXTURE)
    }

    fn change_texture(&mut self, texture: Texture) -> Result<&mut TextureObject> {
        self.texture(texture)?;
        self.painter.release(texture);
        let object = &mut self.painter.textures[texture.key];
        object.kind.take();
        Ok(object)
    }
}
