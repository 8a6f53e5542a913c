//! One file in `layers/` with a valid layer name: what it shows, and for how long.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::write_tracker::WriteTracker;
use super::{FileVersion, LayerContent, ReadResult};
use crate::daemon::served_folder::Change;
use crate::frame::Screen;

/// How long a layer stays on the panel once its file is deleted or renamed away, since some
/// programs begin a rewrite so.
const DELETE_GRACE_PERIOD: Duration = Duration::from_millis(20);
/// How long a layer stays once its file is renamed to its backup, as an editor's save begins.
const SAVE_GRACE_PERIOD: Duration = Duration::from_millis(200);
/// How long a file that may be temporary is kept off the panel. It equals the grace period of a
/// deleted layer, so that one layer can replace another with no gap.
const TEMPORARY_FILE_DELAY: Duration = DELETE_GRACE_PERIOD;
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

/// When a file's first contents go on the panel.
#[derive(Clone, Copy, Debug)]
enum Appearance {
    AtOnce,
    /// `TEMPORARY_FILE_DELAY` after they were written.
    Delayed,
    At(Instant),
}

#[derive(Clone, Debug)]
pub struct LayerFile {
    tracker: WriteTracker,
    state: State,
    lifetime: Option<Duration>,
    expires_at: Option<Instant>,
    appearance: Appearance,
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
            appearance: Appearance::AtOnce,
            disappears_at: None,
            version: None,
        }
    }

    /// Starts to track a file that has just been created, and that its writer may be about to
    /// rename or delete.
    pub fn possibly_temporary(now: Instant) -> Self {
        Self {
            appearance: Appearance::Delayed,
            ..Self::new(None, Duration::ZERO, now)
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
        self.shown_content().is_none() && self.refusal().is_none()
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

    /// When the contents go on the panel, if they are being held back.
    pub fn appears_at(&self) -> Option<Instant> {
        match self.appearance {
            Appearance::At(time) => Some(time).filter(|_| self.disappears_at.is_none()),
            Appearance::AtOnce | Appearance::Delayed => None,
        }
    }

    /// The contents, unless they are being held back.
    pub fn shown_content(&self) -> Option<&Rc<LayerContent>> {
        self.content()
            .filter(|_| matches!(self.appearance, Appearance::AtOnce))
    }

    pub fn appear_if_due(&mut self, now: Instant) {
        if self.appears_at().is_some_and(|time| time <= now) {
            self.appearance = Appearance::AtOnce;
        }
    }

    /// Ends the delay of a new file, and the grace period of one that has gone.
    pub fn stop_waiting(&mut self, now: Instant) {
        self.appearance = Appearance::AtOnce;
        self.disappears_at = self.disappears_at.and(Some(now));
    }

    /// Keeps the layer on the panel for the file that an editor is about to write under its name.
    pub fn await_save(&mut self, now: Instant) {
        self.disappears_at = Some(now + SAVE_GRACE_PERIOD);
    }

    pub fn handle_event(&mut self, change: Change, screen: &Screen, now: Instant) {
        match change {
            Change::Deleted | Change::RenamedAway => {
                self.disappears_at = Some(now + DELETE_GRACE_PERIOD);
            }
            Change::Created | Change::RenamedHere => {
                self.disappears_at = None;
                self.renew(now);
            }
            Change::Written | Change::Touched => self.renew(now),
            Change::WriterClosed if self.expires_at.is_none() => self.renew(now),
            Change::WriterClosed => {}
        }

        if let Some(bytes) = self.tracker.handle_event(change, now) {
            self.load(&bytes, screen, now);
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
                    self.load(&bytes, screen, now);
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

    fn load(&mut self, bytes: &[u8], screen: &Screen, now: Instant) {
        if let Appearance::Delayed = self.appearance {
            self.appearance = Appearance::At(self.changed_at() + TEMPORARY_FILE_DELAY);
            self.appear_if_due(now);
        }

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
