//! What is sent again after a failed call, and for how long.
//!
//! The chip may have received any part of a message that failed. So there are two ways to repeat:
//!
//! | what failed | example | repeated by |
//! | --- | --- | --- |
//! | a call that does the same however often it is made | the levels of lines | [`Wires::retry`] |
//! | a message that moves the chip's state on | data, which advances the address | [`Bus::deliver`] |

use std::ops::Range;

use super::{Bus, Wires};
use crate::hardware::port::{Error, Nanos, Result};

/// A device is silent once this many attempts in a row have failed.
const MAX_ATTEMPTS: u32 = 20;
/// Fewer attempts are made where each ends in a timeout, which can take a second.
const MAX_SILENCE: Nanos = 2_000_000_000;
/// The pause before the next attempt, in which a burst of noise can end.
const RETRY_PAUSE: Nanos = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attempt {
    /// The chip has received all that was sent before.
    First,
    /// The chip may be halfway through a command, and its address is unknown.
    AfterLoss,
}

/// The failures since the last success.
#[derive(Default)]
struct Failures {
    count: u32,
    first_at: Option<Nanos>,
}

impl Failures {
    /// Counts a failure. Returns its error if there is to be no further attempt.
    fn tolerate(&mut self, wires: &mut Wires, error: Error) -> Result<()> {
        let now = wires.after(0);
        let silence = now - *self.first_at.get_or_insert(now);
        self.count += 1;

        // The flag also ends the attempts of any step that this one is a part of.
        wires.is_silent |= self.count == MAX_ATTEMPTS || silence >= MAX_SILENCE;
        if wires.is_silent || error.is_permanent() || error.is_removal() {
            return Err(error);
        }

        wires.last_loss = Some(error);
        Ok(())
    }
}

impl Wires {
    /// Repeats `calls` until they succeed. They must be harmless to repeat, whole or in part.
    pub fn retry(&mut self, mut calls: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let mut failures = Failures::default();

        while let Err(error) = calls(self) {
            failures.tolerate(self, error)?;
            self.pause(RETRY_PAUSE);
        }
        Ok(())
    }
}

impl Bus {
    /// Repeats `send` until all of it has arrived. After a loss, `send` must first bring the chip back
    /// into step. On a bus that buffers, it must end with [`Bus::finish`].
    pub fn deliver(
        &mut self,
        mut send: impl FnMut(&mut Self, Attempt) -> Result<()>,
    ) -> Result<()> {
        self.deliver_range(0..1, |bus, _, attempt| send(bus, attempt))
    }

    /// Like `deliver`, for a run of items such as columns. `send` is given all of them at first. Each
    /// loss halves the piece and each success doubles it, so the run ends even on a bus that never
    /// carries all of it without a loss.
    pub fn deliver_range(
        &mut self,
        mut items: Range<usize>,
        mut send: impl FnMut(&mut Self, Range<usize>, Attempt) -> Result<()>,
    ) -> Result<()> {
        let mut length = items.len();
        let mut attempt = Attempt::First;
        let mut failures = Failures::default();

        while !items.is_empty() {
            length = length.min(items.len());

            match send(self, items.start..items.start + length, attempt) {
                Ok(()) => {
                    items.start += length;
                    length *= 2;
                    attempt = Attempt::First;
                    failures = Failures::default();
                }
                Err(error) => {
                    failures.tolerate(&mut self.wires, error)?;
                    self.waveform.recover(&mut self.wires)?;
                    self.wires.pause(RETRY_PAUSE);

                    length = length.div_ceil(2);
                    attempt = Attempt::AfterLoss;
                }
            }
        }
        Ok(())
    }

    /// The error of the latest call that had to be repeated, since this was last called.
    pub fn take_loss(&mut self) -> Option<Error> {
        self.wires.last_loss.take()
    }
}
