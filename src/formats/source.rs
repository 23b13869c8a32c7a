//! What the user says about a data set.

use std::path::{Path, PathBuf};

/// The files of one data set, and whatever overrides or completes what they declare.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Source {
    /// Files, folders or URLs, with globs expanded. Several make a mosaic, later ones on top.
    pub paths: Vec<PathBuf>,
    /// An EPSG code, WKT or a PROJ string.
    pub crs: Option<String>,
    /// Counted from 1.
    pub band: Option<usize>,
    pub nodata: Option<f64>,
    /// Metres to a unit of the stored heights.
    pub z_unit: Option<f64>,
    /// For a raster, how colours pack heights (`terrarium`, `terrain-rgb`); for text, its code page.
    pub encoding: Option<String>,
    /// One layer of a file that holds several.
    pub layer: Option<String>,
    /// The columns of a table that hold x and y.
    pub columns: Option<[String; 2]>,
    /// Fills the voids of a raster that are at most this many cells across.
    pub fill_voids: Option<u32>,
}

impl Source {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { paths: vec![path.into()], ..Self::default() }
    }

    /// The path that stands for the data set in messages.
    pub fn path(&self) -> &Path {
        self.paths.first().map_or(Path::new(""), PathBuf::as_path)
    }
}
