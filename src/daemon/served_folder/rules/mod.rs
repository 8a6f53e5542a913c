//! The display folder's rules, as a state machine that does no I/O and reads no clock.
//!
//! Events and file contents go in. Actions, pictures, settings and complaints come out. `executor`
//! carries the actions out, and docs/display.md states the rules for the authors of apps.
//!
//! Each write has a place in one sequence, and the picture is the accepted write with the latest
//! place. So it does not matter in which order files are read, or how long a write waits.

mod contents;
mod file;
mod openers;
mod polling;
mod protocol;
mod sequence;
mod timing;
mod write_errors;

use std::time::{Duration, Instant};

pub use protocol::{Action, Contents, Event, Outcome, ReadResult};
pub use write_errors::ErrorUpdate;

use super::{Change, FileId, PerFile};
use crate::folder::{Capabilities, Key, Settings};
use crate::frame::{Screen, Typesetter, text};
use contents::Role;
use file::{Context, Diagnosis, Evaluation, State, WatchedFile};
use polling::{Poll, Polling};
use sequence::{Sequence, SequenceNumber};
use timing::{LONG_LOCK, Timing};
use write_errors::WriteErrors;

/// A text longer than this is not read again without a reason, nor twice in a moment.
const COSTLY_TEXT_BYTES: usize = 1 << 16;

const HIDDEN_LINES: &str = "lines were added that are out of sight, since the panel shows the \
    top of the file. For a log that scrolls, use `COMMAND | monofb text`";

/// A write has become the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NewPicture {
    /// It differs from the one before.
    pub changed: bool,
}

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

    /// What `text` held at the start has this place. It is not drawn over `fb` again.
    initial_text_seq: SequenceNumber,
    /// And what `fb` held.
    initial_frame_seq: SequenceNumber,
    /// The text that was accepted before the one that is being weighed.
    previous_text: Vec<u8>,
    /// `text` is not read before this.
    text_throttled_until: Instant,

    polling: Polling,
    /// What `fb` has shown since the events were last all told.
    fb_evidence: Evidence,
}

/// For telling whether `fb` is mapped by somebody whose open was not counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Evidence {
    None,
    /// An event, which accounts for whatever the next look finds.
    Event,
    /// A change that no event accounts for, unless one is still in the queue.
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

    /// Goes on with another configuration. A write that is waiting still counts, unless it is a
    /// setting or a frame of another shape.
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

        // The group may be another, so every file's access is looked at.
        self.recheck_files(now);
        self.picture = self.picture_file().accepted().to_vec();
        self.picture_seq = self.picture_file().accepted_seq();
    }

    fn reset_settings(&mut self, now: Instant) {
        for key in Key::ALL {
            self.reset(FileId::Setting(key), now);
        }
    }

    /// The bytes of a frame of another shape would be a picture that nobody wrote.
    pub fn blank_fb(&mut self, now: Instant) {
        self.reset(FileId::Fb, now);
    }

    fn reset(&mut self, file: FileId, now: Instant) {
        let role = Role::of(file, &self.capabilities);
        let seq = self.files[file].newest_seq();

        self.files[file].make_obsolete(role, role.first_contents(self.settings), seq, now);
    }

    /// From now on, whatever has been written counts at once.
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
            // Stores that are in `fb` by now are older than this text, and any others are newer.
            (
                FileId::Text,
                Event::Changed(Change::Written | Change::Created | Change::RenamedHere),
            ) => {
                self.files[FileId::Fb].schedule_read(now);
            }
            _ => {}
        }
    }

    /// Every event so far has been told.
    pub fn events_drained(&mut self) {
        for file in FileId::ALL {
            self.files[file].openers().events_drained();
        }

        if self.fb_evidence == Evidence::UnexplainedChange {
            self.files[FileId::Fb].openers().assume_one();
            self.fb_evidence = Evidence::None;
        }
    }

    /// Looks for what raises no event, and tries again what has failed.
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

    /// When `fb` is next searched for stores. It is not, while nobody can have it mapped.
    pub fn next_poll(&self) -> Option<Instant> {
        let fb = &self.files[FileId::Fb];
        let is_whole = fb.last_read().bytes.len() == fb.role().limit() && !fb.role().is_lacking();
        let is_locked = matches!(fb.state(), State::Locked { .. });

        let may_be_mapped = fb.is_open() || self.polling.is_forced();

        (may_be_mapped && is_whole && !is_locked).then(|| self.polling.due())
    }

    /// Searches for stores if it is time to. `mapping_holds` says whether `fb` holds these bytes.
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

    /// Takes in what came of the file's last action.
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

    /// Appending to `text` seems to work until the panel is full, and then seems to freeze it.
    fn check_for_hidden_lines(&mut self, seq: SequenceNumber) {
        let text = self.files[FileId::Text].accepted();
        let before = std::mem::replace(&mut self.previous_text, text.to_vec());

        let is_appended =
            !before.is_empty() && text.len() > before.len() && text.starts_with(&before);
        if is_appended && self.typesetter.overflows(&text::decode(text)) {
            self.write_errors
                .raise(FileId::Text, seq, HIDDEN_LINES.into());
        }
    }

    /// On a graphic panel, makes the accepted text the accepted frame.
    fn draw_text(&mut self, now: Instant) {
        let Some(geometry) = self.screen().geometry() else {
            return;
        };
        let file = &self.files[FileId::Text];
        let seq = file.accepted_seq();
        if seq <= self.initial_text_seq {
            return;
        }

        let words = text::decode(file.accepted());
        let frame = geometry.encode(&self.typesetter.render(&words));
        self.files[FileId::Fb].supersede(frame, seq, now);
    }

    fn picture_file(&self) -> &WatchedFile {
        match self.screen() {
            Screen::Dots { .. } => &self.files[FileId::Fb],
            Screen::Cells(_) => &self.files[FileId::Text],
        }
    }

    fn has_newer_picture(&self) -> bool {
        self.picture_file().accepted_seq() > self.picture_seq
    }

    /// Moves on to the newest picture, if there is one and `max_fps` allows it.
    pub fn take_picture(&mut self, now: Instant) -> Option<NewPicture> {
        if !self.has_newer_picture() || now < self.next_frame_at {
            return None;
        }

        let source = self.picture_file();
        let changed = source.accepted() != self.picture;
        let seq = source.accepted_seq();
        if changed {
            self.picture = source.accepted().to_vec();
        }
        self.picture_seq = seq;

        // The same frame again costs nothing, and does not keep the next one waiting.
        let is_text = seq == self.files[FileId::Text].accepted_seq();
        if changed || is_text {
            self.next_frame_at = self.timing.next_frame_after(self.next_frame_at, now);
        }
        Some(NewPicture { changed })
    }

    /// No picture is taken before this.
    pub fn next_frame_at(&self) -> Instant {
        self.next_frame_at
    }

    /// Makes the next picture wait, as the layers have changed the glass.
    pub fn consume_frame_slot(&mut self, now: Instant) {
        if now >= self.next_frame_at {
            self.next_frame_at = self.timing.next_frame_after(self.next_frame_at, now);
        }
    }

    /// Takes what the files held at the start or the reload, without keeping the next write waiting.
    pub fn take_first_picture(&mut self, now: Instant) {
        self.take_picture(now);
        self.next_frame_at = now;
    }

    /// A frame in the format of `fb`, or on a character panel the bytes of a text.
    pub fn picture(&self) -> &[u8] {
        &self.picture
    }

    /// The text, unless a frame is known to have come after it.
    pub fn newest_text(&self) -> Option<&[u8]> {
        let text = &self.files[FileId::Text];
        let is_newest = self.picture_seq <= text.accepted_seq().max(self.initial_frame_seq);
        is_newest.then(|| text.accepted())
    }

    /// One frame of `max_fps`.
    pub fn period(&self) -> Duration {
        self.timing.period
    }

    pub fn screen(&self) -> &Screen {
        &self.capabilities.screen
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The settings that were written since this was last asked, whether their values changed or not.
    pub fn take_written_settings(&mut self) -> Vec<Key> {
        std::mem::take(&mut self.written_settings)
    }

    pub fn take_error_updates(&mut self) -> Vec<ErrorUpdate> {
        for file in FileId::ALL {
            // While its writer is still at it, the cause stands.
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

    /// Whether the file is there, and holds what it should.
    pub fn is_healthy(&self, file: FileId) -> bool {
        self.files[file].state() == State::Idle && !self.files[file].is_missing()
    }

    pub fn is_locked_for_long(&self, file: FileId, now: Instant) -> bool {
        matches!(self.files[file].state(), State::Locked { since } if now >= since + LONG_LOCK)
    }

    /// When there will be work to do, polls aside, if no event comes first.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        let file_due = |file| self.files[file].due(self.earliest_read(file, now), now);
        let picture_due = self.has_newer_picture().then_some(self.next_frame_at);
        let events_due = (self.fb_evidence == Evidence::UnexplainedChange).then_some(now);

        let files_due = FileId::ALL.into_iter().filter_map(file_due);
        files_due.chain(picture_due).chain(events_due).min()
    }
}
