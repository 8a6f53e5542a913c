//! The chip and its glass, decoded from the datasheets with no constant of the driver's.

use super::Variant;
use super::glass::Glass;
use crate::frame::Bitmap;
use crate::hardware::port::Nanos;
use crate::hardware::sim::{self, ChipModel, ChipPins, Interface, ParallelLimits, SerialLimits};
use crate::hardware::wiring::{BusKind, Pin, Wiring};

const COLUMNS: usize = 132;
const LAST_COLUMN: u8 = 131;
/// Eight pages, and a ninth for the row of icons.
const PAGES: usize = 9;
/// The booster, the regulator and the follower.
const ALL_POWER_CIRCUITS: u8 = 0b111;

/// The datasheets have a timing table for each of three supplies.
#[derive(Clone, Copy)]
enum Speed {
    Fast,
    Medium,
    Slow,
}

impl Speed {
    fn at(supply_volts: f64, fast_from_volts: f64) -> Self {
        if supply_volts >= fast_from_volts {
            Self::Fast
        } else if supply_volts >= 2.7 {
            Self::Medium
        } else {
            Self::Slow
        }
    }
}

/// GE-O12864A1 sections 9-1 and 9-2.
fn parallel_limits(speed: Speed, bus: BusKind) -> ParallelLimits {
    let by_speed = |times: [Nanos; 3]| times[speed as usize];
    let pulse = by_speed([80, 220, 360]);

    ParallelLimits {
        cycle: by_speed([240, 400, 640]),
        pulse,
        read_pulse: by_speed([140, 220, 360]),
        // The tables and drawings disagree on which of E's phases is the longer.
        rest: if bus == BusKind::Intel {
            by_speed([80, 180, 280])
        } else {
            pulse
        },
        address_setup: 0,
        address_hold: 0,
        data_setup: by_speed([40, 40, 80]),
        data_hold: 0,
        access: by_speed([70, 140, 240]),
    }
}

/// GE-O12864A1 section 9-3.
fn serial_limits(speed: Speed) -> SerialLimits {
    let by_speed = |times: [Nanos; 3]| times[speed as usize];

    SerialLimits {
        period: by_speed([50, 100, 200]),
        pulse: by_speed([25, 50, 80]),
        setup: by_speed([20, 30, 60]),
        hold: by_speed([10, 20, 30]),
        select_setup: by_speed([20, 30, 40]),
        select_hold: by_speed([40, 60, 100]),
        select_rest: 0,
    }
}

pub fn model(variant: Variant, glass: &Glass, wiring: &Wiring) -> sim::Model {
    // The G126C gives the fast table for 3.0 V (section 10), and the PE12864 has none (section 2.3).
    let fast_from_volts = match variant {
        Variant::R => 3.0,
        Variant::S => f64::INFINITY,
        Variant::P | Variant::St7567 | Variant::Uc1701 => 3.3,
    };
    let speed = Speed::at(wiring.supply_volts, fast_from_volts);

    let interface = if wiring.bus.is_serial() {
        Interface::serial(serial_limits(Speed::at(wiring.supply_volts, 3.3)))
    } else {
        Interface::parallel(wiring.bus, parallel_limits(speed, wiring.bus))
    };

    // GE-O12864A1 tables 36 to 38. The UC1701's is what widely used drivers wait.
    let reset_time = match variant {
        Variant::Uc1701 => 5_000_000,
        Variant::R | Variant::S | Variant::P | Variant::St7567 => {
            [1000, 2000, 3000][speed as usize]
        }
    };

    sim::Model {
        chip: Box::new(Simulated::new(variant, glass)),
        interface,
        reset_time,
        expander: None,
    }
}

/// The meaning of the second byte of a two-byte command.
#[derive(Clone, Copy, Debug)]
enum Argument {
    Volume,
    Booster,
    /// Of the R's sleep mode or the S's indicator, neither of which matters to the glass.
    Ignored,
}

#[derive(Debug, Default)]
struct Registers {
    on: bool,
    all_points: bool,
    /// The R's own sleep mode, or the S's static indicator. They share their command bytes.
    sleep_or_indicator: bool,
    inverse: bool,
    reverse_columns: bool,
    reverse_rows: bool,
    seventh_bias: bool,
    power: u8,
    ratio: u8,
    volume: u8,
    booster: u8,
    awaited: Option<Argument>,
    /// In read-modify-write mode, the column to return to at its end.
    return_column: Option<u8>,
}

struct Simulated {
    variant: Variant,
    glass: Glass,
    ram: [[u8; COLUMNS]; PAGES],
    registers: Registers,
    start_line: u8,
    page: u8,
    column: u8,
    /// Reads come through this latch, which is why the first is a dummy.
    latch: u8,
}

impl Simulated {
    fn new(variant: Variant, glass: &Glass) -> Self {
        Self {
            variant,
            glass: glass.clone(),
            ram: [[0; COLUMNS]; PAGES],
            registers: Registers::default(),
            start_line: 0,
            page: 0,
            column: 0,
            latch: 0,
        }
    }

    fn is_lit(&self) -> bool {
        let is_asleep = self.variant == Variant::R && self.registers.sleep_or_indicator;
        self.registers.on && self.registers.power == ALL_POWER_CIRCUITS && !is_asleep
    }

    fn take_argument(&mut self, argument: Argument, byte: u8) {
        match argument {
            Argument::Volume => self.registers.volume = byte & 0x3f,
            Argument::Booster => self.registers.booster = byte & 0x03,
            Argument::Ignored => {}
        }
    }

    /// G126C section 11, PE12864 section 2.4 and GE-O12864A1 section 10.
    fn execute(&mut self, pins: &mut ChipPins, byte: u8) {
        let is_odd = byte & 1 != 0;
        let registers = &mut self.registers;

        match byte {
            0x00..=0x1f if registers.return_column.is_some() => {}
            0x00..=0x0f => self.column = (self.column & 0xf0) | byte,
            0x10..=0x1f => self.column = (byte << 4) | (self.column & 0x0f),
            0x40..=0x7f => {
                self.start_line = byte & 0x3f;
                pins.jumped_columns = Some(0..self.glass.width);
            }
            0xb0..=0xb8 => self.page = byte & 0x0f,
            0xe0 => registers.return_column = Some(self.column),
            0xee => self.column = registers.return_column.take().unwrap_or(self.column),

            0x20..=0x27 => registers.ratio = byte & 0x07,
            0x28..=0x2f => registers.power = byte & 0x07,
            0x81 => registers.awaited = Some(Argument::Volume),
            0xa2 | 0xa3 => registers.seventh_bias = is_odd,
            0xf8 if self.variant != Variant::S => registers.awaited = Some(Argument::Booster),

            0xa0 | 0xa1 => registers.reverse_columns = is_odd,
            0xc0..=0xcf => registers.reverse_rows = byte & 0x08 != 0,
            0xa4 | 0xa5 => registers.all_points = is_odd,
            0xa6 | 0xa7 => registers.inverse = is_odd,
            0xae | 0xaf => registers.on = is_odd,

            0xac | 0xad if self.variant == Variant::R => {
                registers.sleep_or_indicator = !is_odd;
                registers.awaited = Some(Argument::Ignored);
            }
            0xac | 0xad if self.variant == Variant::S => {
                registers.sleep_or_indicator = is_odd;
                registers.awaited = is_odd.then_some(Argument::Ignored);
            }

            0xe2 => {
                pins.blinks += 1;
                self.reset_by_command();
            }
            0xe3 => {}
            _ => pins.violate(format_args!(
                "the {} has no command {byte:02X}",
                self.variant.name()
            )),
        }
    }

    /// As in the section "Reset" of Sitronix's datasheets.
    fn reset_by_command(&mut self) {
        self.registers.return_column = None;
        self.registers.reverse_rows = false;
        self.registers.ratio = 4;
        self.registers.volume = 32;

        self.start_line = 0;
        self.page = 0;
        self.column = 0;
    }

    fn check_volts(&self, pins: &mut ChipPins) {
        let Registers {
            power,
            ratio,
            volume,
            ..
        } = self.registers;
        let volts = 2.1 * f64::from(6 + ratio) / 2.0 * f64::from(99 + volume) / 162.0;

        let limits = &self.glass.regulator;
        let formula_holds = limits.volts.is_some();
        if power == ALL_POWER_CIRCUITS && formula_holds && volts > limits.max_volts + 1e-9 {
            pins.violate(format_args!(
                "V0 is {volts:.2} V, over the absolute maximum"
            ));
        }
    }

    fn addressed_byte(&mut self) -> Option<&mut u8> {
        self.ram[usize::from(self.page)].get_mut(usize::from(self.column))
    }

    fn next_column(&mut self) {
        if self.column < LAST_COLUMN {
            self.column += 1;
        }
    }

    fn status(&self, is_resetting: bool) -> u8 {
        let columns_are_normal = u8::from(!self.registers.reverse_columns) << 6;
        let is_off = u8::from(!self.registers.on) << 5;
        columns_are_normal | is_off | (u8::from(is_resetting) << 4)
    }

    /// The RAM's bit that drives a dot of the glass.
    fn bit_behind(&self, x: usize, y: usize) -> bool {
        let glass = &self.glass;

        let mut column = usize::from(glass.column_offset) + x;
        if glass.mirror_x != self.registers.reverse_columns {
            column = COLUMNS - 1 - column;
        }

        // Unmirrored glass has the last common driver at its top.
        let is_upright = glass.mirror_y != self.registers.reverse_rows;
        let row = if is_upright { y } else { glass.height - 1 - y };
        let line = (row + usize::from(64 + self.start_line - glass.start_line)) % 64;

        (self.ram[line / 8][column] >> (line % 8)) & 1 != 0
    }
}

impl ChipModel for Simulated {
    fn write(&mut self, pins: &mut ChipPins, byte: u8) {
        if pins.is_high(Pin::A0) {
            match self.addressed_byte() {
                Some(stored) => *stored = byte,
                None => pins.violate(format_args!("a write past the last column")),
            }
            self.next_column();
            return;
        }

        let was_lit = self.is_lit();
        match self.registers.awaited.take() {
            Some(argument) => self.take_argument(argument, byte),
            None => self.execute(pins, byte),
        }

        if was_lit && !self.is_lit() {
            pins.blinks += 1;
        }
        self.check_volts(pins);
    }

    fn read(&mut self, pins: &mut ChipPins) -> Option<u8> {
        let is_resetting = !pins.is_high(Pin::Reset);
        if !pins.is_high(Pin::A0) || is_resetting {
            return Some(self.status(is_resetting));
        }

        let answer = self.latch;
        self.latch = self.addressed_byte().map_or(0, |stored| *stored);
        if self.registers.return_column.is_none() {
            self.next_column();
        }
        Some(answer)
    }

    fn reset(&mut self) {
        self.registers = Registers::default();
        self.reset_by_command();
    }

    fn scramble(&mut self, random: &mut fastrand::Rng) {
        for page in &mut self.ram {
            random.fill(page);
        }

        let has_booster_register = self.variant != Variant::S;
        let booster = has_booster_register.then_some(Argument::Booster);
        let arguments = [
            None,
            Some(Argument::Volume),
            Some(Argument::Ignored),
            booster,
        ];
        self.registers = Registers {
            on: random.bool(),
            all_points: random.bool(),
            sleep_or_indicator: random.bool() && matches!(self.variant, Variant::R | Variant::S),
            inverse: random.bool(),
            reverse_columns: random.bool(),
            reverse_rows: random.bool(),
            seventh_bias: random.bool(),
            power: random.u8(..8),
            ratio: random.u8(..8),
            volume: random.u8(..32),
            booster: random.u8(..4) * u8::from(has_booster_register),
            awaited: arguments[random.usize(..arguments.len())],
            return_column: random.bool().then(|| random.u8(..)),
        };

        self.start_line = random.u8(..64);
        self.page = random.u8(..9);
        self.column = random.u8(..);
        self.latch = random.u8(..);
    }

    fn picture(&self) -> Bitmap {
        let is_lit = self.is_lit();
        let Registers {
            all_points,
            inverse,
            ..
        } = self.registers;

        Bitmap::from_fn(self.glass.width, self.glass.height, |x, y| {
            is_lit && (all_points || self.bit_behind(x, y) != inverse)
        })
    }

    #[cfg(feature = "internals")]
    fn registers(&self) -> String {
        format!("{:?}", self.registers)
    }
}
