//! A tile's marks as the triangles that the GPU paints: strips along lines, and meshes with a soft rim for areas.

use crate::color::Color;
use crate::features::{Figure, Mark, Ribbon, Shader, sides, triangles};
use crate::layers::touched::Swaths;
use crate::space::{Bounds, Lattice, Metres, TILE_SIDE};
use crate::tiles::Stamp;
use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, Vec2, dvec2, dvec3};
use std::sync::Arc;

/// As in `shaders/features/spot.glsl`. Positions wrap round at it, so that single precision is enough.
const PERIOD: Metres = 720.0;
/// A sharper bend is rounded by a fan of steps of this many radians.
const MITRE: f64 = 0.3;

/// The inputs of `shaders/features/mark.vert`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct MarkVertex {
    pub position: [f32; 2],
    pub place: [f32; 3],
    pub rim: [f32; 3],
    pub color: [u8; 4],
    pub detail_color: [u8; 4],
}

/// What is to be painted into one tile.
pub(crate) struct Drawing {
    /// The uniform of `shaders/features/mark.frag`.
    pub tile: [f32; 3],
    pub vertices: Vec<MarkVertex>,
    pub indices: Vec<u32>,
    /// In order: each shader, and the index at which its triangles end.
    pub batches: Vec<(Shader, usize)>,
    square: Bounds,
    texel: Metres,
    colors: [Color; 2],
}

impl Drawing {
    pub fn new(marks: &[Mark], texels: &Lattice) -> Self {
        let (square, texel) = (texels.bounds().grown(texels.spacing / 2.0), texels.spacing);
        let tile = square.min.rem_euclid(DVec2::splat(PERIOD)).extend(texel).as_vec3().into();
        let mut drawing = Self {
            tile,
            vertices: Vec::new(),
            indices: Vec::new(),
            batches: Vec::new(),
            square,
            texel,
            colors: [Color::CLEAR; 2],
        };
        let plain = Shader::built_in(Shader::BUILT_IN[0].1);
        for mark in marks {
            drawing.colors = [mark.color, mark.pattern.as_ref().map_or(mark.color, |style| style.detail_color)];
            match &mark.figure {
                Figure::Ribbon(ribbon) => drawing.ribbon(ribbon),
                Figure::Fill { rings, origin, direction } => drawing.fill(rings, *origin, *direction),
            }
            let shader = mark.pattern.as_ref().map_or(&plain, |style| &style.program);
            match drawing.batches.last_mut() {
                Some((last, end)) if Arc::ptr_eq(&last.code, &shader.code) || last == shader => {
                    *end = drawing.indices.len()
                }
                _ => drawing.batches.push((shader.clone(), drawing.indices.len())),
            }
        }
        drawing
    }

    /// One triangle with this shader.
    pub fn trial(shader: &Shader, texel: Metres) -> Self {
        let mut drawing = Self::new(&[], &Lattice { origin: DVec2::ZERO, spacing: texel, columns: 1, rows: 1 });
        let corners = drawing.square.corners();
        drawing.indices = (0..3).map(|corner| drawing.vertex(corners[corner], DVec3::ZERO, DVec3::ZERO)).collect();
        Self { batches: vec![(shader.clone(), 3)], ..drawing }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.vertices[..]) + size_of_val(&self.indices[..])
    }

    /// From the triangles themselves, so that only what really differs is painted again.
    pub fn swaths(&self) -> Swaths {
        let stamps: Vec<_> = self.vertices.iter().map(|vertex| Stamp::of_bytes(bytemuck::bytes_of(vertex))).collect();
        let (mut swaths, mut start) = (Swaths::default(), 0);
        for (shader, end) in &self.batches {
            let shader = Stamp::of_bytes(shader.code.as_bytes());
            for corners in self.indices[std::mem::replace(&mut start, *end)..*end].as_chunks::<3>().0 {
                let places = corners.map(|corner| Vec2::from(self.vertices[corner as usize].position).as_dvec2());
                let reach = Bounds::around(places.map(|place| (place + 1.0) * TILE_SIDE as f64 / 2.0));
                swaths.lay(reach, corners.iter().fold(shader, |stamp, corner| stamp.then(stamps[*corner as usize])));
            }
        }
        swaths
    }

    fn vertex(&mut self, point: DVec2, place: DVec3, rim: DVec3) -> u32 {
        let position = ((point - self.square.center()) / self.square.size() * 2.0).as_vec2().into();
        let [color, detail_color] = self.colors.map(|color| color.0);
        self.vertices.push(MarkVertex {
            position,
            place: place.as_vec3().into(),
            rim: rim.as_vec3().into(),
            color,
            detail_color,
        });
        self.vertices.len() as u32 - 1
    }

    fn ribbon(&mut self, Ribbon { stations, offset, half_width, caps }: &Ribbon) {
        let reach = half_width.max(self.texel / 2.0) + self.texel / 2.0;
        let (last, wraps) = (stations.len() - 1, (stations[0].along / PERIOD).floor() * PERIOD);
        let heading = |index: usize| (stations[index + 1].point - stations[index].point).normalize_or(DVec2::X);
        let mut before = None;
        let mut rung = |middle: DVec2, left: DVec2, along: Metres, past: Metres| {
            let [a, b] = [reach, -reach].map(|aside| {
                self.vertex(
                    middle + left * (offset + aside),
                    dvec3(along - wraps, aside, *half_width),
                    dvec3(aside, past, *half_width),
                )
            });
            self.indices.extend(before.replace([a, b]).into_iter().flat_map(|[c, d]| [c, d, a, d, b, a]));
        };
        if caps[0] {
            rung(stations[0].point - heading(0) * reach, heading(0).perp(), stations[0].along - reach, reach);
        }
        for (index, station) in stations.iter().enumerate() {
            let (arriving, leaving) = (heading(index.saturating_sub(1)), heading(index.min(last - 1)));
            let turn = arriving.angle_to(leaving);
            if turn.abs() <= MITRE {
                rung(station.point, (arriving + leaving).perp() / (1.0 + arriving.dot(leaving)), station.along, 0.0);
                continue;
            }
            let steps = (2.0 * turn.abs() / MITRE).ceil();
            for step in 0..=steps as usize {
                rung(
                    station.point,
                    DVec2::from_angle(turn * step as f64 / steps).rotate(arriving).perp(),
                    station.along,
                    0.0,
                );
            }
        }
        if caps[1] {
            let (end, heading) = (stations[last], heading(last - 1));
            rung(end.point + heading * reach, heading.perp(), end.along + reach, reach);
        }
    }

    fn fill(&mut self, rings: &[Vec<DVec2>], origin: DVec2, direction: DVec2) {
        let frame = |point: DVec2| dvec2(direction.dot(point - origin), direction.perp_dot(point - origin));
        let (wraps, texel) = ((frame(self.square.center()) / PERIOD).floor() * PERIOD, self.texel);
        let corner = |drawing: &mut Self, point: DVec2, away: Metres| {
            drawing.vertex(point, (frame(point) - wraps).extend(0.0), dvec3(away, 0.0, texel / 2.0))
        };
        for point in triangles(rings).into_iter().flatten() {
            let index = corner(self, point, 0.0);
            self.indices.push(index);
        }
        for (index, ring) in rings.iter().enumerate() {
            let is_anticlockwise =
                sides(ring).map(|[from, to]| (from - ring[0]).perp_dot(to - ring[0])).sum::<f64>() > 0.0;
            let outwards = if is_anticlockwise == (index == 0) { -texel } else { texel };
            let mut before = None;
            for [from, to] in sides(ring) {
                let out = (to - from).normalize().perp() * outwards;
                let [a, b, c, d] = [(from, 0.0), (from + out, texel), (to, 0.0), (to + out, texel)]
                    .map(|(point, away)| corner(self, point, away));
                self.indices.extend([a, b, c, b, d, c]);
                self.indices.extend(before.replace(d).into_iter().flat_map(|before| [a, before, b]));
            }
        }
    }
}
