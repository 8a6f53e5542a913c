//! The names of the files in `layers/`, which say where each is shown and for how long.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::frame::{Rect, Screen};

/// The most bytes that a layer's file may hold.
pub const MAX_LAYER_BYTES: usize = 1 << 16;

/// The longest name of a layer. The names of all the layers that are shown then fit in `status`.
const MAX_NAME_BYTES: usize = 100;
/// The longest lifetime, about thirty years. The limit keeps a layer's expiry time from overflowing.
const MAX_SECONDS: f64 = 1e9;
/// The units of a lifetime, each with its seconds.
const TIME_UNITS: [(&str, f64); 4] = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0)];

/// What editors, `sed -i` and `patch` add to a file's name for its backup.
const BACKUP_SUFFIXES: [&str; 4] = ["~", ".bak", ".orig", ".old"];

/// `NAME`, then optionally `@WxH+X+Y`, then optionally `@Ns`. Layers sort from the bottom to the top.
#[derive(Clone, Debug)]
pub struct LayerName {
    file: String,
    area: Option<Rect>,
    lifetime: Option<Duration>,
}

/// Why a file's name cannot be a layer's. Each message is printed after that name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LayerNameError {
    #[error(
        "a layer's name has 1 to {MAX_NAME_BYTES} bytes of UTF-8, with no slash or control character, and starts with neither a dot nor @"
    )]
    Invalid,

    #[error(
        "write NAME, then optionally @WxH+X+Y, then optionally @Ns, as in clock@30x10+98+0 or urgent@3s. \
         The area is in dots, or in cells on a character panel. The time is in ms, s, m or h"
    )]
    Malformed,

    #[error("the area is empty: give it a width and a height of 1 or more")]
    EmptyArea,

    #[error("the time has to be more than 0 and at most {MAX_SECONDS} seconds")]
    Lifetime,

    #[error("the area {area} reaches past the panel's {panel}: make it smaller, or move it")]
    OffPanel { area: Rect, panel: String },
}

impl LayerName {
    /// The layer that a file is the backup of, to judge by the file's name.
    pub fn original_of(file: &str) -> Option<Self> {
        let original = BACKUP_SUFFIXES
            .iter()
            .find_map(|suffix| file.strip_suffix(suffix))?;
        original.parse().ok()
    }

    /// The layer's file name, with its `@` suffixes.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The part before any `@`.
    pub fn name(&self) -> &str {
        self.file.split('@').next().unwrap_or_default()
    }

    /// Whether the name has neither an area nor a lifetime.
    pub fn is_bare(&self) -> bool {
        self.area.is_none() && self.lifetime.is_none()
    }

    /// How long the layer stays after its last write or touch.
    pub fn lifetime(&self) -> Option<Duration> {
        self.lifetime
    }

    pub fn area_on(&self, screen: &Screen) -> Result<Rect, LayerNameError> {
        let area = self.area.unwrap_or(screen.area());

        if screen.area().covers(area) {
            Ok(area)
        } else {
            let panel = screen.to_string();
            Err(LayerNameError::OffPanel { area, panel })
        }
    }

    /// The key of the z-order. The file's name alone would put `a@3s` above `a1`, as `@` sorts
    /// after the digits.
    fn sort_key(&self) -> (&str, &str) {
        (self.name(), self.file())
    }
}

impl FromStr for LayerName {
    type Err = LayerNameError;

    fn from_str(file: &str) -> Result<Self, LayerNameError> {
        let is_plain = (1..=MAX_NAME_BYTES).contains(&file.len())
            && !file.starts_with(['.', '@'])
            && !file.contains(|c: char| c == '/' || c.is_control());
        if !is_plain {
            return Err(LayerNameError::Invalid);
        }

        let suffixes: Vec<_> = file.split('@').skip(1).collect();
        let (area, time) = match suffixes[..] {
            [] => (None, None),
            [time] if time.ends_with(char::is_alphabetic) => (None, Some(time)),
            [area] => (Some(area), None),
            [area, time] => (Some(area), Some(time)),
            _ => return Err(LayerNameError::Malformed),
        };

        Ok(Self {
            file: file.into(),
            area: area.map(parse_area).transpose()?,
            lifetime: time.map(parse_lifetime).transpose()?,
        })
    }
}

fn parse_area(text: &str) -> Result<Rect, LayerNameError> {
    let (width, rest) = text
        .split_once(['x', 'X'])
        .ok_or(LayerNameError::Malformed)?;
    let [height, x, y] = rest.split('+').collect::<Vec<_>>()[..] else {
        return Err(LayerNameError::Malformed);
    };

    let area = Rect {
        x: parse_number(x)?,
        y: parse_number(y)?,
        width: parse_number(width)?,
        height: parse_number(height)?,
    };
    if area.width == 0 || area.height == 0 {
        return Err(LayerNameError::EmptyArea);
    }
    Ok(area)
}

fn parse_number(digits: &str) -> Result<usize, LayerNameError> {
    match digits.parse::<u16>() {
        Ok(number) if !digits.starts_with('+') => Ok(number.into()),
        _ => Err(LayerNameError::Malformed),
    }
}

fn parse_lifetime(text: &str) -> Result<Duration, LayerNameError> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number = &text[..text.len() - unit.len()];

    let number: f64 = number.parse().map_err(|_| LayerNameError::Malformed)?;
    let (_, unit_seconds) = TIME_UNITS
        .into_iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(unit))
        .ok_or(LayerNameError::Malformed)?;

    let seconds = number * unit_seconds;
    if seconds > 0.0 && seconds <= MAX_SECONDS {
        Ok(Duration::from_secs_f64(seconds))
    } else {
        Err(LayerNameError::Lifetime)
    }
}

impl fmt::Display for LayerName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.file)
    }
}

impl PartialEq for LayerName {
    fn eq(&self, other: &Self) -> bool {
        self.file == other.file
    }
}

impl Eq for LayerName {}

impl PartialOrd for LayerName {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for LayerName {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.sort_key().cmp(&other.sort_key())
    }
}
