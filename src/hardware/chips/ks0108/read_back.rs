//! What `selftest` writes and reads.

use super::commands::Command::{self, DisplayOn, XAddress, YAddress};
use crate::hardware::bus::Register;
use crate::hardware::chips::Probe;
use crate::hardware::port::Result;

fn send(probe: &mut Probe, chip: usize, commands: &[Command]) -> Result<()> {
    probe.bus.select(chip);
    probe.write(
        Register::Command,
        commands.iter().map(|command| command.encode()),
    )
}

pub fn run(probe: &mut Probe, chips: usize) -> Result<()> {
    probe.bus.reset()?;

    for chip in 0..chips {
        for on in [false, true] {
            send(probe, chip, &[DisplayOn(on)])?;
            probe.read_status(0xff)?;
        }

        // Each chip gets other bytes, so that a wrong select shows.
        send(probe, chip, &[XAddress(0), YAddress(0)])?;
        probe.write_pattern(64, (chip as u8).wrapping_mul(0x5b))?;
    }

    for chip in 0..chips {
        for column in [0, 1, 2, 4, 8, 16, 32] {
            send(probe, chip, &[XAddress(0), YAddress(column)])?;
            probe.read_dummy()?;
            probe.read_ram()?;
        }
    }

    // The display is on, so the status shows whether the reset line works.
    probe.bus.reset()?;
    probe.settle()?;
    probe.read_status(0xff)?;

    for chip in 0..chips {
        send(probe, chip, &[DisplayOn(false)])?;
    }
    Ok(())
}
