//! Choosing a display when none is named.

use std::io;
use std::path::Path;

use super::error::{Cause, Error};
use crate::folder::{self, Folder};

/// The name in `MONOFB_DISPLAY`, or else that of the only display under `root`.
pub fn default_display(root: &Path) -> Result<String, Error> {
    match std::env::var_os("MONOFB_DISPLAY") {
        Some(name) if !name.is_empty() => Ok(name.to_string_lossy().into()),
        _ => only_display(root),
    }
}

/// The name of the one display under `root`: the one that is served, or else the only folder there.
fn only_display(root: &Path) -> Result<String, Error> {
    let names = display_names(root)?;
    let served: Vec<String> = names
        .iter()
        .filter(|name| may_be_served(root, name))
        .cloned()
        .collect();

    match served.as_slice() {
        [name] => Ok(name.clone()),
        [] if names.len() == 1 => Ok(names[0].clone()),
        [] => Err(Cause::NoDisplay(root.into()).into()),
        _ => Err(Cause::Several(served).into()),
    }
}

/// Whether a daemon may be serving the display. A folder that cannot be opened counts, so that the
/// user is told why it cannot.
fn may_be_served(root: &Path, name: &str) -> bool {
    match Folder::open(root, name) {
        Ok(folder) => folder.is_served(),
        Err(_) => true,
    }
}

/// The names of the display folders under `root`, sorted.
fn display_names(root: &Path) -> Result<Vec<String>, folder::Error> {
    let entries = match std::fs::read_dir(root) {
        Ok(entries) => entries,
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        Err(error) => return Err(folder::Error::io("list", root, error)),
    };

    let mut names: Vec<String> = entries
        .flatten()
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
        .filter_map(|entry| entry.file_name().into_string().ok())
        .filter(|name| folder::check_name(name).is_ok())
        .collect();
    names.sort_unstable();
    Ok(names)
}
