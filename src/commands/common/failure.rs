//! Why a command fails, and the exit status for each cause.

use std::fmt::Display;
use std::path::Path;

use crate::hardware::port;
use crate::{client, config, daemon, folder};

pub type Outcome<T = ()> = Result<T, Failure>;

const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;
/// `EX_CONFIG` of sysexits.h. The systemd unit does not restart after it.
const WRONG_CONFIGURATION: u8 = 78;

/// Why a command ends early.
pub struct Failure {
    pub status: u8,
    /// The message for standard error. It is empty if there is nothing to say.
    pub message: String,
}

impl Failure {
    pub fn with_status(status: u8, message: impl Display) -> Self {
        Self {
            status,
            message: message.to_string(),
        }
    }

    pub fn new(message: impl Display) -> Self {
        Self::with_status(FAILED, message)
    }

    pub fn usage(message: impl Display) -> Self {
        Self::with_status(WRONG_USAGE, message)
    }

    pub fn configuration(message: impl Display) -> Self {
        Self::with_status(WRONG_CONFIGURATION, message)
    }

    /// The reader of standard output has left, as `head` does. That ends a command quietly.
    pub fn broken_pipe() -> Self {
        Self::with_status(0, "")
    }

    pub fn unwritable(path: &Path, error: impl Display) -> Self {
        let path = path.display();
        Self::new(format_args!(
            "cannot write {path}: {error}. Choose another place."
        ))
    }
}

impl From<config::Error> for Failure {
    fn from(error: config::Error) -> Self {
        Self::configuration(error)
    }
}

impl From<port::Error> for Failure {
    fn from(error: port::Error) -> Self {
        match error {
            port::Error::Unsuitable { .. } => Self::configuration(error),
            _ => Self::new(error),
        }
    }
}

impl From<folder::Error> for Failure {
    fn from(error: folder::Error) -> Self {
        match error {
            folder::Error::Name(_)
            | folder::Error::NoSuchGroup(_)
            | folder::Error::NotInGroup { .. } => Self::configuration(error),
            _ => Self::new(error),
        }
    }
}

impl From<daemon::Error> for Failure {
    fn from(error: daemon::Error) -> Self {
        match error {
            daemon::Error::Folder(error) => error.into(),
            daemon::Error::Port(error) => error.into(),
        }
    }
}

impl From<client::Error> for Failure {
    fn from(error: client::Error) -> Self {
        match error.0 {
            client::Cause::Several(_)
            | client::Cause::RefusedLayer { .. }
            | client::Cause::Folder(folder::Error::Name(_)) => Self::usage(error),
            _ => Self::new(error),
        }
    }
}
