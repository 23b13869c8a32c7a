//! Numbers from binary files, with every read checked against what is left.

use crate::error::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) struct Bytes<'a> {
    pub rest: &'a [u8],
    pub big_endian: bool,
}

macro_rules! numbers {
    ($($type:ident)*) => { $(
        pub fn $type(&mut self) -> Result<$type> {
            let (&bytes, rest) = self.rest.split_first_chunk().ok_or_else(cut_short)?;
            self.rest = rest;
            Ok(if self.big_endian { $type::from_be_bytes(bytes) } else { $type::from_le_bytes(bytes) })
        }
    )* };
}

impl<'a> Bytes<'a> {
    pub fn little_endian(rest: &'a [u8]) -> Self {
        Self { rest, big_endian: false }
    }

    pub fn big_endian(rest: &'a [u8]) -> Self {
        Self { rest, big_endian: true }
    }

    numbers!(u8 i8 u16 i16 u32 i32 u64 i64 f32 f64);

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..length).ok_or_else(cut_short)
    }

    /// A 32-bit count of things of at least `size` bytes each. As they must fit, it is safe to allocate for them.
    pub fn count(&mut self, size: usize) -> Result<usize> {
        let count = self.u32()? as usize;
        if count <= self.rest.len() / size { Ok(count) } else { Err(cut_short()) }
    }

    /// `count` things, as `read` reads one, in a list of just that size.
    pub fn list<T>(&mut self, count: usize, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut list = Vec::with_capacity(count.min(self.rest.len()));
        for _ in 0..count {
            list.push(read(self)?);
        }
        Ok(list)
    }
}

fn cut_short() -> Error {
    Error::new("the file is cut short or damaged").mend("copy or export it again")
}
