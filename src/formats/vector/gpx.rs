//! GPX 1.0 and 1.1: waypoints, routes and tracks.

use super::collector::Collector;
use super::input::{Input, choose_layer};
use super::model::{Geometry, Value};
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::formats::text::number;
use crate::formats::text::xml::{self, Node};
use crate::space::crs::Crs;
use glam::{DVec3, dvec3};

const LAYERS: [&str; 3] = ["waypoints", "routes", "tracks"];
const ELEMENTS: [&str; 3] = ["wpt", "rte", "trk"];
const NUMERIC: [&str; 9] = ["ele", "number", "magvar", "geoidheight", "sat", "hdop", "vdop", "pdop", "speed"];

pub(super) fn read(input: &Input, source: &Source, collector: &mut Collector) -> Result<Option<Crs>> {
    let layer = source.layer.as_deref().map(|asked| choose_layer(&LAYERS, Some(asked), input.path())).transpose()?;
    let wanted = layer.map_or(&ELEMENTS[..], |layer| &ELEMENTS[layer..=layer]);
    xml::parse(input.text(source.encoding.as_deref())?, |root| {
        if !xml::is(root, "gpx") {
            return Err(Error::new("this is XML, but not GPX").mend("give it the extension of its own format"));
        }
        collector.field("name")?;
        for node in root.children().filter(|&node| wanted.iter().any(|name| xml::is(node, name))) {
            let mut geometry = Geometry::default();
            let line = |parent, name| xml::children(parent, name).map(position).collect();
            if xml::is(node, "wpt") {
                geometry.points.push(position(node));
            } else if xml::is(node, "rte") {
                geometry.lines.push(line(node, "rtept"));
            } else {
                geometry.lines.extend(xml::children(node, "trkseg").map(|segment| line(segment, "trkpt")));
            }
            attributes(node, collector)?;
            collector.push(geometry)?;
        }
        Ok(Some(Crs::wgs84()))
    })
}

fn position(point: Node) -> DVec3 {
    let axis = |text: Option<&str>| text.and_then(number).unwrap_or(f64::NAN);
    dvec3(axis(point.attribute("lon")), axis(point.attribute("lat")), axis(xml::child_text(point, "ele")))
}

/// Every child that holds text, and those of the extensions.
fn attributes(node: Node, collector: &mut Collector) -> Result<()> {
    let extensions = xml::children(node, "extensions").flat_map(|extensions| extensions.descendants());
    for child in node.children().chain(extensions).filter(Node::is_element) {
        let (name, text) = (child.tag_name().name(), child.text().unwrap_or_default().trim());
        if !text.is_empty() {
            let number = number(text).filter(|_| NUMERIC.contains(&name));
            collector.set_default(name, number.map_or_else(|| Value::Text(text.to_owned()), Value::Number))?;
        }
    }
    Ok(())
}
