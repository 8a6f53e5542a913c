//! The HD44780 and its many copies: 80 characters of 5×8 dots to a chip, wired directly or behind a backpack.
//!
//! Sections cited here are those of the FocusLCDs C202B's datasheet.

mod advice;
mod backpack;
mod characters;
mod commands;
mod driver;
mod glass;
mod read_back;
mod simulated_halves;
mod simulator;

use super::{
    BusSpec, Chip, Configured, Contrast, Controller, DataLines, Family, Layout, Listing, Module,
    ModuleConfig, PanelKind, PinSpec, Probe,
};
use crate::document;
use crate::hardware::bus::{Level, Parallel, Waveform};
use crate::hardware::plan::pages::{Costs, Scrolling};
use crate::hardware::wiring::{BusKind, Pin, Wiring};
use crate::hardware::{port, sim};
use backpack::{Backpack, Outputs};
use commands::Sender;
use glass::Glass;

/// The second chip's enable line. Profiles that require it list it in `needed_pins`.
const E2: PinSpec =
    PinSpec::new(Pin::E2, Level::Low, 22, "strobe of the bottom two rows").listed(Listing::LeftOut);

pub static FAMILY: Family = Family {
    name: "HD44780",
    chips: &[Chip {
        name: "HD44780",
        read: Hd44780::read,
    }],
    kind: PanelKind::Character,
    defaults: include_str!("defaults.toml"),
    buses: &[
        BusSpec {
            kind: BusKind::Motorola,
            required: &[PinSpec::A0, PinSpec::E],
            optional: &[E2, PinSpec::FIVE_VOLT_RW, PinSpec::BACKLIGHT],
            data_lines: DataLines::FourOrEight,
            i2c: None,
        },
        BusSpec {
            kind: BusKind::I2c,
            required: &[],
            optional: &[],
            data_lines: DataLines::None,
            i2c: Some(backpack::I2C),
        },
    ],
};

#[derive(Debug)]
struct Hd44780 {
    glass: Glass,
    sender: Sender,
    backpack: Option<Outputs>,
}

impl Hd44780 {
    fn read(config: &ModuleConfig) -> document::Result<Configured> {
        let glass = Glass::read(config)?;

        Ok(Configured::new(Self {
            sender: Sender::new(&glass, config.pins),
            backpack: config.backpack.map(Outputs::read).transpose()?,
            glass,
        }))
    }
}

impl Module for Hd44780 {
    fn layout(&self) -> Layout {
        Layout::Characters(self.glass.grid.clone())
    }

    fn contrast(&self) -> Option<&dyn Contrast> {
        None
    }

    fn waveform(&self, wiring: &Wiring, link_hz: Option<u32>) -> Box<dyn Waveform> {
        match &self.backpack {
            Some(outputs) => {
                let slowest_command = self.sender.slowest_command();
                Box::new(Backpack::new(
                    outputs.clone(),
                    wiring,
                    link_hz,
                    slowest_command,
                ))
            }
            None if self.glass.chips() == 2 => {
                Box::new(Parallel::with_two_enables(wiring, wiring.timing))
            }
            None => Box::new(Parallel::new(wiring, wiring.timing)),
        }
    }

    fn controller(&self, _: Costs, _: Scrolling) -> Box<dyn Controller> {
        Box::new(driver::Driver::new(&self.glass, self.sender))
    }

    fn model(&self, wiring: &Wiring) -> sim::Model {
        let mut model = simulator::model(&self.glass, wiring.supply_volts);

        if let Some(outputs) = &self.backpack {
            model.expander = Some(backpack::simulated(outputs, wiring));
        }
        model
    }

    fn read_back(&self, probe: &mut Probe) -> port::Result<()> {
        read_back::run(probe, self.sender, self.glass.chips())
    }
}
