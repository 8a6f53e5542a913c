//! An open display folder. Every name is looked up in the open folder, and no link is followed.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::fs::{
    self, AtFlags, Dir, FileType, Gid, Mode, OFlags, RenameFlags, Stat, StatVfs, Uid,
};
use rustix::io::Errno;

use super::{Error, LAYERS, check_name};

/// The mode of the files that apps write.
pub const SHARED_MODE: u32 = 0o660;
/// The mode of the files that only the daemon writes.
const PUBLISHED_MODE: u32 = 0o640;
/// The part of `st_mode` that is not the file's type.
const PERMISSION_BITS: u32 = 0o7777;

/// What the name of each of monofb's temporary files starts with.
const TEMP_PREFIX: &str = ".monofb-";

/// Most files fit in this, and so take one read. An empty buffer would grow by a read at a time.
const FIRST_READ_BYTES: usize = 4096;
/// The unit of `st_blocks`.
const BLOCK_SIZE: u64 = 512;
/// The most bytes that `overwrite_padded` covers. None of the daemon's own files is longer.
const MAX_PADDED_BYTES: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenMode {
    Read,
    ReadWrite,
}

pub struct Folder {
    pub(crate) dir: File,
    pub path: PathBuf,
}

pub fn same_file(one: &Stat, other: &Stat) -> bool {
    one.st_dev == other.st_dev && one.st_ino == other.st_ino
}

pub(crate) fn open_dir(within: impl AsFd, path: &Path) -> io::Result<File> {
    // A trailing slash would make the kernel follow a link after all.
    let path: PathBuf = path.components().collect();

    let flags = OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
    let dir = fs::openat(within, path, flags, Mode::empty())?;
    Ok(dir.into())
}

/// Whether a file has the folder's owner. A folder that root made may be served by another user,
/// whose own files then count too.
fn has_owner(file: &Stat, folder: &Stat) -> bool {
    let is_ours = || file.st_uid == nix::unistd::geteuid().as_raw();
    file.st_uid == folder.st_uid || (folder.st_uid == 0 && is_ours())
}

/// Whether a file system has no block or no inode left. One with no limit reports a total of zero.
pub fn is_full(space: &StatVfs) -> bool {
    let has_no_blocks = space.f_blocks > 0 && space.f_bavail == 0;
    let has_no_inodes = space.f_files > 0 && space.f_ffree == 0;
    has_no_blocks || has_no_inodes
}

/// A name for a temporary file. No app uses it, and no listing shows it.
pub(crate) fn temp_name() -> String {
    format!("{TEMP_PREFIX}{:016x}", fastrand::u64(..))
}

/// Whether `temp_name` could have made this name.
pub(crate) fn is_temp_name(name: &OsStr) -> bool {
    let digits = name.as_bytes().strip_prefix(TEMP_PREFIX.as_bytes());
    digits.is_some_and(|digits| digits.len() == 16 && digits.iter().all(u8::is_ascii_hexdigit))
}

/// A new file under a hidden name, which is removed when this is dropped.
pub(crate) struct TempFile<'a> {
    folder: &'a Folder,
    pub name: String,
}

impl TempFile<'_> {
    pub fn rename(&self, name: &str, flags: RenameFlags) -> io::Result<()> {
        let dir = &self.folder.dir;
        Ok(fs::renameat_with(dir, &self.name, dir, name, flags)?)
    }
}

impl Drop for TempFile<'_> {
    fn drop(&mut self) {
        _ = fs::unlinkat(&self.folder.dir, &self.name, AtFlags::empty());
    }
}

impl Folder {
    pub fn open(root: &Path, name: &str) -> Result<Self, Error> {
        let path = root.join(check_name(name)?);
        let dir = open_dir(fs::CWD, &path).map_err(|error| Error::io("open", &path, error))?;
        Ok(Self { dir, path })
    }

    /// The folder of this display's layers.
    pub fn layers(&self) -> io::Result<Self> {
        Ok(Self {
            dir: open_dir(&self.dir, LAYERS.as_ref())?,
            path: self.path.join(LAYERS),
        })
    }

    fn names(&self) -> io::Result<impl Iterator<Item = OsString>> {
        let entries = Dir::read_from(&self.dir)?.map_while(Result::ok);
        Ok(entries.map(|entry| OsStr::from_bytes(entry.file_name().to_bytes()).to_owned()))
    }

    /// The names in the folder that do not start with a dot, in no order.
    pub fn list(&self) -> io::Result<impl Iterator<Item = OsString>> {
        let names = self.names()?;
        Ok(names.filter(|name| !name.as_bytes().starts_with(b".")))
    }

    /// The names of monofb's temporary files in the folder, in no order.
    pub(crate) fn list_temp_files(&self) -> io::Result<impl Iterator<Item = OsString>> {
        Ok(self.names()?.filter(|name| is_temp_name(name)))
    }

    /// Whether a daemon has claimed the folder. The kernel drops its lock however it ends.
    pub fn is_served(&self) -> bool {
        if self.dir.try_lock_shared().is_err() {
            return true;
        }

        _ = self.dir.unlock();
        false
    }

    /// Whether the path still leads to this folder.
    pub fn is_in_place(&self) -> bool {
        let Ok(at_path) = fs::lstat(&self.path) else {
            return false;
        };
        fs::fstat(&self.dir).is_ok_and(|ours| same_file(&at_path, &ours))
    }

    /// Fails if the folder's file system is full.
    pub fn check_space(&self) -> Result<(), Error> {
        if fs::fstatvfs(&self.dir).is_ok_and(|space| is_full(&space)) {
            return Err(Error::io("write in", &self.path, Errno::NOSPC));
        }
        Ok(())
    }

    pub fn stat(&self, name: impl AsRef<OsStr>) -> Option<Stat> {
        fs::statat(&self.dir, name.as_ref(), AtFlags::SYMLINK_NOFOLLOW).ok()
    }

    /// Opens an ordinary file. Anything else is not even opened.
    pub fn open_file(&self, name: &str, mode: OpenMode) -> io::Result<File> {
        self.check_usable(&fs::statat(&self.dir, name, AtFlags::SYMLINK_NOFOLLOW)?)?;

        let access = match mode {
            OpenMode::Read => OFlags::RDONLY,
            OpenMode::ReadWrite => OFlags::RDWR,
        };
        let flags = access | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
        let file = fs::openat(&self.dir, name, flags, Mode::empty())?;

        // The name may have gone to another file in between.
        self.check_usable(&fs::fstat(&file)?)?;
        Ok(file.into())
    }

    /// Refuses anything but an ordinary file. A hard link could lead a write to somebody else's
    /// file, so it is allowed only if the folder's group may write that file anyway, as after a
    /// backup by hard links.
    fn check_usable(&self, stat: &Stat) -> io::Result<()> {
        let what = match FileType::from_raw_mode(stat.st_mode) {
            FileType::RegularFile if stat.st_nlink <= 1 => return Ok(()),
            FileType::RegularFile if self.has_owner_and_mode(stat, SHARED_MODE) => return Ok(()),
            FileType::RegularFile => "a hard link",
            FileType::Symlink => "a symbolic link",
            FileType::Directory => "a folder",
            FileType::Fifo => "a FIFO",
            _ => "a device or a socket",
        };
        Err(io::Error::other(format!("it is {what}")))
    }

    /// Reads at most `limit` bytes of a file.
    pub fn read(&self, name: &str, limit: usize) -> io::Result<Vec<u8>> {
        let file = self.open_file(name, OpenMode::Read)?;

        let mut bytes = Vec::with_capacity(limit.min(FIRST_READ_BYTES));
        file.take(limit as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Whether a file has the folder's owner and group, and this mode.
    pub(crate) fn has_owner_and_mode(&self, file: &Stat, mode: u32) -> bool {
        fs::fstat(&self.dir).is_ok_and(|folder| {
            has_owner(file, &folder)
                && file.st_gid == folder.st_gid
                && file.st_mode & PERMISSION_BITS == mode
        })
    }

    /// Gives a file the folder's owner and group, and this mode.
    pub(crate) fn set_owner_and_mode(&self, file: &File, mode: u32) -> io::Result<()> {
        let folder = fs::fstat(&self.dir)?;
        let stat = fs::fstat(file)?;

        let owner = Uid::from_raw(folder.st_uid);
        let group = Gid::from_raw(folder.st_gid);
        if !has_owner(&stat, &folder) {
            fs::fchown(file, Some(owner), Some(group))?;
        } else if stat.st_gid != folder.st_gid {
            fs::fchown(file, None, Some(group))?;
        }

        if stat.st_mode & PERMISSION_BITS != mode {
            fs::fchmod(file, Mode::from_raw_mode(mode))?;
        }
        Ok(())
    }

    /// Makes a file under a hidden name, so that nobody sees it until it is complete.
    fn create_private(&self, bytes: &[u8]) -> io::Result<(File, TempFile<'_>)> {
        let name = temp_name();
        let flags = OFlags::RDWR | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
        let private = Mode::RUSR | Mode::WUSR;
        let mut file = File::from(fs::openat(&self.dir, &name, flags, private)?);
        let temp = TempFile { folder: self, name };

        file.write_all(bytes)?;
        Ok((file, temp))
    }

    /// Makes a hidden file with the folder's owner and group, and this mode.
    pub(crate) fn create(&self, bytes: &[u8], mode: u32) -> io::Result<(File, TempFile<'_>)> {
        let (file, temp) = self.create_private(bytes)?;
        self.set_owner_and_mode(&file, mode)?;
        Ok((file, temp))
    }

    /// Makes a hidden file that any member of the group may rewrite. The file stays the caller's
    /// own, and has its group from the folder's set-group-ID bit.
    ///
    /// It is closed already, since a close under its final name would count as a second write.
    pub(crate) fn create_shared(&self, bytes: &[u8]) -> io::Result<TempFile<'_>> {
        let (file, temp) = self.create_private(bytes)?;
        fs::fchmod(&file, Mode::from_raw_mode(SHARED_MODE))?;
        Ok(temp)
    }

    /// Deletes a file. It is no error if there is none.
    pub fn unlink(&self, name: &OsStr) -> io::Result<()> {
        match fs::unlinkat(&self.dir, name, AtFlags::empty()) {
            Ok(()) | Err(Errno::NOENT) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    /// Removes whatever has this name. A folder with files in it is renamed instead.
    pub(crate) fn remove(&self, name: &str) -> io::Result<()> {
        let mut removed = fs::unlinkat(&self.dir, name, AtFlags::empty());
        if removed == Err(Errno::ISDIR) {
            removed = fs::unlinkat(&self.dir, name, AtFlags::REMOVEDIR);
        }

        match removed {
            Ok(()) | Err(Errno::NOENT) => Ok(()),
            Err(Errno::NOTEMPTY) => {
                let new_name = format!("{name}.moved-{:08x}", fastrand::u32(..));
                Ok(fs::renameat(&self.dir, name, &self.dir, new_name)?)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Replaces one of the daemon's own files in one step.
    pub(crate) fn publish(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        match self.create(bytes, PUBLISHED_MODE) {
            Ok((_, temp)) => self.replace(name, &temp),
            // With no room for a second file, the old one is overwritten in place.
            Err(error) if error.kind() == io::ErrorKind::StorageFull => {
                let file = self
                    .open_file(name, OpenMode::ReadWrite)
                    .map_err(|_| error)?;
                overwrite_padded(&file, bytes)
            }
            Err(error) => Err(error),
        }
    }

    fn replace(&self, name: &str, temp: &TempFile) -> io::Result<()> {
        if temp.rename(name, RenameFlags::empty()).is_ok() {
            return Ok(());
        }

        // A file cannot be renamed over a folder.
        self.remove(name)?;
        temp.rename(name, RenameFlags::empty())
    }
}

/// Overwrites a file, and pads with spaces to its old length, so that one write does it all and no
/// truncation follows.
fn overwrite_padded(file: &File, bytes: &[u8]) -> io::Result<()> {
    // The padding stops at the allocated size, since filling a hole would need free space.
    let old = file.metadata()?;
    let room = (old.blocks() * BLOCK_SIZE).min(MAX_PADDED_BYTES);
    let old_len = old.len().min(room) as usize;

    let mut padded = bytes.to_vec();
    padded.resize(bytes.len().max(old_len), b' ');
    file.write_all_at(&padded, 0)
}
