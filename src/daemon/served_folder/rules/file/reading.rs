//! What a reading means: whether the write in it counts, and what the file waits for next.

use std::time::{Duration, Instant};

use super::{Context, Finding, Remark, State, WatchedFile, Write};
use crate::daemon::served_folder::rules::Reading;
use crate::daemon::served_folder::rules::contents::{Role, Verdict};
use crate::daemon::served_folder::rules::order::Order;
use crate::daemon::served_folder::rules::timing::{LONG_LOCK, Timing};

/// A text of this size or more fills any panel, and may be the start of a stream.
const LONG_TEXT: usize = 4096;
const UNSTEADY_PAUSE: Duration = Duration::from_millis(1);

/// How far a write has come.
#[derive(Clone, Copy)]
struct Progress {
    /// A writer has closed the file since, or nobody has it open.
    finished: bool,
    /// The file has stayed as it is for a moment.
    quiet: bool,
}

impl Progress {
    fn is_settled(self) -> bool {
        self.finished && self.quiet
    }
}

impl WatchedFile {
    pub(super) fn examine(&mut self, reading: Reading, context: &mut Context) -> Option<Finding> {
        let now = context.now;

        // A store into a mapping raises no event. It is dated as early as it can have been, which is
        // just after the last look.
        if reading.contents != self.seen {
            self.seen = reading.contents;
            self.quiet_at = now + context.timing.quiet;
            self.record_write(self.seen_order);
        }
        self.seen_order = context.sequence.next();

        if reading.locked {
            self.wait_for_unlock(now);
            return None;
        }

        let finding = self
            .write
            .and_then(|write| self.weigh(write, reading.steady, context));
        if self.write.is_none() {
            self.plan_repair(reading.usual_access, now);
        }
        finding
    }

    fn wait_for_unlock(&mut self, now: Instant) {
        let since = match self.state {
            State::Locked { since } => since,
            _ => now,
        };

        let report_at = Some(since + LONG_LOCK).filter(|&report_at| report_at > now);
        self.enter(State::Locked { since }, report_at);
    }

    /// Accepts a write, refuses it, or leaves it pending in a state that says what it waits for.
    fn weigh(&mut self, mut write: Write, steady: bool, context: &Context) -> Option<Finding> {
        let now = context.now;
        let progress = Progress {
            finished: !self.openers.is_writing(),
            quiet: now >= self.quiet_at,
        };

        // `> file` empties it first, so an empty file says nothing until it is left that way.
        if self.seen.size == 0 && !progress.is_settled() {
            self.wait_for_quiet(now);
            return None;
        }

        let first_seen = *write.first_seen.get_or_insert(now);
        self.write = Some(write);
        if !steady && now < first_seen + context.timing.unsteady {
            self.enter(State::Unread, Some(now + UNSTEADY_PAUSE));
            return None;
        }

        let verdict = self
            .role
            .judge(&self.seen, context.capabilities, context.settings);
        let draft_ends = first_seen + self.patience_for_draft(&context.timing);
        if verdict == Verdict::Good && now < draft_ends {
            self.enter(State::BeingWritten, Some(draft_ends));
            return None;
        }

        // A frame with more after it is shown at once, but cut to size only when it is left alone.
        // Less than a frame may yet become one, so it is shown only once it is settled.
        let counts = match verdict {
            Verdict::Good | Verdict::Long => true,
            Verdict::Short => progress.is_settled(),
            Verdict::Refused(_) => false,
        };
        let is_dealt_with = match verdict {
            Verdict::Good => true,
            Verdict::Long => progress.quiet,
            Verdict::Short | Verdict::Refused(_) => progress.is_settled(),
        };

        if is_dealt_with {
            self.write = None;
        } else {
            self.wait_for_quiet(now);
        }

        Some(Finding {
            order: write.order,
            taken: counts && self.accept(write.order),
            remark: self.remark(verdict, progress),
        })
    }

    fn wait_for_quiet(&mut self, now: Instant) {
        let state = if self.openers.is_writing() {
            State::BeingWritten
        } else {
            State::Settling
        };

        self.enter(
            state,
            Some(self.quiet_at).filter(|&quiet_at| quiet_at > now),
        );
    }

    /// How long a good text may wait for its writer to add to it or close it.
    /// A text of the same length as the last was rewritten in place, and is whole.
    fn patience_for_draft(&self, timing: &Timing) -> Duration {
        let len = self.seen.bytes.len();
        let is_draft =
            self.role == Role::Text && self.openers.is_writing() && len != self.accepted.len();

        if !is_draft || self.openers.is_lasting() {
            Duration::ZERO
        } else if len >= LONG_TEXT {
            timing.long_draft
        } else {
            timing.draft
        }
    }

    /// Makes what was seen the accepted contents, unless something newer is. Returns whether it did.
    fn accept(&mut self, order: Order) -> bool {
        let bytes = &self.seen.bytes;
        let is_frame = matches!(self.role, Role::Frame(_));
        if order <= self.accepted_order || (is_frame && bytes.is_empty()) {
            return false;
        }

        if is_frame {
            // Less than a frame replaces only the start of the last one.
            self.accepted[..bytes.len()].copy_from_slice(bytes);
        } else {
            self.accepted = bytes.clone();
        }
        self.accepted_order = order;
        self.openers.mark_taken();
        true
    }

    /// What there is to say of a write, once it has gone far enough to tell.
    fn remark(&self, verdict: Verdict, progress: Progress) -> Option<Remark> {
        let Progress { finished, quiet } = progress;
        let mistake = || self.role.likely_mistake(&self.seen).map(Remark::Complaint);

        match verdict {
            Verdict::Good => Some(Remark::Good),
            Verdict::Refused(why) if finished || quiet || self.seen.is_overlong() => {
                Some(Remark::Complaint(why))
            }
            Verdict::Long if finished || quiet => mistake().or(Some(Remark::Good)),
            Verdict::Short if finished && quiet && self.seen.size > 0 => {
                mistake().or(Some(Remark::Good))
            }
            Verdict::Short if finished => mistake(),
            Verdict::Refused(_) | Verdict::Long | Verdict::Short => None,
        }
    }

    /// No write is pending. Decides whether the file has to be put right, and when.
    fn plan_repair(&mut self, usual_access: bool, now: Instant) {
        let holds_accepted = self.seen.is_exactly(&self.accepted) && !self.role.is_lacking();

        if holds_accepted && usual_access {
            self.enter(State::Idle, None);
        } else if usual_access {
            self.enter(State::AwaitingRepair, Some(now));
        } else if self.openers.is_writing() {
            // Putting the access right may take a copy, which its writer would not be writing.
            self.enter(State::BeingWritten, None);
        } else {
            self.enter(State::AwaitingRepair, Some(self.quiet_at));
        }
    }
}
