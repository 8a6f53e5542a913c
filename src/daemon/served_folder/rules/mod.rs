//! The display folder's rules, as a state machine that does no I/O and reads no clock.
//!
//! Events and file contents go in. Actions, pictures, settings and complaints come out. `shell`
//! carries the actions out, and docs/display.md states the rules for the authors of apps.
//!
//! Each write has a place in one sequence, and the picture is the accepted write with the latest
//! place. So it does not matter in which order files are read, or how long a write waits.

mod complaints;
mod contents;
mod file;
mod openers;
mod order;
mod polling;
mod protocol;
mod timing;

use std::time::{Duration, Instant};

pub use complaints::Complaint;
pub use protocol::{Action, Contents, Event, Outcome, Reading};

use super::{Change, FileId, PerFile};
use crate::folder::{Capabilities, Key, Settings};
use crate::frame::{Screen, Typesetter, text};
use complaints::Complaints;
use contents::Role;
use file::{Context, Finding, Remark, State, WatchedFile};
use order::{Order, Sequence};
use polling::{Poll, Polling};
use timing::{LONG_LOCK, Timing};

/// A text longer than this is not read again without a reason, nor twice in a moment.
const COSTLY_TEXT: usize = 1 << 16;

const LOST_LINES: &str = "lines were added that are out of sight, since the panel shows the \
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
    complaints: Complaints,
    written_settings: Vec<Key>,

    /// What `fb`, or a character panel's `text`, had accepted when the picture was last taken.
    picture: Vec<u8>,
    picture_order: Order,
    /// No picture is taken before this.
    next_beat: Instant,

    /// What `text` held at the start has this place. It is not drawn over `fb` again.
    old_text_order: Order,
    /// And what `fb` held.
    old_frame_order: Order,
    /// The text that was accepted before the one that is being weighed.
    previous_text: Vec<u8>,
    /// `text` is not read before this.
    text_rests_until: Instant,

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
        let old_text_order = sequence.next();
        let old_frame_order = sequence.next();

        let files = PerFile::from_fn(|file| {
            let role = Role::of(file, &options.capabilities);
            let found_order = match file {
                FileId::Fb => old_frame_order,
                _ => old_text_order,
            };
            WatchedFile::new(
                role,
                role.first_contents(options.settings),
                found_order,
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
            picture_order: Order::default(),
            files,
            complaints: Complaints::default(),
            written_settings: Vec::new(),
            next_beat: now,
            old_text_order,
            old_frame_order,
            previous_text: Vec::new(),
            text_rests_until: now,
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
        self.next_beat = now;
        self.complaints = Complaints::default();
        self.reset_settings(now);

        let text_is_newest =
            self.files[FileId::Text].accepted_order() >= self.files[FileId::Fb].newest_order();
        if old_screen.geometry() != self.screen().geometry() {
            self.blank_fb(now);
        }
        if old_typesetter != self.typesetter && text_is_newest {
            self.draw_text(now);
        }

        // The group may be another, so every file's access is looked at.
        self.recheck_files(now);
        self.picture = self.picture_file().accepted().to_vec();
        self.picture_order = self.picture_file().accepted_order();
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
        let order = self.files[file].newest_order();

        self.files[file].make_obsolete(role, role.first_contents(self.settings), order, now);
    }

    /// From now on, whatever has been written counts at once.
    pub fn stop_waiting(&mut self, now: Instant) {
        self.timing = Timing::NO_WAITING;
        self.next_beat = now;
        self.text_rests_until = now;

        for file in FileId::ALL {
            self.files[file].hurry(now);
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

    pub fn notice(&mut self, file: FileId, event: Event, now: Instant) {
        let (watched, mut context) = self.file_in_context(file, now);
        watched.notice(event, &mut context);

        if event == Event::OpensLost {
            self.polling.note_lost_count(now);
        }

        match (file, event) {
            (FileId::Fb, _) => self.fb_evidence = Evidence::Event,
            // Stores that are in `fb` by now are older than this text, and any others are newer.
            (
                FileId::Text,
                Event::Changed(Change::Written | Change::Created | Change::RenamedHere),
            ) => {
                self.files[FileId::Fb].look_soon(now);
            }
            _ => {}
        }
    }

    /// Every event so far has been told.
    pub fn caught_up(&mut self) {
        for file in FileId::ALL {
            self.files[file].openers().caught_up();
        }

        if self.fb_evidence == Evidence::UnexplainedChange {
            self.files[FileId::Fb].openers().assume_one();
            self.fb_evidence = Evidence::None;
        }
    }

    /// Looks for what raises no event, and tries again what has failed.
    pub fn recheck_files(&mut self, now: Instant) {
        for file in FileId::ALL {
            self.files[file].doubt_name();
            self.look_if_cheap(file, now);
        }
    }

    fn look_if_cheap(&mut self, file: FileId, now: Instant) {
        let watched = &mut self.files[file];
        let is_costly = file == FileId::Text && watched.seen().bytes.len() > COSTLY_TEXT;

        if !is_costly || watched.state() != State::Idle {
            watched.look_soon(now);
        }
    }

    /// When `fb` is next searched for stores. It is not, while nobody can have it mapped.
    pub fn next_poll(&self) -> Option<Instant> {
        let fb = &self.files[FileId::Fb];
        let is_whole = fb.seen().bytes.len() == fb.role().limit() && !fb.role().is_lacking();
        let is_locked = matches!(fb.state(), State::Locked { .. });

        let may_be_mapped = fb.is_open() || self.polling.is_in_doubt();

        (may_be_mapped && is_whole && !is_locked).then(|| self.polling.due())
    }

    /// Searches for stores if it is time to. `mapping_holds` says whether `fb` holds these bytes.
    pub fn poll(&mut self, now: Instant, mapping_holds: impl FnOnce(&[u8]) -> bool) {
        if self.next_poll().is_none() {
            return;
        }

        let fb = &mut self.files[FileId::Fb];
        match self.polling.take(self.timing.period, now) {
            Some(Poll::Compare) if mapping_holds(&fb.seen().bytes) => {}
            Some(_) => fb.look_soon(now),
            None => {}
        }
    }

    /// Drawing a text is costly, so `text` is read only when the picture could be taken.
    fn earliest_read(&self, file: FileId, now: Instant) -> Instant {
        match file {
            FileId::Text => self.next_beat.max(self.text_rests_until),
            _ => now,
        }
    }

    pub fn next_action(&self, file: FileId, now: Instant) -> Option<Action<'_>> {
        self.files[file].next_action(self.earliest_read(file, now), now)
    }

    /// Takes in what came of the file's last action.
    pub fn observe(&mut self, file: FileId, outcome: Outcome, now: Instant) {
        match (file, &outcome) {
            (FileId::Fb, Outcome::Read(reading)) => self.note_look_at_fb(reading, now),
            (FileId::Fb, Outcome::OtherFile) => self.fb_evidence = Evidence::Event,
            (FileId::Text, Outcome::Read(reading))
                if reading.contents.bytes.len() > COSTLY_TEXT =>
            {
                self.text_rests_until = now + self.timing.quiet;
            }
            _ => {}
        }

        let (watched, mut context) = self.file_in_context(file, now);
        if let Some(finding) = watched.observe(outcome, &mut context) {
            self.act_on(file, finding, now);
        }
    }

    fn note_look_at_fb(&mut self, reading: &Reading, now: Instant) {
        if reading.locked {
            self.polling.note_lock(now);
        }

        let fb = &self.files[FileId::Fb];
        let is_store = reading.contents.size == fb.seen().size && reading.contents != *fb.seen();
        self.fb_evidence = match self.fb_evidence {
            Evidence::None if is_store && !fb.is_open() => Evidence::UnexplainedChange,
            Evidence::Event => Evidence::None,
            evidence => evidence,
        };
    }

    fn act_on(&mut self, file: FileId, finding: Finding, now: Instant) {
        match finding.remark {
            Some(Remark::Good) => self.complaints.note_good_write(finding.order),
            Some(Remark::Complaint(why)) => self.complaints.make(file, finding.order, why),
            None => {}
        }
        if !finding.taken {
            return;
        }

        match file {
            // `text` can change without an event too, through a mapping or a hard link.
            FileId::Fb => self.look_if_cheap(FileId::Text, now),
            FileId::Text => {
                self.check_for_lost_lines(finding.order);
                if finding.order > self.files[FileId::Fb].accepted_order() {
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
    fn check_for_lost_lines(&mut self, order: Order) {
        let text = self.files[FileId::Text].accepted();
        let before = std::mem::replace(&mut self.previous_text, text.to_vec());

        let is_appended =
            !before.is_empty() && text.len() > before.len() && text.starts_with(&before);
        if is_appended && self.typesetter.overflows(&text::decode(text)) {
            self.complaints.make(FileId::Text, order, LOST_LINES.into());
        }
    }

    /// On a graphic panel, makes the accepted text the accepted frame.
    fn draw_text(&mut self, now: Instant) {
        let Some(geometry) = self.screen().geometry() else {
            return;
        };
        let file = &self.files[FileId::Text];
        let order = file.accepted_order();
        if order <= self.old_text_order {
            return;
        }

        let words = text::decode(file.accepted());
        let frame = geometry.encode(&self.typesetter.render(&words));
        self.files[FileId::Fb].supersede(frame, order, now);
    }

    fn picture_file(&self) -> &WatchedFile {
        match self.screen() {
            Screen::Dots { .. } => &self.files[FileId::Fb],
            Screen::Cells(_) => &self.files[FileId::Text],
        }
    }

    fn has_newer_picture(&self) -> bool {
        self.picture_file().accepted_order() > self.picture_order
    }

    /// Moves on to the newest picture, if there is one and `max_fps` allows it.
    pub fn take_picture(&mut self, now: Instant) -> Option<NewPicture> {
        if !self.has_newer_picture() || now < self.next_beat {
            return None;
        }

        let source = self.picture_file();
        let changed = source.accepted() != self.picture;
        let order = source.accepted_order();
        if changed {
            self.picture = source.accepted().to_vec();
        }
        self.picture_order = order;

        // The same frame again costs nothing, and does not keep the next one waiting.
        let is_text = order == self.files[FileId::Text].accepted_order();
        if changed || is_text {
            self.next_beat = self.timing.beat_after(self.next_beat, now);
        }
        Some(NewPicture { changed })
    }

    /// No picture is taken before this.
    pub fn next_beat(&self) -> Instant {
        self.next_beat
    }

    /// Makes the next picture wait, as the layers have changed the glass.
    pub fn use_beat(&mut self, now: Instant) {
        if now >= self.next_beat {
            self.next_beat = self.timing.beat_after(self.next_beat, now);
        }
    }

    /// Takes what the files held at the start or the reload, without keeping the next write waiting.
    pub fn take_first_picture(&mut self, now: Instant) {
        self.take_picture(now);
        self.next_beat = now;
    }

    /// A frame in the format of `fb`, or on a character panel the bytes of a text.
    pub fn picture(&self) -> &[u8] {
        &self.picture
    }

    /// The text, unless a frame is known to have come after it.
    pub fn newest_text(&self) -> Option<&[u8]> {
        let text = &self.files[FileId::Text];
        let is_newest = self.picture_order <= text.accepted_order().max(self.old_frame_order);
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

    pub fn take_complaints(&mut self) -> Vec<Complaint> {
        for file in FileId::ALL {
            // While its writer is still at it, the cause stands.
            if self.files[file].state() != State::BeingWritten {
                self.complaints.review(file);
            }
        }

        self.complaints.take_news()
    }

    /// The most bytes that a file may hold.
    pub fn limit(&self, file: FileId) -> usize {
        self.files[file].role().limit()
    }

    /// Whether the file is there, and holds what it should.
    pub fn is_sound(&self, file: FileId) -> bool {
        self.files[file].state() == State::Idle && !self.files[file].is_missing()
    }

    pub fn is_locked_for_long(&self, file: FileId, now: Instant) -> bool {
        matches!(self.files[file].state(), State::Locked { since } if now >= since + LONG_LOCK)
    }

    /// When there will be work to do, polls aside, if no event comes first.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        let file_due = |file| self.files[file].due(self.earliest_read(file, now), now);
        let picture_due = self.has_newer_picture().then_some(self.next_beat);
        let events_due = (self.fb_evidence == Evidence::UnexplainedChange).then_some(now);

        let files_due = FileId::ALL.into_iter().filter_map(file_due);
        files_due.chain(picture_due).chain(events_due).min()
    }
}
