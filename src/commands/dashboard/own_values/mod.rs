//! The values of `[values]`, which come from the user's files and commands.

mod shell;

use std::fs::OpenOptions;
use std::io::{self, Read};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use minijinja::Value;
use nix::libc::O_NONBLOCK;

use super::content::plain_text;
use super::worker::{TIMEOUT, Worker};
use crate::daemon::served_folder::{Problems, Topic};
use crate::frame::text;
use shell::ShellCommand;

const MAX_BYTES: usize = 64 << 10;

/// Updates come a little early or late, so a reading that is this nearly due is made.
const SLACK: Duration = Duration::from_millis(50);

const READING: Topic = Topic::new("value", "reading");

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    File(PathBuf),
    Command(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueSpec {
    pub name: String,
    pub origin: Origin,
    /// The least time between two readings. `None` means at each update.
    pub period: Option<Duration>,
}

/// Each message is printed after the value's name.
#[derive(Debug, thiserror::Error)]
enum Unavailable {
    #[error("cannot be read: {0}. Check the path, and that this user may read it.")]
    Io(#[from] io::Error),
    #[error("failed with {0}. Try its command as the dashboard's user.")]
    Failed(String),
    #[error("took more than {} s. Have another program write it to a file.", TIMEOUT.as_secs())]
    TooSlow,
    #[error("is longer than {} KiB. Cut it down, as with `head` or `jq`.", MAX_BYTES >> 10)]
    TooLong,
}

pub struct OwnValue {
    pub spec: ValueSpec,
    /// The latest reading. It is undefined before the first, and after one that failed.
    pub value: Value,
    command: Option<ShellCommand>,
    /// The thread starts with the first reading, so that checking a file runs nothing.
    worker: Option<Worker<Result<Vec<u8>, Unavailable>>>,
    requested_at: Option<Instant>,
    problems: Problems,
}

impl OwnValue {
    pub fn new(spec: ValueSpec) -> Self {
        Self {
            spec,
            value: Value::UNDEFINED,
            command: None,
            worker: None,
            requested_at: None,
            problems: Problems::default(),
        }
    }

    /// Starts a reading if one is due.
    pub fn request(&mut self, now: Instant) {
        // A slow reading that has ended since the last update must not take this one's turn.
        self.collect(Duration::ZERO);

        let period = self.spec.period.unwrap_or_default();
        if self
            .requested_at
            .is_some_and(|last| now + SLACK < last + period)
        {
            return;
        }

        if self.worker.is_none() {
            match self.start_worker() {
                Ok(worker) => self.worker = Some(worker),
                Err(error) => self.accept(Err(error.into())),
            }
        }
        if self.worker.as_mut().is_some_and(Worker::request) {
            self.requested_at = Some(now);
        }
    }

    fn start_worker(&mut self) -> io::Result<Worker<Result<Vec<u8>, Unavailable>>> {
        match self.spec.origin.clone() {
            Origin::File(path) => Worker::start(move || read_file(&path)),
            Origin::Command(line) => {
                let command = self.command.insert(ShellCommand::new(line)).clone();
                Worker::start(move || command.output())
            }
        }
    }

    /// Takes the reading that is under way, if it comes within `patience` of its start. Returns whether
    /// the value has changed.
    pub fn collect(&mut self, patience: Duration) -> bool {
        let Some(worker) = &mut self.worker else {
            return false;
        };
        let before = self.value.clone();

        match worker.take(patience) {
            Some(result) => self.accept(result),
            None if worker.is_overdue() => self.accept(Err(Unavailable::TooSlow)),
            None => {}
        }
        self.value != before
    }

    /// Drops a reading that is due to be replaced, so that nothing stale is shown after a pause.
    pub fn forget_if_due(&mut self, now: Instant) {
        // A reading may have ended during the pause.
        self.collect(Duration::ZERO);

        let period = self.spec.period.unwrap_or_default();
        if self.requested_at.is_some_and(|last| now >= last + period) {
            self.value = Value::UNDEFINED;
        }
    }

    fn accept(&mut self, result: Result<Vec<u8>, Unavailable>) {
        match result {
            Ok(bytes) => {
                self.value = parse(text::decode(&bytes).trim_start_matches('\u{feff}').trim());
                self.problems.resolve(READING);
            }
            Err(why) => {
                self.value = Value::UNDEFINED;
                let message = format_args!("the value `{}` {why}", self.spec.name);
                self.problems.report_at(log::Level::Warn, READING, message);
            }
        }
    }
}

impl Drop for OwnValue {
    fn drop(&mut self) {
        if let Some(command) = &self.command {
            command.cancel();
        }
    }
}

fn read_file(path: &Path) -> Result<Vec<u8>, Unavailable> {
    /// A writer that truncates the file has filled it again by then.
    const REWRITE_TIME: Duration = Duration::from_millis(10);

    let read = || -> io::Result<Vec<u8>> {
        // Without the flag, opening a FIFO would wait for a writer.
        let file = OpenOptions::new()
            .read(true)
            .custom_flags(O_NONBLOCK)
            .open(path)?;
        if file.metadata()?.file_type().is_fifo() {
            return Err(io::Error::other("it is a FIFO, which holds no value"));
        }

        let mut bytes = Vec::new();
        file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };

    let mut bytes = read()?;
    if bytes.is_empty() {
        std::thread::sleep(REWRITE_TIME);
        bytes = read()?;
    }

    if bytes.len() > MAX_BYTES {
        return Err(Unavailable::TooLong);
    }
    Ok(bytes)
}

/// A number, an object or an array in JSON is taken as that. Anything else is text.
fn parse(text: &str) -> Value {
    use serde_json::Value::{Array, Number, Object};

    match serde_json::from_str(text) {
        Ok(json @ (Number(_) | Array(_) | Object(_))) => from_json(json),
        _ => plain_text(text).into(),
    }
}

fn from_json(json: serde_json::Value) -> Value {
    use serde_json::Value as Json;

    match json {
        Json::Null => Value::UNDEFINED,
        Json::Bool(flag) => flag.into(),
        Json::Number(number) => match number.as_i64() {
            Some(whole) => whole.into(),
            None => number.as_f64().map_or(Value::UNDEFINED, Value::from),
        },
        Json::String(text) => plain_text(&text).into(),
        Json::Array(items) => items.into_iter().map(from_json).collect(),
        Json::Object(entries) => Value::from_pairs(
            entries
                .into_iter()
                .map(|(key, item)| (plain_text(&key), from_json(item))),
        ),
    }
}
