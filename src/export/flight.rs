//! Timing the frames of a flight.

use super::replay::{Edit, replay};
use crate::error::{Error, Result};
use crate::formats::text;
use crate::layers::Map;
use crate::render::{Canvas, Gpu, Patience, Shot};
use crate::scene::KeyPath;
use crate::space::crs::Crs;
use crate::space::{Camera, Degrees, Projection};
use glam::{DVec3, UVec2};
use serde_json::Value;
use std::path::Path;
use std::rc::Rc;
use std::time::Instant;

pub(crate) struct Flight {
    /// Of the stops, if it is not the scene's.
    crs: Option<Crs>,
    fov: Degrees,
    stops: Vec<Stop>,
    edits: Vec<Edit>,
    size: UVec2,
    samples: u32,
}

struct Stop {
    eye: DVec3,
    target: DVec3,
    /// Scene keys for this frame.
    settings: Vec<(KeyPath, Value)>,
}

pub(crate) struct Timings(Vec<Timing>);

struct Timing {
    frame_ms: f64,
    /// The part of the frame that went into choosing and uploading.
    update_ms: f64,
    triangles: usize,
    objects: usize,
    /// These two include the loading before the frame.
    tiles_made: u64,
    bytes_uploaded: u64,
}

impl Flight {
    pub fn read(path: &Path, size: UVec2, samples: u32) -> Result<Self> {
        let fault = |cause: String| {
            Error::new(cause).in_file(path).mend(r#"write {"cameras": [{"eye": [X, Y, Z], "target": [X, Y, Z]}, ...]}"#)
        };
        let json: Value = serde_json::from_str(&text::read(path, None)?).map_err(|error| fault(error.to_string()))?;
        let point = |value: &Value| serde_json::from_value::<[f64; 3]>(value.clone()).ok().map(DVec3::from);
        let stop = |(index, camera): (usize, &Value)| {
            let points = point(&camera["eye"]).zip(point(&camera["target"])).filter(|(eye, target)| eye != target);
            let (eye, target) =
                points.ok_or_else(|| fault(format!("camera {index} lacks an eye, or a target apart from it")))?;
            let settings = camera["set"].as_object().into_iter().flatten();
            Ok(Stop {
                eye,
                target,
                settings: settings.map(|(key, value)| (KeyPath::parse(key), value.clone())).collect(),
            })
        };
        let cameras = json["cameras"].as_array().filter(|cameras| !cameras.is_empty());
        let stops = cameras
            .ok_or_else(|| fault("it has no cameras".into()))?
            .iter()
            .enumerate()
            .map(stop)
            .collect::<Result<_>>()?;
        let crs = json["crs"].as_str().map(Crs::parse).transpose().map_err(|error| error.in_file(path))?;
        let fov = json["fov_y_deg"].as_f64().unwrap_or(Camera::DEFAULT_FOV).clamp(0.5, 170.0);
        let edits = json["edits"].as_array().into_iter().flatten().map(Edit::read).collect::<Option<_>>();
        let edits = edits.ok_or_else(|| Error::new("an edit is neither a stroke nor a node's move").in_file(path))?;
        Ok(Self { crs, fov, stops, edits, size, samples })
    }

    pub fn len(&self) -> usize {
        self.stops.len()
    }

    /// Loads each frame's tiles first, then times all that a window does for it, from selection to the last pixel.
    pub fn fly_loaded(&self, gpu: &Rc<Gpu>, map: &Map, on_frame: impl Fn()) -> Result<Timings> {
        self.fly(gpu, map, Patience::Complete, on_frame)
    }

    /// Draws each frame with whatever has arrived.
    pub fn fly_without_waiting(&self, gpu: &Rc<Gpu>, map: &Map, on_frame: impl Fn()) -> Result<Timings> {
        self.fly(gpu, map, Patience::None, on_frame)
    }

    pub fn has_edits(&self) -> bool {
        !self.edits.is_empty()
    }

    /// Times each of its edits in the first camera's view and in a plan of the same place.
    pub fn replay_edits(&self, gpu: &Rc<Gpu>, map: &Map) -> Result<Value> {
        replay(gpu, map, &self.shot(&self.stops[0], map)?, &self.edits)
    }

    fn shot(&self, stop: &Stop, map: &Map) -> Result<Shot> {
        let link = map.frame().link(self.crs.as_ref())?;
        let world = |point: DVec3| {
            let place = link.world_from_data(point.truncate());
            place
                .map(|place| place.extend(point.z))
                .ok_or(Error::new("a camera of the flight has no place in the scene's CRS"))
        };
        let projection = Projection::Perspective { fov: self.fov };
        let camera = Camera { eye: world(stop.eye)?, target: world(stop.target)?, projection };
        Ok(Shot::new(map.view(camera, self.size), self.samples))
    }

    fn fly(&self, gpu: &Rc<Gpu>, map: &Map, patience: Patience, on_frame: impl Fn()) -> Result<Timings> {
        let mut canvas = Canvas::new(gpu, &map.stage.tiles);
        let mut timings = Vec::new();
        for stop in &self.stops {
            let (made, uploaded) = (map.stage.tiles.made(), gpu.bytes_uploaded());
            let map = map.reopen(map.scene.with(stop.settings.iter().cloned())?)?.check()?;
            let shot = self.shot(stop, &map)?;
            if patience == Patience::Complete {
                canvas.load(&map, &shot)?;
            }
            let start = Instant::now();
            let report = canvas.draw(&map, &shot, patience)?;
            gpu.finish();
            let [frame_ms, update_ms] = [start.elapsed(), report.update_time].map(|time| time.as_secs_f64() * 1000.0);
            timings.push(Timing {
                frame_ms,
                update_ms,
                triangles: report.triangles,
                objects: report.objects,
                tiles_made: map.stage.tiles.made() - made,
                bytes_uploaded: gpu.bytes_uploaded() - uploaded,
            });
            on_frame();
        }
        Ok(Timings(timings))
    }
}

impl Timings {
    pub fn median_ms(&self) -> f64 {
        self.percentile(50, |timing| timing.frame_ms)
    }

    pub fn p95_ms(&self) -> f64 {
        self.percentile(95, |timing| timing.frame_ms)
    }

    /// A list for each measure, with an entry for each frame.
    pub fn per_frame(&self) -> Value {
        let each = |measure: fn(&Timing) -> Value| self.0.iter().map(measure).collect::<Value>();
        serde_json::json!({
            "ms": each(|timing| timing.frame_ms.into()),
            "update_ms": each(|timing| timing.update_ms.into()),
            "triangles": each(|timing| timing.triangles.into()),
            "objects": each(|timing| timing.objects.into()),
            "tiles_made": each(|timing| timing.tiles_made.into()),
            "bytes_uploaded": each(|timing| timing.bytes_uploaded.into()),
        })
    }

    pub fn median_triangles(&self) -> usize {
        self.percentile(50, |timing| timing.triangles as f64) as usize
    }

    /// The 99th percentile of the time spent choosing and uploading, over that of the whole frame.
    pub fn update_p99_share(&self) -> f64 {
        self.percentile(99, |timing| timing.update_ms) / self.percentile(99, |timing| timing.frame_ms)
    }

    /// By nearest rank.
    fn percentile(&self, percent: usize, measure: impl Fn(&Timing) -> f64) -> f64 {
        let mut values: Vec<_> = self.0.iter().map(measure).collect();
        values.sort_by(f64::total_cmp);
        values[(percent * values.len()).div_ceil(100) - 1]
    }
}
