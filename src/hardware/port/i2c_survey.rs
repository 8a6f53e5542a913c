//! Scans an I²C bus for a chip, with messages that change nothing.

use std::path::Path;

use super::i2c_client::I2cClient;
use super::link::adapter_hz;
use super::{Error, Result, device_file};

/// The chip to look for on an I²C bus.
pub struct I2cQuery<'a> {
    pub device: &'a Path,
    pub address: u8,
    /// The other addresses that this kind of chip can have.
    pub other_addresses: Vec<u8>,
    /// The byte after which the chip is read for its status, if it has one.
    pub status_request: Option<u8>,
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
        let file =
            device_file::open(self.device).map_err(|error| Error::using(self.device, error))?;
        let mut chip = I2cClient::open(self.device, self.address)?;

        // Some adapters can probe only by reading, and many chips that answer a write cannot be read.
        let answer = match (chip.probe(), self.status_request) {
            (Err(error), Some(request)) if error.is_unacknowledged() => chip.write(&[request]),
            (answer, _) => answer,
        };

        match answer {
            Ok(()) => {}
            Err(error) if error.is_unacknowledged() => {
                let others = self.others_that_answer();
                return Ok(I2cReply::Silence { others });
            }
            Err(error) => return Err(error),
        }

        let status = self
            .status_request
            .and_then(|request| chip.read_after(request).ok());
        Ok(I2cReply::Answer(I2cAnswer {
            status,
            hz: adapter_hz(&file),
        }))
    }

    fn others_that_answer(&self) -> Vec<u8> {
        let others = self.other_addresses.iter().copied();
        others
            .filter(|&address| answers_at(self.device, address).unwrap_or(false))
            .collect()
    }
}

/// Whether a chip acknowledges this address. No byte is written to it.
pub fn answers_at(device: &Path, address: u8) -> Result<bool> {
    match I2cClient::open(device, address)?.probe() {
        Err(error) if error.is_unacknowledged() => Ok(false),
        answer => answer.map(|()| true),
    }
}
