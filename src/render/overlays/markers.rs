//! Points. Each is extruded into a column, whose fragments find their place in the marker from their ground point.
//! A marker that is measured in pixels faces the camera instead, since slopes would make it illegible.

use super::fit::Fitted;
use super::screen::{self, Quads, Sight};
use crate::error::Result;
use crate::layers::overlay::Symbol;
use crate::render::gpu::Gpu;
use crate::render::pass::Pass;
use crate::scene::Length;
use crate::space::{Bounds, View};
use glium::framebuffer::SimpleFrameBuffer;
use glium::{implement_vertex, uniform};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Copy)]
struct MarkerVertex {
    pixel: [f32; 2],
    /// The point's offset.
    point: [f32; 3],
}

implement_vertex!(MarkerVertex, pixel, point);

pub(super) struct Markers {
    symbols: Vec<Symbol>,
    /// With a group for each symbol.
    quads: Option<Quads<MarkerVertex>>,
}

impl Markers {
    pub fn gather(gpu: &Gpu, tiles: &[Rc<Fitted>], sight: &Sight) -> Result<Self> {
        let fitted = tiles.iter().flat_map(|fitted| {
            let points = fitted.tile.points.iter().zip(&fitted.points).filter(|(_, heights)| !heights.is_none());
            points.map(|(point, heights)| (point, heights, &fitted.tile.symbols[point.symbol]))
        });
        let (mut points, mut gathered) = (Vec::from_iter(fitted), BTreeMap::new());
        points.sort_by_key(|(point, ..)| point.feature);
        for (point, heights, symbol) in points {
            let (low, high, reach) = (f64::from(heights.low), f64::from(heights.high), symbol.marker_reach());
            let column = |radius: f64| Bounds::at(point.place).grown(radius).between(low, high);
            let volume = column(reach.at(sight.coarsest_pixel(column(0.0))));
            if !sight.view.sees(volume) || !sight.admits(volume, symbol) {
                continue;
            }
            let is_upright = is_upright(symbol, sight.view);
            let height = is_upright.then(|| sight.selection.height(point.place)).flatten();
            let foot = point.place.extend(height.unwrap_or(low.midpoint(high)));
            let quad = match is_upright {
                true => sight.silhouette([foot; 2], reach.pixels * sight.view.pixel_ratio + 1.0),
                false => sight.silhouette(volume.corners(), 1.0),
            };
            if let Some(quad) = quad {
                let point = (foot - sight.view.camera.eye).as_vec3().into();
                let vertices = quad.map(|pixel| MarkerVertex { pixel: pixel.as_vec2().into(), point });
                gathered.entry(symbol.order).or_insert_with(|| (symbol, Vec::new())).1.push(vertices);
            }
        }
        let quads = Quads::upload(gpu, gathered.values().map(|(_, quads)| &quads[..]))?;
        Ok(Self { symbols: gathered.values().map(|(symbol, _)| (*symbol).clone()).collect(), quads })
    }

    pub fn draw(&self, pass: &Pass, sheet: &mut SimpleFrameBuffer) -> Result<()> {
        let Some(quads) = &self.quads else { return Ok(()) };
        let vertex = include_str!("../../../shaders/overlays/marker.vert");
        let fragment = include_str!("../../../shaders/overlays/marker.frag");
        self.symbols.iter().enumerate().try_for_each(|(group, symbol)| {
            let program = screen::program(pass, &[("IS_UPRIGHT", is_upright(symbol, &pass.view))], vertex, fragment)?;
            let own = uniform! {
                shape: symbol.keys.marker as i32,
                size: screen::span(symbol.keys.size),
                outline_width: screen::span(symbol.keys.width),
                fill: symbol.marker.premultiplied(),
                outline: symbol.marker_outline.premultiplied(),
                heading: pass.view.camera.heading().as_vec2().to_array(),
                scales: screen::scales(symbol),
            };
            quads.draw(group, sheet, &program, &pass.uniforms(own), &pass.translucent())
        })
    }
}

fn is_upright(symbol: &Symbol, view: &View) -> bool {
    matches!(symbol.keys.size, Length::Pixels(_)) && !view.is_plan()
}
