//! Keeping `layers/` open to the group that may draw.
//!
//! `rsync -a DIR/ layers/` and `cp -a DIR/. layers` give the folder the mode of `DIR`. Run by root,
//! they give it that owner too. A daemon without privilege can then neither change the folder nor
//! empty it, and can only put a copy in its place.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use nix::unistd::geteuid;
use rustix::fs::{self, Mode, RenameFlags, XattrFlags};
use rustix::io::Errno;

use super::rules::MAX_FILES;
use crate::daemon::served_folder::Access;
use crate::folder::{Folder, LAYERS, MAX_LAYER_BYTES, open_dir};

/// The most replaced folders that may lie in a display's folder. Only their owner can delete them,
/// so a job that copies each minute would otherwise fill the memory.
const MAX_REPLACED: usize = 16;

/// The default ACL `u::rwx,g::rwx,o::---`, as Linux stores it (linux/posix_acl_xattr.h). It
/// overrides a writer's umask, so the daemon can read each new file, and the whole group can
/// rewrite it.
const GROUP_ACL: [[u8; 4]; 7] = {
    const VERSION: [u8; 4] = [2, 0, 0, 0];
    const OWNER_ALL: [u8; 4] = [0x01, 0, 7, 0];
    const GROUP_ALL: [u8; 4] = [0x04, 0, 7, 0];
    const OTHERS_NOTHING: [u8; 4] = [0x20, 0, 0, 0];
    const NO_ID: [u8; 4] = [0xff; 4];

    [
        VERSION,
        OWNER_ALL,
        NO_ID,
        GROUP_ALL,
        NO_ID,
        OTHERS_NOTHING,
        NO_ID,
    ]
};

#[derive(Debug, thiserror::Error)]
#[error(
    "{} belongs to another user, as after root's `rsync -a`, so the group cannot write there: {why}. \
     Delete it and any {LAYERS}.moved-* beside it, and copy with `rsync -r`.",
    path.display()
)]
pub struct LockedOut {
    path: PathBuf,
    why: String,
}

/// Gives the folder to the group. A failure is logged.
pub fn share(folder: &Folder, access: Access) {
    folder.share(access);
    set_default_acl(folder);
}

/// Gives the folder back to the group, which only its owner or root can do.
pub fn restore(folder: &Folder, access: Access) -> io::Result<()> {
    folder.set_group_and_mode(access)?;
    set_default_acl(folder);
    Ok(())
}

fn set_default_acl(folder: &Folder) {
    // On a file system with no ACLs, the writer's umask counts.
    let acl = GROUP_ACL.as_flattened();
    _ = fs::fsetxattr(
        &folder.dir,
        "system.posix_acl_default",
        acl,
        XattrFlags::empty(),
    );
}

/// Replaces a `layers/` that belongs to another user, once that user has finished copying into it.
#[derive(Default)]
pub struct Replacement {
    /// The folder's change time at the last attempt, in seconds and nanoseconds.
    changed_at: Option<(i64, i64)>,
}

impl Replacement {
    pub fn attempt(
        &mut self,
        display: &Folder,
        layers: &Folder,
        access: Access,
    ) -> Result<(), LockedOut> {
        let locked_out = |why: String| LockedOut {
            path: layers.path.clone(),
            why,
        };

        // Where the daemon cannot share a folder of its own, a copy would fare no better.
        let metadata = layers.dir.metadata().ok();
        let Some(metadata) = metadata.filter(|it| it.uid() != geteuid().as_raw()) else {
            return Ok(());
        };

        let changed_at = (metadata.ctime(), metadata.ctime_nsec());
        if self.changed_at.replace(changed_at) != Some(changed_at) {
            let why = "the daemon replaces it once it stops changing";
            return Err(locked_out(why.into()));
        }

        replace_with_copy(display, layers, access)
            .map_err(|error| locked_out(format!("the daemon cannot replace it ({error})")))
    }
}

fn replace_with_copy(display: &Folder, layers: &Folder, access: Access) -> io::Result<()> {
    // Listing comes first, so that nothing is made for a folder that the daemon may not read.
    let files = layers.list()?.take(MAX_FILES);
    let files: Vec<_> = files.filter_map(|file| file.into_string().ok()).collect();

    // The copy is made under the name that the old folder gets in the exchange.
    let name = make_spare_folder(display)?;
    let copy = Folder {
        dir: open_dir(&display.dir, name.as_ref())?,
        path: display.path.join(&name),
    };
    share(&copy, access);

    let exchanged = copy_files(&files, layers, &copy).and_then(|()| {
        let dir = &display.dir;
        Ok(fs::renameat_with(
            dir,
            &name,
            dir,
            LAYERS,
            RenameFlags::EXCHANGE,
        )?)
    });

    match exchanged {
        Ok(()) => log::warn!(
            "{LAYERS} has been replaced with a copy, and the old folder is {name}. A shell that \
             was in it has to `cd` again."
        ),
        Err(_) => _ = std::fs::remove_dir_all(&copy.path),
    }
    exchanged
}

/// Makes an empty folder beside `layers/`, and returns its name.
fn make_spare_folder(display: &Folder) -> io::Result<String> {
    for number in 1..=MAX_REPLACED {
        let name = format!("{LAYERS}.moved-{number}");

        match fs::mkdirat(&display.dir, &name, Mode::RWXU) {
            Ok(()) => return Ok(name),
            Err(Errno::EXIST) => {}
            Err(error) => return Err(error.into()),
        }
    }
    Err(io::Error::other(format!(
        "it has done so {MAX_REPLACED} times"
    )))
}

/// Copies the files that could be layers. The others stay behind.
fn copy_files(files: &[String], from: &Folder, to: &Folder) -> io::Result<()> {
    for file in files {
        if let Ok(bytes) = from.read(file, MAX_LAYER_BYTES + 1)
            && bytes.len() <= MAX_LAYER_BYTES
        {
            to.create_shared(&bytes)?
                .rename(file, RenameFlags::empty())?;
        }
    }
    Ok(())
}
