//! The bus operations that each family's self-test is built from.
//!
//! Two swapped data lines cancel out between a write and a read. So a self-test also reads the status
//! byte, whose bits the chip sets itself, and seeks to addresses that have a single bit set.

use crate::hardware::bus::{Bus, Pull, Register};
use crate::hardware::port::{Nanos, Result};

/// The delay after every access. It exceeds the busy time of an ordinary command on any of the chips.
const SETTLE: Nanos = 250_000;

pub struct Answers {
    pub bytes: Vec<u8>,
    /// The bits that no read has masked out.
    pub common_bits: u8,
}

pub struct Probe {
    pub bus: Bus,
    answers: Answers,
}

impl Probe {
    pub fn new(bus: Bus) -> Self {
        let answers = Answers {
            bytes: Vec::new(),
            common_bits: 0xff,
        };
        Self { bus, answers }
    }

    pub fn settle(&mut self) -> Result<()> {
        self.bus.busy(SETTLE)
    }

    pub fn write(&mut self, register: Register, bytes: impl IntoIterator<Item = u8>) -> Result<()> {
        for byte in bytes {
            self.bus.write(register, &[byte])?;
            self.settle()?;
        }
        Ok(())
    }

    /// Writes bytes of which no two are alike, with every line both high and low early on. Another
    /// `salt` gives other bytes.
    pub fn write_pattern(&mut self, len: u8, salt: u8) -> Result<()> {
        // Multiplying by an odd number shuffles the 256 values.
        let pattern = (0..len).map(|index| index.wrapping_mul(167).wrapping_add(13) ^ salt);
        self.write(Register::Data, pattern)
    }

    /// Reads once with each pull, which tells an open line from a stuck one.
    fn read_twice(&mut self, register: Register, kept_bits: u8) -> Result<()> {
        self.answers.common_bits &= kept_bits;

        for pull in [Pull::Up, Pull::Down] {
            let byte = self.bus.read(register, pull)?;
            self.answers.bytes.push(byte & kept_bits);
            self.settle()?;
        }
        Ok(())
    }

    pub fn read_status(&mut self, kept_bits: u8) -> Result<()> {
        self.read_twice(Register::Command, kept_bits)
    }

    /// Reads the next four bytes of RAM.
    pub fn read_ram(&mut self) -> Result<()> {
        self.read_twice(Register::Data, 0xff)?;
        self.read_twice(Register::Data, 0xff)
    }

    /// For a chip whose reads come through a latch, so that the first after an address is stale.
    pub fn read_dummy(&mut self) -> Result<()> {
        self.bus.read(Register::Data, Pull::Up)?;
        self.settle()
    }

    pub fn finish(mut self) -> Result<Answers> {
        self.bus.finish()?;
        Ok(self.answers)
    }
}
