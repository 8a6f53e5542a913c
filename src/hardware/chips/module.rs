//! The interface through which a configured module of any family is driven.

use std::fmt::Debug;

use super::{Contrast, Controller, PinSpec, Probe};
use crate::frame::cells::Grid;
use crate::hardware::bus::{Level, Waveform};
use crate::hardware::plan::pages::{Costs, Scrolling};
use crate::hardware::port::{Error, Result};
use crate::hardware::sim;
use crate::hardware::wiring::Wiring;

/// The size of a module's glass, in dots or in character cells.
pub enum Layout {
    Dots { width: usize, height: usize },
    Characters(Grid),
}

pub struct SpiLimit {
    pub hz: u32,
    /// Why a faster clock is refused.
    pub reason: String,
}

pub trait Module: Debug + Send + Sync {
    fn layout(&self) -> Layout;

    /// The chip's contrast register, or `None` if a potentiometer sets the contrast.
    fn contrast(&self) -> Option<&dyn Contrast>;

    /// The pin's inactive level on this module.
    fn idle_level(&self, pin: &PinSpec) -> Level {
        pin.idle
    }

    /// A limit on the SPI clock, in addition to the one that follows from the minimum timings.
    fn spi_limit(&self) -> Option<SpiLimit> {
        None
    }

    /// The waveform that carries bytes to the chip. `link_hz` is the SPI or I²C clock rate, if it is
    /// known.
    fn waveform(&self, wiring: &Wiring, link_hz: Option<u32>) -> Box<dyn Waveform>;

    fn controller(&self, costs: Costs, scrolling: Scrolling) -> Box<dyn Controller>;

    /// The simulator's model of the module. It shares no constant with the driver, so that it checks the
    /// driver independently.
    fn model(&self, wiring: &Wiring) -> sim::Model;

    /// The self-test: writes patterns and reads them back, so that each wiring fault gives a different
    /// result. It is only called for a parallel bus.
    fn read_back(&self, _probe: &mut Probe) -> Result<()> {
        let unsupported = std::io::ErrorKind::Unsupported;
        Err(Error::call(
            "reading a chip that is only written",
            unsupported,
        ))
    }
}
