//! The chips and their glass, decoded from the datasheets with no constant of the driver's.

mod decoding;
mod state;

use super::Variant;
use super::glass::{ComPins, Glass};
use crate::frame::Bitmap;
use crate::hardware::port::Nanos;
use crate::hardware::sim::{self, ChipModel, ChipPins, Interface, SerialLimits};
use crate::hardware::wiring::{BusKind, Pin, Wiring};
use state::{Pointer, Registers};

const LINES: usize = 64;
const PAGES: usize = 8;
const MAX_COLUMNS: usize = 132;

/// SSD1306 page 54, SSD1309 page 58 and SH1106 page 43.
const MAX_I2C_HZ: u32 = 400_000;

/// SSD1306 page 52, SSD1309 page 56 and SH1106 page 41.
fn serial_limits(variant: Variant, supply_volts: f64) -> SerialLimits {
    let [period, pulse, setup, hold, select_setup, select_hold] = match variant {
        Variant::Ssd1306 => [100, 20, 15, 15, 20, 10],
        Variant::Ssd1309 => [100, 50, 15, 15, 20, 50],
        Variant::Sh1106 if supply_volts >= 2.4 => [250, 100, 150, 150, 120, 60],
        Variant::Sh1106 => [500, 200, 300, 300, 240, 120],
    };

    SerialLimits {
        period,
        pulse,
        setup,
        hold,
        select_setup,
        select_hold,
        select_rest: 0,
    }
}

/// SSD1306 page 27, SSD1309 page 26 and SH1106 page 32.
fn reset_time(variant: Variant) -> Nanos {
    match variant {
        Variant::Ssd1306 | Variant::Ssd1309 => 3_000,
        Variant::Sh1106 => 10_000,
    }
}

pub fn model(variant: Variant, glass: &Glass, wiring: &Wiring) -> sim::Model {
    let interface = match wiring.bus {
        BusKind::I2c => Interface::i2c(MAX_I2C_HZ),
        _ => Interface::serial(serial_limits(variant, wiring.supply_volts)),
    };

    let chip = Simulated {
        variant,
        glass: glass.clone(),
        ram: [[0; MAX_COLUMNS]; PAGES],
        registers: Registers::after_reset(variant),
        pointer: Pointer::default(),
        start_line: 0,
        unfinished: Vec::with_capacity(8),
    };

    sim::Model {
        chip: Box::new(chip),
        interface,
        reset_time: reset_time(variant),
        expander: None,
    }
}

struct Simulated {
    variant: Variant,
    glass: Glass,
    ram: [[u8; MAX_COLUMNS]; PAGES],
    registers: Registers,
    pointer: Pointer,
    start_line: u8,
    /// A command, and those of its arguments that have come.
    unfinished: Vec<u8>,
}

impl Simulated {
    fn columns(&self) -> usize {
        match self.variant {
            Variant::Ssd1306 | Variant::Ssd1309 => 128,
            Variant::Sh1106 => 132,
        }
    }

    /// An SSD130x maps a column to its segment as it is written (page 36), and an SH1106 as it is shown.
    fn maps_on_writing(&self) -> bool {
        self.variant != Variant::Sh1106
    }

    fn remapped(&self, column: usize) -> usize {
        if self.registers.reverse_columns {
            self.columns() - 1 - column
        } else {
            column
        }
    }

    fn write_data(&mut self, pins: &mut ChipPins, byte: u8) {
        if self.registers.is_locked {
            return;
        }
        if self.registers.is_scrolling {
            pins.violate(format_args!("a write to the RAM while it scrolls"));
        }

        let column = usize::from(self.pointer.column);
        if column < self.columns() {
            let place = if self.maps_on_writing() {
                self.remapped(column)
            } else {
                column
            };
            self.ram[usize::from(self.pointer.page)][place] = byte;
        } else {
            pins.violate(format_args!("a write past the last column"));
        }

        match self.variant {
            Variant::Ssd1306 | Variant::Ssd1309 => self.pointer.step(&self.registers),
            Variant::Sh1106 => self.pointer.column = self.pointer.column.saturating_add(1),
        }
    }

    fn is_lit(&self) -> bool {
        let has_supply = self.registers.pump_runs || !self.glass.charge_pump;
        self.registers.display_on && has_supply && !self.registers.is_fading
    }

    /// The segment driver of one of the glass's columns.
    fn segment(&self, x: usize) -> usize {
        let from_the_left = usize::from(self.glass.column_offset) + x;

        if self.glass.mirror_x {
            from_the_left
        } else {
            self.columns() - 1 - from_the_left
        }
    }

    /// The common driver of one of the glass's rows, as the chip has its pins arranged.
    fn common(&self, y: usize) -> usize {
        let intended = if self.glass.mirror_y {
            y
        } else {
            self.glass.height - 1 - y
        };

        let is_alternate = self.glass.com_pins == ComPins::Alternate;
        let common = match (is_alternate, self.registers.alternate_commons) {
            (true, false) => intended / 2 + intended % 2 * 32,
            (false, true) => intended % 32 * 2 + intended / 32,
            _ => intended,
        };
        if self.registers.swap_common_banks {
            common ^ 32
        } else {
            common
        }
    }

    /// The RAM line that a common driver shows, if it is scanned (SSD1306 pages 38 and 39).
    fn line(&self, common: usize) -> Option<usize> {
        let registers = &self.registers;
        let rows = usize::from(registers.rows);

        let place = (common + usize::from(registers.row_offset)) % LINES;
        if place >= rows {
            return None;
        }
        let row = if registers.reverse_rows {
            rows - 1 - place
        } else {
            place
        };

        let row = if registers.is_zoomed { row / 2 } else { row };

        // Rows outside the scroll area do not follow the start line.
        let area = registers.scroll_area();
        if !area.contains(&row) {
            return Some(row);
        }
        let moved = (row - area.start + usize::from(self.start_line)) % area.len();
        Some((area.start + moved) % LINES)
    }

    fn is_on(&self, x: usize, y: usize) -> bool {
        let Some(line) = self.line(self.common(y)) else {
            return false;
        };

        let segment = self.segment(x);
        let place = if self.maps_on_writing() {
            segment
        } else {
            self.remapped(segment)
        };
        let bit = self.ram[line / 8][place] >> (line % 8) & 1 != 0;

        self.registers.all_on || bit != self.registers.invert
    }
}

impl ChipModel for Simulated {
    fn write(&mut self, pins: &mut ChipPins, byte: u8) {
        if pins.is_high(Pin::A0) {
            self.write_data(pins, byte);
        } else {
            self.write_command(pins, byte);
        }
    }

    fn read(&mut self, _: &mut ChipPins) -> Option<u8> {
        None
    }

    fn reset(&mut self) {
        self.registers = Registers::after_reset(self.variant);
        self.pointer = Pointer::default();
        self.start_line = 0;
        self.unfinished.clear();
    }

    /// An SH1106's converter stays as it is: it takes its command only with the display off.
    fn scramble(&mut self, random: &mut fastrand::Rng) {
        let pump_enabled = self.registers.pump_enabled;
        self.registers = Registers::random(self.variant, random);
        if self.variant == Variant::Sh1106 {
            self.registers.pump_enabled = pump_enabled;
            self.registers.pump_runs = pump_enabled && self.registers.display_on;
        }

        self.pointer = Pointer {
            page: random.u8(..8),
            column: random.u8(..128),
        };
        self.start_line = random.u8(..64);
        random.fill(self.ram.as_flattened_mut());

        self.unfinished.clear();
        if random.bool() {
            self.begin_random_command(random);
        }
    }

    /// The chip starts in any state that another program may have left, but never within a command.
    fn power_on(&mut self, random: &mut fastrand::Rng) {
        self.scramble(random);
        self.unfinished.clear();
        self.registers.pump_enabled &= random.bool();
    }

    fn picture(&self) -> Bitmap {
        let is_lit = self.is_lit();
        Bitmap::from_fn(self.glass.width, self.glass.height, |x, y| {
            is_lit && self.is_on(x, y)
        })
    }

    #[cfg(feature = "internals")]
    fn registers(&self) -> String {
        format!("{:?}", self.registers)
    }
}
