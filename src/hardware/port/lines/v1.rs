//! GPIO ABI v1, in which the lines of a handle have one direction and are all set together.

use std::io;
use std::ops::Range;

use gpio_cdev::{LineRequestFlags, MultiLineHandle};

use crate::hardware::port::gpio_chip::GpioChip;
use crate::hardware::port::gpio_error::v1_error;
use crate::hardware::port::{CONSUMER, Direction, PortRequest};

// These three are from linux/gpio.h. gpio-cdev does not export them.
const GPIOHANDLES_MAX: usize = 64;
const BIAS_PULL_UP: LineRequestFlags = LineRequestFlags::from_bits_retain(1 << 5);
const BIAS_PULL_DOWN: LineRequestFlags = LineRequestFlags::from_bits_retain(1 << 6);

/// One handle for the lines that are always outputs, and one for the bidirectional lines, which come last
/// in a request.
pub struct Handles(Vec<Handle>);

impl Handles {
    pub fn new(chip: &GpioChip, offsets: &[u32], wanted: &PortRequest) -> io::Result<Self> {
        let mut chip = gpio_cdev::Chip::new(&chip.path).map_err(v1_error)?;
        let first_two_way = offsets
            .len()
            .min(wanted.bidirectional.trailing_zeros() as usize);

        let mut handles = Vec::new();
        for bits in [0..first_two_way, first_two_way..offsets.len()] {
            if bits.is_empty() {
                continue;
            }

            let mut handle = Handle {
                lines: chip.get_lines(&offsets[bits.clone()]).map_err(v1_error)?,
                bits,
                granted: None,
            };
            handle.request(Direction::Output, wanted.idle())?;
            handles.push(handle);
        }

        Ok(Self(handles))
    }

    /// `levels` must be right for every line, as those that share a handle with `mask` are set too.
    pub fn set(&self, mask: u64, levels: u64) -> io::Result<()> {
        for handle in &self.0 {
            if handle.has_any_of(mask) {
                handle.set(levels)?;
            }
        }
        Ok(())
    }

    /// The levels of the lines in `mask`, and of those that share a handle with them.
    pub fn get(&self, mask: u64) -> io::Result<u64> {
        let mut levels = 0;
        for handle in &self.0 {
            if handle.has_any_of(mask) {
                levels |= handle.get()?;
            }
        }
        Ok(levels)
    }

    pub fn set_direction(
        &mut self,
        mask: u64,
        direction: Direction,
        levels: u64,
    ) -> io::Result<()> {
        for handle in &mut self.0 {
            if handle.has_any_of(mask) {
                handle.request(direction, levels)?;
            }
        }
        Ok(())
    }
}

struct Handle {
    lines: gpio_cdev::Lines,
    /// The bits of a mask that stand for its lines.
    bits: Range<usize>,
    /// `None` if the last request failed.
    granted: Option<MultiLineHandle>,
}

impl Handle {
    fn has_any_of(&self, mask: u64) -> bool {
        let own: u64 = (1 << self.bits.end) - (1 << self.bits.start);
        own & mask != 0
    }

    /// A byte for each of the handle's lines, followed by padding.
    fn values(&self, levels: u64) -> [u8; GPIOHANDLES_MAX] {
        let own = levels >> self.bits.start;
        std::array::from_fn(|index| ((own >> index) & 1) as u8)
    }

    fn request(&mut self, direction: Direction, levels: u64) -> io::Result<()> {
        // The kernel grants no line that is still held, even by us.
        self.granted = None;

        let values = self.values(levels);
        let values = &values[..self.bits.len()];
        let request = |flags| self.lines.request(flags, values, CONSUMER);

        let granted = match direction {
            Direction::Output => request(LineRequestFlags::OUTPUT),
            Direction::Input { pull_up } => {
                let bias = if pull_up {
                    BIAS_PULL_UP
                } else {
                    BIAS_PULL_DOWN
                };

                // Kernels before 5.5 refuse a bias.
                request(LineRequestFlags::INPUT | bias)
                    .or_else(|_| request(LineRequestFlags::INPUT))
            }
        };

        self.granted = Some(granted.map_err(v1_error)?);
        Ok(())
    }

    fn granted(&self) -> io::Result<&MultiLineHandle> {
        self.granted
            .as_ref()
            .ok_or_else(|| io::ErrorKind::NotConnected.into())
    }

    fn set(&self, levels: u64) -> io::Result<()> {
        let values = self.values(levels);
        let values = &values[..self.bits.len()];
        self.granted()?.set_values(values).map_err(v1_error)
    }

    fn get(&self) -> io::Result<u64> {
        let values = self.granted()?.get_values().map_err(v1_error)?;

        let mut levels = 0;
        for (bit, value) in self.bits.clone().zip(values) {
            levels |= u64::from(value) << bit;
        }
        Ok(levels)
    }
}
