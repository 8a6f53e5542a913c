//! The problems that are open at the moment, for `last_error` and for a rate-limited log.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::time::{Duration, Instant};

use super::rate_limiter::RateLimiter;
use crate::frame::text::printable;

/// Each topic may log this many lines at once, and then one in each period.
const LOG_BURST: u32 = 5;
const LOG_PERIOD: Duration = Duration::from_secs(60);

const MAX_MESSAGE_CHARS: usize = 600;

/// Something that can fail independently of the rest. A topic has at most one open problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Topic {
    /// The thing that fails, such as `fb`.
    subject: &'static str,
    /// The part of it that fails, such as its lock or its contents.
    aspect: &'static str,
}

impl Topic {
    pub const fn new(subject: &'static str, aspect: &'static str) -> Self {
        Self { subject, aspect }
    }
}

struct Problem {
    topic: Topic,
    message: String,
}

/// Limits the lines that one topic logs.
struct LogLimit {
    limiter: RateLimiter,
    /// The lines left out since the last one that was logged.
    skipped: u64,
}

#[derive(Default)]
pub struct Problems {
    /// The open problems, with the newest last.
    open: Vec<Problem>,
    limits: BTreeMap<Topic, LogLimit>,
}

fn sanitized(message: &str) -> String {
    printable(message).chars().take(MAX_MESSAGE_CHARS).collect()
}

impl Problems {
    pub fn report(&mut self, topic: Topic, message: impl Display) {
        self.report_at(log::Level::Error, topic, message);
    }

    /// Makes this the newest problem, and logs it unless it is open already.
    pub fn report_at(&mut self, level: log::Level, topic: Topic, message: impl Display) {
        let message = message.to_string();
        let is_known = self.has_message(topic, &message);

        let message = sanitized(&message);
        if !is_known {
            self.log(topic, level, &message);
        }

        self.resolve(topic);
        self.open.push(Problem { topic, message });
    }

    pub fn resolve(&mut self, topic: Topic) {
        self.open.retain(|problem| problem.topic != topic);
    }

    pub fn is_open(&self, topic: Topic) -> bool {
        self.open.iter().any(|problem| problem.topic == topic)
    }

    /// Whether the topic's open problem has this message.
    pub fn has_message(&self, topic: Topic, message: &str) -> bool {
        self.open
            .iter()
            .any(|problem| problem.topic == topic && problem.message == sanitized(message))
    }

    /// Reports an `Err` as the topic's problem. An `Ok` resolves the problem, and its value is
    /// returned.
    pub fn report_result<T>(&mut self, topic: Topic, result: Result<T, impl Display>) -> Option<T> {
        match result {
            Ok(value) => {
                self.resolve(topic);
                Some(value)
            }
            Err(error) => {
                self.report(topic, error);
                None
            }
        }
    }

    /// Logs a line within the topic's limit, and opens no problem.
    pub fn log(&mut self, topic: Topic, level: log::Level, message: &str) {
        let now = Instant::now();
        let limit = self.limits.entry(topic).or_insert(LogLimit {
            limiter: RateLimiter::new(LOG_PERIOD * (LOG_BURST - 1), now),
            skipped: 0,
        });

        if limit.limiter.throttled_until(now).is_some() {
            limit.skipped += 1;
            return;
        }

        match limit.skipped {
            0 => log::log!(level, "{message}"),
            skipped => log::log!(level, "{message} ({skipped} like this were not logged)"),
        }
        limit.skipped = 0;
        limit.limiter.charge(LOG_PERIOD, now);
    }

    pub fn latest(&self) -> Option<&str> {
        self.open.last().map(|problem| problem.message.as_str())
    }
}
