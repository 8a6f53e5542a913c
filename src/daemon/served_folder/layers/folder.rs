//! The real `layers/`, and its events from inotify.

use std::ffi::OsStr;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::time::{Duration, Instant, SystemTime};

use rustix::fs::{self, FileType, Mode, RenameFlags, Stat};
use rustix::io::Errno;

use super::sharing::{self, LockedOut, Replacement, share};
use super::{Entry, Event, FileVersion, LayerStorage, ReadResult, Removal};
use crate::daemon::served_folder::inotify::{self, Flags, Kind, Queue, WatchDescriptor};
use crate::daemon::served_folder::sweeper::Sweeper;
use crate::daemon::served_folder::{Access, stable_read};
use crate::folder::{
    Error, Folder, LAYERS, MAX_LAYER_BYTES, OpenMode, is_temp_name, lock, temp_name,
};

pub struct LayerFolder {
    queue: Queue,
    /// `None` while the folder cannot be made or watched.
    watched: Option<Watched>,
    /// The folder has been made, replaced or shared again, and the rules have yet to get the event for that.
    is_new: bool,
    sweeper: Sweeper,
    replacement: Replacement,
}

struct Watched {
    folder: Folder,
    watch: WatchDescriptor,
}

impl AsFd for LayerFolder {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.queue.as_fd()
    }
}

impl LayerFolder {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            queue: Queue::new()?,
            watched: None,
            is_new: false,
            sweeper: Sweeper::default(),
            replacement: Replacement::default(),
        })
    }

    fn folder(&self) -> Option<&Folder> {
        self.watched.as_ref().map(|watched| &watched.folder)
    }

    /// Makes and watches the folder, unless its path still leads to the one that is watched.
    pub fn ensure_exists(&mut self, display: &Folder, access: Access) -> Result<(), Error> {
        if self.folder().is_some_and(Folder::is_in_place) {
            return Ok(());
        }

        if let Some(old) = self.watched.take() {
            self.queue.unwatch(old.watch);
            self.is_new = true;
        }

        let path = display.path.join(LAYERS);
        let folder = open_or_make(display).map_err(|error| Error::io("make", &path, error))?;
        share(&folder, access);

        let watch = self
            .queue
            .watch(&path, inotify::all_changes() | Flags::IN_ONLYDIR)
            .map_err(|error| Error::io("watch", &path, error))?;

        self.watched = Some(Watched { folder, watch });
        self.is_new = true;
        Ok(())
    }

    /// Gives the folder back to the group, if somebody has changed its owner, group or mode.
    pub fn ensure_shared(&mut self, display: &Folder, access: Access) -> Result<(), LockedOut> {
        let Some(Watched { folder, .. }) = &self.watched else {
            return Ok(());
        };
        if folder.is_shared(access) || !folder.is_in_place() {
            return Ok(());
        }

        if sharing::restore(folder, access).is_ok() {
            // Files that were out of the daemon's reach can be read again.
            self.is_new = true;
            return Ok(());
        }
        self.replacement.attempt(display, folder, access)
    }

    /// Deletes the temporary files that writers have abandoned.
    pub fn sweep(&mut self, now: Instant) {
        if let Some(watched) = &self.watched {
            self.sweeper.sweep(&watched.folder, now);
        }
    }

    pub fn set_access(&self, access: Access) {
        if let Some(folder) = self.folder() {
            share(folder, access);
        }
    }
}

/// Opens `layers/`, and makes it if need be. A link or a file that has its name is replaced.
fn open_or_make(display: &Folder) -> io::Result<Folder> {
    if display.stat(LAYERS).is_some_and(|stat| !is_folder(&stat)) {
        display.remove(LAYERS)?;
    }

    match fs::mkdirat(&display.dir, LAYERS, Mode::RWXU) {
        Ok(()) | Err(Errno::EXIST) => display.layers(),
        Err(error) => Err(error.into()),
    }
}

fn is_folder(stat: &Stat) -> bool {
    FileType::from_raw_mode(stat.st_mode) == FileType::Directory
}

fn version_of(stat: &Stat) -> FileVersion {
    FileVersion {
        inode: stat.st_ino,
        size: stat.st_size as u64,
        modified: i128::from(stat.st_mtime) * 1_000_000_000 + i128::from(stat.st_mtime_nsec),
    }
}

/// A file's age, by its change time: `cp -p` and `mv` bring an old modification time with them.
fn age_of(stat: &Stat) -> Duration {
    let since_1970 = Duration::new(stat.st_ctime.max(0) as u64, stat.st_ctime_nsec as u32);
    let changed = SystemTime::UNIX_EPOCH + since_1970;

    changed.elapsed().unwrap_or_default()
}

fn lock_and_read(folder: &Folder, name: &str) -> io::Result<ReadResult> {
    let file = folder.open_file(name, OpenMode::Read)?;
    if !lock::acquire(&file, lock::Kind::Shared, Duration::ZERO) {
        return Ok(ReadResult::Busy);
    }

    let mut contents = stable_read::read(&file, MAX_LAYER_BYTES)?;
    if contents.is_overlong() {
        let kibibytes = MAX_LAYER_BYTES / 1024;
        return Ok(ReadResult::Unusable(format!(
            "it holds more than {kibibytes} KiB. Use `monofb show --layer` for a large picture, and \
             `monofb text --layer` for a log"
        )));
    }

    if stable_read::confirm(&file, MAX_LAYER_BYTES, &mut contents)? {
        Ok(ReadResult::Bytes(contents.bytes))
    } else {
        Ok(ReadResult::Busy)
    }
}

impl LayerStorage for LayerFolder {
    fn drain_events(&mut self, handle: &mut dyn FnMut(Event)) {
        if std::mem::take(&mut self.is_new) {
            self.sweeper.schedule();
            handle(Event::ChangesLost);
        }
        let watch = self.watched.as_ref().map(|watched| watched.watch);

        for notification in self.queue.drain() {
            let is_temp_file = notification.name.as_deref().is_some_and(is_temp_name);
            if is_temp_file || notification.kind == Kind::Overflow {
                self.sweeper.schedule();
            }

            let is_current = Some(notification.watch) == watch;
            let name = notification
                .name
                .filter(|name| !name.as_bytes().starts_with(b"."));

            match (notification.kind, name) {
                (Kind::Overflow, _) => handle(Event::ChangesLost),
                (Kind::Changed(change), Some(name)) if is_current => {
                    handle(Event::Changed(name, change))
                }
                _ => {}
            }
        }
    }

    fn list(&mut self, limit: usize) -> io::Result<Vec<Entry>> {
        let Some(folder) = self.folder() else {
            return Ok(Vec::new());
        };
        let entry = |file: &OsStr| {
            let stat = folder.stat(file)?;
            Some(Entry {
                file: file.into(),
                version: version_of(&stat),
                age: age_of(&stat),
            })
        };

        let files = folder.list()?;
        Ok(files.filter_map(|file| entry(&file)).take(limit).collect())
    }

    fn version(&mut self, file: &str) -> Option<FileVersion> {
        Some(version_of(&self.folder()?.stat(file)?))
    }

    fn read(&mut self, file: &str) -> ReadResult {
        let Some(folder) = self.folder() else {
            return ReadResult::Missing;
        };

        lock_and_read(folder, file).unwrap_or_else(|error| match error.kind() {
            io::ErrorKind::NotFound => ReadResult::Missing,
            io::ErrorKind::PermissionDenied => ReadResult::Unusable(
                "the daemon may not read it. Give it the folder's group, and mode 660".into(),
            ),
            _ if error.raw_os_error().is_some() => ReadResult::Failed(error.to_string()),
            _ => ReadResult::Unusable(format!("{error}. Put an ordinary file in its place")),
        })
    }

    /// An unlink cannot be made conditional on what it removes. So the file is first moved aside,
    /// and is put back if it turns out to be newer than `version`.
    fn remove(&mut self, file: &str, version: FileVersion) -> io::Result<Removal> {
        let Some(folder) = self.folder() else {
            return Ok(Removal::Removed);
        };
        if folder.stat(file).is_some_and(|stat| is_folder(&stat)) {
            return Err(io::Error::other("it is a folder"));
        }

        let dir = &folder.dir;
        let aside = temp_name();
        match fs::renameat(dir, file, dir, &aside) {
            Err(Errno::NOENT) => return Ok(Removal::Removed),
            moved => moved?,
        }

        // Putting it back fails if a still newer file has the name.
        let is_newer = folder
            .stat(&aside)
            .is_some_and(|stat| version_of(&stat) != version);
        if is_newer && fs::renameat_with(dir, &aside, dir, file, RenameFlags::NOREPLACE).is_ok() {
            return Ok(Removal::PutBack);
        }

        folder.remove(&aside)?;
        Ok(Removal::Removed)
    }
}
