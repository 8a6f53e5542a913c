//! The rules for the fixed files (`fb`, `text` and the settings), as a state machine that does no
//! I/O and reads no clock.
//!
//! Events and file contents go in. Actions, pictures, settings and errors come out. `executor`
//! carries the actions out, and docs/display.md states the rules for the authors of apps.
//!
//! Each write gets a sequence number, and the picture is the accepted write with the highest. So it
//! does not matter in which order files are read, or how long a write waits.

mod contents;
mod file;
mod openers;
mod picture;
mod polling;
mod protocol;
mod sequence;
mod timing;
mod write_errors;

use std::time::{Duration, Instant};

pub use picture::NewPicture;
pub use protocol::{Action, Contents, Event, Outcome, ReadResult};
pub use write_errors::ErrorUpdate;

use super::{Change, FileId, PerFile};
use crate::folder::{Capabilities, Key, Settings};
use crate::frame::{Screen, Typesetter};
use contents::Role;
use file::{Context, Diagnosis, Evaluation, State, WatchedFile};
use polling::{Poll, Polling};
use sequence::{Sequence, SequenceNumber};
use timing::{LONG_LOCK, Timing};
use write_errors::WriteErrors;

/// A text longer than this is read only after an event, and at most once in each debounce time.
const COSTLY_TEXT_BYTES: usize = 1 << 16;

/// What the rules need of a configuration.
#[derive(Clone)]
pub struct Options {
    pub capabilities: Capabilities,
    /// The values that the settings start with.
    pub settings: Settings,
    pub max_fps: u32,
    pub typesetter: Typesetter,
}

#[derive(Clone, Debug)]
pub struct Rules {
    capabilities: Capabilities,
    settings: Settings,
    typesetter: Typesetter,
    timing: Timing,
    sequence: Sequence,
    files: PerFile<WatchedFile>,
    write_errors: WriteErrors,
    written_settings: Vec<Key>,

    /// What `fb`, or a character panel's `text`, had accepted when the picture was last taken.
    picture: Vec<u8>,
    picture_seq: SequenceNumber,
    /// No picture is taken before this.
    next_frame_at: Instant,

    /// The sequence number of what `text` held at the start. That text is not drawn over `fb`,
    /// unless an event says that it was written.
    initial_text_seq: SequenceNumber,
    /// The sequence number of what `fb` held at the start.
    initial_frame_seq: SequenceNumber,
    /// The text that was accepted last, for telling whether the next one was appended to it.
    previous_text: Vec<u8>,
    /// `text` is not read before this.
    text_throttled_until: Instant,

    polling: Polling,
    /// What is known of `fb` since the event queues were last drained.
    fb_evidence: Evidence,
}

/// The evidence for whether `fb` is mapped by a process whose open was not counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Evidence {
    None,
    /// An event came, and accounts for whatever the next read finds.
    Event,
    /// The contents changed, and no event accounts for that, unless one is still in the queue.
    UnexplainedChange,
}

impl Rules {
    /// `fb` and `text` keep what they hold. The settings get the values in `options`.
    pub fn new(options: Options, now: Instant) -> Self {
        let mut sequence = Sequence::default();
        let initial_text_seq = sequence.next();
        let initial_frame_seq = sequence.next();

        let files = PerFile::from_fn(|file| {
            let role = Role::of(file, &options.capabilities);
            let initial_seq = match file {
                FileId::Fb => initial_frame_seq,
                _ => initial_text_seq,
            };
            WatchedFile::new(
                role,
                role.first_contents(options.settings),
                initial_seq,
                now,
            )
        });

        let mut rules = Self {
            capabilities: options.capabilities,
            settings: options.settings,
            typesetter: options.typesetter,
            timing: Timing::new(options.max_fps),
            sequence,
            picture: files[FileId::Fb].accepted().to_vec(),
            picture_seq: SequenceNumber::default(),
            files,
            write_errors: WriteErrors::default(),
            written_settings: Vec::new(),
            next_frame_at: now,
            initial_text_seq,
            initial_frame_seq,
            previous_text: Vec::new(),
            text_throttled_until: now,
            polling: Polling::new(now),
            fb_evidence: Evidence::Event,
        };
        rules.reset_settings(now);
        if rules.screen().geometry().is_none() {
            rules.blank_fb(now);
        }
        rules
    }

    /// Switches to another configuration. A pending write still counts, unless it is a setting or a
    /// frame of another shape.
    pub fn reconfigure(&mut self, options: Options, now: Instant) {
        let old_screen = std::mem::replace(&mut self.capabilities, options.capabilities).screen;
        let old_typesetter = std::mem::replace(&mut self.typesetter, options.typesetter);
        self.settings = options.settings;
        self.timing = Timing::new(options.max_fps);
        self.next_frame_at = now;
        self.write_errors = WriteErrors::default();
        self.reset_settings(now);

        let text_is_newest =
            self.files[FileId::Text].accepted_seq() >= self.files[FileId::Fb].newest_seq();
        if old_screen.geometry() != self.screen().geometry() {
            self.blank_fb(now);
        }
        if old_typesetter != self.typesetter && text_is_newest {
            self.draw_text(now);
        }

        // The group may have changed, so every file's access is checked.
        self.recheck_files(now);
        self.picture = self.picture_file().accepted().to_vec();
        self.picture_seq = self.picture_file().accepted_seq();
    }

    fn reset_settings(&mut self, now: Instant) {
        for key in Key::ALL {
            self.reset(FileId::Setting(key), now);
        }
    }

    /// Blanks `fb` for a new size or format, in which its old bytes would be a picture that nobody
    /// wrote.
    pub fn blank_fb(&mut self, now: Instant) {
        self.reset(FileId::Fb, now);
    }

    fn reset(&mut self, file: FileId, now: Instant) {
        let role = Role::of(file, &self.capabilities);
        let seq = self.files[file].newest_seq();

        self.files[file].make_obsolete(role, role.first_contents(self.settings), seq, now);
    }

    /// Turns off every timeout and `max_fps`, so that pending writes count at once when the daemon
    /// stops.
    pub fn stop_waiting(&mut self, now: Instant) {
        self.timing = Timing::NO_WAITING;
        self.next_frame_at = now;
        self.text_throttled_until = now;

        for file in FileId::ALL {
            self.files[file].skip_debounce(now);
        }
    }

    fn file_in_context(&mut self, file: FileId, now: Instant) -> (&mut WatchedFile, Context<'_>) {
        let context = Context {
            now,
            timing: self.timing,
            capabilities: &self.capabilities,
            settings: self.settings,
            sequence: &mut self.sequence,
        };
        (&mut self.files[file], context)
    }

    pub fn handle_event(&mut self, file: FileId, event: Event, now: Instant) {
        let (watched, mut context) = self.file_in_context(file, now);
        watched.handle_event(event, &mut context);

        if event == Event::OpensLost {
            self.polling.note_lost_opens(now);
        }

        match (file, event) {
            (FileId::Fb, _) => self.fb_evidence = Evidence::Event,
            // Reading `fb` now orders the stores into its mapping: those that are there already are
            // older than this text, and any others are newer.
            (
                FileId::Text,
                Event::Changed(Change::Written | Change::Created | Change::RenamedHere),
            ) => {
                self.files[FileId::Fb].schedule_read(now);
            }
            _ => {}
        }
    }

    /// Called once the event queues are empty.
    pub fn events_drained(&mut self) {
        for file in FileId::ALL {
            self.files[file].openers().events_drained();
        }

        if self.fb_evidence == Evidence::UnexplainedChange {
            self.files[FileId::Fb].openers().assume_one();
            self.fb_evidence = Evidence::None;
        }
    }

    /// Schedules a check of every file, which finds changes that raise no event and retries failed
    /// actions.
    pub fn recheck_files(&mut self, now: Instant) {
        for file in FileId::ALL {
            self.files[file].invalidate_name();
            self.schedule_read_if_cheap(file, now);
        }
    }

    fn schedule_read_if_cheap(&mut self, file: FileId, now: Instant) {
        let watched = &mut self.files[file];
        let is_costly = file == FileId::Text && watched.last_read().bytes.len() > COSTLY_TEXT_BYTES;

        if !is_costly || watched.state() != State::Idle {
            watched.schedule_read(now);
        }
    }

    /// When `fb` is next polled for stores into a mapping. `None` while nobody can have it mapped.
    pub fn next_poll(&self) -> Option<Instant> {
        let fb = &self.files[FileId::Fb];
        let is_whole =
            fb.last_read().bytes.len() == fb.role().limit() && !fb.role().is_unsupported();
        let is_locked = matches!(fb.state(), State::Locked { .. });

        let may_be_mapped = fb.is_open() || self.polling.is_forced();

        (may_be_mapped && is_whole && !is_locked).then(|| self.polling.due())
    }

    /// Polls `fb` for stores, if that is due. `mapping_holds` says whether `fb` holds the given
    /// bytes.
    pub fn poll(&mut self, now: Instant, mapping_holds: impl FnOnce(&[u8]) -> bool) {
        if self.next_poll().is_none() {
            return;
        }

        let fb = &mut self.files[FileId::Fb];
        match self.polling.take(self.timing.period, now) {
            Some(Poll::Compare) if mapping_holds(&fb.last_read().bytes) => {}
            Some(_) => fb.schedule_read(now),
            None => {}
        }
    }

    /// Drawing a text is costly, so `text` is read only when the picture could be taken.
    fn earliest_read(&self, file: FileId, now: Instant) -> Instant {
        match file {
            FileId::Text => self.next_frame_at.max(self.text_throttled_until),
            _ => now,
        }
    }

    pub fn next_action(&self, file: FileId, now: Instant) -> Option<Action<'_>> {
        self.files[file].next_action(self.earliest_read(file, now), now)
    }

    /// Handles the outcome of the file's last action.
    pub fn handle_outcome(&mut self, file: FileId, outcome: Outcome, now: Instant) {
        match (file, &outcome) {
            (FileId::Fb, Outcome::Read(read_result)) => self.note_read_of_fb(read_result, now),
            (FileId::Fb, Outcome::OtherFile) => self.fb_evidence = Evidence::Event,
            (FileId::Text, Outcome::Read(read_result))
                if read_result.contents.bytes.len() > COSTLY_TEXT_BYTES =>
            {
                self.text_throttled_until = now + self.timing.debounce;
            }
            _ => {}
        }

        let (watched, mut context) = self.file_in_context(file, now);
        if let Some(evaluation) = watched.handle_outcome(outcome, &mut context) {
            self.apply_evaluation(file, evaluation, now);
        }
    }

    fn note_read_of_fb(&mut self, read_result: &ReadResult, now: Instant) {
        if read_result.locked {
            self.polling.note_lock(now);
        }

        let fb = &self.files[FileId::Fb];
        let is_store = read_result.contents.size == fb.last_read().size
            && read_result.contents != *fb.last_read();
        self.fb_evidence = match self.fb_evidence {
            Evidence::None if is_store && !fb.is_open() => Evidence::UnexplainedChange,
            Evidence::Event => Evidence::None,
            evidence => evidence,
        };
    }

    fn apply_evaluation(&mut self, file: FileId, evaluation: Evaluation, now: Instant) {
        match evaluation.diagnosis {
            Some(Diagnosis::Good) => self.write_errors.note_good_write(evaluation.seq),
            Some(Diagnosis::Error(why)) => self.write_errors.raise(file, evaluation.seq, why),
            None => {}
        }
        if !evaluation.is_accepted {
            return;
        }

        match file {
            // `text` can change without an event too, through a mapping or a hard link.
            FileId::Fb => self.schedule_read_if_cheap(FileId::Text, now),
            FileId::Text => {
                self.check_for_hidden_lines(evaluation.seq);
                if evaluation.seq > self.files[FileId::Fb].accepted_seq() {
                    self.draw_text(now);
                }
            }
            FileId::Setting(key) => {
                let bytes = self.files[file].accepted();
                if let Ok(settings) = self.capabilities.try_setting(self.settings, key, bytes) {
                    self.settings = settings;
                    self.written_settings.push(key);
                }
            }
        }
    }

    /// The time between two frames at `max_fps`.
    pub fn period(&self) -> Duration {
        self.timing.period
    }

    pub fn screen(&self) -> &Screen {
        &self.capabilities.screen
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The settings that were written since this was last called, whether they changed or not.
    pub fn take_written_settings(&mut self) -> Vec<Key> {
        std::mem::take(&mut self.written_settings)
    }

    pub fn take_error_updates(&mut self) -> Vec<ErrorUpdate> {
        for file in FileId::ALL {
            // An error is kept for as long as the write that raised it is in progress.
            if self.files[file].state() != State::BeingWritten {
                self.write_errors.clear_if_superseded(file);
            }
        }

        self.write_errors.take_updates()
    }

    /// The most bytes that a file may hold.
    pub fn limit(&self, file: FileId) -> usize {
        self.files[file].role().limit()
    }

    /// Whether the file exists and holds its accepted contents.
    pub fn is_healthy(&self, file: FileId) -> bool {
        self.files[file].state() == State::Idle && !self.files[file].is_missing()
    }

    pub fn is_locked_for_long(&self, file: FileId, now: Instant) -> bool {
        matches!(self.files[file].state(), State::Locked { since } if now >= since + LONG_LOCK)
    }

    /// When the next action or picture is due, if no event comes first. Polls are not included.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        let file_due = |file| self.files[file].due(self.earliest_read(file, now), now);
        let picture_due = self.has_newer_picture().then_some(self.next_frame_at);
        let events_due = (self.fb_evidence == Evidence::UnexplainedChange).then_some(now);

        let files_due = FileId::ALL.into_iter().filter_map(file_due);
        files_due.chain(picture_due).chain(events_due).min()
    }
}
