use super::input::Input;
use super::picture::size;
use super::terminal::{print, progress};
use crate::error::Result;
use crate::export::flight::Flight;
use crate::layers::{Library, Map};
use crate::render::headless_gpu;
use crate::tiles::Tiles;
use clap::Args;
use glam::UVec2;
use std::path::PathBuf;
use std::sync::Arc;

/// Times the frames of a flight
#[derive(Args)]
pub(super) struct Bench {
    #[command(flatten)]
    input: Input,

    /// JSON: {"cameras": [{"eye": [X,Y,Z], "target": [X,Y,Z]}, ...]}, and perhaps "fov_y_deg" and "crs". A camera may
    /// also have "set": {"KEY": VALUE, ...}. With "edits", those are timed instead, as JSON (see docs/editing.md)
    #[arg(long, value_name = "FILE")]
    flight: PathBuf,

    /// Width and height in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    size: UVec2,

    /// Samples to a pixel; 1 is no antialiasing
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=64))]
    samples: u32,

    /// Prints JSON
    #[arg(long)]
    json: bool,
}

impl Bench {
    pub fn run(self) -> Result<()> {
        let flight = Flight::read(&self.flight, self.size, self.samples)?;
        if flight.has_edits() {
            let map = self.input.map()?;
            return print(flight.replay_edits(&headless_gpu()?, &map)?);
        }
        // Two maps open at once would double the peak of memory.
        let scene = self.input.map()?.scene;
        super::heap::shrink();
        let bar = progress("Flying", Some(2 * flight.len() as u64));
        let gpu = headless_gpu()?;
        let streaming = {
            // A cache of its own makes it cold, and leaves the user's alone.
            let folder = tempfile::tempdir().ok();
            let tiles = Tiles::in_folder(folder.as_ref().map(|folder| folder.path().to_owned()));
            let cold = Map::open(scene.clone(), &Arc::new(Library::new(tiles)))?;
            let timings = flight.fly_without_waiting(&gpu, &cold, || bar.inc(1))?;
            // What is still under way would slow the next flight down.
            cold.stage.tiles.wait_until_idle();
            timings
        };
        super::heap::shrink();
        let map = Map::open(scene, &Arc::new(Library::new(Tiles::new())))?;
        let loaded = flight.fly_loaded(&gpu, &map, || bar.inc(1))?;
        drop(bar);
        let [median, p95, streaming_p95] = [loaded.median_ms(), loaded.p95_ms(), streaming.p95_ms()];
        if !self.json {
            let (frames, size, renderer) = (flight.len(), self.size, gpu.name());
            print(format!("{frames} frames of {} x {} on {renderer}", size.x, size.y))?;
            print(format!("loaded:    median {median:.1} ms, 95th percentile {p95:.1} ms"))?;
            return print(format!("streaming: 95th percentile {streaming_p95:.1} ms"));
        }
        print(serde_json::json!({
            "median_ms": median,
            "p95_ms": p95,
            "streaming_p95_ms": streaming_p95,
            "frames": flight.len(),
            "median_triangles": loaded.median_triangles(),
            "streaming_update_p99_share": streaming.update_p99_share(),
            "per_frame": loaded.per_frame(),
            "streaming_per_frame": streaming.per_frame(),
            "renderer": gpu.name(),
        }))
    }
}
