//! The serial interface on GPIO lines: two calls a bit, top bit first.
//!
//! ```text
//! /CS  ‾‾\_____________________ … ______/‾‾
//! SCL  ‾‾‾‾‾\___/‾‾‾\___/‾‾‾\__ … __/‾‾‾‾‾‾     the chip samples as SCL rises,
//! SI   -----X  D7   X  D6   X   …   D0          so SI and A0 change as it falls
//! ```
//!
//! A chip may also want a select that is active high, or a clock that rests low.

use super::{Level, NO_WAIT, Register, Waveform, Wires};
use crate::hardware::plan::pages::Costs;
use crate::hardware::port::{Nanos, Result};
use crate::hardware::wiring::{Pin, Timing, Wiring};

const CALLS_PER_BYTE: u32 = 16;

pub struct Serial {
    a0: u64,
    cs: u64,
    scl: u64,
    si: u64,
    select_active: Level,
    clock_idle: Level,
    timing: Timing,
    clock_rose: Nanos,
}

impl Serial {
    pub fn new(wiring: &Wiring) -> Self {
        let pins = &wiring.pins;

        Self {
            a0: pins.mask(Pin::A0),
            cs: pins.mask(Pin::Cs),
            scl: pins.mask(Pin::Scl),
            si: pins.mask(Pin::Si),
            select_active: Level::Low,
            clock_idle: Level::High,
            timing: wiring.timing,
            clock_rose: 0,
        }
    }

    pub fn selected_by(mut self, level: Level) -> Self {
        self.select_active = level;
        self
    }

    pub fn with_clock_resting(mut self, level: Level) -> Self {
        self.clock_idle = level;
        self
    }

    /// Selects the chip, if it is not yet selected, and clocks one bit into it. The chip samples the bit
    /// no earlier than `not_before`.
    pub fn write_bit(
        &mut self,
        wires: &mut Wires,
        register: Register,
        is_one: bool,
        not_before: Nanos,
    ) -> Result<()> {
        let timing = &self.timing;
        let high_time = timing.clock_pulse_ns.max(timing.serial_hold_ns);
        let low_time = timing.clock_pulse_ns.max(timing.serial_setup_ns);

        let ready = match wires.change(self.cs, self.select_active.of(self.cs), NO_WAIT)? {
            Some(selected) => selected + timing.select_setup_ns,
            None => NO_WAIT,
        };

        // A clock that rests low may leave nothing to switch, and the kernel refuses an empty call.
        let si = if is_one { self.si } else { 0 };
        let levels = si | register.level(self.a0);
        let fall_at = ready.max(self.clock_rose + high_time);
        wires.change(self.scl | self.si | self.a0, levels, fall_at)?;

        let rise_at = not_before
            .max(ready)
            .max(wires.after(low_time))
            .max(self.clock_rose + timing.clock_cycle_ns);
        self.clock_rose = wires.set(self.scl, self.scl, rise_at)?;
        Ok(())
    }
}

impl Waveform for Serial {
    /// The costs are in GPIO calls. A0 changes within the calls of a bit, and so costs nothing.
    fn costs(&self, _: u32) -> Costs {
        Costs {
            byte: CALLS_PER_BYTE,
            address: 2 * CALLS_PER_BYTE,
            lone_command: 0,
        }
    }

    fn write(&mut self, wires: &mut Wires, register: Register, bytes: &[u8]) -> Result<()> {
        for byte in bytes {
            for bit in (0..8).rev() {
                self.write_bit(wires, register, byte >> bit & 1 == 1, NO_WAIT)?;
            }
        }
        Ok(())
    }

    /// Deselecting is all that resets the chip's bit counter, should noise have moved it.
    fn finish(&mut self, wires: &mut Wires) -> Result<()> {
        let pulse_ended = self.clock_rose + self.timing.clock_pulse_ns;
        wires.change(self.scl, self.clock_idle.of(self.scl), pulse_ended)?;

        let deselected = self.select_active.opposite().of(self.cs);
        wires.change(self.cs, deselected, wires.after(self.timing.select_hold_ns))?;
        Ok(())
    }
}
