//! Paints `overlay` layers by extrusion, after Schneider and Klein.
//!
//! ```text
//! choice ──► fit ────────────► fills:   volumes counted in the stencil, then covered
//! the tiles  between the       strokes: volumes that test the exact ground point, then resolved
//! in view    drawn heights     markers: the same, painted in order
//! ```
//!
//! Tiles are made by the workers, and fitted again only when the patches beneath them change. Each new view gathers
//! the volumes that it sees, relative to its eye, into one buffer sorted by symbol. That takes less time than the
//! draw calls for each symbol of each tile would.

mod choice;
mod fills;
mod fit;
mod heights;
mod markers;
mod screen;
mod strokes;

use super::pass::Pass;
use super::step::{Staging, Step, Work};
use crate::error::Result;
use crate::layers::overlay::Overlay;
use crate::scene::edits::FeatureId;
use crate::tiles::Stamp;
use fills::Fills;
use fit::{Fitted, Fitter};
use glium::Surface;
use markers::Markers;
use screen::Sight;
use std::rc::Rc;
use std::sync::Arc;
use strokes::{Scratch, Strokes};

#[derive(Default)]
pub(super) struct Overlays {
    fitter: Fitter,
    sheets: Vec<Sheet>,
    scratch: Scratch,
}

struct Sheet {
    /// Its place in the stack.
    layer: usize,
    /// The layer's tiles, then perhaps those of its selected feature.
    coats: Vec<Vec<Rc<Fitted>>>,
    /// Gathered when they are first drawn, and kept for the other samples.
    gathered: Vec<Coat>,
}

struct Coat(Fills, Strokes, Markers);

impl Step for Overlays {
    fn prepare(&mut self, staging: &mut Staging) -> Result<Work> {
        self.sheets.clear();
        for (layer, overlay) in staging.map.shown::<Overlay>() {
            let selected = staging.shot.selected.filter(|(place, _)| *place == layer);
            let highlight = selected.and_then(|(_, feature)| overlay.tiles.highlighting(FeatureId(feature as u64)));
            let coats = [overlay.tiles.clone()].into_iter().chain(highlight.map(Arc::new)).map(|tiles| {
                let chosen = choice::choose(&tiles, staging);
                chosen.iter().map(|chosen| self.fitter.fit(chosen, staging.selection)).collect()
            });
            self.sheets.push(Sheet { layer, coats: coats.collect(), gathered: Vec::new() });
        }
        self.fitter.end_frame();
        let tiles =
            || self.sheets.iter().flat_map(|sheet| sheet.coats.iter().flatten().map(|tile| (sheet.layer, tile)));
        let stamp = Stamp::default().and(&Vec::from_iter(tiles().map(|(layer, tile)| (layer, tile.serial))));
        let triangles = tiles().map(|(_, tile)| tile.triangles).sum();
        Ok(Work { sheets: (!self.sheets.is_empty()).then_some(stamp), triangles, ..Work::default() })
    }

    fn draw_sheets(&mut self, pass: &Pass) -> Result<()> {
        for sheet in &mut self.sheets {
            if sheet.gathered.is_empty() {
                let sight = Sight::new(pass);
                let gather = |tiles: &Vec<Rc<Fitted>>| {
                    let fills = Fills::gather(pass.gpu, tiles, &sight)?;
                    Ok(Coat(
                        fills,
                        Strokes::gather(pass.gpu, tiles, &sight)?,
                        Markers::gather(pass.gpu, tiles, &sight)?,
                    ))
                };
                sheet.gathered = sheet.coats.iter().map(gather).collect::<Result<_>>()?;
            }
            let mut target = pass.sheet(sheet.layer)?;
            target.clear(pass.scissor.as_ref(), Some((0.0, 0.0, 0.0, 0.0)), true, None, None);
            for Coat(fills, strokes, markers) in &sheet.gathered {
                fills.draw(pass, &mut target)?;
                strokes.draw(pass, &mut target, &mut self.scratch)?;
                markers.draw(pass, &mut target)?;
            }
        }
        Ok(())
    }
}
