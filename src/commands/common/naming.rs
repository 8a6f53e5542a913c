//! The names by which commands speak of a display and its state.

use std::path::Path;

use serde_json::Value;

use super::failure::Outcome;
use crate::folder::{self, Status};

/// The name of the display that a configuration file serves.
pub fn display_name(path: &Path) -> Outcome<&str> {
    let stem = path.file_stem().unwrap_or_default();
    let name = stem
        .to_str()
        .ok_or_else(|| folder::Error::Name(stem.to_string_lossy().into()))?;
    Ok(folder::check_name(name)?)
}

/// The systemd unit that runs a display.
pub fn service_unit(name: &str) -> String {
    format!("monofb@{name}.service")
}

pub fn describe_state(status: &Status) -> String {
    let state = json_name(status.state);

    if status.simulated {
        format!("{state}, simulated")
    } else {
        state
    }
}

/// Returns an enum's variant as the `status` file spells it.
pub fn json_name(variant: impl serde::Serialize) -> String {
    match serde_json::to_value(variant) {
        Ok(Value::String(name)) => name,
        _ => String::new(),
    }
}
