//! A chip's 8080 or 6800 interface.

use super::ChipModel;
use super::chip_pins::{ChipPins, Moment};
use crate::hardware::port::Nanos;
use crate::hardware::wiring::{BusKind, Pin};

/// The minimum timings of a parallel interface.
#[derive(Clone, Copy)]
pub struct ParallelLimits {
    pub cycle: Nanos,
    /// The active phase of a write strobe and of a read strobe, and the idle phase of both.
    pub pulse: Nanos,
    pub read_pulse: Nanos,
    pub rest: Nanos,
    pub address_setup: Nanos,
    pub address_hold: Nanos,
    pub data_setup: Nanos,
    pub data_hold: Nanos,
    /// From a read strobe to valid data.
    pub access: Nanos,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    Write,
    Read,
}

/// The pins that have to be steady around a strobe.
const ADDRESS_PINS: [Pin; 6] = [
    Pin::A0,
    Pin::Rw,
    Pin::Cs,
    Pin::Select(0),
    Pin::Select(1),
    Pin::Select(2),
];

/// The interfaces on a module's data lines: one, or one for each of two enable lines.
pub struct Parallel(Vec<Receiver>);

impl Parallel {
    pub(super) fn new(bus: BusKind, limits: ParallelLimits) -> Self {
        Self(vec![Receiver::new(bus, Pin::E, limits)])
    }

    pub(super) fn with_two_enables(limits: ParallelLimits) -> Self {
        let receiver = |enable| Receiver::new(BusKind::Motorola, enable, limits);
        Self(vec![receiver(Pin::E), receiver(Pin::E2)])
    }

    /// `pin` has just switched. Returns the byte that this latches, if any.
    pub(super) fn edge(
        &mut self,
        pin: Pin,
        pins: &mut ChipPins,
        chip: &mut dyn ChipModel,
    ) -> Option<u8> {
        let mut latched = None;
        for receiver in &mut self.0 {
            latched = receiver.edge(pin, pins, chip).or(latched);
        }

        if self.outputs().count() > 1 {
            pins.violate(format_args!("two chips drive the data lines"));
        }
        latched
    }

    fn outputs(&self) -> impl Iterator<Item = u8> {
        self.0.iter().filter_map(|receiver| receiver.output)
    }

    pub(super) fn is_driving(&self) -> bool {
        self.outputs().next().is_some()
    }

    /// What the host sees on the data lines now. Where two chips disagree, low is taken to win.
    pub(super) fn sample(&self, pins: &mut ChipPins) -> Option<u8> {
        for receiver in self.0.iter().filter(|receiver| receiver.output.is_some()) {
            pins.check_time(
                "read access time",
                receiver.strobe_began,
                receiver.limits.access,
            );
        }
        self.outputs().reduce(|one, other| one & other)
    }
}

/// One chip's interface.
struct Receiver {
    bus: BusKind,
    /// Its strobe, on a 6800 bus.
    enable: Pin,
    limits: ParallelLimits,
    phase: Phase,
    strobe_began: Option<Moment>,
    strobe_ended: Option<Moment>,
    /// What the chip drives onto the data lines.
    output: Option<u8>,
}

impl Receiver {
    fn new(bus: BusKind, enable: Pin, limits: ParallelLimits) -> Self {
        Self {
            bus,
            enable,
            limits,
            phase: Phase::Idle,
            strobe_began: None,
            strobe_ended: None,
            output: None,
        }
    }

    fn phase_of(&self, pins: &ChipPins) -> Phase {
        let is_high = |pin| pins.is_high(pin);

        match self.bus {
            _ if is_high(Pin::Cs) => Phase::Idle,
            BusKind::Intel if !is_high(Pin::Rd) => Phase::Read,
            BusKind::Intel if !is_high(Pin::Wr) => Phase::Write,
            BusKind::Motorola if is_high(self.enable) && is_high(Pin::Rw) => Phase::Read,
            BusKind::Motorola if is_high(self.enable) => Phase::Write,
            _ => Phase::Idle,
        }
    }

    fn edge(&mut self, pin: Pin, pins: &mut ChipPins, chip: &mut dyn ChipModel) -> Option<u8> {
        self.check_hold(pin, pins);

        let before = self.phase;
        self.phase = self.phase_of(pins);
        if self.phase == before {
            return None;
        }
        pins.is_second_strobe = self.enable == Pin::E2;

        if before != Phase::Idle {
            self.end_strobe(pins, before);
        }
        if self.phase != Phase::Idle {
            self.begin_strobe(pins, chip);
        }
        (before == Phase::Write).then(|| self.latch(pins))
    }

    fn check_hold(&self, pin: Pin, pins: &mut ChipPins) {
        let is_idle = self.phase == Phase::Idle;

        if matches!(pin, Pin::Data(_)) {
            if is_idle {
                pins.check_time("data hold", self.strobe_ended, self.limits.data_hold);
            }
        } else if ADDRESS_PINS.contains(&pin) {
            if is_idle {
                pins.check_time("address hold", self.strobe_ended, self.limits.address_hold);
            } else {
                pins.violate(format_args!("{pin} changed during a strobe"));
            }
        }
    }

    fn begin_strobe(&mut self, pins: &mut ChipPins, chip: &mut dyn ChipModel) {
        pins.check_time("cycle time", self.strobe_began, self.limits.cycle);
        pins.check_time("time between strobes", self.strobe_ended, self.limits.rest);
        for pin in ADDRESS_PINS {
            pins.check_steady("address setup", pin, self.limits.address_setup);
        }
        self.strobe_began = Some(pins.moment());

        if self.phase == Phase::Read {
            pins.read_strobes += 1;
            self.output = chip.read(pins);
        } else {
            chip.begin_write(pins);
        }
    }

    fn end_strobe(&mut self, pins: &mut ChipPins, phase: Phase) {
        let least = if phase == Phase::Read {
            self.limits.read_pulse
        } else {
            self.limits.pulse
        };
        pins.check_time("strobe width", self.strobe_began, least);

        self.strobe_ended = Some(pins.moment());
        self.output = None;
    }

    fn latch(&self, pins: &mut ChipPins) -> u8 {
        for bit in 0..8 {
            pins.check_steady("data setup", Pin::Data(bit), self.limits.data_setup);
        }
        pins.data()
    }
}
