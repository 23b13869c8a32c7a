//! A file on disk or inside a zip archive, and the files beside it.

use crate::error::{Error, Result};
use crate::formats::text::{self, MAX_BYTES};
use crate::warnings::warn;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use zip::ZipArchive;

/// A member that unpacks to more than `ANY_RATIO_BYTES` may be at most this many times its packed size.
/// Padded dBASE tables come to about 200; nothing but repeated bytes comes near deflate's 1032.
const MAX_RATIO: u64 = 500;
const ANY_RATIO_BYTES: u64 = 64 << 20;
/// Each member that is read opens the archive anew.
const MAX_MEMBERS: usize = 1000;

pub(super) struct Input {
    /// For a member, the archive's path joined with the member's name.
    path: PathBuf,
    member: Option<(PathBuf, usize)>,
    is_the_layer: bool,
}

impl Input {
    /// The file itself or, of an archive, the members to read: every KML document, or else one `readable` layer.
    pub fn all_in(path: &Path, layer: Option<&str>, readable: impl Fn(&Path) -> bool) -> Result<Vec<Self>> {
        if !is_zip(path) {
            return Ok(vec![Self { path: path.to_owned(), member: None, is_the_layer: false }]);
        }
        let mut inputs = Self::members_of(path)?;
        let hidden =
            |input: &Self| input.path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        inputs.retain(|input| readable(&input.path) && !hidden(input));
        // Notes and metadata travel with the data.
        let rank = |input: &Self| match text::extension(&input.path).as_str() {
            "txt" => 2,
            "csv" | "json" => 1,
            _ => 0,
        };
        let best = inputs.iter().map(rank).min();
        inputs.retain(|input| Some(rank(input)) == best);
        if inputs.len() > MAX_MEMBERS {
            return Err(Error::new(format!("the archive is past the limit of {MAX_MEMBERS} layers")).mend("unzip it"));
        }
        let names: Vec<_> =
            inputs.iter().map(|input| input.path.file_stem().unwrap_or_default().to_string_lossy()).collect();
        let is_named = layer.is_some_and(|layer| names.iter().any(|name| name.to_lowercase() == layer.to_lowercase()));
        let extensions: Vec<_> = inputs.iter().map(|input| text::extension(&input.path)).collect();
        let holds_layers = match &extensions[..] {
            [] => false,
            [only] => ["kml", "gpkg", "gpx"].contains(&only.as_str()),
            several => !is_named && several.iter().all(|extension| extension == "kml"),
        };
        if holds_layers {
            return Ok(inputs);
        }
        let chosen = choose_layer(&names, layer, path)?;
        Ok(vec![Self { is_the_layer: true, ..inputs.swap_remove(chosen) }])
    }

    fn members_of(archive: &Path) -> Result<Vec<Self>> {
        let member = |(index, name): (usize, String)| Self {
            path: archive.join(name.replace('\\', "/").trim_start_matches('/')),
            member: Some((archive.to_owned(), index)),
            is_the_layer: false,
        };
        Ok(members(archive)?.into_iter().enumerate().map(member).collect())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the `layer` key was spent on choosing this member of an archive.
    pub fn is_the_layer(&self) -> bool {
        self.is_the_layer
    }

    pub fn is_on_disk(&self) -> bool {
        self.member.is_none()
    }

    /// The file of the same name with another extension, in any letter case.
    pub fn sibling(&self, extension: &str) -> Option<Self> {
        let on_disk = |path| Self { path, member: None, is_the_layer: false };
        let wanted = self.path.with_extension(extension);
        let lower = |path: &Path| path.to_string_lossy().to_lowercase();
        match &self.member {
            Some((archive, _)) => {
                Self::members_of(archive).ok()?.into_iter().find(|m| lower(&m.path) == lower(&wanted))
            }
            None if wanted.is_file() => Some(on_disk(wanted)),
            None => {
                let wanted = std::path::absolute(wanted).ok()?;
                let mut neighbours = wanted.parent()?.read_dir().ok()?.flatten().map(|entry| entry.path());
                neighbours.find(|path| lower(path) == lower(&wanted)).map(on_disk)
            }
        }
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        let Some((archive, index)) = &self.member else { return text::read_bytes(&self.path) };
        let mut archive = open(archive)?;
        let member = archive.by_index(*index).map_err(damaged)?;
        let size = member.size();
        if size > member.compressed_size().saturating_mul(MAX_RATIO).clamp(ANY_RATIO_BYTES, MAX_BYTES) {
            let limit = format!("the limit of {} GiB or {MAX_RATIO} times its packed size", MAX_BYTES >> 30);
            return Err(Error::new(format!("it unzips to {size} bytes, past {limit}")).mend("unzip it yourself"));
        }
        let mut bytes = Vec::new();
        member.take(size + 1).read_to_end(&mut bytes).map_err(damaged)?;
        if bytes.len() as u64 == size { Ok(bytes) } else { Err(damaged("a member is not of its stated size")) }
    }

    pub fn text(&self, encoding: Option<&str>) -> Result<String> {
        text::decode(self.bytes()?, encoding, &self.path)
    }
}

pub(super) fn is_zip(path: &Path) -> bool {
    ["zip", "kmz", "shz"].contains(&text::extension(path).as_str())
}

/// The names in a zip archive, in the order of their indices.
pub(super) fn members(archive: &Path) -> Result<Vec<String>> {
    open(archive)?.file_names().map(|name| Ok(name.map_err(damaged)?.into_owned())).collect()
}

fn open(archive: &Path) -> Result<ZipArchive<BufReader<File>>> {
    ZipArchive::new(BufReader::new(text::open(archive)?)).map_err(damaged)
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::new(format!("the zip archive cannot be read: {error}")).mend("download it again, or unzip it yourself")
}

/// The index of the layer that was `asked` for. With none asked it is the first, and a warning names the others.
pub(crate) fn choose_layer(names: &[impl AsRef<str>], asked: Option<&str>, file: &Path) -> Result<usize> {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    match (&names[..], asked) {
        ([], _) => Err(Error::new("the file holds no vector layer").mend("check that it is the right file")),
        ([_], None) => Ok(0),
        ([first, others @ ..], None) => {
            warn(format!("{}: read the layer {first}; set `layer` for one of {}", file.display(), others.join(", ")));
            Ok(0)
        }
        (_, Some(asked)) => (names.iter().position(|name| *name == asked))
            .or_else(|| names.iter().position(|name| name.to_lowercase() == asked.to_lowercase()))
            .ok_or_else(|| {
                Error::new(format!("there is no layer `{asked}`")).mend(format!("the layers are {}", names.join(", ")))
            }),
    }
}
