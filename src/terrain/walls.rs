//! Closes the gaps between neighbouring patches.
//!
//! The walls are made for each frame from the edges as they are drawn, so they fit any levels and blends, are no
//! taller than the gaps, and never hang out from under the terrain's edge.

use super::patch::Patch;
use crate::space::{Pixels, TileId, View};
use glam::{DVec2, DVec3};
use std::collections::BTreeMap;

/// How far a wall laps over the patches, so that the rounding of their edges to sub-pixels leaves no pinhole.
const LAP: Pixels = 0.06;

/// A stretch of a patch's edge: at each end, the place along the line and the height.
type Stretch = [DVec2; 2];

/// Triangles, as offsets from the eye, anticlockwise as the eye sees them.
pub(super) fn walls<'a>(patches: impl Iterator<Item = (&'a Patch, f32)>, view: &View) -> Vec<[f32; 3]> {
    // The patches before and after each line of the tree, which is known by its axis and its place at the deepest level.
    let mut lines = BTreeMap::<(usize, u32), [Vec<(u32, &Patch, f32)>; 2]>::new();
    for (patch, blend) in patches {
        let (TileId { level, x, y }, borders) =
            (patch.tile, (0..4).filter(|border| !patch.borders[*border].is_empty()));
        for (axis, is_upper) in borders.map(|border| (border % 2, border >= 2)) {
            let [line, along] = [[x, y][axis] + u32::from(is_upper), [y, x][axis]];
            let [line, along] = [line, along].map(|index| index << (TileId::DEEPEST_LEVEL - level));
            lines.entry((axis, line)).or_default()[usize::from(!is_upper)].push((along, patch, blend));
        }
    }
    let mut triangles = Vec::new();
    for ((axis, _), mut sides) in lines {
        sides.iter_mut().for_each(|side| side.sort_unstable_by_key(|(along, ..)| *along));
        let Some(place) = sides[1].first().map(|(_, patch, _)| patch.origin[axis]) else { continue };
        let [before, after] = [(&sides[0], axis + 2), (&sides[1], axis)].map(|(side, border)| {
            side.iter().flat_map(move |&(_, patch, blend)| {
                let end = move |index: u16| patch.point(index, blend);
                patch.borders[border].iter().map(move |edge| edge.map(end).map(|end| DVec2::new(end[1 - axis], end.z)))
            })
        });
        let largest = sides.iter().flatten().map(|(_, patch, _)| patch.volume.bounds().size().max_element());
        let rounding = largest.fold(0.0, f64::max) * f64::from(f32::EPSILON);
        let line = Line::new(view, axis, place, rounding);
        overlaps(before, after, |before, after| {
            let (far, near) = if line.eyewards > 0.0 { (before, after) } else { (after, before) };
            line.close(far, near, &mut triangles);
        });
    }
    triangles
}

/// Calls `visit` with the parts of two ordered runs of stretches that lie side by side.
fn overlaps(
    a: impl Iterator<Item = Stretch>,
    b: impl Iterator<Item = Stretch>,
    mut visit: impl FnMut(Stretch, Stretch),
) {
    let (mut a, mut b) = (a.peekable(), b.peekable());
    while let (Some(&one), Some(&other)) = (a.peek(), b.peek()) {
        let (start, end) = (one[0].x.max(other[0].x), one[1].x.min(other[1].x));
        // Shorter overlaps come of rounding the same vertex twice, and the laps of their neighbours cover them.
        if end - start > 1e-4 * (one[1].x - one[0].x).min(other[1].x - other[0].x).max(0.0) {
            visit(part(one, start, end), part(other, start, end));
        }
        if one[1].x <= other[1].x {
            a.next()
        } else {
            b.next()
        };
    }
}

fn part([from, to]: Stretch, start: f64, end: f64) -> Stretch {
    [start, end].map(|place| from.lerp(to, (place - from.x) / (to.x - from.x)))
}

/// A line between tiles, across which `axis` runs.
struct Line<'a> {
    view: &'a View,
    axis: usize,
    place: f64,
    /// The direction along `axis` in which the eye lies: 1 or -1.
    eyewards: f64,
    /// Of the patches' vertices, in metres.
    rounding: f64,
}

impl<'a> Line<'a> {
    fn new(view: &'a View, axis: usize, place: f64, rounding: f64) -> Self {
        let towards =
            if view.is_perspective() { view.camera.eye[axis] - place } else { -view.ray(DVec2::ZERO).direction[axis] };
        Self { view, axis, place, eyewards: towards.signum(), rounding }
    }

    /// From the eye.
    fn offset(&self, across: f64, along: f64, height: f64) -> DVec3 {
        let place = if self.axis == 0 {
            DVec2::new(self.place + across, along)
        } else {
            DVec2::new(along, self.place + across)
        };
        place.extend(height) - self.view.camera.eye
    }

    fn close(&self, far: Stretch, near: Stretch, triangles: &mut Vec<[f32; 3]>) {
        let (view, length) = (self.view, far[1].x - far[0].x);
        let middle = self.offset(0.0, far[0].x + length / 2.0, far[0].y.midpoint(far[1].y));
        let distance = middle.with_z(middle.z * view.exaggeration).length();
        // A lap of one width suits only a wall that is all about as far away.
        if view.is_perspective() && length > distance.max(0.1) {
            for [start, end] in [[0.0, 0.5], [0.5, 1.0]].map(|shares| shares.map(|share| far[0].x + share * length)) {
                self.close(part(far, start, end), part(near, start, end), triangles);
            }
            return;
        }
        let lap = LAP * view.pixel_size(distance) + self.rounding;
        let obliquity = if view.is_perspective() { middle[self.axis].abs() / distance } else { 0.0 };
        if (0..2).all(|end| (near[end].y - far[end].y) * view.exaggeration * obliquity > 2.0 * lap) {
            return;
        }
        // It leans back a little, so that it also covers the joint from straight above.
        let rise = lap / view.exaggeration.max(0.01);
        let [[a, d], [b, c]] = [(0, -lap), (1, lap)].map(|(end, beyond)| {
            let (along, heights) = (far[end].x + beyond, [far[end].y, near[end].y]);
            let foot = self.offset(self.eyewards * lap, along, heights[0].min(heights[1]) - rise);
            [foot, self.offset(-self.eyewards * lap, along, heights[0].max(heights[1]) + rise)]
        });
        let runs_rightwards = (self.axis == 0) == (self.eyewards > 0.0);
        let corners = if runs_rightwards { [a, b, c, a, c, d] } else { [b, a, d, b, d, c] };
        triangles.extend(corners.map(|corner| corner.as_vec3().to_array()));
    }
}
