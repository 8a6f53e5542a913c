//! The ST7920: a character chip with a graphic RAM, of which we show only the graphics.
//!
//! Pages cited here are those of Sitronix's datasheet, version 4.0.

mod advice;
mod commands;
mod driver;
mod glass;
mod read_back;
mod serial;
mod simulator;

use super::{
    BusSpec, Chip, Configured, Contrast, Controller, DataLines, Family, Layout, Module,
    ModuleConfig, PanelKind, PinSpec, Probe, SpiLimit,
};
use crate::document;
use crate::hardware::bus::{Level, Parallel, Waveform};
use crate::hardware::plan::pages::{Costs, Scrolling};
use crate::hardware::wiring::{BusKind, Pin, Wiring};
use crate::hardware::{port, sim};
use commands::Sender;
use glass::Glass;
use serial::{GpioPackets, SpiPackets};

const CS: PinSpec = PinSpec::new(
    Pin::Cs,
    Level::Low,
    22,
    "to the module's RS; optional, if that is tied high",
);
const SCL: PinSpec = PinSpec::new(Pin::Scl, Level::Low, 23, "clock, to the module's E");
const SI: PinSpec = PinSpec::new(Pin::Si, Level::Low, 27, "data, to the module's R/W");
const RESET: PinSpec = PinSpec {
    advice: "optional, if it is tied high",
    ..PinSpec::RESET
};

pub static FAMILY: Family = Family {
    name: "ST7920",
    chips: &[Chip {
        name: "ST7920",
        read: St7920::read,
    }],
    kind: PanelKind::Graphic,
    defaults: include_str!("defaults.toml"),
    buses: &[
        BusSpec {
            kind: BusKind::Spi,
            required: &[],
            optional: &[CS, RESET, PinSpec::BACKLIGHT],
            data_lines: DataLines::None,
            i2c: None,
        },
        BusSpec {
            kind: BusKind::Serial,
            required: &[SCL, SI],
            optional: &[CS, RESET, PinSpec::BACKLIGHT],
            data_lines: DataLines::None,
            i2c: None,
        },
        BusSpec {
            kind: BusKind::Motorola,
            required: &[PinSpec::A0, PinSpec::E],
            optional: &[RESET, PinSpec::FIVE_VOLT_RW, PinSpec::BACKLIGHT],
            data_lines: DataLines::FourOrEight,
            i2c: None,
        },
    ],
};

#[derive(Debug)]
struct St7920 {
    glass: Glass,
    sender: Sender,
}

impl St7920 {
    fn read(config: &ModuleConfig) -> document::Result<Configured> {
        let glass = Glass::read(config.glass)?;
        let sender = Sender::new(&glass, config.pins);
        Ok(Configured::new(Self { glass, sender }))
    }
}

impl Module for St7920 {
    fn layout(&self) -> Layout {
        Layout::Dots {
            width: self.glass.width,
            height: self.glass.height,
        }
    }

    fn contrast(&self) -> Option<&dyn Contrast> {
        None
    }

    fn spi_limit(&self) -> Option<SpiLimit> {
        let byte_time = self.sender.byte_time;
        let micros = byte_time / 1000;

        Some(SpiLimit {
            hz: serial::fastest_spi_hz(byte_time),
            reason: format!(
                "the ST7920 needs {micros} µs for each byte, and would lose bytes that came faster"
            ),
        })
    }

    fn waveform(&self, wiring: &Wiring, link_hz: Option<u32>) -> Box<dyn Waveform> {
        let byte_time = self.sender.byte_time;

        match wiring.bus {
            BusKind::Spi => Box::new(SpiPackets::new(wiring, link_hz, byte_time)),
            BusKind::Serial => Box::new(GpioPackets::new(wiring, byte_time)),
            _ => Box::new(Parallel::new(wiring, wiring.timing)),
        }
    }

    /// The chip's busy time outweighs the bus, so its costs do not count.
    fn controller(&self, _: Costs, _: Scrolling) -> Box<dyn Controller> {
        Box::new(driver::Driver::new(&self.glass, self.sender))
    }

    fn model(&self, wiring: &Wiring) -> sim::Model {
        simulator::model(&self.glass, wiring)
    }

    fn read_back(&self, probe: &mut Probe) -> port::Result<()> {
        read_back::run(probe, self.sender)
    }
}
