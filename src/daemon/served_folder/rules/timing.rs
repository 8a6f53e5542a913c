//! How long the rules wait, and the beat of `max_fps`.

use std::time::{Duration, Instant};

use crate::daemon::served_folder::change::{DEBOUNCE, FIRST_WRITE_TIMEOUT};

/// A lock that lasts this long is reported.
pub const LONG_LOCK: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// By the time one writer's close is told, the next may have cut the file. So a file that is
    /// short, bad or missing has to stay so for this long before it is believed.
    pub debounce: Duration,
    /// How long the first part of a text waits for the rest, while its writer has not closed it.
    pub first_write_timeout: Duration,
    /// The same for a long text, which may be a stream on its way past the limit.
    pub long_first_write_timeout: Duration,
    /// How long a file that changes under every read is read again before it is taken as it is.
    pub unstable_timeout: Duration,
    /// One frame of `max_fps`.
    pub period: Duration,
}

impl Timing {
    /// For a daemon that is about to stop.
    pub const NO_WAITING: Self = Self {
        debounce: Duration::ZERO,
        first_write_timeout: Duration::ZERO,
        long_first_write_timeout: Duration::ZERO,
        unstable_timeout: Duration::ZERO,
        period: Duration::ZERO,
    };

    pub fn new(max_fps: u32) -> Self {
        Self {
            debounce: DEBOUNCE,
            first_write_timeout: FIRST_WRITE_TIMEOUT,
            long_first_write_timeout: Duration::from_secs(1),
            unstable_timeout: Duration::from_millis(200),
            period: Duration::from_secs(1) / max_fps,
        }
    }

    /// The beat after one that was due at `due` and came at `now`. A timer always wakes a little
    /// late, and that must not add up: a busy display would fall short of `max_fps`.
    pub fn next_frame_after(&self, due: Instant, now: Instant) -> Instant {
        let on_time = now < due + self.period / 4;

        if on_time {
            due + self.period
        } else {
            now + self.period
        }
    }
}
