//! The rules' timeouts, and the pacing of frames to `max_fps`.

use std::time::{Duration, Instant};

use crate::daemon::served_folder::change::{DEBOUNCE, FIRST_WRITE_TIMEOUT};

/// A lock that lasts this long is reported.
pub const LONG_LOCK: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// How long a file has to stay short, bad or missing before that counts as final.
    pub debounce: Duration,
    /// How long the first part of a text waits for the rest, while its writer has not closed it.
    pub first_write_timeout: Duration,
    /// How long a long text waits for the rest. It may be a stream that is about to pass the limit.
    pub long_first_write_timeout: Duration,
    /// How long a file that changes during every read is retried before it is accepted as it is.
    pub unstable_timeout: Duration,
    /// The time between two frames at `max_fps`.
    pub period: Duration,
}

impl Timing {
    /// The timing of a daemon that is about to stop.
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

    /// When the next frame may be taken, after one that was due at `due` and was taken at `now`. A
    /// timer always wakes a little late, and that must not add up: a busy display would fall short
    /// of `max_fps`.
    pub fn next_frame_after(&self, due: Instant, now: Instant) -> Instant {
        let on_time = now < due + self.period / 4;

        if on_time {
            due + self.period
        } else {
            now + self.period
        }
    }
}
