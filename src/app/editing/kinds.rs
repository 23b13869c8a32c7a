//! What can be drawn, and which layer it goes into.

use crate::app::ui::{px, widgets};
use crate::app::workspace::{Workspace, files};
use crate::scene::{Blend, Command, KeyPath, LayerKeys, Scene};
use imgui::Ui;
use serde_json::json;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Figure {
    Point,
    Line,
    Area,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Kind {
    /// For features, the name of their style too.
    pub name: &'static str,
    pub figure: Figure,
    pub is_curved: bool,
    pub is_overlay: bool,
}

const fn feature(name: &'static str, figure: Figure, is_curved: bool) -> Kind {
    Kind { name, figure, is_curved, is_overlay: false }
}

const fn overlay(name: &'static str, figure: Figure) -> Kind {
    Kind { name, figure, is_curved: false, is_overlay: true }
}

/// The first nine have a digit each.
pub(super) const KINDS: [Kind; 15] = [
    feature("road", Figure::Line, true),
    feature("river", Figure::Line, true),
    feature("lake", Figure::Area, true),
    feature("field", Figure::Area, false),
    feature("building", Figure::Area, false),
    feature("forest", Figure::Area, true),
    overlay("overlay line", Figure::Line),
    overlay("overlay area", Figure::Area),
    overlay("overlay point", Figure::Point),
    feature("avenue", Figure::Line, true),
    feature("track", Figure::Line, true),
    feature("railway", Figure::Line, true),
    feature("meadow", Figure::Area, false),
    feature("hedge", Figure::Line, false),
    feature("trees", Figure::Line, true),
];

pub(super) struct Pen {
    pub kind: Kind,
    /// Nothing leaves the choice to the kind.
    layer: Option<String>,
}

impl Default for Pen {
    fn default() -> Self {
        Self { kind: KINDS[0], layer: None }
    }
}

impl Pen {
    /// The name of the layer to draw in. If none suits, one is added, as part of the step `label`.
    pub fn provide_layer(&self, label: &str, workspace: &mut Workspace) -> String {
        let scene = workspace.project.document.scene().clone();
        if let Some(layer) = self.layer_in(&scene) {
            return layer.name.clone();
        }
        let taken: Vec<_> = scene.layers.iter().map(|layer| layer.name.as_str()).collect();
        let name = files::free_name(if self.kind.is_overlay { "shapes" } else { "drawn" }, &taken);
        // Features go over all that covers the ground, but under a relief that shades what lies beneath it.
        let covers = |layer: &LayerKeys| match layer.common.r#type.as_str() {
            "relief" => layer.common.blend == Blend::Normal,
            other => ["image", "classes", "values", "elevation", "features"].contains(&other),
        };
        let lowest = scene.layers.iter().rposition(|layer| layer.common.lens.is_none() && covers(layer));
        let index = if self.kind.is_overlay { usize::MAX } else { lowest.map_or(0, |place| place + 1) };
        let item = json!({ "name": name, "type": self.layer_type() });
        workspace.apply(label, [Command::Insert { list: KeyPath::parse("layers"), index, item }]);
        name
    }

    pub fn choose_kind(&mut self, ui: &Ui) {
        let Some(_list) = widgets::combo(ui, "##kind", self.kind.name) else { return };
        for (place, kind) in KINDS.into_iter().enumerate() {
            if ui.selectable_config(kind.name).selected(kind == self.kind).build() {
                self.kind = kind;
            }
            if place < 9 {
                ui.same_line_with_pos(px(ui, 120.0));
                ui.text_disabled((place + 1).to_string());
            }
        }
    }

    pub fn show(&mut self, ui: &Ui, scene: &Scene) {
        widgets::row(ui, "Draw", "What the next gesture draws. The keys 1 to 9 choose too.");
        self.choose_kind(ui);
        widgets::row(ui, "Into", "By default a layer of the same style, or else one for what is drawn.");
        let shown = self.layer_in(scene).map_or("a new layer", |layer| &layer.name);
        let Some(_list) = widgets::combo(ui, "##layer", shown) else { return };
        let names: Vec<_> = self.candidates(scene).map(|layer| Some(layer.name.clone())).collect();
        for name in [None].into_iter().chain(names) {
            if ui.selectable_config(name.as_deref().unwrap_or("Automatic")).selected(name == self.layer).build() {
                self.layer = name;
            }
        }
    }

    fn layer_in<'a>(&self, scene: &'a Scene) -> Option<&'a LayerKeys> {
        let plain = || self.candidates(scene).filter(|layer| layer.common.visible && layer.common.lens.is_none());
        let is_blank = |layer: &&LayerKeys| ["source", "style"].iter().all(|key| layer.entry.value.get(key).is_none());
        (self.candidates(scene).find(|layer| Some(&layer.name) == self.layer.as_ref()))
            .or_else(|| plain().find(|layer| layer.entry.value["style"] == self.kind.name))
            .or_else(|| plain().find(is_blank))
    }

    /// The topmost first.
    fn candidates<'a>(&self, scene: &'a Scene) -> impl Iterator<Item = &'a LayerKeys> + use<'a> {
        let wanted = self.layer_type();
        scene.layers.iter().rev().filter(move |layer| layer.common.r#type == wanted)
    }

    fn layer_type(&self) -> &'static str {
        if self.kind.is_overlay { "overlay" } else { "features" }
    }
}
