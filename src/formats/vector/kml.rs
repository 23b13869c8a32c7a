//! KML placemarks. Links are never followed.

use super::collector::Collector;
use super::input::{Input, choose_layer};
use super::model::{Geometry, Polygon, Value};
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::formats::text::number;
use crate::formats::text::xml::{self, Node};
use crate::space::crs::Crs;
use glam::DVec3;
use std::collections::HashSet;

pub(super) fn read(input: &Input, source: &Source, collector: &mut Collector) -> Result<Option<Crs>> {
    xml::parse(input.text(source.encoding.as_deref())?, |root| {
        if !is_folder(root) && !xml::is(root, "kml") && !xml::is(root, "Placemark") {
            return Err(Error::new("this is XML, but not KML").mend("give it the extension of its own format"));
        }
        let mut scope = root;
        if source.layer.is_some() {
            let folders = root.descendants().filter(|&node| is_folder(node));
            let (folders, names): (Vec<_>, Vec<_>) =
                folders.filter_map(|folder| Some((folder, xml::child_text(folder, "name")?))).unzip();
            scope = folders[choose_layer(&names, source.layer.as_deref(), input.path())?];
        }
        let is_numeric = |field: &Node| !matches!(field.attribute("type"), None | Some("string" | "xsd:string"));
        let numeric = xml::descendants(root, "SimpleField").filter(is_numeric).filter_map(|f| f.attribute("name"));
        collector.columns(["name", "description"])?;
        Reader { collector, numeric: numeric.collect(), is_zipped: !input.is_on_disk() }.walk(scope, None)?;
        Ok(Some(Crs::wgs84()))
    })
}

fn is_folder(node: Node) -> bool {
    xml::is(node, "Folder") || xml::is(node, "Document")
}

struct Reader<'a> {
    collector: &'a mut Collector,
    /// The fields that a schema declares as numbers.
    numeric: HashSet<&'a str>,
    is_zipped: bool,
}

impl Reader<'_> {
    fn walk(&mut self, node: Node, folder: Option<&str>) -> Result<()> {
        if xml::is(node, "Placemark") {
            self.attributes(node, folder)?;
            return self.collector.push(geometry(node));
        }
        let is_outside = |href: Node| !self.is_zipped || href.text().is_some_and(|address| address.contains("://"));
        let is_lost_link = xml::is(node, "NetworkLink") && xml::descendants(node, "href").any(is_outside);
        self.collector.tally.add("network links, which are not followed", is_lost_link.into());
        self.collector.tally.add("ground overlays, which are not drawn", xml::is(node, "GroundOverlay").into());
        let folder = xml::is(node, "Folder").then(|| xml::child_text(node, "name")).flatten().or(folder);
        node.children().filter(Node::is_element).try_for_each(|child| self.walk(child, folder))
    }

    fn attributes(&mut self, placemark: Node, folder: Option<&str>) -> Result<()> {
        let own = ["name", "description"].map(|name| (Some(name), xml::child_text(placemark, name)));
        let data =
            xml::descendants(placemark, "Data").map(|data| (data.attribute("name"), xml::child_text(data, "value")));
        let typed = xml::descendants(placemark, "SimpleData").map(|data| (data.attribute("name"), data.text()));
        let when =
            xml::children(placemark, "TimeStamp").map(|stamp| (Some("timestamp"), xml::child_text(stamp, "when")));
        for (name, text) in own.into_iter().chain(data).chain(typed).chain(when).chain([(Some("folder"), folder)]) {
            if let (Some(name), Some(text)) = (name, text) {
                let number = number(text).filter(|_| self.numeric.contains(name));
                self.collector.set_default(name, number.map_or_else(|| Value::Text(text.to_owned()), Value::Number))?;
            }
        }
        Ok(())
    }
}

fn geometry(placemark: Node) -> Geometry {
    let mut geometry = Geometry::default();
    add_parts(placemark, &mut geometry);
    // Google Earth writes a height of 0 for what lies on the ground, and a height above the ground is no elevation.
    let mode = xml::descendants(placemark, "altitudeMode").find_map(|mode| mode.text()).unwrap_or_default().trim();
    let is_flat = geometry.vertices().all(|vertex| vertex.z == 0.0 || vertex.z.is_nan());
    if mode.starts_with("relative") || (mode != "absolute" && is_flat) {
        geometry.vertices_mut().for_each(|vertex| vertex.z = f64::NAN);
    }
    geometry
}

fn add_parts(parent: Node, geometry: &mut Geometry) {
    for node in parent.children() {
        let rings =
            |side| xml::children(node, side).flat_map(|side| xml::children(side, "LinearRing")).map(coordinates);
        match node.tag_name().name().to_ascii_lowercase().as_str() {
            "point" => geometry.points.extend(coordinates(node)),
            "linestring" | "linearring" => geometry.lines.push(coordinates(node)),
            "polygon" => {
                let rings = rings("outerBoundaryIs").chain(rings("innerBoundaryIs")).collect();
                geometry.polygons.push(Polygon { rings });
            }
            "track" => {
                let fixes = xml::children(node, "coord").filter_map(|fix| fix.text());
                geometry.lines.push(fixes.map(|fix| position(fix.split_whitespace())).collect());
            }
            "multigeometry" | "multitrack" => add_parts(node, geometry),
            _ => {}
        }
    }
}

/// Spaces part the positions and commas their numbers, but people put spaces beside the commas too.
fn coordinates(shape: Node) -> Vec<DVec3> {
    let lists = xml::children(shape, "coordinates").flat_map(|list| list.children()).filter(Node::is_text);
    let mut joined = String::new();
    for word in lists.filter_map(|text| text.text()).flat_map(str::split_whitespace) {
        if !joined.ends_with(',') && !word.starts_with(',') {
            joined.push(' ');
        }
        joined.push_str(word);
    }
    joined.split_whitespace().map(|tuple| position(tuple.split(','))).collect()
}

fn position<'a>(mut numbers: impl Iterator<Item = &'a str>) -> DVec3 {
    DVec3::from(std::array::from_fn::<_, 3, _>(|_| numbers.next().and_then(number).unwrap_or(f64::NAN)))
}
