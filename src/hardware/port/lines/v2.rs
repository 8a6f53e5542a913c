//! GPIO ABI v2, in which one request holds all the lines and each can be set or turned alone.

use std::fs::File;
use std::io;

use gpiocdev_uapi::v2::{self, LineConfig, LineFlags, LineValues};

use crate::hardware::port::gpio_chip::GpioChip;
use crate::hardware::port::gpio_error::v2_error;
use crate::hardware::port::{CONSUMER, Direction, PortRequest};

pub struct Request {
    file: File,
    /// The mask of all its lines.
    all: u64,
}

impl Request {
    pub fn new(chip: &GpioChip, offsets: &[u32], wanted: &PortRequest) -> io::Result<Self> {
        let all = wanted.all();
        let request = v2::LineRequest {
            offsets: v2::Offsets::from_slice(offsets),
            consumer: v2::Name::from_bytes(CONSUMER.as_bytes()),
            config: outputs(all, wanted.idle()),
            num_lines: offsets.len() as u32,
            ..v2::LineRequest::default()
        };

        let file = v2::get_line(&chip.file, request).map_err(v2_error)?;
        Ok(Self { file, all })
    }

    pub fn set(&self, mask: u64, levels: u64) -> io::Result<()> {
        let values = LineValues {
            bits: levels & mask,
            mask,
        };
        v2::set_line_values(&self.file, &values).map_err(v2_error)
    }

    pub fn get(&self, mask: u64) -> io::Result<u64> {
        let mut values = LineValues { bits: 0, mask };
        v2::get_line_values(&self.file, &mut values).map_err(v2_error)?;
        Ok(values.bits)
    }

    /// A configuration covers every line, so the lines outside `mask` are given their levels again.
    pub fn set_direction(&self, mask: u64, direction: Direction, levels: u64) -> io::Result<()> {
        let mut config = outputs(self.all, levels);

        if let Direction::Input { pull_up } = direction {
            let bias = if pull_up {
                LineFlags::BIAS_PULL_UP
            } else {
                LineFlags::BIAS_PULL_DOWN
            };
            config.add_flags(LineFlags::INPUT | bias, mask);
        }

        v2::set_line_config(&self.file, config).map_err(v2_error)
    }
}

fn outputs(mask: u64, bits: u64) -> LineConfig {
    let mut config = LineConfig {
        flags: LineFlags::OUTPUT,
        ..LineConfig::default()
    };
    config.add_values(&LineValues { bits, mask });
    config
}
