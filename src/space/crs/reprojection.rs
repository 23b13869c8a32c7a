//! The way from one coordinate reference system to another, and back.

use super::definition::Crs;
use crate::error::{Error, Result};
use crate::space::Metres;
use glam::{DMat2, DVec2, dvec2};
use proj_core::{
    AreaOfInterest, AreaOfUse, Coord, CoordinateOperation, CoordinateOperationId, CoordinateOperationMetadata, CrsDef,
    DatumToWgs84, HelmertParams, OperationDomain, OperationMethod, SelectionOptions, Transform,
};

/// How far a change of datum can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Accuracy {
    Within(Metres),
    /// No shift is known, so none is made.
    Unknown,
}

pub(crate) struct Reprojection {
    steps: Vec<Step>,
}

struct Step {
    forward: Transform,
    backward: Transform,
    accuracy: Accuracy,
}

impl Reprojection {
    /// `lonlat` picks among datum shifts that each serve a region.
    pub fn new(from: &Crs, to: &Crs, lonlat: Option<DVec2>) -> Result<Self> {
        let (source, target, wgs84) = (from.definition(), to.definition(), Crs::wgs84());
        let leg = |from, to| Step::registered(from, to, lonlat).or_else(|_| Step::declared(from, to));
        let steps = if from == to {
            Ok(Vec::new())
        } else if let Ok(step) = Step::registered(source, target, lonlat) {
            Ok(vec![step])
        } else {
            [leg(source, wgs84.definition()), leg(wgs84.definition(), target)].into_iter().collect()
        };
        let steps = steps.map_err(|cause| {
            Error::new(format!("cannot convert from {} to {}: {cause}", from.title(), to.title()))
                .mend("check the `crs` of the file and of the scene")
        })?;
        Ok(Self { steps })
    }

    pub fn forward(&self, point: DVec2) -> Option<DVec2> {
        self.steps.iter().try_fold(point, |point, step| convert(&step.forward, point))
    }

    pub fn backward(&self, point: DVec2) -> Option<DVec2> {
        self.steps.iter().rev().try_fold(point, |point, step| convert(&step.backward, point))
    }

    /// That of the worst step.
    pub(super) fn accuracy(&self) -> Accuracy {
        let accuracies = self.steps.iter().map(|step| step.accuracy);
        accuracies.fold(Accuracy::Within(0.0), |worst, next| if next > worst { next } else { worst })
    }
}

impl Step {
    /// The registry's best operation for the place, or failing that for anywhere.
    fn registered(from: &CrsDef, to: &CrsDef, lonlat: Option<DVec2>) -> proj_core::Result<Self> {
        let place = lonlat.map(|at| Coord::new(wrap_longitude(at.x, 0.0), at.y));
        let options = || match place {
            Some(place) => SelectionOptions::new().with_area_of_interest(AreaOfInterest::geographic_point(place)),
            None => SelectionOptions::new(),
        };
        let with = |options| Transform::from_crs_defs_with_selection_options(from, to, options);
        let mut forward = with(options()).or_else(|_| with(SelectionOptions::new()))?;
        let is_fit = |operation: &CoordinateOperationMetadata| {
            let serves = |(area, place): (&AreaOfUse, Coord)| area.contains_point(place);
            operation.id.is_none_or(is_sound) && operation.area_of_use.as_ref().zip(place).is_none_or(serves)
        };
        if !is_fit(forward.selected_operation()) {
            let ranked = proj_core::operation_candidates_between_with_selection_options(from, to, &options());
            let mut fit = ranked.unwrap_or_default().into_iter().filter(is_fit).filter_map(|operation| operation.id);
            match fit.find_map(|id| with(SelectionOptions::new().with_operation(id)).ok()) {
                Some(better) => forward = better,
                None if forward.selected_operation().id.is_none_or(is_sound) => {}
                None => return Self::declared(from, to),
            }
        }
        // The registry rates the datums that follow WGS 84 at a few metres, but every program treats them as one.
        let alike = from.datum().is_wgs84_compatible() && to.datum().is_wgs84_compatible();
        let error = forward.selected_operation().accuracy.filter(|_| !alike).map_or(0.0, |accuracy| accuracy.meters);
        Ok(Self { backward: forward.inverse()?, forward, accuracy: Accuracy::Within(error) })
    }

    /// The shift that the definitions declare themselves. Without one, longitude and latitude stay as they are.
    fn declared(from: &CrsDef, to: &CrsDef) -> proj_core::Result<Self> {
        let shift = |crs: &CrsDef| match crs.datum().to_wgs84() {
            DatumToWgs84::Helmert(shift) if !is_plausible(shift) => None,
            known @ (DatumToWgs84::Identity | DatumToWgs84::Helmert(_)) => Some(known.clone()),
            _ => None,
        };
        let (method, accuracy) = match (shift(from), shift(to)) {
            (Some(source_to_wgs84), Some(target_to_wgs84)) => {
                (OperationMethod::DatumShift { source_to_wgs84, target_to_wgs84 }, Accuracy::Within(0.0))
            }
            _ if is_modern(from) && is_modern(to) => (OperationMethod::Identity, Accuracy::Within(0.0)),
            _ => (OperationMethod::Identity, Accuracy::Unknown),
        };
        let operation = CoordinateOperation {
            id: None,
            name: "Declared shift".into(),
            source_crs_epsg: from.base_geographic_crs_epsg(),
            target_crs_epsg: to.base_geographic_crs_epsg(),
            source_datum_epsg: None,
            target_datum_epsg: None,
            accuracy: None,
            areas_of_use: Default::default(),
            deprecated: false,
            preferred: true,
            approximate: false,
            superseded: false,
            domain: OperationDomain::HorizontalOnly,
            method,
        };
        let options = SelectionOptions::new().with_coordinate_operation(operation);
        let forward = Transform::from_crs_defs_with_selection_options(from, to, options)?;
        Ok(Self { backward: forward.inverse()?, forward, accuracy })
    }
}

/// The registry misreads the unit of some scales, and would move Switzerland by a degree with one.
fn is_plausible(shift: &HelmertParams) -> bool {
    const MAX_PARTS_PER_MILLION: f64 = 1000.0;
    shift.ds().abs() < MAX_PARTS_PER_MILLION
}

fn is_sound(operation: CoordinateOperationId) -> bool {
    match proj_core::lookup_operation(operation).map(|operation| operation.method) {
        Some(OperationMethod::Helmert { params }) => is_plausible(&params),
        Some(OperationMethod::Concatenated { steps }) => steps.iter().all(|step| is_sound(step.operation_id)),
        _ => true,
    }
}

/// Datums on the ellipsoids of GRS 80 and WGS 84 come from satellites, and agree with each other.
fn is_modern(crs: &CrsDef) -> bool {
    let ellipsoid = crs.datum().ellipsoid();
    ellipsoid.semi_major_axis() == 6_378_137.0 && (ellipsoid.inverse_flattening() - 298.257).abs() < 1e-3
}

fn convert(transform: &Transform, mut point: DVec2) -> Option<DVec2> {
    if transform.source_crs().is_geographic() {
        point.x = wrap_longitude(point.x, 0.0);
    }
    let (x, y) = transform.convert((point.x, point.y)).ok()?;
    Some(dvec2(x, y)).filter(|point| point.is_finite())
}

/// The same meridian, counted to within half a turn of `center`.
pub(super) fn wrap_longitude(longitude: f64, center: f64) -> f64 {
    let turns = (longitude - center) / 360.0;
    if turns.abs() <= 0.5 { longitude } else { longitude - 360.0 * turns.round() }
}

impl Crs {
    /// Roughly where a point of this system lies on the Earth.
    pub fn lonlat(&self, point: DVec2) -> Option<DVec2> {
        Reprojection::new(self, &Crs::wgs84(), None).ok()?.forward(point)
    }
}

/// The metres east and north that a unit step along each of the map's axes covers.
pub(super) fn ground_from_map(crs: &Crs, lonlat_from_crs: &Reprojection, point: DVec2) -> Option<DMat2> {
    let lonlat = lonlat_from_crs.forward(point).filter(|lonlat| lonlat.y.abs() < 89.0)?;
    let (ellipsoid, latitude) = (crs.definition().datum().ellipsoid(), lonlat.y.to_radians());
    let radii = dvec2(ellipsoid.n_radius(latitude) * latitude.cos(), ellipsoid.m_radius(latitude));
    let step = |axis: DVec2| {
        let change = lonlat_from_crs.forward(point + axis)? - lonlat;
        Some(dvec2(wrap_longitude(change.x, 0.0), change.y).map(f64::to_radians) * radii)
    };
    Some(DMat2::from_cols(step(DVec2::X)?, step(DVec2::Y)?)).filter(|matrix| matrix.determinant().is_normal())
}
