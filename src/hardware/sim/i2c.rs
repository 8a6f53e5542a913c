//! A chip's own I²C interface, on which control bytes tell commands from data.
//!
//! A message begins with a control byte. With its top bit set, one byte follows and then another
//! control byte. With that bit clear, the rest of the message follows.

use super::chip_pins::ChipPins;
use crate::hardware::wiring::Pin;

const CONTINUATION: u8 = 0x80;
const DATA: u8 = 0x40;

#[derive(Clone, Copy)]
enum Expected {
    Control,
    OneByte,
    Stream,
}

pub struct I2c {
    fastest_hz: u32,
    expected: Expected,
}

impl I2c {
    pub(super) fn new(fastest_hz: u32) -> Self {
        Self {
            fastest_hz,
            expected: Expected::Control,
        }
    }

    pub(super) fn begin_message(&mut self, pins: &mut ChipPins, hz: u32) {
        if hz > self.fastest_hz {
            pins.violate(format_args!("clock period: {hz} Hz is too fast"));
        }
        self.expected = Expected::Control;
    }

    /// Returns the byte if it is for the chip. A control byte stands in for the level of A0.
    pub(super) fn receive(&mut self, pins: &mut ChipPins, byte: u8) -> Option<u8> {
        match self.expected {
            Expected::Stream => return Some(byte),
            Expected::OneByte => {
                self.expected = Expected::Control;
                return Some(byte);
            }
            Expected::Control => {}
        }

        if byte & !(CONTINUATION | DATA) != 0 {
            pins.violate(format_args!("{byte:#04x} is no control byte"));
        }
        pins.tie(Pin::A0, byte & DATA != 0);

        self.expected = if byte & CONTINUATION != 0 {
            Expected::OneByte
        } else {
            Expected::Stream
        };
        None
    }
}
