//! The edges that an SPI or I²C message should make. The kernel does not report the real ones.

use std::io;

use super::recorder::Recorder;
use crate::hardware::port::{Link, NANOS_PER_SECOND, Nanos};

const HIGH: bool = true;
const LOW: bool = false;

pub fn wire_names(link: &Link) -> &'static [&'static str] {
    match link {
        Link::Spi { .. } => &["ce", "sclk", "mosi"],
        Link::I2c { .. } => &["scl", "sda"],
    }
}

pub fn draw_message(recorder: &mut Recorder, link: &Link, hz: u32, bytes: &[u8]) -> io::Result<()> {
    let mut waveform = Waveform { recorder, hz };

    match *link {
        Link::Spi { .. } => waveform.spi_message(bytes),
        Link::I2c { address, .. } => waveform.i2c_message(address, bytes),
    }
}

struct Waveform<'a> {
    recorder: &'a mut Recorder,
    hz: u32,
}

impl Waveform<'_> {
    fn spi_message(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.set_after(1, "sclk", LOW)?;
        self.set_after(1, "ce", LOW)?;

        for &byte in bytes {
            self.byte("sclk", "mosi", byte)?;
        }

        self.set_after(1, "ce", HIGH)
    }

    fn i2c_message(&mut self, address: u8, bytes: &[u8]) -> io::Result<()> {
        // The start condition: data falls while the clock is high.
        self.set_after(1, "scl", HIGH)?;
        self.set_after(1, "sda", HIGH)?;
        self.set_after(1, "sda", LOW)?;
        self.set_after(1, "scl", LOW)?;

        // The 0 that follows the address asks for a write.
        self.acknowledged_byte(address << 1)?;
        for &byte in bytes {
            self.acknowledged_byte(byte)?;
        }

        // The stop condition: data rises while the clock is high.
        self.set_after(1, "scl", HIGH)?;
        self.set_after(1, "sda", HIGH)
    }

    fn acknowledged_byte(&mut self, byte: u8) -> io::Result<()> {
        self.byte("scl", "sda", byte)?;
        self.bit("scl", "sda", LOW)
    }

    fn byte(&mut self, clock: &str, data: &str, byte: u8) -> io::Result<()> {
        for index in (0..8).rev() {
            self.bit(clock, data, byte & (1 << index) != 0)?;
        }
        Ok(())
    }

    fn bit(&mut self, clock: &str, data: &str, level: bool) -> io::Result<()> {
        self.set_after(1, data, level)?;
        self.set_after(1, clock, HIGH)?;
        self.set_after(2, clock, LOW)
    }

    /// Lets some quarters of a clock period pass, and then sets a wire.
    fn set_after(&mut self, quarters: u64, wire: &str, level: bool) -> io::Result<()> {
        let delay = NANOS_PER_SECOND / 4 * quarters / Nanos::from(self.hz);
        self.recorder.advance_to(self.recorder.time() + delay)?;
        self.recorder.set_wire(wire, level)
    }
}
