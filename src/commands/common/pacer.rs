//! Running a loop at a steady rate.

use std::time::{Duration, Instant};

pub fn frame_period(fps: f64) -> Duration {
    Duration::from_secs_f64(1.0 / fps)
}

/// Keeps a rate without drifting, and without hurrying after a stall.
pub struct Pacer {
    /// When the last wait was due to end.
    deadline: Instant,
}

impl Pacer {
    pub fn new() -> Self {
        Self {
            deadline: Instant::now(),
        }
    }

    /// Sleeps until `period` after the last wait, if that is still to come.
    pub fn wait(&mut self, period: Duration) {
        std::thread::sleep(self.next(period));
    }

    /// Returns how long `wait` would sleep, for a caller that waits in a way of its own.
    pub fn next(&mut self, period: Duration) -> Duration {
        let now = Instant::now();
        self.deadline = now.max(self.deadline + period);
        self.deadline - now
    }
}
