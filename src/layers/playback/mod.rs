//! The map and the camera at any second of a timeline, or of a flight from one view to another.
//!
//! Both are functions of that second alone, so frames can be drawn in any order and by any number of processes.

mod course;
mod pose;
mod script;
mod setting;
mod track;

use super::map::Map;
use crate::error::Result;
use crate::scene::{Framing, KeyPath, Moment, Scene, Viewpoint};
use crate::space::Camera;
use course::{Course, Pace};
use glam::UVec2;
use script::Script;
use serde_json::Value;

pub(crate) struct Playback {
    /// In seconds.
    pub duration: f64,
    script: Script,
    /// Nothing if no key has a camera.
    course: Option<Course>,
}

/// The times of the keyframes of the layers that are switched on, in order.
pub(crate) fn keyframe_times(map: &Map) -> Vec<Moment> {
    let visible = map.layers.iter().filter(|layer| layer.keys.common.visible);
    let mut times: Vec<_> = visible.flat_map(|layer| &layer.content).flat_map(|layer| layer.times()).collect();
    times.sort_by(|a, b| a.value.total_cmp(&b.value));
    times.dedup();
    times
}

impl Playback {
    /// The timeline of the map's scene, for pictures of this size.
    pub fn new(map: &Map, size: UVec2) -> Result<Self> {
        Self::framed(map, |framing| map.camera(&framing, size))
    }

    /// The same, with `camera` to say what each key's framing means.
    pub fn framed(map: &Map, camera: impl Fn(Framing) -> Result<Camera>) -> Result<Self> {
        let (mut script, mut duration) = Script::of_timeline(map, &keyframe_times(map))?;
        let stops = script.framings.drain(..).map(|(at, framing)| Ok((at, camera(framing)?)));
        let mut course = Course::new(stops.collect::<Result<_>>()?, map, Pace::Eased);
        if course.is_some() {
            script.complete(map);
        } else if duration == 0.0 && map.scene.timeline.keys.is_empty() {
            duration = map.scene.timeline.duration;
            let start = camera(map.scene.views.first().map(|view| view.framing.0.clone()).unwrap_or_default())?;
            course = Course::new(course::circle(start, duration), map, Pace::Even);
        }
        Ok(Self { duration, script, course })
    }

    /// From what `shown` and its `camera` show to `view` of the document's `scene`, at a pace that suits the distance.
    pub fn flight(scene: &Scene, shown: &Map, camera: Camera, view: &Viewpoint, size: UVec2) -> Result<Self> {
        let arrival = shown.camera(&view.framing, size)?;
        let duration = course::flying_time(camera, arrival);
        let course = Course::new(vec![(0.0, camera), (duration, arrival)], shown, Pace::Arched);
        Ok(Self { duration, script: Script::of_flight(scene, shown, view, duration), course })
    }

    /// Leaves the camera, and which layers and lenses show, to the map that is played on.
    pub fn release_camera(&mut self) {
        self.course = None;
        self.script.release_views();
    }

    /// Leaves the time to the map that is played on.
    pub fn release_time(&mut self) {
        self.script.release_time();
    }

    /// What to set in `scene` for it to be as it is at this second.
    pub fn changes(&self, scene: &Scene, seconds: f64) -> Vec<(KeyPath, Value)> {
        self.script.changes(scene, seconds)
    }

    /// The scene's time, if the timeline sets it. It is among the `changes` too.
    pub fn time(&self, seconds: f64) -> Option<Moment> {
        self.script.time.at(seconds)
    }

    /// Nothing if the timeline leaves it alone.
    pub fn camera(&self, seconds: f64) -> Result<Option<Camera>> {
        self.course.as_ref().map(|course| course.camera(seconds)).transpose()
    }
}
