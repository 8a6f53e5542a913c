//! Requested GPIO lines, on either ABI. Bit `n` of every mask stands for the request's line `n`.

mod v1;
mod v2;

use std::io;
use std::sync::Once;

use super::gpio_chip::GpioChip;
use super::{Direction, PortRequest};

pub struct Lines {
    abi: Abi,
    /// What each line was last set to.
    levels: u64,
    bidirectional: u64,
}

enum Abi {
    V1(v1::Handles),
    V2(v2::Request),
}

impl Lines {
    /// Claims every line as an output at its idle level. The kernel does so in the order given.
    pub fn request(chip: &GpioChip, offsets: &[u32], wanted: &PortRequest) -> io::Result<Self> {
        let abi = if chip.has_abi_v2() {
            Abi::V2(v2::Request::new(chip, offsets, wanted)?)
        } else {
            static LOGGED: Once = Once::new();
            LOGGED.call_once(|| log::info!("this kernel has no GPIO ABI v2; using v1"));

            Abi::V1(v1::Handles::new(chip, offsets, wanted)?)
        };

        Ok(Self {
            abi,
            levels: wanted.idle(),
            bidirectional: wanted.bidirectional,
        })
    }

    pub fn set(&mut self, mask: u64, bits: u64) -> io::Result<()> {
        self.levels = (self.levels & !mask) | (bits & mask);

        match &self.abi {
            Abi::V1(handles) => handles.set(mask, self.levels),
            Abi::V2(request) => request.set(mask, self.levels),
        }
    }

    pub fn get(&self, mask: u64) -> io::Result<u64> {
        let bits = match &self.abi {
            Abi::V1(handles) => handles.get(mask)?,
            Abi::V2(request) => request.get(mask)?,
        };
        Ok(bits & mask)
    }

    /// Sets the direction of the bidirectional lines.
    pub fn set_direction(&mut self, direction: Direction) -> io::Result<()> {
        match &mut self.abi {
            Abi::V1(handles) => handles.set_direction(self.bidirectional, direction, self.levels),
            Abi::V2(request) => request.set_direction(self.bidirectional, direction, self.levels),
        }
    }
}
