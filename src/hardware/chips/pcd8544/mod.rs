//! The PCD8544 of the Nokia 5110: 84×48 dots, on a serial bus that is only written.
//!
//! Pages cited here are those of Philips's datasheet of 12 April 1999.

mod advice;
mod commands;
mod driver;
mod glass;
mod simulator;
mod voltage;

use super::{
    BusSpec, Chip, Configured, Contrast, Controller, DataLines, Family, Layout, Listing, Module,
    ModuleConfig, PanelKind, PinSpec,
};
use crate::document;
use crate::hardware::bus::{Level, Serial, Spi, Waveform};
use crate::hardware::plan::pages::{Costs, Scrolling};
use crate::hardware::sim;
use crate::hardware::wiring::{BusKind, Pin, Wiring};
use glass::Glass;

const WIDTH: usize = 84;
const HEIGHT: usize = 48;

const A0: PinSpec = PinSpec {
    advice: "to the module's DC",
    ..PinSpec::A0
};
const RESET: PinSpec = PinSpec {
    advice: "to RST; one of GPIO9 to 27, which are low while a Pi boots",
    ..PinSpec::RESET
};
const CS: PinSpec = PinSpec {
    advice: "chip select, to the module's CE",
    ..PinSpec::CS
};
const SCL: PinSpec = PinSpec::new(Pin::Scl, Level::High, 23, "clock, to the module's CLK");
const SI: PinSpec = PinSpec::new(Pin::Si, Level::Low, 27, "data, to the module's DIN");

pub static FAMILY: Family = Family {
    name: "PCD8544",
    chips: &[Chip {
        name: "PCD8544",
        read: Pcd8544::read,
    }],
    kind: PanelKind::Graphic,
    defaults: include_str!("defaults.toml"),
    buses: &[
        BusSpec {
            kind: BusKind::Spi,
            required: &[A0, RESET],
            // spidev drives a chip select of its own.
            optional: &[CS.listed(Listing::LeftOut), PinSpec::BACKLIGHT],
            data_lines: DataLines::None,
            i2c: None,
        },
        BusSpec {
            kind: BusKind::Serial,
            required: &[A0, SCL, SI, CS, RESET],
            optional: &[PinSpec::BACKLIGHT],
            data_lines: DataLines::None,
            i2c: None,
        },
    ],
};

#[derive(Debug)]
struct Pcd8544 {
    glass: Glass,
}

impl Pcd8544 {
    fn read(config: &ModuleConfig) -> document::Result<Configured> {
        let glass = Glass::read(config.glass)?;
        Ok(Configured::new(Self { glass }))
    }
}

impl Module for Pcd8544 {
    fn layout(&self) -> Layout {
        Layout::Dots {
            width: WIDTH,
            height: HEIGHT,
        }
    }

    fn contrast(&self) -> Option<&dyn Contrast> {
        Some(&self.glass.voltage)
    }

    fn waveform(&self, wiring: &Wiring, link_hz: Option<u32>) -> Box<dyn Waveform> {
        match wiring.bus {
            BusKind::Spi => Box::new(Spi::new(wiring, link_hz)),
            _ => Box::new(Serial::new(wiring)),
        }
    }

    fn controller(&self, costs: Costs, _: Scrolling) -> Box<dyn Controller> {
        Box::new(driver::Driver::new(self.glass, costs))
    }

    fn model(&self, _: &Wiring) -> sim::Model {
        simulator::model()
    }
}
