//! What the layers' rules are told, and what they give out.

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
    /// The kernel has dropped events, or the folder is a new one.
    ChangesLost,
}

/// It differs after a file has been written or replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileVersion {
    pub inode: u64,
    pub size: u64,
    /// In nanoseconds. It is compared, and never taken for a time.
    pub modified: i128,
}

/// What the folder's list says of a file.
#[derive(Clone, Debug)]
pub struct Entry {
    pub file: OsString,
    pub version: FileVersion,
    /// Since its last change, by the calendar clock.
    pub age: Duration,
}

/// What one look at a file found.
#[derive(Clone, Debug)]
pub enum ReadResult {
    Bytes(Vec<u8>),
    /// A writer holds its lock, or no two reads agreed.
    Busy,
    /// It cannot be a layer. The words go on from its name.
    Unusable(String),
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Removal {
    Removed,
    /// It was written at the last moment, and has its name again.
    PutBack,
}
