//! The values in force, as `check` lists them and as `check --json` prints them.

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::Value;

use super::Config;
use crate::document::InForce;

/// What the reader of each table has recorded.
#[derive(Clone, Debug)]
pub(super) struct Report {
    pub bus: Vec<InForce>,
    pub pins: Vec<InForce>,
    /// Empty on a bus without a backpack.
    pub backpack: Vec<InForce>,
    pub display: Vec<InForce>,
    pub glass: Vec<InForce>,
    pub backlight: Vec<InForce>,
    pub temperature: Vec<InForce>,
}

/// One row of `check`.
pub struct Setting {
    pub table: &'static str,
    pub key: &'static str,
    pub value: Value,
}

impl Config {
    /// The settings that affect the configured panel, sorted by key within each table. The lines of
    /// `[pins]` are left out, since `check` shows them as wiring.
    pub fn settings_in_force(&self) -> Vec<Setting> {
        let tables = [
            ("bus", &self.report.bus),
            ("pins", &self.report.pins),
            ("backpack", &self.report.backpack),
            ("display", &self.report.display),
            ("glass", &self.report.glass),
            ("backlight", &self.report.backlight),
            ("temperature", &self.report.temperature),
        ];

        let mut settings = Vec::new();
        for (table, values) in tables {
            let mut values = values.clone();
            values.retain(|entry| entry.is_settable && !entry.value.is_null());
            values.sort_by_key(|entry| entry.name);

            settings.extend(values.into_iter().map(|entry| Setting {
                table,
                key: entry.name,
                value: entry.value,
            }));
        }
        settings
    }

    /// In the JSON, the backpack is a part of the bus, and comes after the key `address`.
    fn bus_json(&self) -> Object {
        let mut bus = Object::of(&self.report.bus);

        if let Some(address) = bus.0.iter().position(|(name, _)| *name == "address")
            && self.bus_spec.has_backpack()
        {
            let backpack = Value::from_iter(Object::of(&self.report.backpack).0);
            bus.0.insert(address + 1, ("backpack", backpack));
        }
        bus
    }

    /// In the JSON, `active_low` is only a dimmer's polarity. An on/off line's is `line_active_low`.
    fn backlight_json(&self) -> Object {
        let mut backlight = Object::of(&self.report.backlight);

        if self.backlight.dimmer.is_none() {
            backlight.0.retain(|(name, _)| *name != "active_low");
        }
        backlight
    }
}

/// The output of `check --json`. Unlike the rows, it has derived values, and keys that do not affect the panel.
impl Serialize for Config {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut json = serializer.serialize_map(None)?;

        json.serialize_entry("panel", &self.profile.name)?;
        json.serialize_entry("controller", self.profile.chip.name)?;
        json.serialize_entry("bus", &self.bus_json())?;
        json.serialize_entry("pins", &self.wiring.pins)?;
        json.serialize_entry("display", &Object::of(&self.report.display))?;
        json.serialize_entry("glass", &Object::of(&self.report.glass))?;
        json.serialize_entry("backlight", &self.backlight_json())?;
        json.serialize_entry("temperature", &self.temperature)?;
        json.end()
    }
}

/// A JSON object that keeps the order of its keys.
struct Object(Vec<(&'static str, Value)>);

impl Object {
    fn of(values: &[InForce]) -> Self {
        let entries = values.iter().map(|entry| (entry.name, entry.value.clone()));
        Self(entries.collect())
    }
}

impl Serialize for Object {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}
