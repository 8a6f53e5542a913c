//! The commands that we send, apart from those in `paged.rs` (SSD1306 pages 28 to 32, SSD1309
//! pages 27 to 34, SH1106 pages 19 to 29). A chip may not be sent one that its table lacks.

use super::glass::ComPins;

pub const NOP: u8 = 0xe3;

/// The argument of `Command::ChargePump`.
pub fn pump_setting(on: bool) -> u8 {
    0x10 | (u8::from(on) << 2)
}

#[derive(Clone, Copy, Debug)]
pub enum Command {
    /// Shows the RAM, or sleeps with the pump stopped. The RAM is kept either way.
    DisplayOn(bool),
    /// Sets the current through a lit dot.
    ContrastControl(u8),
    /// Shows a 0 in the RAM as a lit dot.
    InverseDisplay(bool),
    /// Ends "entire display on", so that the display follows the RAM again.
    ResumeToRamContent,
    /// If true, maps column 0 to the last segment driver. On an SSD130x, this affects only later writes.
    SegmentRemap(bool),
    /// If true, scans the rows from the last common driver to the first.
    ComOutputScanDirection(bool),
    /// Scans this many rows.
    MultiplexRatio(u8),
    /// Sets the display offset to 0, which maps the first row to the first common driver.
    ZeroDisplayOffset,
    ComPins(ComPins),
    /// The oscillator frequency in the upper nibble, and the divide ratio minus one in the lower.
    DisplayClock(u8),
    /// The lengths of the two phases that come before a row is driven.
    PrechargePeriod(u8),
    /// The level of the rows that are not being driven.
    VcomhDeselectLevel(u8),
    /// Does nothing, unless it is taken as an argument of another command.
    Nop,

    /// SSD1306: lets the pump run. It must come before `DisplayOn` (application note, section 2.1).
    ChargePump(bool),
    /// SSD1315, which is sold as an SSD1306: ends fading out and blinking (page 45).
    DisableFadeOut,
    /// SSD1315: ends the mode that shows each row twice (page 45).
    DisableZoomIn,

    /// SSD130x: ends the scrolling that the chip does by itself. The RAM must then be written again.
    DeactivateScroll,
    /// SSD130x: sets the vertical scroll area to all 64 lines, as after a reset.
    FullVerticalScrollArea,
    /// SSD130x: sets the column and page address ranges to the whole RAM, and selects page addressing
    /// mode. The ranges also limit that mode, but can be set only in another.
    PageAddressingMode,

    /// SSD1309: releases the command lock, under which the chip ignores all other commands.
    ReleaseCommandLock,

    /// SH1106: lets the pump run. The display has to be off (page 22).
    DcDcOn(bool),
    /// SH1106: sets the pump to the 8 V that it has after a reset.
    DefaultPumpVoltage,
    /// SH1106: ends read-modify-write mode.
    EndReadModifyWrite,
}

impl Command {
    pub fn encode(self, out: &mut Vec<u8>) {
        const HORIZONTAL_MODE: [u8; 2] = [0x20, 0x00];
        const ALL_COLUMNS: [u8; 3] = [0x21, 0, 127];
        const ALL_PAGES: [u8; 3] = [0x22, 0, 7];
        const PAGE_MODE: [u8; 2] = [0x20, 0x02];

        match self {
            Self::DisplayOn(on) => out.push(0xae | u8::from(on)),
            Self::ContrastControl(contrast) => out.extend([0x81, contrast]),
            Self::InverseDisplay(on) => out.push(0xa6 | u8::from(on)),
            Self::ResumeToRamContent => out.push(0xa4),
            Self::SegmentRemap(on) => out.push(0xa0 | u8::from(on)),
            Self::ComOutputScanDirection(on) => out.push(0xc0 | (u8::from(on) << 3)),
            Self::MultiplexRatio(count) => out.extend([0xa8, count - 1]),
            Self::ZeroDisplayOffset => out.extend([0xd3, 0]),
            Self::ComPins(ComPins::Sequential) => out.extend([0xda, 0x02]),
            Self::ComPins(ComPins::Alternate) => out.extend([0xda, 0x12]),
            Self::DisplayClock(clock) => out.extend([0xd5, clock]),
            Self::PrechargePeriod(phases) => out.extend([0xd9, phases]),
            Self::VcomhDeselectLevel(level) => out.extend([0xdb, level]),
            Self::Nop => out.push(NOP),

            Self::ChargePump(on) => out.extend([0x8d, pump_setting(on)]),
            Self::DisableFadeOut => out.extend([0x23, 0]),
            Self::DisableZoomIn => out.extend([0xd6, 0]),
            Self::DeactivateScroll => out.push(0x2e),
            Self::FullVerticalScrollArea => out.extend([0xa3, 0, 64]),
            Self::PageAddressingMode => {
                out.extend(HORIZONTAL_MODE);
                out.extend(ALL_COLUMNS);
                out.extend(ALL_PAGES);
                out.extend(PAGE_MODE);
            }
            Self::ReleaseCommandLock => out.extend([0xfd, 0x12]),

            Self::DcDcOn(on) => out.extend([0xad, 0x8a | u8::from(on)]),
            Self::DefaultPumpVoltage => out.push(0x32),
            Self::EndReadModifyWrite => out.push(0xee),
        }
    }
}
