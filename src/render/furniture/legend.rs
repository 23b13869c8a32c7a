//! The legend, from what each layer that shows says of itself.

use super::card::{Card, Mark, Style, faded, numeral, wrapped};
use crate::color::Color;
use crate::error::Result;
use crate::layers::{Legend, Map, Palette, StackedLayer, Swatch};
use crate::render::lettering::Text;
use crate::space::{Bounds, Grid, round_number};
use glam::{DVec2, dvec2};
use std::sync::Arc;

/// In points.
const TEXT_SIZE: f64 = 11.5;
const NUMERAL_SIZE: f64 = 10.0;
const SWATCH: DVec2 = dvec2(22.0, 12.0);
const RAMP: DVec2 = dvec2(176.0, 10.0);
/// How far a numeral may reach past the end of a ramp.
const OVERHANG: f64 = 7.0;
const WIDEST_LABEL: f64 = 190.0;
const BETWEEN_ROWS: f64 = 4.0;
const BETWEEN_LAYERS: f64 = 11.0;
const BETWEEN_COLUMNS: f64 = 20.0;
/// Of the page's height. Beyond it the legend goes on in another column.
const TALLEST: f64 = 0.62;
/// Of one layer.
const MOST_ENTRIES: usize = 40;

/// Rows that stay together, and the space above them.
struct Block {
    card: Card,
    space: f64,
}

/// Nothing if no layer has anything to explain.
pub(super) fn card(map: &Map, style: &Style) -> Result<Option<Card>> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut follows_lone_row = false;
    for layer in explained(map)? {
        let (name, opacity) = (heading_of(layer), layer.keys.common.opacity);
        let legend = layer.content.as_ref().ok().and_then(|content| content.legend());
        let (heading, mut rows) = match legend {
            None => continue,
            Some(Legend::Ramp { palette, unit }) => {
                let heading = if unit.is_empty() { name } else { format!("{name} ({unit})") };
                (Some(heading), vec![ramp(&palette, opacity, style)])
            }
            Some(Legend::Entries(entries)) => {
                let label = |label: &str| if label.is_empty() { name.clone() } else { capitalised(label) };
                let shown = entries.iter().take(MOST_ENTRIES);
                let mut rows =
                    Vec::from_iter(shown.map(|(words, swatch)| row(&label(words), Some(*swatch), opacity, style)));
                let more = entries.len() - rows.len();
                rows.extend((more > 0).then(|| row(&format!("and {more} more"), None, opacity, style)));
                ((rows.len() > 1).then_some(name), rows)
            }
        };
        let is_lone_row = heading.is_none();
        if let Some(heading) = heading {
            let mut headed = Card::default();
            headed.text(
                wrapped(&heading, &style.title_font, TEXT_SIZE, WIDEST_LABEL),
                DVec2::ZERO,
                TEXT_SIZE,
                style.ink,
            );
            headed.insert(rows.remove(0), dvec2(0.0, headed.size.y + BETWEEN_ROWS));
            rows.insert(0, headed);
        }
        let first_space = if is_lone_row && follows_lone_row { BETWEEN_ROWS } else { BETWEEN_LAYERS };
        let spaces = std::iter::once(first_space).chain(std::iter::repeat(BETWEEN_ROWS));
        blocks.extend(rows.into_iter().zip(spaces).map(|(card, space)| Block { card, space }));
        follows_lone_row = is_lone_row;
    }
    Ok((!blocks.is_empty()).then(|| in_columns(blocks, style.page.y * TALLEST)))
}

fn explained(map: &Map) -> Result<Vec<&StackedLayer>> {
    let find = |(index, name): (usize, &String)| {
        let entries = map.scene.entry.key("furniture").key("legend_layers").items()?;
        let unknown = || entries[index].unknown("layer", map.layers.iter().map(|layer| layer.keys.name.as_str()));
        map.layers.iter().find(|layer| layer.keys.name == *name).ok_or_else(unknown)
    };
    let mut layers = match &map.scene.furniture.legend_layers {
        Some(names) => names.iter().enumerate().map(find).collect::<Result<_>>()?,
        None => Vec::from_iter(map.layers.iter().rev()),
    };
    layers.retain(|layer| layer.is_shown);
    Ok(layers)
}

fn heading_of(layer: &StackedLayer) -> String {
    capitalised(layer.keys.common.name.as_ref().unwrap_or(&layer.keys.common.r#type))
}

/// Names such as `land_cover` as a reader expects them. One with capitals of its own stays as it is.
fn capitalised(name: &str) -> String {
    if name.contains(char::is_uppercase) {
        return name.to_owned();
    }
    let mut letters = name.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// As few columns as fit `tallest`, of about equal height.
fn in_columns(blocks: Vec<Block>, tallest: f64) -> Card {
    let height: f64 = blocks.iter().map(|block| block.space + block.card.size.y).sum();
    let share = height / (height / tallest).ceil();
    let (mut card, mut pen) = (Card::padded(13.0, 11.0), DVec2::ZERO);
    for Block { card: rows, space } in blocks {
        // A column ends a little early rather than in the middle of a layer.
        if pen.y >= share * if space == BETWEEN_LAYERS && height > tallest { 0.9 } else { 1.0 } {
            pen = dvec2(card.size.x + BETWEEN_COLUMNS, 0.0);
        }
        let corner = pen + dvec2(0.0, if pen.y > 0.0 { space } else { 0.0 });
        pen.y = corner.y + rows.size.y;
        card.insert(rows, corner);
    }
    card
}

fn row(label: &str, swatch: Option<Swatch>, opacity: f64, style: &Style) -> Card {
    let (mut card, middle) = (Card::default(), dvec2(SWATCH.x / 2.0, 0.6 * TEXT_SIZE));
    let (frame, faded) =
        (Bounds { min: middle - SWATCH / 2.0, max: middle + SWATCH / 2.0 }, |color| faded(color, opacity));
    let stroke = |from: f64, to: f64| vec![middle.with_x(SWATCH.x * from), middle.with_x(SWATCH.x * to)];
    match swatch {
        Some(Swatch::Area { fill, outline }) => {
            card.add(Mark::Polygon(frame.corners().into(), faded(fill)));
            let (width, color) = if outline.0[3] > 0 { (1.4, faded(outline)) } else { (0.6, hairline(style)) };
            card.outline(&frame.grown(-width / 2.0).corners(), width, color);
        }
        Some(Swatch::Line { color, casing, dashed }) => {
            card.add(Mark::Line(stroke(0.0, 1.0), 4.6, faded(casing)));
            let dashes = if dashed { &[(0.0, 0.24), (0.38, 0.62), (0.76, 1.0)][..] } else { &[(0.0, 1.0)] };
            let width = if casing.0[3] > 0 { 2.8 } else { 1.8 };
            dashes.iter().for_each(|(from, to)| card.add(Mark::Line(stroke(*from, *to), width, faded(color))));
        }
        Some(Swatch::Point { fill, outline }) => {
            card.add(Mark::Disc(middle, 5.0, faded(outline)));
            card.add(Mark::Disc(middle, 3.8, faded(fill)));
        }
        None => {}
    }
    card.text(wrapped(label, &style.font, TEXT_SIZE, WIDEST_LABEL), dvec2(SWATCH.x + 8.0, 0.0), TEXT_SIZE, style.ink);
    card
}

fn hairline(style: &Style) -> Color {
    faded(style.ink, 0.35)
}

fn ramp(palette: &Palette, opacity: f64, style: &Style) -> Card {
    let (mut card, bar, [low, high]) = (Card::default(), Bounds { min: DVec2::ZERO, max: RAMP }, palette.range);
    let colors = Grid::from_fn(palette.colors.len() / 4, 1, |at, _| faded(palette.colors[4 * at + 2], opacity).0);
    card.add(Mark::Picture(bar, palette.stamp.and(&("legend", opacity.to_bits())), Arc::new(colors)));
    card.outline(&bar.grown(-0.3).corners(), 0.6, hairline(style));
    let step = round_number((high - low) / 2.6);
    let mut free_from = -OVERHANG;
    for value in ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|count| count as f64 * step) {
        let (x, text) = ((value - low) / (high - low) * RAMP.x, Text::new(&numeral(value, step), &style.font));
        card.add(Mark::Line(vec![dvec2(x, RAMP.y), dvec2(x, RAMP.y + 3.0)], 0.8, style.soft_ink()));
        let width = text.size(NUMERAL_SIZE).x;
        let left = (x - width / 2.0).min(RAMP.x + OVERHANG - width).max(-OVERHANG);
        if left >= free_from {
            card.add(Mark::Text(text, dvec2(left, RAMP.y + 4.0), NUMERAL_SIZE, style.ink));
            free_from = left + width + 4.0;
        }
    }
    card.size = RAMP + dvec2(0.0, 4.0 + 1.2 * NUMERAL_SIZE);
    card
}
