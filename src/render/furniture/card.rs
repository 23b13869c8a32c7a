//! One piece of furniture: marks in its own coordinates, which are *points* right and down from its corner.

use crate::color::Color;
use crate::error::Result;
use crate::layers::Map;
use crate::render::lettering::{Font, Ink, Lettering, Text};
use crate::space::{Bounds, Grid, Pixels, View};
use crate::tiles::Stamp;
use glam::{DVec2, dvec2};
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

/// On a page with this diagonal, about that of A4, a point is a nominal pixel.
const USUAL_DIAGONAL: Pixels = 1400.0;
/// Larger pages are read from further away, but not in proportion.
const GROWTH: f64 = 0.6;

#[derive(Clone)]
pub(super) struct Style {
    /// Device pixels to a point.
    pub point: Pixels,
    /// The size of the picture, in points.
    pub page: DVec2,
    pub font: Font,
    pub title_font: Font,
    pub ink: Color,
    pub panel: Color,
}

impl Style {
    pub fn new(map: &Map, view: &View) -> Result<Self> {
        let (keys, entry) = (&map.scene.furniture, map.scene.entry.key("furniture"));
        let point = Self::natural_point(map, view);
        Ok(Self {
            point,
            page: view.size.as_dvec2() / point,
            font: Font::open(&keys.font, &entry.key("font"), &map.library)?,
            title_font: Font::open(&keys.title_font, &entry.key("title_font"), &map.library)?,
            ink: keys.color,
            panel: keys.panel_color,
        })
    }

    pub fn natural_point(map: &Map, view: &View) -> Pixels {
        let diagonal = view.size.as_dvec2().length() / view.pixel_ratio;
        (diagonal / USUAL_DIAGONAL).powf(GROWTH).clamp(0.8, 4.0) * view.pixel_ratio * map.scene.furniture.size
    }

    pub fn shrunk(self, factor: f64) -> Self {
        Self { point: self.point * factor, page: self.page / factor, ..self }
    }

    /// For what matters less. On the bare map, text needs all of its contrast.
    pub fn soft_ink(&self) -> Color {
        if self.has_panels() { faded(self.ink, 0.76) } else { self.ink }
    }

    fn has_panels(&self) -> bool {
        self.panel.0[3] >= 128
    }

    /// Text that has no panel behind it, `size` points large.
    pub fn haloed(&self, size: f64, color: Color) -> Ink {
        let [red, green, blue, _] = self.panel.0;
        let halo_width = (1.0 + size / 16.0) * self.point;
        Ink { size: size * self.point, color, halo: Color([red, green, blue, 0xd8]), halo_width }
    }
}

pub(super) fn faded(Color([red, green, blue, alpha]): Color, opacity: f64) -> Color {
    Color([red, green, blue, (f64::from(alpha) * opacity).round() as u8])
}

pub(super) enum Mark {
    /// With its top left corner and its size.
    Text(Text, DVec2, f64, Color),
    Polygon(Vec<DVec2>, Color),
    /// With its width.
    Line(Vec<DVec2>, f64, Color),
    /// With its radius.
    Disc(DVec2, f64, Color),
    Picture(Bounds, Stamp, Arc<Grid<[u8; 4]>>),
}

#[derive(Default)]
pub(super) struct Card {
    /// Without the padding.
    pub size: DVec2,
    /// Between the marks and the edge of the panel.
    pub padding: DVec2,
    pub is_round: bool,
    marks: Vec<(DVec2, Mark)>,
}

impl Card {
    pub fn padded(across: f64, down: f64) -> Self {
        Self { padding: dvec2(across, down), ..Self::default() }
    }

    pub fn add(&mut self, mark: Mark) {
        self.marks.push((DVec2::ZERO, mark));
    }

    /// Grows to hold the text.
    pub fn text(&mut self, text: Text, corner: DVec2, size: f64, color: Color) {
        self.size = self.size.max(corner + text.size(size));
        self.add(Mark::Text(text, corner, size, color));
    }

    pub fn outline(&mut self, ring: &[DVec2], width: f64, color: Color) {
        self.add(Mark::Line(ring.iter().chain(ring.first()).copied().collect(), width, color));
    }

    /// Takes in the marks of `part`, and grows to hold it.
    pub fn insert(&mut self, part: Self, corner: DVec2) {
        self.size = self.size.max(corner + part.size);
        self.marks.extend(part.marks.into_iter().map(|(shift, mark)| (shift + corner, mark)));
    }

    pub fn outer_size(&self) -> DVec2 {
        self.size + 2.0 * self.padding
    }

    /// `panel` is where it goes, in pixels.
    pub fn letter(self, lettering: &mut Lettering, panel: Bounds, style: &Style) {
        let radius = if self.is_round { panel.size().min_element() / 2.0 } else { 3.0 * style.point };
        lettering.polygon(&rounded(panel, radius), style.panel);
        for (shift, mark) in self.marks {
            // Each part starts on a whole pixel, so that like rows look alike.
            let origin = (panel.min + (self.padding + shift) * style.point).round();
            let at = |point: DVec2| origin + point * style.point;
            let all = |points: Vec<DVec2>| Vec::from_iter(points.into_iter().map(at));
            match mark {
                Mark::Text(text, corner, size, color) => {
                    let ink = style.haloed(size, color);
                    let halo_width = if style.has_panels() { 0.0 } else { ink.halo_width };
                    lettering.text(&text, at(corner), Ink { halo_width, ..ink });
                }
                Mark::Polygon(ring, color) => lettering.polygon(&all(ring), color),
                Mark::Line(points, width, color) => lettering.line(&all(points), width * style.point, color),
                Mark::Disc(center, radius, color) => lettering.disc(at(center), radius * style.point, color),
                Mark::Picture(Bounds { min, max }, stamp, pixels) => {
                    lettering.picture(Bounds { min: at(min), max: at(max) }, stamp, pixels);
                }
            }
        }
    }
}

fn rounded(bounds: Bounds, radius: Pixels) -> Vec<DVec2> {
    let steps = (radius.sqrt() * 3.0).ceil();
    let arc = |(center, quarter): (DVec2, u8)| {
        let angle = move |step: u32| (f64::from(quarter) + f64::from(step) / steps) * FRAC_PI_2;
        (0..=steps as u32).map(move |step| center + DVec2::from_angle(angle(step)) * radius)
    };
    bounds.grown(-radius).corners().into_iter().zip(2..).flat_map(arc).collect()
}

/// `words` in lines of about equal length, none wider than `width` unless it is one word.
pub(super) fn wrapped(words: &str, font: &Font, size: f64, width: f64) -> Text {
    let measure = |line: &str| Text::new(line, font).size(size).x;
    let fill = |paragraph: &str, width: f64| {
        let mut lines: Vec<String> = Vec::new();
        for word in paragraph.split(' ') {
            match lines.last_mut() {
                Some(line) if measure(&format!("{line} {word}")) <= width => *line += &format!(" {word}"),
                _ => lines.push(word.to_owned()),
            }
        }
        lines
    };
    let balance = |paragraph: &str| {
        let length = measure(paragraph);
        if length <= width {
            return paragraph.to_owned();
        }
        let full = fill(paragraph, width);
        let widths = [1.05, 1.15, 1.3].map(|slack| (length / full.len() as f64 * slack).min(width));
        let even = widths.into_iter().map(|width| fill(paragraph, width)).find(|lines| lines.len() == full.len());
        even.unwrap_or(full).join("\n")
    };
    Text::new(&Vec::from_iter(words.lines().map(balance)).join("\n"), font)
}

/// A multiple of `step` with the decimals that it needs, a true minus, and its thousands set apart.
pub(super) fn numeral(value: f64, step: f64) -> String {
    let is_whole = |decimals: &i32| ((step * 10f64.powi(*decimals) + 0.5).fract() - 0.5).abs() < 1e-7;
    let decimals = (0..9).filter(|decimals| step * 10f64.powi(*decimals) > 0.5).find(is_whole).unwrap_or(9) as usize;
    let mut digits = format!("{:.decimals$}", value.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    if whole > 4 {
        (1..whole).rev().skip(2).step_by(3).for_each(|at| digits.insert(at, '\u{202f}'));
    }
    if value < -step / 2.0 { format!("−{digits}") } else { digits }
}
