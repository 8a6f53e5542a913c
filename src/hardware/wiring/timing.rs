//! The minimum timings of a bus.

use crate::hardware::port::Nanos;

/// Each time comes from a chip's defaults, a profile or `[glass]`. Times that do not apply to the chip
/// are 0.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// From one strobe's start to the next one's.
    pub cycle_ns: Nanos,
    /// The strobe's active phase.
    pub pulse_ns: Nanos,
    /// The strobe's idle phase.
    pub rest_ns: Nanos,
    /// A0, R/W and the chip selects, before a strobe and after it.
    pub address_setup_ns: Nanos,
    pub address_hold_ns: Nanos,
    /// The data lines, before the latching edge and after it.
    pub data_setup_ns: Nanos,
    pub data_hold_ns: Nanos,

    /// Both the reset pulse and the time that a reset takes.
    pub reset_ns: Nanos,

    /// The serial clock's period, and each of its phases.
    pub clock_cycle_ns: Nanos,
    pub clock_pulse_ns: Nanos,
    /// The serial data and A0, before the clock rises and after.
    pub serial_setup_ns: Nanos,
    pub serial_hold_ns: Nanos,
    /// The chip select, before the first rise of the clock and after the last.
    pub select_setup_ns: Nanos,
    pub select_hold_ns: Nanos,
}
