//! A board that stands in for the kernel, with a chip as seen from its pins.
//!
//! ```text
//! port ─► board ─► interface ─► chip model ─► picture
//!         faults   timing       commands, RAM
//! ```
//!
//! Each family's model is in its own folder under `chips`. From a configuration, the simulator takes
//! only what describes the module and its wiring.

mod board;
mod chip_pins;
mod history;
mod i2c;
#[cfg(feature = "internals")]
mod inspection;
mod model;
mod parallel;
mod port;
mod registers;
mod serial;

use std::cell::RefCell;
use std::rc::Rc;

use nix::errno::Errno;

pub use chip_pins::ChipPins;
pub use history::Received;
pub use model::{ChipModel, Expander, Interface, Model};
pub use parallel::ParallelLimits;
pub use serial::{Framing, SerialLimits, SerialProtocol};

use crate::frame::Bitmap;
use crate::hardware::port::{Nanos, PI_4_CALL_TIME};
use crate::hardware::wiring::{Pin, Wiring};
use board::Board;

/// A mistake in the wiring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Shorted to the supply, or to ground.
    Stuck {
        pin: Pin,
        high: bool,
    },
    /// Not connected, with the chip's side floating high or low.
    Open {
        pin: Pin,
        high: bool,
    },
    Swapped(Pin, Pin),
    /// No supply, or no chip.
    Dead,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// What a call takes, apart from its time on the wire.
    pub gpio_call: Nanos,
    pub link_call: Nanos,
    /// What setting lines through the registers takes.
    pub register_update: Nanos,
    pub i2c_hz: u32,
    /// Whether the kernel tells the I²C rate.
    pub i2c_hz_known: bool,
    /// The longest SPI or I²C message that the adapter takes, and its error for a longer one.
    pub message_limit: Option<(usize, Errno)>,
    /// The random seed for the chip's power-on state, and for whether a failing call takes effect.
    pub seed: u64,
    pub fault: Option<Fault>,
}

impl Options {
    /// Calls take no time, which is the hardest case for every minimum timing.
    pub const FREE: Self = Self {
        gpio_call: 0,
        link_call: 0,
        register_update: 0,
        i2c_hz: 100_000,
        i2c_hz_known: true,
        message_limit: None,
        seed: 1,
        fault: None,
    };

    /// Calls take what they are reported to take on a Pi 4.
    pub const PI4: Self = Self {
        gpio_call: PI_4_CALL_TIME,
        link_call: 15_000,
        // Two writes and a read, at the most that is reported for each.
        register_update: 3 * 130,
        ..Self::FREE
    };
}

/// A module that has just been powered. Its clock is virtual. Clones are the same module.
#[derive(Clone)]
pub struct Simulator(Rc<RefCell<Board>>);

impl Simulator {
    pub fn new(model: Model, wiring: &Wiring, options: Options) -> Self {
        Self(Rc::new(RefCell::new(Board::new(model, wiring, options))))
    }

    /// What the glass shows.
    pub fn picture(&self) -> Bitmap {
        self.0.borrow().chip.picture()
    }

    /// The simulator's virtual time.
    pub fn now(&self) -> Nanos {
        self.0.borrow().pins.now
    }

    /// Returns the first few violations of the datasheet since the last call, and clears them.
    pub fn take_violations(&self) -> Vec<String> {
        self.0.borrow_mut().pins.take_violations()
    }
}
