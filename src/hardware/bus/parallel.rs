//! The 8080 and 6800 buses, with 8 or 4 data lines. They differ only in their strobes: /WR and /RD
//! are pulled low, where E is raised and R/W tells the direction.
//!
//! A Pi switches the lines of one call one after another. So the address settles in a call of its
//! own, the data goes with the strobe's leading edge, and the latching edge goes alone:
//!
//! ```text
//! call        1     2     3     4     5
//! A0, CS   ---X-----------------------------
//! D0-D7    ---------X first     X second
//! E        _________/‾‾‾‾‾\_____/‾‾‾‾‾\_____     the chip latches as the strobe ends
//! ```

use super::{Level, NO_WAIT, Pull, Register, Waveform, Wires};
use crate::hardware::plan::pages::Costs;
use crate::hardware::port::{Direction, Nanos, Result};
use crate::hardware::wiring::{BusKind, Pin, Timing, Wiring};

/// Each phase of a read. Far longer than any of the chips needs, which suits level translators.
const READ_PHASE: Nanos = 5_000;

/// One of the chips on the bus.
struct Target {
    /// The levels of the select lines that reach it.
    select_levels: u64,
    write_strobe: u64,
    read_strobe: u64,
    busy_until: Nanos,
}

/// The fields that are masks of lines are 0 for a line that is not wired.
pub struct Parallel {
    a0: u64,
    rw: u64,
    data: u64,
    /// The select that goes high between updates, to keep noise on the strobe out.
    cs: u64,
    /// The mask of `cs` and of the chip selects of a module with several chips.
    selects: u64,

    strobe_active: Level,
    strobe_idle: Level,
    timing: Timing,

    targets: Vec<Target>,
    selected: usize,
    strobe_began: Nanos,
    strobe_ended: Nanos,
}

impl Parallel {
    /// A bus with one chip.
    pub fn new(wiring: &Wiring, timing: Timing) -> Self {
        Self::with_chips(wiring, timing, &[Vec::new()])
    }

    /// A 6800 bus with two chips, of which the second has an enable line of its own.
    pub fn with_two_enables(wiring: &Wiring, timing: Timing) -> Self {
        let mut bus = Self::new(wiring, timing);
        let enable = wiring.pins.mask(Pin::E2);

        bus.targets.push(Target {
            select_levels: 0,
            write_strobe: enable,
            read_strobe: enable,
            busy_until: 0,
        });
        bus
    }

    /// `chip_selects` has, for each chip, the levels of the select pins that reach it.
    pub fn with_chips(wiring: &Wiring, timing: Timing, chip_selects: &[Vec<bool>]) -> Self {
        let mask = |pin| wiring.pins.mask(pin);
        let select_levels = |levels: &[bool]| -> u64 {
            let high_pins = Pin::SELECTS.iter().zip(levels).filter(|(_, high)| **high);
            high_pins.map(|(&pin, _)| mask(pin)).sum()
        };

        let is_8080 = wiring.bus == BusKind::Intel;
        let targets = chip_selects.iter().map(|levels| Target {
            select_levels: select_levels(levels),
            write_strobe: mask(if is_8080 { Pin::Wr } else { Pin::E }),
            read_strobe: mask(if is_8080 { Pin::Rd } else { Pin::E }),
            busy_until: 0,
        });

        Self {
            a0: mask(Pin::A0),
            rw: mask(Pin::Rw),
            data: wiring.pins.data_mask(),
            cs: mask(Pin::Cs),
            selects: mask(Pin::Cs) | select_levels(&[true; Pin::SELECTS.len()]),
            strobe_active: if is_8080 { Level::Low } else { Level::High },
            strobe_idle: if is_8080 { Level::High } else { Level::Low },
            timing,
            targets: targets.collect(),
            selected: 0,
            strobe_began: 0,
            strobe_ended: 0,
        }
    }

    fn has_four_lines(&self) -> bool {
        self.data.count_ones() == 4
    }

    /// Sets A0 and the chip selects, and returns when a strobe may begin.
    fn address(&mut self, wires: &mut Wires, register: Register) -> Result<Nanos> {
        let levels = register.level(self.a0) | self.targets[self.selected].select_levels;
        let held_until = self.strobe_ended + self.timing.address_hold_ns;

        wires.change(self.a0 | self.selects, levels, held_until)?;
        Ok(wires.after(self.timing.address_setup_ns))
    }

    /// One strobe, with a byte or a nibble on the data lines.
    fn write_word(&mut self, wires: &mut Wires, word: u8, address_ready: Nanos) -> Result<()> {
        let timing = &self.timing;
        let strobe = self.targets[self.selected].write_strobe;
        let begin_at = address_ready
            .max(self.targets[self.selected].busy_until)
            .max(self.strobe_ended + timing.rest_ns.max(timing.data_hold_ns))
            .max(self.strobe_began + timing.cycle_ns);

        // The data lines are requested last, in order, so their bits lie side by side.
        let data = u64::from(word) << self.data.trailing_zeros();
        let levels = data | self.strobe_active.of(strobe);
        self.strobe_began = wires.set(self.data | strobe, levels, begin_at)?;

        let end_at = self.strobe_began + timing.pulse_ns.max(timing.data_setup_ns);
        let idle = self.strobe_idle.of(strobe);
        self.strobe_ended = wires.set(strobe, idle, end_at)?;
        Ok(())
    }

    fn read_word(&mut self, wires: &mut Wires) -> Result<u8> {
        let strobe = self.targets[self.selected].read_strobe;
        let begin_at = wires
            .after(READ_PHASE)
            .max(self.targets[self.selected].busy_until);

        wires.set(strobe, self.strobe_active.of(strobe), begin_at)?;
        let levels = wires.get(wires.after(READ_PHASE))?;
        self.strobe_ended = wires.set(strobe, self.strobe_idle.of(strobe), NO_WAIT)?;

        Ok((levels >> self.data.trailing_zeros()) as u8)
    }
}

impl Waveform for Parallel {
    /// An address is two command bytes, and two changes of A0.
    fn costs(&self, write_latency: u32) -> Costs {
        let byte = (2 * write_latency).max(self.timing.cycle_ns as u32);

        Costs {
            byte,
            address: 2 * byte + 2 * write_latency,
            lone_command: write_latency,
        }
    }

    fn write(&mut self, wires: &mut Wires, register: Register, bytes: &[u8]) -> Result<()> {
        let ready = self.address(wires, register)?;

        for &byte in bytes {
            if self.has_four_lines() {
                self.write_word(wires, byte >> 4, ready)?;
                self.write_word(wires, byte & 0x0f, ready)?;
            } else {
                self.write_word(wires, byte, ready)?;
            }
        }
        Ok(())
    }

    fn strobe(&mut self, wires: &mut Wires, command: u8) -> Result<()> {
        let ready = self.address(wires, Register::Command)?;
        let word = if self.has_four_lines() {
            command >> 4
        } else {
            command
        };
        self.write_word(wires, word, ready)
    }

    /// The wait is deferred to that chip's next strobe, so another chip can be written meanwhile.
    fn busy(&mut self, wires: &mut Wires, time: Nanos) -> Result<()> {
        let target = &mut self.targets[self.selected];
        target.busy_until = target.busy_until.max(wires.after(time));
        Ok(())
    }

    fn select(&mut self, chip: usize) {
        self.selected = chip;
    }

    fn finish(&mut self, wires: &mut Wires) -> Result<()> {
        wires.change(
            self.cs,
            self.cs,
            self.strobe_ended + self.timing.address_hold_ns,
        )?;
        Ok(())
    }

    fn read(&mut self, wires: &mut Wires, register: Register, pull: Pull) -> Result<u8> {
        self.address(wires, register)?;

        // The host releases the data lines before the chip may drive them.
        let pull_up = pull == Pull::Up;
        wires.set_direction(Direction::Input { pull_up }, wires.after(READ_PHASE))?;
        wires.change(self.rw, self.rw, NO_WAIT)?;

        let mut byte = self.read_word(wires)?;
        if self.has_four_lines() {
            byte = byte << 4 | self.read_word(wires)?;
        }

        // The host drives the data lines again only after the chip has released them.
        wires.change(self.rw, 0, wires.after(READ_PHASE))?;
        wires.set_direction(Direction::Output, wires.after(READ_PHASE))?;
        Ok(byte)
    }
}
