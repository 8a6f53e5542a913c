//! A chip's serial interface: sampled as the clock rises, top bit first, while the chip is selected.

use super::chip_pins::{ChipPins, Moment};
use super::history::Received;
use crate::hardware::bus::Level;
use crate::hardware::port::Nanos;
use crate::hardware::wiring::Pin;

/// The minimum timings of a serial interface.
#[derive(Clone, Copy)]
pub struct SerialLimits {
    pub period: Nanos,
    /// Each phase of the clock.
    pub pulse: Nanos,
    /// The data and A0, before the clock rises and after.
    pub setup: Nanos,
    pub hold: Nanos,
    pub select_setup: Nanos,
    pub select_hold: Nanos,
    /// From the end of one selection to the start of the next.
    pub select_rest: Nanos,
}

/// How a chip makes commands and data of the bits that it is sent.
pub trait Framing {
    /// Returns the byte that this bit completes, if any.
    fn shift(&mut self, pins: &ChipPins, bit: bool) -> Option<Received>;

    fn deselect(&mut self);

    /// Puts the framing out of sync, if that state can outlast a transfer.
    #[cfg(feature = "internals")]
    fn scramble(&mut self, _random: &mut fastrand::Rng) {}
}

/// Every eight bits are a byte, and A0 tells what for.
#[derive(Default)]
struct PlainBytes {
    shift_register: u8,
    bits_shifted: u8,
}

impl Framing for PlainBytes {
    fn shift(&mut self, pins: &ChipPins, bit: bool) -> Option<Received> {
        self.shift_register = (self.shift_register << 1) | u8::from(bit);
        self.bits_shifted = (self.bits_shifted + 1) % 8;
        (self.bits_shifted == 0).then(|| Received::by_a0(pins, self.shift_register))
    }

    fn deselect(&mut self) {
        self.bits_shifted = 0;
    }
}

/// What sets one chip's serial interface apart from another's, beside its times.
pub struct SerialProtocol {
    pub selected_by: Level,
    /// Whether the clock and the data may move while the chip is not selected.
    pub shares_lines: bool,
    pub framing: Box<dyn Framing>,
}

impl Default for SerialProtocol {
    fn default() -> Self {
        Self {
            selected_by: Level::Low,
            shares_lines: true,
            framing: Box::new(PlainBytes::default()),
        }
    }
}

pub struct Serial {
    limits: SerialLimits,
    pub(super) protocol: SerialProtocol,
    clock_rose: Option<Moment>,
    clock_fell: Option<Moment>,
    select_ended: Option<Moment>,
}

impl Serial {
    pub(super) fn new(limits: SerialLimits, protocol: SerialProtocol) -> Self {
        Self {
            limits,
            protocol,
            clock_rose: None,
            clock_fell: None,
            select_ended: None,
        }
    }

    pub(super) fn is_selected(&self, pins: &ChipPins) -> bool {
        pins.is_high(Pin::Cs) == (self.protocol.selected_by == Level::High)
    }

    /// Handles an edge of the clock or the data while the chip is deselected.
    pub(super) fn edge_while_deselected(&self, pins: &mut ChipPins) {
        if !self.protocol.shares_lines {
            pins.violate(format_args!("the clock or the data moved while deselected"));
        }
    }

    /// `pin` has just switched. Returns the bit that this clocks in, if any.
    pub(super) fn edge(&mut self, pin: Pin, pins: &mut ChipPins) -> Option<bool> {
        let limits = self.limits;

        if !self.is_selected(pins) {
            if pin == Pin::Cs {
                pins.check_time("chip select hold", self.clock_rose, limits.select_hold);
                self.select_ended = Some(pins.moment());
                self.protocol.framing.deselect();
            } else if matches!(pin, Pin::Scl | Pin::Si) {
                self.edge_while_deselected(pins);
            }
            return None;
        }

        match pin {
            Pin::Scl if pins.is_high(Pin::Scl) => {
                pins.check_time("clock period", self.clock_rose, limits.period);
                pins.check_time("clock low time", self.clock_fell, limits.pulse);
                self.check_setup(pins);
                self.clock_rose = Some(pins.moment());
                return Some(pins.is_high(Pin::Si));
            }
            Pin::Scl => {
                pins.check_time("clock high time", self.clock_rose, limits.pulse);
                self.clock_fell = Some(pins.moment());
            }
            Pin::Si | Pin::A0 => pins.check_time("serial hold", self.clock_rose, limits.hold),
            Pin::Cs => pins.check_time("chip select rest", self.select_ended, limits.select_rest),
            _ => {}
        }
        None
    }

    fn check_setup(&self, pins: &mut ChipPins) {
        pins.check_steady("chip select setup", Pin::Cs, self.limits.select_setup);
        pins.check_steady("serial setup", Pin::Si, self.limits.setup);
        pins.check_steady("serial setup", Pin::A0, self.limits.setup);
    }

    /// Checks the start of a message whose edges an SPI controller makes.
    pub(super) fn begin_message(&self, pins: &mut ChipPins, hz: u32) {
        if Nanos::from(hz) * self.limits.period > 1_000_000_000 {
            pins.violate(format_args!("clock period: {hz} Hz is too fast"));
        }
        self.check_setup(pins);
    }

    pub(super) fn end_message(&mut self, pins: &ChipPins) {
        self.clock_rose = Some(pins.moment());
    }
}
