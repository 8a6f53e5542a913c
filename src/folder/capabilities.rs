//! What a configured panel is and can do, and so which settings it accepts.

use std::collections::BTreeMap;

use super::TextSettings;
use super::settings::{self, Expected, Key, SettingError, Settings};
use crate::frame::Screen;
use crate::frame::text;

/// The `contrast_scale` of every daemon that is too old to report one.
const DEFAULT_CONTRAST_SCALE: u8 = 63;

/// The daemon has these from its configuration, and a client has them from `status`.
#[derive(Clone, Debug)]
pub struct Capabilities {
    /// The name of the panel's profile.
    pub panel: String,
    pub screen: Screen,
    pub text: TextSettings,
    /// The highest contrast that the module's absolute maximum voltage allows.
    pub max_contrast: Option<u8>,
    /// The highest contrast that stays within half a volt of the module's rating.
    pub sweep_contrast: Option<u8>,
    /// The highest value of the controller's contrast register.
    pub contrast_scale: Option<u8>,
    /// The files that this panel does not have, each with the reason.
    pub lacks: BTreeMap<String, String>,
    pub simulated: bool,
}

impl Capabilities {
    /// The highest contrast that may be set.
    pub fn contrast_limit(&self) -> u8 {
        self.max_contrast.unwrap_or(self.contrast_scale())
    }

    fn contrast_scale(&self) -> u8 {
        self.contrast_scale.unwrap_or(DEFAULT_CONTRAST_SCALE)
    }

    /// What the `current` settings would become if these bytes were written to a setting's file.
    pub fn try_setting(
        &self,
        current: Settings,
        key: Key,
        bytes: &[u8],
    ) -> Result<Settings, SettingError> {
        if let Some(why) = self.lacks.get(key.file()) {
            return Err(SettingError::Unsupported(why.clone()));
        }

        let decoded = text::decode(bytes);
        let written = decoded.trim_matches(|c: char| c.is_whitespace() || c == '\0');

        self.parse_setting(current, key, &written.to_lowercase())
            .map_err(|expected| SettingError::BadValue {
                written: written.into(),
                expected,
            })
    }

    fn parse_setting(
        &self,
        current: Settings,
        key: Key,
        value: &str,
    ) -> Result<Settings, Expected> {
        let mut changed = current;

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
