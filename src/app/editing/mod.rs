//! The vector and terrain tools, and the Edit panel.
//!
//! A tool changes the document's edits at each step of a drag, starting over from the features as they were at the
//! press. The map follows the document, so all views show a drag while it lasts, and it is one step of the history.

mod brush;
mod commands;
mod compare;
mod draw;
mod export;
mod inspector;
mod kinds;
mod outlines;
mod panel;
mod recovery;
mod roundabout;
mod select;
mod session;
mod settings;
mod sketch;
mod snap;
mod trace;

use super::kit::Kit;
use session::Shared;

pub(super) fn install(kit: &mut Kit) {
    let session = Shared::default();
    kit.add_tool(select::INFO, select::Select::new(&session));
    kit.add_tool(draw::INFO, draw::Draw::new(&session));
    kit.add_tool(roundabout::INFO, roundabout::Roundabout::default());
    kit.add_tool(brush::INFO, brush::Brush::new(&session));
    kit.add_tool(sketch::INFO, sketch::Sketch::new(&session));
    kit.add_panel(panel::INFO, panel::EditPanel::new(&session));
    kit.actions.extend([export::action(), compare::action()]);
}
