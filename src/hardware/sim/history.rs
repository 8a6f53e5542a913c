//! What has happened to a simulated board, and what is to go wrong next. Tests read and set it.

use std::ops::Range;
use std::sync::mpsc::Sender;
use std::time::Instant;

use super::ChipPins;
use crate::frame::Bitmap;
use crate::hardware::port::LineId;
use crate::hardware::wiring::Pin;

/// Is given the length of each SPI or I²C message. For one that is to fail, it returns how many of its
/// bytes arrive.
pub type MessageLoss = Box<dyn FnMut(usize) -> Option<usize>>;

#[derive(Default)]
pub struct History {
    pub gpio_calls: u64,
    pub link_calls: u64,
    pub link_bytes: u64,
    /// Each latched byte, while this is `Some`.
    pub received: Option<Vec<Received>>,
    /// The columns that jumped at each move of a start line, and the glass just after it, while this is
    /// `Some`.
    pub jumps: Option<Vec<(Range<usize>, Bitmap)>>,
    /// A channel that receives the wall-clock time of each call.
    pub call_times: Option<Sender<Instant>>,

    pub calls_until_failure: Option<u64>,
    pub strobes_until_loss: Option<u64>,
    pub bytes_until_loss: Option<u64>,
    pub message_loss: Option<MessageLoss>,
    pub unplugged: bool,
    /// Another program has set the spidev device to a mode in which the chip samples each bit late.
    pub has_foreign_spi_mode: bool,
    /// Lines that another program holds.
    pub taken_lines: Vec<LineId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Received {
    Command(u8),
    Data(u8),
}

impl Received {
    /// A byte for the register that A0 names.
    pub(super) fn by_a0(pins: &ChipPins, byte: u8) -> Self {
        if pins.is_high(Pin::A0) {
            Self::Data(byte)
        } else {
            Self::Command(byte)
        }
    }
}

impl History {
    /// Counts a call, and says whether it is the one to fail.
    pub(super) fn call_fails(&mut self) -> bool {
        if let Some(times) = &self.call_times {
            _ = times.send(Instant::now());
        }
        count_down(&mut self.calls_until_failure)
    }

    /// Counts a strobe, and says whether it is the one to be lost.
    pub(super) fn strobe_is_lost(&mut self) -> bool {
        count_down(&mut self.strobes_until_loss)
    }

    /// Counts a byte, which on a serial bus is eight strobes, and says whether it is the one to be lost.
    pub(super) fn byte_is_lost(&mut self) -> bool {
        count_down(&mut self.bytes_until_loss)
    }
}

/// Decrements a countdown. Returns true, and clears the countdown, if it was at zero.
fn count_down(count: &mut Option<u64>) -> bool {
    let has_run_out = *count == Some(0);
    *count = count.and_then(|left| left.checked_sub(1));
    has_run_out
}
