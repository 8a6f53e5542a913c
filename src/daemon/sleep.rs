//! Whether the panel is asleep, by `sleep_seconds` and `sleep_hours`. What is drawn plays no part.

use std::time::{Duration, Instant};

use super::wall_clock::{WallClock, ZoneError};
use crate::config::{SleepMode, SleepSchedule};

/// How long a waking lasts within `sleep_hours`, unless `sleep_seconds` says.
const DEFAULT_WAKING: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct SleepTimer {
    schedule: SleepSchedule,
    wall_clock: WallClock,
    started: Instant,
    last_waking: Option<Instant>,
    /// The local time was within `sleep_hours` when `check_hours` last looked.
    is_within_hours: bool,
}

impl SleepTimer {
    pub fn new(schedule: SleepSchedule, wall_clock: WallClock, now: Instant) -> Self {
        let timer = Self {
            schedule,
            wall_clock,
            started: now,
            last_waking: None,
            is_within_hours: false,
        };
        timer.with_schedule(schedule, now)
    }

    /// The timer for a reload, which is no waking event and so restarts nothing.
    pub fn with_schedule(mut self, schedule: SleepSchedule, now: Instant) -> Self {
        self.schedule = schedule;

        // The daemon's next tick meets the same error, and reports it.
        _ = self.check_hours(now);
        self
    }

    /// Looks at the wall clock. The daemon does so at each tick and sets no deadline by that clock,
    /// so summer time, a new zone and a step of the clock all take effect alike.
    pub fn check_hours(&mut self, now: Instant) -> Result<(), ZoneError> {
        let Some(hours) = self.schedule.hours else {
            return Ok(());
        };

        let updated = self.wall_clock.update_zone();
        self.is_within_hours = hours.contains(self.wall_clock.minute_of_day(now));
        updated
    }

    pub fn wake(&mut self, now: Instant) {
        self.last_waking = Some(now);
    }

    /// When the panel falls asleep, or fell asleep. `None` while the schedule keeps it awake.
    pub fn sleeps_at(&self) -> Option<Instant> {
        let SleepSchedule { timeout, hours, .. } = self.schedule;
        if hours.is_some() && !self.is_within_hours {
            return None;
        }

        match (timeout, self.last_waking) {
            (Some(timeout), waking) => Some(waking.unwrap_or(self.started) + timeout),
            (None, Some(waking)) => hours.map(|_| waking + DEFAULT_WAKING),
            (None, None) => hours.map(|_| self.started),
        }
    }

    /// How the panel sleeps. `None` while it is awake.
    pub fn mode(&self, now: Instant) -> Option<SleepMode> {
        let is_asleep = self.sleeps_at().is_some_and(|time| time <= now);
        is_asleep.then_some(self.schedule.mode)
    }
}
