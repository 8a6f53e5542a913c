//! Waveforms and their timing. A bus moves bytes and does not know what they mean.

mod parallel;
mod retry;
mod serial;
mod spi;
mod wires;

pub use parallel::Parallel;
pub use retry::Attempt;
pub use serial::Serial;
pub use spi::Spi;
pub use wires::{NO_WAIT, Split, Traffic, Wires};

use crate::hardware::plan::pages::Costs;
use crate::hardware::port::{self, Nanos, Result};
use crate::hardware::wiring::{Pin, Wiring};

/// What an spidev call takes on a Pi 4, by published measurements.
const SPI_CALL_NANOS: u32 = 15_000;

/// The chip's register that a byte goes to, which the level of A0 selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    Command,
    Data,
}

impl Register {
    /// The bits of `a0` at this register's level.
    pub fn level(self, a0: u64) -> u64 {
        match self {
            Self::Command => 0,
            Self::Data => a0,
        }
    }
}

/// What a data line reads as while nothing drives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pull {
    Up,
    Down,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Low,
    High,
}

impl Level {
    /// The bits of `mask` at this level.
    pub fn of(self, mask: u64) -> u64 {
        match self {
            Self::Low => 0,
            Self::High => mask,
        }
    }

    pub fn opposite(self) -> Self {
        match self {
            Self::Low => Self::High,
            Self::High => Self::Low,
        }
    }
}

/// One way of moving bytes. The provided methods suit a bus with one chip, no reads and no buffer.
pub trait Waveform {
    /// The costs that the planner uses for this bus. `write_latency` is the duration of one `Port::set`,
    /// in nanoseconds.
    fn costs(&self, write_latency: u32) -> Costs;

    fn write(&mut self, wires: &mut Wires, register: Register, bytes: &[u8]) -> Result<()>;

    /// Sends a command with one strobe, so that a 4-bit bus sends only its upper half.
    fn strobe(&mut self, wires: &mut Wires, command: u8) -> Result<()> {
        self.write(wires, Register::Command, &[command])
    }

    /// Marks the chip that was written last as busy for this long.
    fn busy(&mut self, wires: &mut Wires, time: Nanos) -> Result<()> {
        wires.pause(time);
        Ok(())
    }

    fn select(&mut self, _chip: usize) {}

    /// Completes what was written, and leaves the lines idle.
    fn finish(&mut self, wires: &mut Wires) -> Result<()>;

    /// Leaves the lines idle after a message of which any part may have arrived.
    fn recover(&mut self, wires: &mut Wires) -> Result<()> {
        self.finish(wires)
    }

    fn read(&mut self, _wires: &mut Wires, _register: Register, _pull: Pull) -> Result<u8> {
        let unsupported = std::io::ErrorKind::Unsupported;
        Err(port::Error::call(
            "reading a bus that only writes",
            unsupported,
        ))
    }

    /// Reinitialises any device between the host and the chip, such as an I²C expander, from any state.
    fn restore(&mut self, _wires: &mut Wires) -> Result<()> {
        Ok(())
    }

    /// Switches a backlight that the bus itself carries.
    fn set_backlight(&mut self, _wires: &mut Wires, _level: Level) -> Result<()> {
        Ok(())
    }
}

/// A waveform, with the reset and backlight lines that any bus may have.
pub struct Bus {
    wires: Wires,
    waveform: Box<dyn Waveform>,
    reset: u64,
    reset_time: Nanos,
    backlight: u64,
    backlight_active_low: bool,
}

impl Bus {
    pub fn new(wires: Wires, waveform: Box<dyn Waveform>, wiring: &Wiring) -> Self {
        Self {
            wires,
            waveform,
            reset: wiring.pins.mask(Pin::Reset),
            reset_time: wiring.timing.reset_ns,
            backlight: wiring.pins.mask(Pin::Backlight),
            backlight_active_low: wiring.backlight_active_low,
        }
    }

    pub fn costs(&self) -> Costs {
        self.waveform.costs(self.wires.write_latency())
    }

    pub fn write(&mut self, register: Register, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }

        self.wires.traffic.bytes += bytes.len() as u64;
        self.waveform.write(&mut self.wires, register, bytes)
    }

    /// Sends a command with one strobe, so that a 4-bit bus sends only its upper half.
    pub fn strobe(&mut self, command: u8) -> Result<()> {
        self.wires.traffic.bytes += 1;
        self.waveform.strobe(&mut self.wires, command)
    }

    pub fn read(&mut self, register: Register, pull: Pull) -> Result<u8> {
        self.waveform.read(&mut self.wires, register, pull)
    }

    /// Directs what follows to one of a module's chips.
    pub fn select(&mut self, chip: usize) {
        self.waveform.select(chip);
    }

    /// Marks the selected chip as busy for this long. Other chips can be written meanwhile.
    pub fn busy(&mut self, time: Nanos) -> Result<()> {
        self.waveform.busy(&mut self.wires, time)
    }

    /// Completes what was written, and leaves the lines idle.
    pub fn finish(&mut self) -> Result<()> {
        self.waveform.finish(&mut self.wires)
    }

    /// Reinitialises any device between the host and the chip, such as an I²C expander, from any state.
    pub fn restore(&mut self) -> Result<()> {
        self.waveform.restore(&mut self.wires)
    }

    /// Sets the link's mode and speed again, which another program may have changed.
    pub fn restore_link(&mut self) -> Result<()> {
        self.wires.restore_link()
    }

    pub fn has_reset_line(&self) -> bool {
        self.reset != 0
    }

    /// Pulses the reset line, if there is one, and waits for the reset to end.
    pub fn reset(&mut self) -> Result<()> {
        if self.has_reset_line() {
            self.hold_in_reset()?;
            self.wires.set(self.reset, self.reset, NO_WAIT)?;
            self.wires.pause(self.reset_time);
        }
        Ok(())
    }

    /// Marks the selected chip as busy for the duration of a reset.
    pub fn await_reset(&mut self) -> Result<()> {
        self.busy(self.reset_time)
    }

    pub fn hold_in_reset(&mut self) -> Result<()> {
        self.wires.change(self.reset, 0, NO_WAIT)?;
        self.wires.pause(self.reset_time);
        Ok(())
    }

    pub fn set_backlight(&mut self, on: bool) -> Result<()> {
        let level = if on == self.backlight_active_low {
            Level::Low
        } else {
            Level::High
        };

        self.wires
            .change(self.backlight, level.of(self.backlight), NO_WAIT)?;
        self.waveform.set_backlight(&mut self.wires, level)
    }

    /// Fails if a device has been removed.
    pub fn check(&mut self) -> Result<()> {
        self.wires.check()
    }

    /// Returns the traffic counters, and resets them.
    pub fn take_traffic(&mut self) -> Traffic {
        std::mem::take(&mut self.wires.traffic)
    }
}
