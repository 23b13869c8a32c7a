//! The `features` layer: vectors that are painted on the ground, shape it, and stand on it.

mod appearance;
mod catalogue;
mod ground;
mod object_tiles;
mod strips;
mod styles;

pub(crate) use object_tiles::{ObjectTile, ObjectTiles};
pub(crate) use strips::{Drawing, MarkVertex};
pub(crate) use styles::style_names;

use super::layer::{Layer, LayerType, Legend, Opening, Stage};
use super::paint::{Input, Paint};
use super::rules::Styled;
use crate::color::Color;
use crate::error::Result;
use crate::features::{Landscape, Network, Shader, StyleKeys};
use crate::formats::Source;
use crate::formats::vector::Vectors;
use crate::scene::edits::{EditedFeature, FeatureId, LayerEdits};
use crate::scene::{LayerKeys, keys};
use crate::space::{Bounds, Metres};
use crate::terrain::Shaper;
use crate::tiles::{Stamp, Tiles};
use appearance::{Appearance, Channel};
use catalogue::Catalogue;
use glam::{DVec2, DVec3};
use ground::{Footprints, SurfaceGround};
use serde_json::Value;
use std::any::Any;
use std::sync::Arc;
use styles::{Files, Styles};

pub(super) const TYPE: LayerType = LayerType::new::<FeatureKeys>("features", open);

/// What water mirrors in a scene that has no sky.
const SKY: Color = Color::rgb(0xd5e3f0);

keys! {
    /// Roads, rivers, lakes, fields and buildings. They are painted on the ground, they shape it, and they bring their
    /// bridges, roofs, trees and hedges.
    pub(crate) struct FeatureKeys {
        /// A vector file, or several. Without one, the layer holds only what is drawn in the editor.
        source: Option<Source>,
        /// The style and what overrides it.
        look: Styled<StyleKeys>,
    }
}

#[derive(Clone)]
pub(crate) struct Features {
    /// Its place in the scene's stack.
    place: usize,
    catalogue: Arc<Catalogue>,
    edits: LayerEdits,
    pub network: Arc<Network>,
    /// Of this layer and the visible others. Any of them can be asked where plants have no room.
    pub landscape: Arc<Landscape>,
    /// Its place among the landscape's networks.
    layer: usize,
    ground: Arc<SurfaceGround>,
    sky: Color,
    tiles: Tiles,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let (keys, library): (FeatureKeys, _) = (layer.read()?, opening.library);
    let files = Files::read(&layer.entry, library)?;
    let ground = Arc::new(SurfaceGround { surface: opening.surface.clone(), range: opening.heights });
    let source = keys.source.as_ref().map(|source| library.identify(source));
    let stamp = Stamp::of(&keys.look).and(&("features", &layer.name, source, files.stamp, opening.surface.family()));
    let catalogue = library.remember(stamp, || {
        let vectors =
            keys.source.as_ref().map_or(Ok(Arc::new(Vectors::default())), |source| opening.vectors(source))?;
        let own_library = Arc::new(super::Library::new(library.tiles.clone()));
        Catalogue::new(stamp, vectors.clone(), Styles::new(&layer.entry, files, vectors, &own_library)?, &ground)
    })?;
    let edits = opening.scene.edited.layers.get(&layer.name).cloned().unwrap_or_default();
    let network = catalogue.network(&edits, &ground)?;
    Ok(Arc::new(Features {
        place: opening.scene.layers.iter().position(|other| other.name == layer.name).unwrap_or(0),
        landscape: landscape(vec![network.clone()], &ground, opening)?,
        layer: 0,
        sky: opening.scene.sky.as_ref().map_or(SKY, |sky| sky.horizon.mix(sky.zenith, 0.3)),
        tiles: library.tiles.clone(),
        catalogue,
        edits,
        network,
        ground,
    }))
}

fn landscape(networks: Vec<Arc<Network>>, ground: &Arc<SurfaceGround>, opening: &Opening) -> Result<Arc<Landscape>> {
    let contents: Vec<_> = networks.iter().map(|network| network.summary().look).collect();
    let key = opening.surface.stamp(opening.surface.bounds()).and(&contents);
    opening.library.remember(key, || Ok(Landscape::new(networks, ground.clone(), &opening.library.tiles)))
}

impl Features {
    /// A feature as it is now, with its fitted curves. Nothing if it was deleted, or if the style leaves it out.
    pub fn feature(&self, id: FeatureId) -> Result<Option<Arc<EditedFeature>>> {
        match self.edits.get(&id) {
            Some(edited) => Ok(edited.clone()),
            None => Ok(self.catalogue.fitted(id)?.map(Arc::new)),
        }
    }

    /// Without the edits, in the world.
    pub fn source(&self) -> &Arc<Vectors> {
        &self.catalogue.vectors
    }

    pub fn shaders(&self) -> Vec<Shader> {
        self.catalogue.styles.shaders()
    }

    pub fn object_tiles(&self, stage: &Stage) -> ObjectTiles {
        let grounds = [self.ground.clone(), Arc::new(SurfaceGround { surface: stage.surface.clone(), ..*self.ground })];
        let (landscape, family) = (self.landscape.clone(), self.catalogue.stamp);
        ObjectTiles { landscape, layer: self.layer, grounds, family, tree: stage.surface.tree() }
    }

    /// The objects that stand within `bounds`: in the world, anticlockwise from outside, and unlit.
    pub fn triangles(&self, stage: &Stage, bounds: Bounds) -> Result<Vec<([DVec3; 3], Color)>> {
        // Small parts are left out of a large model, but no whole object is.
        let grain = if bounds.size().max_element() < 3000.0 { 0.5 } else { 1.0 };
        let (ground, mut triangles) = (&self.object_tiles(stage).grounds[1], Vec::new());
        let mut regions = vec![bounds.intersection(stage.surface.bounds())];
        while let Some(region) = regions.pop() {
            match (
                !region.is_empty() && self.landscape.has_objects(self.layer, region, grain),
                region.size().max_element(),
            ) {
                (false, _) => {}
                (true, ..500.0) => {
                    triangles.extend(self.landscape.objects(self.layer, region, grain, &**ground)?.triangles())
                }
                (true, _) => regions.extend(region.corners().map(|corner| Bounds::around([corner, region.center()]))),
            }
        }
        Ok(triangles)
    }

    fn appearance(&self, channel: Channel) -> Appearance {
        Appearance {
            landscape: self.landscape.clone(),
            layer: self.layer,
            pristine: self.catalogue.pristine.clone(),
            channel,
            family: self.catalogue.stamp,
            tree: self.ground.surface.tree(),
            tiles: self.tiles.clone(),
        }
    }
}

impl Layer for Features {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let summary = self.network.summary();
        let code = match summary.has_water {
            true => include_str!("../../../shaders/layers/features.glsl"),
            false => include_str!("../../../shaders/layers/dry_features.glsl"),
        };
        let paint = Paint::new(code).tiles("colors", stage.texture(self.appearance(Channel::Colors)));
        let with_water = |paint: Paint| {
            let paint = paint.tiles("water", stage.texture(self.appearance(Channel::Water))).color("sky", self.sky);
            paint.with("ripple_origin", Input::Point(stage.surface.bounds().center()))
        };
        Some(if summary.has_water { with_water(paint) } else { paint })
    }

    fn probe(&self, stage: &Stage, point: DVec2) -> Result<Value> {
        Ok(self.pick(stage, point, 0.0).map_or(Value::Null, |(_, attributes)| attributes))
    }

    fn pick(&self, _: &Stage, point: DVec2, tolerance: Metres) -> Option<(usize, Value)> {
        let id = *self.network.features_near(point, tolerance).first()?;
        let attributes = match self.edits.get(&id) {
            Some(edited) => edited.as_ref()?.attributes.clone().into(),
            None => self.source().attributes(id.0 as usize),
        };
        Some((id.0 as usize, attributes))
    }

    fn among(&self, others: &[Arc<dyn Layer>], opening: &Opening) -> Result<Option<Arc<dyn Layer>>> {
        let others = others.iter().filter_map(|other| (&**other as &dyn Any).downcast_ref::<Self>());
        let (below, above): (Vec<_>, Vec<_>) = others.partition(|other| other.place < self.place);
        let networks = below.iter().copied().chain([self]).chain(above).map(|layer| layer.network.clone()).collect();
        Ok(Some(Arc::new(Self {
            landscape: landscape(networks, &self.ground, opening)?,
            layer: below.len(),
            ..self.clone()
        })))
    }

    fn bounds(&self) -> Option<Bounds> {
        let drawn = if self.edits.is_empty() { Bounds::EMPTY } else { self.network.summary().bounds };
        Some(self.catalogue.bounds.union(drawn)).filter(|bounds| !bounds.is_empty())
    }

    fn legend(&self) -> Option<Legend> {
        Some(self.catalogue.styles.legend())
    }

    /// The top layer lays the footprints of all, in one pass.
    fn shaper(&self) -> Option<Arc<dyn Shaper>> {
        (self.layer + 1 == self.landscape.networks.len()).then(|| Arc::new(Footprints(self.landscape.clone())) as _)
    }

    fn prepare(&self) -> Result<()> {
        let channels = [Channel::Colors].into_iter().chain(self.network.summary().has_water.then_some(Channel::Water));
        channels.into_iter().try_for_each(|channel| self.appearance(channel).prepare())
    }
}
