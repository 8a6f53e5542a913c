//! The `[display]` and `[temperature]` tables.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Serialize, Serializer};

use super::font::open_font;
use crate::document::{Item, Result, Table, Value};
use crate::frame::dither::PointDither;
use crate::frame::font::Font;
use crate::frame::text::LongLines;
use crate::frame::{Format, Rotation};
use crate::hardware::chips::{Contrast, Shows};

pub const NO_CONTRAST: &str =
    "this panel's contrast is set by its potentiometer, not by its controller";
pub const NO_INVERT: &str = "a character panel cannot invert its cells";
pub const NO_BACKLIGHT: &str = "no backlight is wired (pins.backlight, or a [backlight] table)";

const USUAL_MAX_FPS: u32 = 60;
const USUAL_REFRESH: Duration = Duration::from_secs(10);
const USUAL_MARQUEE_STEP: Duration = Duration::from_millis(400);

const KEYS: [&str; 17] = [
    "format",
    "dither",
    "rotate",
    "max_fps",
    "refresh_seconds",
    "on_exit",
    "on_start",
    "group",
    "contrast",
    "invert",
    "backlight",
    "font",
    "long_lines",
    "marquee_seconds",
    "blank_seconds",
    "shift_seconds",
    "hardware_scroll",
];

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum OnExit {
    Off,
    Keep,
    Text(String),
}

#[derive(Clone, Debug, Serialize)]
pub struct Display {
    pub format: Format,
    pub dither: PointDither,
    pub rotate: Rotation,
    pub max_fps: u32,
    #[serde(rename = "refresh_seconds", serialize_with = "seconds")]
    pub refresh: Option<Duration>,
    pub on_exit: OnExit,
    pub on_start: Option<String>,
    pub group: Option<String>,
    pub contrast: Option<u8>,
    pub invert: bool,
    pub backlight: u8,
    pub font: Font,
    pub long_lines: LongLines,
    /// The time for each step of a marquee. Without one, nothing moves.
    #[serde(rename = "marquee_seconds", serialize_with = "seconds")]
    pub marquee: Option<Duration>,
    #[serde(rename = "blank_seconds", serialize_with = "seconds")]
    pub blank: Option<Duration>,
    /// How often the picture moves by a dot, against burn-in.
    #[serde(rename = "shift_seconds", serialize_with = "seconds")]
    pub shift: Option<Duration>,
    pub hardware_scroll: bool,
}

/// `None` is written as 0.
fn seconds<S: Serializer>(
    time: &Option<Duration>,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.serialize_f64(time.unwrap_or_default().as_secs_f64())
}

/// What the panel at hand can do, by which some keys are refused.
pub struct Abilities<'a> {
    pub shows: Shows,
    pub contrast: Option<&'a dyn Contrast>,
    pub has_backlight: bool,
}

impl Display {
    /// A font's path counts from `folder`.
    pub(super) fn read(table: &Table, panel: &Abilities, folder: &Path) -> Result<Self> {
        table.allow(&KEYS)?;

        let usual_long_lines = match panel.shows {
            Shows::Characters => LongLines::Clip,
            Shows::Dots => LongLines::Wrap,
        };
        let long_lines = table
            .read("long_lines", Item::variant)?
            .unwrap_or(usual_long_lines);
        let marquee_step = table
            .read("marquee_seconds", Item::interval)?
            .unwrap_or(Some(USUAL_MARQUEE_STEP));

        let display = Self {
            format: table.read("format", Item::variant)?.unwrap_or(Format::Mono),
            dither: table.read("dither", Item::variant)?.unwrap_or_default(),
            rotate: table
                .read("rotate", read_rotation)?
                .unwrap_or(Rotation::None),
            max_fps: table.read("max_fps", read_fps)?.unwrap_or(USUAL_MAX_FPS),
            refresh: table
                .read("refresh_seconds", Item::interval)?
                .unwrap_or(Some(USUAL_REFRESH)),
            on_exit: table.read("on_exit", read_on_exit)?.unwrap_or(OnExit::Off),
            on_start: table.read("on_start", read_text)?,
            group: table.read("group", Item::word)?.map(Into::into),
            contrast: table.read("contrast", |item| read_contrast(item, panel))?,
            invert: table.read("invert", Item::flag)?.unwrap_or(false),
            backlight: table.read("backlight", read_percent)?.unwrap_or(100),
            font: table
                .read("font", |item| read_font(item, folder))?
                .unwrap_or_default(),
            long_lines,
            marquee: marquee_step.filter(|_| long_lines == LongLines::Marquee),
            blank: table.read("blank_seconds", Item::interval)?.flatten(),
            shift: table.read("shift_seconds", Item::interval)?.flatten(),
            hardware_scroll: table.read("hardware_scroll", Item::flag)?.unwrap_or(true),
        };

        display.refuse_useless_keys(table, panel)?;
        Ok(display)
    }

    fn refuse_useless_keys(&self, table: &Table, panel: &Abilities) -> Result<()> {
        let refuse = |key: &str, why: &str| match table.get(key) {
            Some(item) => Err(item.error(format!("{why}. Remove this."))),
            None => Ok(()),
        };

        if panel.shows == Shows::Characters {
            if self.format != Format::Mono {
                refuse("format", "a character panel has no framebuffer")?;
            }
            refuse("dither", "a character panel has no framebuffer")?;
            if self.rotate != Rotation::None {
                refuse("rotate", "a character panel cannot turn its cells")?;
            }
            refuse("font", "a character panel has its font built in")?;
            if self.invert {
                refuse("invert", NO_INVERT)?;
            }
            if self.shift.is_some() {
                refuse(
                    "shift_seconds",
                    "a character panel cannot move its cells by a dot",
                )?;
            }
        }

        if self.long_lines != LongLines::Marquee {
            refuse("marquee_seconds", "this needs long_lines = \"marquee\"")?;
        }
        if !panel.has_backlight {
            refuse("backlight", NO_BACKLIGHT)?;
        }
        Ok(())
    }
}

fn read_font(item: &Item, folder: &Path) -> Result<Font> {
    open_font(item.word()?, folder).map_err(|error| item.error(error))
}

fn read_fps(item: &Item) -> Result<u32> {
    item.whole_in(1..=1000, &[("fps", 1.0), ("hz", 1.0)])
}

fn read_percent(item: &Item) -> Result<u8> {
    item.whole_in(0..=100, &[("%", 1.0)])
}

fn read_rotation(item: &Item) -> Result<Rotation> {
    match item.whole_in(0..=270, &[("°", 1.0), ("deg", 1.0)]) {
        Ok(0_u32) => Ok(Rotation::None),
        Ok(90) => Ok(Rotation::Quarter),
        Ok(180) => Ok(Rotation::Half),
        Ok(270) => Ok(Rotation::ThreeQuarters),
        _ => Err(item.error("use 0, 90, 180 or 270.")),
    }
}

fn read_text(item: &Item) -> Result<String> {
    let Value::Table(table) = &item.value else {
        return Err(item.error("write it as { text = \"Some words\" }."));
    };

    table.allow(&["text"])?;
    Ok(table.need("text")?.text()?.into())
}

fn read_on_exit(item: &Item) -> Result<OnExit> {
    if matches!(item.value, Value::Table(_)) {
        return read_text(item).map(OnExit::Text);
    }

    item.choice(&[("off", OnExit::Off), ("keep", OnExit::Keep)])
        .map_err(|_| item.error("use \"off\", \"keep\" or { text = \"Some words\" }."))
}

fn read_contrast(item: &Item, panel: &Abilities) -> Result<u8> {
    let Some(contrast) = panel.contrast else {
        return Err(item.error(format!("{NO_CONTRAST}. Remove this.")));
    };

    let value = item.whole(0..=contrast.scale().into())?;
    if value > contrast.safe_max() {
        return Err(item.error(format!(
            "this would pass the module's absolute maximum of {} V. Use {} or less.",
            contrast.max_volts(),
            contrast.safe_max()
        )));
    }
    Ok(value)
}

pub(super) fn read_temperature(table: &Table, panel: &Abilities) -> Result<Option<PathBuf>> {
    table.allow(&["file"])?;
    let Some(item) = table.get("file") else {
        return Ok(None);
    };

    match panel.contrast {
        Some(contrast) if contrast.can_compensate() => Ok(Some(item.word()?.into())),
        Some(_) => Err(item.error(
            "this profile has no curve to follow. Add glass.volts_by_celsius = [[-20, 9.7], [70, 9.2]], \
             with the module's figures.",
        )),
        None => Err(item.error(format!("{NO_CONTRAST}. Remove [temperature]."))),
    }
}
