//! Waits that are never short, and seldom long.
//!
//! A reading says only that the true time is no earlier, and less than a tick later. On a Pi Zero a
//! tick is a microsecond, and a reading may be a system call that takes longer than that. So nothing
//! is assumed of either: a wait ends when a reading has passed its end by the most that one can lag.

use std::time::Duration;

use nix::time::ClockId;

use super::{NANOS_PER_SECOND, Nanos};

/// A sleep overshoots by 50 µs or more, so shorter waits than this spin.
const MIN_SLEEP: Nanos = 200_000;

/// The resolution is the shortest of this many ticks, since any one may be interrupted.
const TICKS_MEASURED: usize = 16;

pub trait Counter {
    fn read(&mut self) -> Nanos;

    fn sleep(&mut self, time: Nanos);
}

/// The kernel's monotonic clock. An edge takes about three readings, and `Instant`'s arithmetic would
/// add a fifth to each.
#[derive(Clone, Copy)]
pub struct Monotonic {
    origin: Nanos,
}

impl Monotonic {
    pub fn from_now() -> Self {
        Self {
            origin: since_boot(),
        }
    }
}

fn since_boot() -> Nanos {
    let time = ClockId::CLOCK_MONOTONIC
        .now()
        .expect("every Linux has a monotonic clock");
    time.tv_sec() as Nanos * NANOS_PER_SECOND + time.tv_nsec() as Nanos
}

impl Counter for Monotonic {
    fn read(&mut self) -> Nanos {
        since_boot() - self.origin
    }

    fn sleep(&mut self, time: Nanos) {
        std::thread::sleep(Duration::from_nanos(time));
    }
}

#[derive(Clone, Copy)]
pub struct Clock<C = Monotonic> {
    counter: C,
    /// How far a reading may lag behind the true time.
    resolution: Nanos,
    last_reading: Nanos,
}

impl<C: Counter> Clock<C> {
    /// Measures the resolution, because clock_getres says 1 ns even where the counter runs at 1 MHz.
    /// Where a reading takes longer than a tick, this finds that time instead, which errs on the safe side.
    pub fn new(counter: C) -> Self {
        let mut clock = Self {
            counter,
            resolution: Nanos::MAX,
            last_reading: 0,
        };

        for _ in 0..TICKS_MEASURED {
            let tick = clock.measure_tick();
            clock.resolution = clock.resolution.min(tick);
        }
        clock
    }

    /// Spins until the reading changes, and returns by how much it did.
    fn measure_tick(&mut self) -> Nanos {
        let before = self.now();
        while self.now() == before {}
        self.last_reading - before
    }

    pub fn now(&mut self) -> Nanos {
        self.last_reading = self.counter.read();
        self.last_reading
    }

    /// Makes no reading if the last one shows that the time has passed.
    pub fn wait_until(&mut self, time: Nanos) {
        // `time` was worked out from a reading, which may have lagged.
        let deadline = time + self.resolution;

        while self.last_reading < deadline {
            let left = deadline.saturating_sub(self.now());
            if left >= MIN_SLEEP {
                self.counter.sleep(left);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;

    /// A counter that moves in ticks, and whose readings take time.
    struct Coarse {
        true_time: Nanos,
        tick: Nanos,
        longest_reading: Nanos,
        random: fastrand::Rng,
    }

    impl Counter for Coarse {
        fn read(&mut self) -> Nanos {
            self.true_time += self
                .random
                .u64(self.longest_reading / 2..=self.longest_reading);
            self.true_time / self.tick * self.tick
        }

        fn sleep(&mut self, time: Nanos) {
            self.true_time += time;
        }
    }

    #[test]
    fn no_wait_is_short_however_coarse_or_slow_the_clock() {
        for (tick, longest_reading) in [(1, 30), (52, 20), (1000, 40), (1000, 1500), (1000, 4000)] {
            let mut clock = Clock::new(Coarse {
                true_time: 0,
                tick,
                longest_reading,
                random: fastrand::Rng::with_seed(tick + longest_reading),
            });

            for span in [0, 25, 80, 450, 999, 12_000, 300_000].repeat(200) {
                let end = clock.now() + span;
                let start = clock.counter.true_time;

                clock.wait_until(end);
                let waited = clock.counter.true_time - start;
                assert!(waited >= span, "{waited} for {span}, in ticks of {tick}");
                assert!(
                    waited <= span + 3 * (tick + longest_reading),
                    "{waited} for {span}"
                );
            }
        }
    }

    #[test]
    fn no_real_wait_is_short() {
        let mut clock = Clock::new(Monotonic::from_now());

        for span in [0, 80, 450, 12_000, 300_000] {
            let start = Instant::now();
            let end = clock.now() + span;

            clock.wait_until(end);
            assert!(start.elapsed() >= Duration::from_nanos(span));
        }
    }
}
