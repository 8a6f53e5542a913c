//! A picture of dots.

use std::convert::Infallible;
use std::fmt;

use embedded_graphics::geometry;
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;

use super::{Rect, Size};

/// Rows of dots, laid out as a PBM's raster. The padding bits of a row are always clear.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Bitmap {
    width: usize,
    height: usize,
    pub(super) raster: Vec<u8>,
}

impl Bitmap {
    pub fn new(width: usize, height: usize) -> Self {
        Self {
            width,
            height,
            raster: vec![0; width.div_ceil(8) * height],
        }
    }

    pub fn from_fn(width: usize, height: usize, is_on: impl FnMut(usize, usize) -> bool) -> Self {
        let mut bitmap = Self::new(width, height);
        bitmap.fill_with(is_on);
        bitmap
    }

    /// Sets each dot to what `is_on` returns, in reading order.
    pub fn fill_with(&mut self, mut is_on: impl FnMut(usize, usize) -> bool) {
        for y in 0..self.height {
            for x in 0..self.width {
                self.set(x, y, is_on(x, y));
            }
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn size(&self) -> Size {
        Size::new(self.width, self.height)
    }

    pub fn stride(&self) -> usize {
        self.width.div_ceil(8)
    }

    pub fn raster(&self) -> &[u8] {
        &self.raster
    }

    /// The index of a dot's byte, if the picture has that dot.
    fn byte_of(&self, x: usize, y: usize) -> Option<usize> {
        (x < self.width && y < self.height).then(|| y * self.stride() + x / 8)
    }

    /// Dots outside the picture are off.
    pub fn get(&self, x: usize, y: usize) -> bool {
        self.byte_of(x, y)
            .is_some_and(|index| self.raster[index] & bit_of(x) != 0)
    }

    /// Dots outside the picture are dropped.
    pub fn set(&mut self, x: usize, y: usize, on: bool) {
        let Some(index) = self.byte_of(x, y) else {
            return;
        };

        if on {
            self.raster[index] |= bit_of(x);
        } else {
            self.raster[index] &= !bit_of(x);
        }
    }

    /// Becomes a copy of a picture of the same size, without an allocation.
    pub fn copy_from(&mut self, picture: &Self) {
        self.raster.copy_from_slice(&picture.raster);
    }

    /// Copies the top left part of `picture` into `area`. Where `picture` is smaller, the dots are
    /// off.
    pub fn paste(&mut self, picture: &Self, area: Rect) {
        for y in 0..area.height {
            for x in 0..area.width {
                self.set(area.x + x, area.y + y, picture.get(x, y));
            }
        }
    }

    /// Turns on the dots that are on in `picture`, whose top left corner goes to this place.
    pub fn stamp(&mut self, picture: &Self, left: isize, top: isize) {
        let rows = picture.raster.chunks_exact(picture.stride().max(1));
        let stride = self.stride();

        for (y, row) in (top..).zip(rows) {
            let Some(start) = usize::try_from(y).ok().and_then(|y| self.byte_of(0, y)) else {
                continue;
            };

            let target = &mut self.raster[start..start + stride];
            stamp_row(target, row, left);
            target[stride - 1] &= 0xff << (8 * stride - self.width);
        }
    }

    /// Moves every dot right by one. The last column is dropped, and the first is off.
    pub fn move_right(&mut self) {
        let stride = self.stride();

        for row in self.raster.chunks_exact_mut(stride) {
            let mut from_the_left = 0;
            for byte in row {
                let leaving = *byte << 7;
                *byte = from_the_left | (*byte >> 1);
                from_the_left = leaving;
            }
        }
        self.clear_padding();
    }

    /// Moves every dot down by one. The last row is dropped, and the first is off.
    pub fn move_down(&mut self) {
        let stride = self.stride();

        self.raster.rotate_right(stride);
        self.raster[..stride].fill(0);
    }

    pub fn inverted(&self) -> Self {
        Self::from_fn(self.width, self.height, |x, y| !self.get(x, y))
    }

    pub fn to_pbm(&self) -> Vec<u8> {
        let header = format!("P4\n{} {}\n", self.width, self.height);
        [header.as_bytes(), &self.raster].concat()
    }

    /// Reads what `to_pbm` writes.
    pub fn from_pbm(file: &[u8]) -> Option<Self> {
        let mut parts = file
            .strip_prefix(b"P4\n")?
            .splitn(3, u8::is_ascii_whitespace);
        let width = parse_side(parts.next()?)?;
        let height = parse_side(parts.next()?)?;
        let raster = parts.next()?.to_vec();

        (raster.len() == width.div_ceil(8) * height).then_some(Self {
            width,
            height,
            raster,
        })
    }

    pub(super) fn clear_padding(&mut self) {
        let stride = self.stride();
        let padding_bits = 8 * stride - self.width;

        if padding_bits > 0 {
            for row in self.raster.chunks_exact_mut(stride) {
                row[stride - 1] &= 0xff << padding_bits;
            }
        }
    }
}

/// The leftmost dot of a byte is its top bit.
fn bit_of(x: usize) -> u8 {
    0x80 >> (x % 8)
}

/// Turns on the dots of `row` in `target`, from the column `left` on.
fn stamp_row(target: &mut [u8], row: &[u8], left: isize) {
    let mut add = |index: isize, dots: u8| {
        if let Some(byte) = usize::try_from(index).ok().and_then(|i| target.get_mut(i)) {
            *byte |= dots;
        }
    };

    // Each byte of the row falls across two of the target's.
    for (index, &byte) in (left.div_euclid(8)..).zip(row) {
        let [first, second] = (u16::from(byte) << (8 - left.rem_euclid(8))).to_be_bytes();
        add(index, first);
        add(index + 1, second);
    }
}

fn parse_side(digits: &[u8]) -> Option<usize> {
    let side: u16 = str::from_utf8(digits).ok()?.parse().ok()?;
    Some(side.into())
}

impl fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for y in 0..self.height {
            let row = (0..self.width).map(|x| if self.get(x, y) { '#' } else { '.' });
            write!(f, "\n{}", row.collect::<String>())?;
        }
        Ok(())
    }
}

impl OriginDimensions for Bitmap {
    fn size(&self) -> geometry::Size {
        geometry::Size::new(self.width as u32, self.height as u32)
    }
}

impl DrawTarget for Bitmap {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = Pixel<BinaryColor>>,
    {
        for Pixel(point, color) in pixels {
            if let (Ok(x), Ok(y)) = (point.x.try_into(), point.y.try_into()) {
                self.set(x, y, color.is_on());
            }
        }
        Ok(())
    }
}
