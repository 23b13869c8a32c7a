//! Long work, with progress and a way to cancel it.

use super::errand::guarded;
use super::waker::Waker;
use crate::error::{Error, Result};
use crossbeam::channel::{Receiver, bounded};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Weak};

/// What is done to the state `S` on the window's thread, later.
pub(crate) type Sequel<S> = Box<dyn FnOnce(&mut S) -> Result<()>>;

/// The status bar shows it for as long as it lives.
pub(crate) struct Progress {
    pub label: String,
    /// The bits of a share, NaN until one is set.
    share: AtomicU32,
    is_cancelled: AtomicBool,
    waker: Waker,
}

impl Progress {
    /// `share` runs from 0 to 1. It fails once the work is cancelled, so that `?` stops it; that error is not shown.
    pub fn set(&self, share: f32) -> Result<()> {
        self.share.store(share.to_bits(), Ordering::Relaxed);
        self.waker.wake();
        if self.is_cancelled() { Err(Error::new("cancelled")) } else { Ok(()) }
    }

    pub fn share(&self) -> Option<f32> {
        Some(f32::from_bits(self.share.load(Ordering::Relaxed))).filter(|share| !share.is_nan())
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }
}

/// Gives its sequel once it has finished.
type Running<S> = Box<dyn FnMut() -> Option<Sequel<S>>>;

pub(crate) struct Jobs<S> {
    waker: Waker,
    running: Vec<Running<S>>,
    shown: Vec<Weak<Progress>>,
}

impl<S: 'static> Jobs<S> {
    pub(super) fn new(waker: &Waker) -> Self {
        Self { waker: waker.clone(), running: Vec::new(), shown: Vec::new() }
    }

    /// Does `work` on a thread of its own, and then `then` on this one. An error of either becomes a notice.
    pub fn spawn<T: Send + 'static>(
        &mut self,
        label: impl Into<String>,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut S, T) -> Result<()> + 'static,
    ) {
        let progress = self.track(label);
        let work = move || match work(&progress) {
            _ if progress.is_cancelled() => Ok(None),
            outcome => outcome.map(Some),
        };
        self.spawn_quietly(work, |state, made| made.map_or(Ok(()), |made| then(state, made)));
    }

    /// `spawn`, with nothing in the status bar.
    pub fn spawn_quietly<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut S, T) -> Result<()> + 'static,
    ) {
        let (outcome, mut then) = (in_background(&self.waker, work), Some(then));
        self.running.push(Box::new(move || {
            let (outcome, then) = (outcome.try_recv().ok()?, then.take()?);
            Some(Box::new(move |state: &mut S| then(state, outcome?)))
        }));
    }

    /// For work that needs OpenGL, and so is done on this thread, a little in each `Panel::update`.
    pub fn track(&mut self, label: impl Into<String>) -> Arc<Progress> {
        let (share, waker) = (f32::NAN.to_bits().into(), self.waker.clone());
        let progress = Arc::new(Progress { label: label.into(), share, is_cancelled: false.into(), waker });
        self.shown.retain(|progress| progress.strong_count() > 0);
        self.shown.push(Arc::downgrade(&progress));
        progress
    }

    pub fn in_progress(&self) -> impl Iterator<Item = Arc<Progress>> {
        self.shown.iter().filter_map(Weak::upgrade)
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_empty() && self.in_progress().next().is_none()
    }

    pub(super) fn take_finished(&mut self) -> Vec<Sequel<S>> {
        let mut finished = Vec::new();
        self.running.retain_mut(|job| job().map(|sequel| finished.push(sequel)).is_none());
        finished
    }
}

pub(crate) fn in_background<T: Send + 'static>(
    waker: &Waker,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Receiver<Result<T>> {
    let ((sender, outcome), waker) = (bounded(1), waker.clone());
    std::thread::spawn(move || {
        // The windows may have closed by now.
        let _ = sender.send(guarded(work));
        waker.wake();
    });
    outcome
}
