//! Messages that show for a while over the map.

use crate::warnings;
use std::fmt::Display;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    News,
    Warning,
    Failure,
}

pub(crate) struct Notice {
    pub text: String,
    pub severity: Severity,
    pub until: Instant,
}

#[derive(Default)]
pub(crate) struct Notices {
    /// Oldest first.
    pub shown: Vec<Notice>,
    warnings_seen: usize,
}

impl Notices {
    pub fn tell(&mut self, news: impl Display) {
        self.add(news.to_string(), Severity::News);
    }

    pub fn fail(&mut self, error: impl Display) {
        self.add(error.to_string(), Severity::Failure);
    }

    /// Takes in new warnings and drops what is old. Returns when the next notice ends.
    pub(super) fn update(&mut self) -> Option<Instant> {
        for warning in warnings::since(self.warnings_seen) {
            self.warnings_seen += 1;
            self.add(warning, Severity::Warning);
        }
        self.shown.retain(|notice| notice.until > Instant::now());
        self.shown.iter().map(|notice| notice.until).min()
    }

    fn add(&mut self, text: String, severity: Severity) {
        let seconds = match severity {
            Severity::News => 3,
            Severity::Warning => 10,
            Severity::Failure => 20,
        };
        self.shown.retain(|notice| notice.text != text);
        self.shown.push(Notice { text, severity, until: Instant::now() + Duration::from_secs(seconds) });
    }
}
