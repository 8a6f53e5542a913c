//! The display folder, as the daemon keeps it.

mod fb;
mod intruders;
mod layers;
mod model;
mod restart;
mod settings;
mod text;
mod upkeep;

use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// A file's permissions, with its set-ID and sticky bits.
fn mode_of(path: &Path) -> u32 {
    path.symlink_metadata().unwrap().mode() & 0o7777
}
