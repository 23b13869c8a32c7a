//! Where the coordinates of edits lie on the Earth, so that they stay in place when the terrain or the CRS changes.

use super::shapes::{Anchor, EditedFeature};
use super::strokes::Stroke;
use crate::error::{Error, Result};
use crate::space::crs::{Crs, Frame, Link};
use glam::DVec2;

/// All that a stored file needs of a frame.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Grounding {
    pub crs: Option<String>,
    pub origin: DVec2,
    pub metres_per_unit: f64,
}

impl Grounding {
    pub fn of(frame: &Frame) -> Self {
        Self {
            crs: frame.crs().map(|crs| crs.epsg().map_or_else(|| crs.to_wkt(), |code| format!("EPSG:{code}"))),
            origin: frame.crs_from_world(DVec2::ZERO),
            metres_per_unit: frame.metres_per_unit(),
        }
    }

    pub fn passage_to(&self, frame: &Frame) -> Result<Passage<'_>> {
        let crs = self.crs.as_deref().map(Crs::parse).transpose()?;
        Ok(Passage { from: self, link: frame.link(crs.as_ref())? })
    }
}

/// Carries edits into another frame.
pub(super) struct Passage<'a> {
    from: &'a Grounding,
    link: Link,
}

impl Passage<'_> {
    pub fn feature(&self, feature: &EditedFeature) -> Result<EditedFeature> {
        let mut feature = feature.clone();
        for anchor in feature.shape.anchors_mut() {
            let point = self.point(anchor.point)?;
            let handle = |offset: DVec2| self.point(anchor.point + offset).map(|tip| tip - point);
            *anchor = Anchor { point, before: handle(anchor.before)?, after: handle(anchor.after)?, ..*anchor };
        }
        Ok(feature)
    }

    pub fn stroke(&self, stroke: &Stroke) -> Result<Stroke> {
        Ok(Stroke { path: stroke.path.iter().map(|point| self.point(*point)).collect::<Result<_>>()?, ..*stroke })
    }

    fn point(&self, point: DVec2) -> Result<DVec2> {
        let moved = self.link.world_from_data(point / self.from.metres_per_unit + self.from.origin);
        moved.filter(|moved| moved.is_finite()).ok_or_else(|| {
            Error::new("the edits have no place in the scene's CRS").mend("restore its `crs`, or take out `edits`")
        })
    }
}
