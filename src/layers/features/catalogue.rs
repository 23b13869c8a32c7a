//! A layer's source with its styles, and the networks that its edits make of it.

use super::ground::SurfaceGround;
use super::styles::Styles;
use crate::error::Result;
use crate::features::bezier::fit;
use crate::features::{Feature, Ground, Network, Role, Style};
use crate::formats::vector::{Geometry, Vectors};
use crate::layers::rules::Subject;
use crate::scene::edits::{EditedFeature, FeatureId, LayerEdits, Shape};
use crate::space::{Bounds, Metres};
use crate::tiles::Stamp;
use glam::DVec3;
use imbl::ordmap::DiffItem;
use parking_lot::Mutex;
use std::sync::Arc;

/// Ground that has changed is narrowed down to squares of about this side.
const CHANGED_SQUARE: Metres = 400.0;

/// It stays in the library for as long as the source and the styles stay the same.
pub(super) struct Catalogue {
    pub stamp: Stamp,
    pub vectors: Arc<Vectors>,
    pub bounds: Bounds,
    pub styles: Styles,
    /// Of the source alone.
    pub pristine: Arc<Network>,
    latest: Mutex<State>,
}

struct State {
    edits: LayerEdits,
    ground: Arc<SurfaceGround>,
    network: Arc<Network>,
}

impl Catalogue {
    pub fn new(stamp: Stamp, vectors: Arc<Vectors>, styles: Styles, ground: &Arc<SurfaceGround>) -> Result<Self> {
        let network = Arc::new(Network::new(ground.bounds()));
        let latest = Mutex::new(State { edits: LayerEdits::new(), ground: ground.clone(), network: network.clone() });
        let mut catalogue = Self { stamp, bounds: vectors.bounds(), vectors, styles, pristine: network, latest };
        let ids: Vec<_> = (0..catalogue.vectors.features.len() as u64).map(FeatureId).collect();
        let edits = LayerEdits::new();
        catalogue.pristine =
            Arc::new(catalogue.pristine.updated(&ids, |id| catalogue.feature(id, &edits), &**ground)?);
        catalogue.latest.get_mut().network = catalogue.pristine.clone();
        Ok(catalogue)
    }

    /// It costs in proportion to how `edits` and `ground` differ from those of the last call.
    pub fn network(&self, edits: &LayerEdits, ground: &Arc<SurfaceGround>) -> Result<Arc<Network>> {
        let mut latest = self.latest.lock();
        let changed = latest.edits.diff(edits).map(|change| match change {
            DiffItem::Add(id, _) | DiffItem::Remove(id, _) | DiffItem::Update { new: (id, _), .. } => *id,
        });
        let (mut ids, mut regions): (Vec<_>, _) = (changed.collect(), vec![ground.bounds()]);
        while let Some(region) = regions.pop() {
            match latest.ground.stamp(region) == ground.stamp(region) {
                true => {}
                false if region.size().max_element() < CHANGED_SQUARE => {
                    ids.extend(latest.network.features_reaching(region))
                }
                false => regions.extend(region.corners().map(|corner| Bounds::around([corner, region.center()]))),
            }
        }
        ids.sort_unstable();
        ids.dedup();
        if !ids.is_empty() {
            latest.network = Arc::new(latest.network.updated(&ids, |id| self.feature(id, edits), &**ground)?);
        }
        (latest.edits, latest.ground) = (edits.clone(), ground.clone());
        Ok(latest.network.clone())
    }

    /// A feature of the source, as the editor would hold it.
    pub fn fitted(&self, id: FeatureId) -> Result<Option<EditedFeature>> {
        let attributes = || self.vectors.attributes(id.0 as usize).as_object().cloned().unwrap_or_default();
        Ok(self
            .feature(id, &LayerEdits::new())?
            .map(|feature| EditedFeature { shape: feature.shape, attributes: attributes() }))
    }

    fn feature(&self, id: FeatureId, edits: &LayerEdits) -> Result<Option<Feature>> {
        let source = self.vectors.features.get(id.0 as usize);
        Ok(match (edits.get(&id), source) {
            (Some(Some(edited)), _) => {
                let styled = self.styles.of(Subject::Edited(edited), source.map(Subject::Source))?;
                styled.map(|(style, traits)| Feature { shape: edited.shape.clone(), style, traits })
            }
            (None, Some(source)) => {
                let styled = self.styles.of(Subject::Source(source), None)?;
                styled.map(|(style, traits)| Feature { shape: fitted_shape(&source.geometry, &style), style, traits })
            }
            _ => None,
        })
    }
}

/// Of a mixture, the parts of the most dimensions. Closed lines are areas if the style is one for areas.
fn fitted_shape(geometry: &Geometry, style: &Style) -> Shape {
    let paths =
        |paths: &[Vec<DVec3>], closed: bool| paths.iter().map(|path| fit(path, closed, style.tolerance)).collect();
    let is_closed = |line: &Vec<DVec3>| line.len() > 3 && line[0].truncate() == line[line.len() - 1].truncate();
    if !geometry.polygons.is_empty() {
        Shape::Areas(geometry.polygons.iter().map(|polygon| paths(&polygon.rings, true)).collect())
    } else if geometry.lines.is_empty() {
        Shape::Points(geometry.points.iter().flat_map(|point| fit(&[*point], false, 0.0)).collect())
    } else if !matches!(style.kind, Role::Way | Role::River) && geometry.lines.iter().all(is_closed) {
        Shape::Areas(geometry.lines.chunks(1).map(|ring| paths(ring, true)).collect())
    } else {
        Shape::Lines(paths(&geometry.lines, false))
    }
}
