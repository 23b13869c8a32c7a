use super::terminal::print;
use crate::error::{Error, Result};
use crate::tiles::{Store, cache_folder};
use clap::{Args, ValueEnum};

/// Shows or clears the cache of pyramids, tiles and downloads
#[derive(Args)]
pub(super) struct Cache {
    /// What to do
    #[arg(value_enum, default_value = "show")]
    action: Action,

    /// The same as the action `clear`
    #[arg(long)]
    clear: bool,

    /// Prints {folder, files, bytes, limit_bytes}
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Action {
    Show,
    Clear,
}

impl Cache {
    pub fn run(self) -> Result<()> {
        let folder =
            cache_folder().ok_or(Error::new("this system has no cache folder").mend("set OROLENS_CACHE to one"))?;
        let store = Store::open(Some(folder.clone()));
        if self.clear || self.action == Action::Clear {
            store.clear()?;
        }
        let ((files, bytes), limit, folder) = (store.usage(), store.limit(), folder.to_string_lossy());
        match self.json {
            true => {
                print(serde_json::json!({ "folder": folder, "files": files, "bytes": bytes, "limit_bytes": limit }))
            }
            false => {
                print(format!("{folder}: {files} files, {} MB of at most {} MB", bytes.div_ceil(1 << 20), limit >> 20))
            }
        }
    }
}
