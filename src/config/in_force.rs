//! The settings that matter for the panel at hand, under the keys that a configuration has for them.

use serde_json::Value;

use super::{Config, glass};
use crate::hardware::chips::Shows;

/// The keys of `[display]` that mean nothing on a character panel.
const FOR_DOTS: [&str; 7] = [
    "format",
    "dither",
    "rotate",
    "font",
    "invert",
    "shift_seconds",
    "hardware_scroll",
];

pub struct Setting {
    pub table: &'static str,
    pub key: String,
    pub value: Value,
}

impl Config {
    /// All but the lines of `[pins]`, which `check` shows as wiring.
    pub fn settings_in_force(&self) -> serde_json::Result<Vec<Setting>> {
        let all = serde_json::to_value(self)?;
        let tables = [
            ("bus", &all["bus"]),
            ("pins", &all["pins"]),
            ("backpack", &all["bus"]["backpack"]),
            ("display", &all["display"]),
            ("glass", &all["glass"]),
        ];

        let mut settings = Vec::new();
        let mut add = |table, key: &str, value: &Value| {
            if !value.is_null() && self.has_use_for(table, key) {
                let (key, value) = (key.to_owned(), value.clone());
                settings.push(Setting { table, key, value });
            }
        };

        for (table, entries) in tables {
            for (key, value) in entries.as_object().into_iter().flatten() {
                add(table, key, value);
            }
        }

        // The JSON tells a dimmer's polarity from a line's, and a configuration has one key for both.
        for (key, value) in all["backlight"].as_object().into_iter().flatten() {
            match key.as_str() {
                "line_active_low" if self.backlight.dimmer.is_some() => {}
                "line_active_low" => add("backlight", "active_low", value),
                _ => add("backlight", key, value),
            }
        }
        add("temperature", "file", &all["temperature"]);

        Ok(settings)
    }

    fn has_use_for(&self, table: &str, key: &str) -> bool {
        let family = self.profile.family;
        if self.profile.lacks_key(table, key) {
            return false;
        }

        match (table, key) {
            ("bus", "backpack") => false,
            ("pins", _) => key == "access" && self.wiring.pins.spare_line().is_some(),
            ("backlight", _) | ("display", "backlight") => self.backlight.is_wired,
            ("display", "marquee_seconds") => self.display.marquee.is_some(),
            ("display", _) => family.shows == Shows::Dots || !FOR_DOTS.contains(&key),
            // The JSON also holds figures that are derived from these.
            ("glass", _) => glass::keys(family).contains(&key),
            _ => true,
        }
    }
}
