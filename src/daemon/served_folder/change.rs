//! What the rules of the fixed files and the rules of the layers have in common.

use std::time::Duration;

/// How long a file has to stay unchanged before empty, short or bad contents count as final. By the
/// time the daemon handles one writer's close, the next writer may have truncated the file.
pub const DEBOUNCE: Duration = Duration::from_millis(50);

/// How long the first part of a file waits for the rest, while its writer keeps the file open.
pub const FIRST_WRITE_TIMEOUT: Duration = Duration::from_millis(200);

/// Something that happened to a file in a watched folder. It may be stale when it is handled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// The file was created, and its creator has yet to close it.
    Created,
    /// The file was written or truncated.
    Written,
    /// The file has a new time, owner or mode. It is worth reading, but this is not a write.
    Touched,
    /// The file was closed by a process that had it open for writing.
    WriterClosed,
    /// Another file was renamed to this name.
    RenamedHere,
    /// The file that had this name has lost it to a rename.
    RenamedAway,
    Deleted,
}
