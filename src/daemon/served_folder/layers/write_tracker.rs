//! The tracker of writes to one layer's file: when to read it, and which reads found a whole write.
//!
//! A file is whole once its writer has closed it. Two kinds of writer never let the daemon see
//! that: one that keeps the file open, and one that truncates it again before the daemon can read
//! it.

use std::time::{Duration, Instant};

use crate::daemon::served_folder::change::{Change, DEBOUNCE, FIRST_WRITE_TIMEOUT};

/// How long bytes that may be half of a rewrite wait for the rest. Meanwhile the layer keeps its
/// old content.
const REWRITE_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Clone, Debug)]
enum Writer {
    Closed,
    /// A writer has created or truncated the file, and no read has found anything in it yet.
    Starting,
    /// A writer has written something, and may write more.
    Writing {
        since: Instant,
        /// What the file holds, if it has been read since the last write.
        so_far: Option<Vec<u8>>,
    },
    /// The writer keeps the file open, so each of its writes counts.
    Persistent,
}

/// The longest contents found in a file that changes during every read. The longest are the
/// likeliest to be whole.
#[derive(Clone, Debug)]
struct PartialRead {
    since: Instant,
    bytes: Vec<u8>,
}

#[derive(Clone, Debug)]
pub struct WriteTracker {
    writer: Writer,
    partial_read: Option<PartialRead>,
    next_read: Option<Instant>,
    changed_at: Instant,
    /// The length of the contents that were last accepted as whole.
    whole_len: Option<usize>,
}

impl WriteTracker {
    pub fn new(changed_at: Instant) -> Self {
        Self {
            writer: Writer::Closed,
            partial_read: None,
            next_read: Some(changed_at),
            changed_at,
            whole_len: None,
        }
    }

    pub fn next_read(&self) -> Option<Instant> {
        self.next_read
    }

    pub fn schedule_read(&mut self, time: Instant) {
        self.next_read = Some(self.next_read.map_or(time, |planned| planned.min(time)));
    }

    pub fn changed_at(&self) -> Instant {
        self.changed_at
    }

    pub fn has_writer(&self) -> bool {
        !matches!(self.writer, Writer::Closed)
    }

    /// Whether a writer has the file open and has written nothing, as in `slow-command > layer`.
    pub fn awaits_first_write(&self) -> bool {
        matches!(self.writer, Writer::Starting)
    }

    /// Returns the bytes of an earlier read, if this change proves that they were whole.
    pub fn handle_event(&mut self, change: Change, now: Instant) -> Option<Vec<u8>> {
        self.changed_at = now;
        self.schedule_read(now);

        match (change, &mut self.writer) {
            (Change::Created, _) | (Change::Written, Writer::Closed) => {
                self.writer = Writer::Starting;
            }
            (Change::Written, Writer::Writing { so_far, .. }) => *so_far = None,
            (Change::Written | Change::Touched, _) => {}
            (Change::WriterClosed, Writer::Writing { so_far, .. }) => {
                let whole = so_far.take();
                self.writer = Writer::Closed;
                return self.accept(whole?);
            }
            (
                Change::WriterClosed | Change::RenamedHere | Change::RenamedAway | Change::Deleted,
                _,
            ) => self.writer = Writer::Closed,
        }
        None
    }

    /// Called before a read. Any event from now until `handle_read` schedules another read, and so
    /// shows that this one was disturbed.
    pub fn begin_read(&mut self) {
        self.next_read = None;
    }

    /// Returns the bytes that are to be shown, if there are any yet.
    pub fn handle_read(&mut self, bytes: Vec<u8>, now: Instant) -> Option<Vec<u8>> {
        let was_disturbed = self.next_read.is_some();
        if was_disturbed {
            return self.handle_disturbed_read(bytes, now);
        }
        self.partial_read = None;

        match self.writer {
            Writer::Closed if bytes.is_empty() && now < self.changed_at + DEBOUNCE => {
                self.schedule_read(self.changed_at + DEBOUNCE);
                None
            }
            Writer::Closed => self.accept(bytes),
            _ if bytes.is_empty() => None,
            Writer::Persistent => self.accept(bytes),
            Writer::Starting => self.handle_unfinished_write(bytes, now, now),
            Writer::Writing { since, .. } => self.handle_unfinished_write(bytes, since, now),
        }
    }

    fn handle_unfinished_write(
        &mut self,
        bytes: Vec<u8>,
        since: Instant,
        now: Instant,
    ) -> Option<Vec<u8>> {
        let timeout = match self.whole_len {
            Some(_) => REWRITE_TIMEOUT,
            None => FIRST_WRITE_TIMEOUT,
        };
        if now >= since + timeout {
            self.writer = Writer::Persistent;
            return self.accept(bytes);
        }

        // The writer's close or its next write will tell whether these bytes are whole.
        self.writer = Writer::Writing {
            since,
            so_far: Some(bytes),
        };
        self.schedule_read(since + timeout);
        None
    }

    fn handle_disturbed_read(&mut self, bytes: Vec<u8>, now: Instant) -> Option<Vec<u8>> {
        if bytes.is_empty() {
            return None;
        }

        let partial_read = self.partial_read.get_or_insert(PartialRead {
            since: now,
            bytes: Vec::new(),
        });
        if bytes.len() >= partial_read.bytes.len() {
            partial_read.bytes = bytes;
        }

        let timeout = match self.whole_len {
            Some(len) if partial_read.bytes.len() < len => REWRITE_TIMEOUT,
            _ => FIRST_WRITE_TIMEOUT,
        };
        if now < partial_read.since + timeout {
            return None;
        }

        let longest = std::mem::take(&mut partial_read.bytes);
        self.accept(longest)
    }

    fn accept(&mut self, bytes: Vec<u8>) -> Option<Vec<u8>> {
        self.partial_read = None;
        self.whole_len = Some(bytes.len());
        Some(bytes)
    }

    /// Stops waiting for the writer of a file that cannot be read.
    pub fn abandon(&mut self) {
        self.forget();
        self.writer = Writer::Closed;
    }

    /// Discards the results of earlier reads, but keeps track of the writer.
    pub fn forget(&mut self) {
        self.partial_read = None;
        self.whole_len = None;

        if let Writer::Writing { so_far, .. } = &mut self.writer {
            *so_far = None;
        }
    }
}
