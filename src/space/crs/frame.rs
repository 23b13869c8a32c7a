//! The scene's metric frame, and the links that tie each file's coordinates to it.

use super::definition::Crs;
use super::reprojection::{Accuracy, Reprojection, ground_from_map, wrap_longitude};
use crate::error::{Error, Result};
use crate::space::{Bounds, Degrees, Metres};
use crate::warnings::warn;
use glam::{DVec2, dvec2};
use parking_lot::Mutex;
use proj_core::ProjectionMethod;
use std::fmt::{self, Debug};
use std::sync::Arc;

/// Data in degrees that spans more longitude gets a projection of its own: UTM would stretch it by over 0.5 %.
const WIDEST_IN_UTM: Degrees = 9.0;
/// A projection that misstates lengths by more at the data's centre is rescaled there, or warned of if it is uneven.
const TOLERATED_STRETCH: f64 = 0.03;
/// A datum shift with a greater error is worth a warning.
const TOLERATED_SHIFT_ERROR: Metres = 1.0;
/// Pieces that each side of a rectangle is cut into, to follow its curve in another projection.
const OUTLINE_STEPS: usize = 32;

/// The scene's projected CRS, and the origin and scale that make true metres of it.
#[derive(Clone)]
pub(crate) struct Frame(Arc<Layout>);

struct Layout {
    crs: Option<Crs>,
    /// What files without a CRS are taken to be in. It differs from `crs` if the scene asks for degrees.
    assumed: Option<Crs>,
    origin: DVec2,
    metres_per_unit: f64,
    lonlat_from_crs: Option<Reprojection>,
    /// Of the origin, with longitude counted as the terrain counts it: that can be past 180.
    lonlat: Option<DVec2>,
    /// Choosing a datum shift takes a search, so each is kept.
    reprojections: Mutex<Vec<(Crs, Arc<Reprojection>)>>,
}

impl Frame {
    /// The frame for terrain that covers `data_bounds` in the CRS `data`, in the CRS `asked` if the scene names one.
    pub fn choose(asked: Option<&Crs>, data: Option<&Crs>, data_bounds: Bounds) -> Result<Self> {
        let center = Some(data_bounds.center()).filter(|center| center.is_finite()).unwrap_or_default();
        let Some(data) = data.or(asked) else { return Ok(Self::local(center.round())) };
        let lonlat = if data.is_geographic() { Some(center) } else { data.lonlat(center) };
        let crs = match asked.filter(|asked| !asked.is_geographic()) {
            Some(asked) => asked.horizontal(),
            None if data.is_geographic() => projection_for(data_bounds, center)?,
            None => data.horizontal(),
        };
        if asked.is_some_and(Crs::is_geographic) {
            warn(format!("a scene cannot be laid out in degrees, so its coordinates are in {}", crs.title()));
        }
        let origin = Reprojection::new(data, &crs, lonlat)?.forward(center).ok_or_else(|| {
            Error::new(format!("the terrain at {data_bounds} in {} has no place in {}", data.title(), crs.title()))
                .mend("check the `crs` of the terrain and of the scene")
        })?;
        let origin = origin.round();
        let lonlat_from_crs = Reprojection::new(&crs, &Crs::wgs84(), lonlat)?;
        Ok(Self(Arc::new(Layout {
            metres_per_unit: true_unit(&crs, &lonlat_from_crs, origin),
            assumed: Some(asked.unwrap_or(&crs).clone()),
            crs: Some(crs),
            origin,
            lonlat_from_crs: Some(lonlat_from_crs),
            lonlat,
            reprojections: Mutex::default(),
        })))
    }

    /// Metres about `origin`, with no place on the Earth.
    pub fn local(origin: DVec2) -> Self {
        Self(Arc::new(Layout {
            crs: None,
            assumed: None,
            origin,
            metres_per_unit: 1.0,
            lonlat_from_crs: None,
            lonlat: None,
            reprojections: Mutex::default(),
        }))
    }

    pub fn crs(&self) -> Option<&Crs> {
        self.0.crs.as_ref()
    }

    /// True metres to a unit of the CRS.
    pub fn metres_per_unit(&self) -> f64 {
        self.0.metres_per_unit
    }

    pub fn world_from_crs(&self, point: DVec2) -> DVec2 {
        (point - self.0.origin) * self.0.metres_per_unit
    }

    pub fn crs_from_world(&self, point: DVec2) -> DVec2 {
        point / self.0.metres_per_unit + self.0.origin
    }

    /// Degrees on WGS 84.
    pub fn lonlat_from_world(&self, point: DVec2) -> Option<DVec2> {
        self.0.lonlat_from_crs.as_ref()?.forward(self.crs_from_world(point))
    }

    pub fn world_from_lonlat(&self, lonlat: DVec2) -> Option<DVec2> {
        let lonlat_from_crs = self.0.lonlat_from_crs.as_ref()?;
        warn_of_rough_shift(lonlat_from_crs, &Crs::wgs84(), self.crs()?);
        Some(self.world_from_crs(lonlat_from_crs.backward(lonlat)?))
    }

    /// Ties data in the CRS `data` to the world. Data without a CRS is taken to be in the frame's.
    pub fn link(&self, data: Option<&Crs>) -> Result<Link> {
        let data = data.or(self.0.assumed.as_ref());
        let crs_from_data = match (data, self.crs()) {
            (Some(data), Some(crs)) if data != crs => Some(self.reprojection(data, crs)?),
            (Some(data), None) if data.is_geographic() => {
                return Err(Error::new("data in degrees cannot be placed on terrain that has no CRS")
                    .mend("set `crs` in [terrain], for example crs = \"EPSG:32632\""));
            }
            (Some(data), None) => {
                warn(format!("the terrain has no CRS, so it is taken to share {} with its layers", data.title()));
                None
            }
            _ => None,
        };
        let central_longitude = data.filter(|crs| crs.is_geographic()).map(|_| self.0.lonlat.unwrap_or_default().x);
        Ok(Link { frame: self.clone(), crs_from_data, central_longitude })
    }

    fn reprojection(&self, data: &Crs, crs: &Crs) -> Result<Arc<Reprojection>> {
        let mut known = self.0.reprojections.lock();
        if let Some((_, reprojection)) = known.iter().find(|(known, _)| known == data) {
            return Ok(reprojection.clone());
        }
        let reprojection = Arc::new(Reprojection::new(data, crs, self.0.lonlat)?);
        warn_of_rough_shift(&reprojection, data, crs);
        known.push((data.clone(), reprojection.clone()));
        Ok(reprojection)
    }
}

impl Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Layout { crs, assumed, origin, metres_per_unit, .. } = &*self.0;
        write!(f, "{crs:?} from {assumed:?} at {origin} by {metres_per_unit}")
    }
}

/// Converts between one file's coordinates and the world.
#[derive(Clone)]
pub(crate) struct Link {
    frame: Frame,
    crs_from_data: Option<Arc<Reprojection>>,
    /// For data in degrees, longitudes are counted to within half a turn of this one.
    central_longitude: Option<Degrees>,
}

impl Link {
    /// Has longitudes counted as data within `bounds` counts them, which may be from 0 to 360.
    pub fn over(self, bounds: Bounds) -> Self {
        Self { central_longitude: self.central_longitude.map(|_| bounds.center().x), ..self }
    }

    /// True if nothing is reprojected, so that straight lines stay straight.
    pub fn is_affine(&self) -> bool {
        self.crs_from_data.is_none()
    }

    pub fn world_from_data(&self, point: DVec2) -> Option<DVec2> {
        let point = self.crs_from_data.as_ref().map_or(Some(point), |reprojection| reprojection.forward(point))?;
        Some(self.frame.world_from_crs(point))
    }

    pub fn data_from_world(&self, point: DVec2) -> Option<DVec2> {
        let point = self.frame.crs_from_world(point);
        let point = self.crs_from_data.as_ref().map_or(Some(point), |reprojection| reprojection.backward(point))?;
        Some(self.central_longitude.map_or(point, |center| point.with_x(wrap_longitude(point.x, center))))
    }

    /// The world bounds of as much of the data's `bounds` as the frame's projection can show.
    pub fn world_bounds(&self, bounds: Bounds) -> Bounds {
        if bounds.is_empty() {
            return Bounds::EMPTY;
        }
        if self.is_affine() {
            return Bounds::around(bounds.corners().map(|corner| self.frame.world_from_crs(corner)));
        }
        let link = self.clone().over(bounds);
        let tolerance = 1e-3 * bounds.size().max_element() + 1e-2;
        // Far from its centre a projection may give numbers that mean nothing. Those do not convert back.
        let place = |(column, row): (usize, usize)| {
            let point = bounds.min + bounds.size() * dvec2(column as f64, row as f64) / OUTLINE_STEPS as f64;
            let world = link.world_from_data(point)?;
            (link.data_from_world(world)?.distance(point) <= tolerance).then_some(world)
        };
        let outline = (0..=OUTLINE_STEPS).flat_map(|i| [(i, 0), (i, OUTLINE_STEPS), (0, i), (OUTLINE_STEPS, i)]);
        let middle = (OUTLINE_STEPS / 2, OUTLINE_STEPS / 2);
        let is_global = self.central_longitude.is_some() && bounds.size().x > 180.0 || bounds.size().x > 2e7;
        match outline.chain([middle]).map(place).collect::<Option<Vec<_>>>() {
            Some(points) if !is_global => Bounds::around(points),
            _ => {
                let everywhere =
                    (0..=OUTLINE_STEPS).flat_map(|row| (0..=OUTLINE_STEPS).map(move |column| (column, row)));
                Bounds::around(everywhere.filter_map(place))
            }
        }
    }
}

fn warn_of_rough_shift(reprojection: &Reprojection, from: &Crs, to: &Crs) {
    let doubt = match reprojection.accuracy() {
        Accuracy::Within(error) if error <= TOLERATED_SHIFT_ERROR => return,
        Accuracy::Within(error) => format!("is only approximate: positions may be off by {error} m"),
        Accuracy::Unknown => "is unknown, so only approximate: positions may be off by 100 m or more".into(),
    };
    warn(format!("the datum shift from {} to {} {doubt}", from.title(), to.title()));
}

/// The UTM zone of data in degrees, or a projection about its centre where one zone will not do.
fn projection_for(bounds: Bounds, center: DVec2) -> Result<Crs> {
    if center.y.abs() > 90.0 || center.x.abs() > 540.0 {
        return Err(Error::new(format!("the CRS is in degrees, but the coordinates {bounds} are not"))
            .mend("set `crs` to the projection that the file is really in"));
    }
    let (longitude, latitude, size) = (wrap_longitude(center.x, 0.0), center.y, bounds.size());
    let projection = if size.x <= WIDEST_IN_UTM && (-80.0..=84.0).contains(&latitude) {
        let zone = (((longitude + 180.0) / 6.0) as u32).min(59) + 1;
        return Crs::from_epsg(if latitude < 0.0 { 32700 } else { 32600 } + zone);
    } else if size.x <= 120.0 {
        format!("+proj=laea +lon_0={longitude:.2} +lat_0={latitude:.2}")
    } else if latitude.abs() > 60.0 {
        format!("+proj=laea +lon_0=0 +lat_0={}", 90f64.copysign(latitude))
    } else {
        format!("+proj=eqc +lon_0={longitude} +lat_ts={latitude:.2}")
    };
    Crs::wgs84().projected(&projection, 1.0)
}

/// The length on the ground of a unit of `crs` at `origin`. Survey grids keep their nominal unit, as on paper maps.
fn true_unit(crs: &Crs, lonlat_from_crs: &Reprojection, origin: DVec2) -> Metres {
    let nominal = crs.unit().unwrap_or(1.0);
    let method = crs.definition().as_projected().map(|projected| projected.method());
    let Some(ground_from_map) = ground_from_map(crs, lonlat_from_crs, origin) else { return nominal };
    let measured = ground_from_map.determinant().abs().sqrt();
    if (ground_from_map.x_axis.length() / measured - 1.0).abs() > 2.0 * TOLERATED_STRETCH {
        warn(format!("{} distorts shapes and slopes here; set the scene's `crs` to a local one", crs.title()));
    }
    match method {
        Some(ProjectionMethod::WebMercator | ProjectionMethod::Mercator { .. }) => measured,
        Some(ProjectionMethod::TransverseMercator { .. }) => nominal,
        _ if (measured / nominal - 1.0).abs() > TOLERATED_STRETCH => measured,
        _ => nominal,
    }
}
