//! QGIS raster styles: single-band pseudocolour, and paletted.

use super::Ramp;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::formats::text::number;
use crate::formats::text::xml::{self, Node};

pub(super) fn parse(root: Node) -> Result<Ramp> {
    let lists = || xml::descendants(root, "colorrampshader").chain(xml::descendants(root, "colorPalette"));
    let list = lists().next().ok_or_else(|| {
        Error::new("this QGIS style holds no raster colour ramp")
            .mend("save the style of a layer drawn as Singleband pseudocolor or Paletted")
    })?;
    let items = xml::children(list, "item").chain(xml::children(list, "paletteEntry"));
    let stops = items.map(|item| {
        stop(item)
            .ok_or_else(|| xml::error_at(item, "this stop lacks a value or a colour").mend("save the style again"))
    });
    Ok(ramp(stops.collect::<Result<_>>()?, list.attribute("colorRampType").unwrap_or("exact")))
}

fn stop(item: Node) -> Option<(f64, Color)> {
    let value = item.attribute("value")?;
    let mut color = Color::parse(item.attribute("color")?)?;
    color.0[3] = item.attribute("alpha").map_or(Some(255), |alpha| alpha.parse().ok())?;
    Some((if value == "inf" { f64::INFINITY } else { number(value)? }, color))
}

/// The ramp for QGIS's stops and its name for the way between them.
pub(super) fn ramp(mut stops: Vec<(f64, Color)>, method: &str) -> Ramp {
    let discrete = method.eq_ignore_ascii_case("discrete");
    if discrete {
        // QGIS gives each class its upper limit, which belongs to it; ours start just above the limit before.
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let limits: Vec<f64> = stops.iter().map(|stop| stop.0).filter(|limit| limit.is_finite()).collect();
        let lowest = match limits[..] {
            [first, second, ..] => first - (second - first),
            _ => limits.first().map_or(0.0, |first| first - 1.0),
        };
        let starts = [lowest].into_iter().chain(limits.iter().map(|limit| limit.next_up()));
        stops = starts.zip(stops).map(|(start, (_, color))| (start, color)).collect();
    }
    stops.retain(|stop| stop.0.is_finite());
    Ramp { stops, relative: false, stepped: discrete || method.eq_ignore_ascii_case("exact") }
}
