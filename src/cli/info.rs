use super::terminal::{print, progress};
use crate::error::{Error, Result};
use crate::formats::{Source, info::describe};
use crate::input::is_scene_file;
use clap::Args;
use std::path::PathBuf;

/// Prints what a data file holds
#[derive(Args)]
pub(super) struct Info {
    /// A raster, vector or mesh file, a folder of rasters, or a URL
    file: PathBuf,

    /// Prints {kind, crs, bounds} and the facts of that kind
    #[arg(long)]
    json: bool,

    /// The band whose least and greatest values are given, from 1
    #[arg(long, value_name = "N")]
    band: Option<usize>,

    /// One layer of a file that holds several
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,

    /// How colours pack heights (terrarium, terrain-rgb), or the code page of text
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,

    /// The columns of a table that hold x and y
    #[arg(long, value_name = "X,Y", value_parser = column_names)]
    columns: Option<[String; 2]>,

    /// The coordinate system, in place of the file's own
    #[arg(long)]
    crs: Option<String>,

    /// The value that marks a cell without data, in place of the file's own
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    nodata: Option<f64>,
}

fn column_names(text: &str) -> Result<[String; 2], &'static str> {
    let (x, y) = text.split_once(',').ok_or("write two names with a comma between them")?;
    Ok([x, y].map(|name| name.trim().to_owned()))
}

impl Info {
    pub fn run(self) -> Result<()> {
        let Self { file, json, band, layer, encoding, columns, crs, nodata } = self;
        if is_scene_file(&file) {
            return Err(Error::new("this is a scene, not a data file").in_file(file).mend("name one of its sources"));
        }
        let reading = progress("Reading", None);
        let description = describe(&Source { band, layer, encoding, columns, crs, nodata, ..Source::file(file) })?;
        drop(reading);
        if json { print(format!("{:#}", description.to_json())) } else { print(description) }
    }
}
