//! Decoding the system calls that open or examine a file into one type.

use std::os::fd::RawFd;

use nix::libc::{self, AT_FDCWD};

use super::abi::{STATX, StatLayout, Syscall};
use super::caller::Caller;

pub struct FileCall {
    /// The folder from which a relative path starts, or the file itself.
    pub descriptor: RawFd,
    /// Where the path lies in the caller's memory, or 0 for none.
    pub path: u64,
    /// `AT_SYMLINK_NOFOLLOW` and `AT_EMPTY_PATH`.
    pub flags: i32,
    pub question: Question,
}

pub enum Question {
    Open {
        flags: i32,
    },
    Stat {
        layout: &'static StatLayout,
        address: u64,
    },
    Access {
        mode: i32,
    },
    ReadLink,
    GetAttribute,
}

impl FileCall {
    /// `None` for a call that is not about a file, or whose arguments cannot be read.
    pub fn decode(syscall: Syscall, arguments: [u64; 6], caller: &Caller) -> Option<Self> {
        let int = |index: usize| arguments[index] as i32;
        let stat = |layout, index: usize| Question::Stat {
            layout,
            address: arguments[index],
        };
        let own_stat = &caller.abi.stat;

        // The older calls take a path first. The newer ones take a folder, and then a path.
        let by_path = |question| Self::new(AT_FDCWD, arguments[0], question);
        let by_folder = |question| Self::new(int(0), arguments[1], question);

        let call = match syscall {
            Syscall::Open => by_path(Question::Open { flags: int(1) }),
            Syscall::Creat => by_path(Question::Open {
                flags: libc::O_CREAT | libc::O_WRONLY | libc::O_TRUNC,
            }),
            Syscall::Openat => by_folder(Question::Open { flags: int(2) }),
            Syscall::Openat2 => {
                // `struct open_how` begins with the flags.
                let flags = caller.read_u32(arguments[2]).ok()? as i32;
                by_folder(Question::Open { flags })
            }

            Syscall::Stat => by_path(stat(own_stat, 1)),
            Syscall::Lstat => by_path(stat(own_stat, 1)).with(libc::AT_SYMLINK_NOFOLLOW),
            Syscall::Fstat => Self::new(int(0), 0, stat(own_stat, 1)).with(libc::AT_EMPTY_PATH),
            Syscall::Fstatat => by_folder(stat(own_stat, 2)).with(int(3)),
            Syscall::Statx => by_folder(stat(&STATX, 4)).with(int(2)),

            Syscall::Access => by_path(Question::Access { mode: int(1) }),
            Syscall::Faccessat => by_folder(Question::Access { mode: int(2) }),
            Syscall::Faccessat2 => by_folder(Question::Access { mode: int(2) }).with(int(3)),

            Syscall::Readlink => by_path(Question::ReadLink),
            Syscall::Readlinkat => by_folder(Question::ReadLink),
            Syscall::Getxattr => by_path(Question::GetAttribute),
            Syscall::Lgetxattr => by_path(Question::GetAttribute).with(libc::AT_SYMLINK_NOFOLLOW),

            Syscall::Ioctl => return None,
        };
        Some(call)
    }

    fn new(descriptor: RawFd, path: u64, question: Question) -> Self {
        Self {
            descriptor,
            path,
            flags: 0,
            question,
        }
    }

    fn with(self, flags: i32) -> Self {
        Self { flags, ..self }
    }

    /// Whether a path that ends in a link means what the link points to.
    pub fn follows_link(&self) -> bool {
        match self.question {
            Question::Open { flags } => flags & libc::O_NOFOLLOW == 0,
            Question::ReadLink => false,
            _ => self.flags & libc::AT_SYMLINK_NOFOLLOW == 0,
        }
    }

    /// Whether an empty path means the descriptor's own file.
    pub fn may_mean_descriptor(&self) -> bool {
        self.flags & libc::AT_EMPTY_PATH != 0
    }
}
