//! Lines. Each stretch is extruded into a wall and widened, and only that volume's silhouette is drawn. Its fragments
//! set the stencil where they are before the ground. They know their ground point, and so its share of the line.
//!
//! The greatest share is kept for each pixel, and the colours are laid through the stencil afterwards. So a
//! translucent line does not double at its joins or where it crosses itself, and every casing lies under every line.

use super::fit::Fitted;
use super::heights::Heights;
use super::screen::{self, COVER_SHADER, Cover, CoverVertex, Quad, Quads, Sight};
use crate::color::Color;
use crate::error::Result;
use crate::layers::overlay::{MITER_LIMIT, Span, Stretch, Symbol};
use crate::layers::rules::Scales;
use crate::render::gpu::{GlResult, Gpu};
use crate::render::pass::Pass;
use crate::render::uniforms::sampling;
use crate::space::Bounds;
use glam::DVec2;
use glium::draw_parameters::{Blend, BlendingFunction, Depth, DepthTest, StencilOperation, StencilTest};
use glium::framebuffer::SimpleFrameBuffer;
use glium::texture::{MipmapsOption, RawImage2d, Texture2d, UncompressedFloatFormat};
use glium::uniforms::Sampler;
use glium::{DrawParameters, Surface, implement_vertex, uniform};
use std::collections::BTreeMap;
use std::rc::Rc;

/// So many symbols fit beside a share in the 16 bits of `shaders/overlays/stroke.frag`.
const SYMBOLS_AT_ONCE: usize = 1024;
/// At a grazing angle a line spreads over at most this many times its width on the ground, and then gets thinner.
const MOST_SPREAD: f64 = 5.0;
/// Stands for the direction onwards where a line ends.
const NOWHERE: f32 = 100.0;

#[derive(Clone, Copy)]
struct StrokeVertex {
    pixel: [f32; 2],
    /// Of the volume's nearest point, in OpenGL's coordinates.
    front: f32,
    /// The offsets of the side's two ends.
    side: [f32; 4],
    /// The directions onwards from them, and the distance along the line.
    course: [f32; 3],
}

implement_vertex!(StrokeVertex, pixel, front, side, course);

pub(super) struct Strokes {
    symbols: Vec<Symbol>,
    /// With a group for each symbol.
    buffers: Option<(Quads<StrokeVertex>, Quads<CoverVertex>)>,
}

/// Where the shares are kept, for one layer after another.
#[derive(Default)]
pub(super) struct Scratch(Option<Texture2d>);

impl Strokes {
    pub fn gather(gpu: &Gpu, tiles: &[Rc<Fitted>], sight: &Sight) -> Result<Self> {
        let (mut gathered, mut cover) = (BTreeMap::new(), Cover::new(sight.view));
        for Fitted { tile, stretches, .. } in tiles.iter().map(|fitted| &**fitted) {
            for (stretch, heights) in tile.stretches.iter().zip(stretches).filter(|(_, heights)| !heights.is_none()) {
                let symbol = &tile.symbols[stretch.symbol];
                let Some((quad, front)) = silhouette(stretch, *heights, symbol, sight) else { continue };
                let ([[a, b], [c, d]], [before, after]) = (stretch.side.map(|end| sight.offset(end)), stretch.onwards);
                let course = [before.unwrap_or(NOWHERE), after.unwrap_or(NOWHERE), stretch.along as f32];
                let vertices =
                    quad.map(|pixel| StrokeVertex { pixel: pixel.as_vec2().into(), front, side: [a, b, c, d], course });
                gathered.entry(symbol.order).or_insert_with(|| (symbol, Vec::new())).1.push(vertices);
                cover.add(quad);
            }
        }
        let quads = Quads::upload(gpu, gathered.values().map(|(_, quads)| &quads[..]))?;
        let buffers = quads.zip(Quads::upload(gpu, [&cover.quads()[..]].into_iter())?);
        Ok(Self { symbols: gathered.values().map(|(symbol, _)| (*symbol).clone()).collect(), buffers })
    }

    pub fn draw(&self, pass: &Pass, sheet: &mut SimpleFrameBuffer, scratch: &mut Scratch) -> Result<()> {
        let Some((quads, cover)) = &self.buffers else { return Ok(()) };
        let shares = scratch.provide(pass)?;
        for (round, symbols) in self.symbols.chunks(SYMBOLS_AT_ONCE).enumerate() {
            let mut target = pass.targets.over_ground(pass.gpu, shares)?;
            target.clear(pass.scissor.as_ref(), Some((0.0, 0.0, 0.0, 0.0)), true, None, None);
            for (rank, symbol) in symbols.iter().enumerate() {
                draw_shares(pass, &mut target, symbol, rank, quads, round * SYMBOLS_AT_ONCE + rank)?;
            }
            let colors = color_table(pass.gpu, symbols)?;
            let switches = [
                ("IS_CASED", symbols.iter().any(|symbol| symbol.keys.casing.is_some())),
                ("IS_MIXED", symbols.len() > 1),
            ];
            let fragment = include_str!("../../../shaders/overlays/resolve.frag");
            let program = screen::program(pass, &switches, COVER_SHADER, fragment)?;
            let nearest = sampling(false).unwrap_or_default();
            let own = uniform! { shares: Sampler(shares, nearest), colors: Sampler(&colors, nearest) };
            cover.draw(0, sheet, &program, &pass.uniforms(own), &screen::through_stencil(pass))?;
        }
        Ok(())
    }
}

impl Scratch {
    fn provide(&mut self, pass: &Pass) -> Result<&Texture2d> {
        let (width, height) = pass.view.size.into();
        let fitting = self.0.take().filter(|texture| texture.dimensions() == (width, height));
        let format = UncompressedFloatFormat::U16U16U16U16;
        let new = || Texture2d::empty_with_format(pass.gpu, format, MipmapsOption::NoMipmap, width, height).gl();
        Ok(self.0.insert(fitting.map_or_else(new, Ok)?))
    }
}

/// Metres widen the volume itself, and pixels its silhouette. Also gives its front.
fn silhouette(stretch: &Stretch, heights: Heights, symbol: &Symbol, sight: &Sight) -> Option<(Quad, f32)> {
    let ([from, to], [low, high]) = (stretch.part, [heights.low, heights.high].map(f64::from));
    let (Span { pixels, metres }, bounds) = (symbol.line_reach(), Bounds::around(stretch.part));
    // Half a pixel more holds the soft edge.
    let margin = (pixels * sight.view.pixel_ratio * if symbol.is_round() { 1.0 } else { 1.42 }).max(0.5) + 0.5;
    let quad = if metres == 0.0 {
        sight.silhouette([from.extend(low), to.extend(low), from.extend(high), to.extend(high)], margin)?
    } else {
        let along = (to - from).normalize_or(DVec2::X) * metres;
        let plan = [
            from - along + along.perp(),
            to + along + along.perp(),
            from - along - along.perp(),
            to + along - along.perp(),
        ];
        sight.silhouette(std::array::from_fn::<_, 8, _>(|at| plan[at % 4].extend([low, high][at / 4])), margin)?
    };
    let (around, corners) = (margin * sight.coarsest_pixel(bounds.between(low, high)), 1.42 * metres);
    let volume = bounds.grown(corners + MOST_SPREAD * around).between(low - around, high + around);
    sight.admits(volume, symbol).then(|| (quad, sight.front_of(volume)))
}

fn draw_shares(
    pass: &Pass,
    target: &mut SimpleFrameBuffer,
    symbol: &Symbol,
    rank: usize,
    quads: &Quads<StrokeVertex>,
    group: usize,
) -> Result<()> {
    let (keys, width) = (&symbol.keys, Span::from(symbol.keys.width));
    let switches = [
        ("IS_IN_METRES", width.metres > 0.0),
        ("IS_WIDE", width.metres > 0.0 || symbol.line_reach().pixels * pass.view.pixel_ratio > 2.5),
        ("IS_ROUND", symbol.is_round()),
        ("IS_CASED", keys.casing.is_some()),
        ("IS_DASHED", keys.dash.is_some()),
        ("HAS_SCALES", symbol.scales != Scales::ALL),
    ];
    let program = screen::program(
        pass,
        &switches,
        include_str!("../../../shaders/overlays/stroke.vert"),
        include_str!("../../../shaders/overlays/stroke.frag"),
    )?;
    let own = uniform! {
        rank: rank as f32,
        width: screen::span(width),
        casing_width: screen::span(symbol.casing_width()),
        join: keys.join as i32,
        cap: keys.cap as i32,
        miter_limit: MITER_LIMIT as f32,
        most_spread: MOST_SPREAD as f32,
        pattern: keys.dash.map_or([1.0; 4], |dashes| dashes.lengths.map(|length| length as f32)),
        is_in_pixels: keys.dash.is_some_and(|dashes| dashes.is_in_pixels),
        scales: screen::scales(symbol),
    };
    let parameters = DrawParameters {
        blend: Blend { color: BlendingFunction::Max, alpha: BlendingFunction::Max, ..Blend::default() },
        depth: Depth { test: DepthTest::IfLessOrEqual, ..Depth::default() },
        stencil: screen::stencil(StencilTest::AlwaysPass, 1, StencilOperation::Replace),
        ..pass.plain()
    };
    quads.draw(group, target, &program, &pass.uniforms(own), &parameters)
}

/// A row for each symbol: its casing, then its line.
fn color_table(gpu: &Gpu, symbols: &[Symbol]) -> Result<Texture2d> {
    let colors = symbols.iter().flat_map(|symbol| [symbol.keys.casing.unwrap_or(Color::CLEAR), symbol.line]);
    let bytes = colors.flat_map(|color| Color::from_unit(color.premultiplied()).0).collect();
    let image = RawImage2d::from_raw_rgba(bytes, (2, symbols.len() as u32));
    Texture2d::with_format(gpu, image, UncompressedFloatFormat::U8U8U8U8, MipmapsOption::NoMipmap).gl()
}
