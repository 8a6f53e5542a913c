//! Modules of KS0108 chips side by side, each of which drives 64×64 dots.
//!
//! Sections cited here are those of the Tinsharp TG12864B's datasheet.

mod advice;
mod commands;
mod driver;
mod glass;
mod read_back;
mod simulator;

use super::{
    BusSpec, Chip, Configured, Contrast, Controller, DataLines, Family, Layout, Listing, Module,
    PanelKind, PinSpec, Probe,
};
use crate::hardware::bus::{Level, Parallel, Waveform};
use crate::hardware::plan::pages::{Costs, Scrolling};
use crate::hardware::port::Result;
use crate::hardware::sim;
use crate::hardware::wiring::{BusKind, Pin, Wiring};
use glass::Glass;

/// A select's idle level comes from `glass.chip_selects`.
const CS1: PinSpec = PinSpec::new(Pin::Select(0), Level::Low, 22, "left half");
const CS2: PinSpec = PinSpec::new(Pin::Select(1), Level::Low, 17, "right half");
const CS3: PinSpec = PinSpec::new(
    Pin::Select(2),
    Level::Low,
    26,
    "third chip, on a 192×64 module",
)
.listed(Listing::CommentedOut);

pub static FAMILY: Family = Family {
    name: "KS0108",
    chips: &[Chip {
        name: "KS0108",
        read: |config| Ok(Configured::new(Ks0108(Glass::read(config)?))),
    }],
    kind: PanelKind::Graphic,
    defaults: include_str!("defaults.toml"),
    buses: &[BusSpec {
        kind: BusKind::Motorola,
        required: &[PinSpec::A0, PinSpec::E, CS1, CS2],
        optional: &[
            PinSpec::RESET,
            PinSpec::FIVE_VOLT_RW,
            CS3,
            PinSpec::BACKLIGHT,
        ],
        data_lines: DataLines::Eight,
        i2c: None,
    }],
};

#[derive(Debug)]
struct Ks0108(Glass);

impl Module for Ks0108 {
    fn layout(&self) -> Layout {
        Layout::Dots {
            width: self.0.width,
            height: self.0.height,
        }
    }

    fn contrast(&self) -> Option<&dyn Contrast> {
        None
    }

    /// No combination of levels is guaranteed to deselect all chips, so the idle levels select the
    /// first.
    fn idle_level(&self, spec: &PinSpec) -> Level {
        match spec.pin {
            Pin::Select(pin) if self.0.chip_selects[0][usize::from(pin)] => Level::High,
            _ => spec.idle,
        }
    }

    fn waveform(&self, wiring: &Wiring, _: Option<u32>) -> Box<dyn Waveform> {
        Box::new(Parallel::with_chips(
            wiring,
            wiring.timing,
            &self.0.chip_selects,
        ))
    }

    /// The chips' busy time outweighs the bus, so its costs do not count.
    fn controller(&self, _: Costs, scrolling: Scrolling) -> Box<dyn Controller> {
        Box::new(driver::Driver::new(&self.0, scrolling))
    }

    fn model(&self, _: &Wiring) -> sim::Model {
        simulator::model(&self.0)
    }

    fn read_back(&self, probe: &mut Probe) -> Result<()> {
        read_back::run(probe, self.0.chip_selects.len())
    }
}
