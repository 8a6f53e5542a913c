//! One turn of the daemon's loop: wait, then do what the wake-up calls for.

use std::os::fd::BorrowedFd;
use std::time::{Duration, Instant};

use super::Daemon;

/// The most wake-ups in each window before the folder's events are throttled. This bounds what a
/// writer in a tight loop can cost.
const MAX_WAKE_UPS: u32 = 24;
const WINDOW: Duration = Duration::from_millis(10);

/// The loop's source of time, and its way to wait. Tests supply a virtual one.
pub trait Clock {
    fn now(&self) -> Instant;

    /// Waits until one of `sources` is readable, or until the deadline.
    fn wait(&mut self, sources: &[BorrowedFd], deadline: Instant) -> Wake;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wake {
    Readable,
    Deadline,
    /// The loop's caller has something to do, such as to handle a signal.
    Interrupted,
}

pub struct Throttle {
    window_ends: Instant,
    wake_ups: u32,
}

impl Throttle {
    pub fn new(now: Instant) -> Self {
        Self {
            window_ends: now,
            wake_ups: 0,
        }
    }

    fn count_wake_up(&mut self, now: Instant) {
        if now >= self.window_ends {
            self.window_ends = now + WINDOW;
            self.wake_ups = 0;
        }
        self.wake_ups += 1;
    }

    /// When the folder's events may wake the daemon again. `None` if they may now.
    fn throttled_until(&self) -> Option<Instant> {
        (self.wake_ups > MAX_WAKE_UPS).then_some(self.window_ends)
    }
}

impl Daemon {
    pub fn turn(&mut self, clock: &mut impl Clock) -> Wake {
        let throttled_until = self.throttle.throttled_until();
        let mut sources = vec![self.folder.unlock_source()];

        if throttled_until.is_none() {
            sources.extend(self.folder.change_sources(clock.now()));
        }

        let deadline = throttled_until.map_or(self.due(), |end| end.min(self.due()));
        let wake = clock.wait(&sources, deadline);
        if wake == Wake::Interrupted {
            return wake;
        }

        let now = clock.now();
        self.throttle.count_wake_up(now);
        if wake == Wake::Readable || throttled_until.is_some() {
            self.step(now);
        } else {
            self.step_if_due(now);
        }
        wake
    }

    /// Handles a wake-up with no events. A poll that finds nothing then makes no system call.
    fn step_if_due(&mut self, now: Instant) {
        if now >= self.next_work || self.folder.poll(now) {
            self.step(now);
        }
    }

    fn due(&self) -> Instant {
        let next_poll = self.folder.next_poll();
        next_poll.map_or(self.next_work, |poll| poll.min(self.next_work))
    }
}
