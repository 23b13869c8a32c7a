//! Which species a point of the ground bears: by a class raster, by polygons, or by the colours of a photograph.

use super::species::Species;
use crate::color::Color;
use crate::error::Result;
use crate::formats::vector::{Polygon, Vectors};
use crate::layers::raster_tiles::Band;
use crate::space::{Bounds, Grid, Lattice};
use crate::tiles::{Kernel, Sampler};
use glam::{DVec2, Vec3};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use std::sync::Arc;

/// A photograph is judged by its mean over squares this wide, in metres, so that one bright pixel fells no tree.
const PHOTO_GRAIN: f64 = 2.0;

/// The bounds of a feature, with its place in the file and its species.
type Area = GeomWithData<Rectangle<[f64; 2]>, (usize, Species)>;

pub(super) enum Cover {
    Classes { band: Band, species: Vec<(f32, Species)> },
    Areas { vectors: Arc<Vectors>, areas: RTree<Area> },
    Colors { photo: Arc<Sampler>, samples: Vec<(Color, Option<Species>)>, tolerance: f32 },
}

impl Cover {
    /// `species` has an entry for each feature.
    pub fn areas(vectors: Arc<Vectors>, species: impl Iterator<Item = Option<Species>>) -> Self {
        let area = |(place, species): (usize, Option<Species>)| {
            let geometry = Some(&vectors.features[place].geometry).filter(|geometry| !geometry.polygons.is_empty());
            let Bounds { min, max } = geometry?.bounds();
            Some(Area::new(Rectangle::from_corners(min.into(), max.into()), (place, species?)))
        };
        Self::Areas { areas: RTree::bulk_load(species.enumerate().filter_map(area).collect()), vectors }
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Classes { band, .. } => band.sampler.bounds(),
            Self::Areas { vectors, .. } => vectors.bounds(),
            Self::Colors { photo, .. } => photo.bounds(),
        }
    }

    /// Always from the finest data, so that every level of detail agrees.
    pub fn at(&self, point: DVec2) -> Result<Option<Species>> {
        let lattice = match self {
            Self::Classes { band, .. } => band.sampler.lattice_at(point),
            Self::Areas { .. } | Self::Colors { .. } => photo_lattice(point),
        };
        Ok(self.over(&lattice)?.cells[0])
    }

    pub fn over(&self, lattice: &Lattice) -> Result<Grid<Option<Species>>> {
        Ok(match self {
            Self::Classes { band, species } => {
                let classes = band.sampler.values(lattice, band.index, Kernel::Nearest)?;
                classes.map(|class| species.iter().find(|(known, _)| known == class).map(|(_, species)| *species))
            }
            Self::Areas { vectors, areas } => {
                let (Bounds { min, max }, mut grid) = (lattice.bounds(), lattice.map(|_| None));
                let near = areas.locate_in_envelope_intersecting(AABB::from_corners(min.into(), max.into()));
                let mut near: Vec<_> = near.map(|area| area.data).collect();
                near.sort_unstable_by_key(|(place, _)| *place);
                for (place, species) in near {
                    let polygons = &vectors.features[place].geometry.polygons;
                    polygons.iter().for_each(|polygon| fill(polygon, lattice, &mut grid, Some(species)));
                }
                grid
            }
            Self::Colors { photo, samples, tolerance } => photo.colors(lattice)?.map(|color| {
                let apart = samples.iter().map(|(sample, species)| (difference(*sample, Color(*color)), *species));
                let (apart, species) = apart.min_by(|a, b| a.0.total_cmp(&b.0))?;
                species.filter(|_| apart <= *tolerance && color[3] == 255)
            }),
        })
    }
}

pub(super) fn photo_lattice(point: DVec2) -> Lattice {
    Lattice { origin: point, spacing: PHOTO_GRAIN, columns: 1, rows: 1 }
}

/// Hue counts twice as much as brightness, since shadows change the one far less than the other.
fn difference(a: Color, b: Color) -> f32 {
    let apart = Vec3::from_slice(&a.to_unit()) - Vec3::from_slice(&b.to_unit());
    let brighter = apart.element_sum() / 3.0;
    brighter.hypot(2.0 * (apart - brighter).length())
}

/// By the even-odd rule.
fn fill<T: Copy>(polygon: &Polygon, lattice: &Lattice, grid: &mut Grid<T>, value: T) {
    let mut crossings = Vec::new();
    for side in polygon.rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1))) {
        let [a, b] = [side.0, side.1].map(|end| lattice.locate(end.truncate()));
        let [first, end] = [a.y.min(b.y), a.y.max(b.y)].map(|y| (y.ceil() as usize).min(lattice.rows));
        let column = |row: usize| (a.x + (b.x - a.x) * (row as f64 - a.y) / (b.y - a.y)).ceil() as usize;
        crossings.extend((first..end).map(|row| (row, column(row).min(lattice.columns))));
    }
    crossings.sort_unstable();
    for [(row, start), (_, end)] in crossings.as_chunks().0 {
        grid.row_mut(*row)[*start..*end].fill(value);
    }
}
