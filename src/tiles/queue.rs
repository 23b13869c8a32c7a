//! What the workers should make next. Each loader has a list of wishes, which it replaces every frame.

use super::memory::AnyTile;
use super::producer::TileKey;
use crate::error::Result;
use crossbeam::channel::Sender;
use parking_lot::{Condvar, Mutex};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct LoaderId(pub u64);

pub(super) struct Job {
    pub key: TileKey,
    pub priority: f32,
    pub make: Box<dyn FnOnce() -> Result<AnyTile> + Send>,
    pub reply: Sender<(TileKey, Result<AnyTile>)>,
}

#[derive(Default)]
pub(super) struct Queue {
    state: Mutex<State>,
    filled: Condvar,
    finished: Condvar,
}

#[derive(Default)]
struct State {
    /// Each list has its most urgent job last.
    wishes: FxHashMap<LoaderId, Vec<Job>>,
    running: FxHashSet<(LoaderId, TileKey)>,
    workers: usize,
    /// How many workers are to start nothing for now.
    spared: usize,
    closed: bool,
}

/// While it lives, the workers leave a core free as soon as they can.
pub(crate) struct FreeCore<'a>(&'a Queue);

impl Drop for FreeCore<'_> {
    fn drop(&mut self) {
        self.0.state.lock().spared -= 1;
        self.0.filled.notify_all();
    }
}

impl Queue {
    /// Drops whatever `loader` asked for before and is not under way yet.
    pub fn replace(&self, loader: LoaderId, mut jobs: Vec<Job>) {
        // Among equals the first asked goes first, which keeps neighbours together and their sources in memory.
        jobs.reverse();
        jobs.sort_by(|a, b| a.priority.total_cmp(&b.priority));
        let mut state = self.state.lock();
        jobs.retain(|job| !state.running.contains(&(loader, job.key)));
        let dropped = if jobs.is_empty() { state.wishes.remove(&loader) } else { state.wishes.insert(loader, jobs) };
        drop(state);
        self.filled.notify_all();
        drop(dropped);
    }

    /// Does jobs until the queue is closed, calling `on_done` after each.
    pub fn work(&self, on_done: impl Fn()) {
        self.state.lock().workers += 1;
        while let Some((loader, job)) = self.take() {
            let made = (job.make)();
            let mut state = self.state.lock();
            state.running.remove(&(loader, job.key));
            // A loader that has gone no longer needs its answer.
            let _ = job.reply.send((job.key, made));
            drop(state);
            self.finished.notify_all();
            on_done();
        }
    }

    pub fn free_core(&self) -> FreeCore<'_> {
        self.state.lock().spared += 1;
        FreeCore(self)
    }

    pub fn wait_until_idle(&self) {
        self.finished.wait_while(&mut self.state.lock(), |state| !state.running.is_empty());
    }

    pub fn close(&self) {
        self.state.lock().closed = true;
        self.filled.notify_all();
    }

    fn take(&self) -> Option<(LoaderId, Job)> {
        let mut state = self.state.lock();
        while !state.closed {
            let tops = state.wishes.iter().filter_map(|(loader, jobs)| Some((*loader, jobs.last()?.priority)));
            let may_start = state.running.len() + state.spared < state.workers;
            if let Some((loader, _)) = tops.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| may_start) {
                let job = state.wishes.get_mut(&loader)?.pop()?;
                state.running.insert((loader, job.key));
                return Some((loader, job));
            }
            self.filled.wait(&mut state);
        }
        None
    }
}

/// Runs work that shares itself out among the threads that do it at once.
pub(crate) fn on_all_cores<T: Send>(work: impl Fn() -> Result<T> + Sync) -> Result<T> {
    std::thread::scope(|scope| {
        for _ in 1..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(&work);
        }
        work()
    })
}
