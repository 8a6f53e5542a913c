//! The daemon's side of a display folder.
//!
//! The fixed files (`fb`, `text` and the settings) follow `rules`, and the files in `layers/`
//! follow `layers`. Each of the two is a state machine with no I/O, which an `executor` runs on the
//! real files. Both get their events through `inotify`, as a [`Change`].

mod change;
mod checkpoint;
mod claim;
pub mod executor;
mod file_id;
mod files;
mod inotify;
pub mod layers;
mod lock_waiter;
mod mapping;
mod open_file;
mod problems;
mod published;
mod rate_limiter;
mod requests;
pub mod rules;
mod stable_read;
mod sweeper;
mod watcher;

use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;
use std::time::Instant;

pub use change::Change;
pub use checkpoint::Version;
pub use claim::{Access, inspect};
pub use file_id::{FileId, PerFile};
pub use problems::{Problems, Topic};

use crate::folder::snapshot::SHARED_REQUEST;
use crate::folder::{Error, GLASS, Key, LAYERS, Settings, Status};
use crate::frame::Bitmap;
use checkpoint::CHECKPOINT;
use executor::Storage;
use files::Files;
use layers::{Layer, LayerFolder, Layers};
use published::Published;
use requests::Requests;
use rules::{ErrorUpdate, Event, NewPicture, Options, Rules};
use sweeper::Sweeper;

const WATCHES: Topic = Topic::new("folder", "watches");
const SPACE: Topic = Topic::new("folder", "space");
const LAYERS_FOLDER: Topic = Topic::new(LAYERS, "folder");
const LAYERS_ACCESS: Topic = Topic::new(LAYERS, "access");
const LAYERS_FILES: Topic = Topic::new(LAYERS, "files");

/// What has changed in the folder that the panel should show.
pub struct Updates {
    pub picture: Option<NewPicture>,
    pub has_new_layers: bool,
}

/// What `fb` or `text` holds, for the panel to show.
pub struct Picture<'a> {
    /// A frame in the format of `fb`, or on a character panel the bytes of a text.
    pub bytes: &'a [u8],
    /// The text that the frame may have been drawn from.
    pub text: Option<&'a [u8]>,
}

pub struct ServedFolder {
    rules: Rules,
    files: Files,
    layers: Layers,
    layer_folder: LayerFolder,
    published: Published,
    requests: Requests,
    sweeper: Sweeper,
    blankings: u64,
    /// A checkpoint is made at the start, at each tick and at the stop, once no write is pending.
    checkpoint_is_due: bool,
}

impl ServedFolder {
    pub fn claim(
        root: &Path,
        name: &str,
        access: Access,
        options: Options,
        now: Instant,
    ) -> Result<Self, Error> {
        let files = Files::claim(root, name, access)?;
        _ = files.folder().remove(GLASS);

        let screen = options.capabilities.screen.clone();
        let mut rules = Rules::new(options, now);

        // The last daemon's status tells the shape of the frame that it left in `fb`.
        let mut blankings = 0;
        if let Ok(last_status) = Status::read(files.folder()) {
            blankings = last_status.blankings;

            if last_status.screen.geometry() != screen.geometry() {
                rules.blank_fb(now);
                blankings = blankings.wrapping_add(1);
            }
        }

        // A character panel shows `text` in any case.
        if screen.geometry().is_some() && checkpoint::is_text_newest(files.folder()) {
            rules.handle_event(FileId::Text, Event::Changed(Change::Written), now);
        }

        // `layers/` is made before `status` is published. If that fails, the first tick reports
        // why.
        let mut layer_folder =
            LayerFolder::new().map_err(|error| files::cannot_watch(files.folder(), error))?;
        _ = layer_folder.ensure_exists(files.folder(), access);

        // The last daemon may have been killed while it replaced one of its files.
        let mut sweeper = Sweeper::default();
        sweeper.schedule();

        Ok(Self {
            rules,
            files,
            layers: Layers::new(screen, now),
            layer_folder,
            published: Published::default(),
            requests: Requests::default(),
            sweeper,
            blankings,
            checkpoint_is_due: true,
        })
    }

    pub fn reconfigure(&mut self, access: Access, options: Options, now: Instant) {
        let screen = options.capabilities.screen.clone();
        if screen.geometry() != self.rules.screen().geometry() {
            self.blankings = self.blankings.wrapping_add(1);
        }

        self.files.set_access(access);
        self.rules.reconfigure(options, now);
        self.layer_folder.set_access(access);
        self.layers.reconfigure(screen, now);

        // The daemon's own files are all written again, and so get the new group.
        self.published = Published::default();
    }

    /// Checks for changes that raise no event. The next `step` acts on them.
    pub fn tick(&mut self, now: Instant, problems: &mut Problems) {
        problems.report_result(Topic::new("folder", "claim"), self.files.ensure_folder());
        self.published.restore(self.files.folder(), problems);
        problems.report_result(WATCHES, self.files.ensure_watches());
        self.rules.recheck_files(now);
        self.checkpoint_is_due = true;

        let files = &self.files;
        if !files.folder().is_shared(files.access()) {
            // This fails for a folder that root has made, whose mode is root's to choose.
            _ = files.folder().set_group_and_mode(files.access());
        }

        let shared = self
            .layer_folder
            .ensure_shared(files.folder(), files.access());
        problems.report_result(LAYERS_ACCESS, shared);

        let kept = self
            .layer_folder
            .ensure_exists(files.folder(), files.access());
        problems.report_result(LAYERS_FOLDER, kept);

        self.sweeper.sweep(files.folder(), now);
        self.layer_folder.sweep(now);

        // An app's write that fails for lack of space raises no event.
        match files.folder().check_space() {
            Ok(()) => problems.resolve(SPACE),
            Err(_) if problems.is_open(SPACE) => {}
            Err(error) => problems.report(SPACE, error),
        }
    }

    /// Turns off timeouts and rate limits, so that pending writes count at once when the daemon
    /// stops.
    pub fn stop_waiting(&mut self, now: Instant) {
        self.rules.stop_waiting(now);
        self.layers.stop_waiting(now);
        self.checkpoint_is_due = true;
    }

    /// How often `fb` has been blanked for a new format or size, by this daemon and earlier ones.
    pub fn blankings(&self) -> u64 {
        self.blankings
    }

    pub fn path(&self) -> &Path {
        &self.files.folder().path
    }

    /// The descriptors that become readable when a file changes. That of `layers/` is left out
    /// while the layers are throttled.
    pub fn change_sources(&self, now: Instant) -> impl Iterator<Item = BorrowedFd<'_>> {
        let layers_may_run = self.layers.throttled_until(now).is_none();
        let layer_events = layers_may_run.then(|| self.layer_folder.as_fd());

        std::iter::once(self.files.events()).chain(layer_events)
    }

    /// The descriptor that becomes readable when the daemon has got a lock that it was waiting for.
    pub fn unlock_source(&self) -> BorrowedFd<'_> {
        self.files.unlocks()
    }

    #[cfg(feature = "internals")]
    pub fn is_waiting_for_lock(&self, file: FileId) -> bool {
        self.files.is_waiting_for_lock(file)
    }

    /// Handles the folder's queued events, and does the work that is due.
    pub fn step(&mut self, now: Instant, problems: &mut Problems) {
        executor::step(&mut self.rules, &mut self.files, now);
        self.files.release_unused_locks();

        if !self.published.contains(SHARED_REQUEST) {
            self.renew_shared_request(problems);
        }

        for request in self.files.take_requests() {
            self.requests.add(request, self.rules.period(), now);

            // The snapshot has to include stores into a mapping, which raise no event.
            self.rules.recheck_files(now);
        }

        // The layers come after the requests, so that a snapshot includes any that was written
        // before it.
        self.layers.step(&mut self.layer_folder, now);

        self.make_checkpoint_if_due(problems);
        self.report_write_errors(problems);
        self.report_layers(problems);
        self.report_failures(problems);
        self.report_long_locks(now, problems);
    }

    /// Advances to the newest picture and layers, if `max_fps` allows it. Together they count as
    /// one frame.
    pub fn take_updates(&mut self, now: Instant) -> Updates {
        let has_new_layers = self.new_layers_due().is_some_and(|due| due <= now);
        let picture = self.rules.take_picture(now);

        if has_new_layers {
            self.rules.consume_frame_slot(now);
        }
        Updates {
            picture,
            has_new_layers,
        }
    }

    /// Lets the newest write be read and taken at once, even if `max_fps` would delay it.
    pub fn allow_frame(&mut self, now: Instant) {
        self.rules.allow_frame(now);
    }

    /// Takes what the files held at a start or a reload, without delaying the next write.
    pub fn take_first_picture(&mut self, now: Instant) {
        self.rules.take_first_picture(now);
    }

    /// The picture that was last taken.
    pub fn picture(&self) -> Picture<'_> {
        Picture {
            bytes: self.rules.picture(),
            text: self.rules.newest_text(),
        }
    }

    /// The layers that are to be shown, from the bottom to the top.
    pub fn take_layers(&mut self) -> &[Layer] {
        self.layers.take_stack()
    }

    pub fn settings(&self) -> Settings {
        self.rules.settings()
    }

    /// The settings that were written since this was last called, whether they changed or not.
    pub fn take_written_settings(&mut self) -> Vec<Key> {
        self.rules.take_written_settings()
    }

    /// When `poll` is next due, if any app may have `fb` mapped.
    pub fn next_poll(&self) -> Option<Instant> {
        self.rules.next_poll()
    }

    fn new_layers_due(&self) -> Option<Instant> {
        self.layers.is_dirty().then(|| self.rules.next_frame_at())
    }

    /// Polls `fb` for stores if that is due, and returns whether `step` has work to do.
    pub fn poll(&mut self, now: Instant) -> bool {
        self.rules
            .poll(now, |frame| self.files.mapping_holds(frame));
        self.rules.due(now).is_some_and(|due| due <= now)
    }

    /// When `step` will have work to do, if no event comes first. Polls are not included.
    pub fn due(&self, now: Instant) -> Option<Instant> {
        let deadlines = [
            self.rules.due(now),
            self.layers.due(now),
            self.new_layers_due(),
            self.requests.due(),
        ];
        deadlines.into_iter().flatten().min()
    }

    /// Answers each request for a snapshot once the picture includes the writes that came before
    /// it.
    pub fn answer_requests(
        &mut self,
        now: Instant,
        picture: impl FnOnce() -> Bitmap,
        problems: &mut Problems,
    ) {
        if self.requests.due().is_none() {
            return;
        }

        let deadlines = [
            self.rules.due(now),
            self.layers.next_write_due(now),
            self.new_layers_due(),
        ];
        let next_write_due = deadlines.into_iter().flatten().min();
        let folder = self.files.folder();

        if self
            .requests
            .answer(next_write_due, now, picture, folder, problems)
        {
            self.renew_shared_request(problems);
        }
    }

    fn renew_shared_request(&mut self, problems: &mut Problems) {
        self.published
            .replace(SHARED_REQUEST, Vec::new(), self.files.folder(), problems);
        problems.report_result(WATCHES, self.files.ensure_watches());
    }

    pub fn publish(&mut self, name: &'static str, bytes: Vec<u8>, problems: &mut Problems) {
        self.published
            .publish(name, bytes, self.files.folder(), problems);
    }

    fn make_checkpoint_if_due(&mut self, problems: &mut Problems) {
        let is_settled = self.rules.is_healthy(FileId::Fb) && self.rules.is_healthy(FileId::Text);
        if !self.checkpoint_is_due || !is_settled {
            return;
        }
        self.checkpoint_is_due = false;

        if let Some(checkpoint) = self.files.checkpoint()
            && let Ok(json) = serde_json::to_vec(&checkpoint)
        {
            self.publish(CHECKPOINT, json, problems);
        }
    }

    fn report_write_errors(&mut self, problems: &mut Problems) {
        for update in self.rules.take_error_updates() {
            match update {
                ErrorUpdate::Raised { file, why } => {
                    let name = file.name();
                    problems.report(Topic::new(name, "contents"), format_args!("{name}: {why}."));
                }
                ErrorUpdate::Cleared { file } => {
                    problems.resolve(Topic::new(file.name(), "contents"))
                }
            }
        }
    }

    fn report_layers(&self, problems: &mut Problems) {
        match self.layers.error() {
            Some(error) if problems.has_message(LAYERS_FILES, error) => {}
            Some(error) => problems.report(LAYERS_FILES, error),
            None => problems.resolve(LAYERS_FILES),
        }
    }

    fn report_failures(&mut self, problems: &mut Problems) {
        for (file, error) in self.files.take_failures() {
            problems.report(Topic::new(file.name(), "repair"), error);
        }

        for file in FileId::ALL {
            if self.rules.is_healthy(file) {
                problems.resolve(Topic::new(file.name(), "repair"));
            }
        }
    }

    fn report_long_locks(&mut self, now: Instant, problems: &mut Problems) {
        for file in FileId::ALL {
            let name = file.name();
            let topic = Topic::new(name, "lock");

            if !self.rules.is_locked_for_long(file, now) {
                problems.resolve(topic);
            } else if !problems.is_open(topic)
                && let Some(holder) = self.files.lock_holder(file)
            {
                let message = format_args!(
                    "{name} has been locked for seconds by {holder}. The file is not read until \
                     that process ends, or unlocks it and pauses for a moment."
                );
                problems.report(topic, message);
            }
        }
    }
}
