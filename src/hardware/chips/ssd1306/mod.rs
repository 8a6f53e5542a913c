//! The OLED controllers SSD1306, SSD1309 and SH1106: 128×64 dots, or 132×64 on the SH1106.
//!
//! Pages cited here are those of the chips' datasheets: SSD1306 revision 1.1 with its application note,
//! SSD1309 revision 1.1, and SH1106 version 2.2.

mod advice;
mod commands;
mod driver;
mod glass;
mod i2c;
mod simulator;

use super::{
    BusSpec, Chip, Configured, Contrast, Controller, DataLines, Family, I2cSpec, Layout, Listing,
    Module, ModuleConfig, PanelKind, PinSpec,
};
use crate::document;
use crate::hardware::bus::{Level, Serial, Spi, Waveform};
use crate::hardware::plan::pages::{Costs, Scrolling};
use crate::hardware::sim;
use crate::hardware::wiring::{BusKind, Pin, Wiring};
use glass::Glass;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Variant {
    Ssd1306,
    Ssd1309,
    Sh1106,
}

impl Variant {
    const fn name(self) -> &'static str {
        match self {
            Self::Ssd1306 => "SSD1306",
            Self::Ssd1309 => "SSD1309",
            Self::Sh1106 => "SH1106",
        }
    }
}

const SCL: PinSpec = PinSpec::new(
    Pin::Scl,
    Level::High,
    23,
    "clock, to the module's D0 or CLK",
);
const SI: PinSpec = PinSpec::new(Pin::Si, Level::Low, 27, "data, to the module's D1 or DIN");
/// spidev drives a chip select of its own.
const SPI_CS: PinSpec = PinSpec::CS.listed(Listing::LeftOut);
const I2C_RESET: PinSpec = PinSpec {
    advice: "if the module has a RES pin; it may stay silent without",
    ..PinSpec::RESET.listed(Listing::CommentedOut)
};

pub static FAMILY: Family = Family {
    name: "SSD1306",
    chips: &[
        Chip {
            name: Variant::Ssd1306.name(),
            read: |config| Oled::read(Variant::Ssd1306, config),
        },
        Chip {
            name: Variant::Ssd1309.name(),
            read: |config| Oled::read(Variant::Ssd1309, config),
        },
        Chip {
            name: Variant::Sh1106.name(),
            read: |config| Oled::read(Variant::Sh1106, config),
        },
    ],
    kind: PanelKind::Graphic,
    defaults: include_str!("defaults.toml"),
    buses: &[
        BusSpec {
            kind: BusKind::I2c,
            required: &[],
            optional: &[I2C_RESET],
            data_lines: DataLines::None,
            i2c: Some(I2cSpec {
                backpacks: &[],
                description: "an OLED",
                presumed_profile: Some("ssd1306-128x64"),
                default_address: 0x3c,
                addresses: &[0x3c..=0x3d],
                address_rule: "this chip is at 0x3c or 0x3d, which its board may mark as 0x78 and 0x7a",
                device_advice: "a Pi needs dtparam=i2c_arm=on; i2c_arm_baudrate=400000 makes it quick",
                address_advice: "or 0x3d",
            }),
        },
        BusSpec {
            kind: BusKind::Spi,
            required: &[PinSpec::A0],
            optional: &[PinSpec::RESET, SPI_CS],
            data_lines: DataLines::None,
            i2c: None,
        },
        BusSpec {
            kind: BusKind::Serial,
            required: &[PinSpec::A0, SCL, SI, PinSpec::CS],
            optional: &[PinSpec::RESET],
            data_lines: DataLines::None,
            i2c: None,
        },
    ],
};

#[derive(Debug)]
struct Oled {
    variant: Variant,
    glass: Glass,
}

impl Oled {
    fn read(variant: Variant, config: &ModuleConfig) -> document::Result<Configured> {
        let glass = Glass::read(variant, config)?;
        Ok(Configured::new(Self { variant, glass }))
    }
}

impl Module for Oled {
    fn layout(&self) -> Layout {
        Layout::Dots {
            width: self.glass.width,
            height: self.glass.height,
        }
    }

    fn contrast(&self) -> Option<&dyn Contrast> {
        Some(self)
    }

    fn waveform(&self, wiring: &Wiring, link_hz: Option<u32>) -> Box<dyn Waveform> {
        match wiring.bus {
            BusKind::I2c => Box::new(i2c::Framing),
            BusKind::Spi => Box::new(Spi::new(wiring, link_hz)),
            _ => Box::new(Serial::new(wiring)),
        }
    }

    fn controller(&self, costs: Costs, scrolling: Scrolling) -> Box<dyn Controller> {
        Box::new(driver::Driver::new(
            self.variant,
            &self.glass,
            costs,
            scrolling,
        ))
    }

    fn model(&self, wiring: &Wiring) -> sim::Model {
        simulator::model(self.variant, &self.glass, wiring)
    }
}

/// The register sets the current through a lit dot, and the chip allows all of its values.
impl Contrast for Oled {
    fn default_value(&self) -> u8 {
        self.glass.contrast
    }

    fn register_max(&self) -> u8 {
        u8::MAX
    }

    /// An SSD1306's current is in proportion to the value, so 0 is none. An SSD1315's range starts at 1.
    fn dimmest(&self) -> Option<u8> {
        Some(1)
    }
}
