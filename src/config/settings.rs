//! A configuration as `check --json` reports it, with derived figures and keys that the panel has no use for.

use std::path::PathBuf;

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{Backlight, Config, Display};
use crate::hardware::port::Link;
use crate::hardware::wiring::{BusKind, Pins, Timing};

#[derive(Serialize)]
struct Settings<'a> {
    panel: &'a str,
    controller: &'a str,
    bus: Bus<'a>,
    pins: &'a Pins,
    display: &'a Display,
    glass: Glass,
    backlight: &'a Backlight,
    temperature: &'a Option<PathBuf>,
}

#[derive(Serialize)]
struct Bus<'a> {
    #[serde(rename = "type")]
    kind: BusKind,
    #[serde(flatten)]
    link: &'a Option<Link>,
    #[serde(skip_serializing_if = "Option::is_none")]
    backpack: Option<Value>,
    level_translator: bool,
}

#[derive(Serialize)]
struct Glass {
    negative: bool,
    supply_volts: f64,
    #[serde(flatten)]
    module: Value,
    #[serde(flatten)]
    timing: Timing,
}

impl Serialize for Config {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let settings = Settings {
            panel: &self.profile.name,
            controller: self.profile.chip.name,
            bus: Bus {
                kind: self.wiring.bus,
                link: &self.wiring.link,
                backpack: self.module.backpack_settings(),
                level_translator: self.level_translator,
            },
            pins: &self.wiring.pins,
            display: &self.display,
            glass: Glass {
                negative: self.negative,
                supply_volts: self.wiring.supply_volts,
                module: self.module.glass_settings(),
                timing: self.wiring.timing,
            },
            backlight: &self.backlight,
            temperature: &self.temperature,
        };
        settings.serialize(serializer)
    }
}
