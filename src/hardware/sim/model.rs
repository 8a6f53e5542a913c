//! What a family gives the simulator.

use super::ChipPins;
use super::i2c::I2c;
use super::parallel::{Parallel, ParallelLimits};
use super::serial::{Serial, SerialLimits, SerialProtocol};
use crate::frame::Bitmap;
use crate::hardware::bus::Level;
use crate::hardware::port::Nanos;
use crate::hardware::wiring::{BusKind, Pin};

pub struct Model {
    pub chip: Box<dyn ChipModel>,
    pub interface: Interface,
    /// The minimum length of the reset pulse, and the minimum time from its end to the first write.
    pub reset_time: Nanos,
    /// The I²C expander in front of the chip's pins, if there is one.
    pub expander: Option<Box<dyn Expander>>,
}

/// Turns edges into bytes, and checks their timing.
pub enum Interface {
    Parallel(Parallel),
    Serial(Serial),
    I2c(I2c),
}

impl Interface {
    pub fn parallel(bus: BusKind, limits: ParallelLimits) -> Self {
        Self::Parallel(Parallel::new(bus, limits))
    }

    /// A 6800 bus with two chips. [`ChipPins::is_second_strobe`] tells the model which is meant.
    pub fn two_enables(limits: ParallelLimits) -> Self {
        Self::Parallel(Parallel::with_two_enables(limits))
    }

    pub fn serial(limits: SerialLimits) -> Self {
        Self::serial_with(limits, SerialProtocol::default())
    }

    pub fn serial_with(limits: SerialLimits, protocol: SerialProtocol) -> Self {
        Self::Serial(Serial::new(limits, protocol))
    }

    pub(super) fn is_selected_by_high(&self) -> bool {
        matches!(self, Self::Serial(wire) if wire.protocol.selected_by == Level::High)
    }

    pub fn i2c(fastest_hz: u32) -> Self {
        Self::I2c(I2c::new(fastest_hz))
    }
}

/// A controller behind its interface, and its glass.
pub trait ChipModel {
    /// A write strobe has begun.
    fn begin_write(&mut self, _pins: &mut ChipPins) {}

    /// A byte was latched. On a 4-bit bus, its lower half is whatever D0 to D3 are tied to.
    fn write(&mut self, pins: &mut ChipPins, byte: u8);

    /// A read strobe has begun: what the chip drives, if anything.
    fn read(&mut self, pins: &mut ChipPins) -> Option<u8>;

    fn reset(&mut self);

    /// Puts every register and all RAM in a random state.
    fn scramble(&mut self, random: &mut fastrand::Rng);

    /// A chip that has no reset circuit of its own comes up in any state.
    fn power_on(&mut self, random: &mut fastrand::Rng) {
        self.scramble(random);
    }

    fn picture(&self) -> Bitmap;

    /// The registers that should not change from frame to frame.
    #[cfg(feature = "internals")]
    fn registers(&self) -> String;
}

/// An I²C chip whose outputs drive a module's pins. A new one has just been powered.
pub trait Expander {
    /// It has been addressed, and the bytes of a message follow.
    fn begin_message(&mut self) {}

    fn receive(&mut self, pins: &mut ChipPins, byte: u8);

    /// The levels at the module's pins, with true for high.
    fn levels(&self) -> Vec<(Pin, bool)>;

    /// Resets the expander, as a brown-out does.
    #[cfg(feature = "internals")]
    fn reset(&mut self);

    /// Puts every register in a random state.
    #[cfg(feature = "internals")]
    fn scramble(&mut self, random: &mut fastrand::Rng);

    /// The registers that should not change from frame to frame.
    #[cfg(feature = "internals")]
    fn registers(&self) -> String;
}
