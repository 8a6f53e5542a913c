//! The ST7565R, S and P, and their relatives the ST7567 and UC1701: 132×65 dots, with a booster and a
//! voltage regulator of their own.
//!
//! Sections cited here are those of the modules' datasheets, which reprint the chips' tables: the
//! FocusLCDs G126C for the R, the Powertip PE12864 for the S, and the Gleichmann GE-O12864A1 for the P.

mod advice;
mod booster;
mod commands;
mod driver;
mod glass;
mod read_back;
mod regulator;
mod simulator;

use super::{
    BusSpec, Chip, Configured, Contrast, Controller, DataLines, Family, Layout, Listing, Module,
    ModuleConfig, PanelKind, PinSpec, Probe,
};
use crate::document;
use crate::hardware::bus::{Level, Parallel, Serial, Spi, Waveform};
use crate::hardware::plan::pages::{Costs, Scrolling};
use crate::hardware::wiring::{BusKind, Pin, Wiring};
use crate::hardware::{port, sim};
use glass::Glass;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Variant {
    R,
    S,
    P,
    St7567,
    Uc1701,
}

impl Variant {
    const fn name(self) -> &'static str {
        match self {
            Self::R => "ST7565R",
            Self::S => "ST7565S",
            Self::P => "ST7565P",
            Self::St7567 => "ST7567",
            Self::Uc1701 => "UC1701",
        }
    }

    /// The ST7565S has no booster command, and forbids every byte near it (PE12864 section 2.4).
    fn has_booster_command(self) -> bool {
        self != Self::S
    }
}

const SCL: PinSpec = PinSpec::new(Pin::Scl, Level::High, 23, "clock, to the module's D6");
const SI: PinSpec = PinSpec::new(Pin::Si, Level::Low, 27, "data, to the module's D7");
const WR: PinSpec = PinSpec::new(Pin::Wr, Level::High, 23, "strobe");
const RD: PinSpec = PinSpec::new(
    Pin::Rd,
    Level::High,
    27,
    "optional, if it is tied high; `monofb selftest` needs it",
);
const RW: PinSpec = PinSpec::new(
    Pin::Rw,
    Level::Low,
    27,
    "optional, if it is tied low; `monofb selftest` needs it",
);
/// spidev drives a chip select of its own.
const SPI_CS: PinSpec = PinSpec::CS.listed(Listing::LeftOut);

pub static FAMILY: Family = Family {
    name: "ST7565",
    chips: &[
        Chip {
            name: Variant::R.name(),
            read: |config| St7565::read(Variant::R, config),
        },
        Chip {
            name: Variant::S.name(),
            read: |config| St7565::read(Variant::S, config),
        },
        Chip {
            name: Variant::P.name(),
            read: |config| St7565::read(Variant::P, config),
        },
        Chip {
            name: Variant::St7567.name(),
            read: |config| St7565::read(Variant::St7567, config),
        },
        Chip {
            name: Variant::Uc1701.name(),
            read: |config| St7565::read(Variant::Uc1701, config),
        },
    ],
    kind: PanelKind::Graphic,
    defaults: include_str!("defaults.toml"),
    buses: &[
        BusSpec {
            kind: BusKind::Spi,
            required: &[PinSpec::A0],
            optional: &[PinSpec::RESET, SPI_CS, PinSpec::BACKLIGHT],
            data_lines: DataLines::None,
            i2c: None,
        },
        BusSpec {
            kind: BusKind::Serial,
            required: &[PinSpec::A0, SCL, SI, PinSpec::CS],
            optional: &[PinSpec::RESET, PinSpec::BACKLIGHT],
            data_lines: DataLines::None,
            i2c: None,
        },
        BusSpec {
            kind: BusKind::Intel,
            required: &[PinSpec::A0, WR],
            optional: &[PinSpec::RESET, PinSpec::CS, RD, PinSpec::BACKLIGHT],
            data_lines: DataLines::Eight,
            i2c: None,
        },
        BusSpec {
            kind: BusKind::Motorola,
            required: &[PinSpec::A0, PinSpec::E],
            optional: &[PinSpec::RESET, PinSpec::CS, RW, PinSpec::BACKLIGHT],
            data_lines: DataLines::Eight,
            i2c: None,
        },
    ],
};

#[derive(Debug)]
struct St7565 {
    variant: Variant,
    glass: Glass,
}

impl St7565 {
    fn read(variant: Variant, config: &ModuleConfig) -> document::Result<Configured> {
        let glass = Glass::read(variant, config)?;
        Ok(Configured::new(Self { variant, glass }))
    }
}

impl Module for St7565 {
    fn layout(&self) -> Layout {
        Layout::Dots {
            width: self.glass.width,
            height: self.glass.height,
        }
    }

    fn contrast(&self) -> Option<&dyn Contrast> {
        Some(&self.glass.regulator)
    }

    fn waveform(&self, wiring: &Wiring, link_hz: Option<u32>) -> Box<dyn Waveform> {
        let mut timing = wiring.timing;

        // The datasheets' tables and drawings disagree on which of E's phases is the longer.
        if wiring.bus == BusKind::Motorola {
            timing.pulse_ns = timing.pulse_ns.max(timing.rest_ns);
            timing.rest_ns = timing.pulse_ns;
        }

        match wiring.bus {
            BusKind::Spi => Box::new(Spi::new(wiring, link_hz)),
            BusKind::Serial => Box::new(Serial::new(wiring)),
            _ => Box::new(Parallel::new(wiring, timing)),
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

    fn read_back(&self, probe: &mut Probe) -> port::Result<()> {
        read_back::run(probe)
    }
}
