//! The keys of `[display]` that say when the panel sleeps, and how.

use std::fmt;
use std::time::Duration;

use serde::{Serialize, Serializer};

use super::display::{Capabilities, NO_BACKLIGHT, read_seconds};
use crate::document::{Item, Reader, Result};

const MINUTES_PER_DAY: u16 = 24 * 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum SleepMode {
    Dark,
    Dim,
}

#[derive(Clone, Copy, Debug)]
pub struct SleepSchedule {
    /// How long the panel stays awake after the start or a waking event.
    pub timeout: Option<Duration>,
    /// The panel sleeps only within these hours, if there are any.
    pub hours: Option<Hours>,
    pub mode: SleepMode,
}

impl SleepSchedule {
    pub(super) fn read(reader: &Reader, panel: &Capabilities) -> Self {
        let mode_key = || reader.key("sleep_mode").applies_if(panel.can_dim());

        Self {
            timeout: read_seconds(reader.key("sleep_seconds"), None),
            hours: reader.key("sleep_hours").optional(read_hours),
            mode: mode_key().or(SleepMode::Dark, |item| read_mode(item, panel)),
        }
    }

    pub fn ever_sleeps(&self) -> bool {
        self.timeout.is_some() || self.hours.is_some()
    }
}

/// A part of each day, in minutes since midnight. It passes midnight if `end` is before `start`.
#[derive(Clone, Copy, Debug)]
pub struct Hours {
    start: u16,
    end: u16,
}

impl Hours {
    /// The minute `start` is included, and `end` is not.
    pub fn contains(self, minute: u16) -> bool {
        if self.start < self.end {
            self.start <= minute && minute < self.end
        } else {
            self.start <= minute || minute < self.end
        }
    }
}

impl fmt::Display for Hours {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let time = |minutes: u16| format!("{:02}:{:02}", minutes / 60, minutes % 60);
        write!(f, "{}-{}", time(self.start), time(self.end))
    }
}

impl Serialize for Hours {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

fn read_mode(item: &Item, panel: &Capabilities) -> Result<SleepMode> {
    let mode = item.variant()?;

    if mode == SleepMode::Dim && !panel.can_dim() {
        return Err(item.error(format!(
            "an LCD dims by its backlight, and {NO_BACKLIGHT}. Use \"dark\"."
        )));
    }
    Ok(mode)
}

fn read_hours(item: &Item) -> Result<Hours> {
    let times = item.word()?.split_once(['-', '–']);
    let minutes = times.map(|(start, end)| (parse_time(start), parse_time(end)));

    let Some((Some(start), Some(end))) = minutes else {
        return Err(item.error("use two times of the 24-hour clock, as in \"22:00-07:00\"."));
    };
    if start == end {
        return Err(item.error(
            "the two times are the same. To sleep at any hour, use sleep_seconds instead.",
        ));
    }
    Ok(Hours { start, end })
}

/// Parses `7`, `7:30` or `07:30` into minutes since midnight. `24:00` is midnight too.
fn parse_time(text: &str) -> Option<u16> {
    let text = text.trim();
    let (hour, minute) = text.split_once(':').unwrap_or((text, "00"));

    match (hour.parse::<u16>().ok()?, minute.parse::<u16>().ok()?) {
        (hour @ 0..24, minute @ 0..60) | (hour @ 24, minute @ 0) => {
            Some((hour * 60 + minute) % MINUTES_PER_DAY)
        }
        _ => None,
    }
}
