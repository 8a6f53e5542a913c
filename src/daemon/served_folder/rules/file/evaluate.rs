//! What follows from a read of a file: whether the write in it counts, and what the file waits for
//! next.

use std::time::{Duration, Instant};

use super::{Context, Diagnosis, Evaluation, PendingWrite, State, WatchedFile};
use crate::daemon::served_folder::rules::ReadResult;
use crate::daemon::served_folder::rules::contents::{Role, Validity};
use crate::daemon::served_folder::rules::sequence::SequenceNumber;
use crate::daemon::served_folder::rules::timing::{LONG_LOCK, Timing};

/// A text of this size or more fills any panel, and may be the start of a stream.
const LONG_TEXT_BYTES: usize = 4096;
const UNSTABLE_RETRY_DELAY: Duration = Duration::from_millis(1);

const NO_SPACE: &str = "it was left empty while its file system is full, which counts as a write \
    that failed. Free some space there, and write it again";

/// How far a write has come.
#[derive(Clone, Copy)]
struct Progress {
    /// A writer has closed the file since the write, or nobody has it open.
    finished: bool,
    /// The file has been unchanged for the debounce time.
    debounced: bool,
}

impl Progress {
    fn is_settled(self) -> bool {
        self.finished && self.debounced
    }
}

impl WatchedFile {
    pub(super) fn handle_read(
        &mut self,
        mut read_result: ReadResult,
        context: &mut Context,
    ) -> Option<Evaluation> {
        let now = context.now;

        // A write through `mmap` raises no event, so its time is unknown. It gets the earliest
        // possible sequence number, which is that of the last read.
        if read_result.contents != self.last_read {
            self.last_read = std::mem::take(&mut read_result.contents);
            self.debounce_ends = now + context.timing.debounce;
            self.record_write(self.last_read_seq);
        }
        self.last_read_seq = context.sequence.next();

        if read_result.locked {
            self.wait_for_unlock(now);
            return None;
        }

        let evaluation = self
            .write
            .and_then(|write| self.evaluate_write(write, &read_result, context));
        if self.write.is_none() {
            self.plan_repair(read_result.has_standard_access, now);
        }
        evaluation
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
    fn evaluate_write(
        &mut self,
        mut write: PendingWrite,
        read_result: &ReadResult,
        context: &Context,
    ) -> Option<Evaluation> {
        let now = context.now;
        let progress = Progress {
            finished: !self.openers.is_writing(),
            debounced: now >= self.debounce_ends,
        };

        // `> file` truncates before it writes, so an empty file counts only once it stays empty.
        if self.last_read.size == 0 && !progress.is_settled() {
            self.wait_for_debounce(now);
            return None;
        }

        let first_read_at = *write.first_read_at.get_or_insert(now);
        self.write = Some(write);
        if !read_result.stable && now < first_read_at + context.timing.unstable_timeout {
            self.enter(State::Unread, Some(now + UNSTABLE_RETRY_DELAY));
            return None;
        }

        // An empty `fb` changes nothing in any case, and its repair reports the lack of space.
        let holds_text = matches!(self.role, Role::Text | Role::Setting(_));
        let validity = if read_result.lacks_space && holds_text {
            Validity::Refused(NO_SPACE.into())
        } else {
            self.role
                .validate(&self.last_read, context.capabilities, context.settings)
        };
        let timeout_ends = first_read_at + self.timeout_for_rest_of_text(&context.timing);
        if validity == Validity::Good && now < timeout_ends {
            self.enter(State::BeingWritten, Some(timeout_ends));
            return None;
        }

        // A frame with extra bytes is shown at once, but cut to size only after the debounce time.
        // A partial frame may still be completed, so it is shown only once the write has settled.
        let counts = match validity {
            Validity::Good | Validity::TooLong => true,
            Validity::TooShort => progress.is_settled(),
            Validity::Refused(_) => false,
        };
        let is_done = match validity {
            Validity::Good => true,
            Validity::TooLong => progress.debounced,
            Validity::TooShort | Validity::Refused(_) => progress.is_settled(),
        };

        if is_done {
            self.write = None;
        } else {
            self.wait_for_debounce(now);
        }

        Some(Evaluation {
            seq: write.seq,
            is_accepted: counts && self.accept(write.seq),
            diagnosis: self.diagnosis(validity, progress),
        })
    }

    fn wait_for_debounce(&mut self, now: Instant) {
        let state = if self.openers.is_writing() {
            State::BeingWritten
        } else {
            State::Debouncing
        };

        self.enter(
            state,
            Some(self.debounce_ends).filter(|&debounce_ends| debounce_ends > now),
        );
    }

    /// How long a good text may wait for its writer to add to it or close it.
    /// A text of the same length as the last was rewritten in place, and is whole.
    fn timeout_for_rest_of_text(&self, timing: &Timing) -> Duration {
        let len = self.last_read.bytes.len();
        let may_be_partial =
            self.role == Role::Text && self.openers.is_writing() && len != self.accepted.len();

        if !may_be_partial || self.openers.is_persistent() {
            Duration::ZERO
        } else if len >= LONG_TEXT_BYTES {
            timing.long_first_write_timeout
        } else {
            timing.first_write_timeout
        }
    }

    /// Accepts what was last read, unless a newer write has been accepted. Returns whether it did.
    fn accept(&mut self, seq: SequenceNumber) -> bool {
        let bytes = &self.last_read.bytes;
        let is_frame = matches!(self.role, Role::Frame(_));
        if seq <= self.accepted_seq || (is_frame && bytes.is_empty()) {
            return false;
        }

        if is_frame {
            // Less than a frame replaces only the start of the last one.
            self.accepted[..bytes.len()].copy_from_slice(bytes);
        } else {
            self.accepted = bytes.clone();
        }
        self.accepted_seq = seq;
        self.openers.mark_accepted();
        true
    }

    /// Whether a write is good or an error. `None` while it is too early to tell.
    fn diagnosis(&self, validity: Validity, progress: Progress) -> Option<Diagnosis> {
        let Progress {
            finished,
            debounced,
        } = progress;
        let mistake = || {
            self.role
                .likely_mistake(&self.last_read)
                .map(Diagnosis::Error)
        };

        match validity {
            Validity::Good => Some(Diagnosis::Good),
            Validity::Refused(why) if finished || debounced || self.last_read.is_overlong() => {
                Some(Diagnosis::Error(why))
            }
            Validity::TooLong if finished || debounced => mistake().or(Some(Diagnosis::Good)),
            Validity::TooShort if finished && debounced && self.last_read.size > 0 => {
                mistake().or(Some(Diagnosis::Good))
            }
            Validity::TooShort if finished => mistake(),
            Validity::Refused(_) | Validity::TooLong | Validity::TooShort => None,
        }
    }

    /// Decides whether a file with no pending write has to be repaired, and when.
    fn plan_repair(&mut self, has_standard_access: bool, now: Instant) {
        let holds_accepted =
            self.last_read.is_exactly(&self.accepted) && !self.role.is_unsupported();

        if holds_accepted && has_standard_access {
            self.enter(State::Idle, None);
        } else if has_standard_access {
            self.enter(State::AwaitingRepair, Some(now));
        } else if self.openers.is_writing() {
            // Repairing the access may replace the file by a copy, and the rest of the write would
            // be lost.
            self.enter(State::BeingWritten, None);
        } else {
            self.enter(State::AwaitingRepair, Some(self.debounce_ends));
        }
    }
}
