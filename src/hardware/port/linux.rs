//! The real kernel.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use nix::errno::Errno;

use super::claim::{Claim, check_unclaimed};
use super::clock::{Clock, Monotonic};
use super::gpio_chip::GpioChip;
use super::lines::Lines;
use super::link::{self, OpenLink};
use super::registers::{self, MappedPage, RegisterPort};
use super::{
    Access, Dimmed, Dimmer, Direction, Error, Kernel, Link, Nanos, Port, PortRequest, Result,
    dimmer, header, missing_link,
};

pub struct Linux {
    clock: Clock,
}

impl Default for Linux {
    fn default() -> Self {
        Self {
            clock: Clock::new(Monotonic::from_now()),
        }
    }
}

impl Kernel for Linux {
    fn open(&self, request: &PortRequest) -> Result<Box<dyn Port>> {
        header::check(request)?;
        missing_link::check(request)?;

        let mut port = LinuxPort {
            clock: self.clock,
            lines: None,
            bidirectional: request.bidirectional,
            reads_back: false,
            write_latency: 0,
            link: None,
            claim: None,
            files: Vec::new(),
        };

        // The link goes first, so that no line is touched while it is missing.
        if let Some(link) = &request.link {
            port.open_link(link)?;
        }
        if request.lines.is_empty() {
            return Ok(Box::new(port));
        }

        let chip = GpioChip::find(&request.chip)?;
        let offsets = chip.offsets(&request.lines)?;
        let Access::Registers { spare_line } = request.access else {
            port.claim_lines(&chip, &offsets, request)?;
            return Ok(Box::new(port));
        };

        let page = map_registers(&chip, &offsets)?;
        port.claim_lines(&chip, &offsets, request)?;
        let port = RegisterPort::open(Box::new(port), page, request, offsets, spare_line)?;
        Ok(Box::new(port))
    }

    fn probe(&self, wanted: &PortRequest, held: Option<&PortRequest>) -> Result<()> {
        header::check(wanted)?;
        missing_link::check(wanted)?;

        if let Some(link) = &wanted.link {
            link::probe(link)?;
            check_unclaimed(link)?;
        }
        if wanted.lines.is_empty() {
            return Ok(());
        }

        let chip = GpioChip::find(&wanted.chip)?;
        let offsets = chip.offsets(&wanted.lines)?;
        if wanted.access != Access::Calls {
            map_registers(&chip, &offsets)?;
        }

        let ours = match held {
            Some(held) if asks_for_chip(held, &chip) => {
                chip.offsets(&held.lines).unwrap_or_default()
            }
            _ => Vec::new(),
        };

        for (line, offset) in wanted.lines.iter().zip(offsets) {
            if !ours.contains(&offset) {
                chip.check_free(line, offset)?;
            }
        }
        Ok(())
    }

    fn dim(&self, dimmer: &Dimmer, percent: u8) -> Result<Dimmed> {
        dimmer::set(dimmer, percent)
    }
}

/// Maps the registers before the lines are claimed, so that a failure touches no line.
pub(super) fn map_registers(chip: &GpioChip, offsets: &[u32]) -> Result<MappedPage> {
    registers::check_chip(chip)?;
    registers::check_gpios(offsets)?;
    MappedPage::open()
}

/// Compares inodes, as one chip can be named by a label and by several paths.
fn asks_for_chip(request: &PortRequest, chip: &GpioChip) -> bool {
    GpioChip::find(&request.chip).is_ok_and(|found| inode(&found.path) == inode(&chip.path))
}

fn inode(path: &Path) -> Option<u64> {
    path.metadata().ok().map(|metadata| metadata.ino())
}

struct LinuxPort {
    clock: Clock,
    lines: Option<Lines>,
    bidirectional: u64,
    /// Whether each write to the lines is followed by a read.
    reads_back: bool,
    write_latency: Nanos,
    link: Option<OpenLink>,
    claim: Option<Claim>,
    files: Vec<UsedFile>,
}

/// A device file, and which inode it was when the port was opened.
struct UsedFile {
    path: PathBuf,
    inode: Option<u64>,
}

impl UsedFile {
    fn new(path: &Path) -> Self {
        Self {
            path: path.into(),
            inode: inode(path),
        }
    }

    /// A device that was removed has no file, and one that has come back has a new one.
    fn is_removed(&self) -> bool {
        inode(&self.path) != self.inode
    }
}

impl LinuxPort {
    fn open_link(&mut self, link: &Link) -> Result<()> {
        // The claim comes before the set-up, which would change another display's speed.
        link::probe(link)?;
        self.claim = Some(Claim::take(link)?);

        self.files.push(UsedFile::new(link.device()));
        self.link = Some(OpenLink::open(link)?);
        Ok(())
    }

    fn claim_lines(
        &mut self,
        chip: &GpioChip,
        offsets: &[u32],
        request: &PortRequest,
    ) -> Result<()> {
        let lines = Lines::request(chip, offsets, request)
            .map_err(|error| chip.explain_refusal(&request.lines, offsets, error))?;
        self.lines = Some(lines);

        // A Pi 5's writes cross PCIe, where they can be held back and arrive bunched. That a
        // read flushes them is an inference from PCIe's ordering rules, not a measurement.
        self.reads_back = chip.is_pi_5_header();
        self.write_latency = chip.call_time() * if self.reads_back { 2 } else { 1 };

        self.files.push(UsedFile::new(&chip.path));
        Ok(())
    }

    /// Runs an operation on the lines. `call` names the operation in an error.
    fn with_lines<T>(
        &mut self,
        call: &str,
        action: impl FnOnce(&mut Lines) -> io::Result<T>,
    ) -> Result<T> {
        let Some(lines) = &mut self.lines else {
            return Err(Error::call(call, Errno::EBADF));
        };
        action(lines).map_err(|error| Error::call(call, error))
    }
}

impl Port for LinuxPort {
    fn set(&mut self, mask: u64, bits: u64) -> Result<()> {
        self.with_lines("setting GPIO lines", |lines| lines.set(mask, bits))?;

        if self.reads_back {
            let lowest_line = mask & mask.wrapping_neg();
            self.with_lines("reading a GPIO line back", |lines| lines.get(lowest_line))?;
        }
        Ok(())
    }

    fn write_latency(&self) -> Nanos {
        self.write_latency
    }

    fn get(&mut self) -> Result<u64> {
        let mask = self.bidirectional;
        self.with_lines("reading GPIO lines", |lines| lines.get(mask))
    }

    fn set_direction(&mut self, direction: Direction) -> Result<()> {
        self.with_lines("changing the direction of GPIO lines", |lines| {
            lines.set_direction(direction)
        })
    }

    fn transfer(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.link {
            Some(link) => link.write(bytes),
            None => Err(Error::call("a transfer", Errno::EBADF)),
        }
    }

    fn restore_link(&mut self) -> Result<()> {
        self.link.as_mut().map_or(Ok(()), OpenLink::restore)
    }

    fn link_hz(&self) -> Option<u32> {
        self.link.as_ref()?.hz()
    }

    fn now(&mut self) -> Nanos {
        self.clock.now()
    }

    fn wait_until(&mut self, time: Nanos) {
        self.clock.wait_until(time);
    }

    fn check(&mut self) -> Result<()> {
        let Some(gone) = self.files.iter().find(|file| file.is_removed()) else {
            return Ok(());
        };

        Err(Error::using(&gone.path, Errno::ENODEV))
    }
}
