//! How each architecture numbers its calls and lays out their structures. A 32-bit program may run
//! under a 64-bit `monofb`, so this goes by the caller and not by our own build.
//!
//! The numbers are those of the kernel's `unistd.h`, `stat.h` and `ptrace.h` for each. All are
//! little-endian.

/// The calls that can concern the device. On 32 bits, each `Stat` is its `stat64` form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syscall {
    Open,
    Creat,
    Openat,
    Openat2,
    Stat,
    Lstat,
    Fstat,
    Fstatat,
    Statx,
    Access,
    Faccessat,
    Faccessat2,
    Readlink,
    Readlinkat,
    Getxattr,
    Lgetxattr,
    Ioctl,
}

pub struct Abi {
    /// The `AUDIT_ARCH_` value by which seccomp knows it.
    pub arch: u32,
    /// The bytes in a pointer or a `long`.
    pub word: usize,
    pub syscalls: &'static [(u32, Syscall)],
    pub stat: StatLayout,
    /// For each form in which ptrace gives the registers: its length, and the offset of the
    /// register for a call's sixth argument.
    sixth_argument: &'static [(usize, usize)],
}

/// The length of a file's status, and where the lowest byte of each field lies in it.
pub struct StatLayout {
    pub len: usize,
    pub inode: usize,
    pub mode: usize,
    pub links: usize,
    pub owner: usize,
    pub group: usize,
    pub major: usize,
    pub minor: usize,
    pub size: usize,
    pub block_size: usize,
    /// Says which fields are filled.
    pub mask: Option<usize>,
}

/// `struct statx`, which is the same everywhere.
pub const STATX: StatLayout = StatLayout {
    len: 256,
    inode: 32,
    mode: 28,
    links: 16,
    owner: 20,
    group: 24,
    major: 128,
    minor: 132,
    size: 40,
    block_size: 4,
    mask: Some(0),
};

pub static ABIS: [Abi; 4] = [X86_64, I386, AARCH64, ARM];

#[rustfmt::skip]
const X86_64: Abi = {
    use Syscall::*;
    Abi {
        arch: 0xc000_003e,
        word: 8,
        syscalls: &[
            (2, Open), (85, Creat), (257, Openat), (437, Openat2),
            (4, Stat), (6, Lstat), (5, Fstat), (262, Fstatat), (332, Statx),
            (21, Access), (269, Faccessat), (439, Faccessat2),
            (89, Readlink), (267, Readlinkat), (191, Getxattr), (192, Lgetxattr),
            (16, Ioctl),
        ],
        stat: StatLayout {
            len: 144, inode: 8, links: 16, mode: 24, owner: 28, group: 32,
            minor: 40, major: 41, size: 48, block_size: 56, mask: None,
        },
        sixth_argument: &[(216, 64)], // r9
    }
};

#[rustfmt::skip]
const I386: Abi = {
    use Syscall::*;
    Abi {
        arch: 0x4000_0003,
        word: 4,
        syscalls: &[
            (5, Open), (8, Creat), (295, Openat), (437, Openat2),
            (195, Stat), (196, Lstat), (197, Fstat), (300, Fstatat), (383, Statx),
            (33, Access), (307, Faccessat), (439, Faccessat2),
            (85, Readlink), (305, Readlinkat), (229, Getxattr), (230, Lgetxattr),
            (54, Ioctl),
        ],
        stat: StatLayout {
            len: 96, mode: 16, links: 20, owner: 24, group: 28, minor: 32, major: 33,
            size: 44, block_size: 52, inode: 88, mask: None,
        },
        sixth_argument: &[(68, 20), (216, 32)], // ebp, or rbp for a 64-bit program's `int 0x80`
    }
};

#[rustfmt::skip]
const AARCH64: Abi = {
    use Syscall::*;
    Abi {
        arch: 0xc000_00b7,
        word: 8,
        syscalls: &[
            (56, Openat), (437, Openat2),
            (80, Fstat), (79, Fstatat), (291, Statx),
            (48, Faccessat), (439, Faccessat2),
            (78, Readlinkat), (8, Getxattr), (9, Lgetxattr),
            (29, Ioctl),
        ],
        stat: StatLayout {
            len: 128, inode: 8, mode: 16, links: 20, owner: 24, group: 28,
            minor: 32, major: 33, size: 48, block_size: 56, mask: None,
        },
        sixth_argument: &[(272, 40)], // x5
    }
};

#[rustfmt::skip]
const ARM: Abi = {
    use Syscall::*;
    Abi {
        arch: 0x4000_0028,
        word: 4,
        syscalls: &[
            (5, Open), (8, Creat), (322, Openat), (437, Openat2),
            (195, Stat), (196, Lstat), (197, Fstat), (327, Fstatat), (397, Statx),
            (33, Access), (334, Faccessat), (439, Faccessat2),
            (85, Readlink), (332, Readlinkat), (229, Getxattr), (230, Lgetxattr),
            (54, Ioctl),
        ],
        stat: StatLayout {
            len: 104, mode: 16, links: 20, owner: 24, group: 28, minor: 32, major: 33,
            size: 48, block_size: 56, inode: 96, mask: None,
        },
        sixth_argument: &[(72, 20)], // r5
    }
};

impl Abi {
    /// The ABI that monofb was built for, if it is in the table.
    pub fn own() -> Option<&'static Self> {
        match std::env::consts::ARCH {
            _ if cfg!(target_endian = "big") => None,
            "x86_64" => Some(&X86_64),
            "x86" => Some(&I386),
            "aarch64" => Some(&AARCH64),
            "arm" => Some(&ARM),
            _ => None,
        }
    }

    pub fn of(arch: u32) -> Option<&'static Self> {
        ABIS.iter().find(|abi| abi.arch == arch)
    }

    /// A call's arguments as the kernel will take them: a 32-bit caller's have no upper half.
    pub fn narrow(&self, arguments: [u64; 6]) -> [u64; 6] {
        let mask = u64::MAX >> (64 - 8 * self.word);
        arguments.map(|argument| argument & mask)
    }

    pub fn syscall(&self, number: u32) -> Option<Syscall> {
        let (_, syscall) = self.syscalls.iter().find(|(known, _)| *known == number)?;
        Some(*syscall)
    }

    /// Where the sixth argument lies in registers of this length. There is none for a 64-bit ARM
    /// program under a 32-bit `monofb`, which is given only a part of each register.
    pub fn sixth_argument_in(&self, len: usize) -> Option<usize> {
        let (_, offset) = self.sixth_argument.iter().find(|form| form.0 == len)?;
        Some(*offset)
    }
}

/// Sets a field of a structure that is otherwise zero. The value has to fit the field.
pub fn put(structure: &mut [u8], offset: usize, value: u32) {
    for (byte, bits) in structure[offset..].iter_mut().zip(value.to_le_bytes()) {
        *byte |= bits;
    }
}

/// These check the table of whichever architecture the tests are built for.
#[cfg(test)]
mod tests {
    use std::mem::offset_of;

    use nix::libc::{self, stat64, statx};

    use super::*;

    #[test]
    fn the_numbers_are_libcs() {
        for (number, syscall) in [
            (libc::SYS_openat, Syscall::Openat),
            (libc::SYS_openat2, Syscall::Openat2),
            (libc::SYS_statx, Syscall::Statx),
            (libc::SYS_faccessat, Syscall::Faccessat),
            (libc::SYS_faccessat2, Syscall::Faccessat2),
            (libc::SYS_readlinkat, Syscall::Readlinkat),
            (libc::SYS_getxattr, Syscall::Getxattr),
            (libc::SYS_lgetxattr, Syscall::Lgetxattr),
            (libc::SYS_ioctl, Syscall::Ioctl),
        ] {
            assert_eq!(Abi::own().unwrap().syscall(number as u32), Some(syscall));
        }
    }

    #[test]
    fn the_layouts_are_libcs() {
        let stat = &Abi::own().unwrap().stat;
        assert_eq!(stat.len, size_of::<stat64>());
        assert_eq!(stat.inode, offset_of!(stat64, st_ino));
        assert_eq!(stat.mode, offset_of!(stat64, st_mode));
        assert_eq!(stat.links, offset_of!(stat64, st_nlink));
        assert_eq!(stat.owner, offset_of!(stat64, st_uid));
        assert_eq!(stat.group, offset_of!(stat64, st_gid));
        assert_eq!(stat.minor, offset_of!(stat64, st_rdev));
        assert_eq!(stat.size, offset_of!(stat64, st_size));
        assert_eq!(stat.block_size, offset_of!(stat64, st_blksize));

        assert_eq!(STATX.len, size_of::<statx>());
        assert_eq!(STATX.inode, offset_of!(statx, stx_ino));
        assert_eq!(STATX.mode, offset_of!(statx, stx_mode));
        assert_eq!(STATX.links, offset_of!(statx, stx_nlink));
        assert_eq!(STATX.owner, offset_of!(statx, stx_uid));
        assert_eq!(STATX.group, offset_of!(statx, stx_gid));
        assert_eq!(STATX.major, offset_of!(statx, stx_rdev_major));
        assert_eq!(STATX.minor, offset_of!(statx, stx_rdev_minor));
        assert_eq!(STATX.size, offset_of!(statx, stx_size));
        assert_eq!(STATX.block_size, offset_of!(statx, stx_blksize));
    }
}
