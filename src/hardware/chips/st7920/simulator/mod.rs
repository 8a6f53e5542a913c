//! The chip and its glass, decoded from the datasheet with no constant of the driver's.
//!
//! The model has no fonts. A character other than a space is drawn as stripes of its own code, which is
//! enough to spoil a picture.

mod interface;
mod registers;

use super::glass::Glass;
use crate::frame::Bitmap;
use crate::hardware::port::Nanos;
use crate::hardware::sim::{self, ChipModel, ChipPins};
use crate::hardware::wiring::{Pin, Wiring};
use registers::{Pointer, Ram, Registers};

/// Page 34.
const POWER_ON: Nanos = 40_000_000;
/// Page 36.
const RESET_TIME: Nanos = 10_000;

/// Page 16: how long each takes with the oscillator at 540 kHz.
const CLEAR: Nanos = 1_600_000;
const ANY_OTHER: Nanos = 72_000;

pub fn model(glass: &Glass, wiring: &Wiring) -> sim::Model {
    let is_parallel = wiring.bus.is_parallel();
    let has_open_lines = is_parallel && !wiring.pins.has_eight_data_lines();

    let chip = Simulated {
        glass: glass.clone(),
        is_parallel,
        open_lines: if has_open_lines { 0x0f } else { 0 },
        text: [[0; 2]; 64],
        glyphs: [[0; 2]; 64],
        graphics: [[[0; 2]; 16]; 64],
        registers: Registers::default(),
        pointer: Pointer::default(),
        latch: 0,
        busy_until: POWER_ON,
    };

    sim::Model {
        chip: Box::new(chip),
        interface: interface::interface(wiring),
        reset_time: RESET_TIME,
        expander: None,
    }
}

/// The higher byte is first.
type Word = [u8; 2];

struct Simulated {
    glass: Glass,
    is_parallel: bool,
    /// The data lines that are not wired, and which the chip pulls up (page 45).
    open_lines: u8,

    text: [Word; 64],
    glyphs: [Word; 64],
    graphics: [[Word; 16]; 64],
    registers: Registers,
    pointer: Pointer,
    /// Reads come through this latch, which is why the first is a dummy (page 22).
    latch: u8,
    busy_until: Nanos,
}

impl Simulated {
    /// The byte that is pointed at. The pointer moves on.
    fn next_byte(&mut self) -> &mut u8 {
        let at = self.pointer;
        if at.is_at_second_byte {
            self.pointer.step(self.registers.counts_down);
        } else {
            self.pointer.is_at_second_byte = true;
        }

        let word = match at.ram {
            Ram::Text => &mut self.text[at.word],
            Ram::Glyphs => &mut self.glyphs[at.word],
            Ram::Graphics { row } => &mut self.graphics[row][at.word],
        };
        &mut word[usize::from(at.is_at_second_byte)]
    }

    fn store(&mut self, byte: u8) {
        self.registers.vertical_address = None;

        let ends_a_character = self.pointer.ram == Ram::Text && self.pointer.is_at_second_byte;
        if ends_a_character && self.registers.shift_on_write {
            self.registers.shift_display(self.registers.counts_down);
        }
        *self.next_byte() = byte;
    }

    /// Returns how long the command takes.
    fn execute(&mut self, pins: &mut ChipPins, byte: u8) -> Nanos {
        let bit = |place: u8| (byte >> place) & 1 != 0;
        let registers = &mut self.registers;
        let is_clear = byte == 0x01 && !registers.extended;

        // Any command ends a standby (page 23). We take it to end half of an address too.
        registers.standby = false;
        let vertical_address = registers.vertical_address.take();

        match byte {
            0x20..=0x3f => registers.set_function(!bit(4), bit(2), bit(1)),
            _ if registers.extended => self.execute_extended(pins, byte, vertical_address),
            _ => self.execute_basic(pins, byte),
        }
        if is_clear { CLEAR } else { ANY_OTHER }
    }

    /// Page 16.
    fn execute_basic(&mut self, pins: &mut ChipPins, byte: u8) {
        let bit = |place: u8| (byte >> place) & 1 != 0;
        let address = usize::from(byte & 0x3f);
        let registers = &mut self.registers;

        match byte {
            0x01 => {
                self.text.fill(*b"  ");
                self.pointer = Pointer::at(Ram::Text, 0);
                registers.counts_down = false;
            }
            0x02..=0x03 => {
                self.pointer = Pointer::at(Ram::Text, 0);
                registers.shift = 0;
            }
            0x04..=0x07 => {
                registers.counts_down = !bit(1);
                registers.shift_on_write = bit(0);
            }
            0x08..=0x0f => {
                registers.on = bit(2);
                registers.cursor = bit(1);
                registers.blink = bit(0);
            }
            0x10..=0x17 => self.pointer.step(!bit(2)),
            0x18..=0x1f => registers.shift_display(bit(2)),
            0x40..=0x7f if !registers.scroll_allowed => {
                self.pointer = Pointer::at(Ram::Glyphs, address);
            }
            0x80..=0xbf => self.pointer = Pointer::at(Ram::Text, address),
            _ => pins.violate(format_args!("the basic set has no command {byte:02X}")),
        }
    }

    /// Page 17.
    fn execute_extended(&mut self, pins: &mut ChipPins, byte: u8, vertical_address: Option<usize>) {
        let address = usize::from(byte & 0x3f);
        let registers = &mut self.registers;

        match (byte, vertical_address) {
            (0x01, _) => registers.standby = true,
            (0x02..=0x03, _) => registers.scroll_allowed = byte == 0x03,
            (0x04..=0x07, _) => registers.toggle_reversal(address % 4),
            (0x40..=0x7f, _) if registers.scroll_allowed => registers.scroll = address,
            (0x80..=0xbf, None) => registers.vertical_address = Some(address),
            (0x80..=0x8f, Some(row)) => self.pointer = Pointer::at(Ram::Graphics { row }, address),
            _ => pins.violate(format_args!("the extended set has no command {byte:02X}")),
        }
    }

    /// The byte that a strobe completes. On four lines, every other strobe completes none.
    fn assemble(&mut self, lines: u8) -> Option<u8> {
        let upper_half = self.registers.upper_half.take();
        if !(self.is_parallel && self.registers.four_bits) {
            return Some(lines);
        }

        if upper_half.is_none() {
            self.registers.upper_half = Some(lines);
        }
        Some((upper_half? & 0xf0) | (lines >> 4))
    }

    fn become_busy(&mut self, now: Nanos, time_at_540_khz: Nanos) {
        self.busy_until = now + time_at_540_khz * 540 / Nanos::from(self.glass.oscillator_khz);
    }

    /// A dot of the 256×32 that the chip drives. Text, the cursor and a reversal each invert the
    /// graphics. The datasheet does not say whether a shift moves the graphics, so the model assumes the
    /// worse case: that it does.
    fn dot(&self, segment: usize, common: usize) -> bool {
        let registers = &self.registers;
        let row = (common + registers.scroll) % 64;
        let word = (segment / 16 + registers.shift) % 16;
        let line = row / 16;
        let text_address = 16 * line + word;

        let half = segment / 8 % 2;
        let is_set = |byte: u8| byte & (0x80 >> (segment % 8)) != 0;
        let is_graphic = registers.graphics && is_set(self.graphics[row][word][half]);
        let is_text = is_set(self.text[text_address][half] ^ b' ');

        let is_marked = registers.blink || (registers.cursor && row % 16 == 15);
        let is_cursor = is_marked && self.pointer.word == text_address;
        is_graphic ^ is_text ^ is_cursor ^ (registers.reversed_line == Some(line))
    }

    /// The register state that affects the whole glass. A change of it while the glass is lit counts as
    /// a flicker.
    fn visible_state(&self) -> impl PartialEq + use<> {
        let registers = &self.registers;

        (
            registers.shows_graphics(),
            registers.cursor || registers.blink,
            registers.shift,
            registers.scroll,
            self.visible_reversed_line(),
        )
    }

    fn visible_reversed_line(&self) -> Option<usize> {
        self.registers.reversed_line.filter(|&line| line < 2)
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
        let Some(byte) = self.assemble(lines | self.open_lines) else {
            return;
        };

        let was_lit = self.registers.shows_graphics();
        let look_before = self.visible_state();

        let time = if pins.is_high(Pin::A0) {
            self.store(byte);
            ANY_OTHER
        } else {
            self.execute(pins, byte)
        };
        self.become_busy(pins.now, time);
        pins.blinks += u64::from(was_lit && self.visible_state() != look_before);
    }

    fn read(&mut self, pins: &mut ChipPins) -> Option<u8> {
        let is_data = pins.is_high(Pin::A0);
        let is_busy = pins.now < self.busy_until;
        let status = (u8::from(is_busy) << 7) | self.pointer.word as u8;
        let byte = if is_data { self.latch } else { status };

        // Reads and writes share the chip's count of halves, and a read brings in no bits.
        let four_bits = self.registers.four_bits;
        if self.assemble(0).is_none() {
            return Some(byte);
        }

        if is_data && is_busy {
            pins.violate(format_args!("a read of the RAM while busy"));
        } else if is_data {
            self.latch = *self.next_byte();
            self.become_busy(pins.now, ANY_OTHER);
        }
        Some(if four_bits { byte << 4 } else { byte })
    }

    /// The datasheet does not say that any RAM is cleared, so none is.
    fn reset(&mut self) {
        self.registers = Registers::default();
        self.pointer = Pointer::default();
    }

    fn power_on(&mut self, random: &mut fastrand::Rng) {
        self.scramble(random);
        self.reset();
    }

    fn scramble(&mut self, random: &mut fastrand::Rng) {
        random.fill(self.text.as_flattened_mut());
        random.fill(self.glyphs.as_flattened_mut());
        random.fill(self.graphics.as_flattened_mut().as_flattened_mut());
        self.registers = Registers::random(random);
        self.latch = random.u8(..);

        let row = random.usize(..64);
        let rams = [Ram::Text, Ram::Glyphs, Ram::Graphics { row }];
        self.pointer = Pointer {
            ram: rams[random.usize(..rams.len())],
            word: random.usize(..16),
            is_at_second_byte: random.bool(),
        };
    }

    /// The rows past the 32nd are wired to the segments that follow those of the first.
    fn picture(&self) -> Bitmap {
        let Glass { width, height, .. } = self.glass;
        let is_lit = self.registers.on && !self.registers.standby;

        Bitmap::from_fn(width, height, |x, y| {
            is_lit && self.dot(x + y / 32 * width, y % 32)
        })
    }

    #[cfg(feature = "internals")]
    fn registers(&self) -> String {
        let registers = Registers {
            reversed_line: self.visible_reversed_line(),
            ..self.registers.clone()
        };
        format!("{registers:?}")
    }
}
