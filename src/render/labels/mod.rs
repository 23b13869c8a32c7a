//! Finds room for labels, and draws them.
//!
//! Placement has no memory: it is a function of the whole picture's camera, so a film's frame equals the still and a
//! poster's tiles agree. It is steady because that function is continuous. Every test (room, sight, scale, the bend of
//! a line) gives a *presence* from 0 to 1 instead of yes or no, and bids are heard in an order that the camera does not
//! change. A label pushes others away as its presence rises to one half, and shows only above that, so no two that show
//! ever overlap.

mod bids;
mod crowd;
mod curve;
mod forms;
mod ground;
mod placement;

use super::lettering::Lettering;
use super::pass::Pass;
use super::step::{Staging, Step, Work};
use crate::error::Result;
use crate::layers::labels::Labels as LabelLayer;
use crate::tiles::Stamp;
use ground::Ground;
use placement::Texts;

#[derive(Default)]
pub(super) struct Labels {
    texts: Texts,
    lettering: Lettering,
    /// Of all that `lettering` was made from, unless some heights were still missing.
    settled: Option<Stamp>,
}

impl Step for Labels {
    fn prepare(&mut self, staging: &mut Staging) -> Result<Work> {
        let (map, shot) = (staging.map, staging.shot);
        let layers: Vec<_> = map.shown::<LabelLayer>().collect();
        if layers.is_empty() {
            *self = Self::default();
            return Ok(Work::default());
        }
        let view = shot.view.cropped(-shot.view.offset, shot.view.whole_size);
        let furniture = super::furniture::occupied(map, &view);
        let states = layers.iter().map(|(place, layer)| {
            let stacked = &map.layers[*place];
            let lens = stacked.lens.map(|lens| &map.lenses[lens].keys);
            (place, layer.set.stamp, layer.fades, stacked.keys.common.opacity, lens)
        });
        let surface = map.surface().stamp(map.surface().bounds());
        let stamp = Stamp::of(&(view, surface, shot.selected, &furniture, Vec::from_iter(states)));
        if self.settled != Some(stamp) {
            let mut ground = Ground::new(map, view, staging.loader, staging.patience);
            let bids = bids::gather(&layers, &mut ground);
            self.lettering = placement::place(&bids, &furniture, shot.selected, &mut ground, &mut self.texts);
            self.settled = ground.is_complete.then_some(stamp);
        }
        Ok(Work { screen: true, ..Work::default() })
    }

    fn draw_screen(&mut self, pass: &Pass) -> Result<()> {
        self.lettering.draw(pass)
    }
}
