//! The final surface as a file for other programs: a raster of heights, or a mesh.

mod drape;
mod gltf;
mod obj;
mod options;
mod raster;
mod relief;
mod stl;

pub(crate) use drape::Drape;
pub(crate) use options::ModelOptions;

use crate::error::{AtPath, Error, Result};
use crate::layers::Map;
use crate::output::PendingFile;
use relief::Relief;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelFormat {
    GeoTiff,
    Gltf,
    Obj,
    Stl,
}

/// A place where a model can be written. Nothing is there until all of it is.
pub(crate) struct ModelFile {
    pub format: ModelFormat,
    path: PathBuf,
    pending: PendingFile,
}

impl ModelFile {
    pub fn create(path: &Path) -> Result<Self> {
        let pending = PendingFile::create(path)?;
        let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("tif" | "tiff") => ModelFormat::GeoTiff,
            Some("glb") => ModelFormat::Gltf,
            Some("obj") => ModelFormat::Obj,
            Some("stl") => ModelFormat::Stl,
            _ => {
                let error = Error::new("its name does not say what kind of model it is").in_file(path);
                return Err(error.mend("end it in .tif, .glb, .obj or .stl"));
            }
        };
        Ok(Self { format, path: path.to_owned(), pending })
    }

    /// Gives a line that says what was written. `drape` is a glTF's texture. `advance` is told the share that is done,
    /// and stops the work by failing.
    pub fn write(
        self,
        map: &Map,
        options: &ModelOptions,
        drape: Option<Drape>,
        advance: &dyn Fn(f32) -> Result<()>,
    ) -> Result<String> {
        let bounds = options.bounds(map)?;
        if self.format == ModelFormat::GeoTiff {
            let written = raster::write(self.pending.destination(), map, options, advance);
            return written.map_err(|error| error.in_file(&self.path));
        }
        let relief = Relief::new(map, bounds, options.error).map_err(|error| error.in_file(&self.path))?;
        advance(0.8)?;
        let mut summary = format!("{} triangles within {} m of the surface", relief.triangles.len(), relief.error);
        let mut out = BufWriter::with_capacity(1 << 16, self.pending.file());
        let written = match self.format {
            ModelFormat::Stl => {
                let scale = 1000.0 / stl::millimetres_per_metre(&relief, options);
                summary += &format!(", at 1:{scale:.0}");
                stl::write(&mut out, &relief, options)
            }
            ModelFormat::Gltf => {
                let objects = relief::objects(map, bounds)?;
                gltf::write(&mut out, &relief, &objects, drape, map.frame())
            }
            _ => obj::write(&mut out, &relief, map.frame(), options.local),
        };
        written.and_then(|()| out.flush()).at_path(&self.path)?;
        drop(out);
        advance(1.0)?;
        if relief.exaggeration != 1.0 {
            summary += &format!(", exaggerated {} times", relief.exaggeration);
        }
        self.pending.commit().map(|()| summary)
    }
}
