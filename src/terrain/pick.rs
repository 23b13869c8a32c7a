//! Where a ray meets the surface itself.

use super::surface::Surface;
use crate::error::Result;
use crate::space::{Bounds, Ray, Volume};
use glam::DVec3;

/// The steepest rise over run that a step of the search allows for. More finds thinner spires, and is slower.
const STEEPEST: f64 = 8.0;

impl Surface {
    /// The first point where `ray` goes into the ground, at full resolution.
    pub fn pick(&self, ray: &Ray) -> Result<Option<DVec3>> {
        let ((low, high), margin) = (self.range()?, self.greatest_change(self.bounds()));
        let margin = margin + 0.05 * (high - low) + 1.0;
        let Some((entry, exit)) = crossing(ray, self.bounds().between(low - margin, high + margin)) else {
            return Ok(None);
        };
        let clearance = |t: f64| self.height(ray.at(t).truncate()).map(|ground| Some(ray.at(t).z - ground?));
        let (run, fall) = (ray.direction.truncate().length(), ray.direction.z.abs());
        let (mut t, mut above) = (entry.max(0.0), None);
        while t <= exit {
            let here = clearance(t)?;
            if let (Some(mut above), Some(..=0.0)) = (above, here) {
                for _ in 0..40 {
                    let middle = f64::midpoint(above, t);
                    *if clearance(middle)?.is_some_and(|gap| gap <= 0.0) { &mut t } else { &mut above } = middle;
                }
                return Ok(Some(ray.at(t)));
            }
            above = here.is_some_and(|gap| gap > 0.0).then_some(t);
            let least = self.finest_cell(Bounds::at(ray.at(t).truncate())) / 2.0 / run.max(fall);
            let next = t + (here.unwrap_or(0.0).abs() / (fall + STEEPEST * run)).max(least);
            t = if t < exit { next.min(exit) } else { f64::INFINITY };
        }
        Ok(None)
    }
}

/// Where the whole line of `ray` enters and leaves `volume`.
pub(super) fn crossing(ray: &Ray, volume: Volume) -> Option<(f64, f64)> {
    let (mut entry, mut exit) = (f64::NEG_INFINITY, f64::INFINITY);
    for axis in 0..3 {
        let (origin, direction) = (ray.origin[axis], ray.direction[axis]);
        if direction != 0.0 {
            let [a, b] = [volume.min[axis], volume.max[axis]].map(|side| (side - origin) / direction);
            (entry, exit) = (entry.max(a.min(b)), exit.min(a.max(b)));
        } else if !(volume.min[axis]..=volume.max[axis]).contains(&origin) {
            return None;
        }
    }
    (entry <= exit && exit.is_finite()).then_some((entry, exit))
}
