//! The directories of a TIFF file, and their tags.

use crate::error::{Error, Result};
use crate::formats::blob::{Blob, BlobReader, damaged, from_io, zeroed};
use std::io::{BufReader, Seek};
use std::ops::Range;
use std::sync::Arc;
use tiff::decoder::Decoder;
use tiff::tags::{IfdPointer, Tag, Type, ValueBuffer};
use tiff::{Directory, TiffError};

/// Later directories are ignored. An image with all its overviews and masks has at most 62.
const MAX_DIRECTORIES: usize = 128;
/// Of a tag that is read whole.
const MAX_VALUES: u64 = 16 << 20;
/// Longer tables of chunks stay in the file, so that opening costs the same at any size.
const MAX_LOADED_TABLE: u64 = 256;

pub(super) struct TiffFile {
    pub blob: Arc<dyn Blob>,
    pub big_endian: bool,
    first: IfdPointer,
    decoder: Decoder<BufReader<BlobReader>>,
}

impl TiffFile {
    pub fn open(blob: Arc<dyn Blob>) -> Result<Self> {
        let mut start = [0; 16];
        blob.read_at(0, &mut start)?;
        let (big_endian, offset_bytes) = match &start[..4] {
            b"II*\0" => (false, 4),
            b"MM\0*" => (true, 4),
            b"II+\0" => (false, 8),
            b"MM\0+" => (true, 8),
            _ => return Err(Error::new("this is not a TIFF file").mend("check that it is the file you meant")),
        };
        let first = IfdPointer(unsigned(&start[offset_bytes..][..offset_bytes], big_endian));
        // A new decoder loads the whole chunk table of its first image, and refuses some images that we read. So it
        // starts on a one-cell file of the same dialect, and is then handed the real one.
        let stream = |blob| BufReader::with_capacity(512, BlobReader::new(blob));
        let mut decoder = Decoder::new(stream(Arc::new(one_cell_file(big_endian, offset_bytes)))).map_err(from_tiff)?;
        *decoder.inner() = stream(blob.clone());
        Ok(Self { blob, big_endian, first, decoder })
    }

    pub fn directories(&mut self) -> Result<Vec<Directory>> {
        let (mut directories, mut seen) = (Vec::new(), Vec::new());
        let mut next = Some(self.first);
        while let Some(pointer) = next.filter(|pointer| !seen.contains(pointer) && seen.len() < MAX_DIRECTORIES) {
            let directory = self.decoder.read_directory(pointer).map_err(from_tiff)?;
            next = directory.next();
            seen.push(pointer);
            directories.push(directory);
        }
        Ok(directories)
    }

    fn buffer(&mut self, directory: &Directory, tag: Tag) -> Result<ValueBuffer> {
        let mut buffer = ValueBuffer::empty(Type::BYTE);
        if directory.get(tag).is_some_and(|entry| entry.count() > MAX_VALUES.min(self.blob.length())) {
            return Err(damaged(format!("the tag {tag:?} is impossibly long")));
        }
        self.decoder.read_directory_tags(directory).find_tag_buf(tag, &mut buffer).map_err(from_tiff)?;
        Ok(buffer)
    }

    /// Empty if the tag is absent, as are the following.
    pub fn bytes(&mut self, directory: &Directory, tag: Tag) -> Result<Vec<u8>> {
        Ok(self.buffer(directory, tag)?.as_bytes().to_vec())
    }

    pub fn text(&mut self, directory: &Directory, tag: Tag) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.bytes(directory, tag)?).trim_end_matches('\0').to_owned())
    }

    pub fn integers(&mut self, directory: &Directory, tag: Tag) -> Result<Vec<u64>> {
        let buffer = self.buffer(directory, tag)?;
        let values = buffer.as_bytes().chunks_exact(integer_bytes(buffer.data_type(), tag)?);
        Ok(values.map(|bytes| unsigned(bytes, self.big_endian)).collect())
    }

    pub fn integer(&mut self, directory: &Directory, tag: Tag) -> Result<Option<u32>> {
        Ok(self.integers(directory, tag)?.first().map(|&value| u32::try_from(value).unwrap_or(u32::MAX)))
    }

    pub fn reals(&mut self, directory: &Directory, tag: Tag) -> Result<Vec<f64>> {
        let buffer = self.buffer(directory, tag)?;
        let words = |width| buffer.as_bytes().chunks_exact(width).map(|bytes| unsigned(bytes, self.big_endian));
        Ok(match buffer.data_type() {
            Type::DOUBLE => words(8).map(f64::from_bits).collect(),
            Type::FLOAT => words(4).map(|bits| f32::from_bits(bits as u32).into()).collect(),
            other => words(integer_bytes(other, tag)?).map(|value| value as f64).collect(),
        })
    }

    /// A list of at least `length` integers.
    pub fn table(&mut self, directory: &Directory, tag: Tag, length: u64) -> Result<Table> {
        let entry = directory.get(tag).filter(|entry| entry.count() >= length);
        let entry = entry.ok_or_else(|| damaged(format!("the tag {tag:?} does not list every chunk")))?;
        if entry.count() <= MAX_LOADED_TABLE {
            return Ok(Table::Loaded(self.integers(directory, tag)?));
        }
        let width = integer_bytes(entry.field_type(), tag)?;
        // Reading none of the tag's bytes leaves the stream at the first.
        self.decoder.read_directory_tags(directory).find_tag_bytes(tag, &mut [], 0).map_err(from_tiff)?;
        let position = self.decoder.inner().stream_position().map_err(|error| from_io(&error))?;
        self.blob.must_hold(position, length.saturating_mul(width as u64))?;
        Ok(Table::InFile { position, width, big_endian: self.big_endian })
    }
}

pub(super) enum Table {
    Loaded(Vec<u64>),
    InFile { position: u64, width: usize, big_endian: bool },
}

impl Table {
    pub fn get(&self, blob: &dyn Blob, index: u64) -> Result<u64> {
        match *self {
            Self::Loaded(ref values) => Ok(values[index as usize]),
            Self::InFile { position, width, big_endian } => {
                let bytes = &mut [0; 8][..width];
                blob.read_at(position + index * width as u64, bytes)?;
                Ok(unsigned(bytes, big_endian))
            }
        }
    }

    pub fn is_zero(&self, blob: &dyn Blob, indices: Range<u64>) -> Result<bool> {
        match *self {
            Self::Loaded(ref values) => Ok(indices.into_iter().all(|index| values[index as usize] == 0)),
            Self::InFile { position, width, .. } => {
                let mut bytes = zeroed((indices.end - indices.start) * width as u64)?;
                blob.read_at(position + indices.start * width as u64, &mut bytes)?;
                Ok(bytes.iter().all(|&byte| byte == 0))
            }
        }
    }
}

fn integer_bytes(field: Type, tag: Tag) -> Result<usize> {
    match field {
        Type::BYTE | Type::SBYTE => Ok(1),
        Type::SHORT | Type::SSHORT => Ok(2),
        Type::LONG | Type::SLONG => Ok(4),
        Type::LONG8 | Type::SLONG8 => Ok(8),
        _ => Err(damaged(format!("the tag {tag:?} has the wrong type"))),
    }
}

fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

fn one_cell_file(big_endian: bool, offset_bytes: usize) -> Vec<u8> {
    const TAGS: [Tag; 5] =
        [Tag::ImageWidth, Tag::ImageLength, Tag::PhotometricInterpretation, Tag::StripOffsets, Tag::StripByteCounts];
    let mut fields = match offset_bytes {
        4 => vec![(42, 2), (8, 4), (TAGS.len() as u64, 2)],
        _ => vec![(43, 2), (8, 2), (0, 2), (16, 8), (TAGS.len() as u64, 8)],
    };
    for tag in TAGS {
        let kind = Type::SHORT.to_u16();
        fields.extend([(tag.to_u16().into(), 2), (kind.into(), 2), (1, offset_bytes), (1, 2), (0, offset_bytes - 2)]);
    }
    fields.push((0, offset_bytes));
    let mut file = if big_endian { b"MM" } else { b"II" }.to_vec();
    for (value, width) in fields {
        let (big, little) = (value.to_be_bytes(), value.to_le_bytes());
        file.extend(if big_endian { &big[8 - width..] } else { &little[..width] });
    }
    file
}

fn from_tiff(error: TiffError) -> Error {
    match error {
        TiffError::IoError(error) => from_io(&error),
        other => damaged(other),
    }
}
