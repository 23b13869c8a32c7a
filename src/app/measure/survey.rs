//! The line that is being measured, and what another thread makes of it.

use crate::app::workspace::{Errand, Workspace};
use crate::export::measure::{Area, Distance, Profile};
use crate::space::Bounds;
use crate::tiles::Stamp;
use glam::DVec2;
use std::time::Duration;

/// How long a frame waits for new figures.
const PATIENCE: Duration = Duration::from_millis(8);

#[derive(Default)]
pub(super) struct Survey {
    pub corners: Vec<DVec2>,
    pub is_closed: bool,
    /// They lag behind `corners` while new ones are being worked out.
    pub figures: Option<Figures>,
    errand: Option<Errand<Figures>>,
    asked: Stamp,
}

pub(super) struct Figures {
    pub profile: Profile,
    pub distance: Distance,
    pub area: Option<Area>,
}

impl Survey {
    /// The corners, back to the first if they enclose an area.
    pub fn path(&self) -> Vec<DVec2> {
        self.corners.iter().chain(self.corners.first().filter(|_| self.encloses())).copied().collect()
    }

    fn encloses(&self) -> bool {
        self.is_closed && self.corners.len() > 2
    }

    /// Measures again if the line or the ground under it has changed.
    pub fn update(&mut self, workspace: &mut Workspace) {
        if self.corners.len() < 2 {
            (self.figures, self.errand, self.asked) = (None, None, Stamp::default());
            return;
        }
        let (path, encloses, surface) = (self.path(), self.encloses(), workspace.map().surface().clone());
        let question = Stamp::of(&path).and(&surface.stamp(Bounds::around(path.iter().copied())));
        let errand = self.errand.get_or_insert_with(|| Errand::new(&workspace.waker));
        if std::mem::replace(&mut self.asked, question) != question {
            errand.ask(PATIENCE, move || {
                let profile = Profile::along(&surface, &path, None)?;
                let area = encloses.then(|| Area::within(&surface, &[path])).transpose()?;
                Ok(Figures { distance: profile.distance(), profile, area })
            });
        }
        if let Some(answer) = errand.answer() {
            self.figures = answer.map_err(|error| workspace.notices.fail(error)).ok();
        }
    }
}
