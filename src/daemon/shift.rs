//! Moving the picture by a dot now and then, so that its edges do not burn into the glass.

use std::time::{Duration, Instant};

use crate::frame::Bitmap;

/// Where the picture lies, as apps see it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Offset {
    #[default]
    Home,
    Right,
    RightAndDown,
    Down,
}

impl Offset {
    /// Each step is along one axis, so that every other one can be made by a chip's start line.
    pub fn next(self) -> Self {
        match self {
            Self::Home => Self::Right,
            Self::Right => Self::RightAndDown,
            Self::RightAndDown => Self::Down,
            Self::Down => Self::Home,
        }
    }

    /// Moves a picture from home to here.
    pub fn apply(self, picture: &mut Bitmap) {
        if matches!(self, Self::Right | Self::RightAndDown) {
            picture.move_right();
        }
        if matches!(self, Self::Down | Self::RightAndDown) {
            picture.move_down();
        }
    }
}

/// When the picture moves on.
pub struct ShiftTimer {
    period: Option<Duration>,
    last_step: Instant,
}

impl ShiftTimer {
    /// Without a period, it never does.
    pub fn new(period: Option<Duration>, now: Instant) -> Self {
        Self {
            period,
            last_step: now,
        }
    }

    pub fn due(&self) -> Option<Instant> {
        self.period.map(|period| self.last_step + period)
    }

    /// Returns whether it is time for a step. However late that is, it is only one.
    pub fn take_step(&mut self, now: Instant) -> bool {
        let is_due = self.due().is_some_and(|due| due <= now);

        if is_due {
            self.last_step = now;
        }
        is_due
    }
}
