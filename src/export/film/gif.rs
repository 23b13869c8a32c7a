//! GIF. One palette serves the whole film and the dither is fixed to the picture, so that still ground neither
//! flickers nor costs anything: a frame holds only the pixels that change.

use super::encoder::{Encoder, Frame, Reel, over_white};
use crate::error::{AtPath, Error, Result};
use crate::space::Grid;
use color_quant::NeuQuant;
use glam::{UVec2, uvec2};
use std::fs::File;
use std::io::{BufWriter, Write};

/// The index after the palette's colours.
const UNCHANGED: u8 = 255;
/// The palette learns from so many frames, and about so many pixels of them in all.
const TRAINING: (usize, usize) = (12, 300_000);
/// Browsers slow down any film whose frames are shorter than two hundredths of a second.
const MOST_FPS: f64 = 50.0;
/// In levels of 255. It is just enough to break up the bands of a sky. Each row and column sums to 0, or it
/// would show as stripes.
const DITHER: [[i16; 4]; 4] = [[-4, 3, -2, 3], [2, -1, 0, -1], [2, -3, 4, -3], [0, 1, -2, 1]];

pub(super) struct Gif {
    encoder: gif::Encoder<BufWriter<File>>,
    palette: NeuQuant,
    /// The index of each colour of six bits a channel that has been met, or `UNCHANGED`.
    nearest: Vec<u8>,
    /// What shows so far.
    shown: Grid<u8>,
    added: u32,
    reel: Reel,
}

pub(super) fn check(size: UVec2, fps: f64) -> Result<()> {
    if size.max_element() > u16::MAX.into() {
        return Err(Error::new("a GIF is at most 65535 pixels wide and tall").mend("choose a smaller size"));
    }
    match fps <= MOST_FPS {
        true => Ok(()),
        false => Err(Error::new(format!("a GIF plays at most {MOST_FPS} frames a second")).mend("lower the rate")),
    }
}

impl Gif {
    /// `read` gives any frame of the film.
    pub fn start(reel: Reel, read: impl Fn(usize) -> Result<Frame>) -> Result<Self> {
        let (size, frames) = (reel.size.as_usizevec2(), TRAINING.0.min(reel.frames));
        let (mut random, mut pixels) = (fastrand::Rng::with_seed(0), Vec::new());
        for index in 0..frames {
            let cells = read(index * (reel.frames - 1) / (frames - 1).max(1))?.cells;
            let chosen = (0..TRAINING.1 / frames).map(|_| over_white(cells[random.usize(..cells.len())]));
            pixels.extend(chosen.map(|[red, green, blue]| [red, green, blue, 255]));
        }
        random.shuffle(&mut pixels);
        let palette = NeuQuant::new(1, UNCHANGED.into(), pixels.as_flattened());
        let file = BufWriter::new(reel.file.file().try_clone().at_path(reel.file.destination())?);
        let colors = [palette.color_map_rgb(), vec![0; 3]].concat();
        let mut encoder =
            gif::Encoder::new(file, size.x as u16, size.y as u16, &colors).map_err(|error| reel.fault(error))?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(|error| reel.fault(error))?;
        let (nearest, shown) = (vec![UNCHANGED; 1 << 18], Grid::filled(size.x, size.y, UNCHANGED));
        Ok(Self { encoder, palette, nearest, shown, added: 0, reel })
    }

    fn index_of(&mut self, color: [u8; 4], dither: i16) -> u8 {
        // Paper stays white, and ink black.
        let color = over_white(color);
        let dither = if color == [255; 3] || color == [0; 3] { 0 } else { dither };
        let [red, green, blue] = color.map(|channel| (i16::from(channel) + dither).clamp(0, 255) as usize >> 2);
        let index = &mut self.nearest[red << 12 | green << 6 | blue];
        if *index == UNCHANGED {
            let [red, green, blue] = [red, green, blue].map(|bits| (bits << 2 | bits >> 4) as u8);
            *index = self.palette.index_of(&[red, green, blue, 255]) as u8;
        }
        *index
    }
}

impl Encoder for Gif {
    fn add(&mut self, frame: Frame) -> Result<()> {
        let (mut first, mut last) = (UVec2::MAX, UVec2::ZERO);
        let changes = Grid::from_fn(frame.columns, frame.rows, |x, y| {
            let index = self.index_of(frame[(x, y)], DITHER[y % 4][x % 4]);
            if std::mem::replace(&mut self.shown[(x, y)], index) == index {
                return UNCHANGED;
            }
            (first, last) = (first.min(uvec2(x as u32, y as u32)), last.max(uvec2(x as u32, y as u32)));
            index
        });
        let (first, last) = (first.min(last).as_usizevec2(), last.as_usizevec2());
        // Delays are whole hundredths of a second, so each makes up for the rounding of those before.
        let [start, end] =
            [self.added, self.added + 1].map(|frames| (f64::from(frames) * 100.0 / self.reel.fps).round());
        self.added += 1;
        let frame = gif::Frame {
            delay: (end - start) as u16,
            dispose: gif::DisposalMethod::Keep,
            transparent: Some(UNCHANGED),
            left: first.x as u16,
            top: first.y as u16,
            width: (last.x - first.x + 1) as u16,
            height: (last.y - first.y + 1) as u16,
            buffer: (first.y..=last.y).flat_map(|y| &changes.row(y)[first.x..=last.x]).copied().collect(),
            ..gif::Frame::default()
        };
        self.encoder.write_frame(&frame).map_err(|error| self.reel.fault(error))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let mut file = self.encoder.into_inner().map_err(|error| self.reel.fault(error))?;
        file.flush().at_path(self.reel.file.destination())?;
        self.reel.file.commit()
    }
}
