//! MBTiles: picture tiles in an SQLite file, with rows counted from the south.

use super::store::Opened;
use super::web_tiles::{self, MAX_ZOOM, TileSource, Tileset};
use crate::error::{Error, Result};
use crate::formats::blob::{Blob, LocalFile};
use crate::space::Bounds;
use glam::{UVec2, dvec2};
use parking_lot::Mutex;
use rusqlite::{Connection, OpenFlags, OptionalExtension};
use std::path::Path;
use std::time::Duration;

/// `tiles` may be a view, and a view may be any query, even one without end.
const MAX_QUERY_TIME: Duration = Duration::from_secs(20);

struct Database {
    connection: Mutex<Connection>,
    /// Only there to notice a change.
    file: LocalFile,
}

impl Database {
    fn query<T>(&self, ask: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        let connection = self.connection.lock();
        let (interrupt, (done, waiting)) = (connection.get_interrupt_handle(), std::sync::mpsc::channel::<()>());
        let outcome = std::thread::scope(|scope| {
            scope.spawn(move || {
                if waiting.recv_timeout(MAX_QUERY_TIME) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                    interrupt.interrupt();
                }
            });
            let _done = done;
            ask(&connection)
        });
        self.file.read_at(0, &mut [])?;
        outcome.map_err(unreadable)
    }

    /// The table is optional in practice.
    fn metadata(&self, name: &str) -> Option<String> {
        self.query(|db| db.query_row("SELECT value FROM metadata WHERE name = ?1", [name], |row| row.get(0))).ok()
    }
}

impl TileSource for Database {
    fn tile(&self, zoom: u32, place: UVec2) -> Result<Option<Vec<u8>>> {
        const TILE: &str = "SELECT tile_data FROM tiles WHERE zoom_level = ?1 AND tile_column = ?2 AND tile_row = ?3";
        self.query(|db| db.query_row(TILE, [zoom, place.x, (1 << zoom) - 1 - place.y], |row| row.get(0)).optional())
    }
}

fn unreadable(error: rusqlite::Error) -> Error {
    Error::new(format!("it cannot be read as MBTiles: {error}")).mend("copy or export it again")
}

/// Also gives the `encoding` of a file of heights, if it declares one.
pub(super) fn open(path: &Path) -> Result<(Opened, Option<String>)> {
    const ZOOMS: &str = "SELECT (SELECT min(zoom_level) FROM tiles), (SELECT max(zoom_level) FROM tiles)";
    const EXTENT: &str =
        "SELECT min(tile_column), min(tile_row), max(tile_column), max(tile_row) FROM tiles WHERE zoom_level = ?1";
    let file = LocalFile::open(path)?;
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let database =
        Database { connection: Mutex::new(Connection::open_with_flags(path, flags).map_err(unreadable)?), file };
    let zooms = database.query(|db| {
        db.query_row(ZOOMS, [], |row| Ok(row.get::<_, Option<u32>>(0)?.zip(row.get::<_, Option<u32>>(1)?)))
    })?;
    let (coarsest, finest) = zooms.filter(|&(coarsest, _)| coarsest <= MAX_ZOOM).ok_or_else(|| {
        Error::new(format!("it holds no tiles at zoom levels up to {MAX_ZOOM}")).mend("export it again")
    })?;
    let finest = finest.min(MAX_ZOOM);
    let covered = |zoom: u32| {
        let [west, south, east, north]: [f64; 4] = database
            .query(|db| db.query_row(EXTENT, [zoom], |row| Ok([row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?])))?;
        let tiles = f64::from(1 << zoom);
        Result::<_>::Ok(Bounds {
            min: dvec2(west, tiles - north - 1.0) / tiles,
            max: dvec2(east + 1.0, tiles - south) / tiles,
        })
    };
    // Many programs write the whole world as the bounds of any tileset.
    let declared = database.metadata("bounds").and_then(|text| web_tiles::parse_extent(&text));
    let extent = declared.filter(|extent| extent.size().x < 0.999).map_or_else(|| covered(finest), Ok)?;
    let extent = extent.intersection(Bounds::new(0.0, 0.0, 1.0, 1.0));
    let sample = database.query(|db| db.query_row("SELECT tile_data FROM tiles LIMIT 1", [], |row| row.get(0)))?;
    let (encoding, version) = (database.metadata("encoding"), database.file.version());
    let tileset = Tileset { source: Box::new(database), zooms: coarsest..=finest, extent, sample, version };
    Ok((web_tiles::open(tileset)?, encoding))
}
