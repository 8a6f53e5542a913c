//! The inotify watches on the fixed files.
//!
//! Stores through a mapping raise no event, so the daemon polls while anybody has `fb` open, and
//! counts opens and closes to know when nobody has. inotify merges equal events in a row, which
//! would spoil the count. With both the file and its folder watched, their events alternate and
//! none is merged. Opens and closes go to a second queue, which does not wake the daemon, so that
//! reading `status` costs the daemon nothing.

use std::ffi::OsStr;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::inotify::{self, Flags, Kind, Queue, WatchDescriptor};
use super::requests::MAX_REQUESTS;
use super::rules::Event;
use super::{Change, FileId, PerFile};
use crate::folder::{LimitReached, snapshot};

const OPENS_AND_CLOSES: Flags = Flags::IN_OPEN.union(Flags::IN_CLOSE);

pub struct Watcher {
    path: PathBuf,
    waking: Queue,
    counting: Queue,
    /// Each file's own watch in the counting queue.
    counted: PerFile<Option<WatchDescriptor>>,
    /// The watch on `fb` itself. An open wakes the daemon, so that it starts to poll. So does a
    /// writer's close, which is the only sign of a write through a hard link.
    fb_wake_watch: Option<WatchDescriptor>,
    /// The watch on the shared request for a snapshot, which a client makes by opening it.
    shared_request_watch: Option<WatchDescriptor>,
    /// The names of the requests for a snapshot that have come.
    requests: Vec<String>,
}

impl AsFd for Watcher {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.waking.as_fd()
    }
}

fn watch_folder(path: &Path, flags: Flags) -> io::Result<Queue> {
    let queue = Queue::new()?;
    queue.watch(path, flags)?;
    Ok(queue)
}

/// Fails only if the watches are used up. A file that is gone or unreadable is about to be replaced.
fn watch_file(queue: &Queue, path: &Path, flags: Flags) -> io::Result<Option<WatchDescriptor>> {
    match queue.watch(path, flags) {
        Err(error) if LimitReached::within(&error).is_some() => Err(error),
        watched => Ok(watched.ok()),
    }
}

impl Watcher {
    pub fn new(path: &Path) -> io::Result<Self> {
        Ok(Self {
            path: path.into(),
            waking: watch_folder(path, inotify::all_changes())?,
            counting: watch_folder(path, OPENS_AND_CLOSES | inotify::EXCLUDE_UNLINKED)?,
            counted: PerFile::default(),
            fb_wake_watch: None,
            shared_request_watch: None,
            requests: Vec::new(),
        })
    }

    /// Starts to count the opens of the file that has this name now. A file that cannot be watched
    /// is still read on every tick.
    pub fn count_opens(&mut self, file: FileId) {
        // The old file may have been renamed to another of our names, and so still need its watch.
        if let Some(old) = self.counted[file].take()
            && self.counted_by(old).is_none()
        {
            self.counting.unwatch(old);
        }
        if let Some(old) = self.fb_wake_watch.take_if(|_| file == FileId::Fb) {
            self.waking.unwatch(old);
        }

        // The next tick tries again, and reports a failure.
        _ = self.add_missing_watches(file);
    }

    pub fn add_missing_watches(&mut self, file: FileId) -> io::Result<()> {
        let path = self.path.join(file.name());

        if self.counted[file].is_none() {
            self.counted[file] = watch_file(&self.counting, &path, OPENS_AND_CLOSES)?;
        }
        if file == FileId::Fb && self.fb_wake_watch.is_none() {
            let opens = Flags::IN_OPEN | Flags::IN_CLOSE_WRITE;
            self.fb_wake_watch = watch_file(&self.waking, &path, opens)?;
        }
        Ok(())
    }

    /// Watches the file that is the shared request now. Opens of an earlier one do not count.
    pub fn watch_shared_request(&mut self) -> io::Result<()> {
        let path = self.path.join(snapshot::SHARED_REQUEST);

        // The kernel ends the earlier file's watch when the last client closes that file.
        self.shared_request_watch = watch_file(&self.waking, &path, Flags::IN_OPEN)?;
        Ok(())
    }

    fn counted_by(&self, watch: WatchDescriptor) -> Option<FileId> {
        FileId::ALL
            .into_iter()
            .find(|&file| self.counted[file] == Some(watch))
    }

    pub fn take_requests(&mut self) -> Vec<String> {
        std::mem::take(&mut self.requests)
    }

    /// Passes each queued event to `handle`. Opens and closes are drained last, so that the open
    /// that belongs to a write is never left behind in its queue.
    pub fn drain(&mut self, handle: &mut dyn FnMut(FileId, Event)) {
        self.drain_changes(handle);
        self.drain_opens_and_closes(handle);
    }

    fn drain_changes(&mut self, handle: &mut dyn FnMut(FileId, Event)) {
        for notification in self.waking.drain() {
            let is_shared_request = Some(notification.watch) == self.shared_request_watch;

            match (notification.kind, notification.name) {
                (Kind::Overflow, _) => broadcast(Event::ChangesLost, handle),
                (Kind::Changed(change), Some(name)) => match FileId::named(name.as_bytes()) {
                    Some(file) => handle(file, Event::Changed(change)),
                    None if self.requests.len() < MAX_REQUESTS => {
                        self.requests.extend(as_request(&name, change));
                    }
                    None => {}
                },
                (Kind::Opened, None) if is_shared_request && self.requests.len() < MAX_REQUESTS => {
                    self.requests.push(snapshot::SHARED_REQUEST.into());
                }
                // The events of the watch on `fb` itself have no name. They only wake the daemon.
                _ => {}
            }
        }
    }

    fn drain_opens_and_closes(&self, handle: &mut dyn FnMut(FileId, Event)) {
        for notification in self.counting.drain() {
            match (notification.kind, self.counted_by(notification.watch)) {
                (Kind::Overflow, _) => broadcast(Event::OpensLost, handle),
                (Kind::Opened, Some(file)) => handle(file, Event::Opened),
                (Kind::ReaderClosed, Some(file)) => handle(file, Event::Closed),
                (Kind::Changed(Change::WriterClosed), Some(file)) => {
                    handle(file, Event::Closed);
                    handle(file, Event::Changed(Change::Touched));
                }
                _ => {}
            }
        }
    }
}

/// The name of a request for a snapshot, if this change completes one.
fn as_request(name: &OsStr, change: Change) -> Option<String> {
    let name = name.to_str()?;
    let is_request = change == Change::WriterClosed && name.starts_with(snapshot::REQUEST_PREFIX);

    is_request.then(|| name.to_owned())
}

/// Passes an event to `handle` for every file. `fb` comes before `text`, so where nothing else says
/// which was written last, the text wins.
pub fn broadcast(event: Event, handle: &mut dyn FnMut(FileId, Event)) {
    for file in FileId::ALL {
        handle(file, event);
    }
}
