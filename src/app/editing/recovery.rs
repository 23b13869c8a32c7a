//! Offering the work that an earlier run left unsaved.

use crate::app::workspace::{Question, Workspace};
use std::rc::Rc;

/// Also starts the journal of this run.
pub(super) fn offer(workspace: &mut Workspace) {
    let Some(work) = workspace.project.document.keep_journal().map(Rc::new) else { return };
    let (text, unwanted) =
        (format!("Orolens ended before your changes to {} were saved.", workspace.project.name()), work.clone());
    let question = Question::new("Recover unsaved work?", text)
        .answer("Recover", move |workspace: &mut Workspace| workspace.project.document.recover(&work))
        .answer("Discard", move |_| {
            unwanted.discard();
            Ok(())
        });
    workspace.ask(question.refusal("Ask next time"));
}
