//! A module's inputs, and the GPIO lines that drive them.

use std::collections::BTreeMap;
use std::fmt;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::hardware::port::{Access, ChipId, LineId};

/// A module's input, in the order in which lines are requested. The strobes come first and the data
/// lines last, since a killed program may have left a strobe active. That strobe then ends as it began:
/// a read does not become a write, and a write latches its own byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pin {
    /// The read strobe of an 8080 bus, active low.
    Rd,
    /// The chip select of a module with one chip.
    Cs,
    /// The strobe of a 6800 bus, active high.
    E,
    /// The strobe of a second chip, which shares all other lines with the first.
    E2,
    /// The write strobe of an 8080 bus, active low.
    Wr,
    /// High to read, on a 6800 bus.
    Rw,
    /// The serial clock.
    Scl,
    /// The serial data.
    Si,
    /// One of the selects of a module with several chips, counted from 0.
    Select(u8),
    /// Low for a command, and high for data.
    A0,
    Reset,
    Backlight,
    Data(u8),
}

impl Pin {
    pub const SELECTS: [Self; 3] = [Self::Select(0), Self::Select(1), Self::Select(2)];

    /// The keys of `[pins]`. A pin's first name is the one that is printed.
    pub const NAMES: [(&str, Self); 19] = [
        ("a0", Self::A0),
        ("dc", Self::A0),
        ("rs", Self::A0),
        ("di", Self::A0),
        ("reset", Self::Reset),
        ("rst", Self::Reset),
        ("cs", Self::Cs),
        ("cs1", Self::Select(0)),
        ("cs2", Self::Select(1)),
        ("cs3", Self::Select(2)),
        ("scl", Self::Scl),
        ("si", Self::Si),
        ("wr", Self::Wr),
        ("rd", Self::Rd),
        ("e", Self::E),
        ("e1", Self::E),
        ("e2", Self::E2),
        ("rw", Self::Rw),
        ("backlight", Self::Backlight),
    ];
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Self::Data(bit) = self {
            return f.pad(&format!("d{bit}"));
        }

        let named = Self::NAMES.iter().find(|(_, pin)| pin == self);
        f.pad(named.map_or("", |(name, _)| name))
    }
}

#[derive(Clone, Debug)]
pub struct WiredLine {
    pub id: LineId,
    /// Where the configuration says so.
    pub origin: String,
}

#[derive(Clone, Debug)]
pub struct Pins {
    pub chip: ChipId,
    pub lines: BTreeMap<Pin, WiredLine>,
    pub access: Access,
}

impl Pins {
    pub fn has(&self, pin: Pin) -> bool {
        self.lines.contains_key(&pin)
    }

    /// The pin's bit in a port's masks, or 0 if the pin is not wired.
    pub fn mask(&self, pin: Pin) -> u64 {
        let index = self.lines.keys().position(|&other| other == pin);
        index.map_or(0, |index| 1 << index)
    }

    pub fn data_mask(&self) -> u64 {
        (0..8).map(|bit| self.mask(Pin::Data(bit))).sum()
    }

    /// The index of a line that can be toggled safely while the bus is idle, since the chip ignores it
    /// without a strobe or clock edge. Toggling the chip select only resets the bit counter, which is
    /// already at zero. The serial data line is the last choice, since some chips need it stable while
    /// they are deselected.
    pub fn spare_line(&self) -> Option<usize> {
        let place = |pin| self.lines.keys().position(|&other| other == pin);
        [Pin::A0, Pin::Cs, Pin::Si].into_iter().find_map(place)
    }

    /// A bus of four data lines has only D4 to D7.
    pub fn has_eight_data_lines(&self) -> bool {
        self.has(Pin::Data(0))
    }
}

/// Serializes the pins as a configuration has them, with the data lines in one list.
impl Serialize for Pins {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("chip", &self.chip)?;
        map.serialize_entry("access", self.access.name())?;

        let mut data = Vec::new();
        for (pin, line) in &self.lines {
            match pin {
                Pin::Data(_) => data.push(&line.id),
                _ => map.serialize_entry(&pin.to_string(), &line.id)?,
            }
        }

        if !data.is_empty() {
            map.serialize_entry("data", &data)?;
        }
        map.end()
    }
}
