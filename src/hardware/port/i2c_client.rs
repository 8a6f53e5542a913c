//! One address on an I²C adapter, reached by plain messages or by the SMBus calls that look the same on
//! the wire.

use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;

use linux_embedded_hal::i2cdev::core::{I2CDevice, I2CMessage, I2CTransfer};
use linux_embedded_hal::i2cdev::linux::{LinuxI2CDevice, LinuxI2CError, LinuxI2CMessage};
use nix::libc;

use super::link::held_by_driver;
use super::{Error, Result};

/// What an adapter can do, from `linux/i2c.h`.
const I2C_FUNC_I2C: libc::c_ulong = 0x0000_0001;
const I2C_FUNC_SMBUS_QUICK: libc::c_ulong = 0x0001_0000;
const I2C_FUNC_SMBUS_WRITE_BYTE_DATA: libc::c_ulong = 0x0010_0000;
const I2C_FUNC_SMBUS_WRITE_WORD_DATA: libc::c_ulong = 0x0040_0000;
const I2C_FUNC_SMBUS_WRITE_I2C_BLOCK: libc::c_ulong = 0x0800_0000;

/// The most bytes that follow the first in an SMBus block write.
const I2C_SMBUS_BLOCK_MAX: usize = 32;

/// From `linux/i2c-dev.h`.
const I2C_FUNCS: u32 = 0x0705;
nix::ioctl_read_bad!(read_functions, I2C_FUNCS, libc::c_ulong);

pub struct I2cClient {
    device: LinuxI2CDevice,
    address: u8,
    functions: libc::c_ulong,
}

impl I2cClient {
    pub fn open(path: &Path, address: u8) -> Result<Self> {
        // Only here does EBUSY mean a bound driver. From a transfer it means a busy bus.
        let device = LinuxI2CDevice::new(path, address.into())
            .map_err(io::Error::from)
            .map_err(|error| match error.raw_os_error() {
                Some(libc::EBUSY) => held_by_driver(path, address),
                _ => Error::using(path, error),
            })?;

        let mut functions = 0;
        // SAFETY: the descriptor is open, and I2C_FUNCS writes one `unsigned long`.
        unsafe { read_functions(device.as_raw_fd(), &mut functions) }
            .map_err(|errno| Error::using(path, errno))?;

        let client = Self {
            device,
            address,
            functions,
        };
        if !client.has(I2C_FUNC_I2C) && !client.has(I2C_FUNC_SMBUS_WRITE_BYTE_DATA) {
            return Err(Error::Unsuitable {
                what: format!(
                    "the adapter of {} can send neither I²C messages nor SMBus writes",
                    path.display()
                ),
                remedy: "Use another bus.".into(),
            });
        }
        Ok(client)
    }

    fn has(&self, function: libc::c_ulong) -> bool {
        self.functions & function != 0
    }

    fn explain(&self, error: LinuxI2CError) -> Error {
        Error::I2c {
            address: self.address,
            source: error.into(),
        }
    }

    /// Sends one message. A length that no SMBus call has is refused as the kernel refuses one.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let result = match *bytes {
            _ if self.has(I2C_FUNC_I2C) => {
                let messages = &mut [LinuxI2CMessage::write(bytes)];
                self.device.transfer(messages).map(drop)
            }
            [] => self.device.smbus_write_quick(false),
            [only] => self.device.smbus_write_byte(only),
            [first, second] => self.device.smbus_write_byte_data(first, second),
            [first, low, high] if self.has(I2C_FUNC_SMBUS_WRITE_WORD_DATA) => {
                let word = u16::from_le_bytes([low, high]);
                self.device.smbus_write_word_data(first, word)
            }
            [first, ref rest @ ..]
                if self.has(I2C_FUNC_SMBUS_WRITE_I2C_BLOCK)
                    && rest.len() <= I2C_SMBUS_BLOCK_MAX =>
            {
                self.device.smbus_write_i2c_block_data(first, rest)
            }
            _ => Err(LinuxI2CError::Errno(libc::EOPNOTSUPP)),
        };

        result.map_err(|error| self.explain(error))
    }

    /// Sends the address alone, as `i2cdetect` does. An adapter that cannot reads a byte instead.
    ///
    /// The kernel turns this module's SMBus reads into plain messages for an adapter that has those.
    pub fn probe(&mut self) -> Result<()> {
        if self.has(I2C_FUNC_SMBUS_QUICK) {
            match self.write(&[]) {
                Err(error) if error.may_mean_bad_length() => {}
                result => return result,
            }
        }

        let result = self.device.smbus_read_byte().map(drop);
        result.map_err(|error| self.explain(error))
    }

    /// Writes `request`, and reads one byte after a repeated start.
    pub fn read_after(&mut self, request: u8) -> Result<u8> {
        let result = self.device.smbus_read_byte_data(request);
        result.map_err(|error| self.explain(error))
    }
}
