//! The inputs and outputs of the layers' rules.

use std::ffi::OsString;
use std::rc::Rc;
use std::time::Duration;

use super::LayerContent;
use crate::daemon::served_folder::Change;
use crate::folder::LayerName;
use crate::frame::Rect;

/// A layer that is to be shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layer {
    pub name: LayerName,
    pub area: Rect,
    pub content: Rc<LayerContent>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Changed(OsString, Change),
    /// The kernel has dropped events, or the folder has been made again.
    ChangesLost,
}

/// Metadata that differs after a file has been written or replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileVersion {
    pub inode: u64,
    pub size: u64,
    /// The modification time in nanoseconds. It is only compared, and never used as a time.
    pub modified: i128,
}

/// A file in a listing of the folder.
#[derive(Clone, Debug)]
pub struct Entry {
    pub file: OsString,
    pub version: FileVersion,
    /// The time since the file's last change, by the wall clock.
    pub age: Duration,
}

/// What one read of a file found.
#[derive(Clone, Debug)]
pub enum ReadResult {
    Bytes(Vec<u8>),
    /// A writer holds the file's lock, or no two reads agreed.
    Busy,
    /// The file cannot be a layer. The message is printed after the file's name.
    Unusable(String),
    /// A system call failed for a reason that may pass, such as too many open files.
    Failed(String),
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Removal {
    Removed,
    /// The file was written at the last moment, so it was kept.
    PutBack,
}
