//! Shaping: from Unicode to glyphs in lines.

use crate::layers::labels::{Face, Font};
use crate::space::Pixels;
use crate::warnings::warn;
use glam::{DVec2, dvec2};
use std::cell::RefCell;
use std::sync::Arc;
use swash::shape::{Direction, ShapeContext};
use swash::text::{Category, Codepoint, Script};
use unicode_bidi::ParagraphBidiInfo;

/// In ems: from one baseline to the next, and from the top of a line to its baseline. Capitals sit in the middle.
const LINE_HEIGHT: f64 = 1.2;
const ASCENT: f64 = 0.95;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::render) enum Align {
    Left,
    Center,
    Right,
}

/// Shaped lines, of no size yet: all is in ems, right and down from the top left corner.
#[derive(Clone)]
pub(in crate::render) struct Text {
    pub(super) glyphs: Vec<Glyph>,
    widths: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Glyph {
    pub face: Arc<Face>,
    pub id: u16,
    /// On the baseline.
    pub origin: DVec2,
    /// The middle of its cluster, about which a letter and its accents turn together.
    pub pivot: f64,
    line: usize,
}

/// Characters that one face shapes in one go.
struct Run<'a> {
    text: String,
    face: &'a Arc<Face>,
    script: Script,
}

impl Text {
    /// A line break starts a new line, and other control characters are spaces. Lines start at the left.
    pub fn new(text: &str, font: &Font) -> Self {
        Self::spaced(text, font, 0.0)
    }

    /// With `spacing` more ems between letters, except in scripts whose letters join.
    pub fn spaced(text: &str, font: &Font, spacing: f64) -> Self {
        let mut shaped = Self { glyphs: Vec::new(), widths: Vec::new() };
        for line in text.lines() {
            let line = line.replace(char::is_control, " ");
            let mut pen = 0.0;
            if !line.is_empty() {
                let (levels, ranges) = ParagraphBidiInfo::new(&line, None).visual_runs(0..line.len());
                for range in ranges {
                    let (is_reversed, mut runs) = (levels[range.start].is_rtl(), runs(&line[range], font));
                    if is_reversed {
                        runs.reverse();
                    }
                    runs.iter().for_each(|run| shaped.add(run, is_reversed, spacing, &mut pen));
                }
            }
            shaped.widths.push((pen - spacing).max(0.0));
        }
        shaped
    }

    /// Moves each line within the width of the longest.
    pub fn aligned(mut self, align: Align) -> Self {
        let (width, share) = (self.size(1.0).x, f64::from(align as u8) / 2.0);
        for glyph in &mut self.glyphs {
            let shift = (width - self.widths[glyph.line]) * share;
            (glyph.origin.x, glyph.pivot) = (glyph.origin.x + shift, glyph.pivot + shift);
        }
        self.widths.fill(width);
        self
    }

    /// Its width and height where an em is `size` large.
    pub fn size(&self, size: Pixels) -> DVec2 {
        dvec2(self.widths.iter().copied().fold(0.0, f64::max), self.widths.len() as f64 * LINE_HEIGHT) * size
    }

    fn add(&mut self, run: &Run, is_reversed: bool, spacing: f64, pen: &mut f64) {
        thread_local!(static CONTEXT: RefCell<ShapeContext> = RefCell::new(ShapeContext::new()));
        let mut clusters = Vec::new();
        CONTEXT.with_borrow_mut(|context| {
            let direction = if is_reversed { Direction::RightToLeft } else { Direction::LeftToRight };
            let builder = context.builder(run.face.tables()).script(run.script).direction(direction).size(1.0);
            let mut shaper = builder.features([("liga", u16::from(spacing == 0.0 || run.script.is_joined()))]).build();
            let mirrored = |character: char| character.mirror().filter(|_| is_reversed).unwrap_or(character);
            shaper.add_str(&run.text.chars().map(mirrored).collect::<String>());
            shaper.shape_with(|cluster| clusters.extend((!cluster.is_empty()).then(|| cluster.glyphs.to_vec())));
        });
        if is_reversed {
            clusters.reverse();
        }
        let line = self.widths.len();
        for cluster in clusters {
            let pivot = *pen + cluster.iter().map(|glyph| f64::from(glyph.advance)).sum::<f64>() / 2.0;
            for glyph in cluster {
                let origin = dvec2(*pen + f64::from(glyph.x), ASCENT + line as f64 * LINE_HEIGHT - f64::from(glyph.y));
                self.glyphs.push(Glyph { face: run.face.clone(), id: glyph.id, origin, pivot, line });
                *pen += f64::from(glyph.advance);
            }
            *pen += if run.script.is_joined() { 0.0 } else { spacing };
        }
    }
}

/// Cuts text where its script changes, or the face that has its characters.
fn runs<'a>(text: &str, font: &'a Font) -> Vec<Run<'a>> {
    let is_neutral = |script: Script| matches!(script, Script::Common | Script::Inherited | Script::Unknown);
    let mut runs: Vec<Run> = Vec::new();
    for character in text.chars() {
        let script = character.script();
        let has_it = |face: &&Arc<Face>| face.tables().charmap().map(character) != 0;
        let is_unseen = character.category() == Category::Format;
        let current = runs.last().map(|run| run.face).filter(|face| is_unseen || (is_neutral(script) && has_it(face)));
        let face = current.or_else(|| font.faces().iter().find(has_it)).unwrap_or_else(|| {
            if !is_unseen {
                warn(format!("the font lacks characters of the script {}; set `font` to one with them", script.name()));
            }
            &font.faces()[0]
        });
        match runs.last_mut().filter(|run| Arc::ptr_eq(run.face, face)) {
            Some(run) if is_neutral(script) || run.script == script => run.text.push(character),
            Some(run) if is_neutral(run.script) => {
                run.script = script;
                run.text.push(character);
            }
            _ => runs.push(Run { text: character.into(), face, script }),
        }
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ids(text: &str) -> Vec<u16> {
        Text::new(text, &Font::regular()).glyphs.iter().map(|glyph| glyph.id).collect()
    }

    #[test]
    fn hebrew_runs_from_the_right_inside_latin() {
        assert_eq!(ids("aאבb"), [ids("a"), ids("ב"), ids("א"), ids("b")].concat());
    }

    #[test]
    fn arabic_letters_take_their_joined_forms() {
        // Unicode's presentation forms of final lam, medial beh and initial jeem.
        assert_eq!(ids("جبل"), [ids("\u{fede}"), ids("\u{fe92}"), ids("\u{fe9f}")].concat());
    }

    #[test]
    fn pairs_are_kerned() {
        let width = |text: &str| Text::new(text, &Font::regular()).size(100.0).x;
        assert!(width("AV") < width("A") + width("V") - 1.0);
    }
}
