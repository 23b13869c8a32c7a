//! The `sequence` layer: pictures that fade into one another over time.

use super::image::Picture;
use super::keyframes::{Keyframes, Series, inheritance, name_of};
use super::layer::{Layer, LayerType, Opening, Stage};
use super::paint::{Input, Paint};
use crate::error::Result;
use crate::formats::Source;
use crate::scene::{Inline, LayerKeys, Moment, keys};
use crate::space::Bounds;
use glam::DVec2;
use serde_json::Value;
use std::sync::Arc;

pub(super) const TYPE: LayerType = LayerType::new::<SequenceKeys>("sequence", open);

keys! {
    /// Cross-fades pictures over time. Each may have its own grid and extent.
    struct SequenceKeys {
        /// The pictures, each with its time.
        keyframes: Vec<PictureKeyframe>,
        /// Its files.
        series: Inline<Series>,
        /// How much of the time between two pictures the fade takes, at its end. At 0 they are cut.
        fade: f64 = 1 [0, 1],
    }

    /// One picture of a sequence.
    struct PictureKeyframe {
        /// A number in any unit, or a date and time.
        time: Moment,
        /// The picture, or a mosaic of them.
        source: Source,
    }
}

struct Sequence {
    pictures: Keyframes<Picture>,
    fade: f64,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let keys: SequenceKeys = layer.read()?;
    let (mut listed, inherit) = (keys.series.list(&layer.entry, |_| Ok(1))?, inheritance(&layer.entry)?);
    listed.extend(keys.keyframes.into_iter().map(|keyframe| (keyframe.time, inherit(keyframe.source))));
    let sources = Keyframes::new(listed, &layer.entry, opening.scene, name_of)?;
    Ok(Arc::new(Sequence { pictures: sources.try_map(|source| Picture::open(source, opening))?, fade: keys.fade }))
}

impl Sequence {
    /// How much of the later picture shows, a `share` of the way to it.
    fn faded(&self, share: f64) -> f64 {
        (1.0 - (1.0 - share) / self.fade.max(1e-12)).max(0.0)
    }
}

impl Layer for Sequence {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let span = self.pictures.around(stage.time);
        let mut paint = Paint::new(include_str!("../../shaders/layers/sequence.glsl"));
        for (name, picture) in [("before", span.before), ("after", span.after)] {
            // The margin keeps rounding from cutting the last pixel off a picture that just covers the terrain.
            let bounds = picture.bounds().grown(picture.bounds().size().max_element() * 1e-5);
            paint = paint
                .tiles(name, stage.texture(picture.clone()))
                .with(format!("{name}_south_west"), Input::Point(bounds.min))
                .with(format!("{name}_north_east"), Input::Point(bounds.max));
        }
        let next = Input::Prefetch(stage.texture(span.next.clone()));
        Some(paint.with("next", next).number("share", self.faded(span.share)))
    }

    /// The red, green and blue that show there.
    fn probe(&self, stage: &Stage, point: DVec2) -> Result<Value> {
        let span = self.pictures.around(stage.time);
        let lattice = crate::space::Lattice { origin: point, spacing: 1e-3, columns: 1, rows: 1 };
        let color = |picture: &Picture| -> Result<_> {
            Ok(glam::DVec4::from(picture.colors(&lattice)?.cells[0].map(f64::from)))
        };
        let mixed = color(span.before)?.lerp(color(span.after)?, self.faded(span.share));
        Ok((mixed.w > 0.0).then(|| (mixed.truncate() * 255.0 / mixed.w).round().as_uvec3().to_array().to_vec()).into())
    }

    fn bounds(&self) -> Option<Bounds> {
        self.pictures.contents.iter().map(Picture::bounds).reduce(Bounds::union)
    }

    fn times(&self) -> Vec<Moment> {
        self.pictures.changes()
    }

    fn prepare(&self) -> Result<()> {
        self.pictures.contents.iter().try_for_each(Picture::prepare)
    }
}
