//! What the rest of the program can ask of a configured module, whatever its family.

use std::fmt::Debug;

use super::{Connection, Controller, PinSpec, Probe};
use crate::frame::cells::Grid;
use crate::hardware::bus::{Level, Waveform};
use crate::hardware::plan::pages::{Costs, Scrolling};
use crate::hardware::port::{Error, I2cAnswer, Result};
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

    /// What is doubtful in running it so, with this contrast. Each names its cause and its remedy.
    fn warnings(&self, _wiring: &Wiring, _contrast: u8) -> Vec<String> {
        Vec::new()
    }

    /// The I²C message after which a read gives its status. It changes nothing in the chip.
    fn i2c_status_request(&self) -> Option<&'static [u8]> {
        None
    }

    /// Why it may not answer on I²C although its four wires are right.
    fn i2c_silence_hint(&self, _wiring: &Wiring) -> Option<String> {
        None
    }

    /// What is doubtful in how it has answered on I²C.
    fn i2c_warnings(&self, _answer: I2cAnswer) -> Vec<String> {
        Vec::new()
    }

    /// The same for what is doubtful at any contrast, and on a module that has none.
    fn wiring_warnings(&self, _wiring: &Wiring) -> Vec<String> {
        Vec::new()
    }

    /// The names of the pins that `check` lists, where `pinout` is what the profile knows of them.
    /// `None` lists that pinout.
    fn pins_to_list(&self, wiring: &Wiring, pinout: &[String]) -> Option<Vec<&'static str>>;

    /// Where the pin of this name goes.
    fn connection(&self, name: &str, wiring: &Wiring) -> Connection;

    /// What else there is to know before wiring it.
    fn wiring_notes(&self, wiring: &Wiring, pinout: &[String]) -> Vec<&'static str>;
}

/// A contrast that the chip sets. Its values are those of the chip's own register. The provided
/// methods suit one that sets no voltage, so that every value is safe.
pub trait Contrast {
    /// What the profile asks for.
    fn usual(&self) -> u8;

    /// The top of the register.
    fn scale(&self) -> u8;

    /// The most that stays within the module's absolute maximum.
    fn safe_max(&self) -> u8 {
        self.scale()
    }

    /// The most that a search for the best value should try, unless the user asks for more.
    fn sweep_max(&self) -> u8 {
        self.safe_max()
    }

    /// The module's absolute maximum.
    fn max_volts(&self) -> f64 {
        f64::INFINITY
    }

    /// A warning, if this value is above what the module is rated for.
    fn above_rating(&self, _value: u8) -> Option<String> {
        None
    }

    /// Whether it is known what the glass wants at other temperatures.
    fn can_compensate(&self) -> bool {
        false
    }

    /// The value that looks at this temperature as `value` does at 25 °C.
    fn compensate(&self, value: u8, _celsius: f64) -> u8 {
        value
    }
}
