//! Lines of equal coordinates. They are found for each pixel of ground from a table, so they follow any relief.

mod coordinates;
mod ground;

use super::card::Style;
use crate::color::Color;
use crate::error::Result;
use crate::layers::Map;
use crate::render::gpu::GlResult;
use crate::render::lettering::{Lettering, Text};
use crate::render::pass::{Pass, SCREEN};
use crate::render::uniforms::sampling;
use crate::scene::furniture::GraticuleKind;
use crate::space::{Bounds, View};
use crate::tiles::{Loader, Stamp};
use coordinates::Coordinates;
use glam::{DVec2, DVec3, dvec2};
use glium::draw_parameters::{Depth, DepthTest};
use glium::texture::{ClientFormat, MipmapsOption, RawImage2d, Texture2d, UncompressedFloatFormat};
use glium::uniforms::Sampler;
use glium::{DrawParameters, uniform};
use ground::Ground;

/// Along each side of the table of coordinates. Over 100 km, the lines then stray by a decimetre.
const TABLE_CELLS: u32 = 64;
/// Across the picture, at least.
const LINES: f64 = 2.4;
/// Of each axis. Lines are skipped until no more than these have labels.
const MOST_LABELS: f64 = 30.0;
const LABEL_SIZE: f64 = 10.5;
/// Places along a line that are tried for its label.
const TRIES: u32 = 128;

pub(super) struct Graticule {
    coordinates: Coordinates,
    interval: f64,
    color: Color,
    terrain: Bounds,
    /// The coordinates near enough to be labelled.
    labelled: Bounds,
    ground: Option<Ground>,
}

struct Table(Texture2d);

impl Graticule {
    /// Nothing if no ground is near `focus`.
    pub fn new(map: &Map, view: &View, focus: DVec3, loader: &mut Loader) -> Option<Self> {
        let (keys, terrain) = (&map.scene.furniture, map.surface().bounds());
        let coordinates = Coordinates::new(map.frame(), keys.graticule_kind == GraticuleKind::Degrees);
        let span = view.pixel_size(view.depth(focus)) * view.size.as_dvec2();
        let middle = focus.truncate().clamp(terrain.min, terrain.max);
        let around = |reach: f64| Bounds::at(middle).grown(reach).intersection(terrain);
        let range = |region: Bounds| {
            let shares = (0..25).map(|index| dvec2(f64::from(index % 5), f64::from(index / 5)) / 4.0);
            Bounds::around(shares.filter_map(|share| coordinates.of(region.min + region.size() * share)))
        };
        let (region, shown) = (around(2.0 * span.max_element()), range(around(span.element_sum() / 4.0)).size());
        let most = Some(shown.min_element().max(shown.max_element() / 2.0) / LINES).filter(|most| *most > 0.0)?;
        Some(Self {
            interval: keys.graticule_interval.unwrap_or(coordinates.round_interval(most)),
            labelled: range(region),
            ground: Ground::request(map.surface(), region, loader),
            color: keys.graticule_color,
            coordinates,
            terrain,
        })
    }

    pub fn stamp(&self) -> Stamp {
        Stamp::of(&(&self.coordinates, self.interval, self.terrain, self.color))
    }

    pub fn draw(&self, pass: &Pass) -> Result<()> {
        let table = pass.gpu.cached(self.stamp(), || {
            let (side, data) = (TABLE_CELLS + 1, self.table());
            let (format, bytes) = (ClientFormat::F32F32, size_of_val(&data[..]));
            let image = RawImage2d { data: data.into(), width: side, height: side, format };
            let texture =
                Texture2d::with_format(pass.gpu, image, UncompressedFloatFormat::F32F32, MipmapsOption::NoMipmap);
            Ok((Table(texture.gl()?), bytes))
        })?;
        let own = uniform! {
            table: Sampler(&table.0, sampling(false).unwrap_or_default()),
            table_corner: pass.offset(self.terrain.min.extend(0.0)),
            cells_per_metre: (f64::from(TABLE_CELLS) / self.terrain.size()).as_vec2().to_array(),
            tint: self.color.premultiplied(),
        };
        // On a plan the lines cross roofs and water, as they do on paper.
        let test = if pass.view.is_perspective() { DepthTest::IfLessOrEqual } else { DepthTest::Overwrite };
        let parameters = DrawParameters { depth: Depth { test, ..Depth::default() }, ..pass.translucent() };
        let program = pass.program(SCREEN, include_str!("../../../../shaders/graticule.frag"))?;
        pass.cover(&mut pass.space()?, &program, &pass.uniforms(own), &parameters)
    }

    /// The coordinates over the terrain, in intervals from a line near its middle so that they stay small.
    fn table(&self) -> Vec<f32> {
        let in_intervals = |point: DVec2| self.coordinates.of(point).map(|coordinates| coordinates / self.interval);
        let (side, base) = (TABLE_CELLS + 1, in_intervals(self.terrain.center()).unwrap_or_default().round());
        let shares = (0..side * side).map(|at| dvec2((at % side).into(), (at / side).into()) / f64::from(TABLE_CELLS));
        let entry = |share: DVec2| in_intervals(self.terrain.min + self.terrain.size() * share).unwrap_or(base) - base;
        shares.flat_map(|share| entry(share).as_vec2().to_array()).collect()
    }

    /// Labels each line where it first shows from the bottom or the left, clear of what is `taken`.
    pub fn label(&self, lettering: &mut Lettering, view: &View, style: &Style, mut taken: Vec<Bounds>) {
        let Some(ground) = &self.ground else { return };
        let (ink, page) = (style.haloed(LABEL_SIZE, style.ink), Bounds { min: DVec2::ZERO, max: view.size.as_dvec2() });
        for axis in 0..2 {
            let step = self.interval * (self.labelled.size()[axis] / self.interval / MOST_LABELS).ceil().max(1.0);
            let counts =
                (self.labelled.min[axis] / step).ceil() as i64..=(self.labelled.max[axis] / step).floor() as i64;
            for value in counts.map(|count| count as f64 * step) {
                let text = Text::new(&self.coordinates.label(axis, value, self.interval), &style.font);
                let (half, [from, to]) = (text.size(ink.size) / 2.0, self.ends(axis, value, view));
                let place = |share: f64| {
                    let point = self.coordinates.world(from.lerp(to, share))?;
                    let point = point.extend(ground.height(point)?);
                    let pixel = view.project(point)?;
                    let room = Bounds { min: pixel - half, max: pixel + half }.grown(4.0 * style.point);
                    let is_free = page.union(room) == page && !taken.iter().any(|other| other.touches(room));
                    (is_free && !ground.hides(point, view)).then_some(room)
                };
                let Some(room) = first(place) else { continue };
                lettering.text(&text, room.center() - half, ink);
                taken.push(room);
            }
        }
    }

    /// Of the labelled part of a line, with that nearer the bottom or the left of the picture first.
    fn ends(&self, axis: usize, value: f64, view: &View) -> [DVec2; 2] {
        let [mut from, mut to] = [self.labelled.min, self.labelled.max];
        (from[axis], to[axis]) = (value, value);
        let (along, heading) = (DVec2::AXES[1 - axis], view.camera.heading());
        let (up, right) = (along.dot(heading), along.perp_dot(heading));
        if (if up.abs() > right.abs() { up } else { right }) > 0.0 { [from, to] } else { [to, from] }
    }
}

/// What `place` gives at the least share, from 0 to 1, at which it gives anything.
fn first(place: impl Fn(f64) -> Option<Bounds>) -> Option<Bounds> {
    let mut stride = 1.0 / f64::from(TRIES);
    let try_at = |share: f64| Some((share, place(share)?));
    let mut best = (0..=TRIES).find_map(|index| try_at(f64::from(index) * stride))?;
    for _ in 0..8 {
        stride /= 2.0;
        best = try_at(best.0 - stride).unwrap_or(best);
    }
    Some(best.1)
}
