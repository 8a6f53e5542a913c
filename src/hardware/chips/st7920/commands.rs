//! The two sets of instructions, and their times (pages 16 and 17). The busy flag is never read, since
//! that would put 5 V on a Pi's pins. Every wait is scaled to `glass.oscillator_khz`.

use super::glass::Glass;
use crate::hardware::bus::{Bus, Register};
use crate::hardware::port::{Nanos, Result};
use crate::hardware::wiring::{Pin, Pins};

/// The datasheet's times, in microseconds, are for this oscillator.
const DATASHEET_KHZ: u64 = 540;
const BYTE_MICROS: u64 = 72;
const CLEAR_MICROS: u64 = 1600;

/// The waits of the start-up (pages 34 and 35): for the supply, after a function set or a display
/// control, and after the clear.
const POWER_ON: Nanos = 40_000_000;
const START_UP_STEP: Nanos = 101_000;
const START_UP_CLEAR: Nanos = 10_100_000;

/// The same byte means one thing in the basic set, and another in the extended one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    Basic,
    Extended,
}

#[derive(Clone, Copy, Debug)]
pub enum Command {
    /// In either set: chooses the width of the bus, the set, and whether the graphic RAM is shown. One
    /// such command changes only one of the three (page 24).
    FunctionSet {
        eight_bits: bool,
        set: InstructionSet,
        graphics: bool,
    },

    /// Basic: fills the text RAM with spaces. The graphic RAM is kept.
    DisplayClear,
    /// Basic: resets the address counter, and undoes a display shift.
    ReturnHome,
    /// Basic: has each word of data move the address up, or down, and leave the display where it is.
    EntryModeSet { upwards: bool },
    /// Basic: switches the display, with no cursor.
    DisplayControl(bool),
    /// Basic: sends data to the text RAM, from this word on.
    DdramAddress(u8),

    /// Extended: if true, allows `ScrollAddress`.
    ScrollSelect(bool),
    /// Extended: shows this row of the RAM at the top.
    ScrollAddress(u8),
    /// Extended: chooses one of four lines of 16 rows, and toggles whether the chosen line is reversed.
    Reverse(u8),
    /// Extended: the row of a graphic RAM (GDRAM) address, which is sent first. It does not advance by
    /// itself.
    VerticalAddress(u8),
    /// Extended: the word of a graphic RAM address, which is sent second. Each word of data increments
    /// it.
    HorizontalAddress(u8),
}

impl Command {
    fn encode(self) -> u8 {
        let bit = |set: bool, place: u8| u8::from(set) << place;

        match self {
            Self::FunctionSet {
                eight_bits,
                set,
                graphics,
            } => {
                0x20 | bit(eight_bits, 4)
                    | bit(set == InstructionSet::Extended, 2)
                    | bit(graphics, 1)
            }
            Self::DisplayClear => 0x01,
            Self::ReturnHome => 0x02,
            Self::EntryModeSet { upwards } => 0x04 | bit(upwards, 1),
            Self::DisplayControl(on) => 0x08 | bit(on, 2),
            Self::ScrollSelect(allow) => 0x02 | bit(allow, 0),
            Self::ScrollAddress(row) => 0x40 | row,
            Self::Reverse(line) => 0x04 | line,
            Self::DdramAddress(address)
            | Self::VerticalAddress(address)
            | Self::HorizontalAddress(address) => 0x80 | address,
        }
    }
}

/// Sends commands and data, each followed by the time that it takes.
#[derive(Clone, Copy, Debug)]
pub struct Sender {
    /// Whether the bus is 8 bits wide. The serial interface carries whole bytes, so it counts as that.
    eight_bits: bool,
    /// How long every byte but `DisplayClear` keeps the chip busy.
    pub byte_time: Nanos,
    clear_time: Nanos,
}

impl Sender {
    pub fn new(glass: &Glass, pins: &Pins) -> Self {
        let khz = u64::from(glass.oscillator_khz);
        let scaled = |micros: u64| (micros * DATASHEET_KHZ).div_ceil(khz) * 1000;
        let has_four_lines = pins.has(Pin::Data(4)) && !pins.has_eight_data_lines();

        Self {
            eight_bits: !has_four_lines,
            byte_time: scaled(BYTE_MICROS),
            clear_time: scaled(CLEAR_MICROS),
        }
    }

    pub fn command(self, bus: &mut Bus, command: Command) -> Result<()> {
        let time = match command {
            Command::DisplayClear => self.clear_time,
            _ => self.byte_time,
        };

        bus.write(Register::Command, &[command.encode()])?;
        bus.busy(time)
    }

    pub fn word(self, bus: &mut Bus, word: u16) -> Result<()> {
        for byte in word.to_be_bytes() {
            bus.write(Register::Data, &[byte])?;
            bus.busy(self.byte_time)?;
        }
        Ok(())
    }

    /// `graphics` goes with the basic set too. The datasheet calls that bit unused there (page 21), but
    /// does not promise that the graphics outlast a 0 in it.
    pub fn function(self, bus: &mut Bus, set: InstructionSet, graphics: bool) -> Result<()> {
        let function = Command::FunctionSet {
            eight_bits: self.eight_bits,
            set,
            graphics,
        };
        self.command(bus, function)
    }

    /// The start-up of pages 34 and 35. It ends in the basic set, with the display off.
    pub fn start_up(self, bus: &mut Bus) -> Result<()> {
        bus.reset()?;
        bus.await_reset()?;
        bus.busy(POWER_ON)?;
        self.synchronise(bus, false)?;

        self.command(bus, Command::DisplayControl(false))?;
        bus.busy(START_UP_STEP)?;
        self.command(bus, Command::DisplayClear)?;
        bus.busy(START_UP_CLEAR)?;
        self.command(bus, Command::EntryModeSet { upwards: true })
    }

    /// Resynchronises the chip, and selects the basic set, from any state. It takes three
    /// strobes of "8 bits":
    ///
    /// ```text
    /// the chip was          first strobe            second        third
    /// on 8 bits             8 bits                  8 bits        8 bits
    /// on 4 bits             half of it              8 bits        8 bits
    /// halfway through       ends some command       half of it    8 bits
    /// serial, out of step   ends some command,      in step       in step
    ///                       and may be lost
    /// ```
    pub fn synchronise(self, bus: &mut Bus, graphics: bool) -> Result<()> {
        let step = self.byte_time.max(START_UP_STEP);
        let width = |eight_bits| Command::FunctionSet {
            eight_bits,
            set: InstructionSet::Basic,
            graphics,
        };

        // The command that the first one ends may be `DisplayClear`.
        for wait in [self.clear_time, step, step] {
            bus.strobe(width(true).encode())?;
            bus.busy(wait)?;
        }
        if !self.eight_bits {
            bus.strobe(width(false).encode())?;
            bus.busy(step)?;
        }

        // Only a command that leaves the width alone can change the set.
        for _ in 0..2 {
            self.function(bus, InstructionSet::Basic, graphics)?;
            bus.busy(step)?;
        }
        Ok(())
    }
}
