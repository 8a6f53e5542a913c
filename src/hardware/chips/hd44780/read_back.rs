//! What `selftest` writes and reads.

use super::commands::{Command, Sender};
use crate::hardware::chips::Probe;
use crate::hardware::port::Result;

/// Each chip gets a pattern of its own, so that one cannot answer for the other.
const SALTS: [u8; 2] = [0x00, 0x5a];

pub fn run(probe: &mut Probe, sender: Sender, chips: usize) -> Result<()> {
    sender.synchronise_after_power_on(&mut probe.bus)?;

    for (chip, salt) in (0..chips).zip(SALTS) {
        probe.bus.select(chip);
        read_one_chip(probe, sender, salt)?;
    }
    Ok(())
}

fn read_one_chip(probe: &mut Probe, sender: Sender, salt: u8) -> Result<()> {
    for command in [
        Command::OFF,
        Command::ClearDisplay,
        Command::EntryModeSet,
        Command::DdramAddress(0),
    ] {
        sender.command(&mut probe.bus, command)?;
    }
    probe.write_pattern(80, salt)?;

    for address in [0, 1, 2, 4, 8, 16, 32, 64] {
        sender.command(&mut probe.bus, Command::DdramAddress(address))?;

        // The status is the busy flag and the address counter.
        probe.read_status(0xff)?;
        probe.read_ram()?;
    }
    Ok(())
}
