//! Deflate for filtered rows of pixels, in strips that can be compressed apart and joined end to end.
//!
//! A filter leaves small numbers and runs of zeros. So each strip is one block with a Huffman code of its own and no
//! matches but those runs: as small as a search for matches would make a shaded map, and many times sooner.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Literals, the end of a block, and lengths.
const SYMBOLS: usize = 286;
const END_OF_BLOCK: usize = 256;
const LONGEST_RUN: usize = 258;
/// Four codes then fit one word, beside the bits left over from the last.
const LONGEST_CODE: u32 = 14;

/// Compresses `bytes`, of which there is at least one, into blocks that end on a byte and are not the last.
pub(super) fn strip(bytes: &[u8]) -> Vec<u8> {
    let stretches = stretches(bytes);
    let codes = canonical(&code_lengths(count(&stretches)));
    let mut out = Bits { bytes: vec![0; 2 * bytes.len() + SYMBOLS], ..Bits::default() };
    write_code(&mut out, &codes);
    for Stretch { literals, repeats } in stretches {
        let (fours, rest) = literals.as_chunks::<4>();
        for four in fours {
            let [a, b, c, d] = four.map(|byte| codes[usize::from(byte)]);
            out.put(a.then(b).then(c.then(d)));
        }
        rest.iter().for_each(|byte| out.put(codes[usize::from(*byte)]));
        for (symbol, extra) in runs(repeats) {
            out.put(codes[symbol].then(extra).then(Code::new(0, 1)));
        }
    }
    // An empty stored block fills up the byte.
    out.put(codes[END_OF_BLOCK].then(Code::new(0, 3)));
    out.bytes.truncate(out.position + usize::from(out.partial.length > 0));
    out.bytes.extend([0, 0, 0xff, 0xff]);
    out.bytes.shrink_to_fit();
    out.bytes
}

/// Bytes as they are, and how many more times the last of them follows.
struct Stretch<'a> {
    literals: &'a [u8],
    repeats: usize,
}

fn stretches(bytes: &[u8]) -> Vec<Stretch<'_>> {
    let (words, mut stretches) = (bytes.as_chunks::<8>().0, Vec::new());
    let mut start = 0;
    while let Some(skipped) = words[start..].iter().position(|word| *word == [0; 8]) {
        let first = start + skipped;
        let zeros = words[first..].iter().take_while(|word| **word == [0; 8]).count();
        stretches.push(Stretch { literals: &bytes[8 * start..=8 * first], repeats: 8 * zeros - 1 });
        start = first + zeros;
    }
    stretches.push(Stretch { literals: &bytes[8 * start..], repeats: 0 });
    stretches
}

/// The length symbols that add up to `repeats`, each with its extra bits. None is shorter than three.
fn runs(mut repeats: usize) -> impl Iterator<Item = (usize, Code)> {
    std::iter::from_fn(move || {
        let length = if repeats > LONGEST_RUN { LONGEST_RUN.min(repeats - 3) } else { repeats };
        repeats -= length;
        let beyond = length.checked_sub(3)?;
        let extra = if length == LONGEST_RUN { 0 } else { beyond.max(4).ilog2() - 2 };
        let symbol = if length == LONGEST_RUN { SYMBOLS - 1 } else { 257 + 4 * extra as usize + (beyond >> extra) };
        Some((symbol, Code::new(beyond as u64 & ((1 << extra) - 1), extra)))
    })
}

fn count(stretches: &[Stretch]) -> [u32; SYMBOLS] {
    // Four tallies, so that equal bytes in a row do not wait for each other.
    let mut tallies = [[0; SYMBOLS]; 4];
    for Stretch { literals, repeats } in stretches {
        let (fours, rest) = literals.as_chunks::<4>();
        for four in fours {
            (0..4).for_each(|at| tallies[at][usize::from(four[at])] += 1);
        }
        rest.iter().for_each(|byte| tallies[0][usize::from(*byte)] += 1);
        runs(*repeats).for_each(|(symbol, _)| tallies[0][symbol] += 1);
    }
    tallies[0][END_OF_BLOCK] = 1;
    std::array::from_fn(|symbol| tallies.iter().map(|tally| tally[symbol]).sum())
}

/// Huffman's lengths. Rare symbols are counted as commoner until no code is too long.
fn code_lengths(counts: [u32; SYMBOLS]) -> [u32; SYMBOLS] {
    let mut least = (counts.iter().sum::<u32>() >> LONGEST_CODE).max(1);
    loop {
        let used = counts.iter().zip(0..).filter(|(count, _)| **count > 0);
        let mut heap: BinaryHeap<_> = used.map(|(count, node)| Reverse((least.max(*count), node))).collect();
        let mut parents = vec![None; SYMBOLS];
        while let (Some(Reverse(first)), Some(Reverse(second))) = (heap.pop(), heap.pop()) {
            let joined = parents.len();
            (parents[first.1], parents[second.1]) = (Some(joined), Some(joined));
            parents.push(None);
            heap.push(Reverse((first.0 + second.0, joined)));
        }
        let depth = |symbol: usize| std::iter::successors(parents[symbol], |node| parents[*node]).count() as u32;
        let lengths = std::array::from_fn(depth);
        if lengths.iter().all(|length| *length <= LONGEST_CODE) {
            return lengths;
        }
        least *= 2;
    }
}

fn canonical(lengths: &[u32; SYMBOLS]) -> [Code; SYMBOLS] {
    let (mut codes, mut next) = ([Code::default(); SYMBOLS], 0);
    for length in 1..=LONGEST_CODE {
        for symbol in (0..SYMBOLS).filter(|symbol| lengths[*symbol] == length) {
            codes[symbol] = Code::reversed(next, length);
            next += 1;
        }
        next *= 2;
    }
    codes
}

/// The header of a dynamic block. Every code length is spelt in four bits, and there are two distances of one bit.
fn write_code(out: &mut Bits, codes: &[Code; SYMBOLS]) {
    for (field, length) in [(0b100, 3), (SYMBOLS as u64 - 257, 5), (1, 5), (15, 4), (0, 9)] {
        out.put(Code::new(field, length));
    }
    (0..16).for_each(|_| out.put(Code::new(4, 3)));
    codes.iter().map(|code| code.length).chain([1, 1]).for_each(|length| out.put(Code::reversed(length.into(), 4)));
}

/// Bits in the order in which they are written: the lowest first.
#[derive(Clone, Copy, Default)]
struct Code {
    bits: u64,
    length: u32,
}

impl Code {
    fn new(bits: u64, length: u32) -> Self {
        Self { bits, length }
    }

    fn reversed(bits: u64, length: u32) -> Self {
        Self::new(bits.reverse_bits() >> (64 - length), length)
    }

    #[inline]
    fn then(self, next: Self) -> Self {
        Self::new(self.bits | next.bits << self.length, self.length + next.length)
    }
}

#[derive(Default)]
struct Bits {
    bytes: Vec<u8>,
    position: usize,
    /// What the byte at `position` holds so far.
    partial: Code,
}

impl Bits {
    #[inline]
    fn put(&mut self, code: Code) {
        let Code { bits, length } = self.partial.then(code);
        self.bytes[self.position..][..8].copy_from_slice(&bits.to_le_bytes());
        self.position += length as usize / 8;
        self.partial = Code::new(bits >> (length & !7), length & 7);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;

    #[test]
    fn another_decoder_reads_any_strips_back() {
        let mut random = fastrand::Rng::with_seed(10);
        for _ in 0..200 {
            let mut pieces = Vec::new();
            for _ in 0..random.usize(1..6) {
                let (kind, length) = (random.u8(..3), 1 << random.u32(..16));
                let length = random.usize(1..=length);
                // Counts that halve from one byte to the next make the longest codes.
                let byte = |_| [0, random.u8(..), random.u32(..).trailing_zeros() as u8][usize::from(kind)];
                pieces.push((0..length).map(byte).collect::<Vec<u8>>());
            }
            let bytes = pieces.concat();
            let stream = [strip(&bytes), strip(&pieces[0]), vec![3, 0]].concat();
            let mut decoded = Vec::new();
            flate2::read::DeflateDecoder::new(&stream[..]).read_to_end(&mut decoded).unwrap();
            assert!(decoded == [bytes, pieces.remove(0)].concat());
        }
    }
}
