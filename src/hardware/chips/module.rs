//! The interface through which a configured module of any family is driven.

use std::fmt::Debug;

use super::{Contrast, Controller, PinSpec, Probe};
use crate::frame::cells::Grid;
use crate::hardware::bus::{Level, Waveform};
use crate::hardware::plan::pages::{Costs, Scrolling};
use crate::hardware::port::{Error, Result};
use crate::hardware::sim;
use crate::hardware::wiring::Wiring;

/// What a module's glass has.
pub enum Face {
    Dots { width: usize, height: usize },
    Characters(Grid),
}

pub struct SpiLimit {
    pub hz: u32,
    /// Why a faster clock is refused.
    pub reason: String,
}

pub trait Module: Debug + Send + Sync {
    fn face(&self) -> Face;

    /// `None` where a potentiometer sets it.
    fn contrast(&self) -> Option<&dyn Contrast>;

    /// The level that leaves this module alone.
    fn idle_level(&self, pin: &PinSpec) -> Level {
        pin.idle
    }

    /// A limit on the SPI clock, beside the one that its least times set.
    fn spi_limit(&self) -> Option<SpiLimit> {
        None
    }

    /// How bytes reach it. `link_hz` is the rate of the kernel's device, where that is known.
    fn waveform(&self, wiring: &Wiring, link_hz: Option<u32>) -> Box<dyn Waveform>;

    fn controller(&self, costs: Costs, scrolling: Scrolling) -> Box<dyn Controller>;

    /// The module as seen from its pins. It shares no constant with the controller.
    fn model(&self, wiring: &Wiring) -> sim::Model;

    /// Writes and reads, on a parallel bus, so that each wire leaves its own mark in the answers.
    /// A family with no such bus is never asked.
    fn read_back(&self, _probe: &mut Probe) -> Result<()> {
        let unsupported = std::io::ErrorKind::Unsupported;
        Err(Error::call(
            "reading a chip that is only written",
            unsupported,
        ))
    }
}
