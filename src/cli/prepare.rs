use super::input::Input;
use super::terminal::{note, progress};
use crate::error::Result;
use clap::Args;

/// Builds every pyramid ahead of a presentation
#[derive(Args)]
pub(super) struct Prepare {
    #[command(flatten)]
    input: Input,

    /// Also measures the terrain and makes its coarsest patches, which takes about half as long again
    #[arg(long)]
    patches: bool,
}

impl Prepare {
    pub fn run(self) -> Result<()> {
        let map = if self.patches { self.input.map_to_draw() } else { self.input.map() }?;
        let bar = progress("Terrain", Some(map.layers.len() as u64 + 1));
        if self.patches {
            map.terrain.prepare()?;
        }
        for layer in &map.layers {
            bar.inc(1);
            bar.set_message(layer.keys.name.clone());
            layer.content.clone()?.prepare()?;
        }
        drop(bar);
        note(format!("Ready. The cache holds {} MB.", map.stage.tiles.store().usage().1 >> 20));
        Ok(())
    }
}
