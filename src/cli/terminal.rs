//! Results go to standard output; notes and progress go to standard error.

use crate::error::{Error, Result};
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::LazyLock;
use std::time::Duration;

/// Hidden unless standard error is a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// A reader that has seen enough, like `head`, is no failure.
pub(super) fn print(result: impl Display) -> Result<()> {
    match writeln!(std::io::stdout().lock(), "{result}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn note(text: impl Display) {
    // There is nowhere left to report a failure to write here.
    let _ = BARS.suspend(|| writeln!(std::io::stderr().lock(), "{text}"));
}

/// A bar of `steps`, or a spinner if their number is not known. It goes when it is dropped.
pub(super) fn progress(doing: impl Into<String>, steps: Option<u64>) -> ProgressBar {
    let template =
        if steps.is_some() { "{msg} {wide_bar} {pos}/{len}, {eta} left" } else { "{spinner} {msg} {elapsed}" };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = BARS.add(steps.map_or_else(ProgressBar::new_spinner, ProgressBar::new));
    let bar = bar.with_style(style).with_message(doing.into()).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}
