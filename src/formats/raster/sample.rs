//! The types of number that rasters store, and their conversion.

use multiversion::multiversion;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SampleType {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl SampleType {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    pub fn is_integer(self) -> bool {
        !matches!(self, Self::F32 | Self::F64)
    }

    /// The smallest integer type that holds `bits`.
    pub fn integer(bits: u32, signed: bool) -> Option<Self> {
        let (unsigned_type, signed_type) = match bits {
            1..=8 => (Self::U8, Self::I8),
            9..=16 => (Self::U16, Self::I16),
            17..=32 => (Self::U32, Self::I32),
            33..=64 => (Self::U64, Self::I64),
            _ => return None,
        };
        Some(if signed { signed_type } else { unsigned_type })
    }
}

/// Converts every `stride`th sample.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn to_floats(sample: SampleType, bytes: &[u8], stride: usize, cells: &mut [f32]) {
    #[inline(always)]
    fn each<const N: usize>(bytes: &[u8], stride: usize, cells: &mut [f32], convert: impl Fn([u8; N]) -> f32) {
        let samples = bytes.as_chunks::<N>().0.iter();
        if stride == 1 {
            cells.iter_mut().zip(samples).for_each(|(cell, sample)| *cell = convert(*sample));
        } else {
            cells.iter_mut().zip(samples.step_by(stride)).for_each(|(cell, sample)| *cell = convert(*sample));
        }
    }
    match sample {
        SampleType::U8 => each(bytes, stride, cells, |b| u8::from_ne_bytes(b).into()),
        SampleType::I8 => each(bytes, stride, cells, |b| i8::from_ne_bytes(b).into()),
        SampleType::U16 => each(bytes, stride, cells, |b| u16::from_ne_bytes(b).into()),
        SampleType::I16 => each(bytes, stride, cells, |b| i16::from_ne_bytes(b).into()),
        SampleType::U32 => each(bytes, stride, cells, |b| u32::from_ne_bytes(b) as f32),
        SampleType::I32 => each(bytes, stride, cells, |b| i32::from_ne_bytes(b) as f32),
        SampleType::U64 => each(bytes, stride, cells, |b| u64::from_ne_bytes(b) as f32),
        SampleType::I64 => each(bytes, stride, cells, |b| i64::from_ne_bytes(b) as f32),
        SampleType::F32 => each(bytes, stride, cells, f32::from_ne_bytes),
        SampleType::F64 => each(bytes, stride, cells, |b| f64::from_ne_bytes(b) as f32),
    }
}

/// Brings samples that are `width` bytes wide into the machine's byte order.
pub(super) fn to_native(bytes: &mut [u8], width: usize, big_endian: bool) {
    fn reverse<const N: usize>(bytes: &mut [u8]) {
        bytes.as_chunks_mut::<N>().0.iter_mut().for_each(|sample| sample.reverse());
    }
    match width {
        _ if big_endian == cfg!(target_endian = "big") => {}
        2 => reverse::<2>(bytes),
        3 => reverse::<3>(bytes),
        4 => reverse::<4>(bytes),
        8 => reverse::<8>(bytes),
        _ => {}
    }
}

/// Spreads samples of `bits` each, packed highest bit first, over samples that are `width` bytes wide.
pub(super) fn unpack(packed: &[u8], bits: u32, signed: bool, width: usize, row: &mut [u8]) {
    let (mut bytes, mut pending, mut pending_bits) = (packed.iter(), 0u128, 0);
    for sample in row.chunks_exact_mut(width) {
        while pending_bits < bits {
            pending = pending << 8 | u128::from(bytes.next().copied().unwrap_or(0));
            pending_bits += 8;
        }
        pending_bits -= bits;
        let top = ((pending >> pending_bits) as u64) << (64 - bits);
        let value = if signed { (top as i64 >> (64 - bits)) as u64 } else { top >> (64 - bits) };
        sample.copy_from_slice(&value.to_le_bytes()[..width]);
        if cfg!(target_endian = "big") {
            sample.reverse();
        }
    }
}
