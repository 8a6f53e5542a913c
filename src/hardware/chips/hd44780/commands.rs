//! The instructions and their times (C202B section 11.2). The busy flag is never read, since that would
//! put 5 V on a Pi's pins. Every wait is scaled to `glass.oscillator_khz`, by default the slowest.

use super::glass::{Glass, SECOND_LINE};
use crate::hardware::bus::{Bus, Register};
use crate::hardware::port::{Nanos, Result};
use crate::hardware::wiring::Pins;

/// The datasheet's times, in microseconds, are for this oscillator.
const DATASHEET_KHZ: u64 = 270;
const COMMAND_MICROS: u64 = 39;
const DATA_MICROS: u64 = 43;
/// For `ClearDisplay` and `ReturnHome`: the table's 1.53 ms, with a margin of about 1 %.
const SLOW_COMMAND_MICROS: u64 = 1548;

/// The waits of "initializing by instruction" in Hitachi's HD44780U datasheet: for the supply, and
/// after each of the first two function sets.
const POWER_ON: Nanos = 40_000_000;
const FIRST_FUNCTION_SET: Nanos = 4_100_000;
const SECOND_FUNCTION_SET: Nanos = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Fills every cell with a space, and resets the address counter.
    ClearDisplay,
    /// Resets the address counter, and undoes a display shift.
    ReturnHome,
    /// Has each data byte move the address up, and leave the display where it is.
    EntryModeSet,
    /// Switches the display, the underline cursor and the blinking cursor.
    DisplayControl {
        on: bool,
        underline: bool,
        blink: bool,
    },
    /// Sets the width of the bus and the number of lines that are driven, with the 5×8 font.
    FunctionSet { eight_bits: bool, two_lines: bool },
    /// Sends data to the user glyphs, from this row on. Each glyph has eight rows.
    CgramAddress(u8),
    /// Sends data to the cells, from this one on. The cursor is at the address.
    DdramAddress(u8),
}

impl Command {
    pub const WITHOUT_CURSOR: Self = Self::DisplayControl {
        on: true,
        underline: false,
        blink: false,
    };
    pub const OFF: Self = Self::DisplayControl {
        on: false,
        underline: false,
        blink: false,
    };

    fn encode(self) -> u8 {
        let bit = |set: bool, place: u8| u8::from(set) << place;

        match self {
            Self::ClearDisplay => 0x01,
            Self::ReturnHome => 0x02,
            Self::EntryModeSet => 0x06,
            Self::DisplayControl {
                on,
                underline,
                blink,
            } => 0x08 | bit(on, 2) | bit(underline, 1) | bit(blink, 0),
            Self::FunctionSet {
                eight_bits,
                two_lines,
            } => 0x20 | bit(eight_bits, 4) | bit(two_lines, 3),
            Self::CgramAddress(address) => 0x40 | address,
            Self::DdramAddress(address) => 0x80 | address,
        }
    }
}

/// Sends commands and data to the selected chip, each followed by the time that it takes.
#[derive(Clone, Copy, Debug)]
pub struct Sender {
    eight_bits: bool,
    two_lines: bool,
    oscillator_khz: u64,
    chips: usize,
}

impl Sender {
    pub fn new(glass: &Glass, pins: &Pins) -> Self {
        Self {
            eight_bits: pins.has_eight_data_lines(),
            two_lines: glass
                .row_addresses
                .iter()
                .any(|&address| address >= SECOND_LINE),
            oscillator_khz: glass.oscillator_khz.into(),
            chips: glass.chips(),
        }
    }

    /// Scales a time from the datasheet to this module's oscillator, rounded up to whole microseconds.
    fn time(self, datasheet_micros: u64) -> Nanos {
        (datasheet_micros * DATASHEET_KHZ).div_ceil(self.oscillator_khz) * 1000
    }

    pub fn slowest_command(self) -> Nanos {
        self.time(SLOW_COMMAND_MICROS)
    }

    pub fn command(self, bus: &mut Bus, command: Command) -> Result<()> {
        let micros = match command {
            Command::ClearDisplay | Command::ReturnHome => SLOW_COMMAND_MICROS,
            _ => COMMAND_MICROS,
        };

        bus.write(Register::Command, &[command.encode()])?;
        bus.busy(self.time(micros))
    }

    pub fn data(self, bus: &mut Bus, byte: u8) -> Result<()> {
        bus.write(Register::Data, &[byte])?;
        bus.busy(self.time(DATA_MICROS))
    }

    /// Does the same to each of the module's chips in turn, so that their waits run side by side.
    pub fn to_each_chip(
        self,
        bus: &mut Bus,
        mut act: impl FnMut(&mut Bus) -> Result<()>,
    ) -> Result<()> {
        for chip in 0..self.chips {
            bus.select(chip);
            act(bus)?;
        }
        Ok(())
    }

    /// Like `synchronise`, for chips whose supply may have just come on.
    pub fn synchronise_after_power_on(self, bus: &mut Bus) -> Result<()> {
        let first_wait = self.slowest_command().max(FIRST_FUNCTION_SET);
        let second_wait = self.time(COMMAND_MICROS).max(SECOND_FUNCTION_SET);
        self.to_each_chip(bus, |bus| bus.busy(POWER_ON))?;

        // Readying a backpack may strobe the chip, whose first command takes longer than any other.
        bus.restore()?;
        bus.busy(first_wait)?;

        bus.deliver(|bus, _| {
            self.set_bus_width(bus, first_wait, second_wait)?;
            bus.finish()
        })
    }

    /// Readies a backpack, and resynchronises each chip.
    pub fn synchronise(self, bus: &mut Bus) -> Result<()> {
        bus.restore()?;

        bus.deliver(|bus, _| {
            self.resynchronise(bus)?;
            bus.finish()
        })
    }

    /// Resynchronises each chip, whichever bus width it is set to, and even halfway through a byte.
    /// That may move its address counter.
    pub fn resynchronise(self, bus: &mut Bus) -> Result<()> {
        self.set_bus_width(bus, self.slowest_command(), self.time(COMMAND_MICROS))
    }

    /// Three strobes of "8 bits" get there from any state:
    ///
    /// ```text
    /// the chip was        first strobe          second         third
    /// on 8 bits           8 bits                8 bits         8 bits
    /// on 4 bits           half of it            8 bits         8 bits
    /// halfway through     a command that ends   half of it     8 bits
    ///                     in 3, perhaps Home
    /// ```
    fn set_bus_width(self, bus: &mut Bus, first_wait: Nanos, second_wait: Nanos) -> Result<()> {
        let usual_wait = self.time(COMMAND_MICROS);
        let function = |eight_bits| Command::FunctionSet {
            eight_bits,
            two_lines: self.two_lines,
        };

        for wait in [first_wait, second_wait, usual_wait] {
            self.strobe_each_chip(bus, function(true), wait)?;
        }
        if !self.eight_bits {
            self.strobe_each_chip(bus, function(false), usual_wait)?;
        }

        // On four lines, only now can the lower half be sent, which has the number of lines.
        self.to_each_chip(bus, |bus| self.command(bus, function(self.eight_bits)))
    }

    fn strobe_each_chip(self, bus: &mut Bus, command: Command, wait: Nanos) -> Result<()> {
        self.to_each_chip(bus, |bus| {
            bus.strobe(command.encode())?;
            bus.busy(wait)
        })
    }
}
