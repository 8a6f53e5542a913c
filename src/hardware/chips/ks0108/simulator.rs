//! A module's chips and their glass, decoded from the datasheet with no constant of the driver's.

use super::glass::Glass;
use crate::frame::Bitmap;
use crate::hardware::port::Nanos;
use crate::hardware::sim::{self, ChipModel, ChipPins, Interface, ParallelLimits};
use crate::hardware::wiring::{BusKind, Pin};

/// Section 1.6.
const LIMITS: ParallelLimits = ParallelLimits {
    cycle: 1000,
    pulse: 450,
    read_pulse: 450,
    rest: 450,
    address_setup: 140,
    address_hold: 10,
    data_setup: 200,
    data_hold: 10,
    access: 320,
};

/// The table under "Reset".
const RESET_TIME: Nanos = 1000;

pub fn model(glass: &Glass) -> sim::Model {
    let chips = (0..glass.chip_selects.len())
        .map(|index| Chip::new(selects_of(index, &glass.chip_selects)));
    let module = Simulated {
        chips: chips.collect(),
        height: glass.height,
        start_line: glass.start_line,
        busy_time: 1000 * Nanos::from(glass.busy_us),
    };

    sim::Model {
        chip: Box::new(module),
        interface: Interface::parallel(BusKind::Motorola, LIMITS),
        reset_time: RESET_TIME,
        expander: None,
    }
}

/// The select pins that a chip looks at, each with the level that it answers to. A chip with a pin of
/// its own ignores the others. Otherwise the module has a decoder, which looks at all of them.
fn selects_of(chip: usize, table: &[Vec<bool>]) -> Vec<(Pin, bool)> {
    let levels = &table[chip];
    let selects: Vec<_> = Pin::SELECTS
        .into_iter()
        .zip(levels.iter().copied())
        .collect();

    let has_own_pin = table.len() == levels.len()
        && table
            .iter()
            .filter(|other| other[chip] == levels[chip])
            .count()
            == 1;
    if has_own_pin {
        vec![selects[chip]]
    } else {
        selects
    }
}

struct Chip {
    selects: Vec<(Pin, bool)>,
    ram: [[u8; 64]; 8],
    on: bool,
    start_line: u8,
    page: usize,
    column: usize,
    /// Reads come through this latch, which is why the first is a dummy.
    latch: u8,
    busy_until: Nanos,
}

impl Chip {
    fn new(selects: Vec<(Pin, bool)>) -> Self {
        Self {
            selects,
            ram: [[0; 64]; 8],
            on: false,
            start_line: 0,
            page: 0,
            column: 0,
            latch: 0,
            busy_until: 0,
        }
    }

    fn is_selected(&self, pins: &ChipPins) -> bool {
        self.selects
            .iter()
            .all(|&(pin, level)| pins.is_high(pin) == level)
    }

    fn next_column(&mut self) {
        self.column = (self.column + 1) % 64;
    }

    /// Section 2.4. `left` is the first of this chip's columns on the glass.
    fn write(&mut self, pins: &mut ChipPins, byte: u8, left: usize) {
        if pins.is_high(Pin::A0) {
            self.ram[self.page][self.column] = byte;
            self.next_column();
            return;
        }

        match byte {
            0x3e => {
                pins.blinks += u64::from(self.on);
                self.on = false;
            }
            0x3f => self.on = true,
            0x40..=0x7f => self.column = usize::from(byte & 0x3f),
            0xb8..=0xbf => self.page = usize::from(byte & 0x07),
            0xc0..=0xff => {
                self.start_line = byte & 0x3f;
                pins.jumped_columns = Some(left..left + 64);
            }
            _ => pins.violate(format_args!("the KS0108 has no command {byte:02X}")),
        }
    }

    fn read(&mut self, pins: &ChipPins) -> u8 {
        if pins.is_high(Pin::A0) {
            let answer = self.latch;
            self.latch = self.ram[self.page][self.column];
            self.next_column();
            return answer;
        }

        let is_busy = u8::from(pins.now < self.busy_until) << 7;
        let is_off = u8::from(!self.on) << 5;
        let is_resetting = u8::from(!pins.is_high(Pin::Reset)) << 4;
        is_busy | is_off | is_resetting
    }
}

struct Simulated {
    /// From the left.
    chips: Vec<Chip>,
    height: usize,
    start_line: u8,
    busy_time: Nanos,
}

impl ChipModel for Simulated {
    fn begin_write(&mut self, pins: &mut ChipPins) {
        let mut selected = self.chips.iter().filter(|chip| chip.is_selected(pins));

        if selected.any(|chip| pins.now < chip.busy_until) {
            pins.violate(format_args!("E rose while busy"));
        }
    }

    fn write(&mut self, pins: &mut ChipPins, byte: u8) {
        for (index, chip) in self.chips.iter_mut().enumerate() {
            if !chip.is_selected(pins) {
                continue;
            }

            if pins.now < chip.busy_until {
                let left = chip.busy_until - pins.now;
                pins.violate(format_args!("a write while busy for {left} ns more"));
            } else {
                chip.busy_until = pins.now + self.busy_time;
                chip.write(pins, byte, 64 * index);
            }
        }
    }

    /// If two chips drive the data lines at once, a low level wins.
    fn read(&mut self, pins: &mut ChipPins) -> Option<u8> {
        let selected = self.chips.iter_mut().filter(|chip| chip.is_selected(pins));
        selected.map(|chip| chip.read(pins)).reduce(|a, b| a & b)
    }

    fn reset(&mut self) {
        for chip in &mut self.chips {
            chip.on = false;
            chip.start_line = 0;
        }
    }

    fn scramble(&mut self, random: &mut fastrand::Rng) {
        for chip in &mut self.chips {
            for page in &mut chip.ram {
                random.fill(page);
            }

            chip.on = random.bool();
            chip.start_line = random.u8(..64);
            chip.latch = random.u8(..);
            chip.page = random.usize(..8);
            chip.column = random.usize(..64);
        }
    }

    fn picture(&self) -> Bitmap {
        Bitmap::from_fn(64 * self.chips.len(), self.height, |x, y| {
            let chip = &self.chips[x / 64];
            let line = (y + usize::from(64 + chip.start_line - self.start_line)) % 64;
            chip.on && (chip.ram[line / 8][x % 64] >> (line % 8)) & 1 != 0
        })
    }

    #[cfg(feature = "internals")]
    fn registers(&self) -> String {
        let on: Vec<_> = self.chips.iter().map(|chip| chip.on).collect();
        format!("on: {on:?}")
    }
}
