//! The requests for a snapshot that wait for their answer.

use std::time::{Duration, Instant};

use super::{Problems, Topic};
use crate::folder::{Error, Folder, snapshot};
use crate::frame::Bitmap;

/// The most requests that may wait. Any more are dropped, and their clients repeat them.
pub const MAX_REQUESTS: usize = 64;

/// How long a write may wait to count as finished, on top of one period of `max_fps`.
const SETTLING_TIME: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Requests(Vec<Request>);

struct Request {
    name: String,
    /// By this time, all that was written before the request has been shown.
    deadline: Instant,
}

impl Requests {
    /// `period` is one frame of `max_fps`.
    pub fn add(&mut self, name: String, period: Duration, now: Instant) {
        let is_known = self.0.iter().any(|request| request.name == name);

        if !is_known && self.0.len() < MAX_REQUESTS {
            let deadline = now + period + SETTLING_TIME;
            self.0.push(Request { name, deadline });
        }
    }

    pub fn due(&self) -> Option<Instant> {
        self.0.iter().map(|request| request.deadline).min()
    }

    /// Answers the requests that have no earlier write to wait for. `next_write_due` is when the
    /// daemon next handles a write that it has not shown yet.
    ///
    /// Returns whether the shared request was among them. The caller then has to replace its file.
    pub fn answer(
        &mut self,
        next_write_due: Option<Instant>,
        now: Instant,
        picture: impl FnOnce() -> Bitmap,
        folder: &Folder,
        problems: &mut Problems,
    ) -> bool {
        let is_ready = |request: &mut Request| {
            request.deadline <= now || next_write_due.is_none_or(|due| due > request.deadline)
        };
        let ready: Vec<_> = self.0.extract_if(.., is_ready).collect();
        if ready.is_empty() {
            return false;
        }

        if let Err(error) = folder.publish(snapshot::ANSWER, &picture().to_pbm()) {
            let message = Error::io("write a snapshot in", &folder.path, error).to_string();
            problems.log(Topic::new("snapshot", "answer"), log::Level::Warn, &message);
            return false;
        }

        let is_shared = |request: &&Request| request.name == snapshot::SHARED_REQUEST;
        let (shared, own): (Vec<_>, Vec<_>) = ready.iter().partition(is_shared);

        for request in own {
            _ = folder.remove(&request.name);
        }
        !shared.is_empty()
    }
}
