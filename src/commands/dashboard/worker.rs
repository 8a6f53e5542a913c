//! A reading that may be slow or never end, and so is made by a thread of its own.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};
use std::{io, thread};

/// The longest that a reading may take.
pub const TIMEOUT: Duration = Duration::from_secs(5);

/// How long an update waits for a reading that it has asked for. A slower one shows afterwards.
pub const PATIENCE: Duration = Duration::from_millis(30);

const STACK_BYTES: usize = 256 << 10;

/// It makes one reading at a time. A reading that hangs in the kernel so costs one thread, however
/// often it is asked for.
pub struct Worker<T> {
    requests: Sender<()>,
    results: Receiver<T>,
    /// When the reading that is under way began.
    busy_since: Option<Instant>,
}

impl<T: Send + 'static> Worker<T> {
    pub fn start(read: impl Fn() -> T + Send + 'static) -> io::Result<Self> {
        let (requests, incoming) = channel();
        let (outgoing, results) = channel();

        let serve = move || incoming.iter().try_for_each(|()| outgoing.send(read()));
        thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(serve)?;

        Ok(Self {
            requests,
            results,
            busy_since: None,
        })
    }

    /// Starts a reading, unless one is under way. Returns whether it did.
    pub fn request(&mut self) -> bool {
        let starts = self.busy_since.is_none() && self.requests.send(()).is_ok();
        if starts {
            self.busy_since = Some(Instant::now());
        }
        starts
    }

    /// The result of the reading that is under way, if it comes within `patience` of its start.
    pub fn take(&mut self, patience: Duration) -> Option<T> {
        let left = patience.saturating_sub(self.busy_since?.elapsed());
        let result = self.results.recv_timeout(left).ok()?;

        self.busy_since = None;
        Some(result)
    }

    pub fn is_overdue(&self) -> bool {
        self.busy_since
            .is_some_and(|start| start.elapsed() > TIMEOUT)
    }
}
