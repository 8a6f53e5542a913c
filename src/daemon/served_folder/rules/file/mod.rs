//! One file's states: when it is read, when a write to it counts, and when it is put right.
//!
//! Every reading decides the next state, and each state waits for something that leads to the next
//! reading:
//!
//! ```text
//!               ┌─► Idle ──────────── an event, or the tick ─────┐
//!               ├─► Locked ────────── the unlock ────────────────┤
//!   a reading ──┼─► BeingWritten ──── a close, or a timer ───────┼─► Unread ─► a reading
//!               ├─► Settling ──────── quiet ─────────────────────┘
//!               └─► AwaitingRepair ── the daemon's write ──┬─► Idle
//!   a start or a reload ─► Obsolete ─ the daemon's write ──┘
//! ```
//!
//! An event only says when to look, and where a write stands among the others. What the write was
//! comes from reading the file, since the event may be stale.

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
    /// It holds what was last accepted.
    Idle,
    /// It may have changed.
    Unread,
    /// A writer holds its lock.
    Locked { since: Instant },
    /// A writer has it open and may go on, so it is not put right yet.
    BeingWritten,
    /// It is empty, bad or of the wrong length, and has to stay so for a moment before it is put right.
    Debouncing,
    /// Every write to it has been dealt with, and it does not hold what was accepted.
    AwaitingRepair,
    /// It belongs to another configuration, so nothing that it holds counts.
    Obsolete,
}

/// Whether the file's name leads to the file that the daemon has open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum NameState {
    Checked,
    Unchecked,
    /// No usable file has it. A new one waits for quiet, so that `rm -r` can finish with the folder.
    Missing,
}

/// A write that needs another look. A frame with more after it stays one even when it has been taken.
#[derive(Clone, Copy, Debug)]
struct PendingWrite {
    seq: SequenceNumber,
    /// When the file was first seen to hold any of it.
    first_read_at: Option<Instant>,
}

/// What a look made of a write.
#[derive(Debug)]
pub struct Evaluation {
    pub seq: SequenceNumber,
    /// It has become the accepted contents.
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
    /// When the state's next action is due. Without one, it waits for an event.
    due: Option<Instant>,
    name: NameState,
    openers: Openers,

    /// What the file should hold, and the place of the write that this came from.
    accepted: Vec<u8>,
    accepted_seq: SequenceNumber,

    /// What the file held at the last look, and the place of that look.
    last_read: Contents,
    last_read_seq: SequenceNumber,
    /// When it will have been left alone for long enough.
    debounce_ends: Instant,

    write: Option<PendingWrite>,
    /// The place of an event that gave the name to another file. That is a write if the file is usable.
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

    /// The place of the newest write, whether it will be accepted or not.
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

    /// Accepts contents that come from another file. They are written once this one is at rest.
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

    /// Ends the wait for quiet, and looks now.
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
            // The file that is written cannot be the one that is open.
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

    /// Whatever has happened since the last look counts as having happened at `seq`.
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

    /// When `next_action` will have one, given that nothing is read before `earliest_read`.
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
                if self.role.is_lacking() =>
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
            Outcome::NoFile if self.role.is_lacking() => self.mark_recreated(context),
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

    /// A write that is pending was to some other file than the open one, if one is open at all.
    fn abandon_open_file(&mut self) {
        self.name = NameState::Missing;
        self.write = None;

        if self.state != State::Obsolete {
            self.enter(State::Idle, None);
        }
    }

    /// The daemon has made the file hold what was accepted.
    fn mark_clean(&mut self, context: &mut Context) {
        self.last_read = Contents::of(&self.accepted);
        self.last_read_seq = context.sequence.next();
        self.write = None;
        self.enter(State::Idle, None);
    }

    /// The same with a new file, or with none, which nobody has open.
    fn mark_recreated(&mut self, context: &mut Context) {
        self.mark_clean(context);
        self.name = NameState::Checked;
        self.openers = Openers::default();
        self.replacement = None;
    }
}
