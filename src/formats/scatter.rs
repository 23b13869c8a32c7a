//! Tells a survey from a grid, when both are saved as lines of x, y and z.

use super::text;
use std::collections::HashSet;
use std::path::Path;

/// Judged by the first pages: the points of a grid share their x or their y with many others.
pub(super) fn is_scattered(path: &Path) -> bool {
    let start = text::read_start(path).unwrap_or_default();
    let points: Vec<Vec<&str>> = start.split(['\n', '\r']).map(numbers).filter(|numbers| numbers.len() >= 3).collect();
    let varies = |column: usize| {
        let distinct: HashSet<_> = points.iter().filter_map(|numbers| numbers.get(column)).collect();
        distinct.len() * 2 > points.len()
    };
    // A number for each point may come before its x and y, and the last column is a height.
    points.len() >= 3 && (0..points[0].len().min(4) - 1).all(varies)
}

fn numbers(line: &str) -> Vec<&str> {
    let parted = |gaps: &[char]| Vec::from_iter(line.split(gaps).filter(|word| text::number(word).is_some()));
    // The comma comes last, as it may be a decimal one.
    Some(parted(&[' ', '\t', ';', '|', '"']))
        .filter(|numbers| numbers.len() >= 3)
        .unwrap_or_else(|| parted(&[',', '"']))
}
