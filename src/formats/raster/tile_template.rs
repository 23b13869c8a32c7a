//! Tiles at a URL or path with `{z}`, `{x}` and `{y}` in it. Options follow a `#`, such as `#maxzoom=15&bounds=7,45,8,46`.

use super::store::Opened;
use super::web_tiles::{self, MAX_ZOOM, TileSource, Tileset};
use crate::error::{Error, Result};
use crate::formats::blob::{Blob, hash};
use crate::formats::http::{Client, is_url};
use crate::space::Bounds;
use crate::warnings::warn;
use glam::UVec2;
use std::path::Path;
use std::time::SystemTime;

/// A template does not say how far its server goes. Where it stops sooner, coarser tiles are enlarged.
const USUAL_MAX_ZOOM: u32 = 19;
const USUAL_MAX_ZOOM_OF_HEIGHTS: u32 = 15;
/// Of tiles on disk. Looking at more would delay the opening, so nothing made from them is kept for the next run.
const MAX_WATCHED_FILES: usize = 50_000;

struct Template {
    text: String,
    /// `None` for tiles on disk.
    client: Option<Client>,
}

pub(super) fn is_one(path: &Path) -> bool {
    let text = path.to_string_lossy();
    text.contains("{z}") && text.contains("{x}") && (text.contains("{y}") || text.contains("{-y}"))
}

impl TileSource for Template {
    fn tile(&self, zoom: u32, place: UVec2) -> Result<Option<Vec<u8>>> {
        let numbers = [("{z}", zoom), ("{x}", place.x), ("{y}", place.y), ("{-y}", (1 << zoom) - 1 - place.y)];
        let address =
            numbers.iter().fold(self.text.clone(), |text, (name, number)| text.replace(name, &number.to_string()));
        match &self.client {
            Some(client) => client.tile(&address),
            None => {
                Path::new(&address).is_file().then(|| crate::formats::text::read_bytes(Path::new(&address))).transpose()
            }
        }
    }
}

pub(super) fn open(path: &Path, holds_heights: bool) -> Result<Opened> {
    let text = path.to_string_lossy();
    let client = is_url(path).then(|| Client::new(&text));
    let (address, options) = text.rsplit_once('#').filter(|(_, options)| !options.contains('{')).unwrap_or((&text, ""));
    let (mut coarsest, mut finest) = (0, if holds_heights { USUAL_MAX_ZOOM_OF_HEIGHTS } else { USUAL_MAX_ZOOM });
    let mut extent = None;
    for option in options.split('&').filter(|option| !option.is_empty()) {
        let wrong = || {
            Error::new(format!("`{option}` is not understood")).mend(format!(
                "write #minzoom=N&maxzoom=N&bounds=WEST,SOUTH,EAST,NORTH, in degrees and with zooms up to {MAX_ZOOM}"
            ))
        };
        let zoom = |text: &str| text.parse().ok().filter(|&zoom| zoom <= MAX_ZOOM).ok_or_else(wrong);
        match option.split_once('=').ok_or_else(wrong)? {
            ("minzoom", value) => coarsest = zoom(value)?,
            ("maxzoom", value) => finest = zoom(value)?,
            ("bounds", value) => extent = Some(web_tiles::parse_extent(value).ok_or_else(wrong)?),
            _ => return Err(wrong()),
        }
    }
    if holds_heights && extent.is_none() {
        warn(format!("{address}: these heights span the world; to map one place, add #bounds=WEST,SOUTH,EAST,NORTH"));
    }
    let extent = extent.unwrap_or(Bounds::new(0.0, 0.0, 1.0, 1.0));
    let template = Template { text: address.replace("{s}", "a").replace("{r}", ""), client };
    let mut centers =
        (coarsest..=finest).map(|zoom| template.tile(zoom, (extent.center() * f64::from(1 << zoom)).as_uvec2()));
    let sample = centers.find_map(Result::transpose).transpose()?;
    if sample.is_none() {
        warn(format!(
            "{address}: no tile was found in the middle of the map; check it, or add #bounds=WEST,SOUTH,EAST,NORTH"
        ));
    }
    let files = template.client.is_none().then(|| state_of_files(&template.text));
    let version = hash(&(address, sample.as_ref().map(Blob::version), files));
    web_tiles::open(Tileset { source: Box::new(template), zooms: coarsest..=finest, extent, sample, version })
}

/// Changes when any of the files that a template names does.
fn state_of_files(template: &str) -> u64 {
    let wild = |pattern: String, name: &str| pattern.replace(name, "*");
    let pattern = ["{z}", "{x}", "{y}", "{-y}"].into_iter().fold(glob::Pattern::escape(template), wild);
    let files = glob::glob(&pattern).into_iter().flatten().flatten().take(MAX_WATCHED_FILES);
    let states: Vec<_> =
        files.map(|path| hash(&(path.metadata().ok().map(|file| (file.len(), file.modified().ok())), path))).collect();
    hash(&((states.len() == MAX_WATCHED_FILES).then(SystemTime::now), states))
}
