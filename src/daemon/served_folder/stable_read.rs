//! Reading a file that others may truncate, grow or rewrite at that very moment.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use rustix::fs::{self, SeekFrom};

use super::rules::Contents;

/// How many reads are compared before a file counts as unstable.
const MAX_READ_TRIES: usize = 8;

/// Reads the first `limit` bytes, once.
pub fn read(file: &File, limit: usize) -> io::Result<Contents> {
    let size = fs::fstat(file)?.st_size as u64;
    let mut bytes = vec![0; size.min(limit as u64) as usize];
    let count = file.read_at(&mut bytes, 0)?;

    // The file may have been truncated since the `fstat`.
    let size = if count < bytes.len() {
        count as u64
    } else {
        size
    };
    bytes.truncate(count);
    Ok(Contents { bytes, size })
}

/// Reads again until two reads in a row agree, and returns whether they did. `contents` holds the
/// first read, and then the last.
pub fn confirm(file: &File, limit: usize, contents: &mut Contents) -> io::Result<bool> {
    for _ in 0..MAX_READ_TRIES {
        // A read of tmpfs can see half of a write or a truncation. This seek waits for either to
        // end, so if the next read agrees with the last, both saw whole contents.
        _ = fs::seek(file, SeekFrom::Data(0));
        let again = read(file, limit)?;

        let agrees = again.bytes == contents.bytes && again.is_overlong() == contents.is_overlong();
        *contents = again;
        if agrees {
            return Ok(true);
        }
    }
    Ok(false)
}
