//! Modules of KS0108 chips side by side, each of which drives 64×64 dots.
//!
//! Sections cited here are those of the Tinsharp TG12864B's datasheet.

mod commands;
mod driver;
mod glass;
mod read_back;
mod simulator;

use std::sync::Arc;

use super::connection::data_pin_names;
use super::{
    BusSpec, Chip, Connection, Contrast, Controller, DataLines, Face, Family, Listing, Module,
    PinSpec, Probe, Shows,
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
        read: |source| Ok(Arc::new(Ks0108(Glass::read(source)?))),
    }],
    shows: Shows::Dots,
    defaults: include_str!("defaults.toml"),
    buses: &[BusSpec {
        kind: BusKind::Motorola,
        needed: &[PinSpec::A0, PinSpec::E, CS1, CS2],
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
    fn face(&self) -> Face {
        Face::Dots {
            width: self.0.width,
            height: self.0.height,
        }
    }

    fn contrast(&self) -> Option<&dyn Contrast> {
        None
    }

    /// No levels are sure to select nothing, so the selects rest on the first chip.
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

    fn pins_to_list(&self, wiring: &Wiring, pinout: &[String]) -> Option<Vec<&'static str>> {
        if !pinout.is_empty() {
            return None;
        }

        let mut names = vec!["VDD", "VSS", "A0", "/RST", "CS1", "CS2"];
        if wiring.pins.has(CS3.pin) {
            names.push("CS3");
        }
        names.extend(["E", "R/W"]);
        names.extend(data_pin_names(wiring));
        Some(names)
    }

    fn connection(&self, name: &str, wiring: &Wiring) -> Connection {
        Connection::by_usual_name(name, wiring)
    }

    fn wiring_notes(&self, wiring: &Wiring, _: &[String]) -> Vec<&'static str> {
        let mut notes = Vec::new();

        // An input is high from 0.7 of the supply (section 1.5).
        if wiring.is_five_volts() {
            notes.push(
                "The inputs need 3.5 V: put a 74HCT245 or the like after the Pi's 3.3 V lines.",
            );
        }
        notes.push("The potentiometer has 20 to 50 kΩ, and its other end goes to VDD. Turn the contrast up from there, and no further than the picture needs. VEE itself may be more than V0 can take.");
        notes
    }
}
