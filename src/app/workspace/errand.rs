//! Work that may be slow, is asked for again and again, and matters only in its latest form.

use super::waker::Waker;
use crate::error::{Error, Result};
use crossbeam::channel::{Receiver, Sender, unbounded};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

type Task<T> = Box<dyn FnOnce() -> Result<T> + Send>;

/// A thread that skips every task but the newest. It ends when this is dropped.
pub(crate) struct Errand<T> {
    tasks: Sender<(u64, Task<T>)>,
    answers: Receiver<(u64, Result<T>)>,
    asked: u64,
    answered: u64,
    deadline: Instant,
}

impl<T: Send + 'static> Errand<T> {
    pub fn new(waker: &Waker) -> Self {
        let ((tasks, inbox), (outbox, answers)) = (unbounded::<(u64, Task<T>)>(), unbounded());
        let waker = waker.clone();
        std::thread::spawn(move || {
            while let Ok(oldest) = inbox.recv() {
                let (number, task) = inbox.try_iter().last().unwrap_or(oldest);
                // Whoever asked may have gone.
                let _ = outbox.send((number, guarded(task)));
                waker.wake();
            }
        });
        Self { tasks, answers, asked: 0, answered: 0, deadline: Instant::now() }
    }

    /// `answer` waits up to `patience` for it, so that quick work shows in the very frame that asked.
    pub fn ask(&mut self, patience: Duration, task: impl FnOnce() -> Result<T> + Send + 'static) {
        self.deadline = Instant::now() + if self.is_busy() { Duration::ZERO } else { patience };
        self.asked += 1;
        self.tasks.send((self.asked, Box::new(task))).expect("the thread lives as long as the sender");
    }

    /// The newest answer that was not taken yet. While `is_busy`, it belongs to an earlier task.
    pub fn answer(&mut self) -> Option<Result<T>> {
        let mut newest = None;
        while self.is_busy()
            && let Ok((number, answer)) = self.answers.recv_deadline(self.deadline)
        {
            (self.answered, newest) = (number, Some(answer));
        }
        newest
    }

    pub fn is_busy(&self) -> bool {
        self.answered < self.asked
    }
}

/// A fault on another thread must not cost the user's unsaved work.
pub(super) fn guarded<T>(task: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(|_| {
        Err(Error::new("an internal fault stopped the work").mend("please report it with the scene"))
    })
}
