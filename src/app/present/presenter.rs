//! What the presenter sees: the plan, the list of views and the timeline.

use super::show::Show;
use crate::app::host::{Content, Host, Placement, WindowPlan};
use crate::app::timeline;
use crate::app::ui::icons::Icon;
use crate::app::ui::{Shortcut, px, theme, widgets};
use crate::app::viewport::Controls;
use crate::app::workspace::{PaneId, Workspace};
use crate::space::Bounds;
use imgui::{Key, StyleVar, Ui};
use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

const BACK: Icon = Icon("M15 5L8 12L15 19");
const NEXT: Icon = Icon("M9 5L16 12L9 19");
const HIGHLIGHT: Icon = Icon("M6 12A6 6 0 0 0 18 12A6 6 0 0 0 6 12M12 2V4M12 20V22M2 12H4M20 12H22");
const BLACK: Icon = Icon("M3 5H21V19H3ZM3 19L21 5");
/// In nominal pixels. In a small window they take no more than their share.
const LIST_WIDTH: f32 = 280.0;
const TIMELINE_HEIGHT: f32 = 190.0;
const GREATEST_SHARE: f64 = 0.45;

pub(super) struct Presenter {
    show: Rc<RefCell<Show>>,
    plan: Option<PaneId>,
    /// The view that the list was last scrolled to.
    scrolled: Option<usize>,
    is_closing: bool,
    /// Tells the audience's screen that this window is open.
    _token: Rc<()>,
}

impl Presenter {
    pub fn window(show: Rc<RefCell<Show>>, token: Rc<()>) -> WindowPlan {
        let presenter = Self { show, plan: None, scrolled: None, is_closing: false, _token: token };
        WindowPlan { placement: Placement::Beside, content: Box::new(presenter) }
    }
}

impl Drop for Presenter {
    fn drop(&mut self) {
        self.show.borrow_mut().wants_presenter = false;
    }
}

impl Content for Presenter {
    fn title(&self, workspace: &Workspace) -> String {
        format!("Presenting {}", workspace.project.name())
    }

    fn show(&mut self, host: &mut Host) {
        let (ui, size, mut show) = (host.ui, host.area().max, self.show.borrow_mut());
        if host.hears_keys() && !show.is_over {
            show.obey_keys(ui, host.workspace);
            show.wants_presenter &= !Shortcut::key(Key::Escape).is_pressed(ui);
        }
        if show.is_over || !show.wants_presenter {
            // As the last window it may have to ask about unsaved work, which it does once.
            return host.wishes.close = !std::mem::replace(&mut self.is_closing, true);
        }
        let plan = *self.plan.get_or_insert_with(|| host.workspace.panes.add(host.workspace.project.map(), true));
        let part = |nominal: f32, whole: f64| f64::from(px(ui, nominal)).min((whole * GREATEST_SHARE).round());
        let (list, timeline) = (size.x - part(LIST_WIDTH, size.x), size.y - part(TIMELINE_HEIGHT, size.y));
        host.map(plan, Bounds::new(0.0, 0.0, list, timeline), Controls::All, |_, _| {});
        padded(ui, "Views", Bounds::new(list, 0.0, size.x, timeline), || {
            buttons(ui, &mut show, host.workspace);
            let is_new = self.scrolled.replace(show.view) != Some(show.view);
            ui.child_window("List").build(|| views(ui, &mut show, is_new, host.workspace));
        });
        padded(ui, "Timeline", Bounds::new(0.0, timeline, size.x, size.y), || host.panel(timeline::PANEL));
    }

    fn close(&mut self, workspace: &mut Workspace) {
        self.plan.into_iter().for_each(|plan| workspace.panes.remove(plan));
    }
}

fn padded(ui: &Ui, name: &str, area: Bounds, content: impl FnOnce()) {
    widgets::strip(ui, name, area, theme::PANEL, || {
        ui.child_window("Content").always_use_window_padding(true).build(content)
    });
}

fn buttons(ui: &Ui, show: &mut Show, workspace: &mut Workspace) {
    let button = |icon: Icon, about: &str, is_on: bool| {
        let is_clicked = widgets::sized_icon_button(ui, icon, about, is_on, 20.0, px(ui, 34.0));
        ui.same_line_with_spacing(0.0, px(ui, 2.0));
        is_clicked
    };
    if button(BACK, "Back   (Page Up)", false) {
        show.fly_to(show.view.saturating_sub(1), workspace);
    }
    if button(NEXT, "Next   (Page Down)", false) {
        show.fly_to(show.view + 1, workspace);
    }
    show.is_highlighted ^= button(HIGHLIGHT, "Highlight what is under the pointer   (L)", show.is_highlighted);
    show.is_black ^= button(BLACK, "Black screen   (B)", show.is_black);
    let minutes = show.start.elapsed().as_secs() / 60;
    workspace.wake_at(show.start + Duration::from_secs(60 * (minutes + 1)));
    let (_title, clock) = (theme::face(ui, theme::Face::Title), format!("{minutes} min"));
    let [x, y] = ui.cursor_pos();
    ui.set_cursor_pos([x + (ui.content_region_avail()[0] - ui.calc_text_size(&clock)[0]).max(0.0), y + px(ui, 4.0)]);
    ui.text_colored(theme::FAINT, clock);
}

fn views(ui: &Ui, show: &mut Show, is_new: bool, workspace: &mut Workspace) {
    let scene = workspace.project.document.scene().clone();
    if scene.views.is_empty() {
        widgets::paragraph(ui, theme::FAINT, "The scene has no views. Add some to step through them.");
    }
    for (place, view) in scene.views.iter().enumerate() {
        let (_id, _middle) = (ui.push_id_usize(place), ui.push_style_var(StyleVar::SelectableTextAlign([0.0, 0.5])));
        let row = ui.selectable_config(format!(" {}   {}", place + 1, view.name)).size([0.0, px(ui, 24.0)]);
        if row.selected(place == show.view).build() {
            show.fly_to(place, workspace);
        }
        if place == show.view && is_new {
            ui.set_scroll_here_y_with_ratio(0.3);
        }
        // The words for now, and those that come next.
        if let Some(caption) = view.caption.as_ref().filter(|_| (show.view..=show.view + 1).contains(&place)) {
            widgets::paragraph(ui, if place == show.view { theme::TEXT } else { theme::FAINT }, caption);
        }
    }
}
