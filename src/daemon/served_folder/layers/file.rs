//! One file in `layers/` with a valid layer name: what it shows, and for how long.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::write_tracker::WriteTracker;
use super::{FileVersion, LayerContent, ReadResult};
use crate::daemon::served_folder::Change;
use crate::frame::Screen;

/// How long a deleted layer stays on the panel, since some programs rewrite a file by deleting it
/// first.
const DELETE_GRACE_PERIOD: Duration = Duration::from_millis(20);
/// How soon a locked file is read again, since an unlock raises no event.
const BUSY_RETRY_DELAY: Duration = Duration::from_millis(20);
/// How soon a read or a listing that failed is tried again.
pub const FAILURE_RETRY_DELAY: Duration = Duration::from_millis(500);

#[derive(Clone, Debug)]
enum State {
    Unread,
    Loaded(Rc<LayerContent>),
    /// The file cannot be shown. The message is printed after the file's name.
    Refused(String),
}

#[derive(Clone, Debug)]
pub struct LayerFile {
    tracker: WriteTracker,
    state: State,
    lifetime: Option<Duration>,
    expires_at: Option<Instant>,
    /// When the layer leaves the panel, once its file has been deleted or renamed away.
    disappears_at: Option<Instant>,
    /// The file's version at the last read or listing.
    pub version: Option<FileVersion>,
}

impl LayerFile {
    /// Starts to track a file that was last changed `age` ago.
    pub fn new(lifetime: Option<Duration>, age: Duration, now: Instant) -> Self {
        Self {
            tracker: WriteTracker::new(now.checked_sub(age).unwrap_or(now)),
            state: State::Unread,
            lifetime,
            expires_at: lifetime.map(|lifetime| now + lifetime.saturating_sub(age)),
            disappears_at: None,
            version: None,
        }
    }

    pub fn content(&self) -> Option<&Rc<LayerContent>> {
        match &self.state {
            State::Loaded(content) => Some(content),
            State::Unread | State::Refused(_) => None,
        }
    }

    pub fn refusal(&self) -> Option<&str> {
        match &self.state {
            State::Refused(why) => Some(why),
            State::Unread | State::Loaded(_) => None,
        }
    }

    /// Whether the file has nothing to show yet, and has not been refused either.
    pub fn is_pending(&self) -> bool {
        matches!(self.state, State::Unread)
    }

    /// Whether the file counts toward the limit on layers. Every file whose contents are kept does,
    /// which bounds the memory.
    pub fn counts_toward_limit(&self) -> bool {
        self.refusal().is_none() || self.has_writer() || self.next_read().is_some()
    }

    pub fn has_writer(&self) -> bool {
        self.tracker.has_writer()
    }

    pub fn changed_at(&self) -> Instant {
        self.tracker.changed_at()
    }

    pub fn next_read(&self) -> Option<Instant> {
        let has_expired = self.lifetime.is_some() && self.expires_at.is_none();
        let is_over = has_expired || self.disappears_at.is_some();

        self.tracker.next_read().filter(|_| !is_over)
    }

    pub fn is_overdue(&self, now: Instant) -> bool {
        self.expires_at().is_some_and(|end| end <= now)
    }

    pub fn expires_at(&self) -> Option<Instant> {
        self.expires_at.filter(|_| self.disappears_at.is_none())
    }

    pub fn disappears_at(&self) -> Option<Instant> {
        self.disappears_at
    }

    pub fn handle_event(&mut self, change: Change, screen: &Screen, now: Instant) {
        match change {
            Change::Deleted => self.disappears_at = Some(now + DELETE_GRACE_PERIOD),
            Change::RenamedAway => self.disappears_at = Some(now),
            Change::Created | Change::RenamedHere => {
                self.disappears_at = None;
                self.renew(now);
            }
            Change::Written | Change::Touched => self.renew(now),
            Change::WriterClosed if self.expires_at.is_none() => self.renew(now),
            Change::WriterClosed => {}
        }

        if let Some(bytes) = self.tracker.handle_event(change, now) {
            self.load(&bytes, screen);
        }
    }

    fn renew(&mut self, now: Instant) {
        self.expires_at = self.lifetime.map(|lifetime| now + lifetime);
    }

    pub fn schedule_read(&mut self, now: Instant) {
        self.tracker.schedule_read(now);
    }

    pub fn begin_read(&mut self) {
        self.tracker.begin_read();
    }

    pub fn handle_read(&mut self, result: ReadResult, screen: &Screen, now: Instant) {
        match result {
            ReadResult::Bytes(bytes) => {
                if let Some(bytes) = self.tracker.handle_read(bytes, now) {
                    self.load(&bytes, screen);
                }
            }
            ReadResult::Busy => self.tracker.schedule_read(now + BUSY_RETRY_DELAY),
            ReadResult::Unusable(why) => self.refuse(why),
            ReadResult::Failed(error) => {
                let why = format!("it cannot be read: {error}. The daemon keeps trying");
                self.state = State::Refused(why);
                self.tracker.forget();
                self.tracker.schedule_read(now + FAILURE_RETRY_DELAY);
            }
            // The file is gone, unless a read is scheduled because another file has taken the name.
            ReadResult::Missing if self.tracker.next_read().is_none() => {
                self.disappears_at = Some(now + DELETE_GRACE_PERIOD);
            }
            ReadResult::Missing => {}
        }
    }

    fn load(&mut self, bytes: &[u8], screen: &Screen) {
        self.state = match LayerContent::parse(bytes, screen) {
            Ok(content) => State::Loaded(Rc::new(content)),
            Err(why) => State::Refused(why),
        };
    }

    pub fn refuse(&mut self, why: String) {
        self.tracker.abandon();
        self.state = State::Refused(why);
    }

    /// Drops the contents. They are read again once the file is within the limit on layers.
    pub fn unload(&mut self, now: Instant) {
        self.tracker.forget();

        if self.counts_toward_limit() {
            self.state = State::Unread;
            self.schedule_read(now);
        }
    }

    /// Stops showing the layer, whose time is up. Returns whether the file may be removed. It may
    /// not while its writer has yet to write, or that write would be lost.
    pub fn expire(&mut self) -> bool {
        self.expires_at = None;
        self.state = State::Unread;
        self.tracker.forget();

        !self.tracker.awaits_first_write()
    }
}
