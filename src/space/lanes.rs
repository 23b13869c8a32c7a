//! Comparing heights in ways that the compiler turns into vector instructions.

use multiversion::multiversion;

/// Unlike `max`, a single instruction. It ignores a NaN in `b`, and keeps one in `a`.
#[inline(always)]
pub(crate) fn greater(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

/// The same for `min`.
#[inline(always)]
pub(crate) fn lesser(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}

/// The greatest value, NaN aside.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn peak(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<16>();
    let mut lanes = [f32::MIN; 16];
    for chunk in chunks {
        for lane in 0..16 {
            lanes[lane] = greater(lanes[lane], chunk[lane]);
        }
    }
    lanes.iter().chain(rest).fold(f32::MIN, |peak, value| greater(peak, *value))
}
