//! Which other processes have a file open, as far as the events tell.

use super::Event;
use crate::daemon::served_folder::Change;

#[derive(Clone, Debug, Default)]
pub struct Openers {
    /// The number of readers and writers together, as the event of an open does not say which it
    /// is.
    count: u32,
    /// A writer that is not in `count` has the file open, such as the one that created it.
    uncounted_writer: bool,
    session: WriteSession,
}

/// A session lasts from a write to the next close by a writer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum WriteSession {
    #[default]
    Ended,
    Begun,
    /// A write of this session has been accepted, so its writer is one that keeps the file open.
    Persistent,
    /// Events were lost, and a write or a close may be among them. The session counts as in
    /// progress while anybody has the file open.
    Unknown,
}

impl Openers {
    pub fn handle_event(&mut self, event: Event) {
        match event {
            Event::Opened => self.count += 1,
            Event::Closed => self.count = self.count.saturating_sub(1),
            // A write in progress keeps its writer, or it would count as finished.
            Event::OpensLost => {
                self.uncounted_writer = self.is_writing() && self.session != WriteSession::Unknown;
                self.count = 0;
            }
            Event::Changed(Change::Written) => {
                if self.session != WriteSession::Persistent {
                    self.session = WriteSession::Begun;
                }
            }
            Event::Changed(Change::Created) => {
                self.uncounted_writer = true;
                self.session = WriteSession::Begun;
            }
            Event::Changed(Change::WriterClosed | Change::RenamedHere) => {
                self.uncounted_writer = false;
                self.session = WriteSession::Ended;
            }
            Event::ChangesLost => {
                self.uncounted_writer = false;
                self.session = WriteSession::Unknown;
            }
            Event::Changed(Change::Touched | Change::RenamedAway | Change::Deleted)
            | Event::Unlocked => {}
        }
    }

    /// Called once the event queues are empty. If nobody has the file open, the session ends, so
    /// that a reader who comes later is not mistaken for its writer.
    pub fn events_drained(&mut self) {
        if !self.any() {
            self.session = WriteSession::Ended;
        }
    }

    /// Called when another file has taken the name. Its opens are counted from zero.
    pub fn reset_count(&mut self) {
        self.count = 0;
    }

    /// Called when the file changed with no event, so that it must be mapped by a process whose
    /// open was never counted.
    pub fn assume_one(&mut self) {
        self.count = self.count.max(1);
    }

    pub fn mark_accepted(&mut self) {
        if self.is_writing() {
            self.session = WriteSession::Persistent;
        }
    }

    /// Whether somebody could be storing into a mapping of the file.
    pub fn any(&self) -> bool {
        self.count > 0 || self.uncounted_writer
    }

    /// Whether a write is in progress. A `truncate(2)` by path never is, as it has no open and no
    /// close.
    pub fn is_writing(&self) -> bool {
        self.session != WriteSession::Ended && self.any()
    }

    pub fn is_persistent(&self) -> bool {
        self.session == WriteSession::Persistent
    }
}
