//! Does what the layers' rules ask for, on a real folder or on a model of one.

use std::io;
use std::time::{Duration, Instant};

use super::rules::{LayerRules, MAX_FILES, MAX_LAYERS};
use super::{Entry, Event, FileVersion, Layer, ReadResult, Removal};
use crate::daemon::served_folder::Change;
use crate::daemon::served_folder::rate_limiter::RateLimiter;
use crate::folder::LayerName;
use crate::frame::Screen;

// Work on the layers is rate limited, so that no writer can keep the daemon busy.

/// The charge for each file that is read or removed.
const COST_PER_FILE: Duration = Duration::from_millis(1);
/// The charge for each entry of a listing of the folder.
const COST_PER_ENTRY: Duration = Duration::from_micros(50);
/// The charge for each tracked file in every round of work, since the rules go through them all.
const COST_PER_TRACKED_FILE: Duration = Duration::from_micros(5);
/// The charges that may build up before work is throttled, so that a lone write is shown at once.
const BURST_ALLOWANCE: Duration = Duration::from_millis(4);

/// The files in `layers/` and their events: the real ones, or a test's model. Names that start with
/// a dot are left out.
pub trait LayerStorage {
    /// Passes each queued event to `handle`, oldest first.
    fn drain_events(&mut self, handle: &mut dyn FnMut(Event));

    /// Lists at most `limit` files, in no order.
    fn list(&mut self, limit: usize) -> io::Result<Vec<Entry>>;

    fn version(&mut self, file: &str) -> Option<FileVersion>;

    fn read(&mut self, file: &str) -> ReadResult;

    /// Removes a file, unless it has been written or replaced since it had this version.
    fn remove(&mut self, file: &str, version: FileVersion) -> io::Result<Removal>;
}

/// The layers as the daemon knows them.
#[derive(Clone, Debug)]
pub struct Layers {
    rules: LayerRules,
    limiter: RateLimiter,
    /// The layers at the end of the last round of work. Within a round, a renamed layer could be
    /// missing or doubled.
    stack: Vec<Layer>,
    error: Option<String>,
    /// `stack` has changed since it was last taken.
    is_dirty: bool,
    /// The rules have handled an event or a reload since the last round of work.
    has_new_events: bool,
}

impl Layers {
    pub fn new(screen: Screen, now: Instant) -> Self {
        Self {
            rules: LayerRules::new(screen, now),
            limiter: RateLimiter::new(BURST_ALLOWANCE, now),
            stack: Vec::new(),
            error: None,
            is_dirty: false,
            has_new_events: false,
        }
    }

    pub fn reconfigure(&mut self, screen: Screen, now: Instant) {
        self.rules.reconfigure(screen, now);
        self.limiter.reset(now);
        self.has_new_events = true;
    }

    /// Turns off the rate limit and the delays, for the daemon's last steps.
    pub fn stop_waiting(&mut self, now: Instant) {
        self.rules.stop_waiting();
        self.limiter.reset(now);
        self.has_new_events = true;
    }

    /// When the rate limit next allows events and work to be handled. `None` if it allows that now.
    pub fn throttled_until(&self, now: Instant) -> Option<Instant> {
        self.limiter.throttled_until(now)
    }

    /// Handles the queued events, and does the work that is due.
    pub fn step(&mut self, storage: &mut impl LayerStorage, now: Instant) {
        if self.throttled_until(now).is_some() {
            return;
        }

        self.forward_events(storage, now);
        if self.due(now).is_some_and(|due| due <= now) {
            self.work(storage, now);
        }
    }

    fn forward_events(&mut self, storage: &mut impl LayerStorage, now: Instant) {
        storage.drain_events(&mut |event| {
            self.rules.handle_event(event, now);
            self.has_new_events = true;
        });
    }

    fn work(&mut self, storage: &mut impl LayerStorage, now: Instant) {
        let tracked_files = self.rules.file_count() as u32;
        self.limiter
            .charge(COST_PER_FILE + COST_PER_TRACKED_FILE * tracked_files, now);

        if self.rules.is_listing_due(now) {
            self.list(storage, now);
        }

        for name in self.rules.overdue(now).iter().rev().take(MAX_LAYERS) {
            self.expire(name, storage, now);
        }

        self.rules.advance(now);
        self.rules.prune(now);
        self.has_new_events = false;
        for name in self.rules.due_reads(now) {
            self.read(&name, storage, now);
        }

        let stack = self.rules.stack();
        self.is_dirty |= stack != self.stack;
        self.stack = stack;
        self.error = self.rules.error();
    }

    fn list(&mut self, storage: &mut impl LayerStorage, now: Instant) {
        match storage.list(MAX_FILES + 1) {
            Ok(entries) => {
                self.limiter
                    .charge(COST_PER_ENTRY * entries.len() as u32, now);
                self.rules.handle_listing(entries, now);
            }
            Err(error) => self.rules.handle_failed_listing(error.to_string(), now),
        }
    }

    fn expire(&mut self, name: &LayerName, storage: &mut impl LayerStorage, now: Instant) {
        self.limiter.charge(COST_PER_FILE, now);

        // A write from before the version was taken is among the events, and a later one changes
        // the version.
        let version = storage.version(name.file());
        self.forward_events(storage, now);

        let may_remove = self.rules.expire(name, now);
        let Some(version) = version.filter(|_| may_remove) else {
            return;
        };

        match storage.remove(name.file(), version) {
            Ok(Removal::Removed) => self.forward_events(storage, now),
            Ok(Removal::PutBack) => self.forward_events_after_putting_back(name, storage, now),
            Err(error) => {
                let why = format!("its time is up, but it cannot be removed: {error}. Delete it");
                self.rules.refuse(name, why);
            }
        }
    }

    /// Forwards the events after a file was put back. The daemon's own renames must not count as
    /// the end of a write that has just begun.
    fn forward_events_after_putting_back(
        &mut self,
        name: &LayerName,
        storage: &mut impl LayerStorage,
        now: Instant,
    ) {
        storage.drain_events(&mut |event| {
            let event = match event {
                Event::Changed(file, Change::RenamedAway | Change::RenamedHere)
                    if file == name.file() =>
                {
                    Event::Changed(file, Change::Touched)
                }
                other => other,
            };
            self.rules.handle_event(event, now);
        });
    }

    fn read(&mut self, name: &LayerName, storage: &mut impl LayerStorage, now: Instant) {
        self.limiter.charge(COST_PER_FILE, now);

        self.rules.begin_read(name, storage.version(name.file()));
        let result = storage.read(name.file());
        self.forward_events(storage, now);
        self.rules.handle_read(name, result, now);
    }

    /// When `step` next handles an app's pending write or deletion.
    pub fn next_write_due(&self, now: Instant) -> Option<Instant> {
        // Events wait in their queue while the layers are throttled.
        self.throttled_until(now).or_else(|| {
            let unhandled_events = self.has_new_events.then_some(now);
            unhandled_events.or(self.rules.next_write_due())
        })
    }

    /// When `step` has work to do, if no event comes first.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        self.throttled_until(now).or_else(|| {
            let deadlines = [self.next_write_due(now), self.rules.next_expiry()];
            deadlines.into_iter().flatten().min()
        })
    }

    pub fn is_dirty(&self) -> bool {
        self.is_dirty
    }

    /// The layers that are to be shown, from the bottom to the top.
    pub fn take_stack(&mut self) -> &[Layer] {
        self.is_dirty = false;
        &self.stack
    }

    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }
}
