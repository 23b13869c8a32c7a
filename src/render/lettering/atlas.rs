//! The texture that holds the distance fields of the glyphs in use.

use super::distance::DistanceField;
use super::text::Glyph;
use crate::error::{Error, Result};
use crate::render::gpu::{GlResult, Gpu};
use crate::space::Pixels;
use crate::tiles::Stamp;
use glam::{UVec2, Vec2, uvec2};
use glium::Rect;
use glium::texture::{ClientFormat, MipmapsOption, RawImage2d, Texture2d, UncompressedFloatFormat};
use rustc_hash::FxHashMap;
use swash::scale::ScaleContext;

pub(super) const FIRST_SIDE: u32 = 1024;

/// Where a glyph's field lies.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub place: UVec2,
    pub size: UVec2,
    /// Texels to an em.
    pub em: f32,
    /// Of the field, in texels from the glyph's origin.
    pub corner: Vec2,
}

pub(super) struct Atlas {
    pub texture: Texture2d,
    /// By face, glyph and texels to an em. A space has no slot.
    slots: FxHashMap<(Stamp, u16, u32), Option<Slot>>,
    /// Fields are laid in rows. This is where the next goes, and the bottom of the row so far.
    cursor: UVec2,
    bottom: u32,
    context: ScaleContext,
}

struct Full;

impl Atlas {
    pub fn new(gpu: &Gpu, side: u32) -> Result<Self> {
        let format = UncompressedFloatFormat::U16;
        let texture = Texture2d::empty_with_format(gpu, format, MipmapsOption::NoMipmap, side, side).gl()?;
        Ok(Self { texture, slots: FxHashMap::default(), cursor: UVec2::ZERO, bottom: 0, context: ScaleContext::new() })
    }

    /// The slots of glyphs at their sizes. If they do not fit beside the others, those go; then the atlas grows.
    pub fn provide<'a>(
        &mut self,
        gpu: &Gpu,
        glyphs: impl Iterator<Item = (&'a Glyph, Pixels)> + Clone,
    ) -> Result<Vec<Option<Slot>>> {
        let mut side = self.texture.width();
        loop {
            if let Ok(slots) = glyphs.clone().map(|(glyph, size)| self.slot(glyph, size)).collect() {
                return Ok(slots);
            }
            if side > gpu.largest_side() {
                return Err(Error::new("the picture has too many different letters").mend("use fewer or smaller ones"));
            }
            *self = Self::new(gpu, side)?;
            side *= 2;
        }
    }

    fn slot(&mut self, glyph: &Glyph, size: Pixels) -> Result<Option<Slot>, Full> {
        let em = ((size * 2.0) as u32).clamp(32, 128).next_power_of_two();
        let key = (glyph.face.stamp, glyph.id, em);
        if let Some(slot) = self.slots.get(&key) {
            return Ok(*slot);
        }
        let field = DistanceField::new(&glyph.face, glyph.id, em as f32, &mut self.context);
        let slot = field.map(|field| self.add(field, em as f32)).transpose()?;
        self.slots.insert(key, slot);
        Ok(slot)
    }

    fn add(&mut self, DistanceField { corner, distances }: DistanceField, em: f32) -> Result<Slot, Full> {
        let (size, side) = (uvec2(distances.columns as u32, distances.rows as u32), self.texture.width());
        let place = if self.cursor.x + size.x > side { uvec2(0, self.bottom) } else { self.cursor };
        if place.y + size.y > side {
            return Err(Full);
        }
        (self.cursor, self.bottom) = (place + uvec2(size.x, 0), self.bottom.max(place.y + size.y));
        let (width, height) = size.into();
        let image = RawImage2d { data: distances.cells.into(), width, height, format: ClientFormat::U16 };
        self.texture.write(Rect { left: place.x, bottom: place.y, width, height }, image);
        Ok(Slot { place, size, em, corner })
    }
}
