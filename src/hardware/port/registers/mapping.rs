//! `/dev/gpiomem`, which Raspberry Pi's kernels have.

use std::fs::File;
use std::io;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::sync::atomic::{self, Ordering};

use memmap2::{MmapOptions, MmapRaw};
use nix::libc;

use super::{Page, refusal};
use crate::hardware::port::gpio_chip::GpioChip;
use crate::hardware::port::{Error, Result, host};

pub const DEVICE: &str = "/dev/gpiomem";

const PAGE_LEN: usize = 4096;

/// Refuses a chip whose registers are not the ones that we know.
pub fn check_chip(chip: &GpioChip) -> Result<()> {
    if chip.has_known_registers() {
        Ok(())
    } else if chip.is_pi_5_header() {
        let why = "a Pi 5's GPIO lies across PCIe, where writes from a mapping arrive bunched";
        Err(refusal(why.into()))
    } else {
        Err(refusal(format!("{chip} is not the chip of a Pi Zero to 4")))
    }
}

pub struct MappedPage(MmapRaw);

impl MappedPage {
    /// Mapping the page touches no pin.
    pub fn open() -> Result<Self> {
        let file = open_device().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound if host::is_container() => refusal(format!(
                "this container has no {DEVICE}, unless it is started with `--device {DEVICE}`"
            )),
            io::ErrorKind::NotFound => refusal(format!(
                "there is no {DEVICE}, which only Raspberry Pi's own kernels have"
            )),
            _ => Error::file(DEVICE.as_ref(), error, "", "gpio"),
        })?;

        // A short file would map, and then cause a SIGBUS at the first read.
        if !file
            .metadata()
            .is_ok_and(|about| about.file_type().is_char_device())
        {
            return Err(refusal(format!("{DEVICE} is not a device")));
        }

        let mapping = MmapOptions::new().len(PAGE_LEN).map_raw(&file);
        mapping
            .map(Self)
            .map_err(|error| refusal(format!("{DEVICE} cannot be mapped: {error}")))
    }

    /// A page of ordinary memory, for benchmarks of everything but the hardware.
    #[cfg(feature = "internals")]
    pub fn plain_memory() -> io::Result<Self> {
        Ok(Self(MmapOptions::new().len(PAGE_LEN).map_anon()?.into()))
    }

    fn address_of(&self, register: usize) -> *mut u32 {
        assert!(register < PAGE_LEN && register.is_multiple_of(4));
        self.0.as_mut_ptr().wrapping_add(register).cast()
    }
}

/// O_SYNC asks for a mapping that is not cached.
fn open_device() -> io::Result<File> {
    File::options()
        .read(true)
        .write(true)
        .custom_flags(libc::O_SYNC | libc::O_NONBLOCK | libc::O_NOCTTY)
        .open(DEVICE)
}

impl Page for MappedPage {
    fn read(&mut self, register: usize) -> u32 {
        // SAFETY: the address is aligned, and lies in a mapping that lasts as long as `self`.
        unsafe { self.address_of(register).read_volatile() }
    }

    fn write(&mut self, register: usize, value: u32) {
        // SAFETY: as for `read`. No Rust reference points into the mapping.
        unsafe { self.address_of(register).write_volatile(value) }
    }

    /// A Pi's accesses to two peripherals can otherwise pass each other (BCM2835 ARM Peripherals,
    /// section 1.3). ARM's counter is no memory, and is not ordered by a fence. But Linux reads it
    /// only after it has loaded and tested its own sequence count, and that load is.
    fn fence(&mut self) {
        atomic::fence(Ordering::SeqCst);
    }
}
