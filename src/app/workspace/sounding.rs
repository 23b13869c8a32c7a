//! The true height at a moving point. It may take reading a file, which a window never waits for.

use super::errand::Errand;
use super::waker::Waker;
use crate::space::{Bounds, Metres};
use crate::terrain::Surface;
use crate::tiles::Stamp;
use glam::DVec2;
use std::time::Duration;

pub(crate) struct Sounding {
    errand: Errand<Option<Metres>>,
    patience: Duration,
    asked: Option<(DVec2, Stamp)>,
    height: Option<Metres>,
}

impl Sounding {
    pub fn new(waker: &Waker, patience: Duration) -> Self {
        Self { errand: Errand::new(waker), patience, asked: None, height: None }
    }

    /// Nothing off the terrain, or until the height is known.
    pub fn height(&mut self, surface: &Surface, point: DVec2) -> Option<Metres> {
        let question = Some((point, surface.stamp(Bounds::at(point))));
        if self.asked != question {
            let surface = surface.clone();
            self.errand.ask(self.patience, move || surface.height(point));
            self.asked = question;
        }
        if let Some(answer) = self.errand.answer() {
            self.height = answer.ok().flatten();
        }
        self.height.filter(|_| !self.errand.is_busy())
    }
}
