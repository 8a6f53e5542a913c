//! The serial interface, on which each byte travels in a packet of 24 bits (page 26):
//!
//! ```text
//! 1 1 1 1 1 RW RS 0   D7 D6 D5 D4 0 0 0 0   D3 D2 D1 D0 0 0 0 0
//! ```
//!
//! The chip has no buffer, but cannot act on a byte before it has all of it. So a packet is clocked in
//! while the chip is busy with the one before, and the clock is the wait.
//!
//! Zeros cannot pad a faster clock. The chip is known to take further pairs of halves after one start
//! byte, so it would take them for data.

use crate::hardware::bus::{Level, Register, Serial, Spi, Waveform, Wires};
use crate::hardware::plan::pages::Costs;
use crate::hardware::port::{Nanos, Result};
use crate::hardware::wiring::Wiring;

const PACKET_BITS: u64 = 24;
/// Counted from 1, the bit of a packet that is D0.
const LAST_DATA_BIT: u64 = 20;

/// More than a refresh sends. It is also spidev's usual longest message.
const MESSAGE_CAPACITY: usize = 4096;

fn packet(register: Register, byte: u8) -> [u8; 3] {
    let start = match register {
        Register::Command => 0xf8,
        Register::Data => 0xfa,
    };
    [start, byte & 0xf0, byte << 4]
}

/// The highest rate, in whole kilohertz, at which a packet lasts for `byte_time`.
pub fn fastest_spi_hz(byte_time: Nanos) -> u32 {
    let khz = PACKET_BITS * 1_000_000 / byte_time;
    khz as u32 * 1000
}

/// Packets on spidev, whose clock is no faster than `fastest_spi_hz`. All that come between two longer
/// waits go in one stream.
pub struct SpiPackets {
    spi: Spi,
    byte_time: Nanos,
    message: Vec<u8>,
}

impl SpiPackets {
    pub fn new(wiring: &Wiring, link_hz: Option<u32>, byte_time: Nanos) -> Self {
        Self {
            spi: Spi::new(wiring, link_hz)
                .selected_by(Level::High)
                .in_packets_of(PACKET_BITS as usize / 8),
            byte_time,
            message: Vec::with_capacity(MESSAGE_CAPACITY),
        }
    }

    fn flush(&mut self, wires: &mut Wires) -> Result<()> {
        if !self.message.is_empty() {
            // There is no A0, so the register means nothing here.
            self.spi.write(wires, Register::Data, &self.message)?;
            self.message.clear();
        }
        Ok(())
    }
}

impl Waveform for SpiPackets {
    fn costs(&self, write_latency: u32) -> Costs {
        self.spi.costs(write_latency)
    }

    fn write(&mut self, _: &mut Wires, register: Register, bytes: &[u8]) -> Result<()> {
        for &byte in bytes {
            self.message.extend(packet(register, byte));
        }
        Ok(())
    }

    fn busy(&mut self, wires: &mut Wires, time: Nanos) -> Result<()> {
        if time > self.byte_time {
            self.flush(wires)?;
            wires.pause(time);
        }
        Ok(())
    }

    fn finish(&mut self, wires: &mut Wires) -> Result<()> {
        self.flush(wires)?;
        self.spi.finish(wires)
    }

    fn recover(&mut self, wires: &mut Wires) -> Result<()> {
        self.message.clear();
        self.spi.finish(wires)
    }
}

/// Packets on GPIO lines, whose pace is not steady. So the bits up to D0 are spread over a whole
/// `byte_time` from the end of the packet before, whichever of its last bits set the chip to work.
pub struct GpioPackets {
    serial: Serial,
    byte_time: Nanos,
    packet_ended: Nanos,
}

impl GpioPackets {
    pub fn new(wiring: &Wiring, byte_time: Nanos) -> Self {
        // The clock should be low before the select is (page 26).
        let serial = Serial::new(wiring)
            .selected_by(Level::High)
            .with_clock_resting(Level::Low);

        Self {
            serial,
            byte_time,
            packet_ended: 0,
        }
    }

    fn write_packet(&mut self, wires: &mut Wires, register: Register, byte: u8) -> Result<()> {
        let bits = packet(register, byte)
            .into_iter()
            .flat_map(|part| (0..8).rev().map(move |bit| (part >> bit) & 1 == 1));

        for (number, is_one) in (1..).zip(bits) {
            let delay = self.byte_time * LAST_DATA_BIT.min(number) / LAST_DATA_BIT;
            self.serial
                .write_bit(wires, register, is_one, self.packet_ended + delay)?;
        }

        self.packet_ended = wires.after(0);
        Ok(())
    }
}

impl Waveform for GpioPackets {
    fn costs(&self, write_latency: u32) -> Costs {
        self.serial.costs(write_latency)
    }

    fn write(&mut self, wires: &mut Wires, register: Register, bytes: &[u8]) -> Result<()> {
        for &byte in bytes {
            self.write_packet(wires, register, byte)?;
        }
        Ok(())
    }

    fn busy(&mut self, wires: &mut Wires, time: Nanos) -> Result<()> {
        if time > self.byte_time {
            wires.pause(time);
        }
        Ok(())
    }

    fn finish(&mut self, wires: &mut Wires) -> Result<()> {
        self.serial.finish(wires)
    }
}
