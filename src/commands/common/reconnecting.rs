//! Drawing on a display while its daemon restarts and reloads.

use std::time::{Duration, Instant};

use crate::client::{Display, Error, ErrorKind};
use crate::daemon::served_folder::{Problems, Topic};
use crate::folder::{Folder, LayerName, Sleep};

/// How often to ask whether the display still holds what was drawn.
pub const CHECK_PERIOD: Duration = Duration::from_millis(400);

const DRAWING: Topic = Topic::new("display", "drawing");

/// A display on which a failure to draw is logged and waited out.
pub struct ReconnectingDisplay {
    display: Display,
    /// The folder that is drawn in. Holding it open shows when another has taken its place.
    folder: Option<Folder>,
    drawn_at: Instant,
    next_check: Instant,
    /// Nothing more is drawn until a check has opened the display again.
    has_failed: bool,
    sleep: Option<Sleep>,
    problems: Problems,
}

impl ReconnectingDisplay {
    pub fn new(display: Display) -> Self {
        Self {
            folder: display.drawing_folder(),
            sleep: display.status.sleep,
            display,
            drawn_at: Instant::now(),
            next_check: Instant::now() + CHECK_PERIOD,
            has_failed: false,
            problems: Problems::default(),
        }
    }

    /// The display as it was when it was last opened.
    pub fn get(&self) -> &Display {
        &self.display
    }

    /// The folder that is drawn in: the display's own, or its `layers/`.
    pub fn folder(&self) -> Option<&Folder> {
        self.folder.as_ref()
    }

    /// Whether the panel sleeps with its glass dark, as of the last check.
    pub fn is_dark(&self) -> bool {
        self.sleep == Some(Sleep::Dark)
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Display) -> Result<(), Error>) {
        if self.has_failed {
            return;
        }

        self.drawn_at = Instant::now();
        match draw(&mut self.display) {
            Ok(()) => self.problems.resolve(DRAWING),
            Err(error) => self.fail(&error),
        }
    }

    /// Draws once more if the last attempt failed. No later picture can make up for a command's last
    /// one, so this failure is returned.
    pub fn finish(
        mut self,
        draw: impl FnOnce(&mut Display) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.has_failed {
            draw(&mut self.display)?;
        }
        Ok(())
    }

    /// Whether the whole picture has to be drawn again, perhaps for another size. Call it at least
    /// once in each `CHECK_PERIOD`; further calls cost nothing.
    pub fn needs_redrawing(&mut self) -> bool {
        if Instant::now() < self.next_check {
            return false;
        }
        self.next_check = Instant::now() + CHECK_PERIOD;

        let status = self.display.current_status();
        self.sleep = status.as_ref().and_then(|status| status.sleep);

        let was_reset = status.is_some_and(|status| self.display.was_reset(&status));
        if !self.has_failed && !was_reset && !self.has_lost_its_file() {
            return false;
        }

        match self.display.reopen() {
            Ok(display) => {
                self.folder = display.drawing_folder();
                self.display = display;
                self.has_failed = false;
            }
            Err(error) => self.fail(&error),
        }
        !self.has_failed
    }

    /// Sleeps until the deadline, but returns true as soon as the picture has to be drawn again.
    pub fn needs_redrawing_before(&mut self, deadline: Instant) -> bool {
        while !self.needs_redrawing() {
            let now = Instant::now();
            if now >= deadline {
                return false;
            }
            std::thread::sleep(deadline.min(self.next_check).saturating_duration_since(now));
        }
        true
    }

    /// Whether the picture went with a deleted folder. A timed layer whose time is up stays gone.
    fn has_lost_its_file(&self) -> bool {
        let lifetime = self.display.layer_name().and_then(LayerName::lifetime);
        let has_expired = lifetime.is_some_and(|lifetime| self.drawn_at.elapsed() >= lifetime);

        !has_expired && !self.folder.as_ref().is_some_and(Folder::is_in_place)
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
            // The attempt may have taken seconds, and the command has other work to catch up on.
            self.next_check = Instant::now() + CHECK_PERIOD;
            self.problems.report_at(log::Level::Warn, DRAWING, error);
        }
    }
}
