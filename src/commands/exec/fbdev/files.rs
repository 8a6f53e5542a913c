//! The files that only the program sees: /dev/fbN, and its folder in sysfs.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::libc;
use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::unistd::{getegid, geteuid};

use super::abi::{StatLayout, put};
use super::caller::Caller;
use super::device::Device;
use super::file_call::{FileCall, Question};
use super::listener::Answer;
use super::sysfs;
use crate::capture::linux_fb::FB_MAJOR;

/// The most symbolic links that are followed in one path, as in the kernel.
const MAX_LINKS: usize = 40;

/// The block size of every file here, and the size that sysfs gives to each of its files.
const PAGE: u32 = 4096;

pub enum Node {
    Device,
    SysfsFolder,
    /// A file in sysfs, with its contents.
    SysfsFile(String),
    /// A name that we hide, since it would belong to the real device.
    Missing,
}

/// Which of our files a call is about, if any.
pub fn find(device: &Device, caller: &Caller, call: &FileCall) -> nix::Result<Option<Node>> {
    let path = match call.path {
        0 => PathBuf::new(),
        address => caller.read_path(address)?,
    };

    if path.as_os_str().is_empty() {
        let is_ours = call.may_mean_descriptor() && device.is_open_in(caller, call.descriptor)?;
        return Ok(is_ours.then_some(Node::Device));
    }

    let mut path = caller.locate(call.descriptor, &path);
    for _ in 0..MAX_LINKS {
        let node = node_at(device, &path);
        if node.is_some() || !call.follows_link() {
            return Ok(node);
        }

        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path.pop();
        path.push(target);
    }
    Ok(None)
}

fn node_at(device: &Device, path: &Path) -> Option<Node> {
    let named = path.ancestors().find(|path| path.ends_with(&device.name))?;
    let rest = path.strip_prefix(named).ok()?.to_str()?;

    // A kernel without framebuffers has no /sys/class/graphics.
    let folder = named.parent()?;
    let folder = folder
        .canonicalize()
        .unwrap_or_else(|_| folder.components().collect());

    match (folder.to_str()?, rest) {
        ("/dev", "") => Some(Node::Device),
        (sysfs::FOLDER, "") => Some(Node::SysfsFolder),
        (sysfs::FOLDER, name) => {
            Some(sysfs::read(device, name).map_or(Node::Missing, Node::SysfsFile))
        }
        _ => None,
    }
}

impl Node {
    pub fn answer(&self, device: &Device, question: &Question) -> nix::Result<Answer> {
        let mode = self.mode()?;

        match *question {
            Question::Open { flags } => self.open(device, flags),
            Question::Stat { layout, address } => {
                let bytes = self.status(device, mode, layout);
                Ok(Answer::Fill { address, bytes })
            }
            Question::Access { mode: wanted } => {
                let owners_rights = (mode & libc::S_IRWXU) >> 6;
                match wanted as u32 & !owners_rights {
                    0 => Ok(Answer::Done),
                    _ => Err(Errno::EACCES),
                }
            }
            Question::ReadLink => Err(Errno::EINVAL),
            Question::GetAttribute => Err(Errno::ENODATA),
        }
    }

    fn mode(&self) -> nix::Result<u32> {
        match self {
            Self::Device => Ok(libc::S_IFCHR | 0o660),
            Self::SysfsFolder => Ok(libc::S_IFDIR | 0o111),
            Self::SysfsFile(_) => Ok(libc::S_IFREG | 0o444),
            Self::Missing => Err(Errno::ENOENT),
        }
    }

    fn status(&self, device: &Device, mode: u32, layout: &StatLayout) -> Vec<u8> {
        let mut status = vec![0; layout.len];

        // Each kind of node has another mode, so that serves as its inode number too.
        put(&mut status, layout.inode, mode);
        put(&mut status, layout.mode, mode);
        put(&mut status, layout.links, 1);
        put(&mut status, layout.owner, geteuid().as_raw());
        put(&mut status, layout.group, getegid().as_raw());
        put(&mut status, layout.block_size, PAGE);
        if let Some(mask) = layout.mask {
            put(&mut status, mask, libc::STATX_BASIC_STATS);
        }

        if let Self::Device = self {
            put(&mut status, layout.major, FB_MAJOR);
            put(&mut status, layout.minor, device.number.into());
        } else {
            put(&mut status, layout.size, PAGE);
        }
        status
    }

    /// As with a real device, `O_TRUNC` and `O_APPEND` mean nothing.
    fn open(&self, device: &Device, flags: i32) -> nix::Result<Answer> {
        let has = |wanted: i32| flags & wanted == wanted;
        let access = flags & libc::O_ACCMODE;

        let opened = match self {
            _ if has(libc::O_CREAT | libc::O_EXCL) => return Err(Errno::EEXIST),
            Self::SysfsFolder => return Err(Errno::EACCES),
            _ if has(libc::O_DIRECTORY) => return Err(Errno::ENOTDIR),

            Self::Device => device.open(access),
            Self::SysfsFile(text) if access == libc::O_RDONLY => file_holding(text),
            _ => return Err(Errno::EACCES),
        };

        Ok(Answer::Opened {
            file: opened.map_err(|error| Errno::try_from(error).unwrap_or(Errno::EIO))?,
            closes_on_exec: has(libc::O_CLOEXEC),
        })
    }
}

fn file_holding(text: &str) -> io::Result<File> {
    let file = File::from(memfd_create("sysfs", MFdFlags::MFD_CLOEXEC)?);
    file.write_all_at(text.as_bytes(), 0)?;
    Ok(file)
}
