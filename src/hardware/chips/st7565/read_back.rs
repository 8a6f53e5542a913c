//! What `selftest` writes and reads. The glass stays unpowered throughout.

use super::commands::Command::{
    self, ColumnAddress, DisplayOn, EndReadModifyWrite, Nop, PageAddress, PowerControl,
};
use crate::hardware::bus::Register;
use crate::hardware::chips::Probe;
use crate::hardware::port::Result;

/// All but bit 6, the column direction, whose sense none of the modules' datasheets gives.
const STATUS_BITS: u8 = 0b1011_1111;

fn send(probe: &mut Probe, commands: &[Command]) -> Result<()> {
    let mut bytes = Vec::new();
    for command in commands {
        command.encode(&mut bytes);
    }
    probe.write(Register::Command, bytes)
}

fn read_at(probe: &mut Probe, page: u8, column: u8) -> Result<()> {
    send(probe, &[PageAddress(page), ColumnAddress(column)])?;
    probe.read_dummy()?;
    probe.read_ram()
}

pub fn run(probe: &mut Probe) -> Result<()> {
    // The status shows whether the display is on, and so whether the reset line works.
    probe.bus.reset()?;
    send(
        probe,
        &[Nop, EndReadModifyWrite, PowerControl(0), DisplayOn(true)],
    )?;
    probe.read_status(STATUS_BITS)?;
    probe.bus.reset()?;
    probe.read_status(STATUS_BITS)?;
    send(probe, &[DisplayOn(false)])?;
    probe.read_status(STATUS_BITS)?;

    for (page, len) in [(0, 132), (1, 8), (2, 8), (4, 8)] {
        send(probe, &[PageAddress(page), ColumnAddress(0)])?;
        probe.write_pattern(len, page << 5)?;
    }

    for column in [0, 1, 2, 4, 8, 16, 32, 64] {
        read_at(probe, 0, column)?;
    }
    for page in [1, 2, 4] {
        read_at(probe, page, 0)?;
    }
    Ok(())
}
