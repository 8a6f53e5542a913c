//! The errors about past writes, and when each is cleared.

use super::sequence::SequenceNumber;
use crate::daemon::served_folder::{FileId, PerFile};

/// A change to what `last_error` should report about a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ErrorUpdate {
    Raised { file: FileId, why: String },
    Cleared { file: FileId },
}

#[derive(Clone, Debug, Default)]
pub struct WriteErrors {
    /// For each file, the last write that raised an error.
    last: PerFile<Option<Record>>,
    last_good_write: SequenceNumber,
    updates: Vec<ErrorUpdate>,
}

#[derive(Clone, Copy, Debug)]
struct Record {
    seq: SequenceNumber,
    is_active: bool,
}

impl WriteErrors {
    pub fn raise(&mut self, file: FileId, seq: SequenceNumber, why: String) {
        // A bad write is read again before its file is repaired, and is reported only once.
        if self.last[file].is_some_and(|record| record.seq == seq) {
            return;
        }

        self.last[file] = Some(Record {
            seq,
            is_active: true,
        });
        self.updates.push(ErrorUpdate::Raised { file, why });
    }

    pub fn note_good_write(&mut self, seq: SequenceNumber) {
        self.last_good_write = self.last_good_write.max(seq);
    }

    /// Clears this file's error if a good write, to any file, has come since.
    pub fn clear_if_superseded(&mut self, file: FileId) {
        if let Some(record) = &mut self.last[file]
            && record.is_active
            && record.seq < self.last_good_write
        {
            record.is_active = false;
            self.updates.push(ErrorUpdate::Cleared { file });
        }
    }

    pub fn take_updates(&mut self) -> Vec<ErrorUpdate> {
        std::mem::take(&mut self.updates)
    }
}
