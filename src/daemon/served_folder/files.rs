//! The real fixed files of a display folder, on which the rules' actions are carried out.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};

use super::checkpoint::{Checkpoint, Version};
use super::executor::Storage;
use super::lock_waiter::Waker;
use super::open_file::OpenFile;
use super::rules::{Action, Contents, Event, Outcome};
use super::watcher::{Watcher, broadcast};
use super::{Access, Change, FileId, PerFile};
use crate::folder::{Error, Folder};

pub struct Files {
    root: PathBuf,
    name: String,
    access: Access,
    folder: Folder,
    /// The folder has been made again, and the rules have yet to get the events for that.
    folder_is_new: bool,
    watcher: Watcher,
    waker: Waker,
    open: PerFile<Option<OpenFile>>,
    /// The version of `text` just before it was last read.
    text_version: Option<Version>,
    failures: Vec<(FileId, Error)>,
}

pub fn cannot_watch(folder: &Folder, error: io::Error) -> Error {
    Error::io("watch", &folder.path, error)
}

fn watch(folder: &Folder) -> Result<Watcher, Error> {
    Watcher::new(&folder.path).map_err(|error| cannot_watch(folder, error))
}

impl Files {
    pub fn claim(root: &Path, name: &str, access: Access) -> Result<Self, Error> {
        let folder = Folder::claim(root, name, access)?;
        let watcher = watch(&folder)?;
        let waker = Waker::new().map_err(|error| cannot_watch(&folder, error))?;

        Ok(Self {
            root: root.into(),
            name: name.into(),
            access,
            folder,
            folder_is_new: false,
            watcher,
            waker,
            open: PerFile::default(),
            text_version: None,
            failures: Vec::new(),
        })
    }

    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    pub fn access(&self) -> Access {
        self.access
    }

    /// The descriptor that is readable when the folder has events.
    pub fn events(&self) -> BorrowedFd<'_> {
        self.watcher.as_fd()
    }

    /// The descriptor that is readable when the daemon has got a lock that it was waiting for.
    pub fn unlocks(&self) -> BorrowedFd<'_> {
        self.waker.as_fd()
    }

    /// Gives the folder and its files to another group.
    pub fn set_access(&mut self, access: Access) {
        if access == self.access {
            return;
        }

        self.access = access;
        self.folder.share(access);

        // A file that cannot be changed in place is replaced by a copy, once the rules see that.
        for file in FileId::ALL {
            if let Some(open) = &self.open[file] {
                open.standardize_access(&self.folder);
            }
        }
    }

    /// Makes the folder again if it has been deleted, renamed or replaced.
    pub fn ensure_folder(&mut self) -> Result<(), Error> {
        if self.folder.is_in_place() {
            return Ok(());
        }

        let folder = Folder::claim(&self.root, &self.name, self.access)?;
        self.watcher = watch(&folder)?;
        self.folder = folder;
        self.folder_is_new = true;
        self.open = PerFile::default();
        Ok(())
    }

    /// Adds the watches on single files that are missing.
    pub fn ensure_watches(&mut self) -> Result<(), Error> {
        self.watcher
            .watch_shared_request()
            .map_err(|error| cannot_watch(&self.folder, error))?;

        for file in FileId::ALL {
            if self.open[file].is_some() {
                self.watcher
                    .add_missing_watches(file)
                    .map_err(|error| cannot_watch(&self.folder, error))?;
            }
        }
        Ok(())
    }

    /// The requests for a snapshot that have come since this was last called.
    pub fn take_requests(&mut self) -> Vec<String> {
        self.watcher.take_requests()
    }

    /// `fb` as it is, and `text` as it was last read. `None` on a panel that has no `fb`.
    pub fn checkpoint(&self) -> Option<Checkpoint> {
        Some(Checkpoint {
            fb: self.open[FileId::Fb].as_ref()?.version().ok()?,
            text: self.text_version?,
        })
    }

    /// The actions that have failed since this was last called.
    pub fn take_failures(&mut self) -> Vec<(FileId, Error)> {
        std::mem::take(&mut self.failures)
    }

    #[cfg(feature = "internals")]
    pub fn is_waiting_for_lock(&self, file: FileId) -> bool {
        self.open[file]
            .as_ref()
            .is_some_and(OpenFile::is_waiting_for_lock)
    }

    pub fn lock_holder(&self, file: FileId) -> Option<String> {
        self.open[file].as_ref().map(OpenFile::lock_holder)
    }

    /// Releases the locks that were waited for and then not needed for a read, so that no writer
    /// waits on them.
    pub fn release_unused_locks(&mut self) {
        for file in FileId::ALL {
            if let Some(open) = &mut self.open[file] {
                open.release_unused_grant();
            }
        }
    }

    fn hold(&mut self, file: FileId, open: OpenFile) {
        self.open[file] = Some(open);
        self.watcher.count_opens(file);
    }

    /// Opens the file that has the name, if it is usable and is not a hard link to another fixed
    /// file.
    fn open_usable(&self, file: FileId) -> io::Result<OpenFile> {
        let is_shared_with =
            |other: FileId| match (self.folder.stat(file.name()), &self.open[other]) {
                (Some(stat), Some(open)) => other != file && stat.st_nlink > 1 && open.is(&stat),
                _ => false,
            };

        match FileId::ALL.into_iter().find(|&other| is_shared_with(other)) {
            Some(other) => Err(io::Error::other(format!(
                "it is a hard link to {}",
                other.name()
            ))),
            None => OpenFile::open(&self.folder, file.name()),
        }
    }

    fn reopen(&mut self, file: FileId) -> Outcome {
        let Some(stat) = self.folder.stat(file.name()) else {
            return Outcome::NoFile;
        };
        if self.open[file].as_ref().is_some_and(|open| open.is(&stat)) {
            return Outcome::SameFile;
        }

        match self.open_usable(file) {
            Ok(open) => {
                self.hold(file, open);
                Outcome::OtherFile
            }
            Err(_) => {
                self.open[file] = None;
                Outcome::Unusable
            }
        }
    }

    fn read(&mut self, file: FileId, limit: usize) -> io::Result<Outcome> {
        let Some(open) = &mut self.open[file] else {
            return Ok(Outcome::NoFile);
        };

        if file == FileId::Text {
            self.text_version = Some(open.version()?);
        }

        let read_result = open.lock_and_read(limit, &self.folder, &self.waker);
        if !read_result
            .as_ref()
            .is_ok_and(|read_result| read_result.locked)
        {
            open.unlock();
        }

        let read_result = read_result?;
        if file == FileId::Fb && limit > 0 && read_result.contents.bytes.len() == limit {
            open.map(limit);
        }
        Ok(Outcome::Read(read_result))
    }

    fn create(&mut self, file: FileId, bytes: &[u8]) -> io::Result<Outcome> {
        let name = file.name();
        self.open[file] = None;

        let displaced = match self.open_usable(file) {
            Ok(open) => {
                self.hold(file, open);
                return Ok(Outcome::OtherFile);
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => {
                self.folder.remove(name)?;
                Some(format!(
                    "it could not be used, and was replaced: {error}. Put an ordinary file there, \
                     one that the folder's group may read (chmod 660)"
                ))
            }
        };

        let Some(open) = OpenFile::create(&self.folder, name, bytes)? else {
            return Ok(Outcome::LostRace);
        };
        self.hold(file, open);
        Ok(Outcome::Created { displaced })
    }

    fn repair(
        &mut self,
        file: FileId,
        limit: usize,
        expected: &Contents,
        bytes: &[u8],
    ) -> io::Result<Outcome> {
        let Some(open) = &mut self.open[file] else {
            return Ok(Outcome::NoFile);
        };

        let outcome = match open.lock_and_read(limit, &self.folder, &self.waker) {
            Ok(read_result) if read_result.locked => return Ok(Outcome::Read(read_result)),
            Ok(read_result) if read_result.contents != *expected => Ok(Outcome::Read(read_result)),
            Ok(_) => self.write(file, bytes, |open| open.patch(expected, bytes)),
            Err(error) => Err(error),
        };

        if let Some(open) = &mut self.open[file] {
            open.unlock();
        }
        outcome
    }

    /// Writes `bytes` in place if the file can have the standard owner and mode. Otherwise a new
    /// file replaces it.
    fn write(
        &mut self,
        file: FileId,
        bytes: &[u8],
        in_place: impl FnOnce(&OpenFile) -> io::Result<()>,
    ) -> io::Result<Outcome> {
        let Some(open) = &self.open[file] else {
            return Ok(Outcome::NoFile);
        };
        if open.standardize_access(&self.folder) {
            in_place(open)?;
            return Ok(Outcome::Written);
        }

        let Some(copy) = open.exchange(&self.folder, file.name(), bytes)? else {
            return Ok(Outcome::LostRace);
        };
        self.hold(file, copy);
        Ok(Outcome::Created { displaced: None })
    }

    fn remove(&mut self, file: FileId) -> io::Result<Outcome> {
        self.folder.remove(file.name())?;
        self.open[file] = None;
        Ok(Outcome::Removed)
    }

    fn try_to_perform(&mut self, file: FileId, action: Action) -> Result<Outcome, Error> {
        let outcome = match action {
            Action::Reopen => Ok(self.reopen(file)),
            Action::Read { limit } => self.read(file, limit),
            Action::Create { bytes } => {
                self.ensure_folder()?;
                self.create(file, bytes)
            }
            Action::Repair {
                limit,
                expected,
                bytes,
            } => self.repair(file, limit, expected, bytes),
            Action::Overwrite { bytes } => self.write(file, bytes, |open| open.overwrite(bytes)),
            Action::Remove => self.remove(file),
        };

        let verb = if action.writes() { "write" } else { "read" };
        outcome.map_err(|error| Error::io(verb, &self.folder.path.join(file.name()), error))
    }
}

impl Storage for Files {
    fn drain_events(&mut self, handle: &mut dyn FnMut(FileId, Event)) {
        if std::mem::take(&mut self.folder_is_new) {
            broadcast(Event::Changed(Change::Deleted), handle);
        }
        self.watcher.drain(handle);

        self.waker.reset();
        for file in FileId::ALL {
            if self.open[file].as_mut().is_some_and(OpenFile::take_grant) {
                handle(file, Event::Unlocked);
            }
        }
    }

    fn perform(&mut self, file: FileId, action: Action) -> Outcome {
        self.try_to_perform(file, action).unwrap_or_else(|error| {
            self.failures.push((file, error));
            Outcome::Failed
        })
    }

    fn free_excess(&mut self, file: FileId, limit: usize) -> bool {
        self.open[file]
            .as_mut()
            .is_some_and(|open| open.free_excess(limit))
    }

    fn mapping_holds(&mut self, frame: &[u8]) -> bool {
        self.open[FileId::Fb]
            .as_mut()
            .is_some_and(|open| open.mapping_holds(frame))
    }
}
