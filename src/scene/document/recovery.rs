//! Keeping unsaved work in a journal, and taking it up again.

use super::{Document, Step, parse};
use crate::error::Result;
use crate::scene::edits::journal::{Abandoned, Journal, Shelf};
use crate::warnings::warn;
use std::sync::Arc;

impl Document {
    /// From now on, each finished gesture is journalled. Returns the unsaved work of an earlier run, if there is any.
    pub fn keep_journal(&mut self) -> Option<Abandoned> {
        self.secured = Some(self.scene().clone());
        let is_saved = |work: &Abandoned| self.saved.0.holds(&work.text, &work.edits);
        let (saved, unsaved): (Vec<_>, Vec<_>) = self.shelf().abandoned().into_iter().partition(is_saved);
        saved.iter().for_each(Abandoned::discard);
        unsaved.into_iter().next()
    }

    /// As one step. The old journal goes once the new one holds the work.
    pub fn recover(&mut self, work: &Abandoned) -> Result<()> {
        let scene = Arc::new(parse(&work.text, self.file(), &self.folder)?.with_edits(work.edits.clone()));
        self.advance(Step { label: "Recover unsaved work".into(), text: work.text.as_str().into(), scene });
        self.end_gesture();
        if self.journal.is_some() {
            work.discard();
        }
        Ok(())
    }

    /// For work that is saved or given up. The next change starts another.
    pub fn discard_journal(&mut self) {
        self.secured = self.secured.as_ref().map(|_| self.scene().clone());
        self.journal.take().into_iter().for_each(Journal::discard);
    }

    /// Brings the journal up to date.
    pub(super) fn secure(&mut self) {
        if self.secured.as_ref().is_none_or(|secured| Arc::ptr_eq(secured, self.scene())) {
            return;
        }
        if !self.is_modified() {
            return self.discard_journal();
        }
        let Step { text, scene, .. } = self.steps[self.current].clone();
        if self.journal.as_mut().is_none_or(|journal| journal.append(&text, &scene.edited).is_err()) {
            match Journal::start(&self.shelf(), &text, &scene.edited) {
                Ok(journal) => self.journal.replace(journal).into_iter().for_each(Journal::discard),
                Err(error) => warn(format!("unsaved work would not survive a crash, for lack of a journal: {error}")),
            }
        }
        self.secured = Some(scene);
    }

    fn shelf(&self) -> Shelf {
        self.file().map_or_else(|| Shelf::of_untitled(&self.saved.0.text, &self.folder), Shelf::of_file)
    }
}
