//! What happens to the files of a folder, from inotify.
//!
//! Stores through a mapping raise no event, so the daemon has to poll while anybody has `fb` open,
//! and wants to know when nobody has. inotify merges equal events in a row, which would spoil a
//! count of opens; with the folder watched as well, two events alternate and none is merged. Those
//! go to a second queue, which wakes nobody, so that reading `status` costs the daemon nothing.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use nix::libc;
use nix::sys::inotify::{
    AddWatchFlags as Flags, InitFlags, Inotify, InotifyEvent, WatchDescriptor,
};

use super::requests::MAX_REQUESTS;
use super::rules::Event;
use super::{FileId, PerFile};
use crate::folder::snapshot;

/// Batches to read in one go, so that a flood of events cannot keep the daemon from its other work.
const BATCHES: usize = 256;

const WAKING_EVENTS: [(Flags, Event); 7] = [
    (Flags::IN_MODIFY, Event::Written),
    (Flags::IN_ATTRIB, Event::Touched),
    (Flags::IN_CLOSE_WRITE, Event::WriterClosed),
    (Flags::IN_CREATE, Event::Created),
    (Flags::IN_MOVED_TO, Event::RenamedHere),
    (Flags::IN_MOVED_FROM, Event::Moved),
    (Flags::IN_DELETE, Event::Moved),
];
const COUNTED_EVENTS: [(Flags, Event); 2] = [
    (Flags::IN_OPEN, Event::Opened),
    (Flags::IN_CLOSE, Event::Closed),
];

pub struct Watcher {
    path: PathBuf,
    waking: Inotify,
    counting: Inotify,
    /// Each file's own watch in the counting queue.
    counted: PerFile<Option<WatchDescriptor>>,
    /// The watch by which an open of `fb` wakes the daemon, so that it starts to poll. So does a
    /// writer's close, which is all that tells of a write through a hard link.
    fb_alarm: Option<WatchDescriptor>,
    /// The names of the requests for a snapshot that have come.
    requests: Vec<String>,
}

impl AsFd for Watcher {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.waking.as_fd()
    }
}

fn flags_of(events: &[(Flags, Event)]) -> Flags {
    let flags: Flags = events.iter().map(|&(flag, _)| flag).collect();
    flags | Flags::IN_DONT_FOLLOW
}

pub fn translate<E: Copy>(raw: &InotifyEvent, events: &[(Flags, E)]) -> Option<E> {
    let (_, event) = events.iter().find(|(flag, _)| raw.mask.intersects(*flag))?;
    Some(*event)
}

fn request_in(raw: &InotifyEvent) -> Option<String> {
    let name = raw.name.as_ref()?.to_str()?;
    let is_made = raw.mask.contains(Flags::IN_CLOSE_WRITE);

    (is_made && name.starts_with(snapshot::REQUEST_PREFIX)).then(|| name.to_owned())
}

fn watch_folder(path: &Path, events: &[(Flags, Event)]) -> io::Result<Inotify> {
    let not_deleted_files = Flags::from_bits_retain(libc::IN_EXCL_UNLINK);

    let queue = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC)?;
    queue.add_watch(path, flags_of(events) | not_deleted_files)?;
    Ok(queue)
}

pub fn pending(queue: &Inotify) -> impl Iterator<Item = InotifyEvent> {
    std::iter::from_fn(|| queue.read_events().ok())
        .take(BATCHES)
        .flatten()
}

impl Watcher {
    pub fn new(path: &Path) -> io::Result<Self> {
        Ok(Self {
            path: path.into(),
            waking: watch_folder(path, &WAKING_EVENTS)?,
            counting: watch_folder(path, &COUNTED_EVENTS)?,
            counted: PerFile::default(),
            fb_alarm: None,
            requests: Vec::new(),
        })
    }

    /// Counts the opens of the file that has this name now. One that cannot be watched is still
    /// looked at on every tick.
    pub fn count_opens(&mut self, file: FileId) {
        let path = self.path.join(file.name());

        // The old file may have been renamed to another of our names, and so still need its watch.
        if let Some(old) = self.counted[file].take()
            && self.counted_by(old).is_none()
        {
            _ = self.counting.rm_watch(old);
        }
        self.counted[file] = self
            .counting
            .add_watch(&path, flags_of(&COUNTED_EVENTS))
            .ok();

        if file == FileId::Fb {
            if let Some(old) = self.fb_alarm {
                _ = self.waking.rm_watch(old);
            }
            let opens = Flags::IN_OPEN | Flags::IN_CLOSE_WRITE | Flags::IN_DONT_FOLLOW;
            self.fb_alarm = self.waking.add_watch(&path, opens).ok();
        }
    }

    fn counted_by(&self, watch: WatchDescriptor) -> Option<FileId> {
        FileId::ALL
            .into_iter()
            .find(|&file| self.counted[file] == Some(watch))
    }

    pub fn take_requests(&mut self) -> Vec<String> {
        std::mem::take(&mut self.requests)
    }

    /// The opens and closes come last, so that a write's open is never told later than the write.
    pub fn drain(&mut self, handle: &mut dyn FnMut(FileId, Event)) {
        for raw in pending(&self.waking) {
            let file = raw
                .name
                .as_ref()
                .and_then(|name| FileId::named(name.as_bytes()));

            if raw.mask.contains(Flags::IN_Q_OVERFLOW) {
                tell_all(Event::Overflow, handle);
            } else if let Some((file, event)) = file.zip(translate(&raw, &WAKING_EVENTS)) {
                handle(file, event);
            } else if self.requests.len() < MAX_REQUESTS {
                self.requests.extend(request_in(&raw));
            }
        }

        for raw in pending(&self.counting) {
            let file = self.counted_by(raw.wd);

            if raw.mask.contains(Flags::IN_Q_OVERFLOW) {
                tell_all(Event::CountLost, handle);
            } else if let Some((file, event)) = file.zip(translate(&raw, &COUNTED_EVENTS)) {
                handle(file, event);

                if raw.mask.contains(Flags::IN_CLOSE_WRITE) {
                    handle(file, Event::Touched);
                }
            }
        }
    }
}

/// `fb` is told before `text`. So where nothing else says which was written last, the text wins.
pub fn tell_all(event: Event, handle: &mut dyn FnMut(FileId, Event)) {
    for file in FileId::ALL {
        handle(file, event);
    }
}
