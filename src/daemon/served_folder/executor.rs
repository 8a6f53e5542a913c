//! Carries out the rules' actions, on a real folder or on a model of one.

use std::time::Instant;

use super::rules::{Action, Event, Outcome, Rules};
use super::{Change, FileId, PerFile};

/// Enough to reopen, read and repair a file, with one to spare. A file that needs more waits for
/// the next step, so that no writer can starve the daemon's other work.
const MAX_ACTIONS_PER_STEP: usize = 4;

/// The fixed files and their events: the real ones, or a test's model.
pub trait Storage {
    /// Passes each queued event to `handle`, oldest first.
    fn drain_events(&mut self, handle: &mut dyn FnMut(FileId, Event));

    fn perform(&mut self, file: FileId, action: Action) -> Outcome;

    /// Frees the memory behind what lies past `limit`. Returns whether there was any.
    fn free_excess(&mut self, file: FileId, limit: usize) -> bool;

    /// Whether `fb` starts with these bytes.
    fn mapping_holds(&mut self, frame: &[u8]) -> bool;
}

/// Forwards the queued events to the rules, and performs the actions that they then ask for.
pub fn step(rules: &mut Rules, storage: &mut impl Storage, now: Instant) {
    forward_events(rules, storage, now);
    rules.events_drained();
    rules.poll(now, |frame| storage.mapping_holds(frame));

    for file in FileId::ALL {
        for _ in 0..MAX_ACTIONS_PER_STEP {
            if !perform_next_action(rules, storage, file, now) {
                break;
            }
        }
    }
}

/// Performs the file's next action. Returns whether it had one.
fn perform_next_action(
    rules: &mut Rules,
    storage: &mut impl Storage,
    file: FileId,
    now: Instant,
) -> bool {
    // An app's write whose event is still in the queue cancels the daemon's own write.
    if rules
        .next_action(file, now)
        .is_some_and(|action| action.writes())
    {
        forward_events(rules, storage, now);
    }
    let Some(action) = rules.next_action(file, now) else {
        return false;
    };

    let outcome = storage.perform(file, action);
    let wrote = matches!(
        outcome,
        Outcome::Written | Outcome::Created { .. } | Outcome::Failed
    );
    let is_new = matches!(outcome, Outcome::OtherFile);
    rules.handle_outcome(file, outcome, now);

    if wrote || (is_new && storage.free_excess(file, rules.limit(file))) {
        forward_events_after_own_write(rules, storage, file, now);
    }
    true
}

fn forward_events(rules: &mut Rules, storage: &mut impl Storage, now: Instant) {
    let mut written = PerFile::<bool>::default();
    storage.drain_events(&mut |file, event| {
        written[file] |= event == Event::Changed(Change::Written);
        rules.handle_event(file, event, now);
    });

    // The excess is freed without waiting for the file's next read, or an endless stream would fill
    // the memory.
    for file in FileId::ALL {
        if written[file] && storage.free_excess(file, rules.limit(file)) {
            forward_events_after_own_write(rules, storage, file, now);
        }
    }
}

/// Forwards the events after the daemon's own write, which raises the same ones as an app's and
/// must not count as one. If an app's write is among them, the read that they cause finds it.
fn forward_events_after_own_write(
    rules: &mut Rules,
    storage: &mut impl Storage,
    own: FileId,
    now: Instant,
) {
    storage.drain_events(&mut |file, event| {
        let event = match event {
            Event::Changed(Change::Written) if file == own => Event::Changed(Change::Touched),
            Event::Changed(Change::RenamedHere) if file == own => {
                Event::Changed(Change::RenamedAway)
            }
            other => other,
        };
        rules.handle_event(file, event, now);
    });
}
