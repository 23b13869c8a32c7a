//! Things in time: the keyframes of floods and sequences, and the times in the names of their files.

use crate::error::{Error, Result};
use crate::formats::{Source, raster};
use crate::scene::{Entry, Keys, Moment, Scene, keys};
use crate::warnings::warn;
use chrono::{NaiveDate, NaiveDateTime};
use std::path::PathBuf;

keys! {
    /// Keyframes that need no list.
    pub(super) struct Series {
        /// Instead of `keyframes`: a glob or a list of files with the time in their names. For a flood, also one file
        /// with a band for each time.
        source: Option<Source>,
        /// The time of each file or band of `source`, where the names do not tell.
        times: Vec<Moment>,
        /// The time of the first file or band, if they follow at an even `step`.
        start: Option<Moment>,
        /// The time from each file or band to the next. Between dates it is in seconds.
        step: Option<f64> [1e-9, 1e12],
    }

    /// A source with the keys that say how to read it.
    struct Described {
        /// Its files.
        source: Source,
    }
}

/// At least one, in order, at distinct times.
pub(super) struct Keyframes<T> {
    pub times: Vec<Moment>,
    pub contents: Vec<T>,
}

/// Where a time falls among keyframes. Beyond the ends, the first or the last holds.
pub(super) struct Span<'a, T> {
    pub before: &'a T,
    pub after: &'a T,
    /// Of the way from `before` to `after`.
    pub share: f64,
    /// The one that playing comes to next, in a loop too.
    pub next: &'a T,
}

impl Series {
    /// The time and source of each keyframe. `count_bands` is asked when there is one file.
    pub fn list(
        &self,
        layer: &Entry,
        count_bands: impl FnOnce(&Source) -> Result<usize>,
    ) -> Result<Vec<(Moment, Source)>> {
        let Some(source) = &self.source else { return Ok(Vec::new()) };
        if layer.value.get("keyframes").is_some() {
            return Err(layer.key("source").error("both `source` and `keyframes` are given").mend("keep one of them"));
        }
        // A loose glob also matches world files and the like.
        let mut paths = source.paths.clone();
        if paths.iter().any(|path| raster::recognises(path)) {
            paths.retain(|path| raster::recognises(path) || !path.exists());
        }
        let bands = if paths.len() == 1 && source.band.is_none() { count_bands(source)? } else { 1 };
        let part = |path: &PathBuf, band| Source { paths: vec![path.clone()], band, ..source.clone() };
        let (sources, named): (Vec<_>, _) = match bands {
            1 => (paths.iter().map(|path| part(path, source.band)).collect(), times_in_names(&paths)),
            _ => (
                (1..=bands).map(|band| part(&paths[0], Some(band))).collect(),
                Some((1..=bands).map(|band| Moment::number(band as f64)).collect()),
            ),
        };
        let times = match (self.times.len(), self.start, self.step) {
            (0, None, None) => named.ok_or_else(|| {
                let cause = format!("no time can be told from the names of files such as {}", paths[0].display());
                layer.key("source").error(cause).mend("put a number or a date in each name, or give `times`")
            })?,
            (0, start, step) => evenly(start.unwrap_or(Moment::number(0.0)), step.unwrap_or(1.0), named, sources.len()),
            (count, ..) if count == sources.len() => self.times.clone(),
            _ => return Err(layer.key("times").expected(format!("{} times, one to a file or band", sources.len()))),
        };
        Ok(times.into_iter().zip(sources).collect())
    }
}

/// Steps from `start`, in the order of the `named` times, so that a file numbered 10 comes after 9.
fn evenly(start: Moment, step: f64, named: Option<Vec<Moment>>, count: usize) -> Vec<Moment> {
    let mut order: Vec<_> = (0..count).collect();
    named.iter().for_each(|named| order.sort_by(|a, b| named[*a].value.total_cmp(&named[*b].value)));
    let mut times = vec![start; count];
    order.into_iter().zip(0u32..).for_each(|(index, rank)| times[index].value += step * f64::from(rank));
    times
}

/// Gives the sources of listed keyframes whichever of the layer's `crs`, `nodata` and so on they do not set.
pub(super) fn inheritance(layer: &Entry) -> Result<impl Fn(Source) -> Source> {
    let mut table = layer.value.clone();
    table["source"] = "".into();
    let shared = Described::read_known(&layer.with(table))?.source;
    Ok(move |own: Source| Source {
        crs: own.crs.or_else(|| shared.crs.clone()),
        band: own.band.or(shared.band),
        nodata: own.nodata.or(shared.nodata),
        z_unit: own.z_unit.or(shared.z_unit),
        encoding: own.encoding.or_else(|| shared.encoding.clone()),
        fill_voids: own.fill_voids.or(shared.fill_voids),
        ..own
    })
}

impl<T> Keyframes<T> {
    /// `name` tells a keyframe in messages.
    pub fn new(
        mut listed: Vec<(Moment, T)>,
        layer: &Entry,
        scene: &Scene,
        name: impl Fn(&T) -> String,
    ) -> Result<Self> {
        let entry = || layer.key(if layer.value.get("source").is_some() { "source" } else { "keyframes" });
        let Some(&(first, _)) = listed.first() else {
            return Err(entry().expected("a list such as [{ time = 0, source = \"a.tif\" }], or a glob as `source`"));
        };
        listed.sort_by(|a, b| a.0.value.total_cmp(&b.0.value));
        for ((time, one), (next, other)) in listed.iter().zip(&listed[1..]) {
            let fault =
                |cause: String| -> Error { entry().error(format!("{} and {} {cause}", name(one), name(other))) };
            if time.is_date != next.is_date {
                return Err(fault(format!("are at {time} and {next}")).mend("use numbers or dates, not both"));
            }
            if time.value == next.value {
                return Err(
                    fault(format!("have the same time, {time}")).mend("remove the duplicate or change its time")
                );
            }
        }
        if listed.len() > 1 && scene.time.is_some_and(|time| time.is_date != first.is_date) {
            let (kind, last) = (if first.is_date { "number" } else { "date" }, listed[listed.len() - 1].0);
            warn(format!(
                "the time is a {kind}, but the keyframes of `{}` run from {} to {last}",
                layer.path, listed[0].0
            ));
        }
        let (times, contents) = listed.into_iter().unzip();
        Ok(Self { times, contents })
    }

    pub fn try_map<U>(&self, convert: impl FnMut(&T) -> Result<U>) -> Result<Keyframes<U>> {
        Ok(Keyframes { times: self.times.clone(), contents: self.contents.iter().map(convert).collect::<Result<_>>()? })
    }

    pub fn around(&self, time: Moment) -> Span<'_, T> {
        let count = self.times.len();
        let passed = self.times.partition_point(|keyframe| keyframe.value <= time.value);
        let before = passed.saturating_sub(1).min(count.saturating_sub(2));
        let after = (before + 1).min(count - 1);
        let (start, end) = (self.times[before].value, self.times[after].value);
        let share = if before == after { 0.0 } else { ((time.value - start) / (end - start)).clamp(0.0, 1.0) };
        let [before, after, next] = [before, after, (after + 1) % count].map(|index| &self.contents[index]);
        Span { before, after, share, next }
    }

    /// Nothing for a single keyframe, which is the same at any time.
    pub fn changes(&self) -> Vec<Moment> {
        if self.times.len() > 1 { self.times.clone() } else { Vec::new() }
    }
}

/// A keyframe's source as messages name it.
pub(super) fn name_of(source: &Source) -> String {
    let band = source.band.map_or(String::new(), |band| format!(" (band {band})"));
    format!("{}{band}", source.path().display())
}

/// The dates in the names, if those tell the files apart, or else the last number that differs between them.
fn times_in_names(paths: &[PathBuf]) -> Option<Vec<Moment>> {
    if paths.len() == 1 {
        return Some(vec![Moment::number(0.0)]);
    }
    let varies = |times: &Vec<Moment>| times.iter().any(|time| *time != times[0]);
    let find = |names: Vec<String>| {
        let dates = |digits| names.iter().map(|name| date_in(name, digits)).collect::<Option<Vec<_>>>();
        let numbers: Vec<_> = names.iter().map(|name| numbers_in(name)).collect();
        let from_end = |back| numbers.iter().map(|all| all.iter().rev().nth(back).copied()).collect::<Option<Vec<_>>>();
        [14, 12, 10, 8].into_iter().filter_map(dates).chain((0..).map_while(from_end)).find(varies)
    };
    let stems = paths.iter().map(|path| path.file_stem().unwrap_or_default().to_string_lossy().into());
    find(stems.collect()).or_else(|| find(paths.iter().map(|path| path.to_string_lossy().into()).collect()))
}

/// The rest of `name` from the start of each run of digits.
fn runs_of_digits(name: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_digit = |at: usize| name.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    (0..name.len()).filter(move |at| is_digit(*at) && !is_digit(at.wrapping_sub(1))).map(|at| (at, &name[at..]))
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// A date that is given to so many digits, year first and with any separators, or as HEC-RAS writes it: 21JUN2024.
fn date_in(name: &str, length: usize) -> Option<Moment> {
    runs_of_digits(name).find_map(|(_, text)| {
        let (mut digits, mut rest) = match NaiveDate::parse_and_remainder(text, "%d%b%Y") {
            Ok((date, rest)) => (date.format("%Y%m%d").to_string(), rest),
            Err(_) => (String::new(), text),
        };
        while digits.len() < length {
            let (run, after) = split_digits(rest.strip_prefix(['-', '_', ':', '.', ' ', 'T', 'h']).unwrap_or(rest));
            digits += Some(run).filter(|run| run.len() >= 2)?;
            rest = after;
        }
        let date = NaiveDateTime::parse_from_str(&format!("{digits:0<14}"), "%Y%m%d%H%M%S").ok()?;
        let is_plausible = digits.len() == length && ("18".."22").contains(&&digits[..2]);
        is_plausible.then(|| Moment { value: date.and_utc().timestamp() as f64, is_date: true })
    })
}

fn numbers_in(name: &str) -> Vec<Moment> {
    let (mut numbers, mut end) = (Vec::new(), 0);
    for (start, text) in runs_of_digits(name) {
        if start >= end {
            let (whole, rest) = split_digits(text);
            let decimals = rest.strip_prefix('.').map_or(0, |rest| split_digits(rest).0.len());
            end = start + whole.len() + decimals + usize::from(decimals > 0);
            numbers.extend(Moment::parse(&name[start..end]));
        }
    }
    numbers
}
