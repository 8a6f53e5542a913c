//! One file in `layers/` that has a layer's name: what it shows, and for how long.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::progress::Progress;
use super::{Sight, Stamp, Subject};
use crate::daemon::served_folder::Change;
use crate::frame::Screen;

/// Some programs rewrite a file by deleting it first. It has so long to come back.
const GRACE: Duration = Duration::from_millis(20);
/// The end of a lock raises no event.
const BUSY_PAUSE: Duration = Duration::from_millis(20);

#[derive(Clone, Debug)]
enum Verdict {
    Unread,
    Shows(Rc<Subject>),
    /// The words go on from the file's name.
    Refused(String),
}

#[derive(Clone, Debug)]
pub struct LayerFile {
    progress: Progress,
    verdict: Verdict,
    lifetime: Option<Duration>,
    expires_at: Option<Instant>,
    /// The name has been given up, and the layer goes at this time.
    goes_at: Option<Instant>,
    /// As of the last look or listing.
    pub stamp: Option<Stamp>,
}

impl LayerFile {
    /// A file that was last changed `age` ago.
    pub fn new(lifetime: Option<Duration>, age: Duration, now: Instant) -> Self {
        Self {
            progress: Progress::new(now.checked_sub(age).unwrap_or(now)),
            verdict: Verdict::Unread,
            lifetime,
            expires_at: lifetime.map(|lifetime| now + lifetime.saturating_sub(age)),
            goes_at: None,
            stamp: None,
        }
    }

    pub fn subject(&self) -> Option<&Rc<Subject>> {
        match &self.verdict {
            Verdict::Shows(subject) => Some(subject),
            Verdict::Unread | Verdict::Refused(_) => None,
        }
    }

    pub fn refusal(&self) -> Option<&str> {
        match &self.verdict {
            Verdict::Refused(why) => Some(why),
            Verdict::Unread | Verdict::Shows(_) => None,
        }
    }

    /// Whether it counts toward the limit. All that hold a file's contents do, which bounds the memory.
    pub fn takes_a_place(&self) -> bool {
        self.refusal().is_none() || self.has_writer() || self.next_look().is_some()
    }

    pub fn has_writer(&self) -> bool {
        self.progress.has_writer()
    }

    pub fn changed_at(&self) -> Instant {
        self.progress.changed_at()
    }

    pub fn next_look(&self) -> Option<Instant> {
        let has_expired = self.lifetime.is_some() && self.expires_at.is_none();
        let is_over = has_expired || self.goes_at.is_some();

        self.progress.next_look().filter(|_| !is_over)
    }

    pub fn is_overdue(&self, now: Instant) -> bool {
        self.expires_at().is_some_and(|end| end <= now)
    }

    pub fn expires_at(&self) -> Option<Instant> {
        self.expires_at.filter(|_| self.goes_at.is_none())
    }

    pub fn goes_at(&self) -> Option<Instant> {
        self.goes_at
    }

    pub fn notice(&mut self, change: Change, screen: &Screen, now: Instant) {
        match change {
            Change::Deleted => self.goes_at = Some(now + GRACE),
            Change::RenamedAway => self.goes_at = Some(now),
            Change::Created | Change::RenamedHere => {
                self.goes_at = None;
                self.renew(now);
            }
            Change::Written | Change::Touched => self.renew(now),
            Change::WriterClosed if self.expires_at.is_none() => self.renew(now),
            Change::WriterClosed => {}
        }

        if let Some(bytes) = self.progress.notice(change, now) {
            self.judge(&bytes, screen);
        }
    }

    fn renew(&mut self, now: Instant) {
        self.expires_at = self.lifetime.map(|lifetime| now + lifetime);
    }

    pub fn look_again(&mut self, now: Instant) {
        self.progress.look_at(now);
    }

    pub fn begin_look(&mut self) {
        self.progress.begin_look();
    }

    pub fn observe(&mut self, sight: Sight, screen: &Screen, now: Instant) {
        match sight {
            Sight::Bytes(bytes) => {
                if let Some(bytes) = self.progress.observe(bytes, now) {
                    self.judge(&bytes, screen);
                }
            }
            Sight::Busy => self.progress.look_at(now + BUSY_PAUSE),
            Sight::Unusable(why) => self.refuse(why),
            // Unless the name has been taken again, and a look is planned for that.
            Sight::Missing if self.progress.next_look().is_none() => {
                self.goes_at = Some(now + GRACE);
            }
            Sight::Missing => {}
        }
    }

    fn judge(&mut self, bytes: &[u8], screen: &Screen) {
        self.verdict = match Subject::parse(bytes, screen) {
            Ok(subject) => Verdict::Shows(Rc::new(subject)),
            Err(why) => Verdict::Refused(why),
        };
    }

    pub fn refuse(&mut self, why: String) {
        self.progress.give_up();
        self.verdict = Verdict::Refused(why);
    }

    /// Lets go of the contents. They are read again when the file has a place.
    pub fn shelve(&mut self, now: Instant) {
        self.progress.forget();

        if self.takes_a_place() {
            self.verdict = Verdict::Unread;
            self.look_again(now);
        }
    }

    /// Its time is up, and it shows nothing more. Returns whether the file may be removed: a writer
    /// that has yet to write would otherwise write to nowhere.
    pub fn expire(&mut self) -> bool {
        self.expires_at = None;
        self.verdict = Verdict::Unread;
        self.progress.forget();

        !self.progress.awaits_first_write()
    }
}
