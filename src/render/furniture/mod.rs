//! Title, credits, legend, scale bar, north arrow, locator, clock and graticule.
//!
//! Each piece is a [`card::Card`], laid out for the whole picture from the map and the camera alone, so the pieces of
//! a poster agree about it.

mod captions;
mod card;
mod compass;
mod graticule;
mod layout;
mod legend;
mod locator;
mod scale_bar;

pub(super) use layout::occupied;

use super::lettering::Lettering;
use super::pass::Pass;
use super::shot::Patience;
use super::step::{Staging, Step, Work};
use crate::error::Result;
use crate::layers::Map;
use crate::space::View;
use crate::tiles::Stamp;
use glam::DVec3;
use graticule::Graticule;
use layout::{Layout, Situation};
use locator::Inset;

#[derive(Default)]
pub(super) struct Furniture {
    situation: Option<Situation>,
    graticule: Option<Graticule>,
    /// The last exact search for the ground in the middle of the picture.
    picked: Option<(Stamp, Option<DVec3>)>,
}

impl Step for Furniture {
    fn prepare(&mut self, staging: &mut Staging) -> Result<Work> {
        let (map, keys) = (staging.map, &staging.map.scene.furniture);
        if keys.is_empty() {
            return Ok(Work::default());
        }
        let view = whole_view(map, &staging.shot.view);
        let needs_ground = keys.locator || (view.is_perspective() && (keys.scale_bar || keys.graticule));
        let ground = if needs_ground { self.ground_in_the_middle(staging, &view)? } else { None };
        let inset = keys.locator.then(|| Inset::request(map, &view, staging.loader)).flatten();
        let situation = self.situation.insert(Situation { ground, inset });
        let focus = situation.focus(&view);
        self.graticule = keys.graticule.then(|| Graticule::new(map, &view, focus, staging.loader)).flatten();
        Ok(Work { objects: self.graticule.as_ref().map(Graticule::stamp), screen: true, ..Work::default() })
    }

    fn draw_objects(&mut self, pass: &Pass) -> Result<()> {
        self.graticule.iter().try_for_each(|graticule| graticule.draw(pass))
    }

    fn draw_screen(&mut self, pass: &Pass) -> Result<()> {
        let view = whole_view(pass.map, &pass.shot.view);
        let (layout, mut lettering) = (Layout::new(pass.map, &view, self.situation.as_ref())?, Lettering::default());
        if let Some(graticule) = &self.graticule {
            graticule.label(&mut lettering, &view, &layout.style, layout.places().collect());
        }
        layout.letter(&mut lettering);
        lettering.draw(pass)
    }
}

impl Furniture {
    /// A window takes what it has drawn. A piece of a poster may not have the middle in it, and asks the surface.
    fn ground_in_the_middle(&mut self, staging: &Staging, view: &View) -> Result<Option<DVec3>> {
        let (surface, mut ray) = (staging.map.surface(), view.ray(view.size.as_dvec2() / 2.0));
        if staging.patience == Patience::None {
            return Ok(staging.selection.pick(&ray));
        }
        if !view.is_perspective() {
            ray.origin = ray.at(view.depth_range(staging.map.volume).0 - 1.0);
        }
        let stamp = Stamp::of(&ray).and(&surface.stamp(surface.bounds()));
        let known = self.picked.filter(|(known, _)| *known == stamp);
        Ok(self.picked.insert((stamp, known.map_or_else(|| surface.pick(&ray), |(_, ground)| Ok(ground))?)).1)
    }
}

/// The picture of which `part` is a piece, or a magnifier's enlargement.
fn whole_view(map: &Map, part: &View) -> View {
    map.view(part.camera, part.whole_size).with_pixel_ratio(part.pixel_ratio)
}
