//! The chip's two interfaces: their minimum timings, and how the serial one finds its bytes.

use crate::hardware::bus::Level;
use crate::hardware::sim::{
    ChipPins, Framing, Interface, ParallelLimits, Received, SerialLimits, SerialProtocol,
};
use crate::hardware::wiring::{BusKind, Wiring};

/// Pages 40 and 41.
const PARALLEL_AT_4_5_VOLTS: ParallelLimits = ParallelLimits {
    cycle: 1200,
    pulse: 140,
    read_pulse: 140,
    rest: 0,
    address_setup: 10,
    address_hold: 20,
    data_setup: 40,
    data_hold: 20,
    access: 100,
};
const PARALLEL_AT_2_7_VOLTS: ParallelLimits = ParallelLimits {
    cycle: 1800,
    pulse: 160,
    read_pulse: 320,
    access: 260,
    ..PARALLEL_AT_4_5_VOLTS
};

/// Page 43.
const SERIAL_AT_4_5_VOLTS: SerialLimits = SerialLimits {
    period: 400,
    pulse: 200,
    setup: 40,
    hold: 40,
    select_setup: 60,
    select_hold: 60,
    select_rest: 0,
};
const SERIAL_AT_2_7_VOLTS: SerialLimits = SerialLimits {
    period: 600,
    pulse: 300,
    ..SERIAL_AT_4_5_VOLTS
};

pub fn interface(wiring: &Wiring) -> Interface {
    let (parallel, serial) = if wiring.supply_volts >= 4.5 {
        (PARALLEL_AT_4_5_VOLTS, SERIAL_AT_4_5_VOLTS)
    } else {
        (PARALLEL_AT_2_7_VOLTS, SERIAL_AT_2_7_VOLTS)
    };
    if wiring.bus.is_parallel() {
        return Interface::parallel(BusKind::Motorola, parallel);
    }

    // Page 7.
    let protocol = SerialProtocol {
        selected_by: Level::High,
        shares_lines: false,
        framing: Box::new(Receiver::default()),
    };
    Interface::serial_with(serial, protocol)
}

#[derive(Clone, Copy, Default)]
enum Awaiting {
    #[default]
    Sync,
    /// RW, RS and a zero.
    Flags,
    /// Two halves, each followed by four zeros.
    Command,
    Data,
}

/// Page 26. Five ones in a row synchronise it, wherever they come. After a byte it takes another of the
/// same kind, which the datasheet does not say, but on which widely used drivers rely.
#[derive(Default)]
struct Receiver {
    awaiting: Awaiting,
    ones_in_a_row: u8,
    /// What has come of the part that is awaited.
    bits: u16,
    bit_count: u8,
}

impl Receiver {
    fn begin(&mut self, part: Awaiting) {
        self.awaiting = part;
        self.bits = 0;
        self.bit_count = 0;
    }

    fn take_byte(&mut self) -> u8 {
        let [upper, lower] = self.bits.to_be_bytes();
        self.begin(self.awaiting);
        (upper & 0xf0) | (lower >> 4)
    }

    fn take_bit(&mut self, bit: bool) -> Option<Received> {
        self.bits = (self.bits << 1) | u16::from(bit);
        self.bit_count += 1;

        match (self.awaiting, self.bit_count) {
            (Awaiting::Command, 16) => return Some(Received::Command(self.take_byte())),
            (Awaiting::Data, 16) => return Some(Received::Data(self.take_byte())),
            (Awaiting::Flags, 3) => match self.bits >> 1 {
                0b00 => self.begin(Awaiting::Command),
                0b01 => self.begin(Awaiting::Data),
                // This interface cannot be read (page 10).
                _ => self.begin(Awaiting::Sync),
            },
            (Awaiting::Sync, _) => self.begin(Awaiting::Sync),
            _ => {}
        }
        None
    }
}

impl Framing for Receiver {
    fn shift(&mut self, _: &ChipPins, bit: bool) -> Option<Received> {
        let byte = self.take_bit(bit);

        self.ones_in_a_row = if bit { self.ones_in_a_row + 1 } else { 0 };
        if self.ones_in_a_row == 5 {
            self.ones_in_a_row = 0;
            self.begin(Awaiting::Flags);
        }
        byte
    }

    fn deselect(&mut self) {
        *self = Self::default();
    }

    /// It is left somewhere in a stream of random bits.
    #[cfg(feature = "internals")]
    fn scramble(&mut self, random: &mut fastrand::Rng) {
        self.begin(Awaiting::Flags);
        for _ in 0..random.u8(..19) {
            self.take_bit(random.u8(..3) == 0);
        }
        self.ones_in_a_row = random.u8(..5);
    }
}
