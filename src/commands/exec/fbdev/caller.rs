//! The memory and the files of a thread whose call is waiting.

use std::ffi::OsString;
use std::io::{IoSlice, IoSliceMut};
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::libc::{AT_FDCWD, PATH_MAX};
use nix::sys::uio::{RemoteIoVec, process_vm_readv, process_vm_writev};
use nix::unistd::Pid;

use super::abi::Abi;

/// A path is read in aligned pieces of this size. None of them reaches into the next page, which may
/// not be there.
const PATH_PIECE: u64 = 256;

pub struct Caller {
    thread: Pid,
    pub abi: &'static Abi,
}

impl Caller {
    pub fn new(thread: u32, abi: &'static Abi) -> Self {
        Self {
            thread: Pid::from_raw(thread as i32),
            abi,
        }
    }

    /// Fails with EFAULT for a bad pointer, as the kernel would.
    pub fn read(&self, address: u64, out: &mut [u8]) -> nix::Result<()> {
        let remote = remote(address, out.len())?;
        let copied = process_vm_readv(self.thread, &mut [IoSliceMut::new(out)], &[remote])?;
        require_whole(copied, remote)
    }

    pub fn write(&self, address: u64, bytes: &[u8]) -> nix::Result<()> {
        let remote = remote(address, bytes.len())?;
        let copied = process_vm_writev(self.thread, &[IoSlice::new(bytes)], &[remote])?;
        require_whole(copied, remote)
    }

    pub fn read_u32(&self, address: u64) -> nix::Result<u32> {
        let mut bytes = [0; 4];
        self.read(address, &mut bytes)?;
        Ok(u32::from_le_bytes(bytes))
    }

    pub fn read_path(&self, mut address: u64) -> nix::Result<PathBuf> {
        let mut path = Vec::new();
        let mut buffer = [0; PATH_PIECE as usize];

        while path.len() < PATH_MAX as usize {
            let len = PATH_PIECE - address % PATH_PIECE;
            let piece = &mut buffer[..len as usize];
            self.read(address, piece)?;

            if let Some(end) = piece.iter().position(|&byte| byte == 0) {
                path.extend(&piece[..end]);
                return Ok(OsString::from_vec(path).into());
            }
            path.extend(&*piece);
            address += len;
        }
        Err(Errno::ENAMETOOLONG)
    }

    /// A path by which we reach what the caller has open, or its working folder for `AT_FDCWD`.
    pub fn path_of(&self, descriptor: RawFd) -> PathBuf {
        match descriptor {
            AT_FDCWD => format!("/proc/{}/cwd", self.thread).into(),
            _ => format!("/proc/{}/fd/{descriptor}", self.thread).into(),
        }
    }

    /// A path by which we reach what the caller calls `path`, seen from `folder`.
    pub fn locate(&self, folder: RawFd, path: &Path) -> PathBuf {
        // An absolute path takes the place of what it is joined to.
        self.path_of(folder).join(path)
    }
}

fn remote(address: u64, len: usize) -> nix::Result<RemoteIoVec> {
    let base = address.try_into().map_err(|_| Errno::EFAULT)?;
    Ok(RemoteIoVec { base, len })
}

fn require_whole(copied: usize, remote: RemoteIoVec) -> nix::Result<()> {
    if copied == remote.len {
        Ok(())
    } else {
        Err(Errno::EFAULT)
    }
}
