//! What there is to say against past writes, and when it no longer stands.

use super::order::Order;
use crate::daemon::served_folder::{FileId, PerFile};

/// News for `last_error`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Complaint {
    Made { file: FileId, why: String },
    Withdrawn { file: FileId },
}

#[derive(Clone, Debug, Default)]
pub struct Complaints {
    /// The write to each file that was last complained of.
    last: PerFile<Option<Record>>,
    last_good_write: Order,
    news: Vec<Complaint>,
}

#[derive(Clone, Copy, Debug)]
struct Record {
    order: Order,
    stands: bool,
}

impl Complaints {
    pub fn make(&mut self, file: FileId, order: Order, why: String) {
        // A bad write is looked at again before its file is repaired.
        if self.last[file].is_some_and(|record| record.order == order) {
            return;
        }

        self.last[file] = Some(Record {
            order,
            stands: true,
        });
        self.news.push(Complaint::Made { file, why });
    }

    pub fn note_good_write(&mut self, order: Order) {
        self.last_good_write = self.last_good_write.max(order);
    }

    /// Withdraws the complaint about this file if a good write, to any file, has come since.
    pub fn review(&mut self, file: FileId) {
        if let Some(record) = &mut self.last[file]
            && record.stands
            && record.order < self.last_good_write
        {
            record.stands = false;
            self.news.push(Complaint::Withdrawn { file });
        }
    }

    pub fn take_news(&mut self) -> Vec<Complaint> {
        std::mem::take(&mut self.news)
    }
}
