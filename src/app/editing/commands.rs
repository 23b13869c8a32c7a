//! What a key or a button does to the selection.

use super::session::{Session, consult, edit};
use crate::app::ui::Shortcut;
use crate::app::workspace::Workspace;
use crate::layers::Found;
use crate::scene::edits::{EditedFeature, Shape};
use imgui::Key;

pub(super) struct Command {
    pub name: &'static str,
    pub about: &'static str,
    pub shortcut: Shortcut,
    /// It fails with what to do first.
    action: fn(&mut Session, Vec<Found>, &mut Workspace) -> Result<(), &'static str>,
}

pub(super) const DELETE: Command = Command {
    name: "Delete",
    about: "Deletes the chosen node or, with none, the selected features.",
    shortcut: Shortcut::key(Key::Delete),
    action: delete,
};

pub(super) const COMMANDS: [Command; 4] = [
    DELETE,
    Command {
        name: "Split",
        about: "Cuts a line in two at the chosen node.",
        shortcut: Shortcut::key(Key::S),
        action: split,
    },
    Command {
        name: "Join",
        about: "Makes one line of the selected lines.",
        shortcut: Shortcut::key(Key::J),
        action: join,
    },
    Command {
        name: "Corner",
        about: "Makes the chosen node a corner, or a corner smooth.",
        shortcut: Shortcut::key(Key::C),
        action: toggle_corner,
    },
];

impl Command {
    pub fn run(&self, session: &mut Session, workspace: &mut Workspace) {
        workspace.project.document.end_gesture();
        let features = consult(workspace, |sheet| session.features(sheet, usize::MAX));
        if let Err(advice) = (self.action)(session, features, workspace) {
            workspace.notices.tell(advice);
        }
    }
}

fn delete(session: &mut Session, features: Vec<Found>, workspace: &mut Workspace) -> Result<(), &'static str> {
    if features.is_empty() {
        return Err("Select something to delete first.");
    }
    let Some(node) = session.node.take() else {
        let label = if features.len() > 1 { "Delete features" } else { "Delete feature" };
        edit(workspace, label, |sheet| features.iter().for_each(|found| sheet.edits.delete(&found.address)));
        session.select(Vec::new(), workspace);
        return Ok(());
    };
    edit(workspace, "Delete node", |sheet| {
        for Found { address, feature } in features.iter().filter(|found| found.feature.shape.has_node(node)) {
            match feature.shape.clone().without_node(node) {
                Some(shape) => {
                    sheet.edits.put(address, EditedFeature { shape, attributes: feature.attributes.clone() })
                }
                None => sheet.edits.delete(address),
            }
        }
    });
    Ok(())
}

fn split(session: &mut Session, features: Vec<Found>, workspace: &mut Workspace) -> Result<(), &'static str> {
    const ADVICE: &str = "Click a node in the middle of a line first.";
    let (node, mut tails) = (session.node.ok_or(ADVICE)?, Vec::new());
    edit(workspace, "Split line", |sheet| {
        for Found { address, feature } in &features {
            let mut head = EditedFeature::clone(feature);
            if let Some(shape) = head.shape.split_off(node) {
                sheet.edits.put(address, head);
                tails.push(
                    sheet.edits.add(&address.layer, EditedFeature { shape, attributes: feature.attributes.clone() }),
                );
            }
        }
    });
    if tails.is_empty() {
        return Err(ADVICE);
    }
    session.select([session.selected.clone(), tails].concat(), workspace);
    Ok(())
}

/// The line that was selected first lends its attributes and its direction.
fn join(session: &mut Session, mut features: Vec<Found>, workspace: &mut Workspace) -> Result<(), &'static str> {
    features.retain(|found| matches!(found.feature.shape, Shape::Lines(_)));
    let lines = features.iter().flat_map(|found| found.feature.shape.paths()).map(<[_]>::to_vec);
    let shape = Shape::joined(lines.collect()).ok_or("Select two lines or more first, with Shift and a click.")?;
    let Found { address, feature } = &features[0];
    edit(workspace, "Join lines", |sheet| {
        features.iter().for_each(|found| sheet.edits.delete(&found.address));
        sheet.edits.put(address, EditedFeature { shape, attributes: feature.attributes.clone() });
    });
    session.select(vec![address.clone()], workspace);
    Ok(())
}

fn toggle_corner(session: &mut Session, features: Vec<Found>, workspace: &mut Workspace) -> Result<(), &'static str> {
    let node = session.node.ok_or("Click a node first.")?;
    edit(workspace, "Change corner", |sheet| sheet.change(&features, |feature| feature.shape.toggle_corner(node)));
    Ok(())
}
