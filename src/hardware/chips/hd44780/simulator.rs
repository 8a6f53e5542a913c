//! The chip and its glass, decoded from the datasheet with no constant of the driver's.

use super::glass::Glass;
use super::simulated_halves::Halves;
use crate::frame::Bitmap;
use crate::frame::cells::{Cell, Cursor, Grid};
use crate::hardware::port::Nanos;
use crate::hardware::sim::{self, ChipModel, ChipPins, Interface, ParallelLimits};
use crate::hardware::wiring::{BusKind, Pin};

/// After power-on the chip is busy for this long, and its first two commands for longer than usual
/// (Hitachi's HD44780U datasheet, "initializing by instruction").
const POWER_ON: Nanos = 40_000_000;
const FIRST_COMMANDS: [Nanos; 2] = [4_100_000, 100_000];

/// Section 11.2: how long each takes with the oscillator at 270 kHz.
const CLEAR_OR_HOME: Nanos = 1_530_000;
const OTHER_COMMAND: Nanos = 39_000;
const DATA: Nanos = 43_000;

/// One-line mode is assumed to be visible on two-line glass if it lasts longer than this. The figure is
/// an estimate: a tenth of the time in which the chip scans the glass once.
const VISIBLE: Nanos = SCAN_TIME / 10;
const SCAN_TIME: Nanos = 10_000_000;

/// The codes below this show the eight user glyphs, twice over.
const FIRST_ROM_CODE: u8 = 16;

/// Each is the stricter of section 10, which is for 5 V, and of the bus timing tables in Hitachi's
/// HD44780U datasheet. The access time is Hitachi's for the lowest supply.
fn limits(supply_volts: f64) -> ParallelLimits {
    let at_five_volts = ParallelLimits {
        cycle: 500,
        pulse: 300,
        read_pulse: 300,
        rest: 0,
        address_setup: 100,
        address_hold: 10,
        data_setup: 80,
        data_hold: 10,
        access: 360,
    };
    if supply_volts >= 4.5 {
        return at_five_volts;
    }

    ParallelLimits {
        cycle: 1000,
        pulse: 450,
        read_pulse: 450,
        address_hold: 20,
        data_setup: 195,
        ..at_five_volts
    }
}

pub fn model(glass: &Glass, supply_volts: f64) -> sim::Model {
    let limits = limits(supply_volts);

    let (chip, interface): (Box<dyn ChipModel>, _) = if glass.chips() == 2 {
        let halves = Halves([one_chip(glass), one_chip(glass)]);
        (Box::new(halves), Interface::two_enables(limits))
    } else {
        (
            one_chip(glass),
            Interface::parallel(BusKind::Motorola, limits),
        )
    };

    sim::Model {
        chip,
        interface,
        reset_time: 0,
        expander: None,
    }
}

fn one_chip(glass: &Glass) -> Box<dyn ChipModel> {
    let grid = Grid {
        rows: glass.chip_rows(),
        ..glass.grid.clone()
    };

    Box::new(Simulated {
        grid,
        addresses: glass.addresses(),
        oscillator_khz: glass.oscillator_khz.into(),
        cells: [0; 128],
        glyphs: [0; 64],
        registers: Registers::default(),
        counter: 0,
        addressed: Ram::Cells,
        busy_until: POWER_ON,
        bytes_taken: 0,
        one_line_since: None,
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ram {
    Cells,
    Glyphs,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Direction {
    #[default]
    Up,
    Down,
}

impl Direction {
    fn up_if(up: bool) -> Self {
        if up { Self::Up } else { Self::Down }
    }
}

#[derive(Debug, Default)]
struct Registers {
    four_bits: bool,
    two_lines: bool,
    on: bool,
    underline: bool,
    blink: bool,
    /// How a data byte moves the address counter.
    counting: Direction,
    shift_on_write: bool,
    /// How many cells the display has been moved to the left.
    shift: u8,
    /// On four lines, the half of a byte that has come.
    upper_half: Option<u8>,
}

impl Registers {
    fn shows_cursor(&self) -> bool {
        self.on && (self.underline || self.blink)
    }
}

struct Simulated {
    grid: Grid,
    /// The address that each place on the glass is wired to, in reading order.
    addresses: Vec<u8>,
    oscillator_khz: u64,
    cells: [u8; 128],
    glyphs: [u8; 64],
    registers: Registers,
    counter: u8,
    addressed: Ram,
    busy_until: Nanos,
    bytes_taken: usize,
    one_line_since: Option<Nanos>,
}

impl Simulated {
    /// The address that a place on the glass shows, if the chip drives that place.
    fn shown_at(&self, place: u8) -> Option<u8> {
        let shift = self.registers.shift;

        if self.registers.two_lines {
            Some((place & 0x40) | (((place & 0x3f) + shift) % 40))
        } else if place < 0x40 {
            Some((place + shift) % 80)
        } else {
            None
        }
    }

    /// From the end of a line the counter goes on to the start of the other, or of the only one.
    fn count(&mut self, way: Direction) {
        self.counter = match (self.addressed, self.registers.two_lines, way, self.counter) {
            (Ram::Glyphs, _, Direction::Up, at) => (at + 1) % 64,
            (Ram::Glyphs, _, Direction::Down, at) => (at + 63) % 64,

            (Ram::Cells, true, Direction::Up, 0x27) => 0x40,
            (Ram::Cells, true, Direction::Up, 0x67) => 0x00,
            (Ram::Cells, true, Direction::Down, 0x40) => 0x27,
            (Ram::Cells, true, Direction::Down, 0x00) => 0x67,
            (Ram::Cells, false, Direction::Up, 0x4f) => 0x00,
            (Ram::Cells, false, Direction::Down, 0x00) => 0x4f,

            (Ram::Cells, _, Direction::Up, at) => (at + 1) % 128,
            (Ram::Cells, _, Direction::Down, at) => (at + 127) % 128,
        };
    }

    /// Up moves the display to the left.
    fn shift(&mut self, way: Direction) {
        let cells = if way == Direction::Up { 1 } else { 79 };
        self.registers.shift = (self.registers.shift + cells) % 80;
    }

    fn point_at(&mut self, ram: Ram, address: u8) {
        self.addressed = ram;
        self.counter = address;
    }

    fn go_home(&mut self) {
        self.point_at(Ram::Cells, 0);
        self.registers.shift = 0;
    }

    /// Section 11.2.
    fn execute(&mut self, pins: &mut ChipPins, byte: u8) {
        let bit = |place: u8| (byte >> place) & 1 != 0;
        let registers = &mut self.registers;

        match byte {
            0x00 => pins.violate(format_args!("the HD44780 has no command 00")),
            0x01 => {
                pins.blinks += u64::from(registers.on);
                registers.counting = Direction::Up;
                self.cells.fill(b' ');
                self.go_home();
            }
            0x02..=0x03 => {
                pins.blinks += u64::from(registers.shows_cursor() && self.counter != 0);
                self.go_home();
            }

            0x04..=0x07 => {
                registers.counting = Direction::up_if(bit(1));
                registers.shift_on_write = bit(0);
            }
            0x08..=0x0f => {
                pins.blinks += u64::from(registers.on && !bit(2));
                registers.on = bit(2);
                registers.underline = bit(1);
                registers.blink = bit(0);
            }
            0x10..=0x17 => self.count(Direction::up_if(bit(2))),
            0x18..=0x1f => self.shift(Direction::up_if(!bit(2))),

            0x20..=0x3f => {
                registers.four_bits = !bit(4);
                registers.two_lines = bit(3);
                self.time_one_line_mode(pins);
            }
            0x40..=0x7f => self.point_at(Ram::Glyphs, byte & 0x3f),
            0x80.. => self.point_at(Ram::Cells, byte & 0x7f),
        }
    }

    fn time_one_line_mode(&mut self, pins: &mut ChipPins) {
        if !self.registers.two_lines {
            self.one_line_since.get_or_insert(pins.now);
        } else if let Some(since) = self.one_line_since.take() {
            let was_visible = self.registers.on && pins.now - since > VISIBLE;
            pins.blinks += u64::from(was_visible);
            pins.flickers += u64::from(was_visible && pins.now - since < SCAN_TIME);
        }
    }

    fn is_glyph_shown(&self, slot: usize) -> bool {
        let shown = self
            .addresses
            .iter()
            .filter_map(|&place| self.shown_at(place));
        let mut codes = shown.map(|address| self.cells[usize::from(address)]);
        self.registers.on
            && codes.any(|code| code < FIRST_ROM_CODE && usize::from(code % 8) == slot)
    }

    fn store(&mut self, pins: &mut ChipPins, byte: u8) {
        let address = usize::from(self.counter);

        // The cursor is the address counter, so each write moves it.
        pins.blinks += u64::from(self.registers.shows_cursor());

        match self.addressed {
            Ram::Glyphs => {
                let is_seen = self.glyphs[address] != byte && self.is_glyph_shown(address / 8);
                pins.blinks += u64::from(is_seen);
                self.glyphs[address] = byte;
            }
            Ram::Cells => {
                self.cells[address] = byte;
                if self.registers.shift_on_write {
                    self.shift(self.registers.counting);
                }
            }
        }
        self.count(self.registers.counting);
    }

    /// The byte that a strobe completes. On four lines, every other strobe completes none.
    fn assemble(&mut self, lines: u8) -> Option<u8> {
        let upper_half = self.registers.upper_half.take();
        if !self.registers.four_bits {
            return Some(lines);
        }

        if upper_half.is_none() {
            self.registers.upper_half = Some(lines);
        }
        Some((upper_half? & 0xf0) | (lines >> 4))
    }

    fn become_busy(&mut self, now: Nanos, time_at_270_khz: Nanos) {
        let usual = time_at_270_khz * 270 / self.oscillator_khz;
        let after_power_on = FIRST_COMMANDS.get(self.bytes_taken).copied().unwrap_or(0);

        self.busy_until = now + usual.max(after_power_on);
        self.bytes_taken += 1;
    }

    fn cell_at(&self, address: Option<u8>) -> Cell {
        let code = address.map_or(b' ', |address| self.cells[usize::from(address)]);
        if code >= FIRST_ROM_CODE {
            return Cell::Rom(code);
        }

        let rows = &self.glyphs[usize::from(code % 8) * 8..];
        Cell::User {
            glyph: std::array::from_fn(|row| rows[row] & 0x1f),
            stand_in: code,
        }
    }

    /// `shown` has the address that each place on the glass shows.
    fn cursor(&self, shown: &[Option<u8>]) -> Option<Cursor> {
        let Registers {
            underline, blink, ..
        } = self.registers;
        if !(underline || blink) || self.addressed == Ram::Glyphs {
            return None;
        }

        let place = shown
            .iter()
            .position(|&address| address == Some(self.counter))?;
        Some(Cursor {
            column: place % self.grid.columns,
            row: place / self.grid.columns,
            blink,
        })
    }
}

impl ChipModel for Simulated {
    fn begin_write(&mut self, pins: &mut ChipPins) {
        if pins.now < self.busy_until {
            let left = self.busy_until - pins.now;
            pins.violate(format_args!("E rose while busy for {left} ns more"));
        }
    }

    fn write(&mut self, pins: &mut ChipPins, lines: u8) {
        if pins.now < self.busy_until {
            pins.violate(format_args!("a write while busy was lost"));
            return;
        }
        let Some(byte) = self.assemble(lines) else {
            return;
        };

        if pins.is_high(Pin::A0) {
            self.store(pins, byte);
            self.become_busy(pins.now, DATA);
        } else {
            self.execute(pins, byte);
            let is_slow = matches!(byte, 0x01..=0x03);
            self.become_busy(
                pins.now,
                if is_slow {
                    CLEAR_OR_HOME
                } else {
                    OTHER_COMMAND
                },
            );
        }
    }

    fn read(&mut self, pins: &mut ChipPins) -> Option<u8> {
        let is_data = pins.is_high(Pin::A0);
        let is_busy = pins.now < self.busy_until;
        let byte = match self.addressed {
            _ if !is_data => (u8::from(is_busy) << 7) | self.counter,
            Ram::Glyphs => self.glyphs[usize::from(self.counter)],
            Ram::Cells => self.cells[usize::from(self.counter)],
        };

        // Reads and writes share the chip's count of halves.
        let four_bits = self.registers.four_bits;
        if four_bits && self.assemble(byte).is_none() {
            return Some(byte);
        }

        if is_data && !is_busy {
            self.count(self.registers.counting);
        }
        Some(if four_bits { byte << 4 } else { byte })
    }

    /// The chip has no reset pin. This is what its own circuit does as the supply rises.
    fn reset(&mut self) {
        self.registers = Registers::default();
        self.cells.fill(b' ');
        self.go_home();
    }

    fn power_on(&mut self, random: &mut fastrand::Rng) {
        self.scramble(random);
        self.reset();
    }

    fn scramble(&mut self, random: &mut fastrand::Rng) {
        random.fill(&mut self.cells);
        random.fill(&mut self.glyphs);

        let four_bits = random.bool();
        self.registers = Registers {
            four_bits,
            two_lines: random.bool(),
            on: random.bool(),
            underline: random.bool(),
            blink: random.bool(),
            counting: Direction::up_if(!random.bool()),
            shift_on_write: random.bool(),
            shift: random.u8(..80),
            upper_half: None,
        };

        // An upper half of 0 is the one that the next nibble turns into a slow command.
        let halves = [None, Some(0), Some(random.u8(..))];
        self.registers.upper_half = halves[random.usize(..halves.len())].filter(|_| four_bits);

        self.counter = random.u8(..64);
        self.addressed = if random.bool() {
            Ram::Glyphs
        } else {
            Ram::Cells
        };
    }

    fn picture(&self) -> Bitmap {
        let shown_at = |&place: &u8| self.shown_at(place).filter(|_| self.registers.on);
        let shown: Vec<_> = self.addresses.iter().map(shown_at).collect();

        let cells: Vec<_> = shown.iter().map(|&address| self.cell_at(address)).collect();
        self.grid.picture(&cells, self.cursor(&shown))
    }

    #[cfg(feature = "internals")]
    fn registers(&self) -> String {
        format!("{:?}", self.registers)
    }
}
