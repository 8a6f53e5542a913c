//! Keeps two displays off one spidev device, or one address of an I²C bus. The kernel lets any number
//! of programs open those.
//!
//! A claim is an advisory lock on a range of the device file. It belongs to the open file (an OFD
//! lock), so it needs no file of its own, and ends with its process. The range starts at a place for
//! the address. The kernel names no owner for such a lock, so the range's length is the owner's
//! process id.

use std::fs::File;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, fcntl};
use nix::libc;

use super::{CONSUMER, Error, Link, Result, device_file};
use crate::frame::text::printable;

/// The distance between the ranges of two addresses. No process id reaches it (PID_MAX_LIMIT).
const RANGE_SPACING: libc::off_t = 1 << 22;

/// Released when it is dropped.
pub struct Claim {
    _locked: File,
}

impl Claim {
    pub fn take(link: &Link) -> Result<Self> {
        let file = open(link)?;

        match fcntl(&file, FcntlArg::F_OFD_SETLK(&lock_for(link))) {
            Err(Errno::EAGAIN | Errno::EACCES) => Err(refusal(link, owner(&file, link))),
            // Where locks do not work, nobody else holds one.
            _ => Ok(Self { _locked: file }),
        }
    }
}

/// Fails if another process has claimed the link. It takes no claim itself.
pub fn check_unclaimed(link: &Link) -> Result<()> {
    match owner(&open(link)?, link) {
        Some(pid) if pid != std::process::id() => Err(refusal(link, Some(pid))),
        _ => Ok(()),
    }
}

fn open(link: &Link) -> Result<File> {
    let path = link.device();
    device_file::open(path).map_err(|error| Error::using(path, error))
}

fn lock_for(link: &Link) -> libc::flock {
    let address = match link {
        Link::Spi { .. } => 0,
        Link::I2c { address, .. } => *address,
    };

    libc::flock {
        l_type: libc::F_WRLCK as _,
        l_whence: libc::SEEK_SET as _,
        l_start: libc::off_t::from(address) * RANGE_SPACING,
        l_len: std::process::id() as _,
        l_pid: 0,
    }
}

fn owner(file: &File, link: &Link) -> Option<u32> {
    let mut lock = lock_for(link);
    fcntl(file, FcntlArg::F_OFD_GETLK(&mut lock)).ok()?;

    let is_held = libc::c_int::from(lock.l_type) != libc::F_UNLCK;
    lock.l_len.try_into().ok().filter(|_| is_held)
}

fn refusal(link: &Link, owner: Option<u32>) -> Error {
    let device = link.device().display();
    let (what, keys) = match link {
        Link::Spi { .. } => (device.to_string(), "bus.device"),
        Link::I2c { address, .. } => (
            format!("I²C address {address:#04x} on {device}"),
            "bus.address or bus.device",
        ),
    };

    Error::Busy {
        what,
        holder: owner
            .and_then(describe)
            .unwrap_or_else(|| "another display".into()),
        remedy: format!("Stop that display, or give this one another {keys}."),
    }
}

/// The command line names the owner's configuration, and so its display. An id from another container
/// means nothing here, so only a process of monofb's is named.
fn describe(pid: u32) -> Option<String> {
    let arguments = std::fs::read(format!("/proc/{pid}/cmdline")).ok()?;
    let command = String::from_utf8_lossy(&arguments).replace('\0', " ");

    command
        .contains(CONSUMER)
        .then(|| format!("process {pid} (`{}`)", printable(command.trim_end())))
}

#[test]
fn a_claim_covers_one_address_until_it_is_dropped() {
    let bus = tempfile::NamedTempFile::new().unwrap();
    let at = |address| Link::I2c {
        device: bus.path().into(),
        address,
    };

    let first = Claim::take(&at(0x3c)).unwrap();
    assert!(Claim::take(&at(0x3b)).is_ok() && Claim::take(&at(0x3d)).is_ok());

    // A reload checks while its own process has the claim, which must outlast the check.
    assert!(check_unclaimed(&at(0x3c)).is_ok());
    assert!(matches!(Claim::take(&at(0x3c)), Err(Error::Busy { .. })));

    let holder = owner(bus.as_file(), &at(0x3c));
    assert_eq!(holder, Some(std::process::id()));

    drop(first);
    assert!(Claim::take(&at(0x3c)).is_ok());
}
