//! What the apps have written, and so what the glass may show. This follows docs/display.md, and
//! shares nothing with the daemon's rules.

use monofb::internals::daemon::served_folder::FileId;

#[derive(Clone, Debug)]
pub struct Write {
    pub file: FileId,
    /// The frame that shows it, or only the start of one.
    pub frame: Vec<u8>,
    /// The write counts only once a writer closes the file.
    pub awaits_close: bool,
    /// The write counts only once the file is unlocked.
    pub awaits_unlock: bool,
    /// The daemon accepts the write as soon as it runs.
    pub is_prompt: bool,
    /// The rules let the glass end on the write before it instead.
    pub may_lose: bool,
}

impl Write {
    fn counts(&self) -> bool {
        !self.awaits_close && !self.awaits_unlock
    }
}

#[derive(Clone, Debug)]
struct Entry {
    write: Write,
    fate: Fate,
    /// The daemon may count the write as finished before it is.
    may_count_early: bool,
}

impl Entry {
    fn may_show(&self) -> bool {
        self.write.counts() || (self.may_count_early && !self.write.awaits_unlock)
    }

    fn must_show(&self) -> bool {
        self.write.counts() && !self.write.may_lose && self.fate != Fate::Covered
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    /// The write is in the file, and the daemon may not have read it.
    InFile,
    Read,
    /// The write is gone from the file, perhaps before the daemon read it.
    Covered,
}

#[derive(Default)]
pub struct History {
    /// Oldest first.
    entries: Vec<Entry>,
    /// The index of the first text that the daemon may not have read.
    first_unread_text: Option<usize>,
}

impl History {
    pub fn new(blank: Vec<u8>) -> Self {
        let write = Write {
            file: FileId::Fb,
            frame: blank,
            awaits_close: false,
            awaits_unlock: false,
            is_prompt: true,
            may_lose: false,
        };
        let mut history = Self::default();
        history.push(write, Fate::Read);
        history
    }

    fn push(&mut self, write: Write, fate: Fate) {
        if write.file == FileId::Text {
            self.first_unread_text.get_or_insert(self.entries.len());
        }
        self.entries.push(Entry {
            write,
            fate,
            may_count_early: false,
        });
    }

    fn still_in(&mut self, file: FileId) -> impl Iterator<Item = &mut Entry> {
        let entries = self.entries.iter_mut();
        entries.filter(move |entry| entry.write.file == file && entry.fate == Fate::InFile)
    }

    pub fn add(&mut self, write: Write) {
        self.cover(write.file);
        self.push(write, Fate::InFile);
    }

    /// A write to a file that has lost its name. It covers nothing in the folder.
    pub fn add_aside(&mut self, write: Write) {
        self.push(write, Fate::Covered);
    }

    /// What the file holds is about to go, or to be out of the daemon's reach.
    pub fn cover(&mut self, file: FileId) {
        for entry in self.still_in(file) {
            entry.fate = Fate::Covered;
        }
    }

    /// The daemon cannot tell whether a write is still in progress.
    pub fn blur_end_of_write(&mut self, file: FileId) {
        for entry in self
            .entries
            .iter_mut()
            .filter(|entry| entry.write.file == file)
        {
            entry.may_count_early = true;
        }
    }

    pub fn end_write(&mut self, file: FileId) {
        // The close may be told when the file has been cut again, and then it looks the same.
        for entry in self
            .entries
            .iter_mut()
            .filter(|entry| entry.write.file == file)
        {
            entry.write.awaits_close = false;
        }
    }

    pub fn unlock(&mut self, file: FileId) {
        for entry in self.still_in(file) {
            entry.write.awaits_unlock = false;
        }
    }

    /// The daemon has had its chance to read the file, for a moment or for a while.
    pub fn mark_read(&mut self, file: FileId, for_a_while: bool) {
        if file == FileId::Text && for_a_while {
            self.first_unread_text = None;
        }

        for entry in self.still_in(file) {
            if entry.write.counts() && (for_a_while || entry.write.is_prompt) {
                entry.fate = Fate::Read;
            }
        }
    }

    /// Where events are lost, a text that has not been read wins over any frame.
    pub fn lose_order(&mut self) {
        let first = self.first_unread_text.unwrap_or(self.entries.len());

        for entry in &mut self.entries[first..] {
            entry.write.may_lose |= entry.write.file == FileId::Fb;
        }
    }

    /// Until the next write, any picture so far will do.
    pub fn allow_any_ending(&mut self) {
        for entry in &mut self.entries {
            entry.write.may_lose = true;
        }
    }

    pub fn was_written(&self, frame: &[u8]) -> bool {
        let mut entries = self.entries.iter().filter(|entry| entry.may_show());
        entries.any(|entry| frame.starts_with(&entry.write.frame))
    }

    pub fn may_end_on(&self, frame: &[u8]) -> bool {
        for entry in self.entries.iter().rev().filter(|entry| entry.may_show()) {
            if frame.starts_with(&entry.write.frame) {
                return true;
            }
            if entry.must_show() {
                break;
            }
        }
        false
    }
}
