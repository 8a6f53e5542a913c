//! The framebuffer that the program is given: its mode, its memory, and which part of that shows.

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, RawFd};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, SealFlag, fcntl};
use nix::libc;
use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::sys::stat::{FileStat, fstat, stat};
use rustix::process::{Resource, getrlimit};

use super::caller::Caller;
use crate::commands::common::program::cannot_start;
use crate::commands::{Failure, Outcome};

pub const DRIVER_NAME: &str = "monofb";

/// The memory has room for a second picture, to pan to.
pub const PAGES: u32 = 2;

/// A little under a sixtieth of a second, so that a store reaches the bus within the daemon's usual frame.
const SHORTEST_REFRESH: Duration = Duration::from_millis(16);
/// A larger picture is read less often, so that polling it stays cheap.
const BYTES_READ_PER_SECOND: f64 = 80e6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum PixelFormat {
    /// Blue, green, red and an unused byte
    Xrgb8888,
    /// 16 bits, little-endian
    Rgb565,
    /// One bit, with the leftmost pixel in the low bit, and 1 for a dot that is on
    Mono,
}

impl PixelFormat {
    pub fn bits(self) -> u32 {
        match self {
            Self::Xrgb8888 => 32,
            Self::Rgb565 => 16,
            Self::Mono => 1,
        }
    }

    /// The bit masks of red, green and blue.
    pub fn masks(self) -> [u32; 3] {
        match self {
            Self::Xrgb8888 => [0xff_0000, 0xff00, 0xff],
            Self::Rgb565 => [0xf800, 0x7e0, 0x1f],
            Self::Mono => [1, 1, 1],
        }
    }
}

/// The device has this one mode. Each side is at most 8192, so every size fits 32 bits.
#[derive(Clone, Copy)]
pub struct Mode {
    pub width: u32,
    pub height: u32,
    pub format: PixelFormat,
}

impl Mode {
    /// The bytes in a row.
    pub fn stride(&self) -> u32 {
        (self.width * self.format.bits()).div_ceil(8)
    }

    pub fn picture_len(&self) -> u32 {
        self.stride() * self.height
    }

    /// The memory's length, rounded up to whole pages of the machine. A write that runs past the
    /// end then fills all of it before it fails, as `cat /dev/urandom > /dev/fb0` expects.
    pub fn memory_len(&self) -> u32 {
        let page = rustix::param::page_size() as u32;
        (PAGES * self.picture_len()).next_multiple_of(page)
    }

    /// The time from one reading of the picture to the next. Each reading ends with a vertical
    /// sync.
    pub fn refresh_period(&self) -> Duration {
        let seconds = f64::from(self.picture_len()) / BYTES_READ_PER_SECOND;
        Duration::from_secs_f64(seconds).max(SHORTEST_REFRESH)
    }
}

/// What the program's requests can change.
#[derive(Clone, Copy)]
pub struct View {
    pub virtual_height: u32,
    /// The row of the memory that is at the top of the screen.
    pub top: u32,
    /// The level of `FBIOBLANK`. At 0 the picture shows.
    pub blanking: u32,
}

pub struct Device {
    pub(super) number: u8,
    /// The device's name, such as `fb0`.
    pub(super) name: String,
    pub(super) mode: Mode,
    pub(super) memory: File,
    memory_status: FileStat,
    view: Mutex<View>,
}

impl Device {
    pub fn new(number: u8, mode: Mode) -> Outcome<Self> {
        // The memory is a file, and growing one past this limit kills a process.
        let len = mode.memory_len();
        let limit = getrlimit(Resource::Fsize).current;
        if limit.is_some_and(|limit| limit < len.into()) {
            return Err(Failure::new(format_args!(
                "the program's screen takes {len} bytes, which is more than `ulimit -f` allows. \
                 Raise that limit, or give a smaller --size."
            )));
        }

        Self::create(number, mode).map_err(cannot_start)
    }

    fn create(number: u8, mode: Mode) -> io::Result<Self> {
        let name = format!("fb{number}");
        let flags = MFdFlags::MFD_CLOEXEC | MFdFlags::MFD_ALLOW_SEALING;
        let memory = File::from(memfd_create(name.as_str(), flags)?);
        memory.set_len(mode.memory_len().into())?;

        // With these seals, nobody can truncate the memory under a mapping, or grow it until the
        // machine's memory is full.
        let seals = SealFlag::F_SEAL_SHRINK | SealFlag::F_SEAL_GROW | SealFlag::F_SEAL_SEAL;
        fcntl(&memory, FcntlArg::F_ADD_SEALS(seals))?;

        let view = View {
            virtual_height: mode.height,
            top: 0,
            blanking: 0,
        };
        Ok(Self {
            number,
            name,
            mode,
            memory_status: fstat(&memory)?,
            memory,
            view: Mutex::new(view),
        })
    }

    pub(super) fn view(&self) -> MutexGuard<'_, View> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Opens the memory anew, so that each of the program's opens has a position of its own.
    pub(super) fn open(&self, access_mode: i32) -> io::Result<File> {
        File::options()
            .read(access_mode != libc::O_WRONLY)
            .write(access_mode != libc::O_RDONLY)
            .open(format!("/proc/self/fd/{}", self.memory.as_raw_fd()))
    }

    /// Whether a descriptor of the caller's is this device. Fails with EPERM if we may not inspect
    /// the caller's descriptors.
    pub(super) fn is_open_in(&self, caller: &Caller, descriptor: RawFd) -> nix::Result<bool> {
        let ours = &self.memory_status;

        match stat(&caller.path_of(descriptor)) {
            Ok(file) => Ok(file.st_dev == ours.st_dev && file.st_ino == ours.st_ino),
            Err(Errno::EACCES) => Err(Errno::EPERM),
            Err(_) => Ok(false),
        }
    }
}
