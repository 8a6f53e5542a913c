//! The command set (G126C section 11, PE12864 section 2.4, GE-O12864A1 section 10). Those tables are
//! terse, and what a command does in full is from Sitronix's datasheets of the chips.

use super::glass::Bias;
use crate::hardware::chips::paged;

/// The parts of the supply for the glass, as bits of `Command::PowerControl`.
pub const BOOSTER: u8 = 0b100;
pub const REGULATOR: u8 = 0b010;
pub const FOLLOWER: u8 = 0b001;

#[derive(Clone, Copy, Debug)]
pub enum Command {
    /// Shows the RAM, or nothing. The RAM is kept either way.
    DisplayOn(bool),
    /// Sets the page address, which does not advance by itself.
    PageAddress(u8),
    /// Sets the column address. Each data byte increments it, up to the last column.
    ColumnAddress(u8),
    /// If true, maps column 0 to the last segment driver instead of the first.
    AdcSelect(bool),
    /// If true, scans the rows from the last common driver to the first.
    CommonOutputMode(bool),
    /// Shows a 0 in the RAM as a dot that is on.
    DisplayReverse(bool),
    /// Turns every dot on, whatever the RAM holds. With the display off, it puts the chip to sleep.
    AllPointsOn(bool),
    /// Divides the glass's voltage into its driving levels.
    LcdBias(Bias),
    /// Runs these parts of the supply for the glass, and stops the others.
    PowerControl(u8),
    /// Chooses the regulator's resistor ratio: the coarse part of the glass's voltage.
    ResistorRatio(u8),
    /// Sets the electronic volume: the fine part.
    ElectronicVolume(u8),
    /// Tells the booster how many times its capacitors multiply the supply.
    BoosterRatio(u8),
    /// Ends sleep mode, which only the ST7565R has.
    SleepModeOff,
    /// Switches off the static indicator, which only the ST7565S has. On the ST7565R, this byte enters
    /// sleep mode.
    StaticIndicatorOff,
    /// Ends read-modify-write mode, in which the column address cannot be set.
    EndReadModifyWrite,
    /// Resets the addresses, the row direction and the regulator, but not the display's state.
    Reset,
    /// Does nothing, unless it is taken as the second byte of another command.
    Nop,
}

impl Command {
    pub fn encode(self, out: &mut Vec<u8>) {
        match self {
            Self::DisplayOn(on) => out.push(0xae | u8::from(on)),
            Self::PageAddress(page) => out.push(paged::page_command(page)),
            Self::ColumnAddress(column) => out.extend(paged::column_commands(column)),
            Self::AdcSelect(on) => out.push(0xa0 | u8::from(on)),
            Self::CommonOutputMode(on) => out.push(0xc0 | (u8::from(on) << 3)),
            Self::DisplayReverse(on) => out.push(0xa6 | u8::from(on)),
            Self::AllPointsOn(on) => out.push(0xa4 | u8::from(on)),
            Self::LcdBias(Bias::Ninth) => out.push(0xa2),
            Self::LcdBias(Bias::Seventh) => out.push(0xa3),
            Self::PowerControl(parts) => out.push(0x28 | parts),
            Self::ResistorRatio(ratio) => out.push(0x20 | ratio),
            Self::ElectronicVolume(volume) => out.extend([0x81, volume]),
            Self::BoosterRatio(..=4) => out.extend([0xf8, 0x00]),
            Self::BoosterRatio(5) => out.extend([0xf8, 0x01]),
            Self::BoosterRatio(6..) => out.extend([0xf8, 0x03]),
            Self::SleepModeOff => out.extend([0xad, 0x00]),
            Self::StaticIndicatorOff => out.push(0xac),
            Self::EndReadModifyWrite => out.push(0xee),
            Self::Reset => out.push(0xe2),
            Self::Nop => out.push(0xe3),
        }
    }
}
