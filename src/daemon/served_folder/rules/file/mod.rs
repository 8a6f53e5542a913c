//! The tracker of writes to one fixed file: when the file is read, when a write to it counts, and
//! when it is repaired.
//!
//! Every read decides the next state, and each state waits for something that leads to the next
//! read:
//!
//! ```text
//!            ┌─► Idle ──────────── an event, or the tick ─────┐
//!            ├─► Locked ────────── the unlock ────────────────┤
//!   a read ──┼─► BeingWritten ──── a close, or a timeout ─────┼─► Unread ─► a read
//!            ├─► Debouncing ────── the debounce time ─────────┘
//!            └─► AwaitingRepair ────── the daemon's write ──┬─► Idle
//!   a start or a reload ─► Obsolete ── the daemon's write ──┘
//! ```
//!
//! An event only says when to read, and gives a write its sequence number. What was written comes
//! from reading the file, since the event may be stale.

mod evaluate;

use std::time::Instant;

use super::contents::Role;
use super::openers::Openers;
use super::sequence::{Sequence, SequenceNumber};
use super::timing::Timing;
use super::{Action, Contents, Event, Outcome};
use crate::daemon::served_folder::Change;
use crate::folder::{Capabilities, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// The file holds what was last accepted.
    Idle,
    /// The file may have changed since it was last read.
    Unread,
    /// A writer holds the file's lock.
    Locked { since: Instant },
    /// A writer has the file open and may write more, so it is not repaired yet.
    BeingWritten,
    /// The file is empty, bad or of the wrong length. It is repaired if it stays so for the
    /// debounce time.
    Debouncing,
    /// No write is pending, and the file does not hold what was accepted.
    AwaitingRepair,
    /// The file's contents belong to another configuration, and are ignored.
    Obsolete,
}

/// Whether the file's name leads to the file that the daemon has open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum NameState {
    Checked,
    Unchecked,
    /// No usable file has the name. A new one is created only after the debounce time, so that
    /// `rm -r` can finish with the folder.
    Missing,
}

/// A write that needs another read. A frame with extra bytes stays pending even once it is
/// accepted.
#[derive(Clone, Copy, Debug)]
struct PendingWrite {
    seq: SequenceNumber,
    /// When a read first found any of the write in the file.
    first_read_at: Option<Instant>,
}

/// What was decided about a write after a read.
#[derive(Debug)]
pub struct Evaluation {
    pub seq: SequenceNumber,
    /// The write has become the file's accepted contents.
    pub is_accepted: bool,
    pub diagnosis: Option<Diagnosis>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Diagnosis {
    Good,
    Error(String),
}

/// What a file needs to know of the folder.
pub struct Context<'a> {
    pub now: Instant,
    pub timing: Timing,
    pub capabilities: &'a Capabilities,
    pub settings: Settings,
    pub sequence: &'a mut Sequence,
}

#[derive(Clone, Debug)]
pub struct WatchedFile {
    role: Role,
    state: State,
    /// When the state's next action is due. `None` means that it waits for an event.
    due: Option<Instant>,
    name: NameState,
    openers: Openers,

    /// What the file should hold, and the sequence number of the write that this came from.
    accepted: Vec<u8>,
    accepted_seq: SequenceNumber,

    /// What the file held when it was last read, and the sequence number of that read.
    last_read: Contents,
    last_read_seq: SequenceNumber,
    /// When the file will have been unchanged for the debounce time.
    debounce_ends: Instant,

    write: Option<PendingWrite>,
    /// The sequence number of an event that gave the name to another file. That counts as a write
    /// if the new file is usable.
    replacement: Option<SequenceNumber>,
}

impl WatchedFile {
    /// If the file turns out to hold anything but `accepted`, that counts as written at `initial_seq`.
    pub fn new(role: Role, accepted: Vec<u8>, initial_seq: SequenceNumber, now: Instant) -> Self {
        Self {
            role,
            state: State::Unread,
            due: Some(now),
            name: NameState::Unchecked,
            openers: Openers::default(),
            last_read: Contents::of(&accepted),
            last_read_seq: initial_seq,
            debounce_ends: now,
            accepted,
            accepted_seq: SequenceNumber::default(),
            write: None,
            replacement: None,
        }
    }

    pub fn role(&self) -> Role {
        self.role
    }

    pub fn state(&self) -> State {
        self.state
    }

    pub fn accepted(&self) -> &[u8] {
        &self.accepted
    }

    pub fn accepted_seq(&self) -> SequenceNumber {
        self.accepted_seq
    }

    /// The sequence number of the newest write, whether it will be accepted or not.
    pub fn newest_seq(&self) -> SequenceNumber {
        let pending = self.write.map(|write| write.seq);
        self.accepted_seq.max(pending.unwrap_or_default())
    }

    pub fn last_read(&self) -> &Contents {
        &self.last_read
    }

    pub fn openers(&mut self) -> &mut Openers {
        &mut self.openers
    }

    pub fn is_open(&self) -> bool {
        self.openers.any()
    }

    pub fn is_missing(&self) -> bool {
        self.name == NameState::Missing
    }

    /// Gives the file another role and contents, whatever it holds and whoever is writing it.
    pub fn make_obsolete(
        &mut self,
        role: Role,
        accepted: Vec<u8>,
        seq: SequenceNumber,
        now: Instant,
    ) {
        self.role = role;
        self.accepted = accepted;
        self.accepted_seq = seq;
        self.write = None;
        self.name = NameState::Unchecked;
        self.enter(State::Obsolete, Some(now));
    }

    /// Accepts contents that come from another file, as a drawn text does. They are written to this
    /// file once no write to it is pending.
    pub fn supersede(&mut self, accepted: Vec<u8>, seq: SequenceNumber, now: Instant) {
        self.accepted = accepted;
        self.accepted_seq = seq;
        self.schedule_read(now);
    }

    fn enter(&mut self, state: State, due: Option<Instant>) {
        self.state = state;
        self.due = due;
    }

    pub fn schedule_read(&mut self, now: Instant) {
        match self.state {
            State::Obsolete | State::Locked { .. } => self.due = Some(now),
            _ => self.enter(State::Unread, Some(now)),
        }
    }

    pub fn invalidate_name(&mut self) {
        if self.name == NameState::Checked {
            self.name = NameState::Unchecked;
        }
    }

    /// Ends the debounce time, and schedules a read.
    pub fn skip_debounce(&mut self, now: Instant) {
        self.debounce_ends = now;
        self.schedule_read(now);
    }

    pub fn handle_event(&mut self, event: Event, context: &mut Context) {
        let seq = context.sequence.next();
        let debounce_ends = context.now + context.timing.debounce;

        let was_writing = self.openers.is_writing();
        self.openers.handle_event(event);

        match event {
            Event::Opened | Event::Closed | Event::OpensLost => {
                if was_writing == self.openers.is_writing() {
                    return;
                }
            }
            // The daemon has no file open under this name, so the write went to a new one.
            Event::Changed(Change::Written) if self.is_missing() => {
                self.expect_replacement(seq, debounce_ends)
            }
            Event::Changed(Change::Created | Change::RenamedHere) => {
                self.expect_replacement(seq, debounce_ends)
            }
            Event::Changed(Change::Written) => {
                self.debounce_ends = debounce_ends;
                self.record_write(seq);
            }
            Event::Changed(Change::RenamedAway | Change::Deleted) => {
                self.name = NameState::Unchecked;
                self.debounce_ends = debounce_ends;
            }
            Event::Changed(Change::Touched | Change::WriterClosed) => {
                if self.is_missing() {
                    self.name = NameState::Unchecked;
                }
            }
            Event::Unlocked => {
                if matches!(self.state, State::Locked { .. }) {
                    self.state = State::Unread;
                }
            }
            Event::ChangesLost => self.handle_lost_changes(seq),
        }

        self.schedule_read(context.now);
    }

    fn expect_replacement(&mut self, seq: SequenceNumber, debounce_ends: Instant) {
        self.name = NameState::Unchecked;
        self.replacement = Some(seq);
        self.debounce_ends = debounce_ends;
    }

    /// After lost events, whatever has happened since the last read counts as having happened at
    /// `seq`.
    fn handle_lost_changes(&mut self, seq: SequenceNumber) {
        if self
            .write
            .is_some_and(|write| write.seq > self.last_read_seq)
        {
            self.record_write(seq);
        }
        self.replacement = self.replacement.map(|_| seq);
        self.last_read_seq = seq;
        self.name = NameState::Unchecked;
    }

    fn record_write(&mut self, seq: SequenceNumber) {
        let write = self.write.get_or_insert(PendingWrite {
            seq,
            first_read_at: None,
        });
        write.seq = write.seq.max(seq);
    }

    fn is_read_due(&self, now: Instant) -> bool {
        let is_due = self.due.is_some_and(|due| due <= now);
        let awaits_replacement = self.replacement.is_some();
        is_due && !awaits_replacement && matches!(self.state, State::Unread | State::Locked { .. })
    }

    /// When `next_action` will next return an action, given that nothing is read before
    /// `earliest_read`.
    pub fn due(&self, earliest_read: Instant, now: Instant) -> Option<Instant> {
        match self.name {
            NameState::Unchecked => Some(now),
            // What a deleted file holds is read at once, or the new file would lose it.
            NameState::Missing if self.is_read_due(now) => Some(now),
            NameState::Missing => Some(self.debounce_ends),
            NameState::Checked => match self.state {
                State::AwaitingRepair | State::Obsolete => self.due,
                _ => self.due.map(|due| due.max(earliest_read)),
            },
        }
    }

    pub fn next_action(&self, earliest_read: Instant, now: Instant) -> Option<Action<'_>> {
        if self.due(earliest_read, now)? > now {
            return None;
        }

        let limit = self.role.limit();
        let bytes = &self.accepted;

        Some(match (self.name, self.state) {
            (NameState::Unchecked, _) => Action::Reopen,
            _ if self.is_read_due(now) => Action::Read { limit },
            (NameState::Missing, _) | (_, State::AwaitingRepair | State::Obsolete)
                if self.role.is_unsupported() =>
            {
                Action::Remove
            }
            (NameState::Missing, _) => Action::Create { bytes },
            (_, State::Obsolete) => Action::Overwrite { bytes },
            (_, State::AwaitingRepair) => Action::Repair {
                limit,
                expected: &self.last_read,
                bytes,
            },
            _ => Action::Read { limit },
        })
    }

    pub fn handle_outcome(
        &mut self,
        outcome: Outcome,
        context: &mut Context,
    ) -> Option<Evaluation> {
        let now = context.now;

        match outcome {
            Outcome::Read(read_result) => return self.handle_read(read_result, context),
            Outcome::SameFile => self.confirm_name(now),
            Outcome::OtherFile => {
                self.openers.reset_count();
                self.schedule_read(now);
                self.confirm_name(now);
            }
            Outcome::NoFile if self.role.is_unsupported() => self.mark_recreated(context),
            // The file that was deleted is still open, and may hold a write.
            Outcome::NoFile if self.name == NameState::Unchecked && self.replacement.is_none() => {
                self.name = NameState::Missing;
            }
            Outcome::NoFile | Outcome::Unusable => self.abandon_open_file(),
            Outcome::Written => self.mark_clean(context),
            Outcome::Removed | Outcome::Created { displaced: None } => self.mark_recreated(context),
            Outcome::Created {
                displaced: Some(why),
            } => {
                let seq = self.replacement.unwrap_or(self.last_read_seq);
                self.mark_recreated(context);
                return Some(Evaluation {
                    seq,
                    is_accepted: false,
                    diagnosis: Some(Diagnosis::Error(why)),
                });
            }
            Outcome::LostRace => {
                self.name = NameState::Unchecked;
                self.schedule_read(now);
            }
            // Nothing is due until the next tick, which tries again.
            Outcome::Failed => {
                self.name = NameState::Checked;
                self.due = None;
                if self.state != State::Obsolete {
                    self.state = State::AwaitingRepair;
                }
            }
        }
        None
    }

    fn confirm_name(&mut self, now: Instant) {
        self.name = NameState::Checked;

        if let Some(seq) = self.replacement.take() {
            self.record_write(seq);
            self.schedule_read(now);
        }
    }

    /// Marks the name as missing. A pending write is dropped, since it did not go to the open file.
    fn abandon_open_file(&mut self) {
        self.name = NameState::Missing;
        self.write = None;

        if self.state != State::Obsolete {
            self.enter(State::Idle, None);
        }
    }

    /// Records that the daemon has made the file hold what was accepted.
    fn mark_clean(&mut self, context: &mut Context) {
        self.last_read = Contents::of(&self.accepted);
        self.last_read_seq = context.sequence.next();
        self.write = None;
        self.enter(State::Idle, None);
    }

    /// Records that the daemon has created the file anew or removed it, so that nobody else has it
    /// open.
    fn mark_recreated(&mut self, context: &mut Context) {
        self.mark_clean(context);
        self.name = NameState::Checked;
        self.openers = Openers::default();
        self.replacement = None;
    }
}
