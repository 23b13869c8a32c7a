//! Collects what is to be drawn on the screen, and draws it.

use super::atlas::{Atlas, FIRST_SIDE, Slot};
use super::distance::SPREAD;
use super::shapes::{self, Corner};
use super::text::{Glyph, Text};
use crate::color::Color;
use crate::error::Result;
use crate::render::gpu::{GlResult, Gpu};
use crate::render::pass::Pass;
use crate::render::uniforms::sampling;
use crate::space::{Bounds, Grid, Pixels};
use crate::tiles::Stamp;
use glam::{DVec2, dvec2};
use glium::index::{NoIndices, PrimitiveType};
use glium::texture::{MipmapsOption, RawImage2d, Texture2d, UncompressedFloatFormat};
use glium::uniforms::Sampler;
use glium::{Surface, VertexBuffer, implement_vertex, uniform};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// The corners of a rectangle's two triangles.
const QUAD: [DVec2; 6] = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::ZERO, DVec2::ONE, DVec2::Y];

/// How text is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::render) struct Ink {
    /// Of an em.
    pub size: Pixels,
    pub color: Color,
    pub halo: Color,
    /// At most about a quarter of the size.
    pub halo_width: Pixels,
}

#[derive(Default)]
pub(in crate::render) struct Lettering(Vec<Item>);

enum Item {
    Shape(Vec<Corner>, Color),
    Letter(Letter),
    Picture(Bounds, Stamp, Arc<Grid<[u8; 4]>>),
}

struct Letter {
    glyph: Glyph,
    origin: DVec2,
    /// Along the baseline.
    direction: DVec2,
    size: Pixels,
    color: Color,
    /// How far beyond the outline the colour reaches.
    swell: Pixels,
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    position: [f32; 2],
    tint: [f32; 4],
    /// In texels of a glyph's field, or in shares of a picture.
    place: [f32; 2],
    /// The field's corner and size in the atlas. Shapes have none.
    slot: [f32; 4],
    /// The pixels that the field's values span, and the swell.
    edge: [f32; 2],
}

implement_vertex!(Vertex, position, tint, place, slot, edge);

impl Lettering {
    /// With its top left corner at `corner`.
    pub fn text(&mut self, text: &Text, corner: DVec2, ink: Ink) {
        let middle = corner + dvec2(0.0, text.size(ink.size).y / 2.0);
        self.text_along(text, ink, |along| (middle + DVec2::X * along, DVec2::X));
    }

    /// `path` takes pixels from the start of the text to a point half way up it, and the unit direction there.
    pub fn text_along(&mut self, text: &Text, ink: Ink, path: impl Fn(Pixels) -> (DVec2, DVec2)) {
        let (size, middle) = (ink.size, text.size(1.0).y / 2.0);
        let halo = (ink.halo_width > 0.0).then_some((ink.halo, ink.halo_width));
        for (color, swell) in halo.into_iter().chain([(ink.color, 0.0)]).filter(|(color, _)| color.0[3] > 0) {
            self.0.extend(text.glyphs.iter().map(|glyph| {
                let (point, direction) = path(glyph.pivot * size);
                let origin = point + direction.rotate(glyph.origin - dvec2(glyph.pivot, middle)) * size;
                Item::Letter(Letter { glyph: glyph.clone(), origin, direction, size, color, swell })
            }));
        }
    }

    /// It may be concave, and wound either way.
    pub fn polygon(&mut self, ring: &[DVec2], color: Color) {
        self.0.push(Item::Shape(shapes::polygon(ring), color));
    }

    pub fn disc(&mut self, center: DVec2, radius: Pixels, color: Color) {
        let sides = (radius.sqrt() * 10.0).clamp(12.0, 256.0) as u32;
        let point =
            |side: u32| center + DVec2::from_angle(std::f64::consts::TAU * f64::from(side) / f64::from(sides)) * radius;
        self.polygon(&Vec::from_iter((0..sides).map(point)), color);
    }

    /// With mitred corners and butt ends. It is closed if it ends where it starts.
    pub fn line(&mut self, points: &[DVec2], width: Pixels, color: Color) {
        self.0.push(Item::Shape(shapes::line(points, width), color));
    }

    /// `pixels` have straight alpha and their top row first. They are uploaded once for each stamp.
    pub fn picture(&mut self, bounds: Bounds, stamp: Stamp, pixels: Arc<Grid<[u8; 4]>>) {
        self.0.push(Item::Picture(bounds, stamp, pixels));
    }

    /// In one call, and one more for each picture.
    pub fn draw(&self, pass: &Pass) -> Result<()> {
        let (gpu, view) = (pass.gpu, &pass.shot.view);
        let new_atlas = || Ok((RefCell::new(Atlas::new(gpu, FIRST_SIDE)?), 2 * FIRST_SIDE.pow(2) as usize));
        let atlas = gpu.cached(Stamp::default(), new_atlas)?;
        let letters = self.0.iter().filter_map(|item| match item {
            Item::Letter(letter) => Some((&letter.glyph, letter.size)),
            _ => None,
        });
        let mut slots = atlas.borrow_mut().provide(gpu, letters)?.into_iter();
        let (atlas, mut target) = (atlas.borrow(), pass.screen()?);
        let program = pass.program(
            include_str!("../../../shaders/lettering.vert"),
            include_str!("../../../shaders/lettering.frag"),
        )?;
        let at = |point: DVec2| Vertex { position: (point - view.offset).as_vec2().into(), ..Vertex::default() };
        for items in self.0.chunk_by(|a, b| !matches!(a, Item::Picture(..)) && !matches!(b, Item::Picture(..))) {
            let (mut vertices, mut picture) = (Vec::new(), None);
            for item in items {
                match item {
                    Item::Shape(corners, color) => vertices.extend(corners.iter().map(|(point, strength)| Vertex {
                        tint: color.premultiplied().map(|channel| channel * strength),
                        ..at(*point)
                    })),
                    Item::Letter(letter) => {
                        vertices.extend(slots.next().flatten().into_iter().flat_map(|slot| letter.vertices(slot, at)));
                    }
                    Item::Picture(bounds, stamp, pixels) => {
                        let vertex = |share: DVec2| Vertex {
                            place: share.as_vec2().into(),
                            ..at(bounds.min + bounds.size() * share)
                        };
                        vertices.extend(QUAD.map(vertex));
                        picture = Some(upload(gpu, *stamp, pixels)?);
                    }
                }
            }
            let texture = picture.as_ref().map_or(&atlas.texture, |picture| &picture.0);
            let source = Sampler(texture, sampling(picture.is_some()).unwrap_or_default());
            let uniforms = pass.uniforms(uniform! { source: source, is_picture: picture.is_some() });
            if !vertices.is_empty() {
                let (vertices, triangles) = (VertexBuffer::new(gpu, &vertices).gl()?, PrimitiveType::TrianglesList);
                target.draw(&vertices, NoIndices(triangles), &program, &uniforms, &pass.translucent()).gl()?;
            }
        }
        Ok(())
    }
}

impl Letter {
    fn vertices(&self, slot: Slot, at: impl Fn(DVec2) -> Vertex) -> [Vertex; 6] {
        let (texel, spread) = (self.size / f64::from(slot.em), f64::from(SPREAD) * self.size);
        let swell = self.swell.min(spread - 1.0).max(0.0);
        // The quad covers only as much of the field as gets any colour.
        let inset = ((spread - swell - 1.0) / texel).max(0.5);
        QUAD.map(|share| {
            let place = inset + (slot.size.as_dvec2() - 2.0 * inset) * share;
            Vertex {
                tint: self.color.premultiplied(),
                place: place.as_vec2().into(),
                slot: [slot.place.x, slot.place.y, slot.size.x, slot.size.y].map(|texels| texels as f32),
                edge: [2.0 * spread as f32, swell as f32],
                ..at(self.origin + self.direction.rotate(slot.corner.as_dvec2() + place) * texel)
            }
        })
    }
}

struct Uploaded(Texture2d);

fn upload(gpu: &Gpu, stamp: Stamp, pixels: &Grid<[u8; 4]>) -> Result<Rc<Uploaded>> {
    gpu.cached(stamp, || {
        let bytes = pixels.cells.iter().flat_map(|pixel| Color::from_unit(Color(*pixel).premultiplied()).0);
        let image = RawImage2d::from_raw_rgba(bytes.collect(), (pixels.columns as u32, pixels.rows as u32));
        let texture = Texture2d::with_format(gpu, image, UncompressedFloatFormat::U8U8U8U8, MipmapsOption::NoMipmap);
        Ok((Uploaded(texture.gl()?), 4 * pixels.cells.len()))
    })
}
