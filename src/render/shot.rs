//! What is asked of one frame, and what came of it.

use crate::error::Error;
use crate::layers::Map;
use crate::space::{Pixels, View};
use crate::terrain::Detail;

/// All that a picture depends on besides its map.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shot {
    pub view: View,
    /// Pictures to average, each shifted by a part of a pixel. 1 is no antialiasing.
    pub samples: u32,
    /// Multiplies both of the scene's error thresholds. A slow window raises it while the camera moves.
    pub coarseness: f64,
    /// How long the film or the timeline has run, for whatever drifts by itself.
    pub seconds: f64,
    pub inspection: Inspection,
    /// The places of a layer in the stack and of a feature in that layer, to be drawn as selected.
    pub selected: Option<(usize, usize)>,
}

impl Shot {
    pub fn detail(&self, map: &Map) -> Detail {
        let quality = &map.scene.quality;
        Detail { max_error: quality.geometry_error * self.coarseness, occlusion: quality.load_map, floor: map.floor() }
    }

    pub fn new(view: View, samples: u32) -> Self {
        Self { view, samples, coarseness: 1.0, seconds: 0.0, inspection: Inspection::default(), selected: None }
    }
}

/// Shows how the terrain is built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Inspection {
    /// Tints grid patches blue and TIN patches orange, in a shade for each level.
    pub patches: bool,
    pub wireframe: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Patience {
    /// Draws what is loaded, with stand-ins for the rest, and uploads only so much.
    None,
    /// Waits for every tile, so that the pixels depend on the map and the shot alone. Any failure is an error.
    Complete,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    /// Tiles that the workers have yet to make. They wake the window as they finish.
    pub pending: usize,
    /// Tiles that are made but did not fit this frame's uploads. Another frame should follow at once.
    pub backlog: usize,
    /// Each with the place of its layer in the stack, if it belongs to one.
    pub failures: Vec<(Option<usize>, Error)>,
    pub triangles: usize,
    pub grid_patches: usize,
    pub tin_patches: usize,
    pub objects: usize,
    pub geometry_error: Pixels,
    /// The texture tiles that the picture needs.
    pub texture_tiles: usize,
    /// Spent on choosing and uploading, before anything was drawn.
    pub update_time: std::time::Duration,
}

impl Report {
    pub fn is_complete(&self) -> bool {
        self.pending + self.backlog == 0
    }
}
