//! The cards that are only text.

use super::card::{Card, Style, wrapped};
use crate::error::Result;
use crate::layers::Map;
use crate::render::lettering::{Align, Text};
use crate::scene::Moment;
use crate::scene::furniture::Furniture;
use chrono::DateTime;
use glam::{DVec2, dvec2};
use std::fmt::Write;

const TITLE_SIZE: f64 = 27.0;
const SUBTITLE_SIZE: f64 = 14.0;
const CLOCK_SIZE: f64 = 18.0;
const CREDITS_SIZE: f64 = 9.5;
/// Of the page's width.
const LONGEST_LINE: f64 = 0.55;

pub(super) fn title(keys: &Furniture, style: &Style, is_at_right: bool) -> Option<Card> {
    let lines = [
        (&keys.title, &style.title_font, TITLE_SIZE, style.ink),
        (&keys.subtitle, &style.font, SUBTITLE_SIZE, style.soft_ink()),
    ];
    let texts = lines.map(|(words, font, size, color)| {
        let text = wrapped(words.as_ref().filter(|words| !words.is_empty())?, font, size, style.page.x * LONGEST_LINE);
        Some((text.aligned(align(is_at_right)), size, color))
    });
    let width = texts.iter().flatten().map(|(text, size, _)| text.size(*size).x).reduce(f64::max)?;
    let mut card = Card::padded(14.0, 10.0);
    for (text, size, color) in texts.into_iter().flatten() {
        let left = if is_at_right { width - text.size(size).x } else { 0.0 };
        card.text(text, dvec2(left, if card.size.y > 0.0 { card.size.y + 3.0 } else { 0.0 }), size, color);
    }
    Some(card)
}

pub(super) fn credits(keys: &Furniture, style: &Style, is_at_right: bool) -> Option<Card> {
    let words = keys.credits.as_ref().filter(|words| !words.is_empty())?;
    let text = wrapped(words, &style.font, CREDITS_SIZE, style.page.x * LONGEST_LINE).aligned(align(is_at_right));
    let mut card = Card::padded(7.0, 3.5);
    card.text(text, DVec2::ZERO, CREDITS_SIZE, style.soft_ink());
    Some(card)
}

pub(super) fn clock(map: &Map, style: &Style) -> Result<Card> {
    let key = map.scene.entry.key("furniture").key("clock_format");
    let unreadable = || key.expected("text with {time} or {time:.2} in it, or with codes of strftime such as %H:%M");
    let words = clock_text(&map.scene.furniture.clock_format, map.stage.time).ok_or_else(unreadable)?;
    let mut card = Card::padded(14.0, 6.0);
    card.text(Text::new(&words, &style.title_font), DVec2::ZERO, CLOCK_SIZE, style.ink);
    Ok(card)
}

fn align(is_at_right: bool) -> Align {
    if is_at_right { Align::Right } else { Align::Left }
}

/// A number keeps its count of decimals, so that it stands still in a film.
fn clock_text(format: &str, time: Moment) -> Option<String> {
    let mut parts = format.split("{time");
    let mut text = parts.next()?.to_owned();
    for part in parts {
        let (precision, rest) = part.split_once('}')?;
        let decimals: u8 = if precision.is_empty() { 1 } else { precision.strip_prefix(":.")?.parse().ok()? };
        text += &if time.is_date { "%Y-%m-%d %H:%M UTC".into() } else { format!("{:.*}", decimals.into(), time.value) };
        text += rest;
    }
    if !time.is_date {
        return Some(text);
    }
    let mut dated = String::new();
    write!(dated, "{}", DateTime::from_timestamp(time.value.round() as i64, 0)?.format(&text)).ok()?;
    Some(dated)
}
