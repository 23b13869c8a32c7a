//! The options of every command that draws.

use super::input::numbers;
use crate::error::Result;
use crate::export::DEFAULT_SAMPLES;
use crate::layers::Map;
use crate::output::write_atomically;
use crate::render::{Gpu, Inspection, Report, Shot};
use crate::scene::{Framing, KeyPath, Moment};
use crate::space::Bounds;
use clap::Args;
use glam::UVec2;
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Picture")]
pub(super) struct PictureOptions {
    /// Width and height in pixels
    #[arg(long, value_name = "WxH", default_value = "1920x1080", value_parser = size)]
    pub size: UVec2,

    /// One of the scene's views [default: its first, or else an overview]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["eye", "plan"])]
    pub view: Option<String>,

    /// Where the camera is: X and Y in the scene's CRS, Z in metres
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = numbers::<3>, requires = "target", conflicts_with = "plan")]
    pub eye: Option<[f64; 3]>,

    /// The point in the middle of the picture
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = numbers::<3>, requires = "eye")]
    pub target: Option<[f64; 3]>,

    /// The vertical field of view in degrees [default: 45]
    #[arg(long, value_name = "DEG", value_parser = fov, conflicts_with = "plan")]
    pub fov: Option<f64>,

    /// Looks straight down, with north up and parallel rays
    #[arg(long)]
    pub plan: bool,

    /// What the plan shows [default: the whole terrain]
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = extent, requires = "plan")]
    pub extent: Option<Bounds>,

    /// The scene's time: a number, or a date and time such as 2024-06-21T15:00:00Z
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = moment)]
    pub time: Option<Moment>,

    /// Samples to a pixel, for antialiasing; 1 is off
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SAMPLES, value_parser = clap::value_parser!(u32).range(1..=64))]
    pub samples: u32,

    /// Tints grid patches blue and TIN patches orange, and draws their triangles
    #[arg(long)]
    pub patches: bool,

    /// Writes what was drawn and loaded to a JSON file
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
}

pub(super) fn size(text: &str) -> Result<UVec2, &'static str> {
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides
        .map(UVec2::from)
        .filter(|size| size.min_element() > 0)
        .ok_or("write it as WIDTHxHEIGHT in pixels, such as 1920x1080")
}

pub(super) fn extent(text: &str) -> Result<Bounds, String> {
    let [west, south, east, north] = numbers(text)?;
    (west < east && south < north)
        .then(|| Bounds::new(west, south, east, north))
        .ok_or("west must be less than east, and south than north".into())
}

pub(super) fn moment(text: &str) -> Result<Moment, &'static str> {
    Moment::parse(text).ok_or("write a number, or a date and time such as 2024-06-21T15:00:00Z")
}

fn fov(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|degrees| (0.5..=170.0).contains(degrees))
        .ok_or("write a number of degrees from 0.5 to 170")
}

/// `map` at another time, if one is given.
pub(super) fn at_time(map: Map, time: Option<Moment>) -> Result<Map> {
    let Some(time) = time else { return Ok(map) };
    map.reopen(map.scene.with([(KeyPath::parse("time"), time.to_string().into())])?)?.check()
}

impl PictureOptions {
    /// The state of the map that the options ask for, and its shot.
    pub fn stage(&self, map: Map) -> Result<(Map, Shot)> {
        let (map, mut framing) = match self.eye.is_some() || self.plan {
            true => {
                let (eye, target) = (self.eye.map(Into::into), self.target.map(Into::into));
                (map, Framing { eye, target, plan: self.plan, extent: self.extent, ..Framing::default() })
            }
            false => map.in_view(self.view.as_deref())?,
        };
        framing.fov = self.fov.unwrap_or(framing.fov);
        let map = at_time(map, self.time)?;
        let mut shot = Shot::new(map.view(map.camera(&framing, self.size)?, self.size), self.samples);
        shot.inspection = Inspection { patches: self.patches, wireframe: self.patches };
        Ok((map, shot))
    }

    pub fn write_stats(&self, report: &Report, map: &Map, gpu: &Gpu) -> Result<()> {
        let Some(path) = &self.stats else { return Ok(()) };
        let stats = serde_json::json!({
            "triangles": report.triangles,
            "grid_patches": report.grid_patches,
            "tin_patches": report.tin_patches,
            "objects": report.objects,
            "geometry_error_px": report.geometry_error,
            "texture_tiles": report.texture_tiles,
            "tiles_made": map.stage.tiles.made(),
            "bytes_uploaded": gpu.bytes_uploaded(),
        });
        write_atomically(path, format!("{stats:#}\n").as_bytes())
    }
}
