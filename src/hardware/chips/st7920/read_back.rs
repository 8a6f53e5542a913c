//! What `selftest` writes and reads. It uses the text RAM, whose addresses show in the status.

use super::commands::{Command, Sender};
use crate::hardware::chips::Probe;
use crate::hardware::port::Result;

/// All of the text RAM (page 11).
const TEXT_BYTES: u8 = 128;

pub fn run(probe: &mut Probe, sender: Sender) -> Result<()> {
    sender.start_up(&mut probe.bus)?;

    // With D6 and D7 swapped, an address points into the glyph RAM, which would answer just as well.
    // `ReturnHome` never does, so the first pattern is what such a chip reads back.
    for (start, salt) in [(Command::DdramAddress(0), 0x5b), (Command::ReturnHome, 0)] {
        sender.command(&mut probe.bus, start)?;
        probe.write_pattern(TEXT_BYTES, salt)?;
    }

    for address in [0, 1, 2, 4, 8, 16, 32] {
        sender.command(&mut probe.bus, Command::DdramAddress(address))?;

        // The status is the busy flag and the address counter.
        probe.read_status(0xff)?;
        probe.read_dummy()?;
        probe.read_ram()?;
    }

    if probe.bus.has_reset_line() {
        test_reset_line(probe, sender)?;
    }
    Ok(())
}

/// A reset has the address count upwards again (page 18), so a word at 16 leaves it at 17, and not 15.
fn test_reset_line(probe: &mut Probe, sender: Sender) -> Result<()> {
    let bus = &mut probe.bus;
    sender.command(bus, Command::EntryModeSet { upwards: false })?;
    bus.reset()?;
    sender.synchronise(bus, false)?;

    sender.command(bus, Command::DdramAddress(16))?;
    sender.word(bus, 0)?;
    probe.read_status(0xff)
}
