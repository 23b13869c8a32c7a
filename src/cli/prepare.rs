use super::input::Input;
use super::terminal::{note, progress};
use crate::error::Result;
use clap::Args;

/// Builds every pyramid ahead of a presentation
#[derive(Args)]
pub(super) struct Prepare {
    #[command(flatten)]
    input: Input,

    /// Also makes the terrain's patches at every level, which takes several times as long
    #[arg(long)]
    patches: bool,
}

impl Prepare {
    pub fn run(self) -> Result<()> {
        let map = self.input.map()?;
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
