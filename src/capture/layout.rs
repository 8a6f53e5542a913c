//! How a screen lies in memory.

use std::io;
use std::ops::Range;

use super::pixels::Pixels;
use super::{Error, Source, t_tiling};

const MAX_SIDE: usize = 16_384;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    pub width: usize,
    pub height: usize,
    pub pixels: Pixels,
    /// Where the buffer starts.
    pub offset: u64,
    /// The bytes from one row of the buffer to the next.
    pub pitch: usize,
    /// The buffer's pixel at the screen's top left, as x and y.
    pub pan: (usize, usize),
    /// The rows of the buffer, after which a panned screen wraps round.
    pub rows: usize,
    /// Broadcom's T-tiling.
    pub tiled: bool,
}

impl Layout {
    /// The layout of a screen that fills its buffer, row by row, with no panning.
    pub fn linear(
        width: u32,
        height: u32,
        pixels: Pixels,
        offset: u64,
        pitch: u32,
    ) -> Result<Self, Error> {
        let width = width as usize;
        let height = height as usize;
        let pitch = pitch as usize;

        if width.max(height) > MAX_SIDE || (width * pixels.bits()).div_ceil(8) > pitch {
            return Err(Error::Refused(format!(
                "a screen of {width}×{height} with {pitch} bytes a row cannot be read: the limit \
                 is {MAX_SIDE} a side, and each row has to hold its pixels."
            )));
        }

        Ok(Self {
            width,
            height,
            pixels,
            offset,
            pitch,
            pan: (0, 0),
            rows: height.max(1),
            tiled: false,
        })
    }

    /// Whether the same bytes in a row would mean the same picture.
    pub(super) fn has_same_shape(&self, other: &Self) -> bool {
        let (pan_x, _) = self.pan;
        let (other_pan_x, _) = other.pan;

        self.width == other.width
            && self.height == other.height
            && self.pixels == other.pixels
            && pan_x == other_pan_x
    }

    /// Reads the bytes that hold these columns, and returns how many pixels come before the first.
    pub(super) fn read_row(
        &self,
        source: &dyn Source,
        y: usize,
        columns: Range<usize>,
        out: &mut Vec<u8>,
    ) -> io::Result<usize> {
        let (pan_x, pan_y) = self.pan;
        let buffer_row = (y + pan_y) % self.rows;

        let first_bit = (pan_x + columns.start) * self.pixels.bits();
        let end_bit = (pan_x + columns.end) * self.pixels.bits();
        let first_byte = first_bit / 8;
        out.resize(end_bit.div_ceil(8) - first_byte, 0);

        if self.tiled {
            self.read_tiled(source, first_byte, buffer_row, out)?;
        } else if !out.is_empty() {
            let start = buffer_row as u64 * self.pitch as u64 + first_byte as u64;
            source.read(self.offset + start, out)?;
        }

        Ok(first_bit % 8)
    }

    /// Gathers the pieces of the buffer's row `y`, from byte `x` on.
    fn read_tiled(
        &self,
        source: &dyn Source,
        mut x: usize,
        y: usize,
        mut out: &mut [u8],
    ) -> io::Result<()> {
        while !out.is_empty() {
            let length = out.len().min(t_tiling::contiguous_bytes(x));
            let (piece, rest) = out.split_at_mut(length);
            source.read(self.offset + t_tiling::offset(self.pitch, x, y), piece)?;

            x += length;
            out = rest;
        }
        Ok(())
    }
}
