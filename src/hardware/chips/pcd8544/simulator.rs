//! The chip and its glass, decoded from the datasheet with no constant of the driver's.

use crate::frame::Bitmap;
use crate::hardware::sim::{self, ChipModel, ChipPins, Interface, SerialLimits};
use crate::hardware::wiring::Pin;

const COLUMNS: usize = 84;
const BANKS: usize = 6;

/// Page 20.
const SERIAL_LIMITS: SerialLimits = SerialLimits {
    period: 250,
    pulse: 100,
    setup: 100,
    hold: 100,
    select_setup: 60,
    select_hold: 100,
    select_rest: 100,
};

pub fn model() -> sim::Model {
    let chip = Simulated {
        ram: [[0; COLUMNS]; BANKS],
        registers: Registers::default(),
        x: 0,
        y: 0,
        has_been_reset: false,
    };

    sim::Model {
        chip: Box::new(chip),
        interface: Interface::serial(SERIAL_LIMITS),
        // Page 20 gives the pulse. It has no time from its end to the first clock.
        reset_time: 100,
        expander: None,
    }
}

/// The default is the state after a reset (page 15).
#[derive(Debug, Default)]
struct Registers {
    /// The opposite of the bit PD.
    active: bool,
    vertical: bool,
    extended: bool,
    /// The bits D and E of display control.
    d: bool,
    e: bool,
    coefficient: u8,
    bias: u8,
    vop: u8,
}

impl Registers {
    /// A Vop of 0 stops the charge pump (page 16).
    fn makes_voltage(&self) -> bool {
        self.active && self.vop != 0
    }

    fn is_lit(&self) -> bool {
        self.makes_voltage() && (self.d || self.e)
    }

    /// VLCD at −25 °C, in a chip at the top of its tolerance (pages 16 and 19).
    fn worst_volts(&self) -> f64 {
        let at_27_celsius = 3.06 + 0.06 * f64::from(self.vop);
        let volts_a_kelvin = [0.001, 0.009, 0.017, 0.024][usize::from(self.coefficient)];

        at_27_celsius + volts_a_kelvin * (27.0 + 25.0) + 0.3
    }
}

struct Simulated {
    ram: [[u8; COLUMNS]; BANKS],
    registers: Registers,
    /// Both are always within the RAM.
    x: usize,
    y: usize,
    has_been_reset: bool,
}

impl Simulated {
    /// Table 1, on page 14. An address outside the RAM is "not allowed" (page 9), and is ignored here.
    fn execute(&mut self, pins: &mut ChipPins, byte: u8) {
        let bit = |number: u8| (byte >> number) & 1 != 0;
        let registers = &mut self.registers;

        match (registers.extended, byte) {
            (_, 0x00) => {}
            (_, 0x20..=0x27) => {
                registers.active = !bit(2);
                registers.vertical = bit(1);
                registers.extended = bit(0);
            }

            (false, 0x08 | 0x09 | 0x0c | 0x0d) => {
                registers.d = bit(2);
                registers.e = bit(0);
            }
            (false, 0x40..=0x45) => self.y = usize::from(byte & 0x07),
            (false, 0x80..=0xd3) => self.x = usize::from(byte & 0x7f),
            (false, 0x46 | 0x47 | 0xd4..) => {
                pins.violate(format_args!("the address {byte:02X} is outside the RAM"));
            }
            (false, _) => pins.violate(format_args!("the basic set has no command {byte:02X}")),

            (true, 0x04..=0x07) => registers.coefficient = byte & 0x03,
            (true, 0x10..=0x17) => registers.bias = byte & 0x07,
            (true, 0x80..) => registers.vop = byte & 0x7f,
            (true, _) => pins.violate(format_args!("the extended set has no command {byte:02X}")),
        }
    }

    /// Page 9.
    fn store(&mut self, byte: u8) {
        self.ram[self.y][self.x] = byte;

        let next_x = (self.x + 1) % COLUMNS;
        let next_y = (self.y + 1) % BANKS;
        let is_vertical = self.registers.vertical;

        if !is_vertical || next_y == 0 {
            self.x = next_x;
        }
        if is_vertical || next_x == 0 {
            self.y = next_y;
        }
    }

    fn check_volts(&self, pins: &mut ChipPins) {
        let volts = self.registers.worst_volts();

        if self.registers.makes_voltage() && volts > 8.5 {
            pins.violate(format_args!(
                "VLCD can be {volts:.2} V at −25 °C, over the maximum of 8.5 V"
            ));
        }
    }
}

impl ChipModel for Simulated {
    fn write(&mut self, pins: &mut ChipPins, byte: u8) {
        if !self.has_been_reset {
            pins.violate(format_args!("a write with no reset since power-on"));
        }
        if pins.is_high(Pin::A0) {
            return self.store(byte);
        }

        let was_lit = self.registers.is_lit();
        self.execute(pins, byte);

        if was_lit && !self.registers.is_lit() {
            pins.blinks += 1;
        }
        self.check_volts(pins);
    }

    /// It has no output.
    fn read(&mut self, _: &mut ChipPins) -> Option<u8> {
        None
    }

    fn reset(&mut self) {
        self.registers = Registers::default();
        self.x = 0;
        self.y = 0;
        self.has_been_reset = true;
    }

    fn scramble(&mut self, random: &mut fastrand::Rng) {
        for bank in &mut self.ram {
            random.fill(bank);
        }

        self.registers = Registers {
            active: random.bool(),
            vertical: random.bool(),
            extended: random.bool(),
            d: random.bool(),
            e: random.bool(),
            coefficient: random.u8(..4),
            bias: random.u8(..8),
            vop: random.u8(..128),
        };
        self.x = random.usize(..COLUMNS);
        self.y = random.usize(..BANKS);
    }

    /// Table 2, on page 14: without D, E turns every dot on, and with it, E inverts.
    fn picture(&self) -> Bitmap {
        let Registers { d, e, .. } = self.registers;
        let is_lit = self.registers.is_lit();

        Bitmap::from_fn(COLUMNS, 8 * BANKS, |x, y| {
            let is_set = (self.ram[y / 8][x] >> (y % 8)) & 1 != 0;
            is_lit && (d && is_set) != e
        })
    }

    #[cfg(feature = "internals")]
    fn registers(&self) -> String {
        format!("{:?}", self.registers)
    }
}
