//! The scene's named views, the camera of the active pane, and how the picture is drawn.

use super::roster::Roster;
use crate::app::form::Form;
use crate::app::kit::Panel;
use crate::app::steering;
use crate::app::ui::list::Row;
use crate::app::ui::{theme, widgets};
use crate::app::workspace::Workspace;
use crate::scene::{Command, Framing, KeyPath, Keys, Viewpoint};
use crate::space::{Camera, Projection};
use imgui::Ui;
use serde_json::Value;

pub(super) struct Views(Roster);

impl Default for Views {
    fn default() -> Self {
        Self(Roster::new("views", false))
    }
}

impl Panel for Views {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        self.named_views(ui, workspace);
        ui.separator();
        camera(ui, workspace);
        drawing(ui, workspace);
    }
}

impl Views {
    fn named_views(&mut self, ui: &Ui, workspace: &mut Workspace) {
        if ui.button("Add this view") {
            let (name, mut keys) = (self.0.free_name("view"), serde_json::Map::new());
            keys.insert("name".into(), name.as_str().into());
            keys.extend(camera_keys(workspace));
            let add = Command::Insert { list: KeyPath::parse("views"), index: usize::MAX, item: keys.into() };
            workspace.apply(&format!("Add {name}"), [add]);
        }
        widgets::tooltip(ui, "Names the camera as it is now, to render, present or put on the timeline.");
        let scene = workspace.project.document.scene().clone();
        let rows = scene.views.iter().map(|view| Row { name: &view.name, ..Row::default() });
        if let Some(place) = self.0.show(ui, workspace, rows.collect()) {
            workspace.attempt(|workspace| workspace.go_to_view(&scene.views[place]));
        }
        let Some(place) = self.0.chosen() else { return };
        let (path, name) = (self.0.path(place), &scene.views[place].name);
        let Some(_open) = widgets::fold(ui, "Keys of the chosen view", theme::FAINT, widgets::Fold::Closed) else {
            return;
        };
        if ui.button("Take the camera as it is now") {
            let cleared = Framing::keys().into_iter().map(|key| Command::Remove(path.join(key.name)));
            let taken = camera_keys(workspace).into_iter().map(|(key, value)| Command::Set(path.join(key), value));
            workspace.apply(&format!("Update {name}"), cleared.chain(taken));
        }
        Form::show(ui, &scene, &path, &Viewpoint::keys(), &scene.entry.value["views"][place]).commit(workspace);
    }
}

fn camera_keys(workspace: &Workspace) -> serde_json::Map<String, Value> {
    workspace.project.map().framing_keys(&workspace.panes[workspace.panes.active].camera)
}

fn camera(ui: &Ui, workspace: &mut Workspace) {
    let (id, map) = (workspace.panes.main(), workspace.map());
    let pane = &mut workspace.panes[id];
    if pane.is_plan {
        return;
    }
    widgets::heading(ui, "Camera");
    let (view, mut camera) = (pane.view(&map), pane.camera);
    widgets::row(
        ui,
        "Projection",
        "Orthographic has parallel rays. Plan oblique is a plan on which the relief stands up.",
    );
    let height = steering::span(&view, camera.target);
    let projections = [
        ("perspective", Projection::Perspective { fov: Camera::DEFAULT_FOV }),
        ("orthographic", Projection::Orthographic { height }),
        ("plan oblique", Projection::PlanOblique { height, inclination: Framing::default().inclination }),
    ];
    let is_current =
        |projection: &Projection| std::mem::discriminant(projection) == std::mem::discriminant(&view.camera.projection);
    let current = projections.iter().find(|(_, projection)| is_current(projection)).map_or("", |(name, _)| name);
    if let Some(_list) = widgets::combo(ui, "##projection", current) {
        for (name, projection) in projections {
            if ui.selectable_config(name).selected(is_current(&projection)).build() && !is_current(&projection) {
                camera.projection = projection;
            }
        }
    }
    if let Projection::Perspective { fov } = &mut camera.projection {
        widgets::row(ui, "Field of view", "From the top of the picture to its bottom, in degrees.");
        widgets::slider(ui, "##fov", fov, [5.0, 120.0], 0);
    }
    if let Projection::PlanOblique { inclination, .. } = &mut camera.projection {
        widgets::row(ui, "Inclination", "The lower it is, the taller the relief stands.");
        widgets::slider(ui, "##inclination", inclination, [5.0, 90.0], 0);
    }
    let before @ [mut bearing, mut dip] = [steering::bearing(&camera), steering::dip(&view)];
    widgets::row(ui, "Heading", "In degrees clockwise from north.");
    let is_turned = widgets::slider(ui, "##heading", &mut bearing, [-180.0, 180.0], 0);
    widgets::row(ui, "Tilt", "In degrees below the horizon.");
    if widgets::slider(ui, "##dip", &mut dip, [0.0, 90.0], 0) || is_turned {
        camera = steering::orbited(&view, camera.target, bearing - before[0], dip - before[1]);
    }
    if camera != pane.camera {
        pane.steer(camera);
    }
}

fn drawing(ui: &Ui, workspace: &mut Workspace) {
    let look = &mut workspace.look;
    widgets::heading(ui, "Drawing");
    widgets::row(ui, "Samples", "To a pixel, for antialiasing. 1 is off.");
    let mut samples = f64::from(look.samples);
    if widgets::slider(ui, "##samples", &mut samples, [1.0, 16.0], 0) {
        look.samples = samples.round() as u32;
    }
    for (label, about, is_on) in [
        (
            "Lower the quality in motion",
            "Holds the frame rate on a slow renderer. The picture sharpens at rest.",
            &mut look.adapts,
        ),
        (
            "Patches and levels",
            "Grid patches are blue and TIN patches orange, in a shade for each level.",
            &mut look.inspection.patches,
        ),
        ("Wireframe", "The triangles that are drawn.", &mut look.inspection.wireframe),
    ] {
        ui.checkbox(label, is_on);
        widgets::tooltip(ui, about);
    }
    let report = &workspace.panes[workspace.panes.active].report;
    let figures = format!(
        "{} triangles in {} grid and {} TIN patches, within {:.1} px of the surface. {} texture tiles. Drawn by {}.",
        report.triangles,
        report.grid_patches,
        report.tin_patches,
        report.geometry_error,
        report.texture_tiles,
        workspace.gpu.name()
    );
    ui.spacing();
    widgets::paragraph(ui, theme::FAINT, &figures);
}
