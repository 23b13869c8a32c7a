//! Definitions that the library does not take as they are: ESRI's names, and meridians other than Greenwich.

use proj_core::{CrsDef, ProjectedCrsDef, ProjectionMethod as Method};

/// Names of projections in `.prj` files, and the library's for them.
const PROJECTIONS: [(&str, &str); 10] = [
    ("Albers", "Albers_Equal_Area"),
    ("Albers_Conic_Equal_Area", "Albers_Equal_Area"),
    ("Equirectangular", "Equidistant_Cylindrical"),
    ("Gauss_Kruger", "Transverse_Mercator"),
    ("Hotine_Oblique_Mercator_Azimuth_Center", "Hotine_Oblique_Mercator_Variant_B"),
    ("Hotine_Oblique_Mercator_Azimuth_Natural_Origin", "Hotine_Oblique_Mercator_Variant_A"),
    ("Rectified_Skew_Orthomorphic_Center", "Hotine_Oblique_Mercator_Variant_B"),
    ("Rectified_Skew_Orthomorphic_Natural_Origin", "Hotine_Oblique_Mercator_Variant_A"),
    ("Stereographic_North_Pole", "Polar_Stereographic"),
    ("Stereographic_South_Pole", "Polar_Stereographic"),
];

/// The French zones count in grads from Paris, which the parser refuses, so they are known by name.
const NAMED_SYSTEMS: [(&str, u32); 6] = [
    ("NTF_Paris_Lambert_Zone_I", 27571),
    ("NTF_Paris_Lambert_Zone_II", 27572),
    ("NTF_Paris_Lambert_Zone_III", 27573),
    ("NTF_Paris_Lambert_Zone_IV", 27574),
    ("NTF_Lambert_II_Etendu", 27572),
    ("NTF_Lambert_II_Carto", 27572),
];

/// Geographic systems on another meridian, that meridian's longitude, and the same system on Greenwich.
const MERIDIANS: [(u32, f64, u32); 13] = [
    (4801, 7.439_583_333, 4149),
    (4803, -9.131_906_111, 4207),
    (4804, 106.807_719_444, 4257),
    (4805, -17.666_666_667, 4312),
    (4807, 2.337_229_17, 4275),
    (4809, 4.367_975, 4215),
    (4810, 2.337_229_17, 4297),
    (4813, 106.807_719_444, 4211),
    (4816, 2.337_229_17, 4223),
    (4817, 10.722_916_667, 4273),
    (4818, -17.666_666_667, 4156),
    (4820, 106.807_719_444, 4613),
    (5229, -17.666_666_667, 5228),
];
/// The rarer ones, which are refused.
const OTHER_MERIDIANS: [u32; 11] = [4802, 4806, 4811, 4814, 4815, 4821, 4901, 4903, 4904, 8042, 8043];

/// The same definition in words that the parser knows.
pub(super) fn respelt(text: &str) -> String {
    let lower = text.to_ascii_lowercase();
    let find = |element: &str, name: &str| lower.find(&format!("{element}[\"{}\"", name.to_ascii_lowercase()));
    if let Some((_, code)) = NAMED_SYSTEMS.iter().find(|(name, _)| find("projcs", name) == Some(0)) {
        return format!("EPSG:{code}");
    }
    let found = PROJECTIONS.iter().find_map(|&(theirs, ours)| Some((find("projection", theirs)?, theirs, ours)));
    let Some((start, theirs, ours)) = found else { return text.to_owned() };
    let (before, after) = text.split_at(start + "projection[\"".len());
    let parameters = match ours {
        "Polar_Stereographic" => after[theirs.len()..].replace("Standard_Parallel_1", "Standard_Parallel"),
        _ => after[theirs.len()..].replace("XY_Plane_Rotation", "Rectified_Grid_Angle"),
    };
    format!("{before}{ours}{parameters}")
}

/// The registry holds systems on other meridians, but treats their longitudes as if they counted from Greenwich.
pub(super) fn from_greenwich(crs: CrsDef) -> Option<CrsDef> {
    let base = crs.base_geographic_crs_epsg().unwrap_or(0);
    let Some(&(_, meridian, twin)) = MERIDIANS.iter().find(|(code, ..)| *code == base) else {
        return (!OTHER_MERIDIANS.contains(&base)).then_some(crs);
    };
    let projected = crs.as_projected()?;
    let mut method = projected.method();
    match &mut method {
        Method::TransverseMercator { lon0, .. }
        | Method::LambertConformalConic { lon0, .. }
        | Method::Mercator { lon0, .. }
        | Method::LabordeObliqueMercator { lon0, .. }
        | Method::KrovakNorthOrientated { lon0, .. }
        | Method::KrovakModifiedNorthOrientated { lon0, .. }
        | Method::HotineObliqueMercator { lonc: lon0, .. } => *lon0 += meridian,
        _ => return None,
    }
    let (datum, unit) = (proj_core::lookup_epsg(twin)?.datum().clone(), projected.linear_unit());
    let moved = ProjectedCrsDef::new_with_base_geographic_crs(crs.epsg(), twin, datum, method, unit, projected.name());
    Some(CrsDef::Projected(moved))
}
