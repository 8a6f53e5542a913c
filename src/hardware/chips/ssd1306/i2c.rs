//! The chips on I²C, where a control byte leads each message (SSD1306 page 20).

use crate::hardware::bus::{NO_WAIT, Register, Split, Waveform, Wires};
use crate::hardware::plan::pages::Costs;
use crate::hardware::port::Result;

pub const COMMANDS_FOLLOW: u8 = 0x00;
const DATA_FOLLOWS: u8 = 0x40;

/// The address and the control byte.
const BYTES_PER_MESSAGE: u32 = 2;

pub struct Framing;

impl Waveform for Framing {
    /// In bytes on the wire. A new column takes a message of two commands, and another for the data.
    fn costs(&self, _: u32) -> Costs {
        Costs {
            byte: 1,
            address: 2 + 2 * BYTES_PER_MESSAGE,
            lone_command: BYTES_PER_MESSAGE,
        }
    }

    fn write(&mut self, wires: &mut Wires, register: Register, bytes: &[u8]) -> Result<()> {
        let control = match register {
            Register::Command => COMMANDS_FOLLOW,
            Register::Data => DATA_FOLLOWS,
        };
        let split = Split {
            header: Some(control),
            unit: 1,
        };

        wires.stream(split, bytes, NO_WAIT)
    }

    fn finish(&mut self, _: &mut Wires) -> Result<()> {
        Ok(())
    }
}
