//! One open file of the display folder, which others may truncate, grow or rewrite at any moment.

use std::fs::File;
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::time::Duration;

use rustix::fs::{self, FallocateFlags, OFlags, RenameFlags, Stat};

use super::checkpoint::Version;
use super::lock_waiter::{LockWaiter, Waker};
use super::mapping::Mapping;
use super::rules::{Contents, ReadResult};
use super::stable_read;
use crate::folder::{Folder, OpenMode, SHARED_MODE, lock, same_file};

/// How many other files may be renamed to the name during one exchange before it is given up.
const MAX_EXCHANGE_TRIES: usize = 100;

pub struct OpenFile {
    file: File,
    /// The file's metadata when it was opened.
    stat: Stat,
    writable: bool,
    mapping: Option<Mapping>,
    waiter: Option<LockWaiter>,
    /// The waiter has got the lock, and it has not been released.
    granted: bool,
    /// The file's extent when its excess was last freed.
    freed: Option<Extent>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Extent {
    size: u64,
    blocks: u64,
}

impl OpenFile {
    fn new(file: File) -> io::Result<Self> {
        Ok(Self {
            stat: fs::fstat(&file)?,
            writable: fs::fcntl_getfl(&file)?.contains(OFlags::RDWR),
            file,
            mapping: None,
            waiter: None,
            granted: false,
            freed: None,
        })
    }

    pub fn open(folder: &Folder, name: &str) -> io::Result<Self> {
        let file = folder
            .open_file(name, OpenMode::ReadWrite)
            .or_else(|_| folder.open_file(name, OpenMode::Read))?;

        // This fails for another user's file, which is later replaced by a copy with the standard
        // owner.
        _ = folder.set_owner_and_mode(&file, SHARED_MODE);
        Self::new(file)
    }

    /// Makes the file, unless the name has been taken meanwhile.
    pub fn create(folder: &Folder, name: &str, bytes: &[u8]) -> io::Result<Option<Self>> {
        let (file, temp) = folder.create(bytes, SHARED_MODE)?;

        match temp.rename(name, RenameFlags::NOREPLACE) {
            Ok(()) => Self::new(file).map(Some),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(None),
            Err(error) => Err(error),
        }
    }

    pub fn is(&self, other: &Stat) -> bool {
        same_file(&self.stat, other)
    }

    /// Replaces this file by a new one that holds `bytes`, unless an app has written or replaced it
    /// meanwhile.
    ///
    /// A rename cannot be made conditional on what it replaces. So this swaps the two files, checks
    /// the one that was swapped out, and swaps back for as long as that is newer than the one that
    /// went in.
    pub fn exchange(&self, folder: &Folder, name: &str, bytes: &[u8]) -> io::Result<Option<Self>> {
        let before = fs::fstat(&self.file)?;
        let (file, temp) = folder.create(bytes, SHARED_MODE)?;
        let copy = Self::new(file)?;
        let swap = || -> io::Result<Stat> {
            temp.rename(name, RenameFlags::EXCHANGE)?;
            Ok(folder.stat(&temp.name).ok_or(io::ErrorKind::NotFound)?)
        };

        let mut newest = swap()?;
        let version = |stat: &Stat| (stat.st_size, stat.st_mtime, stat.st_mtime_nsec);
        if same_file(&newest, &before) && version(&newest) == version(&before) {
            return Ok(Some(copy));
        }

        let mut in_place = copy.stat;
        for _ in 0..MAX_EXCHANGE_TRIES {
            let swapped_out = swap()?;
            if same_file(&swapped_out, &in_place) {
                break;
            }
            in_place = newest;
            newest = swapped_out;
        }
        Ok(None)
    }

    /// Gives the file the standard owner and mode. Returns whether that worked and the daemon can
    /// write it.
    pub fn standardize_access(&self, folder: &Folder) -> bool {
        self.writable && folder.set_owner_and_mode(&self.file, SHARED_MODE).is_ok()
    }

    /// Reads the first `limit` bytes. If the lock is free, the daemon holds it until `unlock`. If a
    /// writer holds it, `waker` fires once the daemon has got it.
    pub fn lock_and_read(
        &mut self,
        limit: usize,
        folder: &Folder,
        waker: &Waker,
    ) -> io::Result<ReadResult> {
        let locked = !lock::acquire(&self.file, lock::Kind::Shared, Duration::ZERO);
        if locked {
            self.wait_for_lock(waker);
        }

        let mut contents = stable_read::read(&self.file, limit)?;
        let stable = !locked && stable_read::confirm(&self.file, limit, &mut contents)?;

        Ok(ReadResult {
            lacks_space: contents.size == 0 && folder.check_space().is_err(),
            contents,
            locked,
            stable,
            has_standard_access: self.writable
                && folder.has_owner_and_mode(&fs::fstat(&self.file)?, SHARED_MODE),
        })
    }

    pub fn version(&self) -> io::Result<Version> {
        Ok(Version::of(&fs::fstat(&self.file)?))
    }

    fn size(&self) -> io::Result<u64> {
        Ok(fs::fstat(&self.file)?.st_size as u64)
    }

    fn wait_for_lock(&mut self, waker: &Waker) {
        if self.waiter.is_none() {
            self.waiter = LockWaiter::start(&self.file, waker);
        }
        if let Some(waiter) = &mut self.waiter {
            waiter.request();
        }
    }

    #[cfg(feature = "internals")]
    pub fn is_waiting_for_lock(&self) -> bool {
        self.waiter.as_ref().is_some_and(LockWaiter::is_waiting)
    }

    /// Whether the daemon has got the lock that it was waiting for, since this was last called.
    pub fn take_grant(&mut self) -> bool {
        let granted = self.waiter.as_mut().is_some_and(LockWaiter::take_grant);
        self.granted |= granted;
        granted
    }

    pub fn unlock(&mut self) {
        self.granted = false;
        _ = self.file.unlock();
    }

    pub fn release_unused_grant(&mut self) {
        if self.granted {
            self.unlock();
        }
    }

    pub fn lock_holder(&self) -> String {
        lock::holder(&self.file)
    }

    /// Maps the first `len` bytes, unless they are mapped.
    pub fn map(&mut self, len: usize) {
        if self
            .mapping
            .as_ref()
            .is_none_or(|mapping| mapping.len() != len)
        {
            self.mapping = Mapping::new(&self.file, len);
        }
    }

    /// Whether the mapping is known to hold `frame`.
    pub fn mapping_holds(&mut self, frame: &[u8]) -> bool {
        let holds = self
            .mapping
            .as_ref()
            .and_then(|mapping| mapping.holds(frame));

        if holds.is_none() {
            self.mapping = None;
        }
        holds == Some(true)
    }

    fn extent(&self) -> Option<Extent> {
        let meta = self.file.metadata().ok()?;
        Some(Extent {
            size: meta.len(),
            blocks: meta.blocks(),
        })
    }

    /// Frees what lies past `limit`, and returns whether it did. Unlike a truncation, this cannot
    /// harm a frame that has just come.
    pub fn free_excess(&mut self, limit: usize) -> bool {
        let limit = limit as u64;
        let Some(extent) = self.extent() else {
            return false;
        };
        if extent.size <= limit || self.freed == Some(extent) {
            return false;
        }

        let punch = FallocateFlags::PUNCH_HOLE | FallocateFlags::KEEP_SIZE;
        let punched = fs::fallocate(&self.file, punch, limit, extent.size - limit).is_ok();
        self.freed = self.extent().map(|after| Extent {
            size: extent.size,
            ..after
        });
        punched
    }

    pub fn overwrite(&self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all_at(bytes, 0)?;
        self.cut_to(bytes.len())
    }

    /// Changes the contents from `held` to `wanted` by the smallest write, so as not to overwrite
    /// an app's write that has just come.
    pub fn patch(&self, held: &Contents, wanted: &[u8]) -> io::Result<()> {
        match wanted.strip_prefix(held.bytes.as_slice()) {
            Some([]) => self.cut_to(wanted.len()),
            Some(rest) => self.append(rest),
            None => self.overwrite(wanted),
        }
    }

    fn cut_to(&self, len: usize) -> io::Result<()> {
        if self.size()? > len as u64 {
            self.file.set_len(len as u64)?;
        }
        Ok(())
    }

    /// Writes at the file's end as it is at that moment.
    fn append(&self, bytes: &[u8]) -> io::Result<()> {
        fs::fcntl_setfl(&self.file, OFlags::APPEND)?;
        let written = self.file.write_all_at(bytes, 0);
        fs::fcntl_setfl(&self.file, OFlags::empty())?;
        written
    }
}
