//! The `[display]` and `[temperature]` tables.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;

use super::font::{open_font, sans};
use super::profile::Profile;
use super::sleep::SleepSchedule;
use crate::document::{Item, Key, Reader, Result, Table, Value};
use crate::frame::dither::PointDither;
use crate::frame::font::{Font, SIZES};
use crate::frame::text::{Align, Layout, LongLines, MarqueeMotion, VerticalAlign};
use crate::frame::{Format, Rotation};
use crate::hardware::chips::{Contrast, PanelKind};

pub const NO_CONTRAST: &str =
    "this panel's contrast is set by its potentiometer, not by its controller";
pub const NO_INVERT: &str = "a character panel cannot invert its cells";
pub const NO_BACKLIGHT: &str = "no backlight is wired (pins.backlight, or a [backlight] table)";
const NO_DOT_STEPS: &str = "a character panel cannot move its cells by a dot";

const DEFAULT_MAX_FPS: u32 = 60;
const DEFAULT_REFRESH: Duration = Duration::from_secs(10);
const DEFAULT_MARQUEE_STEP: Duration = Duration::from_millis(400);

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum OnExit {
    Off,
    Keep,
    Text(String),
}

#[derive(Clone, Debug)]
pub struct Display {
    pub format: Format,
    pub dither: PointDither,
    pub rotate: Rotation,
    pub max_fps: u32,
    pub refresh: Option<Duration>,
    pub on_exit: OnExit,
    pub on_start: Option<String>,
    pub group: Option<String>,
    pub contrast: Option<u8>,
    pub invert: bool,
    pub backlight: u8,
    pub font: Font,
    pub layout: Layout,
    /// The time in which a marquee moves by one cell, or `None` if text does not scroll.
    pub marquee: Option<Duration>,
    pub blank: Option<Duration>,
    pub sleep: SleepSchedule,
    /// How often the picture moves by a dot, against burn-in.
    pub shift: Option<Duration>,
    pub hardware_scroll: bool,
}

/// What the configured panel can do. Keys for anything else are refused.
pub struct Capabilities<'a> {
    pub profile: &'a Profile,
    pub kind: PanelKind,
    pub contrast: Option<&'a dyn Contrast>,
    pub has_backlight: bool,
}

impl Capabilities<'_> {
    /// Whether the panel can give less light and still show its picture.
    pub fn can_dim(&self) -> bool {
        self.has_backlight || self.contrast.and_then(Contrast::dimmest).is_some()
    }

    /// Whether the contrast can be made to follow a sensor.
    pub fn takes_temperature(&self) -> bool {
        self.contrast.is_some()
            && self.profile.why_unsupported("temperature").is_none()
            && !self.profile.is_unsupported("temperature", "file")
    }
}

impl Display {
    /// A relative font path is resolved against `folder`.
    pub(super) fn read(reader: &Reader, panel: &Capabilities, folder: &Path) -> Result<Self> {
        let (long_lines, marquee) = read_long_lines(reader, panel.kind);

        let is_supported = |name| !panel.profile.is_unsupported("display", name);
        let key = |name| reader.key(name).applies_if(is_supported(name));
        let contrast_key = |name| key(name).applies_if(panel.contrast.is_some());
        let graphic_key = |name| key(name).applies_if(panel.kind == PanelKind::Graphic);
        let backlight_key = |name| key(name).applies_if(panel.has_backlight);
        let marquee_key = |name| key(name).applies_if(marquee.is_some());

        let display = Self {
            format: graphic_key("format").or(Format::Mono, Item::variant),
            dither: graphic_key("dither").or(PointDither::default(), Item::variant),
            rotate: graphic_key("rotate").or(Rotation::None, read_rotation),
            max_fps: key("max_fps").or(DEFAULT_MAX_FPS, read_fps),
            refresh: read_seconds(key("refresh_seconds"), Some(DEFAULT_REFRESH)),
            on_exit: key("on_exit").or(OnExit::Off, read_on_exit),
            on_start: key("on_start").optional(read_text),
            group: key("group").optional(Item::word).map(Into::into),
            contrast: contrast_key("contrast").optional(|item| read_contrast(item, panel)),
            invert: graphic_key("invert").or(false, Item::boolean),
            backlight: backlight_key("backlight").or(100, read_percent),
            font: read_font(graphic_key("font"), graphic_key("font_size"), folder),
            layout: Layout {
                align: key("align").or(Align::default(), Item::variant),
                valign: key("valign").or(VerticalAlign::default(), Item::variant),
                long_lines: key("long_lines").set(long_lines),
                marquee: graphic_key("marquee").or(MarqueeMotion::default(), Item::variant),
            },
            marquee: set_seconds(marquee_key("marquee_seconds"), marquee),
            blank: read_seconds(key("blank_seconds"), None),
            sleep: SleepSchedule::read(reader, panel),
            shift: read_seconds(graphic_key("shift_seconds"), None),
            hardware_scroll: graphic_key("hardware_scroll").or(true, Item::boolean),
        };

        reader.finish()?;
        display.refuse_inapplicable_keys(reader.table(), panel)?;
        Ok(display)
    }

    fn refuse_inapplicable_keys(&self, table: &Table, panel: &Capabilities) -> Result<()> {
        let refuse = |key: &str, why: &str| match table.get(key) {
            Some(item) => Err(item.error(format!("{why}. Remove this."))),
            None => Ok(()),
        };

        if panel.kind == PanelKind::Character {
            if self.format != Format::Mono {
                refuse("format", "a character panel has no framebuffer")?;
            }
            refuse("dither", "a character panel has no framebuffer")?;
            if self.rotate != Rotation::None {
                refuse("rotate", "a character panel cannot turn its cells")?;
            }
            for key in ["font", "font_size"] {
                refuse(key, "a character panel has its font built in")?;
            }
            if self.invert {
                refuse("invert", NO_INVERT)?;
            }
            if self.shift.is_some() {
                refuse("shift_seconds", NO_DOT_STEPS)?;
            }
            if self.layout.marquee == MarqueeMotion::Smooth {
                refuse("marquee", NO_DOT_STEPS)?;
            }
        }

        if self.layout.long_lines != LongLines::Marquee {
            if self.layout.marquee == MarqueeMotion::Smooth {
                refuse("marquee", "long_lines says that no line scrolls")?;
            }
            refuse("marquee_seconds", "this needs long_lines = \"marquee\"")?;
        }
        if !panel.has_backlight {
            refuse("backlight", NO_BACKLIGHT)?;
        }
        Ok(())
    }
}

/// Reads `long_lines` and the marquee's step, which depends on it, ahead of the other keys.
fn read_long_lines(reader: &Reader, kind: PanelKind) -> (LongLines, Option<Duration>) {
    let table = reader.table();
    let long_lines = reader.attempt(|| table.read("long_lines", Item::variant));
    let step = reader.attempt(|| table.read("marquee_seconds", Item::interval));
    let motion = reader.attempt(|| table.read("marquee", Item::variant));

    let long_lines = long_lines.unwrap_or(match kind {
        _ if motion == Some(MarqueeMotion::Smooth) => LongLines::Marquee,
        PanelKind::Character => LongLines::Clip,
        PanelKind::Graphic => LongLines::Wrap,
    });
    match long_lines {
        LongLines::Marquee => (long_lines, step.unwrap_or(Some(DEFAULT_MARQUEE_STEP))),
        _ => (long_lines, None),
    }
}

/// Reads an interval. `None` means never, and is written as 0.
pub(super) fn read_seconds(key: Key, default: Option<Duration>) -> Option<Duration> {
    set_seconds(key, key.parse(Item::interval).unwrap_or(default))
}

fn set_seconds(key: Key, interval: Option<Duration>) -> Option<Duration> {
    key.set(interval.unwrap_or_default().as_secs_f64());
    interval
}

/// A size with no font is that of `sans`.
fn read_font(name: Key, size: Key, folder: &Path) -> Font {
    let named =
        name.parse(|item| open_font(item.word()?, folder).map_err(|error| item.error(error)));

    let scaled = size.parse(|item| {
        let sizes = u32::from(*SIZES.start())..=u32::from(*SIZES.end());
        let dots = item.integer_with_units(sizes, &[("px", 1.0)])?;
        let font = named.clone().unwrap_or_else(sans);
        font.scaled(dots).map_err(|error| item.error(error))
    });

    let font = scaled.or(named).unwrap_or_default();
    size.set(font.size());
    name.set(font)
}

fn read_fps(item: &Item) -> Result<u32> {
    item.integer_with_units(1..=1000, &[("fps", 1.0), ("hz", 1.0)])
}

fn read_percent(item: &Item) -> Result<u8> {
    item.integer_with_units(0..=100, &[("%", 1.0)])
}

fn read_rotation(item: &Item) -> Result<Rotation> {
    match item.integer_with_units(0..=270, &[("°", 1.0), ("deg", 1.0)]) {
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

    let reader = Reader::new(table.clone());
    let text = reader.key("text").required(Item::text);
    reader.finish()?;
    Ok(text.into())
}

fn read_on_exit(item: &Item) -> Result<OnExit> {
    if matches!(item.value, Value::Table(_)) {
        return read_text(item).map(OnExit::Text);
    }

    item.choice(&[("off", OnExit::Off), ("keep", OnExit::Keep)])
        .map_err(|_| item.error("use \"off\", \"keep\" or { text = \"Some words\" }."))
}

fn read_contrast(item: &Item, panel: &Capabilities) -> Result<u8> {
    let Some(contrast) = panel.contrast else {
        return Err(item.error(format!("{NO_CONTRAST}. Remove this.")));
    };

    let value = item.integer(0..=contrast.register_max().into())?;
    if value > contrast.safe_max() {
        return Err(item.error(format!(
            "this would pass the module's absolute maximum of {} V. Use {} or less.",
            contrast.max_volts(),
            contrast.safe_max()
        )));
    }
    Ok(value)
}

pub(super) fn read_temperature(reader: &Reader, panel: &Capabilities) -> Result<Option<PathBuf>> {
    let file = reader
        .key("file")
        .applies_if(panel.takes_temperature())
        .optional(|item| read_sensor_file(item, panel));
    reader.finish()?;
    Ok(file)
}

fn read_sensor_file(item: &Item, panel: &Capabilities) -> Result<PathBuf> {
    match panel.contrast {
        Some(contrast) if contrast.can_compensate() => Ok(item.word()?.into()),
        Some(_) => Err(item.error(
            "this profile has no curve to follow. Add glass.volts_by_celsius = [[-20, 9.7], [70, 9.2]], \
             with the module's figures.",
        )),
        None => Err(item.error(format!("{NO_CONTRAST}. Remove [temperature]."))),
    }
}
