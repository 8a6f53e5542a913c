//! What `check` and `doctor` tell a user about a module. Nothing here takes part in driving it.

use std::fmt::Debug;

use super::Connection;
use crate::hardware::port::I2cAnswer;
use crate::hardware::wiring::Wiring;

/// Goes with any advice on a bus's speed. A Pi divides both buses' clocks from its core clock, and sets
/// the dividers for the core's highest rate (raspberrypi/linux, issues 2060 and 3381).
pub const IDLE_PI_CLOCK: &str = "An idle Pi 3 or 4 may clock SPI and I²C up to 2.5 times slower than asked. Do not \
    ask for more, but hold its core clock in config.txt: core_freq=250 on a Pi 3, core_freq_min=500 on a Pi 4.";

/// Each family implements this in its own `advice.rs`.
pub trait Advice: Debug + Send + Sync {
    /// The pin names for `check` to list in place of the profile's `pinout`, or `None` to list that.
    fn pins_to_list(&self, wiring: &Wiring, pinout: &[String]) -> Option<Vec<&'static str>>;

    /// What the module's pin with this name should be connected to.
    fn connection(&self, name: &str, wiring: &Wiring) -> Connection;

    /// Notes that `check` prints under the wiring table.
    fn wiring_notes(&self, wiring: &Wiring, pinout: &[String]) -> Vec<&'static str>;

    /// Warnings about a valid configuration, each with its cause and remedy. `contrast` is the
    /// initial contrast, or `None` if a potentiometer sets it.
    fn warnings(&self, _wiring: &Wiring, _contrast: Option<u8>) -> Vec<String> {
        Vec::new()
    }

    /// The byte on I²C that makes the next read return the chip's status. It changes nothing in the chip.
    fn i2c_status_request(&self) -> Option<u8> {
        None
    }

    /// Why the chip may not answer on I²C even though its four wires are right.
    fn i2c_silence_hint(&self, _wiring: &Wiring) -> Option<String> {
        None
    }

    /// Warnings about the chip's status byte and the I²C clock rate.
    fn i2c_warnings(&self, _answer: I2cAnswer, _is_for_a_pi: bool) -> Vec<String> {
        Vec::new()
    }
}
