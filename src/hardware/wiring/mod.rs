//! How a module is connected: its bus, pins and minimum timings. This comes from a configuration, and is
//! used by the buses, the chips and the simulator.

mod pins;
mod timing;

use std::fmt;

use serde::{Serialize, Serializer};

pub use pins::{Pin, Pins, WiredLine};
pub use timing::Timing;

use crate::hardware::port::Link;

/// Above this supply voltage, a module's outputs harm a Pi.
const PI_SAFE_VOLTS: f64 = 3.6;

#[derive(Clone, Debug)]
pub struct Wiring {
    pub bus: BusKind,
    /// The kernel's device, on the buses that have one.
    pub link: Option<Link>,
    pub pins: Pins,
    pub timing: Timing,
    pub supply_volts: f64,
    /// The backlight's switch, be it a line or a backpack's output, is on when it is low.
    pub backlight_active_low: bool,
}

impl Wiring {
    pub fn is_five_volts(&self) -> bool {
        self.supply_volts > PI_SAFE_VOLTS
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum BusKind {
    /// The kernel's spidev
    Spi,
    /// The same protocol on any GPIO lines
    Serial,
    /// Parallel, with a write strobe
    #[value(name = "8080")]
    Intel,
    /// Parallel, with an enable strobe
    #[value(name = "6800")]
    Motorola,
    /// The kernel's i2c-dev, as for a backpack
    I2c,
}

impl BusKind {
    pub fn is_parallel(self) -> bool {
        matches!(self, Self::Intel | Self::Motorola)
    }

    /// Whether the chip gets a clock and one data line, from spidev or from GPIO lines.
    pub fn is_serial(self) -> bool {
        matches!(self, Self::Spi | Self::Serial)
    }
}

impl fmt::Display for BusKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let value = clap::ValueEnum::to_possible_value(self).ok_or(fmt::Error)?;
        f.pad(value.get_name())
    }
}

impl Serialize for BusKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
