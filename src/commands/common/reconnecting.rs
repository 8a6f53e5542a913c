//! Drawing on a display while its daemon restarts and reloads.

use std::time::{Duration, Instant};

use crate::client::{Display, Error, ErrorKind};
use crate::daemon::served_folder::{Problems, Topic};

/// How often to ask whether the display still holds what was drawn.
pub const CHECK_PERIOD: Duration = Duration::from_millis(400);

const DRAWING: Topic = Topic::new("display", "drawing");

/// A display on which a failure to draw is logged and waited out.
pub struct ReconnectingDisplay {
    display: Display,
    next_check: Instant,
    /// Nothing more is drawn until a check has opened the display again.
    has_failed: bool,
    problems: Problems,
}

impl ReconnectingDisplay {
    pub fn new(display: Display) -> Self {
        Self {
            display,
            next_check: Instant::now() + CHECK_PERIOD,
            has_failed: false,
            problems: Problems::default(),
        }
    }

    /// The display as it was when it was last opened.
    pub fn get(&self) -> &Display {
        &self.display
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Display) -> Result<(), Error>) {
        if self.has_failed {
            return;
        }

        match draw(&mut self.display) {
            Ok(()) => self.problems.resolve(DRAWING),
            Err(error) => self.fail(&error),
        }
    }

    /// Whether the whole picture has to be drawn again, perhaps for another size. Call it at least
    /// once in each `CHECK_PERIOD`; further calls cost nothing.
    pub fn needs_redrawing(&mut self) -> bool {
        if Instant::now() < self.next_check {
            return false;
        }
        self.next_check = Instant::now() + CHECK_PERIOD;

        if !self.has_failed && !self.display.was_reset() {
            return false;
        }

        match self.display.reopen() {
            Ok(display) => {
                self.display = display;
                self.has_failed = false;
            }
            Err(error) => self.fail(&error),
        }
        !self.has_failed
    }

    /// Makes the next check due at once, as before a last picture.
    pub fn check_soon(&mut self) {
        self.next_check = Instant::now();
    }

    fn fail(&mut self, error: &Error) {
        self.has_failed = true;

        if error.kind() == ErrorKind::Reshaped {
            self.check_soon();
        } else {
            self.problems.report_at(log::Level::Warn, DRAWING, error);
        }
    }
}
