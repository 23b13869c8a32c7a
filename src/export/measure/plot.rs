//! Profiles as plots.

use super::profile::{Profile, Station};
use super::units::length_text;
use crate::space::{Bounds, round_number};
use glam::{DVec2, dvec2};

const SIZE: DVec2 = dvec2(960.0, 360.0);
const FRAME: Bounds = Bounds { min: dvec2(76.0, 48.0), max: dvec2(924.0, 324.0) };
const INKS: [&str; 4] = ["#7a4a21", "#20639b", "#3c7a3a", "#a8323e"];

/// Distance to the right and height upwards, laid into a frame of pixels.
pub(crate) struct Axes {
    shown: Bounds,
    steps: DVec2,
    frame: Bounds,
}

impl Axes {
    pub fn new(profiles: &[Profile], frame: Bounds) -> Self {
        let stations = || profiles.iter().flat_map(|profile| &profile.stations);
        let length = stations().map(|station| station.distance).fold(0.01, f64::max);
        let heights = || stations().filter_map(|station| station.height);
        let [low, high] = [f64::min, f64::max].map(|further| heights().reduce(further).unwrap_or(0.0));
        let most = dvec2(length, (high - low).max(1.0)) * dvec2(170.0, 55.0) / frame.size().max(DVec2::splat(100.0));
        let steps = most.map(round_number);
        let [low, high] = [(low / steps.y - 0.2).floor(), (high / steps.y + 0.05).ceil()].map(|step| step * steps.y);
        Self { shown: Bounds::new(0.0, low, length, high), steps, frame }
    }

    fn pixel(&self, value: DVec2) -> DVec2 {
        let share = (value - self.shown.min) / self.shown.size();
        self.frame.min + dvec2(share.x, 1.0 - share.y) * self.frame.size()
    }

    pub fn place(&self, station: &Station) -> DVec2 {
        self.pixel(dvec2(station.distance, station.height.unwrap_or(self.shown.min.y)))
    }

    /// The pixel and the label of each round value along one axis: 0 for distance, 1 for height.
    pub fn ticks(&self, axis: usize) -> impl Iterator<Item = (f64, String)> {
        let step = self.steps[axis];
        let (divisor, unit) = if axis == 0 && step >= 1000.0 { (1000.0, "km") } else { (1.0, "m") };
        let decimals = (-(step / divisor).log10()).ceil().max(0.0) as usize;
        let counts = (self.shown.min[axis] / step).round() as i64..=(self.shown.max[axis] / step + 1e-6).floor() as i64;
        let values = counts.map(move |count| count as f64 * step);
        values
            .map(move |value| (self.pixel(DVec2::splat(value))[axis], format!("{:.decimals$} {unit}", value / divisor)))
    }

    /// How many times steeper than true the plot is.
    pub fn exaggeration(&self) -> f64 {
        let scale = self.frame.size() / self.shown.size();
        scale.y / scale.x
    }
}

pub(crate) fn svg(profiles: &[Profile]) -> String {
    let (axes, [left, top, right, bottom]) = (Axes::new(profiles, FRAME), FRAME.to_array());
    let text = |x: f64, y: f64, anchor: &str, words: &str| {
        format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
    };
    let mut elements = vec![format!(r#"<rect width="{}" height="{}" fill="white"/>"#, SIZE.x, SIZE.y)];
    for (y, label) in axes.ticks(1) {
        elements.push(format!(r##"<path d="M{left} {y:.1}H{right}" stroke="#e2e2e2"/>"##));
        elements.push(text(left - 8.0, y + 4.0, "end", &label));
    }
    for (x, label) in axes.ticks(0) {
        elements.push(format!(r##"<path d="M{x:.1} {bottom}v5" stroke="#555"/>"##));
        elements.push(text(x, bottom + 20.0, "middle", &label));
    }
    for (profile, ink) in profiles.iter().zip(INKS.iter().cycle()) {
        for stretch in profile.stretches() {
            let pixels = Vec::from_iter(stretch.iter().map(|station| axes.place(station)));
            let line = Vec::from_iter(pixels.iter().map(|at| format!("{:.1} {:.1}", at.x, at.y))).join(" ");
            let under = format!("M{line}V{bottom}H{:.1}Z", pixels[0].x);
            elements.push(format!(r#"<path d="{under}" fill="{ink}" fill-opacity="0.14"/>"#));
            elements.push(format!(r#"<path d="M{line}" fill="none" stroke="{ink}" stroke-width="1.6"/>"#));
        }
    }
    elements.push(format!(r##"<path d="M{left} {bottom}H{right}" stroke="#555"/>"##));
    if let [profile] = profiles {
        let distance = profile.distance();
        let [length, up, down] = [distance.over_ground, distance.ascent, distance.descent].map(length_text);
        elements.push(text(left, top - 18.0, "start", &format!("{length} over the ground, {up} up, {down} down")));
    }
    elements.push(text(right, top - 18.0, "end", &format!("Heights drawn × {:.1}", axes.exaggeration())));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {} {}\" font-family=\"Noto Sans, sans-serif\" \
         font-size=\"12\" fill=\"#333\" stroke-linejoin=\"round\">\n{}\n</svg>\n",
        SIZE.x,
        SIZE.y,
        elements.join("\n")
    )
}
