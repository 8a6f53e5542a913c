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

mod reading;

use std::time::Instant;

use super::contents::Role;
use super::openers::Openers;
use super::order::{Order, Sequence};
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
    Settling,
    /// Every write to it has been dealt with, and it does not hold what was accepted.
    AwaitingRepair,
    /// It belongs to another configuration, so nothing that it holds counts.
    Obsolete,
}

/// Whether the file's name leads to the file that the daemon has open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Name {
    Checked,
    InDoubt,
    /// No usable file has it. A new one waits for quiet, so that `rm -r` can finish with the folder.
    Vacant,
}

/// A write that needs another look. A frame with more after it stays one even when it has been taken.
#[derive(Clone, Copy, Debug)]
struct Write {
    order: Order,
    /// When the file was first seen to hold any of it.
    first_seen: Option<Instant>,
}

/// What a look made of a write.
#[derive(Debug)]
pub struct Finding {
    pub order: Order,
    /// It has become the accepted contents.
    pub taken: bool,
    pub remark: Option<Remark>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Remark {
    Good,
    Complaint(String),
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
    name: Name,
    openers: Openers,

    /// What the file should hold, and the place of the write that this came from.
    accepted: Vec<u8>,
    accepted_order: Order,

    /// What the file held at the last look, and the place of that look.
    seen: Contents,
    seen_order: Order,
    /// When it will have been left alone for long enough.
    quiet_at: Instant,

    write: Option<Write>,
    /// The place of an event that gave the name to another file. That is a write if the file is usable.
    arrival: Option<Order>,
}

impl WatchedFile {
    /// If the file turns out to hold anything but `accepted`, that counts as written at `found_order`.
    pub fn new(role: Role, accepted: Vec<u8>, found_order: Order, now: Instant) -> Self {
        Self {
            role,
            state: State::Unread,
            due: Some(now),
            name: Name::InDoubt,
            openers: Openers::default(),
            seen: Contents::of(&accepted),
            seen_order: found_order,
            quiet_at: now,
            accepted,
            accepted_order: Order::default(),
            write: None,
            arrival: None,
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

    pub fn accepted_order(&self) -> Order {
        self.accepted_order
    }

    /// The place of the newest write, whether it will be accepted or not.
    pub fn newest_order(&self) -> Order {
        let pending = self.write.map(|write| write.order);
        self.accepted_order.max(pending.unwrap_or_default())
    }

    pub fn seen(&self) -> &Contents {
        &self.seen
    }

    pub fn openers(&mut self) -> &mut Openers {
        &mut self.openers
    }

    pub fn is_open(&self) -> bool {
        self.openers.any()
    }

    pub fn is_missing(&self) -> bool {
        self.name == Name::Vacant
    }

    /// Gives the file another role and contents, whatever it holds and whoever is writing it.
    pub fn make_obsolete(&mut self, role: Role, accepted: Vec<u8>, order: Order, now: Instant) {
        self.role = role;
        self.accepted = accepted;
        self.accepted_order = order;
        self.write = None;
        self.name = Name::InDoubt;
        self.enter(State::Obsolete, Some(now));
    }

    /// Accepts contents that come from another file. They are written once this one is at rest.
    pub fn supersede(&mut self, accepted: Vec<u8>, order: Order, now: Instant) {
        self.accepted = accepted;
        self.accepted_order = order;
        self.look_soon(now);
    }

    fn enter(&mut self, state: State, due: Option<Instant>) {
        self.state = state;
        self.due = due;
    }

    pub fn look_soon(&mut self, now: Instant) {
        match self.state {
            State::Obsolete | State::Locked { .. } => self.due = Some(now),
            _ => self.enter(State::Unread, Some(now)),
        }
    }

    pub fn doubt_name(&mut self) {
        if self.name == Name::Checked {
            self.name = Name::InDoubt;
        }
    }

    /// Ends the wait for quiet, and looks now.
    pub fn hurry(&mut self, now: Instant) {
        self.quiet_at = now;
        self.look_soon(now);
    }

    pub fn notice(&mut self, event: Event, context: &mut Context) {
        let order = context.sequence.next();
        let quiet_at = context.now + context.timing.quiet;

        let was_writing = self.openers.is_writing();
        self.openers.notice(event);

        match event {
            Event::Opened | Event::Closed | Event::OpensLost => {
                if was_writing == self.openers.is_writing() {
                    return;
                }
            }
            // The file that is written cannot be the one that is open.
            Event::Changed(Change::Written) if self.is_missing() => {
                self.expect_arrival(order, quiet_at)
            }
            Event::Changed(Change::Created | Change::RenamedHere) => {
                self.expect_arrival(order, quiet_at)
            }
            Event::Changed(Change::Written) => {
                self.quiet_at = quiet_at;
                self.record_write(order);
            }
            Event::Changed(Change::RenamedAway | Change::Deleted) => {
                self.name = Name::InDoubt;
                self.quiet_at = quiet_at;
            }
            Event::Changed(Change::Touched | Change::WriterClosed) => {
                if self.is_missing() {
                    self.name = Name::InDoubt;
                }
            }
            Event::Unlocked => {
                if matches!(self.state, State::Locked { .. }) {
                    self.state = State::Unread;
                }
            }
            Event::ChangesLost => self.lose_order(order),
        }

        self.look_soon(context.now);
    }

    fn expect_arrival(&mut self, order: Order, quiet_at: Instant) {
        self.name = Name::InDoubt;
        self.arrival = Some(order);
        self.quiet_at = quiet_at;
    }

    /// Whatever has happened since the last look counts as having happened at `order`.
    fn lose_order(&mut self, order: Order) {
        if self
            .write
            .is_some_and(|write| write.order > self.seen_order)
        {
            self.record_write(order);
        }
        self.arrival = self.arrival.map(|_| order);
        self.seen_order = order;
        self.name = Name::InDoubt;
    }

    fn record_write(&mut self, order: Order) {
        let write = self.write.get_or_insert(Write {
            order,
            first_seen: None,
        });
        write.order = write.order.max(order);
    }

    fn wants_look(&self, now: Instant) -> bool {
        let is_due = self.due.is_some_and(|due| due <= now);
        let awaits_arrival = self.arrival.is_some();
        is_due && !awaits_arrival && matches!(self.state, State::Unread | State::Locked { .. })
    }

    /// When `next_action` will have one, given that nothing is read before `earliest_read`.
    pub fn due(&self, earliest_read: Instant, now: Instant) -> Option<Instant> {
        match self.name {
            Name::InDoubt => Some(now),
            // What a deleted file holds is read at once, or the new file would lose it.
            Name::Vacant if self.wants_look(now) => Some(now),
            Name::Vacant => Some(self.quiet_at),
            Name::Checked => match self.state {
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
            (Name::InDoubt, _) => Action::Reopen,
            _ if self.wants_look(now) => Action::Read { limit },
            (Name::Vacant, _) | (_, State::AwaitingRepair | State::Obsolete)
                if self.role.is_lacking() =>
            {
                Action::Remove
            }
            (Name::Vacant, _) => Action::Create { bytes },
            (_, State::Obsolete) => Action::Overwrite { bytes },
            (_, State::AwaitingRepair) => Action::Repair {
                limit,
                expected: &self.seen,
                bytes,
            },
            _ => Action::Read { limit },
        })
    }

    pub fn observe(&mut self, outcome: Outcome, context: &mut Context) -> Option<Finding> {
        let now = context.now;

        match outcome {
            Outcome::Read(reading) => return self.examine(reading, context),
            Outcome::SameFile => self.adopt_name(now),
            Outcome::OtherFile => {
                self.openers.count_afresh();
                self.look_soon(now);
                self.adopt_name(now);
            }
            Outcome::NoFile if self.role.is_lacking() => self.start_afresh(context),
            // The file that was deleted is still open, and may hold a write.
            Outcome::NoFile if self.name == Name::InDoubt && self.arrival.is_none() => {
                self.name = Name::Vacant;
            }
            Outcome::NoFile | Outcome::Unusable => self.give_up_open_file(),
            Outcome::Written => self.hold_accepted(context),
            Outcome::Removed | Outcome::Created { displaced: None } => self.start_afresh(context),
            Outcome::Created {
                displaced: Some(why),
            } => {
                let order = self.arrival.unwrap_or(self.seen_order);
                self.start_afresh(context);
                return Some(Finding {
                    order,
                    taken: false,
                    remark: Some(Remark::Complaint(why)),
                });
            }
            Outcome::Overtaken => {
                self.name = Name::InDoubt;
                self.look_soon(now);
            }
            // Nothing is due until the next tick, which tries again.
            Outcome::Failed => {
                self.name = Name::Checked;
                self.due = None;
                if self.state != State::Obsolete {
                    self.state = State::AwaitingRepair;
                }
            }
        }
        None
    }

    fn adopt_name(&mut self, now: Instant) {
        self.name = Name::Checked;

        if let Some(order) = self.arrival.take() {
            self.record_write(order);
            self.look_soon(now);
        }
    }

    /// A write that is pending was to some other file than the open one, if one is open at all.
    fn give_up_open_file(&mut self) {
        self.name = Name::Vacant;
        self.write = None;

        if self.state != State::Obsolete {
            self.enter(State::Idle, None);
        }
    }

    /// The daemon has made the file hold what was accepted.
    fn hold_accepted(&mut self, context: &mut Context) {
        self.seen = Contents::of(&self.accepted);
        self.seen_order = context.sequence.next();
        self.write = None;
        self.enter(State::Idle, None);
    }

    /// The same with a new file, or with none, which nobody has open.
    fn start_afresh(&mut self, context: &mut Context) {
        self.hold_accepted(context);
        self.name = Name::Checked;
        self.openers = Openers::default();
        self.arrival = None;
    }
}
