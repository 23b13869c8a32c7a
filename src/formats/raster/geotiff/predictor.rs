//! Undoes what TIFF does to a row of samples before compressing it: differencing, byte planes and bit packing.

use multiversion::multiversion;

/// Predictor 2: each sample, `width` bytes wide, is stored as its difference from the one `stride` samples before.
pub(super) fn sum_samples(row: &mut [u8], width: usize, stride: usize) {
    #[inline(always)]
    fn sum<const N: usize>(row: &mut [u8], stride: usize, add: impl Fn([u8; N], [u8; N]) -> [u8; N]) {
        let samples = row.as_chunks_mut::<N>().0;
        for band in 0..stride {
            let mut total = [0; N];
            for sample in samples.iter_mut().skip(band).step_by(stride) {
                total = add(total, *sample);
                *sample = total;
            }
        }
    }
    match width {
        1 => sum_bytes(row, stride),
        2 => sum(row, stride, |a, b| u16::from_ne_bytes(a).wrapping_add(u16::from_ne_bytes(b)).to_ne_bytes()),
        4 => sum(row, stride, |a, b| u32::from_ne_bytes(a).wrapping_add(u32::from_ne_bytes(b)).to_ne_bytes()),
        _ => sum(row, stride, |a, b| u64::from_ne_bytes(a).wrapping_add(u64::from_ne_bytes(b)).to_ne_bytes()),
    }
}

/// Predictor 3: the row holds all its samples' highest bytes, then their next, and so on, as differences of bytes.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn gather_floats(row: &mut [u8], width: usize, stride: usize, planes: &mut Vec<u8>) {
    sum_bytes(row, stride);
    planes.clear();
    planes.extend_from_slice(row);
    let count = row.len() / width;
    let plane = |index: usize| &planes[index * count..][..count];
    if width == 4 {
        let bytes = plane(0).iter().zip(plane(1)).zip(plane(2).iter().zip(plane(3)));
        for (sample, ((&a, &b), (&c, &d))) in row.as_chunks_mut::<4>().0.iter_mut().zip(bytes) {
            *sample = u32::from_be_bytes([a, b, c, d]).to_ne_bytes();
        }
    } else {
        for index in 0..width {
            let place = if cfg!(target_endian = "big") { index } else { width - 1 - index };
            row.chunks_exact_mut(width).zip(plane(index)).for_each(|(sample, &byte)| sample[place] = byte);
        }
    }
}

fn sum_bytes(row: &mut [u8], stride: usize) {
    #[cfg(target_arch = "x86_64")]
    let done = if stride <= 16 && std::is_x86_feature_detected!("ssse3") {
        // SAFETY: the processor has just been found to have SSSE3.
        unsafe { sum_blocks(row, stride) }
    } else {
        0
    };
    #[cfg(not(target_arch = "x86_64"))]
    let done = 0;
    for index in done.max(stride)..row.len() {
        row[index] = row[index].wrapping_add(row[index - stride]);
    }
}

/// Running sums of 16 bytes at a time, by shifts that double. Returns how many bytes that covered.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "ssse3")]
fn sum_blocks(row: &mut [u8], stride: usize) -> usize {
    use std::arch::x86_64::{__m128i, _mm_add_epi8, _mm_set1_epi8, _mm_setzero_si128, _mm_shuffle_epi8, _mm_sub_epi8};
    /// For each stride, where in the block before each byte's running sum was left.
    const CARRIES: [[u8; 16]; 17] = {
        let (mut table, mut index) = ([[0; 16]; 17], 16);
        while index < 17 * 16 {
            let (stride, lane) = (index / 16, index % 16);
            table[stride][lane] = (16 - stride + lane % stride) as u8;
            index += 1;
        }
        table
    };
    let lanes: __m128i = bytemuck::cast(CARRIES[16]);
    // A shuffle gives zero for a negative index.
    let shifts = [1, 2, 4, 8].map(|steps| _mm_sub_epi8(lanes, _mm_set1_epi8((stride * steps).min(16) as i8)));
    let (carries, mut previous) = (bytemuck::cast(CARRIES[stride]), _mm_setzero_si128());
    let blocks = row.as_chunks_mut::<16>().0;
    for block in blocks.iter_mut() {
        let mut sums: __m128i = bytemuck::cast(*block);
        for shift in shifts {
            sums = _mm_add_epi8(sums, _mm_shuffle_epi8(sums, shift));
        }
        previous = _mm_add_epi8(sums, _mm_shuffle_epi8(previous, carries));
        *block = bytemuck::cast(previous);
    }
    blocks.len() * 16
}

pub(super) fn from_half(half: u16) -> f32 {
    let magnitude = match u32::from(half & 0x7fff) {
        0x7c00.. => f32::NAN,
        // Moving the bits into place leaves the exponent 112 too low, and handles subnormal numbers too.
        bits => f32::from_bits(bits << 13) * 2f32.powi(112),
    };
    if half >> 15 == 1 { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn running_sums_undo_differences_at_every_stride_and_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for stride in 1..20 {
            for cells in [1, 5, 16, 61] {
                let row: Vec<u8> = (0..stride * cells).map(|_| random.u8(..)).collect();
                let before = |i: usize| i.checked_sub(stride).map_or(0, |i| row[i]);
                let mut differences: Vec<u8> = (0..row.len()).map(|i| row[i].wrapping_sub(before(i))).collect();
                sum_bytes(&mut differences, stride);
                assert_eq!(differences, row, "stride {stride}");
            }
        }
    }

    #[test]
    fn halves_have_their_ieee_values() {
        assert_eq!([0x3c00, 0xc000, 0x7bff, 0x0001].map(from_half), [1.0, -2.0, 65504.0, 2f32.powi(-24)]);
    }
}
