//! Scans an I²C bus for a chip, with messages that change nothing.

use std::path::Path;

use embedded_hal::i2c::I2c;
use linux_embedded_hal::I2cdev;
use nix::libc;

use super::link::{adapter_hz, i2c_error};
use super::{Error, Result, device_file};

/// The chip to look for on an I²C bus.
pub struct I2cQuery<'a> {
    pub device: &'a Path,
    pub address: u8,
    /// The other addresses that this kind of chip can have.
    pub other_addresses: Vec<u8>,
    /// The message after which the chip is read for its status, if it has one.
    pub status_request: Option<&'a [u8]>,
}

pub enum I2cReply {
    Answer(I2cAnswer),
    Silence {
        /// Those of the other addresses at which something does answer.
        others: Vec<u8>,
    },
}

/// What is known of a chip that has answered.
#[derive(Clone, Copy, Debug)]
pub struct I2cAnswer {
    pub status: Option<u8>,
    /// The bus's clock rate.
    pub hz: Option<u32>,
}

impl I2cQuery<'_> {
    pub fn ask(&self) -> Result<I2cReply> {
        let cannot_use = |error| Error::call(format!("using {}", self.device.display()), error);
        let file = device_file::open(self.device).map_err(cannot_use)?;
        let mut bus = I2cdev::new(self.device).map_err(|error| cannot_use(error.into()))?;

        match self.acknowledges(&mut bus, self.address) {
            Ok(()) => {}
            Err(Error::Call { .. }) => {
                let others = self.others_that_answer(&mut bus);
                return Ok(I2cReply::Silence { others });
            }
            Err(error) => return Err(error),
        }

        // Many chips that answer a write cannot be read.
        let mut status = [0];
        let was_read = self
            .status_request
            .is_some_and(|request| bus.write_read(self.address, request, &mut status).is_ok());

        Ok(I2cReply::Answer(I2cAnswer {
            status: was_read.then_some(status[0]),
            hz: adapter_hz(&file),
        }))
    }

    /// Sends the address alone, as `i2cdetect` does. An adapter that cannot reads a byte instead.
    fn acknowledges(&self, bus: &mut I2cdev, address: u8) -> Result<()> {
        let explain = |error| i2c_error(self.device, address, &error);

        match bus.write(address, &[]).map_err(explain) {
            Err(Error::Call { source, .. }) if source.raw_os_error() == Some(libc::EOPNOTSUPP) => {
                bus.read(address, &mut [0]).map_err(explain)
            }
            result => result,
        }
    }

    fn others_that_answer(&self, bus: &mut I2cdev) -> Vec<u8> {
        let others = self.other_addresses.iter().copied();
        others
            .filter(|&address| self.acknowledges(bus, address).is_ok())
            .collect()
    }
}
