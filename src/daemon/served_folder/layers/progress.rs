//! When to look at a layer's file, and which of the things seen there are whole.
//!
//! A file is whole once its writer has closed it. Two kinds of writer never let the daemon see that:
//! one that keeps the file open, and one that has cut it again before the daemon can read it.

use std::time::{Duration, Instant};

use crate::daemon::served_folder::change::{Change, DEBOUNCE, FIRST_WRITE_TIMEOUT};

/// The same for bytes that may be half of a rewrite. The layer shows what it had meanwhile.
const LONG_DOUBT: Duration = Duration::from_secs(2);

#[derive(Clone, Debug)]
enum Writer {
    Gone,
    /// It has made or cut the file, and nothing has been seen there yet.
    Starting,
    /// It has written something, and may write more.
    Writing {
        since: Instant,
        /// What the file holds, if it has been read since the last write.
        so_far: Option<Vec<u8>>,
    },
    /// It keeps the file open, so each of its writes counts.
    Staying,
}

/// The longest thing seen in a file that changes during every look. Half is shorter than the whole.
#[derive(Clone, Debug)]
struct Glimpse {
    since: Instant,
    bytes: Vec<u8>,
}

#[derive(Clone, Debug)]
pub struct Progress {
    writer: Writer,
    glimpse: Option<Glimpse>,
    next_look: Option<Instant>,
    changed_at: Instant,
    /// The length of what was last taken for whole.
    whole_len: Option<usize>,
}

impl Progress {
    pub fn new(changed_at: Instant) -> Self {
        Self {
            writer: Writer::Gone,
            glimpse: None,
            next_look: Some(changed_at),
            changed_at,
            whole_len: None,
        }
    }

    pub fn next_look(&self) -> Option<Instant> {
        self.next_look
    }

    pub fn look_at(&mut self, time: Instant) {
        self.next_look = Some(self.next_look.map_or(time, |planned| planned.min(time)));
    }

    pub fn changed_at(&self) -> Instant {
        self.changed_at
    }

    pub fn has_writer(&self) -> bool {
        !matches!(self.writer, Writer::Gone)
    }

    /// As in `slow-command > layer`, before the command has printed anything.
    pub fn awaits_first_write(&self) -> bool {
        matches!(self.writer, Writer::Starting)
    }

    /// Returns bytes that this proves to have been whole.
    pub fn notice(&mut self, change: Change, now: Instant) -> Option<Vec<u8>> {
        self.changed_at = now;
        self.look_at(now);

        match (change, &mut self.writer) {
            (Change::Created, _) | (Change::Written, Writer::Gone) => {
                self.writer = Writer::Starting;
            }
            (Change::Written, Writer::Writing { so_far, .. }) => *so_far = None,
            (Change::Written | Change::Touched, _) => {}
            (Change::WriterClosed, Writer::Writing { so_far, .. }) => {
                let whole = so_far.take();
                self.writer = Writer::Gone;
                return self.take(whole?);
            }
            (
                Change::WriterClosed | Change::RenamedHere | Change::RenamedAway | Change::Deleted,
                _,
            ) => self.writer = Writer::Gone,
        }
        None
    }

    /// Any event from now until `observe` asks for another look, and so shows that this one was disturbed.
    pub fn begin_look(&mut self) {
        self.next_look = None;
    }

    /// Returns the bytes that are to be shown, if there are any yet.
    pub fn observe(&mut self, bytes: Vec<u8>, now: Instant) -> Option<Vec<u8>> {
        let was_disturbed = self.next_look.is_some();
        if was_disturbed {
            return self.observe_glimpse(bytes, now);
        }
        self.glimpse = None;

        match self.writer {
            Writer::Gone if bytes.is_empty() && now < self.changed_at + DEBOUNCE => {
                self.look_at(self.changed_at + DEBOUNCE);
                None
            }
            Writer::Gone => self.take(bytes),
            _ if bytes.is_empty() => None,
            Writer::Staying => self.take(bytes),
            Writer::Starting => self.observe_unfinished(bytes, now, now),
            Writer::Writing { since, .. } => self.observe_unfinished(bytes, since, now),
        }
    }

    fn observe_unfinished(
        &mut self,
        bytes: Vec<u8>,
        since: Instant,
        now: Instant,
    ) -> Option<Vec<u8>> {
        let doubt = match self.whole_len {
            Some(_) => LONG_DOUBT,
            None => FIRST_WRITE_TIMEOUT,
        };
        if now >= since + doubt {
            self.writer = Writer::Staying;
            return self.take(bytes);
        }

        // The writer's close, or its next write, will tell what these are.
        self.writer = Writer::Writing {
            since,
            so_far: Some(bytes),
        };
        self.look_at(since + doubt);
        None
    }

    fn observe_glimpse(&mut self, bytes: Vec<u8>, now: Instant) -> Option<Vec<u8>> {
        if bytes.is_empty() {
            return None;
        }

        let glimpse = self.glimpse.get_or_insert(Glimpse {
            since: now,
            bytes: Vec::new(),
        });
        if bytes.len() >= glimpse.bytes.len() {
            glimpse.bytes = bytes;
        }

        let doubt = match self.whole_len {
            Some(len) if glimpse.bytes.len() < len => LONG_DOUBT,
            _ => FIRST_WRITE_TIMEOUT,
        };
        if now < glimpse.since + doubt {
            return None;
        }

        let longest = std::mem::take(&mut glimpse.bytes);
        self.take(longest)
    }

    fn take(&mut self, bytes: Vec<u8>) -> Option<Vec<u8>> {
        self.glimpse = None;
        self.whole_len = Some(bytes.len());
        Some(bytes)
    }

    /// For a file that cannot be read.
    pub fn give_up(&mut self) {
        self.forget();
        self.writer = Writer::Gone;
    }

    /// Lets go of all that has been seen.
    pub fn forget(&mut self) {
        self.glimpse = None;
        self.whole_len = None;

        if let Writer::Writing { so_far, .. } = &mut self.writer {
            *so_far = None;
        }
    }
}
