//! A rate limit that allows bursts.

use std::time::{Duration, Instant};

/// A leaky bucket that is measured in time. Each piece of work is charged a duration, which drains
/// away as time passes. More work is allowed while no more than the allowance is outstanding.
#[derive(Clone, Debug)]
pub struct RateLimiter {
    allowance: Duration,
    /// When all that has been charged will have drained away.
    empty_at: Instant,
}

impl RateLimiter {
    pub fn new(allowance: Duration, now: Instant) -> Self {
        Self {
            allowance,
            empty_at: now,
        }
    }

    pub fn charge(&mut self, cost: Duration, now: Instant) {
        self.empty_at = self.empty_at.max(now) + cost;
    }

    /// When work is allowed again, or `None` if it is allowed now.
    pub fn throttled_until(&self, now: Instant) -> Option<Instant> {
        (self.empty_at > now + self.allowance).then(|| self.empty_at - self.allowance)
    }

    /// Forgets all that has been charged.
    pub fn reset(&mut self, now: Instant) {
        self.empty_at = now;
    }
}

#[test]
fn a_burst_is_allowed_and_then_one_charge_in_each_period() {
    let period = Duration::from_secs(1);
    let start = Instant::now();
    let mut limiter = RateLimiter::new(2 * period, start);

    for _ in 0..3 {
        assert_eq!(limiter.throttled_until(start), None);
        limiter.charge(period, start);
    }
    assert_eq!(limiter.throttled_until(start), Some(start + period));

    let later = start + period;
    assert_eq!(limiter.throttled_until(later), None);
    limiter.charge(period, later);
    assert_eq!(limiter.throttled_until(later), Some(later + period));
}
