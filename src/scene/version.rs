//! The version of the files that users keep.

use super::entry::Entry;
use crate::error::Result;

/// Of scene files, presets and styles.
pub(crate) const FORMAT_VERSION: u32 = 1;

pub(crate) fn check_version(file: &Entry) -> Result<()> {
    let version = file.key("version");
    match version.value.as_u64() {
        Some(number) if number > u64::from(FORMAT_VERSION) => Err(version
            .error(format!("this file is of version {number}, and this program reads up to version {FORMAT_VERSION}"))
            .mend("update Orolens")),
        Some(0) => Err(version.expected(FORMAT_VERSION)),
        _ => Ok(()),
    }
}
