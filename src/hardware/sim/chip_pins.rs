//! The levels at a chip's pins, when each last changed, and what broke the datasheet's rules.

use std::fmt;
use std::ops::Range;

use crate::hardware::port::Nanos;
use crate::hardware::wiring::Pin;

const KEPT_VIOLATIONS: usize = 8;
const PIN_COUNT: usize = 22;

/// A time, and the call in which it fell. The lines of one call switch in no dependable order, so
/// two edges of one call never keep a setup or hold time, not even one of zero.
#[derive(Clone, Copy)]
pub struct Moment {
    time: Nanos,
    call: u64,
}

/// A level for each pin, with the data lines in the lowest byte.
#[derive(Clone, Copy, Default)]
pub struct Levels(u32);

fn index(pin: Pin) -> usize {
    match pin {
        Pin::Data(bit) => bit.into(),
        Pin::Select(number) => 8 + usize::from(number),
        Pin::Rw => 11,
        Pin::Rd => 12,
        Pin::Cs => 13,
        Pin::E => 14,
        Pin::Wr => 15,
        Pin::Scl => 16,
        Pin::Si => 17,
        Pin::A0 => 18,
        Pin::Reset => 19,
        Pin::Backlight => 20,
        Pin::E2 => 21,
    }
}

impl Levels {
    pub fn is_high(self, pin: Pin) -> bool {
        self.0 & (1 << index(pin)) != 0
    }

    pub fn set(&mut self, pin: Pin, high: bool) {
        self.0 &= !(1 << index(pin));
        self.0 |= u32::from(high) << index(pin);
    }
}

#[derive(Default)]
pub struct ChipPins {
    pub now: Nanos,
    /// How often a lit picture was visibly disturbed: cleared, switched off, redefined in place,
    /// or crossed by the cursor.
    pub blinks: u64,
    /// Those of the blinks that only changed how the rows are scanned, for less than one scan.
    pub flickers: u64,
    /// The columns of the glass that have jumped, if the latest byte moved a start line.
    pub jumped_columns: Option<Range<usize>>,
    /// On a module with two enable lines, whether the latest strobe to begin or end was on the second.
    pub is_second_strobe: bool,
    /// How often the chip was asked to drive the data lines.
    pub(super) read_strobes: u64,
    /// Lines float until they are first driven, so those edges break no rule.
    pub(super) floating: bool,
    call: u64,
    levels: Levels,
    changed: [Option<Moment>; PIN_COUNT],
    violations: Vec<String>,
}

impl ChipPins {
    pub fn is_high(&self, pin: Pin) -> bool {
        self.levels.is_high(pin)
    }

    pub fn violate(&mut self, what: fmt::Arguments) {
        if !self.floating && self.violations.len() < KEPT_VIOLATIONS {
            self.violations.push(what.to_string());
        }
    }

    pub(super) fn take_violations(&mut self) -> Vec<String> {
        std::mem::take(&mut self.violations)
    }

    pub(super) fn data(&self) -> u8 {
        self.levels.0 as u8
    }

    /// The edges from here on are in a new call.
    pub(super) fn begin_call(&mut self) {
        self.call += 1;
    }

    pub(super) fn moment(&self) -> Moment {
        Moment {
            time: self.now,
            call: self.call,
        }
    }

    pub(super) fn last_change(&self, pin: Pin) -> Option<Moment> {
        self.changed[index(pin)]
    }

    /// Sets a pin's initial level, without recording an edge.
    pub(super) fn tie(&mut self, pin: Pin, high: bool) {
        self.levels.set(pin, high);
    }

    pub(super) fn switch(&mut self, pin: Pin, high: bool) {
        self.levels.set(pin, high);
        self.changed[index(pin)] = Some(self.moment());
    }

    /// Checks that at least `minimum` has passed since `event`, if that ever happened.
    #[inline]
    pub(super) fn check_time(&mut self, name: &str, event: Option<Moment>, minimum: Nanos) {
        let Some(event) = event else { return };
        let passed = self.now - event.time;

        if event.call == self.call {
            self.violate(format_args!("{name}: both edges are in one call"));
        } else if passed < minimum {
            self.violate(format_args!(
                "{name}: {passed} ns, where {minimum} ns is the least"
            ));
        }
    }

    /// Checks that a pin has kept its level for `minimum`.
    #[inline]
    pub(super) fn check_steady(&mut self, name: &str, pin: Pin, minimum: Nanos) {
        self.check_time(name, self.last_change(pin), minimum);
    }
}
