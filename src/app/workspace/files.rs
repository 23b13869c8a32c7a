//! Opening, adding, saving, reloading and leaving, with the questions that keep work from being lost.

use super::project::Opened;
use super::prompts::{FileRequest, Prompt, Question};
use super::state::{Request, Workspace};
use crate::error::{Error, Result};
use crate::input::{is_scene_file, open_document};
use crate::layers::{layer_for_file, scene_for_files};
use crate::output::relative_path;
use crate::scene::{Command, KeyPath};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::rc::Rc;

const CHANGED_ON_DISK: &str = "The scene file has changed";

/// What follows a save or a question. Several answers may lead to it.
type Next = Rc<dyn Fn(&mut Workspace)>;

pub(crate) fn choose_and_open(workspace: &mut Workspace) {
    workspace.choose_files(FileRequest::open("Open a scene, or data files"), |workspace, files| {
        open(workspace, files);
        Ok(())
    });
}

/// A scene file, or data files, or with none the demo.
pub(crate) fn open(workspace: &mut Workspace, files: Vec<PathBuf>) {
    let open = move |workspace: &mut Workspace| {
        let (files, tiles) = (files.clone(), workspace.map().stage.tiles.clone());
        workspace.jobs.spawn(
            "Opening",
            move |_| Opened::new(open_document(&files)?, None, tiles),
            Workspace::take_over,
        );
    };
    after_unsaved_work(workspace, Rc::new(open));
}

/// Files that hold no heights can only be layers. Others might be meant as a map of their own.
pub(crate) fn take_dropped(workspace: &mut Workspace, files: Vec<PathBuf>) {
    if files.iter().any(|file| is_scene_file(file)) {
        return open(workspace, files);
    }
    let look = move |_: &_| Ok((scene_for_files(&files).is_ok(), files));
    workspace.jobs.spawn("Reading", look, |workspace, (hold_heights, files)| {
        if !hold_heights {
            add(workspace, files);
            return Ok(());
        }
        let names: Vec<_> = files.iter().filter_map(|file| Some(file.file_name()?.display().to_string())).collect();
        let choice = |action: fn(&mut Workspace, Vec<PathBuf>)| {
            let files = files.clone();
            move |workspace: &mut Workspace| {
                action(workspace, files);
                Ok(())
            }
        };
        let question = Question::new("Open as a new map?", format!("{} can be a terrain.", names.join(", ")));
        workspace.ask(question.answer("Open", choice(open)).answer("Add to this map", choice(add)));
        Ok(())
    });
}

pub(crate) fn choose_and_add(workspace: &mut Workspace) {
    workspace.choose_files(FileRequest::open("Add data files"), |workspace, files| {
        add(workspace, files);
        Ok(())
    });
}

/// As layers of a fitting type, or as TINs.
fn add(workspace: &mut Workspace, files: Vec<PathBuf>) {
    let guess = move |_: &_| files.into_iter().map(|file| Ok((layer_for_file(&file)?, file))).collect();
    workspace.jobs.spawn("Reading", guess, |workspace, guessed: Vec<(Option<Value>, PathBuf)>| {
        for (layer, file) in guessed {
            let source = as_source(workspace, &[file]);
            let command = match layer {
                Some(mut layer) => {
                    layer["source"] = source;
                    new_layer(workspace, layer)
                }
                None => {
                    let list = KeyPath::parse("terrain.tins");
                    Command::Insert { list, index: usize::MAX, item: json!({ "source": source }) }
                }
            };
            workspace.apply("Add files", [command]);
        }
        Ok(())
    });
}

/// Puts `layer` on top under a name of its own, but a raster's colours go under the relief that is to shade them.
pub(crate) fn new_layer(workspace: &Workspace, mut layer: Value) -> Command {
    let layers = &workspace.project.document.scene().layers;
    if let Some(name) = layer["name"].as_str() {
        layer["name"] = free_name(name, &layers.iter().map(|layer| layer.name.as_str()).collect::<Vec<_>>()).into();
    }
    let is_ground_color = layer["type"].as_str().is_some_and(|name| ["image", "classes", "values"].contains(&name));
    let relief = layers.iter().position(|layer| is_ground_color && layer.common.r#type == "relief");
    Command::Insert { list: KeyPath::parse("layers"), index: relief.unwrap_or(layers.len()), item: layer }
}

pub(crate) fn free_name(stem: &str, taken: &[&str]) -> String {
    let mut names = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
    names.find(|name| !taken.contains(&name.as_str())).unwrap_or_default()
}

/// As the scene should name them: one path, or a list of them.
pub(crate) fn as_source(workspace: &Workspace, files: &[PathBuf]) -> Value {
    let written = |file: &PathBuf| Value::from(relative_path(file, workspace.project.document.folder()));
    if let [only] = files { written(only) } else { files.iter().map(written).collect() }
}

pub(crate) fn save(workspace: &mut Workspace) {
    save_then(workspace, Rc::new(|_| {}));
}

pub(crate) fn save_as(workspace: &mut Workspace) {
    save_as_then(workspace, Rc::new(|_| {}));
}

pub(crate) fn quit(workspace: &mut Workspace) {
    let quit: Next = Rc::new(|workspace| workspace.requests.push(Request::Quit));
    let Some(job) = workspace.jobs.in_progress().next() else { return after_unsaved_work(workspace, quit) };
    let question = Question::new("Stop the work in progress?", format!("{} has not finished.", job.label));
    workspace.ask(question.answer("Stop and quit", |workspace| {
        after_unsaved_work(workspace, quit);
        Ok(())
    }));
}

/// Follows the scene file, unless that would hide unsaved work.
pub(crate) fn reload_if_changed(workspace: &mut Workspace) {
    let project = &mut workspace.project;
    if !project.take_file_changes() || project.document.changed_on_disk().is_none() {
        return;
    }
    if !project.has_unsaved_work() {
        return workspace.attempt(reload);
    }
    let text = format!("Something else has written {}. You have changes that are not saved.", project.name());
    let is_this = |prompt: &Prompt<_>| matches!(prompt, Prompt::Question(asked) if asked.title == CHANGED_ON_DISK);
    if !workspace.prompts.iter().any(is_this) {
        workspace.ask(Question::new(CHANGED_ON_DISK, text).answer("Load the file", reload).refusal("Keep mine"));
    }
}

fn reload(workspace: &mut Workspace) -> Result<()> {
    let Some(text) = workspace.project.document.changed_on_disk() else { return Ok(()) };
    workspace.project.document.reload(text)?;
    workspace.notices.shown.clear();
    workspace.notices.tell(format!("Reloaded {}", workspace.project.name()));
    Ok(())
}

fn after_unsaved_work(workspace: &mut Workspace, next: Next) {
    if !workspace.project.has_unsaved_work() {
        return next(workspace);
    }
    let (text, after_saving) = (format!("{} has changes that are not saved.", workspace.project.name()), next.clone());
    let question = Question::new("Save your changes?", text)
        .answer("Save", move |workspace| {
            save_then(workspace, after_saving);
            Ok(())
        })
        .answer("Discard", move |workspace| {
            workspace.project.document.discard_journal();
            next(workspace);
            Ok(())
        });
    workspace.ask(question);
}

fn save_then(workspace: &mut Workspace, next: Next) {
    let Some(file) = workspace.project.document.file().map(Path::to_owned) else {
        return save_as_then(workspace, next);
    };
    if workspace.project.document.changed_on_disk().is_none() {
        return workspace.attempt(|workspace| write(workspace, &file, &next));
    }
    let text = format!("Something else has written {} since it was opened here.", workspace.project.name());
    let elsewhere = next.clone();
    let question = Question::new("Overwrite the other changes?", text)
        .answer("Save as…", move |workspace| {
            save_as_then(workspace, elsewhere);
            Ok(())
        })
        .answer("Overwrite", move |workspace| write(workspace, &file, &next));
    workspace.ask(question);
}

fn save_as_then(workspace: &mut Workspace, next: Next) {
    let name = if workspace.project.document.file().is_some() { workspace.project.name() } else { "scene.toml".into() };
    workspace.choose_files(FileRequest::save("Save the scene", name), move |workspace, files| {
        if !is_scene_file(&files[0]) {
            return Err(Error::new("a scene file's name ends in .toml").in_file(&files[0]).mend("choose such a name"));
        }
        write(workspace, &files[0], &next)
    });
}

fn write(workspace: &mut Workspace, file: &Path, next: &Next) -> Result<()> {
    workspace.project.document.save(file)?;
    workspace.notices.tell(format!("Saved {}", workspace.project.name()));
    next(workspace);
    Ok(())
}
