use super::input::Input;
use super::picture::{at_time, extent, moment, within};
use super::terminal::{print, progress};
use crate::error::{Error, Result};
use crate::export::model::{Drape, ModelFile, ModelFormat, ModelOptions};
use crate::export::vectors::{is_vector_file, write_layer};
use crate::render::headless_gpu;
use crate::scene::Moment;
use crate::space::{Bounds, Metres};
use clap::Args;
use std::path::PathBuf;

/// Writes the final surface as a raster of heights or as a mesh, or a vector layer with its edits
#[derive(Args)]
pub(super) struct Export {
    #[command(flatten)]
    input: Input,

    /// The model: .tif (heights in metres), .glb (with texture and objects), .obj, or .stl (a closed solid). Or vectors: .geojson or .gpkg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The part to write, in the scene's CRS [default: the whole terrain]
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = extent)]
    extent: Option<Bounds>,

    /// The scene's time: a number, or a date and time
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = moment)]
    time: Option<Moment>,

    /// For .tif, the size of a cell in metres [default: the source's own grid]
    #[arg(long, value_name = "SIZE", value_parser = within(1e-4..=1e7))]
    cell: Option<Metres>,

    /// For .tif, writes a relief layer's grey levels instead of heights. For .geojson and .gpkg, the layer to write
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,

    /// For a mesh, the farthest that it may lie above or below the surface [default: about 1/4000 of its width]
    #[arg(long, value_name = "METRES", value_parser = within(1e-4..=1e5))]
    error: Option<Metres>,

    /// For .glb, the longer side of the texture [default: 4096]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u32).range(16..=16384))]
    texture: Option<u32>,

    /// For .obj, counts metres from the middle, for programs that cannot hold map coordinates
    #[arg(long)]
    local: bool,

    /// For .stl, the longer side of the print [default: 150]
    #[arg(long, value_name = "MM", value_parser = within(1.0..=1e5))]
    print_size: Option<f64>,

    /// For .stl, the thickness under the lowest ground [default: 3]
    #[arg(long, value_name = "MM", value_parser = within(0.1..=1e4))]
    base: Option<f64>,
}

impl Export {
    pub fn run(self) -> Result<()> {
        if is_vector_file(&self.output) {
            return self.write_vectors();
        }
        let file = ModelFile::create(&self.output)?;
        self.check_flags(Some(file.format))?;
        let map = at_time(self.input.map()?, self.time)?;
        self.input.protect(&map, &self.output)?;
        let in_world = |extent: Bounds| Bounds::around(extent.corners().map(|at| map.frame().world_from_crs(at)));
        let default = ModelOptions::default();
        let options = ModelOptions {
            extent: self.extent.map(in_world),
            cell: self.cell,
            layer: self.layer,
            error: self.error,
            texture: self.texture.unwrap_or(default.texture),
            local: self.local,
            print_size: self.print_size.unwrap_or(default.print_size),
            base: self.base.unwrap_or(default.base),
        };
        let progress = progress("Exporting", None);
        let drape = (file.format == ModelFormat::Gltf).then(|| Drape::draw(&headless_gpu()?, &map, &options));
        let summary = file.write(&map, &options, drape.transpose()?, &|_| Ok(()))?;
        drop(progress);
        print(format!("{}: {summary}", self.output.display()))
    }

    fn write_vectors(&self) -> Result<()> {
        self.check_flags(None)?;
        let map = self.input.map()?;
        self.input.protect(&map, &self.output)?;
        let count = write_layer(&map, self.layer.as_deref(), &self.output)?;
        print(format!("{}: {count} features", self.output.display()))
    }

    /// A flag that would be passed over is more likely a mistake than a wish. Vectors have no format of model.
    fn check_flags(&self, format: Option<ModelFormat>) -> Result<()> {
        let flags = [
            ("--extent", self.extent.is_some(), format.is_some(), "a model"),
            ("--cell", self.cell.is_some(), format == Some(ModelFormat::GeoTiff), ".tif"),
            (
                "--layer",
                self.layer.is_some(),
                format.is_none_or(|format| format == ModelFormat::GeoTiff),
                ".tif, .geojson or .gpkg",
            ),
            (
                "--error",
                self.error.is_some(),
                format.is_some_and(|format| format != ModelFormat::GeoTiff),
                ".glb, .obj or .stl",
            ),
            ("--texture", self.texture.is_some(), format == Some(ModelFormat::Gltf), ".glb"),
            ("--local", self.local, format == Some(ModelFormat::Obj), ".obj"),
            ("--print-size", self.print_size.is_some(), format == Some(ModelFormat::Stl), ".stl"),
            ("--base", self.base.is_some(), format == Some(ModelFormat::Stl), ".stl"),
        ];
        let Some((flag, _, _, formats)) = flags.iter().find(|(_, is_given, fits, _)| *is_given && !fits) else {
            return Ok(());
        };
        let error = Error::new(format!("{flag} means nothing for this kind of file")).in_file(&self.output);
        Err(error.mend(format!("leave it out, or write {formats}")))
    }
}
