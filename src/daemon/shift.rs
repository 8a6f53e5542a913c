//! Moving the picture by a dot now and then, so that its edges do not burn into the glass.

use std::time::{Duration, Instant};

use crate::frame::Bitmap;

/// How far the picture is shifted, in the directions that apps see.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Offset {
    #[default]
    Home,
    Right,
    RightAndDown,
    Down,
}

impl Offset {
    /// The next offset of the cycle. Each step is along one axis, so that every other one can be
    /// made by a chip's start line.
    pub fn next(self) -> Self {
        match self {
            Self::Home => Self::Right,
            Self::Right => Self::RightAndDown,
            Self::RightAndDown => Self::Down,
            Self::Down => Self::Home,
        }
    }

    /// Shifts a picture by this offset.
    pub fn apply(self, picture: &mut Bitmap) {
        if matches!(self, Self::Right | Self::RightAndDown) {
            picture.move_right();
        }
        if matches!(self, Self::Down | Self::RightAndDown) {
            picture.move_down();
        }
    }
}

/// The timer for the next shift.
pub struct ShiftTimer {
    period: Option<Duration>,
    last_step: Instant,
}

impl ShiftTimer {
    /// Without a period, the picture is never shifted.
    pub fn new(period: Option<Duration>, now: Instant) -> Self {
        Self {
            period,
            last_step: now,
        }
    }

    pub fn due(&self) -> Option<Instant> {
        self.period.map(|period| self.last_step + period)
    }

    /// Returns whether a shift is due, and restarts the timer if so. Missed shifts are not made up.
    pub fn take_step(&mut self, now: Instant) -> bool {
        let is_due = self.due().is_some_and(|due| due <= now);

        if is_due {
            self.last_step = now;
        }
        is_due
    }
}
