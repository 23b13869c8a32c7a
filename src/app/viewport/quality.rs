//! Holding a frame rate on a slow renderer, by drawing less while things move.

use crate::render::Shot;
use crate::space::View;
use std::time::Duration;

/// Frames slower than this lower the quality, and frames quicker than that raise it.
const TOO_SLOW: Duration = Duration::from_millis(45);
const QUICK: Duration = Duration::from_millis(19);
/// How many frames in a row it takes. Rising is slower, so that the picture does not pump.
const FRAMES_TO_FALL: i32 = 2;
const FRAMES_TO_RISE: i32 = 12;
/// Coarseness and the share of the pixels along each side, from best to worst. All but the first lack antialiasing.
const GRADES: [(f64, f64); 5] = [(1.0, 1.0), (1.0, 1.0), (2.0, 1.0), (1.5, 0.7), (1.5, 0.5)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Motion {
    Camera,
    /// The map changes or is loading. Keeping its pixels lets the renderer redraw only what changed.
    Content,
    None,
}

pub(super) struct Governor {
    grade: usize,
    /// Slow frames in a row or, below zero, quick ones.
    run: i32,
}

impl Governor {
    pub fn new(is_software: bool) -> Self {
        Self { grade: usize::from(is_software), run: 0 }
    }

    pub fn shot(&self, best: &Shot, motion: Motion) -> Shot {
        let (coarseness, share) = match motion {
            _ if self.grade == 0 => return best.clone(),
            Motion::None => return best.clone(),
            Motion::Content => GRADES[1],
            Motion::Camera => GRADES[self.grade],
        };
        let View { camera, size, exaggeration, pixel_ratio, .. } = best.view;
        let size = (size.as_dvec2() * share).ceil().as_uvec2();
        let view = View::new(camera, size, exaggeration).with_pixel_ratio(pixel_ratio * share);
        Shot { view, samples: 1, coarseness, ..best.clone() }
    }

    pub fn learn(&mut self, motion: Motion, frame_time: Duration) {
        // Only frames of a moving camera show what the lower grades cost.
        if motion == Motion::None || (motion == Motion::Content && self.grade > 0) {
            return;
        }
        self.run = match frame_time {
            time if time > TOO_SLOW => self.run.max(0) + 1,
            time if time < QUICK => self.run.min(0) - 1,
            _ => 0,
        };
        if self.run >= FRAMES_TO_FALL {
            (self.grade, self.run) = ((self.grade + 1).min(GRADES.len() - 1), 0);
        } else if self.run <= -FRAMES_TO_RISE {
            (self.grade, self.run) = (self.grade.saturating_sub(1), 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::{Bounds, Camera};
    use glam::uvec2;

    #[test]
    fn slow_frames_lower_the_quality_of_motion_alone_and_quick_ones_bring_it_back() {
        let camera = Camera::plan(Bounds::new(0.0, 0.0, 9.0, 9.0), 0.0, 1.0);
        let (best, mut governor) = (Shot::new(View::new(camera, uvec2(800, 600), 1.0), 4), Governor::new(false));
        assert_eq!(governor.shot(&best, Motion::Camera), best);
        (0..20).for_each(|_| governor.learn(Motion::Camera, Duration::from_millis(200)));
        let (moving, changing) = (governor.shot(&best, Motion::Camera), governor.shot(&best, Motion::Content));
        assert_eq!((moving.view.size, moving.samples), (uvec2(400, 300), 1));
        assert_eq!((changing.view, changing.samples), (best.view, 1));
        assert_eq!(governor.shot(&best, Motion::None), best);
        (0..100).for_each(|_| governor.learn(Motion::Camera, Duration::from_millis(16)));
        assert_eq!(governor.shot(&best, Motion::Camera), best);
    }
}
