use super::input::{Input, numbers};
use super::picture::{at_time, moment, within};
use super::terminal::print;
use crate::error::{AtPath, Error, Result};
use crate::export::measure::{self, Area, area_text, length_text};
use crate::formats::Source;
use crate::layers::Map;
use crate::output::PendingFile;
use crate::scene::Moment;
use crate::space::Metres;
use crate::warnings::warn;
use clap::Args;
use glam::{DVec2, DVec3};
use serde_json::{Value, json};
use std::io::Write;
use std::path::PathBuf;

/// Prints the length of a line over the ground, or the area of a polygon
#[derive(Args)]
pub(super) struct Measure {
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    course: Course,

    /// Closes the line and measures what it encloses too
    #[arg(long)]
    area: bool,

    /// Prints a JSON list with an entry for each line or polygon, in metres and square metres
    #[arg(long)]
    json: bool,
}

/// Writes the heights and the layers' values along a line as CSV, or plots them
#[derive(Args)]
pub(super) struct Profile {
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    course: Course,

    /// Metres between samples; the line's corners are sampled too [default: half a cell]
    #[arg(long, value_name = "METRES", value_parser = within(1e-4..=1e7))]
    step: Option<Metres>,

    /// The scene's time: a number, or a date and time
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = moment)]
    time: Option<Moment>,

    /// A table (.csv) or a plot (.svg) [default: the table, on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Args)]
struct Course {
    /// A corner of the line in the scene's CRS; give two or more
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = numbers::<2>, required_unless_present = "along")]
    at: Vec<[f64; 2]>,

    /// The corners are longitude and latitude in WGS 84
    #[arg(long, conflicts_with = "along")]
    lonlat: bool,

    /// A vector file, whose lines and polygons are taken one by one
    #[arg(long, value_name = "FILE", conflicts_with = "at")]
    along: Option<PathBuf>,
}

/// A line, or a polygon's rings with the outline first.
struct Figure {
    paths: Vec<Vec<DVec2>>,
    is_closed: bool,
}

impl Figure {
    fn outline(&self) -> Vec<DVec2> {
        let path = &self.paths[0];
        path.iter().chain(path.first().filter(|_| self.is_closed)).copied().collect()
    }
}

impl Course {
    fn figures(&self, map: &Map) -> Result<Vec<Figure>> {
        let Some(path) = &self.along else {
            return Ok(vec![Figure { paths: vec![self.corners(map)?], is_closed: false }]);
        };
        let vectors = map.library.vectors(&Source { paths: vec![path.clone()], ..Source::default() }, map.frame())?;
        let flat = |path: &Vec<DVec3>| path.iter().map(|corner| corner.truncate()).collect();
        let mut figures = Vec::new();
        for geometry in vectors.features.iter().map(|feature| &feature.geometry) {
            figures.extend(geometry.lines.iter().map(|line| Figure { paths: vec![flat(line)], is_closed: false }));
            let rings = geometry.polygons.iter().map(|polygon| polygon.rings.iter().map(flat).collect());
            figures.extend(rings.map(|paths| Figure { paths, is_closed: true }));
        }
        let empty = || Error::new("it holds no line or polygon").in_file(path).mend("name another file, or use --at");
        Some(figures).filter(|figures| !figures.is_empty()).ok_or_else(empty)
    }

    fn corners(&self, map: &Map) -> Result<Vec<DVec2>> {
        if self.at.len() < 2 {
            return Err(Error::new("a line needs two points").mend("give --at again"));
        }
        let place = |at: &[f64; 2]| match self.lonlat {
            false => Ok(map.frame().world_from_crs(DVec2::from(*at))),
            true => map.frame().world_from_lonlat(DVec2::from(*at)).ok_or_else(|| {
                Error::new(format!("{}, {} has no place in the scene's coordinates", at[0], at[1]))
                    .mend("give longitude first, and set `terrain.crs` if the terrain has none")
            }),
        };
        self.at.iter().map(place).collect()
    }
}

fn profile_of(map: &Map, figure: &Figure, step: Option<Metres>) -> Result<measure::Profile> {
    let profile = measure::Profile::along(map.surface(), &figure.outline(), step)?;
    if profile.distance().without_ground > 0.0 {
        warn("a line crosses a hole or leaves the terrain; there it has no heights, and counts as level");
    }
    Ok(profile)
}

impl Measure {
    pub fn run(self) -> Result<()> {
        if self.area && self.course.at.len() == 2 {
            return Err(Error::new("an area needs three points").mend("give --at again"));
        }
        let (map, mut entries, mut texts) = (self.input.map()?, Vec::new(), Vec::new());
        for mut figure in self.course.figures(&map)? {
            figure.is_closed |= self.area;
            let distance = profile_of(&map, &figure, None)?.distance();
            let mut rows: Vec<Reading> = vec![
                ("map_length", "Length on the map", distance.on_map, length_text),
                ("ground_length", "Length over the ground", distance.over_ground, length_text),
                ("ascent", "Ascent", distance.ascent, length_text),
                ("descent", "Descent", distance.descent, length_text),
                ("length_without_ground", "Length without ground", distance.without_ground, length_text),
            ];
            if figure.is_closed {
                let area = Area::within(map.surface(), &figure.paths)?;
                rows.push(("map_area", "Area on the map", area.on_map, area_text));
                rows.push(("ground_area", "Area over the ground", area.over_ground, area_text));
                rows.push(("area_without_ground", "Area without ground", area.without_ground, area_text));
            }
            entries.push(rows.iter().map(|(key, _, value, _)| (*key, *value)).collect::<Value>());
            rows.retain(|(key, _, value, _)| *value > 0.0 || !key.ends_with("without_ground"));
            let lines = rows.iter().map(|(_, label, value, text)| format!("{label:<24}{:>12}", text(*value)));
            texts.push(Vec::from_iter(lines).join("\n"));
        }
        print(if self.json { format!("{:#}", json!(entries)) } else { texts.join("\n\n") })
    }
}

impl Profile {
    pub fn run(self) -> Result<()> {
        let extension = self.output.as_ref().map(|path| path.extension().unwrap_or_default().to_ascii_lowercase());
        if let Some(path) = self.output.as_ref().filter(|_| extension.iter().all(|end| end != "csv" && end != "svg")) {
            return Err(Error::new("its name does not say what to write").in_file(path).mend("end it in .csv or .svg"));
        }
        let pending = self.output.as_deref().map(PendingFile::create).transpose()?;
        let map = at_time(self.input.map()?, self.time)?;
        let figures = self.course.figures(&map)?;
        self.output.iter().try_for_each(|output| self.input.protect(&map, output))?;
        let profiles = figures.iter().map(|figure| profile_of(&map, figure, self.step)).collect::<Result<Vec<_>>>()?;
        let is_plot = extension.is_some_and(|extension| extension == "svg");
        let text = if is_plot { measure::svg(&profiles) } else { measure::csv(&map, &profiles)? };
        let Some(pending) = pending else { return print(text.trim_end()) };
        pending.file().write_all(text.as_bytes()).at_path(pending.destination())?;
        pending.commit()
    }
}

/// Its key in JSON, its label, its value, and how to write that for people.
type Reading = (&'static str, &'static str, f64, fn(f64) -> String);
