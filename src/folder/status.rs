//! The `status` file, as the daemon writes it and clients read it.

use std::collections::BTreeMap;
use std::io;

use serde::{Deserialize, Serialize};

use super::{Capabilities, Folder, STATUS, Settings, TextSettings};
use crate::frame::{Rect, Screen};

/// The most of the file that is read, since anybody in the group may have replaced it.
const MAX_STATUS_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Running,
    /// The daemon is waiting for a device. Apps can draw meanwhile.
    Waiting,
    Stopped,
}

/// How the daemon rests the panel of its own accord. `off` in `power` is a setting, and not a sleep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sleep {
    /// Off by `blank_seconds`, until the picture changes.
    Blank,
    /// Asleep, and still showing what is drawn.
    Dim,
    /// Asleep and off, whatever is drawn.
    Dark,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ListedLayer {
    /// The part of `file` before any `@`.
    pub name: String,
    pub file: String,
    #[serde(flatten)]
    pub area: Rect,
}

/// The fields are the keys of the JSON, which docs/display.md describes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Status {
    pub version: u32,
    pub state: State,
    pub panel: String,

    #[serde(flatten)]
    pub screen: Screen,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stride: Option<usize>,
    #[serde(flatten)]
    pub text: TextSettings,

    /// The layers that are shown, from the bottom to the top.
    #[serde(default)]
    pub layers: Vec<ListedLayer>,
    /// `None` while the panel is awake.
    #[serde(default)]
    pub sleep: Option<Sleep>,

    pub frames: u64,
    /// How often `fb` was blanked for a new format or size. It counts on across a restart.
    #[serde(default)]
    pub blankings: u64,
    pub bus_bytes: u64,
    pub bus_calls: u64,
    pub last_error: Option<String>,

    pub settings: Settings,
    pub max_contrast: Option<u8>,
    #[serde(default)]
    pub sweep_contrast: Option<u8>,
    #[serde(default)]
    pub contrast_scale: Option<u8>,
    pub lacks: BTreeMap<String, String>,

    pub simulated: bool,
    pub pid: u32,
}

impl Status {
    pub const VERSION: u32 = 1;

    pub fn read(folder: &Folder) -> io::Result<Self> {
        let json = folder.read(STATUS, MAX_STATUS_BYTES)?;
        let status: Self = serde_json::from_slice(&json)?;

        if !status.screen.is_plausible() {
            return Err(io::Error::other("no panel has this size"));
        }
        Ok(status)
    }

    /// The part of the status that only a reload changes.
    pub fn capabilities(&self) -> Capabilities {
        Capabilities {
            panel: self.panel.clone(),
            screen: self.screen.clone(),
            text: self.text.clone(),
            max_contrast: self.max_contrast,
            sweep_contrast: self.sweep_contrast,
            contrast_scale: self.contrast_scale,
            lacks: self.lacks.clone(),
            simulated: self.simulated,
        }
    }
}
