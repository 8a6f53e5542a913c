//! A port, with the levels of its lines and the time of its last call.
//!
//! A line may switch at any moment of its call, so each minimum delay is measured from the return of
//! one call to the start of another. No delay relies on calls being slow.

use crate::hardware::port::{Direction, Error, Nanos, Port, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// Commands and data that the controller was sent.
    pub bytes: u64,
    /// GPIO, SPI and I²C calls.
    pub calls: u64,
}

impl std::ops::AddAssign for Traffic {
    fn add_assign(&mut self, more: Self) {
        self.bytes += more.bytes;
        self.calls += more.calls;
    }
}

/// A `not_before` that is always in the past, and so causes no wait.
pub const NO_WAIT: Nanos = 0;

/// How a stream of bytes may be cut into messages.
#[derive(Clone, Copy)]
pub struct Split {
    /// The byte that leads each message, such as a register's address.
    pub header: Option<u8>,
    /// The number of bytes that must stay together.
    pub unit: usize,
}

impl Split {
    /// The next length to try after `refused`: the power of two below it, in whole units. The result is
    /// zero if a single unit was refused.
    ///
    /// Most limits are powers of two, and the kernel may log each refusal, so no other length is tried.
    fn shorter_than(self, refused: usize) -> usize {
        if refused <= self.unit {
            return 0;
        }

        let units = refused.next_power_of_two() / 2 / self.unit;
        units.max(1) * self.unit
    }
}

/// More than any message that has a header.
const MESSAGE_CAPACITY: usize = 512;

/// Each method that makes a call first waits until `not_before`.
pub struct Wires {
    port: Box<dyn Port>,
    levels: u64,
    last_return: Nanos,
    /// The most bytes of a stream that go in one message.
    max_payload: usize,
    /// A reused buffer, in which a header is joined to its payload.
    message: Vec<u8>,
    pub traffic: Traffic,
    /// The error of the latest call that had to be repeated.
    pub(super) last_loss: Option<Error>,
    /// Repeating a call has not helped, so no call is repeated any more.
    pub(super) is_silent: bool,
}

impl Wires {
    /// `levels` are those that the lines were requested at.
    pub fn new(mut port: Box<dyn Port>, levels: u64) -> Self {
        Self {
            last_return: port.now(),
            port,
            levels,
            max_payload: usize::MAX,
            message: Vec::with_capacity(MESSAGE_CAPACITY),
            traffic: Traffic::default(),
            last_loss: None,
            is_silent: false,
        }
    }

    /// The duration of one `set`, clamped so that no cost is zero and no sum overflows.
    pub fn write_latency(&self) -> u32 {
        self.port.write_latency().clamp(1, 1_000_000) as u32
    }

    /// The moment that is `time` after the last call returned.
    pub fn after(&self, time: Nanos) -> Nanos {
        self.last_return + time
    }

    /// Switches the lines of `mask` that differ from `bits`. Returns the time at which the call
    /// returned.
    pub fn set(&mut self, mask: u64, bits: u64, not_before: Nanos) -> Result<Nanos> {
        let changed = (self.levels ^ bits) & mask;
        self.levels ^= changed;

        self.retry(|wires| wires.call(not_before, |port| port.set(changed, bits)))?;
        Ok(self.last_return)
    }

    /// Like `set`, but makes no call if no line differs.
    pub fn change(&mut self, mask: u64, bits: u64, not_before: Nanos) -> Result<Option<Nanos>> {
        if (self.levels ^ bits) & mask == 0 {
            return Ok(None);
        }
        self.set(mask, bits, not_before).map(Some)
    }

    /// One SPI or I²C message.
    pub fn transfer(&mut self, bytes: &[u8], not_before: Nanos) -> Result<()> {
        self.call(not_before, |port| port.transfer(bytes))
    }

    /// Sends `bytes` in as few messages as the adapter allows.
    ///
    /// The kernel does not tell an adapter's limit. It refuses a longer message before it sends any
    /// of it, so shorter ones are tried, and the length that works is kept.
    pub fn stream(&mut self, split: Split, mut bytes: &[u8], not_before: Nanos) -> Result<()> {
        let mut max_payload = self.max_payload;

        while !bytes.is_empty() {
            let (payload, rest) = bytes.split_at(max_payload.min(bytes.len()));

            match self.transfer_with_header(split.header, payload, not_before) {
                Ok(()) => {
                    self.max_payload = max_payload;
                    bytes = rest;
                }
                Err(error) => {
                    max_payload = split.shorter_than(payload.len());
                    if max_payload == 0 || !error.may_mean_bad_length() {
                        return Err(error);
                    }
                }
            }
        }
        Ok(())
    }

    fn transfer_with_header(
        &mut self,
        header: Option<u8>,
        payload: &[u8],
        not_before: Nanos,
    ) -> Result<()> {
        let Some(header) = header else {
            return self.transfer(payload, not_before);
        };

        let mut message = std::mem::take(&mut self.message);
        message.clear();
        message.push(header);
        message.extend(payload);

        let result = self.transfer(&message, not_before);
        self.message = message;
        result
    }

    /// The levels of the data lines.
    pub fn get(&mut self, not_before: Nanos) -> Result<u64> {
        self.call(not_before, |port| port.get())
    }

    /// Sets the direction of the data lines.
    pub fn set_direction(&mut self, direction: Direction, not_before: Nanos) -> Result<()> {
        self.call(not_before, |port| port.set_direction(direction))
    }

    fn call<T>(
        &mut self,
        not_before: Nanos,
        call: impl FnOnce(&mut dyn Port) -> Result<T>,
    ) -> Result<T> {
        self.port.wait_until(not_before);
        self.traffic.calls += 1;

        let answer = call(&mut *self.port);
        self.last_return = self.port.now();
        answer
    }

    /// Waits until `time` has passed since the last call returned.
    pub fn pause(&mut self, time: Nanos) {
        self.port.wait_until(self.after(time));
    }

    /// Sets the link's mode and speed again.
    pub fn restore_link(&mut self) -> Result<()> {
        self.port.restore_link()
    }

    /// Fails if a device has been removed.
    pub fn check(&mut self) -> Result<()> {
        self.port.check()
    }
}
