//! Lenses, placed in the world. Each is a signed distance on the ground, negative inside.

use super::layer::Opening;
use super::paint::{Input, Paint};
use crate::color::Color;
use crate::error::Result;
use crate::formats::{Source, raster};
use crate::scene::{Entry, LensKeys, LensKind, LensShape};
use crate::space::crs::Frame;
use crate::space::{Bounds, Grid, Lattice, Metres};
use crate::tiles::{Sampler, Stamp};
use glam::DVec2;
use std::path::Path;
use std::sync::Arc;

/// Each corner is a uniform, and costs every pixel some work.
const MOST_CORNERS: usize = 128;
const PICTURE_SIDE: usize = 512;

#[derive(Clone)]
pub(crate) struct Lens {
    pub keys: LensKeys,
    pub center: DVec2,
    shape: Shape,
}

/// About the centre, before it is turned.
#[derive(Clone)]
enum Shape {
    Circle(Metres),
    Rectangle { half: DVec2 },
    Polygon(Vec<DVec2>),
    Picture { half: DVec2, stamp: Stamp, grey: Arc<Grid<u8>> },
    WesternHalf,
}

impl Lens {
    pub(super) fn open(keys: &LensKeys, entry: &Entry, opening: &Opening) -> Result<Self> {
        let (frame, terrain) = (opening.surface.frame(), opening.surface.bounds());
        let corners: Vec<_> = keys.points.iter().map(|point| frame.world_from_crs(*point)).collect();
        let middle = if corners.is_empty() { terrain.center() } else { Bounds::around(corners.clone()).center() };
        let radius = keys.radius.unwrap_or(terrain.size().min_element() / 8.0) * keys.scale;
        let half = keys.size.map_or(DVec2::splat(radius), |size| size / 2.0 * keys.scale);
        let implied = [
            (keys.image.is_some(), LensShape::Image),
            (!corners.is_empty(), LensShape::Polygon),
            (keys.size.is_some(), LensShape::Rectangle),
        ];
        let implied = implied.into_iter().find_map(|(is_given, shape)| is_given.then_some(shape));
        let shape = match keys.shape.or(implied).unwrap_or(LensShape::Circle) {
            _ if keys.kind == LensKind::Swipe => Shape::WesternHalf,
            LensShape::Circle => Shape::Circle(radius),
            LensShape::Rectangle => Shape::Rectangle { half },
            LensShape::Polygon if !(3..=MOST_CORNERS).contains(&corners.len()) => {
                return Err(entry
                    .key("points")
                    .expected(format!("from 3 to {MOST_CORNERS} corners, as [[x, y], ...]")));
            }
            LensShape::Polygon => {
                Shape::Polygon(corners.iter().map(|corner| (*corner - middle) * keys.scale).collect())
            }
            LensShape::Image => {
                let path =
                    keys.image.as_ref().ok_or_else(|| entry.key("image").expected("the path of a grey picture"))?;
                let stamp = opening.library.identify(&Source::file(path));
                Shape::Picture { half, stamp, grey: opening.library.remember(stamp, || read_grey(path, opening))? }
            }
        };
        Ok(Self {
            keys: keys.clone(),
            center: keys.center.map_or(middle, |center| frame.world_from_crs(center)),
            shape,
        })
    }

    /// From the edge, negative inside. A picture counts as its rectangle.
    pub fn distance(&self, point: DVec2) -> Metres {
        let point = self.turn().rotate(point - self.center);
        match &self.shape {
            Shape::Circle(radius) => point.length() - radius,
            Shape::Rectangle { half } | Shape::Picture { half, .. } => {
                let beyond = point.abs() - *half;
                beyond.max(DVec2::ZERO).length() + beyond.max_element().min(0.0)
            }
            Shape::Polygon(corners) => polygon_distance(corners, point),
            Shape::WesternHalf => point.x,
        }
    }

    /// False only if the lens covers nothing of `region`.
    pub fn reaches(&self, region: Bounds) -> bool {
        self.distance(region.center()) <= region.size().length() / 2.0 + self.keys.feather / 2.0
    }

    /// All that it covers, unless it has no end.
    pub fn bounds(&self) -> Option<Bounds> {
        let radius = match &self.shape {
            Shape::Circle(radius) => *radius,
            Shape::Rectangle { half } | Shape::Picture { half, .. } => half.length(),
            Shape::Polygon(corners) => corners.iter().map(|corner| corner.length()).fold(0.0, f64::max),
            Shape::WesternHalf => return None,
        };
        Some(Bounds::at(self.center).grown(radius + self.keys.feather / 2.0))
    }

    /// Defines `float $coverage(Ground ground)` and `vec4 $outline(Ground ground)`.
    pub fn paint(&self) -> Paint {
        let turn = self.turn();
        let paint = Paint::new("")
            .with("center", Input::Point(self.center))
            .vector("turn", [turn.x, turn.y, -turn.y, turn.x])
            .number("feather", self.keys.feather)
            .number("strength", self.keys.strength)
            .number("outline_width", self.keys.outline_width)
            .color("outline_color", self.keys.outline.unwrap_or(Color::CLEAR));
        let sized = |paint: Paint, half: &DVec2| paint.vector("half_size", [half.x, half.y, 0.0, 0.0]);
        let (distance, paint) = match &self.shape {
            Shape::Circle(radius) => ("length(point) - $radius".into(), paint.number("radius", *radius)),
            Shape::Rectangle { half } => ("rectangle_distance(point, $half_size.xy)".into(), sized(paint, half)),
            Shape::WesternHalf => ("point.x".into(), paint),
            Shape::Picture { half, stamp, grey } => (
                "picture_distance(point, $half_size.xy, $picture)".into(),
                sized(paint, half).with("picture", Input::Picture(*stamp, grey.clone())),
            ),
            Shape::Polygon(corners) => {
                let nested = (0..corners.len())
                    .fold("NO_EDGE".into(), |inner: String, i| format!("edge({inner}, point, $edge{i})"));
                let paint = edges(corners).enumerate().fold(paint, |paint, (i, (a, b))| {
                    paint.with(format!("edge{i}"), Input::Vector([a.x, a.y, b.x, b.y].map(|number| number as f32)))
                });
                (format!("polygon_distance({nested})"), paint)
            }
        };
        let is_picture = matches!(self.shape, Shape::Picture { .. });
        let code = format!(
            "const bool $is_picture = {is_picture};\nfloat $distance(vec2 point) {{ return {distance}; }}\n{}",
            include_str!("../../shaders/lens.glsl")
        );
        Paint { code: code.into(), ..paint }
    }

    /// Undoes the clockwise `angle`.
    fn turn(&self) -> DVec2 {
        DVec2::from_angle(self.keys.angle.to_radians())
    }
}

fn edges(corners: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

fn polygon_distance(corners: &[DVec2], point: DVec2) -> Metres {
    let (nearest, sign) = edges(corners).fold((f64::MAX, 1.0), |(nearest, sign), (a, b)| {
        let (along, from) = (b - a, point - a);
        let share = (from.dot(along) / along.length_squared().max(1e-30)).clamp(0.0, 1.0);
        let crosses = (a.y > point.y) != (b.y > point.y) && from.x < along.x * from.y / along.y;
        (nearest.min(from.distance(along * share)), if crosses { -sign } else { sign })
    });
    nearest * sign
}

/// The picture stretched to a square, wherever its file says that it lies.
fn read_grey(path: &Path, opening: &Opening) -> Result<Grid<u8>> {
    let raster = raster::open(&Source::file(path))?;
    let info = raster.info();
    let corner = info.crs_from_cell.translation;
    let frame = Frame::choose(None, info.crs.as_ref(), Bounds::at(corner))?;
    let sampler = Sampler::new(raster.clone(), &frame, &opening.library.tiles)?;
    let bounds = sampler.bounds();
    let spacing = bounds.size().max_element() / PICTURE_SIDE as f64;
    let count = (bounds.size() / spacing).round().max(DVec2::ONE).as_usizevec2();
    let colors =
        sampler.colors(&Lattice { origin: bounds.min + spacing / 2.0, spacing, columns: count.x, rows: count.y })?;
    Ok(colors.map(|[red, green, blue, _]| ((u16::from(*red) + 2 * u16::from(*green) + u16::from(*blue)) / 4) as u8))
}
