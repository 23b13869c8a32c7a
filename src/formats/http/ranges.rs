//! A file on a server, read in blocks by range requests.

use super::client::{Client, Failure, refusal};
use crate::error::{Error, Result};
use crate::formats::blob::{Blob, changed, hash};
use crate::formats::recent::Recent;
use crate::warnings::warn;
use std::ops::Range;
use std::sync::Arc;
use ureq::Body;
use ureq::http::Response;

/// Larger blocks take fewer requests, and fetch more that is never looked at.
const BLOCK_BYTES: u64 = 16 << 10;
const BLOCKS_IN_MEMORY: usize = 256;
const MAX_BLOCKS_PER_REQUEST: usize = 512;
/// Of a file whose server cannot send parts of it.
const MAX_WHOLE_BYTES: u64 = 1 << 30;

pub(in crate::formats) struct RemoteFile {
    client: Client,
    url: String,
    edition: Edition,
    version: u64,
    blocks: Recent<u64, Arc<Vec<u8>>>,
    /// All of it, if that is what the server sent.
    whole: Option<Vec<u8>>,
}

/// Tells apart the files that a URL has led to over time.
#[derive(Clone, Debug, PartialEq)]
struct Edition {
    length: u64,
    /// The ETag or else the date, if the server gives either.
    validator: String,
}

impl Edition {
    fn of(response: &Response<Body>) -> Option<Self> {
        let length = match response.status().as_u16() {
            206 => header(response, "content-range")?.rsplit('/').next()?.trim().parse().ok()?,
            _ => response.body().content_length().unwrap_or(0),
        };
        let validator = header(response, "etag").or(header(response, "last-modified")).unwrap_or_default();
        Some(Self { length, validator: validator.to_owned() })
    }
}

/// What the first request brings: the file's first block, or all of it.
struct Start {
    edition: Edition,
    bytes: Vec<u8>,
}

impl Start {
    fn load(client: &Client, url: &str) -> Option<Self> {
        let kept = client.cache.load(&format!("start {url}"))?.bytes;
        let mut parts = kept.splitn(3, |&byte| byte == b'\n');
        let mut line = || std::str::from_utf8(parts.next()?).ok();
        let edition = Edition { length: line()?.parse().ok()?, validator: line()?.to_owned() };
        Some(Self { edition, bytes: parts.next()?.to_vec() })
    }

    fn save(&self, client: &Client, url: &str) {
        let lines = format!("{}\n{}\n", self.edition.length, self.edition.validator);
        client.cache.save(&format!("start {url}"), &[lines.as_bytes(), &self.bytes].concat());
    }

    /// `None` if the server vouches that `kept` is still right.
    fn download(client: &Client, url: &str, kept: Option<&Self>) -> Result<Option<Self>> {
        client.get(url, Some(0..BLOCK_BYTES), |response| {
            let is_part = match response.status().as_u16() {
                200 => false,
                206 => true,
                _ => return Err(refusal(&response)),
            };
            let mut edition = Edition::of(&response).ok_or_else(wrong_range)?;
            let is_enough = |kept: &Self| is_part || kept.bytes.len() as u64 == edition.length;
            if !edition.validator.is_empty() && kept.is_some_and(|kept| kept.edition == edition && is_enough(kept)) {
                return Ok(None);
            }
            if is_part {
                let bytes = part(client, response, 0..edition.length.min(BLOCK_BYTES))?;
                return Ok(Some(Self { edition, bytes }));
            }
            warn(format!("{url}: the server does not support range requests, so the whole file is downloaded"));
            let bytes = client.body(response, MAX_WHOLE_BYTES)?;
            edition.length = bytes.len() as u64;
            Ok(Some(Self { edition, bytes }))
        })
    }
}

impl RemoteFile {
    pub fn open(client: Client, url: &str) -> Result<Self> {
        let kept = Start::load(&client, url);
        let Start { edition, bytes } = match (Start::download(&client, url, kept.as_ref()), kept) {
            (Ok(Some(start)), _) => {
                start.save(&client, url);
                start
            }
            (Ok(None), Some(kept)) => kept,
            (Err(error), Some(kept)) => {
                warn(format!("using what the cache holds of {}", error.in_file(url)));
                kept
            }
            (outcome, None) => return Err(outcome.err().unwrap_or_else(changed)),
        };
        let version = hash(&(url, &edition, bytes.version()));
        let blocks = Recent::new(BLOCKS_IN_MEMORY);
        let whole = if bytes.len() as u64 == edition.length {
            Some(bytes)
        } else {
            blocks.insert(0, Arc::new(bytes));
            None
        };
        Ok(Self { client, url: url.to_owned(), edition, version, blocks, whole })
    }

    fn key(&self, block: u64) -> String {
        format!("block {block} of {BLOCK_BYTES} in {}", self.version)
    }

    fn kept(&self, block: u64) -> Option<Arc<Vec<u8>>> {
        self.blocks
            .get_or_make(block, || self.client.cache.load(&self.key(block)).map(|kept| Arc::new(kept.bytes)).ok_or(()))
            .ok()
    }

    /// Fills `slots` with the blocks from `first` on, in one request.
    fn download(&self, first: u64, slots: &mut [Option<Arc<Vec<u8>>>]) -> Result<()> {
        let range =
            first * BLOCK_BYTES..((first + slots.len() as u64).saturating_mul(BLOCK_BYTES)).min(self.edition.length);
        let bytes = self.client.get(&self.url, Some(range.clone()), |response| match response.status().as_u16() {
            206 if Edition::of(&response).as_ref() == Some(&self.edition) => {
                part(&self.client, response, range.clone())
            }
            206 | 416 => Err(Failure::Lasting(changed())),
            200 => Err(wrong_range()),
            _ => Err(refusal(&response)),
        })?;
        for ((block, slot), bytes) in (first..).zip(slots).zip(bytes.chunks(BLOCK_BYTES as usize)) {
            self.client.cache.save(&self.key(block), bytes);
            self.blocks.insert(block, slot.insert(Arc::new(bytes.to_vec())).clone());
        }
        Ok(())
    }
}

impl Blob for RemoteFile {
    fn length(&self) -> u64 {
        self.edition.length
    }

    fn version(&self) -> u64 {
        self.version
    }

    fn fill(&self, offset: u64, mut buffer: &mut [u8]) -> Result<()> {
        if let Some(whole) = &self.whole {
            return whole.fill(offset, buffer);
        }
        let first = offset / BLOCK_BYTES;
        let end = (offset + buffer.len() as u64).div_ceil(BLOCK_BYTES);
        let (mut blocks, mut next): (Vec<_>, _) = ((first..end).map(|block| self.kept(block)).collect(), first);
        for run in blocks
            .chunk_by_mut(|a, b| a.is_some() == b.is_some())
            .flat_map(|run| run.chunks_mut(MAX_BLOCKS_PER_REQUEST))
        {
            if run[0].is_none() {
                self.download(next, run)?;
            }
            next += run.len() as u64;
        }
        let mut skipped = (offset % BLOCK_BYTES) as usize;
        for block in blocks.iter().flatten() {
            let bytes = block.get(std::mem::take(&mut skipped)..).unwrap_or_default();
            let (filled, rest) = buffer.split_at_mut(bytes.len().min(buffer.len()));
            filled.copy_from_slice(&bytes[..filled.len()]);
            buffer = rest;
        }
        if buffer.is_empty() {
            Ok(())
        } else {
            Err(Error::new("the cache does not match the file").mend("clear the cache"))
        }
    }
}

fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

/// The body of an answer that must hold exactly `range`.
fn part(client: &Client, response: Response<Body>, range: Range<u64>) -> Result<Vec<u8>, Failure> {
    if !header(&response, "content-range").is_some_and(|text| text.starts_with(&format!("bytes {}-", range.start))) {
        return Err(wrong_range());
    }
    let length = range.end - range.start;
    Some(client.body(response, length)?).filter(|bytes| bytes.len() as u64 == length).ok_or_else(wrong_range)
}

fn wrong_range() -> Failure {
    Failure::Passing("it sends other bytes than those asked for".into())
}
