use super::input::Input;
use super::terminal::print;
use crate::error::Result;
use crate::layers::Earthworks;
use clap::Args;

/// Prints the volume that sculpting has cut and filled
#[derive(Args)]
pub(super) struct Volume {
    #[command(flatten)]
    input: Input,

    /// Prints JSON, in cubic metres
    #[arg(long)]
    json: bool,
}

impl Volume {
    pub fn run(self) -> Result<()> {
        let map = self.input.map()?;
        let moved = Earthworks::between(&map.original, &map.sculpted)?;
        if self.json { print(serde_json::json!({ "cut": moved.cut, "fill": moved.fill })) } else { print(moved) }
    }
}
