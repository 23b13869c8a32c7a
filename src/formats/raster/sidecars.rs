//! The small files beside a raster that say where it lies: world files, `.prj` and `.aux.xml`.

use super::header::{Header, from_centers};
use crate::error::Result;
use glam::DAffine2;
use std::path::{Path, PathBuf};

/// The file named as `path` but with `extension` in place of its own, in any usual letter case.
pub(super) fn with_extension(path: &Path, extension: &str) -> Option<PathBuf> {
    spellings(extension).map(|extension| path.with_extension(extension)).find(|path| path.is_file())
}

/// The file named as `path` with `extension` added.
pub(super) fn with_added_extension(path: &Path, extension: &str) -> Option<PathBuf> {
    spellings(extension).map(|extension| path.with_added_extension(extension)).find(|path| path.is_file())
}

fn spellings(extension: &str) -> impl Iterator<Item = String> {
    let capitalised = extension.chars().enumerate().map(|(i, c)| if i == 0 { c.to_ascii_uppercase() } else { c });
    [extension.to_lowercase(), extension.to_uppercase(), capitalised.collect()].into_iter()
}

pub(super) fn amend(header: &mut Header, path: &Path) -> Result<()> {
    if header.crs_from_cell.is_none()
        && let Some(file) = with_extension(path, "tfw")
    {
        let text = std::fs::read_to_string(file).unwrap_or_default();
        let numbers: Vec<f64> = text.split_whitespace().filter_map(|word| word.parse().ok()).collect();
        header.crs_from_cell = numbers.first_chunk().map(|six| from_centers(DAffine2::from_cols_array(six)));
    }
    Ok(())
}
