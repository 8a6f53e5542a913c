//! The serial interface through spidev, with A0 on a GPIO line.

use super::{Level, Register, SPI_CALL_NANOS, Split, Waveform, Wires};
use crate::hardware::plan::pages::Costs;
use crate::hardware::port::{Nanos, Result};
use crate::hardware::wiring::{Pin, Wiring};

pub struct Spi {
    a0: u64,
    /// A chip select on a GPIO line, for a panel that is not on spidev's own.
    cs: u64,
    select_active: Level,
    /// From the last change of A0 or the select to a message, and from a message to the next change.
    setup: Nanos,
    hold: Nanos,
    byte_nanos: u32,
    split: Split,
}

impl Spi {
    /// The default of `bus.speed_hz`, if the chip allows it.
    pub const DEFAULT_HZ: u32 = 8_000_000;

    pub fn new(wiring: &Wiring, link_hz: Option<u32>) -> Self {
        let timing = wiring.timing;
        let hz = u64::from(link_hz.unwrap_or(Self::DEFAULT_HZ));

        Self {
            a0: wiring.pins.mask(Pin::A0),
            cs: wiring.pins.mask(Pin::Cs),
            select_active: Level::Low,
            setup: timing.serial_setup_ns.max(timing.select_setup_ns),
            hold: timing.serial_hold_ns.max(timing.select_hold_ns),
            byte_nanos: (8_000_000_000 / hz) as u32,
            split: Split {
                header: None,
                unit: 1,
            },
        }
    }

    /// Sets the active level of the GPIO chip select. spidev's own select stays active low: the effect
    /// of its flag for active high depends on the kernel, and until a program sets it, the chip would be
    /// selected.
    pub fn selected_by(mut self, level: Level) -> Self {
        self.select_active = level;
        self
    }

    /// Keeps each packet of this many bytes within one message.
    pub fn in_packets_of(mut self, bytes: usize) -> Self {
        self.split.unit = bytes;
        self
    }
}

impl Waveform for Spi {
    fn costs(&self, write_latency: u32) -> Costs {
        // Going from data to commands, or back, takes a change of A0 and a new message.
        let switch = write_latency + SPI_CALL_NANOS;

        Costs {
            byte: self.byte_nanos,
            address: 2 * self.byte_nanos + 2 * switch,
            lone_command: switch,
        }
    }

    fn write(&mut self, wires: &mut Wires, register: Register, bytes: &[u8]) -> Result<()> {
        wires.change(
            self.a0 | self.cs,
            register.level(self.a0) | self.select_active.of(self.cs),
            wires.after(self.hold),
        )?;
        wires.stream(self.split, bytes, wires.after(self.setup))
    }

    fn finish(&mut self, wires: &mut Wires) -> Result<()> {
        let deselected = self.select_active.opposite().of(self.cs);
        wires.change(self.cs, deselected, wires.after(self.hold))?;
        Ok(())
    }
}
