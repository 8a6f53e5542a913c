//! When `fb` is polled for stores through a mapping, which raise no event.

use std::time::{Duration, Instant};

/// A writer who held the lock this recently is probably still drawing frames under it.
const RECENT_LOCK: Duration = Duration::from_millis(250);

/// How long `fb` is polled after events of opens were lost, since anybody may then have it mapped.
/// A reader in a tight loop overflows the queue again within this time.
const FORCED_POLLING_TIME: Duration = Duration::from_secs(1);

/// How to check `fb` for stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Poll {
    /// Compare the daemon's own mapping with what was last read, which takes no system call.
    Compare,
    /// Read the file. That finds a lock, and so catches a frame that is stored just before its unlock.
    Read,
}

#[derive(Clone, Debug)]
pub struct Polling {
    next: Instant,
    last_lock: Option<Instant>,
    forced_until: Instant,
}

impl Polling {
    pub fn new(now: Instant) -> Self {
        Self {
            next: now,
            last_lock: None,
            forced_until: now,
        }
    }

    pub fn due(&self) -> Instant {
        self.next
    }

    pub fn note_lock(&mut self, now: Instant) {
        self.last_lock = Some(now);
    }

    pub fn note_lost_opens(&mut self, now: Instant) {
        self.next = self.next.max(now);
        self.forced_until = now + FORCED_POLLING_TIME;
    }

    /// Whether the next poll is needed even if nobody is known to have `fb` open.
    pub fn is_forced(&self) -> bool {
        self.next < self.forced_until
    }

    /// Returns the poll that is due, if one is, and schedules the next.
    pub fn take(&mut self, period: Duration, now: Instant) -> Option<Poll> {
        if now < self.next {
            return None;
        }

        if self
            .last_lock
            .is_some_and(|last_lock| now < last_lock + RECENT_LOCK)
        {
            // Polling twice a period keeps a frame's lock from falling between two polls.
            self.next = now + period / 2;
            Some(Poll::Read)
        } else {
            self.next = now + period;
            Some(Poll::Compare)
        }
    }
}
