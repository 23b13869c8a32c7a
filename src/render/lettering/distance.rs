//! A glyph's outline as a field of distances.

use crate::layers::labels::Face;
use crate::space::Grid;
use glam::{Vec2, vec2};
use kurbo::{PathEl, Point};
use swash::scale::ScaleContext;
use swash::zeno::{Command, PathData};

/// How far from the outline distances are kept, in ems. No halo is wider.
pub(super) const SPREAD: f32 = 0.375;
/// In ems. Only a damaged font has larger glyphs.
const LARGEST_GLYPH: f32 = 4.0;

pub(super) struct DistanceField {
    /// Of its top left corner, in texels right and down from the glyph's origin.
    pub corner: Vec2,
    /// From `SPREAD` outside to `SPREAD` inside.
    pub distances: Grid<u16>,
}

impl DistanceField {
    /// With `em` texels to an em. Nothing for a space.
    pub fn new(face: &Face, glyph: u16, em: f32, context: &mut ScaleContext) -> Option<Self> {
        let edges = outline(face, glyph, em, context);
        let (spread, points) = (SPREAD * em, || edges.iter().map(|[from, _]| *from));
        let corner = (points().reduce(Vec2::min)? - spread).floor();
        let size = (points().reduce(Vec2::max)? + spread - corner).ceil().min(Vec2::splat(LARGEST_GLYPH * em));
        // Variable fonts build letters from overlapping strokes, whose buried edges must not show.
        let is_buried = |[from, to]: &[Vec2; 2]| {
            let aside = (*to - *from).perp().normalize_or_zero() * 0.05;
            [aside, -aside].iter().all(|aside| is_inside(&edges, from.midpoint(*to) + *aside))
        };
        let open: Vec<_> = edges.iter().filter(|edge| !is_buried(edge)).collect();
        let distances = Grid::from_fn(size.x as usize, size.y as usize, |column, row| {
            let point = corner + vec2(column as f32, row as f32) + 0.5;
            let squares = open.iter().map(|[from, to]| {
                let (along, offset) = (*to - *from, point - *from);
                (offset - along * (offset.dot(along) / along.length_squared()).clamp(0.0, 1.0)).length_squared()
            });
            let away = squares.fold(spread * spread, f32::min).sqrt() / spread;
            ((0.5 + if is_inside(&edges, point) { away } else { -away } / 2.0) * 65535.0) as u16
        });
        Some(Self { corner, distances })
    }
}

fn outline(face: &Face, glyph: u16, em: f32, context: &mut ScaleContext) -> Vec<[Vec2; 2]> {
    let Some(outline) = context.builder(face.tables()).size(em).build().scale_outline(glyph) else { return Vec::new() };
    let point = |at: swash::zeno::Point| Point::new(at.x.into(), (-at.y).into());
    let path = outline.path();
    let curves = path.commands().map(|command| match command {
        Command::MoveTo(to) => PathEl::MoveTo(point(to)),
        Command::LineTo(to) => PathEl::LineTo(point(to)),
        Command::QuadTo(handle, to) => PathEl::QuadTo(point(handle), point(to)),
        Command::CurveTo(first, second, to) => PathEl::CurveTo(point(first), point(second), point(to)),
        Command::Close => PathEl::ClosePath,
    });
    let (mut edges, mut start, mut pen) = (Vec::new(), Vec2::ZERO, Vec2::ZERO);
    kurbo::flatten(curves, 0.05, |step| {
        let to = step.end_point().map_or(start, |to| vec2(to.x as f32, to.y as f32));
        match step {
            PathEl::MoveTo(_) => start = to,
            _ => edges.extend((to != pen).then_some([pen, to])),
        }
        pen = to;
    });
    edges
}

fn is_inside(edges: &[[Vec2; 2]], point: Vec2) -> bool {
    let crossing = edges.iter().filter(|[from, to]| (from.y <= point.y) != (to.y <= point.y));
    let to_the_right = crossing.filter(|[from, to]| ((*to - *from).perp_dot(point - *from) > 0.0) == (to.y > from.y));
    to_the_right.map(|[from, to]| if to.y > from.y { 1 } else { -1 }).sum::<i32>() != 0
}
