//! Sleeping until a deadline, a signal, or a change in a folder.

use std::os::fd::AsFd;
use std::path::Path;
use std::time::Instant;

use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use crate::commands::common::signals::Signals;

/// An event only ends a wait early. Every change is also found by looking, so inotify may be missing.
pub struct Waiter {
    inotify: Option<Inotify>,
    status_watch: Option<WatchDescriptor>,
}

impl Waiter {
    /// `file_folder` is where the dashboard's file is saved.
    pub fn new(file_folder: Option<&Path>) -> Self {
        let inotify = Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK).ok();

        if let Some((inotify, folder)) = inotify.as_ref().zip(file_folder) {
            _ = inotify.add_watch(
                folder,
                AddWatchFlags::IN_CLOSE_WRITE | AddWatchFlags::IN_MOVED_TO,
            );
        }
        Self {
            inotify,
            status_watch: None,
        }
    }

    /// Starts or stops watching a display's folder for a new `status`, which is renamed into place.
    pub fn watch_status(&mut self, display_folder: Option<&Path>) {
        let Some(inotify) = &self.inotify else { return };

        match display_folder {
            Some(folder) => {
                self.status_watch = inotify.add_watch(folder, AddWatchFlags::IN_MOVED_TO).ok()
            }
            None => {
                _ = self
                    .status_watch
                    .take()
                    .map(|watch| inotify.rm_watch(watch))
            }
        }
    }

    pub fn wait_until(&self, deadline: Instant, signals: &Signals) {
        let sources =
            std::iter::once(signals.as_fd()).chain(self.inotify.as_ref().map(Inotify::as_fd));
        let mut watched: Vec<_> = sources
            .map(|source| PollFd::new(source, PollFlags::POLLIN))
            .collect();

        let timeout = deadline.saturating_duration_since(Instant::now());
        if ppoll(&mut watched, Some(timeout.into()), None).is_ok_and(|ready| ready > 0)
            && let Some(inotify) = &self.inotify
        {
            _ = inotify.read_events();
        }
    }
}
