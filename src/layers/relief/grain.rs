//! Takes the grain of the elevation grid out of its slopes.
//!
//! A grid that was ever resampled by nearest neighbour has each height from up to half a cell away, and shades like
//! a waffle. That error grows with the slope. So ripples are evened only by a share of the rise across a cell: flanks
//! come out clean, while crests and valley floors, where the slope passes through zero, stay sharp.

use super::gradient::Gradients;
use super::ground::{Ground, blurred, enlarge, trimmed};
use crate::error::Result;
use crate::space::{Grid, Lattice};
use multiversion::multiversion;

/// Evens `gradients`, which lie on `texels`, moving no height by more than `share` of the rise across a cell.
pub(super) fn remove_grain(gradients: &mut Gradients, ground: &Ground, texels: &Lattice, share: f32) -> Result<()> {
    // The pyramid's averages have lost it already.
    if share == 0.0 || texels.spacing > 1.5 * ground.cell {
        return Ok(());
    }
    let wanted = texels.grown(Gradients::MARGIN);
    let lifts = if texels.spacing < 0.99 * ground.cell {
        let cells = ground.lattice_over(wanted.bounds(), ground.cell);
        enlarge(&lifts(ground, &cells, share)?, &cells, &wanted)
    } else {
        lifts(ground, &wanted, share)?
    };
    add_within_slope(gradients, &Gradients::of(&lifts, texels.spacing as f32));
    Ok(())
}

/// What to add to each height; nothing beside a hole.
fn lifts(ground: &Ground, cells: &Lattice, share: f32) -> Result<Grid<f32>> {
    let heights = (ground.heights)(&cells.grown(4))?;
    let soft = blurred(&blurred(&blurred(&heights)));
    Ok(limited_lifts(&trimmed(&heights, 4), &soft, &blurred(&soft), share))
}

#[multiversion(targets("x86_64+avx2"))]
fn limited_lifts(heights: &Grid<f32>, soft: &Grid<f32>, softer: &Grid<f32>, share: f32) -> Grid<f32> {
    let columns = heights.columns;
    let mut lifts = Grid::filled(columns, heights.rows, 0.0);
    for row in 0..heights.rows {
        let line = |east: usize, north: usize| &soft.row(row + north)[east..][..columns];
        let (west, middle, east, south, north) = (line(0, 1), line(1, 1), line(2, 1), line(1, 0), line(1, 2));
        let (heights, softer) = (&heights.row(row)[..columns], &softer.row(row)[..columns]);
        for (i, lift) in lifts.row_mut(row)[..columns].iter_mut().enumerate() {
            // Undoing part of the blur gives back the forms that are more than about five cells across.
            let even = middle[i] - heights[i] + 3.0 * (middle[i] - softer[i]);
            let most = share / 2.0 * ((east[i] - west[i]).powi(2) + (north[i] - south[i]).powi(2)).sqrt();
            *lift = if even.is_nan() { 0.0 } else { even.min(most).max(-most) };
        }
    }
    lifts
}

/// No change is greater than the slope itself, so a road or a terrace finer than the cells stays level.
#[multiversion(targets("x86_64+avx2"))]
fn add_within_slope(gradients: &mut Gradients, changes: &Gradients) {
    let changes = changes.east.cells.iter().zip(&changes.north.cells);
    for ((east, north), (more_east, more_north)) in
        gradients.east.cells.iter_mut().zip(&mut gradients.north.cells).zip(changes)
    {
        let (slope, change) = (east.powi(2) + north.powi(2), more_east.powi(2) + more_north.powi(2));
        let share = (slope / (change + 1e-12)).min(1.0).sqrt();
        (*east, *north) = (*east + share * more_east, *north + share * more_north);
    }
}
