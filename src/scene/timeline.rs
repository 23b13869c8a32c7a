//! The keys of the timeline.

use super::keys::keys;
use super::values::Moment;

keys! {
    /// What a film or a playing window goes through.
    pub(crate) struct Timeline {
        /// The states to pass through, in order.
        keys: Vec<TimelineKey>,
    }

    /// The state at one point of the timeline.
    pub(crate) struct TimelineKey {
        /// Seconds from the start.
        at: f64 [0, 1e6],
        /// The name of a view.
        view: Option<String>,
        /// The scene's time.
        time: Option<Moment>,
    }
}
