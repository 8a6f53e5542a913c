//! Waiting for a writer's lock to end.
//!
//! An unlock raises no event, and a writer may lock again a moment later. Only a thread that is
//! blocked in `flock` can count on getting in between. The daemon's loop must not block, so another
//! thread does.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use nix::sys::eventfd::{EfdFlags, EventFd};

/// The thread of a file that was replaced stays blocked for as long as that file stays locked. Past
/// this many threads, a lock is only tried again at each tick.
const MAX_THREADS: usize = 32;
const STACK_BYTES: usize = 64 << 10;

/// An eventfd that wakes the daemon's loop when a waiter has got its lock.
#[derive(Clone)]
pub struct Waker(Arc<EventFd>);

impl Waker {
    pub fn new() -> io::Result<Self> {
        let counter = EventFd::from_flags(EfdFlags::EFD_NONBLOCK | EfdFlags::EFD_CLOEXEC)?;
        Ok(Self(Arc::new(counter)))
    }

    pub fn reset(&self) {
        _ = self.0.read();
    }
}

impl AsFd for Waker {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// Takes one file's shared lock on request. The lock belongs to the open file, which the thread shares
/// with the daemon, so the daemon reads under it and then releases it.
pub struct LockWaiter {
    requests: Sender<()>,
    grants: Receiver<()>,
    is_waiting: bool,
}

impl LockWaiter {
    pub fn start(file: &File, waker: &Waker) -> Option<Self> {
        if Arc::strong_count(&waker.0) > MAX_THREADS {
            return None;
        }

        let file = file.try_clone().ok()?;
        let waker = waker.clone();
        let (requests, requested) = channel();
        let (granted, grants) = channel();

        std::thread::Builder::new()
            .name("lock waiter".into())
            .stack_size(STACK_BYTES)
            .spawn(move || {
                while requested.recv().is_ok() && lock(&file) && granted.send(()).is_ok() {
                    _ = waker.0.write(1);
                }
            })
            .ok()?;

        Some(Self {
            requests,
            grants,
            is_waiting: false,
        })
    }

    pub fn request(&mut self) {
        if !self.is_waiting {
            self.is_waiting = self.requests.send(()).is_ok();
        }
    }

    #[cfg(feature = "internals")]
    pub fn is_waiting(&self) -> bool {
        self.is_waiting
    }

    /// Whether the thread has got the lock since this was last called.
    pub fn take_grant(&mut self) -> bool {
        let granted = self.grants.try_recv().is_ok();
        self.is_waiting &= !granted;
        granted
    }
}

fn lock(file: &File) -> bool {
    loop {
        match file.lock_shared() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.is_ok(),
        }
    }
}
