//! LandXML surfaces. Points are written northing first.

use super::builder::{ABSENT, Builder, position};
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::formats::text::xml::{self, Node};
use crate::formats::text::{self, excerpt};
use crate::formats::vector::choose_layer;
use crate::space::Metres;
use crate::warnings::warn;
use glam::{DVec3, Vec3Swizzles};
use std::collections::HashMap;
use std::path::Path;

pub(super) fn read(path: &Path, source: &Source, builder: &mut Builder) -> Result<()> {
    xml::parse(text::read(path, source.encoding.as_deref())?, |root| {
        let mut surfaces: Vec<Node> =
            xml::children(root, "Surfaces").flat_map(|all| xml::children(all, "Surface")).collect();
        let names: Vec<&str> = surfaces.iter().map(|surface| surface.attribute("name").unwrap_or("unnamed")).collect();
        match (surfaces.len(), source.layer.as_deref()) {
            (0, _) => return Err(Error::new("it holds no LandXML surface").mend("export it with its surfaces")),
            (_, asked @ Some(_)) => surfaces = vec![surfaces[choose_layer(&names, asked, path)?]],
            (1, None) => {}
            (_, None) => warn(format!(
                "{}: read the surfaces {} as one; set `layer` for one alone",
                path.display(),
                names.join(", ")
            )),
        }
        read_units(root, builder)?;
        builder.crs = xml::children(root, "CoordinateSystem").find_map(|system| {
            let given = |name| system.attribute(name).map(str::trim).filter(|value| !["", "0"].contains(value));
            let code = given("epsgCode").map(|code| format!("EPSG:{}", code.trim_start_matches("EPSG:")));
            code.or_else(|| given("ogcWktCode").map(str::to_owned))
        });
        let survey_points =
            xml::descendants(root, "CgPoint").filter_map(|point| Some((point.attribute("name")?, point.text()?)));
        let survey_points = survey_points.collect();
        surfaces.into_iter().try_for_each(|surface| match xml::children(surface, "Definition").next() {
            Some(definition) => read_definition(definition, &survey_points, builder),
            None => read_source_data(surface, builder),
        })
    })
}

fn read_units(root: Node, builder: &mut Builder) -> Result<()> {
    let Some(units) = xml::children(root, "Units").find_map(|units| units.first_element_child()) else { return Ok(()) };
    let length = |name: &str| -> Result<Metres> {
        Ok(match name.to_lowercase().as_str() {
            "millimeter" => 0.001,
            "centimeter" => 0.01,
            "meter" | "metre" => 1.0,
            "kilometer" => 1000.0,
            "inch" => 0.0254,
            "foot" | "feet" | "internationalfoot" => 0.3048,
            "ussurveyfoot" => 1200.0 / 3937.0,
            "mile" => 1609.344,
            _ => {
                return Err(xml::error_at(units, format!("unknown unit `{}`", excerpt(name)))
                    .mend("use meter, foot or USSurveyFoot"));
            }
        })
    };
    builder.mesh.xy_unit = units.attribute("linearUnit").map(length).transpose()?;
    builder.z_unit = units.attribute("elevationUnit").map(length).transpose()?.or(builder.mesh.xy_unit);
    Ok(())
}

fn read_definition(definition: Node, survey_points: &HashMap<&str, &str>, builder: &mut Builder) -> Result<()> {
    let mut points = HashMap::new();
    for point in xml::children(definition, "Pnts").flat_map(|points| xml::children(points, "P")) {
        let referred = || survey_points.get(point.attribute("pntRef")?).copied();
        let vertex = point.text().or_else(referred).and_then(|text| position(text.split_whitespace()));
        let vertex = vertex.ok_or_else(|| {
            xml::error_at(point, "this point is not three numbers").mend("write its northing, easting and height")
        })?;
        points.insert(point.attribute("id").unwrap_or_default().trim(), builder.vertex(vertex.yxz())?);
    }
    let (mut corners, mut visible, mut invisible) = (Vec::new(), 0, 0);
    for face in xml::children(definition, "Faces").flat_map(|faces| xml::children(faces, "F")) {
        if matches!(face.attribute("i"), Some("1" | "true")) {
            invisible += 1;
            continue;
        }
        corners.clear();
        corners.extend(
            face.text().unwrap_or_default().split_whitespace().map(|id| points.get(id).copied().unwrap_or(ABSENT)),
        );
        builder.face(&corners);
        visible += 1;
    }
    if visible == 0 && invisible > 0 {
        return Err(
            xml::error_at(definition, "every face of this surface is invisible").mend("set `layer` to another surface")
        );
    }
    Ok(())
}

/// A surface that was exported without its triangles still has the points and lines that they came from.
fn read_source_data(surface: Node, builder: &mut Builder) -> Result<()> {
    for list in xml::descendants(surface, "PntList3D") {
        let mut words = list.text().unwrap_or_default().split_whitespace();
        let vertices = std::iter::from_fn(|| position(&mut words)).map(DVec3::yxz);
        let vertices = vertices.map(|vertex| builder.vertex(vertex)).collect::<Result<Vec<u32>>>()?;
        if list.parent().is_some_and(|parent| !xml::is(parent, "DataPoints")) {
            builder.breakline(&vertices);
        }
    }
    Ok(())
}
