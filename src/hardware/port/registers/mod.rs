//! Sets GPIO levels through the registers of a Pi Zero to 4, with no system call.
//!
//! The lines are still claimed, configured and released through the character device. The kernel's
//! driver does not cache their levels, so bypassing it leaves nothing stale.

mod mapping;

pub use mapping::{DEVICE, MappedPage, check_chip};

use super::{Direction, Error, Nanos, Port, PortRequest, Result};

/// The registers of GPIO0 to 31, in bytes from the page's start (BCM2835 ARM Peripherals, section 6.1).
/// They are the same on a Pi 4's BCM2711.
const FUNCTION_SELECT: usize = 0x00;
const SET: usize = 0x1c;
const CLEAR: usize = 0x28;
const LEVEL: usize = 0x34;

/// The lines that those registers reach.
pub const GPIO_COUNT: u32 = 32;

/// Each function select register has three bits for each of ten lines.
const LINES_PER_SELECT: u32 = 10;
const OUTPUT_FUNCTION: u32 = 0b001;

/// The wait between setting a line and reading its level back. It is ample even for a long wire.
const SETTLING_TIME: Nanos = 20_000;

const TIMED_ROUNDS: usize = 3;
const TIMED_UPDATES: Nanos = 32;

/// The page of GPIO registers: the real one, or the simulator's. It reaches every pin of the Pi.
pub trait Page {
    fn read(&mut self, register: usize) -> u32;

    fn write(&mut self, register: usize, value: u32);

    /// A memory barrier: earlier accesses complete before any later access to another device or the
    /// clock.
    fn fence(&mut self) {}
}

/// A port whose `set` goes through the registers. All else is left to the port that holds the lines.
pub struct RegisterPort<P> {
    inner: Box<dyn Port>,
    page: P,
    /// For each line of the request, its GPIO number, which is below 32.
    gpios: Vec<u32>,
    write_latency: Nanos,
}

impl<P: Page> RegisterPort<P> {
    /// `inner` has claimed the request's lines, which have these numbers. `spare_line` is one that
    /// the panel ignores while its bus is idle.
    pub fn open(
        inner: Box<dyn Port>,
        page: P,
        request: &PortRequest,
        gpios: Vec<u32>,
        spare_line: usize,
    ) -> Result<Self> {
        let mut port = Self::unverified(inner, page, gpios);

        port.verify(request, spare_line)?;
        Ok(port)
    }

    /// Builds the port without verifying the mapping. It does not write to the page.
    pub fn unverified(inner: Box<dyn Port>, page: P, gpios: Vec<u32>) -> Self {
        let mut port = Self {
            inner,
            page,
            gpios,
            write_latency: 0,
        };

        // The fastest round counts, since the process may be preempted during any of them.
        let rounds = (0..TIMED_ROUNDS).map(|_| port.time_an_update());
        port.write_latency = rounds.min().unwrap_or_default();
        port
    }

    /// Measures one update together with the clock reading that follows it, which may take longer than
    /// the update.
    fn time_an_update(&mut self) -> Nanos {
        let start = self.now();
        for _ in 0..TIMED_UPDATES {
            self.update(0, 0);
            self.now();
        }
        (self.now() - start) / TIMED_UPDATES
    }

    /// Makes sure, before the first write, that the page is that of the chip whose lines we hold.
    /// The page must list those lines as outputs, and show a level that is set through the kernel.
    fn verify(&mut self, request: &PortRequest, spare_line: usize) -> Result<()> {
        for (index, line) in request.lines.iter().enumerate() {
            if !self.is_output(self.gpios[index]) {
                return Err(wrong_chip(&format!("{} is no output there", line.id)));
            }
        }

        let line = &request.lines[spare_line];
        let mask = 1 << spare_line;
        let mut has_followed = true;

        for high in [!line.idle, line.idle] {
            self.inner.set(mask, if high { mask } else { 0 })?;
            let settled = self.now() + SETTLING_TIME;
            self.wait_until(settled);

            let is_high = self.page.read(LEVEL) & self.gpio_bits(mask) != 0;
            has_followed &= is_high == high;
        }

        if has_followed {
            Ok(())
        } else {
            Err(wrong_chip(&format!(
                "{} did not change there, which may also mean that its wire is shorted",
                line.id
            )))
        }
    }

    fn is_output(&mut self, gpio: u32) -> bool {
        let register = FUNCTION_SELECT + 4 * (gpio / LINES_PER_SELECT) as usize;
        let shift = 3 * (gpio % LINES_PER_SELECT);

        (self.page.read(register) >> shift) & 0b111 == OUTPUT_FUNCTION
    }

    /// Converts a port's mask to a register's. The result can only have the bits of this port's own
    /// lines.
    fn gpio_bits(&self, mask: u64) -> u32 {
        let mut bits = 0;
        for (index, gpio) in self.gpios.iter().enumerate() {
            bits |= ((mask >> index) as u32 & 1) << gpio;
        }
        bits
    }

    fn update(&mut self, rising: u32, falling: u32) {
        self.page.fence();
        if falling != 0 {
            self.page.write(CLEAR, falling);
        }
        if rising != 0 {
            self.page.write(SET, rising);
        }

        // A write may wait in a buffer, and a read returns only after it. So the wait that follows
        // starts when the pins have moved, and edges cannot bunch.
        self.page.read(LEVEL);
        self.page.fence();
    }
}

fn wrong_chip(evidence: &str) -> Error {
    refusal(format!(
        "{DEVICE} does not show the panel's GPIO chip: {evidence}"
    ))
}

fn refusal(what: String) -> Error {
    Error::Unsuitable {
        what: format!("pins.access = \"registers\": {what}"),
        remedy: "Remove pins.access, to use the character device.".into(),
    }
}

/// Checks that every line is below GPIO32. The number of a named line is only known once the chip is
/// open.
pub fn check_gpios(gpios: &[u32]) -> Result<()> {
    match gpios.iter().find(|&&gpio| gpio >= GPIO_COUNT) {
        Some(gpio) => Err(refusal(format!(
            "this reaches GPIO0 to 31, and not GPIO{gpio}"
        ))),
        None => Ok(()),
    }
}

impl<P: Page> Port for RegisterPort<P> {
    fn set(&mut self, mask: u64, bits: u64) -> Result<()> {
        self.update(self.gpio_bits(mask & bits), self.gpio_bits(mask & !bits));
        Ok(())
    }

    fn write_latency(&self) -> Nanos {
        self.write_latency
    }

    fn get(&mut self) -> Result<u64> {
        self.inner.get()
    }

    fn set_direction(&mut self, direction: Direction) -> Result<()> {
        self.inner.set_direction(direction)
    }

    fn transfer(&mut self, bytes: &[u8]) -> Result<()> {
        self.inner.transfer(bytes)
    }

    fn restore_link(&mut self) -> Result<()> {
        self.inner.restore_link()
    }

    fn link_hz(&self) -> Option<u32> {
        self.inner.link_hz()
    }

    fn now(&mut self) -> Nanos {
        self.inner.now()
    }

    fn wait_until(&mut self, time: Nanos) {
        self.inner.wait_until(time);
    }

    fn check(&mut self) -> Result<()> {
        self.inner.check()
    }
}
