//! The contract between the daemon and its clients: the display folder's names, status, settings
//! and locks. Other programs can write the folder, so nothing in it is trusted.

mod capabilities;
mod handle;
mod layer;
pub mod lock;
mod magic;
mod settings;
pub mod snapshot;
mod status;
mod text_settings;

use std::io;
use std::path::{Path, PathBuf};

pub use capabilities::Capabilities;
pub use handle::{Folder, OpenMode};
pub(crate) use handle::{SHARED_MODE, is_full, is_temp_name, open_dir, same_file, temp_name};
pub use layer::{LayerName, LayerNameError, MAX_LAYER_BYTES};
pub use magic::picture_kind;
pub use settings::{Key, SettingError, Settings, cursor_text, switch_text};
#[cfg(feature = "cli")]
pub use status::ListedLayer;
pub use status::{Sleep, State, Status};
pub use text_settings::TextSettings;

use crate::frame::text::quoted;

// The files of a display folder, other than the settings.
pub const FB: &str = "fb";
pub const TEXT: &str = "text";
pub const LAYERS: &str = "layers";
pub const STATUS: &str = "status";
pub const GLASS: &str = "glass.pbm";

/// The most bytes that `text` may hold.
pub const MAX_TEXT: usize = 1 << 20;
/// The most bytes that a setting's file may hold.
pub const MAX_SETTING: usize = 4096;

const DEFAULT_ROOT: &str = "/dev/shm/monofb";
const MAX_NAME_BYTES: usize = 200;

/// The folder that holds the displays.
pub fn root() -> PathBuf {
    match std::env::var_os("MONOFB_ROOT") {
        Some(root) if !root.is_empty() => root.into(),
        _ => DEFAULT_ROOT.into(),
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{} cannot name a display. Use a plain file name that does not start with a dot.", quoted(.0))]
    Name(String),

    #[error("{} {why}, so it is not safe to use. Remove it, or set MONOFB_ROOT to another folder.", path.display())]
    Untrusted { path: PathBuf, why: String },

    #[error("{} is already served by {holder}. Stop that daemon first, or give this configuration another name.", path.display())]
    AlreadyServed { path: PathBuf, holder: String },

    #[error("display.group: there is no group {}. Make it with `sudo groupadd`, or name another.", quoted(.0))]
    NoSuchGroup(String),

    #[error(
        "display.group: the daemon's user is not in the group {group}. Add it: `sudo usermod -aG {group} {user}`."
    )]
    NotInGroup { group: String, user: String },

    #[error("cannot {action} {}: {source}. {}", path.display(), remedy(source))]
    Io {
        action: &'static str,
        path: PathBuf,
        source: io::Error,
    },
}

/// A limit that has been reached. It stands in an `io::Error` where the kernel's own error number
/// would suggest another cause.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct LimitReached {
    pub cause: &'static str,
    pub remedy: &'static str,
}

impl LimitReached {
    pub fn within(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }
}

fn remedy(error: &io::Error) -> &'static str {
    if let Some(limit) = LimitReached::within(error) {
        return limit.remedy;
    }
    if error.raw_os_error() == Some(nix::libc::EMFILE) {
        return "Raise the limit on open files: `ulimit -n`, or LimitNOFILE= in a service.";
    }

    match error.kind() {
        io::ErrorKind::PermissionDenied => {
            "Join the group that owns it or its folder (`ls -l` shows which; usually video), or set MONOFB_ROOT to a folder of your own."
        }
        io::ErrorKind::IsADirectory => "Remove that folder, or use another name.",
        io::ErrorKind::ReadOnlyFilesystem => "Mount it for writing.",
        io::ErrorKind::StorageFull => "Its file system is full: free some space there.",
        _ => "Check that it is an ordinary file or folder.",
    }
}

impl Error {
    /// `action` is the verb in "cannot open PATH".
    pub fn io(action: &'static str, path: &Path, source: impl Into<io::Error>) -> Self {
        Self::Io {
            action,
            path: path.into(),
            source: source.into(),
        }
    }
}

/// Checks that a display's name is one component of a path, so that it cannot lead out of the root.
pub fn check_name(name: &str) -> Result<&str, Error> {
    let is_plain = (1..=MAX_NAME_BYTES).contains(&name.len())
        && !name.starts_with('.')
        && !name.contains(|c: char| c == '/' || c.is_control());

    if is_plain {
        Ok(name)
    } else {
        Err(Error::Name(name.into()))
    }
}
