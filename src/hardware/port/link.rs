//! spidev and I²C devices.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use embedded_hal::spi::SpiBus;
use linux_embedded_hal::{I2cdev, SpidevBus};
use nix::libc;
use spidev::{SpiModeFlags, Spidev, SpidevOptions, spidevioctl};

use super::i2c_client::I2cClient;
use super::{Error, Link, Result, device_file, host};
use crate::frame::text::quoted;

pub enum OpenLink {
    Spi(SpiLink),
    I2c(I2cLink),
}

impl OpenLink {
    pub fn open(link: &Link) -> Result<Self> {
        let file = open_checked(link)?;

        match link {
            Link::Spi { device, speed_hz } => SpiLink::set_up(file, *speed_hz)
                .map(Self::Spi)
                .map_err(|error| Error::call(format!("setting up {}", device.display()), error)),
            Link::I2c { device, address } => Ok(Self::I2c(I2cLink {
                client: I2cClient::open(device, *address)?,
                hz: adapter_hz(&file),
            })),
        }
    }

    /// The clock rate, if it is known.
    pub fn hz(&self) -> Option<u32> {
        match self {
            Self::Spi(spi) => Some(spi.hz),
            Self::I2c(i2c) => i2c.hz,
        }
    }

    /// Puts back the settings that another program may have changed. I²C has none.
    pub fn restore(&mut self) -> Result<()> {
        let Self::Spi(spi) = self else {
            return Ok(());
        };

        spi.bus
            .configure(&spi_options(spi.hz))
            .map_err(|error| Error::call("setting the SPI mode and speed", error))
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match self {
            Self::Spi(spi) => spi.write(bytes),
            Self::I2c(i2c) => i2c.client.write(bytes),
        }
    }
}

/// Finds what would keep the link from being opened, and changes nothing.
pub fn probe(link: &Link) -> Result<()> {
    open_checked(link)?;
    Ok(())
}

fn open_checked(link: &Link) -> Result<File> {
    let path = link.device();
    let file = device_file::open(path).map_err(|error| match link {
        Link::Spi { .. } => Error::file(path, error, "Correct bus.device.", "spi"),
        Link::I2c { .. } => Error::file(path, error, "Correct bus.device.", "i2c"),
    })?;

    check_kind(link, &file)?;
    Ok(file)
}

/// Tells a device of the right kind from any other file, by a request that changes nothing.
fn check_kind(link: &Link, file: &File) -> Result<()> {
    let failure = match link {
        Link::Spi { .. } => spidevioctl::get_mode(file.as_raw_fd()).err(),
        Link::I2c { device, .. } => I2cdev::new(device).err().map(io::Error::from),
    };
    if failure.and_then(|error| error.raw_os_error()) != Some(libc::ENOTTY) {
        return Ok(());
    }

    let kind = match link {
        Link::Spi { .. } => "an spidev",
        Link::I2c { .. } => "an I²C",
    };
    Err(Error::Unsuitable {
        what: format!("{} is not {kind} device", link.device().display()),
        remedy: "Correct bus.device.".into(),
    })
}

pub struct SpiLink {
    bus: SpidevBus,
    hz: u32,
}

/// Mode 0, as the Pi's second SPI port lacks mode 3. Setting the mode also clears its other flags, such
/// as the one for the lowest bit first.
fn spi_options(hz: u32) -> SpidevOptions {
    SpidevOptions::new()
        .mode(SpiModeFlags::SPI_MODE_0)
        .bits_per_word(8)
        .max_speed_hz(hz)
        .build()
}

impl SpiLink {
    fn set_up(file: File, hz: u32) -> io::Result<Self> {
        let mut spidev = Spidev::new(file);
        spidev.configure(&spi_options(hz))?;

        Ok(Self {
            bus: SpidevBus(spidev),
            hz,
        })
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.bus
            .write(bytes)
            .map_err(|error| Error::call("an SPI transfer", copy_of(error.inner())))
    }
}

pub struct I2cLink {
    client: I2cClient,
    hz: Option<u32>,
}

pub(super) fn held_by_driver(device: &Path, address: u8) -> Error {
    let holder = match kernel_driver(device, address) {
        Some(name) => format!("the kernel's driver {}", quoted(&name)),
        None => "a kernel driver".into(),
    };
    let remedy = if host::is_pi() {
        "Remove its dtoverlay line from /boot/firmware/config.txt, and reboot."
    } else {
        "Remove that device from the board's device tree and reboot, or unload the driver."
    };

    Error::Busy {
        what: format!("I²C address {address:#04x}"),
        holder,
        remedy: remedy.into(),
    }
}

/// The name of the driver that is bound to an address.
fn kernel_driver(device: &Path, address: u8) -> Option<String> {
    let bus_number = libc::minor(device.metadata().ok()?.rdev());
    let link = format!("/sys/bus/i2c/devices/{bus_number}-{address:04x}/driver");

    let driver = std::fs::read_link(link).ok()?;
    Some(driver.file_name()?.to_string_lossy().into_owned())
}

/// The clock rate that the device tree gives an I²C adapter.
pub(super) fn adapter_hz(file: &File) -> Option<u32> {
    let device_number = file.metadata().ok()?.rdev();
    let major = libc::major(device_number);
    let minor = libc::minor(device_number);

    let property = format!("/sys/dev/char/{major}:{minor}/device/of_node/clock-frequency");
    let cell = std::fs::read(property).ok()?;

    let hz = u32::from_be_bytes(cell.try_into().ok()?);
    (hz > 0).then_some(hz)
}

/// Copies an error. linux-embedded-hal only gives a reference to it, and `io::Error` is not `Clone`.
fn copy_of(error: &io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(errno) => io::Error::from_raw_os_error(errno),
        None => error.kind().into(),
    }
}
