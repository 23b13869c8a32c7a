//! From features to labels, which have yet to find room in a picture.

use super::font::Font;
use super::site::{Site, joined, roomiest_point};
use super::style::{LabelKeys, Template, wrapped};
use crate::error::Result;
use crate::formats::vector::Geometry;
use crate::layers::layer::Opening;
use crate::layers::rules::{Fields, Style, StyleOrder, Subject};
use crate::scene::Entry;
use crate::scene::edits::FeatureId;
use crate::space::Metres;
use glam::DVec2;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) struct Label {
    /// The features that it names, lowest first. Lines that read the same share their labels.
    pub features: Arc<[FeatureId]>,
    pub text: String,
    pub style: Arc<Style<LabelKeys>>,
    pub font: Font,
    pub site: Site,
    /// The length of a line or the breadth of an area. Among equal priorities, the greater goes first.
    pub extent: Metres,
}

/// The lines that read and look the same.
struct Namesakes {
    features: Vec<FeatureId>,
    style: Arc<Style<LabelKeys>>,
    font: Font,
    pieces: Vec<Vec<DVec2>>,
}

pub(super) struct Composer<'a> {
    opening: &'a Opening<'a>,
    table: &'a Entry,
    fields: Fields<'a>,
    default_field: &'a str,
    wordings: FxHashMap<StyleOrder, (Template, Font)>,
    lines: BTreeMap<(String, StyleOrder), Namesakes>,
    labels: Vec<Label>,
}

impl<'a> Composer<'a> {
    /// `table` is the layer's.
    pub fn new(opening: &'a Opening, table: &'a Entry, fields: Fields<'a>, default_field: &'a str) -> Self {
        let (wordings, lines, labels) = Default::default();
        Self { opening, table, fields, default_field, wordings, lines, labels }
    }

    pub fn add(
        &mut self,
        id: FeatureId,
        subject: Subject,
        shape: &Geometry,
        style: &Arc<Style<LabelKeys>>,
    ) -> Result<()> {
        let Some((lines, font)) = self.wording(subject, style)? else { return Ok(()) };
        let land = self.opening.surface.bounds();
        let points = shape.points.iter().map(|point| point.truncate()).filter(|point| land.contains(*point));
        let area = roomiest_point(&shape.polygons, land).map(|(point, area)| (Site::Area(point), area.sqrt()));
        for (site, extent) in points.map(|point| (Site::Point(point), 0.0)).chain(area) {
            let text = Vec::from_iter(lines.iter().map(|line| wrapped(line, style.keys.wrap as usize))).join("\n");
            self.labels.push(Label {
                features: [id].into(),
                text,
                style: style.clone(),
                font: font.clone(),
                site,
                extent,
            });
        }
        if !shape.lines.is_empty() {
            let new = || Namesakes { features: Vec::new(), style: style.clone(), font, pieces: Vec::new() };
            let namesakes = self.lines.entry((lines.join(" "), style.order)).or_insert_with(new);
            namesakes.features.push(id);
            namesakes.pieces.extend(shape.lines.iter().map(|line| line.iter().map(|at| at.truncate()).collect()));
        }
        Ok(())
    }

    pub fn add_contour(&mut self, height: Metres, subject: Subject, style: &Arc<Style<LabelKeys>>) -> Result<()> {
        if let Some((lines, font)) = self.wording(subject, style)? {
            let (text, site) = (lines.join(" "), Site::Contour(height));
            self.labels.push(Label { features: [].into(), text, style: style.clone(), font, site, extent: 0.0 });
        }
        Ok(())
    }

    pub fn finish(mut self) -> Vec<Arc<Label>> {
        for ((text, _), Namesakes { mut features, style, font, pieces }) in self.lines {
            features.sort_unstable();
            let features: Arc<[FeatureId]> = features.into();
            self.labels.extend(joined(pieces).into_iter().map(|course| Label {
                features: features.clone(),
                text: text.clone(),
                style: style.clone(),
                font: font.clone(),
                extent: course.length(),
                site: Site::Line(course),
            }));
        }
        self.labels.into_iter().map(Arc::new).collect()
    }

    /// Nothing if there is nothing to read.
    fn wording(&mut self, subject: Subject, style: &Style<LabelKeys>) -> Result<Option<(Vec<String>, Font)>> {
        let keys = &style.keys;
        if !self.wordings.contains_key(&style.order) {
            let template = Template::new(keys, self.default_field, self.fields, self.table)?;
            let font = Font::open(&keys.font.0, &self.table.key("font"), self.opening.library)?;
            self.wordings.insert(style.order, (template, font));
        }
        let (template, font) = &self.wordings[&style.order];
        let cased = |line: String| if keys.uppercase { line.to_uppercase() } else { line };
        let lines: Vec<_> = template.fill(subject).into_iter().map(cased).collect();
        Ok((!lines.is_empty()).then(|| (lines, font.clone())))
    }
}
