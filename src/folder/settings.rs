//! The settings, and the text that their files hold.

use serde::{Deserialize, Serialize};

use crate::frame::cells::{Cursor, Grid};
use crate::frame::text::quoted;

const FULL_BACKLIGHT: u8 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    /// `None` if the panel has no such setting.
    pub contrast: Option<u8>,
    /// In percent, or `None` if no backlight is wired.
    pub backlight: Option<u8>,
    pub power: bool,
    pub invert: bool,
    pub cursor: Option<Cursor>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Key {
    /// 0 to the max_contrast in `monofb status --json`
    Contrast,
    /// 0 to 100
    Backlight,
    /// on or off
    Power,
    /// on or off
    Invert,
    /// off, or COLUMN ROW underline, or COLUMN ROW blink
    Cursor,
}

impl Key {
    pub const ALL: [Self; 5] = [
        Self::Contrast,
        Self::Backlight,
        Self::Power,
        Self::Invert,
        Self::Cursor,
    ];

    /// The setting whose file has this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|key| key.file().eq_ignore_ascii_case(name))
    }

    pub fn file(self) -> &'static str {
        match self {
            Self::Contrast => "contrast",
            Self::Backlight => "backlight",
            Self::Power => "power",
            Self::Invert => "invert",
            Self::Cursor => "cursor",
        }
    }
}

impl Settings {
    /// What a setting's file holds.
    pub fn text(&self, key: Key) -> String {
        let value = match key {
            Key::Contrast => self.contrast.unwrap_or(0).to_string(),
            Key::Backlight => self.backlight.unwrap_or(0).to_string(),
            Key::Power => switch_text(self.power).into(),
            Key::Invert => switch_text(self.invert).into(),
            Key::Cursor => cursor_text(self.cursor),
        };
        value + "\n"
    }
}

pub fn switch_text(is_on: bool) -> &'static str {
    if is_on { "on" } else { "off" }
}

pub fn cursor_text(cursor: Option<Cursor>) -> String {
    let Some(Cursor { column, row, blink }) = cursor else {
        return "off".into();
    };

    let shape = if blink { "blink" } else { "underline" };
    format!("{column} {row} {shape}")
}

/// Why a write to a setting's file is refused.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum SettingError {
    /// The panel has no such setting, for this reason.
    #[error("{0}")]
    Unsupported(String),

    #[error("{} changes nothing: write {expected}", quoted(written))]
    BadValue { written: String, expected: Expected },
}

/// What a refused value should have been.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Expected {
    #[error("a number from 0 to {max}")]
    Number { max: u8 },

    #[error("a number from 0 to {max}, as more would pass the module's absolute maximum voltage")]
    SafeContrast { max: u8 },

    #[error("on or off")]
    Switch,

    #[error(
        "off, or a column (0 to {last_column}), a row (0 to {last_row}) and underline or blink"
    )]
    Cursor { last_column: usize, last_row: usize },
}

// Each parser takes a value that is trimmed and in lower case.

/// `max` is the most that the module allows, and `scale` the most that its controller takes.
pub fn parse_contrast(value: &str, max: u8, scale: u8) -> Result<u8, Expected> {
    match value.parse() {
        Ok(contrast) if contrast <= max => Ok(contrast),
        _ if max < scale => Err(Expected::SafeContrast { max }),
        _ => Err(Expected::Number { max }),
    }
}

/// A percentage with or without its sign, or on or off.
pub fn parse_backlight(value: &str) -> Result<u8, Expected> {
    let number = value.trim_end_matches('%').trim_end();
    if let Ok(percent @ 0..=FULL_BACKLIGHT) = number.parse() {
        return Ok(percent);
    }

    match parse_switch(value) {
        Ok(is_on) => Ok(if is_on { FULL_BACKLIGHT } else { 0 }),
        Err(_) => Err(Expected::Number {
            max: FULL_BACKLIGHT,
        }),
    }
}

pub fn parse_switch(value: &str) -> Result<bool, Expected> {
    match value {
        "on" | "1" | "true" => Ok(true),
        "off" | "0" | "false" => Ok(false),
        _ => Err(Expected::Switch),
    }
}

pub fn parse_cursor(value: &str, grid: &Grid) -> Result<Option<Cursor>, Expected> {
    if parse_switch(value) == Ok(false) {
        return Ok(None);
    }

    match parse_visible_cursor(value) {
        Some(cursor) if cursor.column < grid.columns && cursor.row < grid.rows => Ok(Some(cursor)),
        _ => Err(Expected::Cursor {
            last_column: grid.columns - 1,
            last_row: grid.rows - 1,
        }),
    }
}

fn parse_visible_cursor(value: &str) -> Option<Cursor> {
    let mut words = value.split_whitespace();
    let column = words.next()?.parse().ok()?;
    let row = words.next()?.parse().ok()?;
    let blink = match words.next()? {
        "underline" => false,
        "blink" => true,
        _ => return None,
    };

    match words.next() {
        None => Some(Cursor { column, row, blink }),
        Some(_) => None,
    }
}
