//! A folder of frames: `00000.png` and so on.

use super::encoder::{Frame, png_bytes, png_encoder};
use crate::error::{AtPath, Error, Result};
use crate::output::PendingFile;
use crate::tiles::Stamp;
use std::fs::{self, File};
use std::io::{BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

/// The keyword of the text chunk that holds a frame's mark, with the version of that scheme.
const MARK: &str = "Orolens frame 1";

pub(super) struct Folder {
    path: PathBuf,
    is_opaque: bool,
    /// A frame is saved while the next is drawn.
    saving: Option<JoinHandle<Result<()>>>,
}

impl Folder {
    pub fn create(path: PathBuf, is_opaque: bool) -> Result<Self> {
        if path.is_file() {
            return Err(Error::new("this is a file, and the frames need a folder")
                .in_file(path)
                .mend("choose another name"));
        }
        fs::create_dir_all(&path).at_path(&path)?;
        let folder = Self { path, is_opaque, saving: None };
        PendingFile::create(&folder.path_of(0))?;
        Ok(folder)
    }

    pub fn path_of(&self, frame: usize) -> PathBuf {
        self.path.join(format!("{frame:05}.png"))
    }

    /// Whether the frame is there, whole, and with this mark.
    pub fn has(&self, frame: usize, mark: Stamp) -> bool {
        let path = self.path_of(frame);
        mark_of(&path) == Some(mark.to_string()) && is_whole(&path).unwrap_or(false)
    }

    pub fn save(&mut self, frame: usize, mark: Stamp, pixels: Frame) -> Result<()> {
        self.flush()?;
        let (path, is_opaque) = (self.path_of(frame), self.is_opaque);
        self.saving = Some(std::thread::spawn(move || {
            let bytes = encode(pixels, mark, is_opaque).map_err(|error| Error::new(error).in_file(&path))?;
            let pending = PendingFile::create(&path)?;
            pending.file().write_all(&bytes).at_path(&path)?;
            pending.commit()
        }));
        Ok(())
    }

    /// Waits for the last frame to be saved.
    pub fn flush(&mut self) -> Result<()> {
        self.saving
            .take()
            .map_or(Ok(()), |saving| saving.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }

    pub fn read(&self, frame: usize) -> Result<Frame> {
        let path = self.path_of(frame);
        decode(File::open(&path).at_path(&path)?)
            .map_err(|error| Error::new(error).in_file(&path).mend("delete this frame, and run the command again"))
    }

    /// Takes away the frames and, if that leaves it empty, the folder. What cannot go does no harm.
    pub fn remove(&self) {
        for path in fs::read_dir(&self.path).into_iter().flatten().flatten().map(|entry| entry.path()) {
            let is_draft = path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(".orolens-"));
            if is_draft || mark_of(&path).is_some() {
                let _ = fs::remove_file(path);
            }
        }
        let _ = fs::remove_dir(&self.path);
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // A frame that fails here is simply missing, and the next run draws it.
        self.saving.take().map(JoinHandle::join);
    }
}

fn encode(pixels: Frame, mark: Stamp, is_opaque: bool) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png_encoder(&mut bytes, glam::uvec2(pixels.columns as u32, pixels.rows as u32), is_opaque);
    encoder.set_compression(png::Compression::Fast);
    encoder.add_text_chunk(MARK.into(), mark.to_string())?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&png_bytes(pixels, is_opaque))?;
    writer.finish()?;
    Ok(bytes)
}

fn decode(file: File) -> Result<Frame, png::DecodingError> {
    let mut decoder = png::Decoder::new_with_limits(BufReader::new(file), png::Limits { bytes: usize::MAX });
    decoder.set_transformations(png::Transformations::ALPHA);
    let mut reader = decoder.read_info()?;
    let mut frame = Frame::filled(reader.info().width as usize, reader.info().height as usize, [0; 4]);
    reader.next_frame(frame.cells.as_flattened_mut())?;
    Ok(frame)
}

fn mark_of(path: &Path) -> Option<String> {
    let reader = png::Decoder::new(BufReader::new(File::open(path).ok()?)).read_info().ok()?;
    reader.info().uncompressed_latin1_text.iter().find(|text| text.keyword == MARK).map(|text| text.text.clone())
}

/// A frame takes its name only once it is written, but a copy or a power cut may still leave it short.
fn is_whole(path: &Path) -> std::io::Result<bool> {
    let (mut file, mut end) = (File::open(path)?, [0; 4]);
    file.seek(SeekFrom::End(-8))?;
    file.read_exact(&mut end)?;
    Ok(end == *b"IEND")
}
