//! The `status` file, and the settings that it reports and bounds.

use std::collections::BTreeMap;
use std::io;

use serde::{Deserialize, Serialize};

use super::settings::{self, Expected, Key, SettingError, Settings};
use super::{Folder, STATUS};
use crate::frame::font::Font;
use crate::frame::text::{self, LongLines};
use crate::frame::{Rect, Screen, Typesetter};

/// No more of the file is read, since anybody in the group may have replaced it.
const MAX_STATUS_BYTES: usize = 1 << 16;

/// Stands in for `contrast_scale` with a daemon that is too old to give it. All such daemons have this one.
const DEFAULT_CONTRAST_SCALE: u8 = 63;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Running,
    /// For a device. Apps can draw meanwhile.
    Waiting,
    Stopped,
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
    /// An older daemon does not say.
    #[serde(default)]
    pub long_lines: Option<LongLines>,

    /// Those that are shown, from the bottom to the top.
    #[serde(default)]
    pub layers: Vec<ListedLayer>,

    pub frames: u64,
    /// How often `fb` was blanked for a new format or size. It counts on across a restart.
    #[serde(default)]
    pub blankings: u64,
    pub bus_bytes: u64,
    pub bus_calls: u64,
    pub last_error: Option<String>,

    pub settings: Settings,
    /// The most that the module's absolute maximum voltage allows.
    pub max_contrast: Option<u8>,
    /// The most that stays within half a volt of the module's rating.
    #[serde(default)]
    pub sweep_contrast: Option<u8>,
    /// The top of the controller's contrast register.
    #[serde(default)]
    pub contrast_scale: Option<u8>,
    /// The files that this panel does not have, each with the reason.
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

    /// Takes over the count of blankings. Returns whether the change from `before` is one more.
    pub fn follow(&mut self, before: &Self) -> bool {
        let is_reshaped = self.screen.geometry() != before.screen.geometry();
        self.blankings = before.blankings.wrapping_add(is_reshaped.into());
        is_reshaped
    }

    /// How the daemon lays a text out, but with this font, which may have had to be read from a file.
    pub fn typesetter(&self, font: Font) -> Typesetter {
        let usual_long_lines = match self.screen {
            Screen::Dots { .. } => LongLines::Wrap,
            Screen::Cells(_) => LongLines::Clip,
        };

        Typesetter {
            screen: self.screen.clone(),
            font,
            long_lines: self.long_lines.unwrap_or(usual_long_lines),
        }
    }

    /// The highest contrast that may be set.
    pub fn contrast_limit(&self) -> u8 {
        self.max_contrast.unwrap_or(self.contrast_scale())
    }

    fn contrast_scale(&self) -> u8 {
        self.contrast_scale.unwrap_or(DEFAULT_CONTRAST_SCALE)
    }

    /// The settings, had these bytes been written to a setting's file.
    pub fn try_setting(&self, key: Key, bytes: &[u8]) -> Result<Settings, SettingError> {
        if let Some(why) = self.lacks.get(key.file()) {
            return Err(SettingError::Lacking(why.clone()));
        }

        let decoded = text::decode(bytes);
        let written = decoded.trim_matches(|c: char| c.is_whitespace() || c == '\0');

        self.parse_setting(key, &written.to_lowercase())
            .map_err(|expected| SettingError::BadValue {
                written: written.into(),
                expected,
            })
    }

    fn parse_setting(&self, key: Key, value: &str) -> Result<Settings, Expected> {
        let mut changed = self.settings;

        match key {
            Key::Contrast => {
                let contrast =
                    settings::parse_contrast(value, self.contrast_limit(), self.contrast_scale())?;
                changed.contrast = Some(contrast);
            }
            Key::Backlight => changed.backlight = Some(settings::parse_backlight(value)?),
            Key::Power => changed.power = settings::parse_switch(value)?,
            Key::Invert => changed.invert = settings::parse_switch(value)?,
            Key::Cursor => {
                changed.cursor = match &self.screen {
                    Screen::Cells(grid) => settings::parse_cursor(value, grid)?,
                    Screen::Dots { .. } => None,
                };
            }
        }
        Ok(changed)
    }
}
