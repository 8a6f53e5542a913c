//! Values as people write them: in any letter case, with or without quotes and units.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::{Item, Result, Table, Value, same_name, suggest};

/// The unit suffixes that a number may have, longest first, each with its multiplier.
pub type Units = &'static [(&'static str, f64)];

pub const HERTZ: Units = &[
    ("mhz", 1e6),
    ("khz", 1e3),
    ("hz", 1.0),
    ("m", 1e6),
    ("k", 1e3),
];
pub const VOLTS: Units = &[("v", 1.0)];
pub const NANOSECONDS: Units = &[("ns", 1.0), ("us", 1e3), ("ms", 1e6)];
const SECONDS: Units = &[("min", 60.0), ("ms", 1e-3), ("s", 1.0), ("h", 3600.0)];

impl Item {
    /// The value exactly as it is, for text that a panel is to show.
    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.error("one value belongs here, not a list or a table.")),
        }
    }

    pub fn word(&self) -> Result<&str> {
        match self.text()?.trim() {
            "" => Err(self.error("this is empty. Fill it in or remove it.")),
            word => Ok(word),
        }
    }

    pub fn list(&self) -> Result<&[Item]> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.error("a list belongs here, in square brackets: [1, 2].")),
        }
    }

    pub fn list_of<T>(&self, read: impl FnMut(&Item) -> Result<T>) -> Result<Vec<T>> {
        self.list()?.iter().map(read).collect()
    }

    pub fn table(&self) -> Result<&Table> {
        match &self.value {
            Value::Table(table) => Ok(table),
            _ => Err(self
                .error("a table belongs here: its name in square brackets, and its keys below.")),
        }
    }

    pub fn number(&self, range: RangeInclusive<f64>, units: Units) -> Result<f64> {
        let word = self.word()?.to_lowercase().replace('_', "");
        if word.contains(',') {
            return Err(
                self.error("a comma could mark decimals or thousands. Write 9.3, or 8_000_000.")
            );
        }

        match parse_quantity(&word, units) {
            Some(number) if range.contains(&number) => Ok(number),
            _ => Err(self.error(format!(
                "use a number from {} to {}.",
                range.start(),
                range.end()
            ))),
        }
    }

    pub fn integer_with_units<T: TryFrom<u32>>(
        &self,
        range: RangeInclusive<u32>,
        units: Units,
    ) -> Result<T> {
        let range = f64::from(*range.start())..=f64::from(*range.end());
        let number = self.number(range, units)?;

        // A unit's factor leaves rounding errors, as in 0.3 MHz.
        let is_whole = (number.round() - number).abs() < 1e-6;
        match T::try_from(number.round() as u32) {
            Ok(whole) if is_whole => Ok(whole),
            _ => Err(self.error("use a whole number.")),
        }
    }

    pub fn integer<T: TryFrom<u32>>(&self, range: RangeInclusive<u32>) -> Result<T> {
        self.integer_with_units(range, &[])
    }

    /// A duration. 0 means never, and gives `None`.
    pub fn interval(&self) -> Result<Option<Duration>> {
        match self.number(0.0..=31_536_000.0, SECONDS)? {
            0.0 => Ok(None),
            ..0.01 => Err(self.error("use 0 for never, or at least 0.01.")),
            seconds => Ok(Some(Duration::from_secs_f64(seconds))),
        }
    }

    pub fn boolean(&self) -> Result<bool> {
        let word = self.word()?;
        let is_one_of = |names: [&str; 5]| names.iter().any(|name| same_name(name, word));

        if is_one_of(["true", "on", "yes", "high", "1"]) {
            Ok(true)
        } else if is_one_of(["false", "off", "no", "low", "0"]) {
            Ok(false)
        } else {
            Err(self.error("use true or false."))
        }
    }

    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Result<T> {
        let word = self.word()?;
        if let Some((_, value)) = choices.iter().find(|(name, _)| same_name(name, word)) {
            return Ok(value.clone());
        }

        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        Err(self.error(format!("no such choice. {}", suggest(word, &names))))
    }

    /// One of the variants of `T`, by the name that it has on the command line.
    pub fn variant<T: clap::ValueEnum>(&self) -> Result<T> {
        let variants = T::value_variants();
        let names: Vec<_> = variants.iter().filter_map(T::to_possible_value).collect();

        let names = names.iter().map(|name| name.get_name());
        let choices: Vec<_> = names.zip(variants.iter().cloned()).collect();
        self.choice(&choices)
    }
}

fn parse_quantity(word: &str, units: Units) -> Option<f64> {
    for (unit, factor) in units {
        if let Some(digits) = word.strip_suffix(unit) {
            return Some(parse_number(digits.trim_end())? * factor);
        }
    }
    parse_number(word)
}

fn parse_number(word: &str) -> Option<f64> {
    for (prefix, radix) in [("0x", 16), ("0b", 2), ("0o", 8)] {
        if let Some(digits) = word.strip_prefix(prefix) {
            return u32::from_str_radix(digits, radix).ok().map(f64::from);
        }
    }
    word.parse().ok()
}
