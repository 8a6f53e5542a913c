//! The three expanders, and the messages that make each a plain row of outputs.
//!
//! A PCF8574 puts every byte on its outputs. An MCP takes a register's address first, and after
//! power-on steps to the next register with each byte. With that pointer stopped, one message can
//! carry many states of the outputs (Microchip's MCP23017 datasheet, "byte mode and sequential mode").
//!
//! An MCP23017 is kept in bank 0, where its stopped pointer goes back and forth between ports A and B.
//! Bank 1 would halve the bytes, but it moves every register, and a program that reads the board's
//! keys expects them where power-on has them.

use serde::Serialize;

/// In the order of their addresses. On an MCP23017 in bank 0, each is a pair: port A's, then port B's.
#[derive(Clone, Copy)]
enum Register {
    /// IODIR, with 1 for an input.
    Direction = 0x00,
    /// IPOL, with 1 for an input that reads inverted.
    Polarity = 0x01,
    /// GPINTEN, DEFVAL and INTCON.
    InterruptEnable = 0x02,
    InterruptDefault = 0x03,
    InterruptControl = 0x04,
    /// GPPU.
    PullUp = 0x06,
    /// GPIO, which sets the outputs.
    Port = 0x09,
}

/// Where an MCP23008 has its configuration register, as has an MCP23017 in bank 1.
const IOCON: u8 = 0x05;
const IOCON_IN_BANK_0: u8 = 0x0a;
/// IOCON's bit SEQOP.
const NO_AUTO_INCREMENT: u8 = 0x20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Expander {
    Pcf8574,
    Mcp23008,
    Mcp23017,
}

impl Expander {
    /// Each port has eight pins, and takes one byte of a state.
    pub fn ports(self) -> u8 {
        match self {
            Self::Pcf8574 | Self::Mcp23008 => 1,
            Self::Mcp23017 => 2,
        }
    }

    fn address_of(self, register: Register) -> Option<u8> {
        (self != Self::Pcf8574).then_some(register as u8 * self.ports())
    }

    /// What a message of states starts with.
    pub fn address_of_outputs(self) -> Option<u8> {
        self.address_of(Register::Port)
    }

    /// Adds one state of the pins to a message.
    pub fn append(self, message: &mut Vec<u8>, state: u16) {
        message.extend(&state.to_le_bytes()[..self.ports().into()]);
    }

    /// The messages that stop the pointer, from any state.
    pub fn disable_auto_increment(self) -> &'static [[u8; 2]] {
        match self {
            Self::Pcf8574 => &[],
            Self::Mcp23008 => &[[IOCON, NO_AUTO_INCREMENT]],
            // The first leads from bank 1 to bank 0. In bank 0 it only turns port B's interrupts off.
            Self::Mcp23017 => &[[IOCON, 0], [IOCON_IN_BANK_0, NO_AUTO_INCREMENT]],
        }
    }

    /// The messages that set all other registers. A pin that is not among `outputs` may have a key to
    /// ground, so it is an input with a pull-up.
    pub fn settings(self, outputs: u16) -> Vec<Vec<u8>> {
        let values = [
            (Register::Direction, !outputs),
            (Register::PullUp, !outputs),
            (Register::Polarity, 0),
            (Register::InterruptEnable, 0),
            (Register::InterruptDefault, 0),
            (Register::InterruptControl, 0),
        ];

        let message = |(register, value)| {
            let mut message = vec![self.address_of(register)?];
            self.append(&mut message, value);
            Some(message)
        };
        values.into_iter().filter_map(message).collect()
    }
}
