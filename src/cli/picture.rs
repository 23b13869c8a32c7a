//! The options of every command that draws.

use super::input::numbers;
use crate::error::{Error, Result};
use crate::export::{DEFAULT_SAMPLES, NOMINAL_DPI, PRINT_DPI, Paper, without_backdrop};
use crate::layers::Map;
use crate::layers::playback::Playback;
use crate::output::write_atomically;
use crate::render::{Gpu, Inspection, Report, Shot};
use crate::scene::{Framing, KeyPath, Moment, ProjectionKind};
use crate::space::{Bounds, Degrees, Metres};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::UVec2;
use std::ops::RangeInclusive;
use std::path::PathBuf;

const METRES_PER_INCH: f64 = 0.0254;

#[derive(Args)]
#[command(next_help_heading = "Picture")]
pub(super) struct PictureOptions {
    /// Width and height in pixels
    #[arg(long, value_name = "WxH", default_value = "1920x1080", value_parser = size)]
    size: UVec2,

    /// A sheet to fill instead, lying on its long side: A0 to A6, B0 to B4, letter, legal, tabloid, or as 600x400mm
    #[arg(long, value_name = "SIZE", value_parser = paper, conflicts_with = "size")]
    paper: Option<Paper>,

    /// Stands the sheet on its short side
    #[arg(long, requires = "paper")]
    portrait: bool,

    /// Pixels to an inch; text and lines keep their size on the page [default: 300 with --paper, or else 96]
    #[arg(long, value_name = "N", value_parser = within(10.0..=4800.0))]
    dpi: Option<f64>,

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
    #[arg(long, value_name = "DEG", value_parser = within(0.5..=170.0), conflicts_with = "plan")]
    pub fov: Option<f64>,

    /// Looks straight down, with north up and parallel rays
    #[arg(long)]
    pub plan: bool,

    /// What the plan shows [default: the whole terrain]
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = extent, requires = "plan")]
    pub extent: Option<Bounds>,

    /// Orthographic has parallel rays; plan-oblique is a plan on which the relief stands up
    #[arg(long, value_name = "KIND", value_parser = projection())]
    projection: Option<ProjectionKind>,

    /// For plan-oblique, degrees above the horizon: the lower, the taller the relief stands [default: 45]
    #[arg(long, value_name = "DEG", value_parser = within(5.0..=90.0))]
    inclination: Option<Degrees>,

    /// The scale on the page of a picture with parallel rays, such as 1:25000
    #[arg(long, value_name = "1:N", value_parser = scale)]
    scale: Option<f64>,

    /// Leaves out the background and the sky
    #[arg(long)]
    pub transparent: bool,

    /// The scene's time: a number, or a date and time such as 2024-06-21T15:00:00Z
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = moment)]
    pub time: Option<Moment>,

    /// Samples to a pixel, for antialiasing; 1 is off
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SAMPLES, value_parser = clap::value_parser!(u32).range(1..=64))]
    pub samples: u32,

    /// Draws in pieces of at most this many pixels a side; the picture is the same [default: by its size]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u32).range(32..))]
    pub tile: Option<u32>,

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

pub(super) fn within(limits: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| limits.contains(number));
        number.ok_or_else(|| format!("write a number from {} to {}", limits.start(), limits.end()))
    }
}

fn paper(text: &str) -> Result<Paper, String> {
    let names = Paper::NAMED.map(|(name, _)| name).join(", ");
    Paper::parse(text).ok_or(format!("write one of {names}, or a size such as 600x400mm, 60x40cm or 36x24in"))
}

fn scale(text: &str) -> Result<f64, String> {
    within(1.0..=1e9)(text.trim_start_matches("1:")).map_err(|_| "write it as 1:25000".into())
}

fn projection() -> impl TypedValueParser<Value = ProjectionKind> {
    PossibleValuesParser::new(["perspective", "orthographic", "plan-oblique"]).map(|word| match word.as_str() {
        "orthographic" => ProjectionKind::Orthographic,
        "plan-oblique" => ProjectionKind::PlanOblique,
        _ => ProjectionKind::Perspective,
    })
}

/// `map` at another time, if one is given.
pub(super) fn at_time(map: Map, time: Option<Moment>) -> Result<Map> {
    let Some(time) = time else { return Ok(map) };
    map.reopen(map.scene.with([(KeyPath::parse("time"), time.to_string().into())])?)?.check()
}

impl PictureOptions {
    pub fn size(&self) -> UVec2 {
        let paper = self.paper.map(|paper| if self.portrait { paper.upright() } else { paper });
        paper.map_or(self.size, |paper| paper.pixels(self.dpi.unwrap_or(PRINT_DPI)))
    }

    /// Nothing unless the picture is meant for a page.
    pub fn dpi(&self) -> Option<f64> {
        self.dpi.or(self.paper.map(|_| PRINT_DPI)).or(self.scale.map(|_| NOMINAL_DPI))
    }

    pub fn pixel_ratio(&self) -> f64 {
        self.dpi().unwrap_or(NOMINAL_DPI) / NOMINAL_DPI
    }

    /// Whether the options choose a camera.
    fn has_camera(&self) -> bool {
        self.view.is_some() || self.eye.is_some() || self.plan || self.projection == Some(ProjectionKind::PlanOblique)
    }

    /// The map with the background that the options ask for.
    fn backdrop(&self, map: Map) -> Result<Map> {
        if self.transparent { without_backdrop(&map) } else { Ok(map) }
    }

    /// The state of the map that the options ask for, and its shot.
    pub fn stage(&self, map: Map) -> Result<(Map, Shot)> {
        let (map, framing) = match self.has_camera() && self.view.is_none() {
            true => {
                let (eye, target) = (self.eye.map(Into::into), self.target.map(Into::into));
                (map, Framing { eye, target, plan: self.plan, extent: self.extent, ..Framing::default() })
            }
            false => map.in_view(self.view.as_deref())?,
        };
        let (map, size) = (self.backdrop(at_time(map, self.time)?)?, self.size());
        let view = map.view(map.camera(&self.adjust(framing)?, size)?, size).with_pixel_ratio(self.pixel_ratio());
        let mut shot = Shot::new(view, self.samples);
        shot.inspection = Inspection { patches: self.patches, wireframe: self.patches };
        Ok((map, shot))
    }

    /// The scene's timeline, less the camera and the time if the options give those.
    pub fn playback(&self, map: &Map) -> Result<Playback> {
        let mut playback = Playback::framed(map, |framing| map.camera(&self.adjust(framing)?, self.size()))?;
        if self.has_camera() {
            playback.release_camera();
        }
        if self.time.is_some() {
            playback.release_time();
        }
        Ok(playback)
    }

    /// `framing` with the lens that the options ask for.
    fn adjust(&self, framing: Framing) -> Result<Framing> {
        let projection = self.projection.unwrap_or(framing.projection);
        if self.inclination.is_some() && projection != ProjectionKind::PlanOblique {
            return Err(Error::new("only a plan oblique has an inclination").mend("add --projection plan-oblique"));
        }
        if self.scale.is_some()
            && projection == ProjectionKind::Perspective
            && !framing.plan
            && framing.extent.is_none()
        {
            return Err(Error::new("a perspective has no one scale").mend("add --plan or --projection orthographic"));
        }
        let page_height: Metres = f64::from(self.size().y) / self.dpi().unwrap_or(NOMINAL_DPI) * METRES_PER_INCH;
        Ok(Framing {
            projection,
            fov: self.fov.unwrap_or(framing.fov),
            inclination: self.inclination.unwrap_or(framing.inclination),
            height: self.scale.map(|scale| scale * page_height).or(framing.height),
            ..framing
        })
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
