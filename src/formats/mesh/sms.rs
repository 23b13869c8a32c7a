//! The 2dm meshes of SMS, TUFLOW and other hydraulic models.

use super::builder::{ABSENT, Builder, bad_line, position};
use crate::error::Result;
use crate::formats::{Source, text};
use std::collections::HashMap;
use std::path::Path;

pub(super) fn read(path: &Path, source: &Source, builder: &mut Builder) -> Result<()> {
    let text = text::read(path, source.encoding.as_deref())?;
    let cards = text.lines().enumerate().filter_map(|(index, line)| {
        let mut words = line.split_ascii_whitespace();
        Some((words.next()?, words, (index, line)))
    });
    // Nodes often follow the elements, and their numbers have gaps.
    let mut nodes = HashMap::<u64, u32>::new();
    for (_, mut words, (index, line)) in cards.clone().filter(|(card, ..)| card.eq_ignore_ascii_case("ND")) {
        let node = words.next().and_then(|id| id.parse().ok()).zip(position(words));
        let (id, vertex) = node.ok_or_else(|| bad_line(index, line, "ND 1 10.5 20 3"))?;
        nodes.insert(id, builder.vertex(vertex)?);
    }
    let mut corners = Vec::new();
    for (card, words, (index, line)) in cards {
        // A quadratic element lists its corners and the middles of its sides, in turn around it.
        let count = match card.to_ascii_uppercase().as_str() {
            "E3T" => 3,
            "E4Q" => 4,
            "E6T" => 6,
            "E8Q" | "E9Q" => 8,
            _ => continue,
        };
        let ids = words.skip(1).take(count).map_while(|id| id.parse().ok());
        corners.clear();
        corners.extend(ids.map(|id: u64| nodes.get(&id).copied().unwrap_or(ABSENT)));
        if corners.len() < count {
            return Err(bad_line(index, line, "E3T 1 4 5 6 1"));
        }
        builder.face(&corners);
    }
    Ok(())
}
