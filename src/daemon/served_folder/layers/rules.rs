//! Which files in `layers/` are shown, as a state machine that does no I/O and reads no clock.
//!
//! Lifetimes run on the monotonic clock. The wall clock is used only once, for the age of a file
//! that was there before the daemon started.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::time::{Duration, Instant};

use super::file::{FAILURE_RETRY_DELAY, LayerFile};
use super::{Entry, Event, FileVersion, Layer, ReadResult};
use crate::daemon::served_folder::Change;
use crate::folder::{LAYERS, LayerName, LayerNameError};
use crate::frame::Screen;

/// The most layers that are shown, counted from the top.
pub const MAX_LAYERS: usize = 64;
/// The most files that are tracked, usable or not.
pub const MAX_FILES: usize = 4096;

/// How soon a folder with too many files is listed again, once there is room.
const RELIST_DELAY: Duration = Duration::from_millis(200);

/// A file whose name keeps it from being shown.
#[derive(Clone, Debug)]
struct Misnamed {
    why: LayerNameError,
    since: Instant,
}

#[derive(Clone, Debug)]
pub struct LayerRules {
    screen: Screen,
    /// The files with valid names, in z-order from the bottom to the top.
    files: BTreeMap<LayerName, LayerFile>,
    misnamed: BTreeMap<OsString, Misnamed>,
    /// A file was left out, as there are too many.
    has_too_many_files: bool,
    next_listing: Option<Instant>,
    has_listed: bool,
    /// Why the last listing failed, if it did.
    listing_error: Option<String>,
    /// The layer that the last event renamed away. The next event may tell its new name.
    renamed_away: Option<LayerName>,
    /// The daemon is stopping, so no file waits to appear or to disappear.
    is_stopping: bool,
}

fn parse(file: &OsStr) -> Result<LayerName, LayerNameError> {
    file.to_str().ok_or(LayerNameError::Invalid)?.parse()
}

impl LayerRules {
    pub fn new(screen: Screen, now: Instant) -> Self {
        Self {
            screen,
            files: BTreeMap::new(),
            misnamed: BTreeMap::new(),
            has_too_many_files: false,
            next_listing: Some(now),
            has_listed: false,
            listing_error: None,
            renamed_away: None,
            is_stopping: false,
        }
    }

    /// Reads every file again for another screen. Their lifetimes keep running.
    pub fn reconfigure(&mut self, screen: Screen, now: Instant) {
        let is_reshaped = screen.area() != self.screen.area();
        self.screen = screen;

        for file in self.files.values_mut() {
            file.schedule_read(now);
            if is_reshaped {
                file.unload(now);
            }
        }
    }

    pub fn stop_waiting(&mut self) {
        self.is_stopping = true;
    }

    pub fn handle_event(&mut self, event: Event, now: Instant) {
        match event {
            Event::Changed(file, change) => self.handle_change(file, change, now),
            Event::ChangesLost => {
                self.next_listing = Some(now);
                self.renamed_away = None;
            }
        }
    }

    fn handle_change(&mut self, file: OsString, change: Change, now: Instant) {
        let is_gone = matches!(change, Change::Deleted | Change::RenamedAway);
        if is_gone && self.has_too_many_files {
            self.next_listing.get_or_insert(now + RELIST_DELAY);
        }

        if let Some(old_name) = self.renamed_away.take()
            && change == Change::RenamedHere
        {
            self.handle_rename(&old_name, &file, now);
        }

        match parse(&file) {
            Ok(name) => self.handle_layer_change(name, change, now),
            Err(_) if is_gone => _ = self.misnamed.remove(&file),
            Err(why) => self.track_misnamed(file, why, now),
        }
    }

    fn handle_layer_change(&mut self, name: LayerName, change: Change, now: Instant) {
        match change {
            // A temporary file, such as the `sedAbC123` of `sed -i`, has no area and no time.
            Change::Created if name.is_bare() => {
                self.track(&name, LayerFile::possibly_temporary(now));
            }
            Change::Deleted | Change::RenamedAway => {}
            _ => self.track(&name, LayerFile::new(name.lifetime(), Duration::ZERO, now)),
        }

        if let Some(file) = self.files.get_mut(&name) {
            file.handle_event(change, &self.screen, now);
        }
        if change == Change::RenamedAway {
            self.renamed_away = Some(name);
        }
    }

    /// Decides how long a renamed layer stays on the panel under its old name.
    fn handle_rename(&mut self, old_name: &LayerName, new_file: &OsStr, now: Instant) {
        let Some(file) = self.files.get_mut(old_name) else {
            return;
        };
        let original = new_file.to_str().and_then(LayerName::original_of);

        if original.as_ref() == Some(old_name) {
            file.await_save(now);
        } else if parse(new_file).is_ok() {
            // The layer has moved, and must not show in both places.
            file.stop_waiting(now);
        }
    }

    pub fn file_count(&self) -> usize {
        self.files.len() + self.misnamed.len()
    }

    fn has_room(&mut self) -> bool {
        let has_room = self.file_count() < MAX_FILES;
        self.has_too_many_files |= !has_room;
        has_room
    }

    fn track(&mut self, name: &LayerName, file: LayerFile) {
        if !self.files.contains_key(name) && self.has_room() {
            self.files.insert(name.clone(), file);
        }
    }

    fn track_misnamed(&mut self, file: OsString, why: LayerNameError, since: Instant) {
        if self.misnamed.contains_key(&file) || self.has_room() {
            self.misnamed.insert(file, Misnamed { why, since });
        }
    }

    pub fn is_listing_due(&self, now: Instant) -> bool {
        self.next_listing.is_some_and(|listing| listing <= now)
    }

    pub fn handle_failed_listing(&mut self, error: String, now: Instant) {
        self.next_listing = Some(now + FAILURE_RETRY_DELAY);
        self.listing_error = Some(error);
    }

    /// Handles a listing of the folder. One entry past `MAX_FILES` tells that there are too many.
    pub fn handle_listing(&mut self, entries: Vec<Entry>, now: Instant) {
        self.next_listing = None;
        self.listing_error = None;
        self.has_too_many_files = false;

        let listed: BTreeSet<&OsStr> = entries.iter().map(|entry| &*entry.file).collect();
        self.files.retain(|name, file| {
            let is_listed = listed.contains(OsStr::new(name.file()));

            // A listing can miss a file that is being replaced. A read tells whether it is gone.
            if !is_listed {
                file.schedule_read(now);
            }
            is_listed || file.content().is_some()
        });
        self.misnamed.retain(|file, _| listed.contains(&**file));

        for entry in entries {
            match parse(&entry.file) {
                Ok(name) => self.handle_entry(&name, &entry, now),
                Err(why) => self.track_misnamed(entry.file, why, now),
            }
        }
        self.has_listed = true;
    }

    fn handle_entry(&mut self, name: &LayerName, entry: &Entry, now: Instant) {
        self.track(name, LayerFile::new(name.lifetime(), entry.age, now));
        let Some(file) = self.files.get_mut(name) else {
            return;
        };

        // A change whose events were lost happened a moment ago, whatever the wall clock says.
        let is_changed = file.version != Some(entry.version) || file.disappears_at().is_some();
        if self.has_listed && is_changed {
            file.handle_event(Change::RenamedHere, &self.screen, now);
        } else if file.has_writer() {
            // A listing cannot show a close, and waiting for one that was lost would delay the
            // layer.
            file.handle_event(Change::WriterClosed, &self.screen, now);
        }
        file.version = Some(entry.version);
    }

    /// The layers whose time is up.
    pub fn overdue(&self, now: Instant) -> Vec<LayerName> {
        let overdue = self.files.iter().filter(|(_, file)| file.is_overdue(now));
        overdue.map(|(name, _)| name.clone()).collect()
    }

    /// Ends a layer unless it has been renewed, and returns whether its file is to be removed.
    pub fn expire(&mut self, name: &LayerName, now: Instant) -> bool {
        match self.files.get_mut(name) {
            Some(file) if file.is_overdue(now) => file.expire(),
            _ => false,
        }
    }

    pub fn refuse(&mut self, name: &LayerName, why: String) {
        if let Some(file) = self.files.get_mut(name) {
            file.refuse(why);
        }
    }

    /// The layer that this file is a backup of, if that layer is there.
    fn original_of(&self, file: &str) -> Option<(&LayerName, &LayerFile)> {
        self.files.get_key_value(&LayerName::original_of(file)?)
    }

    /// Whether a file is left out as a backup. One that is showing stays until its original has
    /// been read, so that `cp note.bak note` leaves no gap.
    fn is_backup(&self, name: &LayerName, file: &LayerFile) -> bool {
        self.original_of(name.file())
            .is_some_and(|(_, original)| file.content().is_none() || !original.is_pending())
    }

    /// The files that compete for the `MAX_LAYERS` that are shown, from the top.
    fn candidates(&self) -> impl Iterator<Item = (&LayerName, &LayerFile)> {
        let fits = |name: &LayerName| name.area_on(&self.screen).is_ok();

        let from_the_top = self.files.iter().rev();
        from_the_top.filter(move |(name, file)| {
            file.counts_toward_limit() && fits(name) && !self.is_backup(name, file)
        })
    }

    /// Ends the delays of new files that are over.
    pub fn advance(&mut self, now: Instant) {
        for file in self.files.values_mut() {
            if self.is_stopping {
                file.stop_waiting(now);
            }
            file.appear_if_due(now);
        }
    }

    /// Forgets the files that have gone, and the contents of backups and of files past the limit.
    pub fn prune(&mut self, now: Instant) {
        self.files
            .retain(|_, file| file.disappears_at().is_none_or(|end| now < end));

        let loaded_backups: Vec<_> = self
            .files
            .iter()
            .filter(|(name, file)| file.content().is_some() && self.is_backup(name, file))
            .map(|(name, _)| name.clone())
            .collect();
        for name in loaded_backups {
            self.files.entry(name).and_modify(|file| file.unload(now));
        }

        let highest_left_out = self.candidates().nth(MAX_LAYERS);
        if let Some(name) = highest_left_out.map(|(name, _)| name.clone()) {
            for (_, file) in self.files.range_mut(..=name) {
                file.unload(now);
            }
        }
    }

    /// The files that are due to be read.
    pub fn due_reads(&self, now: Instant) -> Vec<LayerName> {
        let is_wanted = |file: &LayerFile| {
            file.next_read().is_some_and(|due| due <= now) && !file.is_overdue(now)
        };

        let within_limit = self.candidates().take(MAX_LAYERS);
        let wanted = within_limit.filter(|(_, file)| is_wanted(file));
        wanted.map(|(name, _)| name.clone()).collect()
    }

    /// Called before a read. The events that come during the read are handled before `handle_read`.
    pub fn begin_read(&mut self, name: &LayerName, version: Option<FileVersion>) {
        if let Some(file) = self.files.get_mut(name) {
            file.version = version;
            file.begin_read();
        }
    }

    pub fn handle_read(&mut self, name: &LayerName, result: ReadResult, now: Instant) {
        if let Some(file) = self.files.get_mut(name) {
            file.handle_read(result, &self.screen, now);
        }
    }

    /// The layers that are to be shown, from the bottom to the top.
    pub fn stack(&self) -> Vec<Layer> {
        let layer = |(name, file): (&LayerName, &LayerFile)| {
            Some(Layer {
                name: name.clone(),
                area: name.area_on(&self.screen).ok()?,
                content: file.shown_content()?.clone(),
            })
        };

        let within_limit = self.candidates().take(MAX_LAYERS);
        let mut stack: Vec<_> = within_limit.filter_map(layer).collect();
        stack.reverse();
        stack
    }

    /// When an app's pending write or deletion is next handled.
    pub fn next_write_due(&self) -> Option<Instant> {
        let within_limit = self.candidates().take(MAX_LAYERS);
        let reads = within_limit.filter_map(|(_, file)| file.next_read());
        let delays = self
            .files
            .values()
            .filter_map(|file| file.disappears_at().or(file.appears_at()));

        reads.chain(delays).chain(self.next_listing).min()
    }

    pub fn next_expiry(&self) -> Option<Instant> {
        self.files.values().filter_map(LayerFile::expires_at).min()
    }

    /// What is wrong with the layers, for `last_error`.
    pub fn error(&self) -> Option<String> {
        if let Some(error) = &self.listing_error {
            return Some(format!(
                "{LAYERS} cannot be listed: {error}. The daemon keeps trying."
            ));
        }
        if self.has_too_many_files {
            return Some(format!(
                "{LAYERS} holds more than {MAX_FILES} files, and the rest are ignored. Delete some."
            ));
        }

        self.file_error().or_else(|| {
            let is_usable = |(_, file): &(&LayerName, &LayerFile)| file.refusal().is_none();
            let (name, _) = self.candidates().filter(is_usable).nth(MAX_LAYERS)?;
            Some(format!(
                "only the top {MAX_LAYERS} layers are shown, so {LAYERS}/{name} and any below it are left \
                 out. Delete some."
            ))
        })
    }

    /// The error about the newest of the files that are backups, or have a bad name or bad contents.
    fn file_error(&self) -> Option<String> {
        let mut faults: Vec<(Instant, &OsStr, Fault)> = Vec::new();
        let as_backup = |file: &str| Some(Fault::Backup(self.original_of(file)?.0));

        for (file, misnamed) in &self.misnamed {
            let fault = file.to_str().and_then(as_backup);
            let fault = fault.unwrap_or_else(|| Fault::Name(misnamed.why.clone()));
            faults.push((misnamed.since, file, fault));
        }
        for (name, file) in &self.files {
            let area = name.area_on(&self.screen);
            let fault = match (as_backup(name.file()), area, file.refusal()) {
                (Some(backup), ..) => backup,
                (None, Err(why), _) => Fault::Name(why),
                (None, Ok(_), Some(why)) => Fault::File(why),
                (None, Ok(_), None) => continue,
            };
            faults.push((file.changed_at(), name.file().as_ref(), fault));
        }

        let (_, file, fault) = faults.iter().max_by_key(|(since, ..)| since)?;
        let path = format!("{LAYERS}/{}", file.display());
        let others = match faults.len() - 1 {
            0 => String::new(),
            1 => " So is 1 other file there.".into(),
            count => format!(" So are {count} other files there."),
        };
        Some(format!("{path} is left out: {fault}.{others}"))
    }
}

#[derive(thiserror::Error, Debug)]
enum Fault<'a> {
    #[error(transparent)]
    Name(LayerNameError),
    #[error("{0}")]
    File(&'a str),
    #[error("it is a backup of {0}. Delete it, or give it another name to show it")]
    Backup(&'a LayerName),
}
