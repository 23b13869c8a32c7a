//! The cameras of the 3D panes, with their fields of view, as a plan shows them.

use crate::app::kit::Tool;
use crate::app::sight::{Gesture, Marks, Pointer};
use crate::app::steering;
use crate::app::ui::theme;
use crate::app::workspace::{PaneId, Workspace};
use crate::space::{Camera, Projection, View};
use glam::{DVec2, DVec3, dvec2};

/// How far inside a plan's edge the handle of an eye waits that lies outside it, in nominal pixels.
const MARGIN: f64 = 14.0;

/// The length of the filled tip of the field of view, in nominal pixels. Filling all of it would tint the plan.
const WEDGE: f64 = 46.0;

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Eye,
    Target,
    /// One side of the field of view.
    Side(usize),
}

#[derive(Default)]
pub(super) struct CameraHandles {
    /// With where the part lies from the pointer.
    held: Option<(PaneId, Part, DVec2)>,
}

/// A camera from above.
struct Outline {
    eye: DVec2,
    target: DVec2,
    /// The ends of the picture's middle row, at the target.
    sides: [DVec2; 2],
}

impl Outline {
    fn of(view: &View) -> Self {
        let (Camera { eye, target, .. }, size) = (view.camera, view.size.as_dvec2());
        let side = |x: f64| view.ray(dvec2(x, size.y / 2.0)).at(view.depth(target)).truncate();
        Self { eye: eye.truncate(), target: target.truncate(), sides: [side(0.0), side(size.x)] }
    }

    /// Each part, where it is, and where its handle is in `plan`.
    fn handles(&self, plan: &View) -> [(Part, DVec2, DVec3); 4] {
        let level = |point: DVec2| point.extend(plan.camera.target.z);
        let half = (plan.size.as_dvec2() / 2.0 - MARGIN * plan.pixel_ratio).max(DVec2::ONE) * plan.pixel_size(1.0);
        let middle = plan.camera.target.truncate();
        [
            (Part::Eye, self.eye, level(self.eye.clamp(middle - half, middle + half))),
            (Part::Target, self.target, level(self.target)),
            (Part::Side(0), self.sides[0], level(self.sides[0])),
            (Part::Side(1), self.sides[1], level(self.sides[1])),
        ]
    }
}

fn cameras(workspace: &Workspace) -> impl Iterator<Item = (PaneId, Outline)> {
    let in_3d = workspace.panes.iter().filter(|(_, pane)| !pane.is_plan);
    in_3d.map(|(id, pane)| (id, Outline::of(&pane.view(workspace.project.map()))))
}

impl Tool for CameraHandles {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        let point = pointer.sight.on_level(pointer.pixel).truncate();
        if !matches!(pointer.gesture, Gesture::Drag | Gesture::Release) {
            self.held = cameras(workspace).filter(|_| pointer.sight.is_plan).find_map(|(pane, outline)| {
                let (part, at, _) =
                    outline.handles(&pointer.sight.view).into_iter().find(|(.., handle)| pointer.touches(*handle))?;
                Some((pane, part, at - point))
            });
        }
        let Some((pane, part, offset)) = self.held.filter(|(pane, ..)| workspace.panes.contains(*pane)) else {
            return false;
        };
        if pointer.gesture == Gesture::Drag {
            let view = workspace.panes[pane].view(workspace.project.map());
            workspace.panes[pane].steer_alone(dragged(&view, part, point + offset, pointer.ground));
        }
        matches!(pointer.gesture, Gesture::Hover | Gesture::Press | Gesture::Drag)
    }

    fn hint(&self, _: &Workspace) -> String {
        match self.held {
            Some((_, Part::Eye, _)) => "Drag to move the camera about what it looks at.",
            Some((_, Part::Target, _)) => "Drag to carry the 3D view over the map.",
            _ => "Drag to widen or narrow the field of view.",
        }
        .into()
    }

    fn draw_over(&self, marks: &Marks, workspace: &Workspace) {
        let plan = &marks.sight.view;
        for (pane, outline) in cameras(workspace).filter(|_| marks.sight.is_plan) {
            let level = |point: DVec2| point.extend(plan.camera.target.z);
            let reach = WEDGE * marks.sight.pixel_size(plan.camera.target);
            let [left, right] = outline.sides.map(|side| outline.eye + (side - outline.eye).clamp_length_max(reach));
            if let [Some(a), Some(b), Some(c)] = [outline.eye, left, right].map(|corner| marks.place(level(corner))) {
                marks.list.add_triangle(a, b, c, theme::faded(theme::HANDLE, 0.55)).filled(true).build();
            }
            outline.sides.into_iter().for_each(|side| marks.line([outline.eye, side].map(level), theme::HANDLE, 1.2));
            for (part, _, handle) in outline.handles(plan) {
                let is_held = self.held.is_some_and(|held| (held.0, held.1) == (pane, part));
                let color = if part == Part::Eye { theme::BAR } else { theme::HANDLE };
                marks.handle(handle, color, is_held || part == Part::Eye);
            }
        }
    }
}

fn dragged(view: &View, part: Part, to: DVec2, ground: Option<DVec3>) -> Camera {
    let mut camera = view.camera;
    let across = (to - camera.target.truncate()).dot(camera.heading().perp()).abs();
    let half_height = across * f64::from(view.size.y) / f64::from(view.size.x);
    match (part, &mut camera.projection) {
        (Part::Target, _) => {
            let height = ground.map_or(camera.target.z, |ground| ground.z);
            camera = steering::shifted(camera, to.extend(height) - camera.target);
        }
        (Part::Eye, _) => camera.eye = to.extend(camera.eye.z),
        (Part::Side(_), Projection::Perspective { fov }) => {
            *fov = (2.0 * half_height.atan2(view.depth(view.camera.target)).to_degrees()).clamp(2.0, 120.0);
        }
        (Part::Side(_), Projection::Orthographic { height } | Projection::PlanOblique { height, .. }) => {
            *height = (2.0 * half_height).max(1.0);
        }
    }
    camera
}
