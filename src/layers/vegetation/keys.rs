//! The keys of a `vegetation` layer, and the cover that they describe.

use super::cover::Cover;
use super::species::{Season, Species};
use crate::color::Color;
use crate::error::Result;
use crate::formats::raster::Content;
use crate::formats::{Source, vector};
use crate::layers::Opening;
use crate::layers::classes::classes_in;
use crate::layers::raster_tiles::Band;
use crate::scene::{Entry, keys};
use crate::space::Metres;
use std::collections::BTreeMap;

/// The class of every polygon that no other class takes.
const ANY: &str = "*";
const MOST_LISTED: usize = 64;

keys! {
    /// Plants and rocks, placed on the fly from land cover.
    pub(super) struct VegetationKeys {
        /// A raster of classes, a file of polygons, or a photograph.
        source: Source,
        /// What each class bears, as `{ 42 = "conifer", 31 = "rock" }`. Among polygons, "*" is any other class.
        species: BTreeMap<String, Species>,
        /// For polygons, the attribute that holds their class.
        field: Option<String>,
        /// For a photograph: each place bears the species of the sample that is most like it.
        samples: Vec<Sample>,
        /// How unlike a sample a colour may be, where black and white are 1 apart.
        tolerance: f64 = 0.15 [0, 1],
        /// Trees, shrubs or rocks to a square kilometre.
        density: f64 = 21000 [1, 1000000],
        /// Multiplies their natural size.
        size: f64 = 1 [0.1, 4],
        /// Sets the colour of leaves and grass.
        season: Season = "summer",
        /// The least and greatest height at which they stand, in metres. Trees dwindle towards the greatest.
        height: Option<[f64; 2]>,
        /// The least and greatest slope on which they stand, in degrees.
        slope: [f64; 2] = [0, 60] [0, 90],
        /// How far from the eye they fade into the ground, in metres.
        distance: Metres = 5000 [10, 50000],
        /// How far they take the colour of the image layer beneath them.
        tint: f64 = 0.5 [0, 1],
        /// Grass and stones between them, close by.
        undergrowth: bool = true,
        /// How dark the ground is under them.
        shade: f64 = 0.55 [0, 1],
        /// The share of the land that drifting clouds shade.
        clouds: f64 = 0 [0, 1],
        /// Multiplies the distances out to which finer models are drawn. By default 2, or 1 on a software renderer.
        detail: Option<f64> [0.25, 8],
    }

    /// A colour of the photograph.
    pub(super) struct Sample {
        /// The colour.
        color: Color,
        /// What ground of that colour bears. By default, nothing.
        species: Option<Species>,
    }
}

/// What a layer's source offers to be given a species.
pub(crate) enum Choices {
    Classes(Vec<String>),
    /// It is a photograph, and takes samples.
    Colors,
}

impl VegetationKeys {
    pub fn choices(&self, opening: &Opening) -> Result<Choices> {
        if vector::recognises(self.source.path()) {
            let mut classes: Vec<_> = self.classes_of_features(opening)?.into_iter().chain([ANY.into()]).collect();
            classes.sort_unstable();
            classes.dedup();
            return Ok(Choices::Classes(classes));
        }
        let band = Band::of(&self.source, opening.raster(&self.source)?)?;
        Ok(match band.sampler.info().content {
            Content::Colors => Choices::Colors,
            _ => Choices::Classes(classes_in(&band)?.iter().map(f32::to_string).collect()),
        })
    }

    pub fn cover(&self, entry: &Entry, choices: &Choices, opening: &Opening) -> Result<Cover> {
        let Choices::Classes(classes) = choices else {
            if !self.species.is_empty() {
                let error = entry.key("species").error("the source is a photograph, which has no classes");
                return Err(error.mend("give `samples`, or click some in the window's Vegetation panel"));
            }
            let samples = self.samples.iter().map(|sample| (sample.color, sample.species)).collect();
            return Ok(Cover::Colors {
                photo: opening.raster(&self.source)?,
                samples,
                tolerance: self.tolerance as f32,
            });
        };
        if let Some(missing) = self.species.keys().find(|class| !classes.contains(class)) {
            let more = if classes.len() > MOST_LISTED { " and more" } else { "" };
            let known = classes[..classes.len().min(MOST_LISTED)].join(", ");
            let cause = format!("{} has no class {missing}", self.source.path().display());
            return Err(entry.key("species").key(missing).error(cause).mend(format!("its classes are {known}{more}")));
        }
        if vector::recognises(self.source.path()) {
            let others = self.species.get(ANY).copied().or(self.species.is_empty().then_some(Species::Broadleaf));
            let classes = self.classes_of_features(opening)?;
            let species = classes.iter().map(|class| self.species.get(class).copied().or(others));
            return Ok(Cover::areas(opening.vectors(&self.source)?, species));
        }
        let band = Band::of(&self.source, opening.raster(&self.source)?)?;
        let species = self.species.iter().filter_map(|(class, species)| Some((class.parse().ok()?, *species)));
        Ok(Cover::Classes { band, species: species.collect() })
    }

    fn classes_of_features(&self, opening: &Opening) -> Result<Vec<String>> {
        let vectors = opening.vectors(&self.source)?;
        let field = self.field.as_ref().map(|name| vectors.field(name)).transpose();
        let field = field.map_err(|error| error.in_file(self.source.path()))?;
        let class = |feature: &vector::Feature| match field.map(|field| feature.values[field].to_json()) {
            Some(serde_json::Value::String(text)) => text,
            Some(serde_json::Value::Null) | None => ANY.into(),
            Some(other) => other.to_string(),
        };
        Ok(vectors.features.iter().map(class).collect())
    }
}
