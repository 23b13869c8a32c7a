//! A first look at a flood's rasters: how deep the water gets, and whether they hold what the scene says.

use super::field::{Field, Values};
use crate::error::{Error, Result};
use crate::space::Metres;
use crate::warnings::warn;
use rayon::prelude::*;
use std::sync::Arc;

/// A flood with more cells than this is judged by evenly spaced keyframes, so that it opens promptly.
const MOST_CELLS: u64 = 64 << 20;
const FEWEST_KEYFRAMES: usize = 5;

/// The greatest depth that was seen.
pub(super) fn survey(fields: &[Arc<Field>], is_checked: bool) -> Result<Metres> {
    let cells = fields.iter().map(|field| field.sampler.info().sizes[0].as_u64vec2().element_product()).max();
    let count = ((MOST_CELLS / cells.unwrap_or(1).max(1)) as usize).max(FEWEST_KEYFRAMES).min(fields.len());
    let chosen = (0..count).into_par_iter().map(|index| &fields[index * (fields.len() - 1) / (count - 1).max(1)]);
    // Collected first, so that the error is always that of the earliest keyframe.
    let depths: Vec<_> = chosen.map(|field| greatest_depth(field, is_checked)).collect();
    let deepest = depths.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().reduce(f32::max);
    if deepest.is_some_and(|deepest| deepest < 0.0) {
        let file = fields[0].sampler.info().path.display();
        warn(format!("the levels of {file} and its fellows lie under the ground; for depths, set values = \"depth\""));
    }
    Ok(deepest.unwrap_or(0.0).into())
}

/// Nothing if no cell with data lies over the terrain.
fn greatest_depth(field: &Field, is_checked: bool) -> Result<Option<f32>> {
    let overview = field.overview()?;
    let points = overview.samples.cells.iter().map(|sample| sample.value).zip(&field.plain.bed.cells);
    let (values, above_bed): (Vec<_>, Vec<_>) =
        points.map(|(value, bed)| (value, value - bed)).filter(|(_, above)| !above.is_nan()).unzip();
    let depths = if field.values == Values::Depth { &values } else { &above_bed };
    let deepest = depths.iter().copied().reduce(f32::max);
    if is_checked && field.values == Values::Depth && deepest.is_some() {
        // Depths run out at a shore and have nothing to do with heights. Levels do neither: they hug the ground.
        let (least, usual) = (percentile(values.clone(), 5), percentile(values, 50));
        if least > 3.0 && (-0.1 * usual..0.5 * usual).contains(&percentile(above_bed, 90)) {
            let cause =
                format!("its values, about {usual:.1} m, match the height of the ground: they are water levels");
            return Err(Error::new(cause)
                .in_file(&field.sampler.info().path)
                .mend("set values = \"level\" or, if they really are depths, check_values = false"));
        }
    }
    Ok(deepest)
}

fn percentile(mut values: Vec<f32>, percent: usize) -> f32 {
    let index = (values.len() - 1) * percent / 100;
    *values.select_nth_unstable_by(index, f32::total_cmp).1
}
