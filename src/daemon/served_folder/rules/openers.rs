//! Who else has a file open, as far as the events tell.

use super::Event;
use crate::daemon::served_folder::Change;

#[derive(Clone, Debug, Default)]
pub struct Openers {
    /// Readers and writers alike: the event of an open does not say which.
    count: u32,
    /// A writer has it open who is not in the count, such as the one who made it.
    uncounted_writer: bool,
    session: WriteSession,
}

/// From a write to the next close by a writer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum WriteSession {
    #[default]
    Ended,
    Begun,
    /// Something that it wrote has been taken, so its writer is one who keeps the file open.
    Persistent,
    /// Events were lost, and a write or a close may be among them. Only the count tells.
    Unknown,
}

impl Openers {
    pub fn handle_event(&mut self, event: Event) {
        match event {
            Event::Opened => self.count += 1,
            Event::Closed => self.count = self.count.saturating_sub(1),
            // A write in progress keeps its writer, or it would be taken for finished.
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

    /// Every event has been told. A write that has no writer now does not get one when a reader comes.
    pub fn events_drained(&mut self) {
        if !self.any() {
            self.session = WriteSession::Ended;
        }
    }

    /// Another file has the name, and its opens are counted from now on.
    pub fn reset_count(&mut self) {
        self.count = 0;
    }

    /// The file changed by itself, so it is mapped by somebody whose open was never counted.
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

    /// Whether a write is in progress. One by `truncate(2)` has no close, and no opener either.
    pub fn is_writing(&self) -> bool {
        self.session != WriteSession::Ended && self.any()
    }

    pub fn is_persistent(&self) -> bool {
        self.session == WriteSession::Persistent
    }
}
