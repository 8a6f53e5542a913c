//! Where a module's pin goes, for the table that `check` prints.

use crate::hardware::port::Link;
use crate::hardware::wiring::{BusKind, Pin, Wiring};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Connection {
    Supply,
    Ground,
    TieHigh,
    TieLow,
    /// The GPIO line of a pin that is wired.
    Line(Pin),
    /// A signal of the Pi's SPI or I²C controller.
    Signal(Signal),
    BacklightAnode,
    BacklightCathode,
    /// Something that is not on the Pi's header, described in words.
    Elsewhere(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Mosi,
    Sclk,
    ChipEnable,
    Sda,
    Scl,
}

impl Signal {
    pub const ALL: [Self; 5] = [
        Self::Mosi,
        Self::Sclk,
        Self::ChipEnable,
        Self::Sda,
        Self::Scl,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Mosi => "MOSI",
            Self::Sclk => "SCLK",
            Self::ChipEnable => "CE",
            Self::Sda => "SDA",
            Self::Scl => "SCL",
        }
    }

    /// The line on which a Pi has this signal of a device.
    pub fn gpio_on_a_pi(self, link: &Link) -> Option<u32> {
        let device = link.device().to_str()?.strip_prefix("/dev/")?;

        Some(match (device, self) {
            ("spidev0.0" | "spidev0.1", Self::Mosi) => 10,
            ("spidev0.0" | "spidev0.1", Self::Sclk) => 11,
            ("spidev0.0", Self::ChipEnable) => 8,
            ("spidev0.1", Self::ChipEnable) => 7,
            ("spidev1.0" | "spidev1.1" | "spidev1.2", Self::Mosi) => 20,
            ("spidev1.0" | "spidev1.1" | "spidev1.2", Self::Sclk) => 21,
            ("spidev1.0", Self::ChipEnable) => 18,
            ("spidev1.1", Self::ChipEnable) => 17,
            ("spidev1.2", Self::ChipEnable) => 16,
            ("i2c-1", Self::Sda) => 2,
            ("i2c-1", Self::Scl) => 3,
            _ => return None,
        })
    }
}

pub const DATA_PINS: [&str; 8] = ["D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7"];

/// The number in a name such as D3 or DB3.
pub fn data_bit(name: &str) -> Option<u8> {
    let digits = name.strip_prefix("DB").or(name.strip_prefix('D'))?;
    digits.parse().ok()
}

impl Connection {
    pub fn elsewhere(words: &str) -> Self {
        Self::Elsewhere(words.into())
    }

    pub fn leave_open() -> Self {
        Self::elsewhere("leave open")
    }

    pub fn line_or(pin: Pin, wiring: &Wiring, otherwise: Self) -> Self {
        if wiring.pins.has(pin) {
            Self::Line(pin)
        } else {
            otherwise
        }
    }

    /// The connection for a pin name that means the same in every family.
    pub fn by_common_name(name: &str, wiring: &Wiring) -> Self {
        let line_or = |pin, otherwise| Self::line_or(pin, wiring, otherwise);
        if let Some(bit) = data_bit(name) {
            return line_or(Pin::Data(bit), Self::leave_open());
        }

        match (name, wiring.bus) {
            ("VDD", _) => Self::Supply,
            ("VSS", _) => Self::Ground,
            ("A0" | "RS" | "D/I", _) => line_or(Pin::A0, Self::TieLow),
            ("/RST" | "/RES", _) => {
                let circuit = "a power-on reset circuit, or tie high if the module has one";
                line_or(Pin::Reset, Self::elsewhere(circuit))
            }

            ("/CS1", BusKind::Spi) => line_or(Pin::Cs, Self::Signal(Signal::ChipEnable)),
            ("/CS1", _) => line_or(Pin::Cs, Self::TieLow),
            ("CS1", _) => line_or(Pin::Select(0), Self::TieLow),
            ("CS2", _) => line_or(Pin::Select(1), Self::TieLow),
            ("CS3", _) => line_or(Pin::Select(2), Self::TieLow),

            // A chip that takes both parallel buses has E on its /RD, and R/W on its /WR.
            ("E" | "/RD", BusKind::Motorola) => line_or(Pin::E, Self::TieLow),
            ("E1", _) => line_or(Pin::E, Self::TieLow),
            ("E2", _) => line_or(Pin::E2, Self::TieLow),
            ("R/W" | "/WR", BusKind::Motorola) => line_or(Pin::Rw, Self::TieLow),
            ("/RD", _) => line_or(Pin::Rd, Self::TieHigh),
            ("/WR", _) => line_or(Pin::Wr, Self::TieHigh),

            ("V0", _) => Self::elsewhere("wiper of the contrast potentiometer"),
            ("VEE", _) => Self::elsewhere("4.7 kΩ, and then one end of the potentiometer"),
            ("LED+" | "A", _) => Self::BacklightAnode,
            ("LED-" | "K", _) => Self::BacklightCathode,
            _ => Self::elsewhere("see the module's datasheet"),
        }
    }
}

/// The names of the data lines that are wired.
pub fn data_pin_names(wiring: &Wiring) -> impl Iterator<Item = &'static str> {
    (0..)
        .zip(DATA_PINS)
        .filter(|&(bit, _)| wiring.pins.has(Pin::Data(bit)))
        .map(|(_, name)| name)
}
