//! Writing a file so that a power cut leaves either the old one or the new.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::commands::{Failure, Outcome};

/// A link stays, and the file that it points to is replaced. That file keeps its mode and its owner.
pub fn write_safely(path: &Path, bytes: &[u8]) -> Outcome {
    let write = || -> io::Result<()> {
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
        let old = fs::metadata(&path).ok();

        let mut new = NamedTempFile::new_in(folder)?;
        new.write_all(bytes)?;

        // The boot partition's file system has neither modes nor owners, and may refuse both.
        let mode = old.as_ref().map_or(0o644, MetadataExt::mode);
        _ = new.as_file().set_permissions(Permissions::from_mode(mode));
        if let Some(old) = old {
            _ = fchown(new.as_file(), Some(old.uid()), Some(old.gid()));
        }

        new.as_file().sync_all()?;
        new.persist(&path)?;
        File::open(folder)?.sync_all()
    };

    write().map_err(|error| {
        Failure::new(format_args!(
            "cannot write {}: {error}. Check that its folder may be written, and has room.",
            path.display()
        ))
    })
}
