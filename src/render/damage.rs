//! Which stages and which pixels have to be drawn again.

use super::loaded::Loaded;
use super::pages::Pages;
use super::pass::{self, HEADROOM};
use super::shot::Shot;
use super::step::Work;
use crate::layers::{Lens, Map};
use crate::space::{Bounds, View};
use crate::terrain::Selection;
use crate::tiles::Stamp;
use glam::DVec2;
use glium::Rect;

/// What the targets hold. Each stamp covers those before it.
pub(super) struct Drawn {
    pub ground: Stamp,
    pub sheets: Stamp,
    /// All but the lenses.
    pub look: Stamp,
    /// With the pixels that each covers.
    lenses: Vec<(Stamp, Bounds)>,
}

impl Drawn {
    pub fn new(map: &Map, shot: &Shot, loaded: &Loaded, pages: &Pages) -> Self {
        let patches: Vec<_> =
            loaded.selection.patches.iter().map(|placed| (placed.patch.id, placed.blend.to_bits())).collect();
        let ground =
            Stamp::of(&(shot.view, shot.samples, pass::clip_range(map, &shot.view, &loaded.selection))).and(&patches);
        let stamps = |stage: fn(&Work) -> Option<Stamp>| loaded.work.iter().map(stage).collect::<Vec<_>>();
        let sheets = ground.and(&(&loaded.stack.sheets, stamps(|work| work.sheets)));
        let scene = &map.scene;
        let surroundings = Stamp::of(&(
            scene.background,
            &scene.sky,
            &scene.haze,
            map.sun,
            pages.coverage.as_ref().map(|c| c.rule.base),
        ));
        let look = sheets.and(&(loaded.stack.stamp, pages.stamp, surroundings, stamps(|work| work.objects)));
        let headroom = if loaded.work.iter().any(|work| work.objects.is_some()) { HEADROOM } else { 0.0 };
        let pixels = |lens: &Lens| lens_pixels(lens, &shot.view, &loaded.selection, headroom);
        Self {
            ground,
            sheets,
            look,
            lenses: loaded.stack.lens_stamps.iter().copied().zip(map.lenses.iter().map(pixels)).collect(),
        }
    }

    pub fn changed_by_lenses(&self, before: &Self, view: &View) -> Rect {
        let changed = before.lenses.iter().zip(&self.lenses).filter(|(before, now)| before.0 != now.0);
        scissor_of(changed.fold(Bounds::EMPTY, |all, (before, now)| all.union(before.1).union(now.1)), view)
    }
}

/// The pixels that may show ground under a lens or what stands `headroom` tall on it. They may lie off the picture.
pub(super) fn lens_pixels(lens: &Lens, view: &View, selection: &Selection, headroom: f64) -> Bounds {
    let whole = Bounds { min: DVec2::ZERO, max: view.size.as_dvec2() };
    let Some(bounds) = lens.bounds() else { return whole };
    let Some((low, high)) = selection.height_range(bounds) else { return Bounds::EMPTY };
    let corners: Option<Vec<_>> =
        bounds.between(low, high + headroom).corners().iter().map(|corner| view.project(*corner)).collect();
    // A soft edge or an outline may be stretched eightfold where the ground is seen at a grazing angle.
    corners
        .map_or(whole, |corners| Bounds::around(corners).grown(8.0 + 4.0 * lens.keys.outline_width * view.pixel_ratio))
}

/// `pixels` as OpenGL counts them, cut to the picture.
pub(super) fn scissor_of(pixels: Bounds, view: &View) -> Rect {
    let [min, max] = [pixels.min.floor(), pixels.max.ceil()].map(|corner| corner.as_uvec2().min(view.size));
    let size = max.saturating_sub(min);
    Rect { left: min.x, bottom: view.size.y - max.y, width: size.x, height: size.y }
}
