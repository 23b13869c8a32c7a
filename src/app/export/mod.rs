//! The export dialog. While it is set to a picture, the pane takes the shape of the page and shows it as it will be.

mod choice;
mod job;
mod model;
mod picture;

use super::kit::{Action, Kit, Menu, Panel, PanelInfo, Place};
use super::ui::{Shortcut, px, theme, widgets};
use super::workspace::{FileRequest, PaneId, Workspace};
use crate::error::Result;
use imgui::{Key, Ui};
use job::Job;
use model::ModelForm;
use picture::PictureForm;
use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

const TITLE: &str = "Export";

pub(super) fn install(kit: &mut Kit) {
    // Docked, so that it covers none of the page.
    kit.add_panel(PanelInfo { title: TITLE, place: Place::Right, shortcut: None }, Dialog::default());
    let open = Action::new(Menu::File, "Export…", |workspace| workspace.arrangement.show_panel(TITLE));
    kit.actions.push(open.on(Shortcut::control(Key::E)));
}

#[derive(Default)]
struct Dialog {
    is_model: bool,
    picture: PictureForm,
    model: ModelForm,
    /// The first is being drawn.
    jobs: Rc<RefCell<Vec<Job>>>,
}

impl Panel for Dialog {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        ui.radio_button("Picture", &mut self.is_model, false);
        ui.same_line();
        ui.radio_button("Model", &mut self.is_model, true);
        ui.separator();
        let pane = workspace.panes.active;
        let verdict = if self.is_model { self.model.show(ui, &workspace.panes[pane]) } else { self.picture.show(ui) };
        ui.dummy([0.0, px(ui, 2.0)]);
        match &verdict {
            Ok(summary) => widgets::paragraph(ui, theme::FAINT, summary),
            Err(error) => widgets::paragraph(ui, theme::FAILURE, &error.to_string()),
        }
        ui.dummy([0.0, px(ui, 2.0)]);
        let is_ready = verdict.is_ok() && !workspace.project.is_opening() && workspace.prompts.is_empty();
        let (disabled, shortcut) = (ui.begin_disabled(!is_ready), Shortcut::control(Key::Enter));
        if widgets::main_button(ui, "Export…") || (is_ready && shortcut.is_pressed(ui)) {
            self.choose_file(pane, workspace);
        }
        widgets::tooltip(ui, &shortcut.to_string());
        drop(disabled);
        ui.same_line();
        if widgets::wide_button(ui, "Close") {
            workspace.arrangement.open_panels.remove(TITLE);
        }
    }

    fn update(&mut self, workspace: &mut Workspace) {
        let is_previewing = workspace.arrangement.open_panels.contains(TITLE) && !self.is_model;
        let page = self.picture.page().filter(|_| is_previewing && !workspace.arrangement.hides_panels);
        for pane in Vec::from_iter(workspace.panes.iter().map(|(id, _)| id)) {
            workspace.panes[pane].page = page.filter(|_| pane == workspace.panes.active);
        }
        let mut jobs = self.jobs.borrow_mut();
        if !jobs.is_empty() {
            match jobs.remove(0).advance(workspace) {
                Ok(Some(job)) => jobs.insert(0, job),
                Ok(None) => workspace.keep_drawing(),
                Err(error) => workspace.notices.fail(error),
            }
        }
    }
}

impl Dialog {
    /// What is exported is the map as it is now, however long the choice takes.
    fn choose_file(&self, pane: PaneId, workspace: &mut Workspace) {
        let (map, view) = (workspace.map_of(pane), workspace.panes[pane].view(&workspace.map_of(pane)));
        let extension = if self.is_model { self.model.extension() } else { self.picture.extension() };
        let name = Path::new(&workspace.project.name()).with_extension(extension).display().to_string();
        let (is_model, picture, jobs) = (self.is_model, self.picture.clone(), self.jobs.clone());
        let options = self.model.options(&view, workspace.panes[pane].is_plan);
        workspace.choose_files(FileRequest::save(TITLE, name), move |workspace, paths| -> Result<()> {
            let (map, path) = (map.reopen((*map.scene).clone())?.check()?, &paths[0]);
            map.library.protect(path)?;
            let job = match is_model {
                true => Job::model(map, options, path, workspace)?,
                false => Some(picture.job(map, view.camera, path, workspace)?),
            };
            jobs.borrow_mut().extend(job);
            Ok(())
        });
    }
}
