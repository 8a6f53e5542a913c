//! An image with one 8-bit channel, and arithmetic on its values.

use crate::frame::{Rect, Size};

pub const NONE: u8 = 0;
pub const HALF: u8 = 128;
pub const FULL: u8 = 255;

pub fn full_if(condition: bool) -> u8 {
    if condition { FULL } else { NONE }
}

/// Multiplies `value` by `fraction`, in which 255 stands for 1.
pub fn scale_by(value: u8, fraction: u8) -> u8 {
    (u16::from(value) * u16::from(fraction) / u16::from(FULL)) as u8
}

/// Divides `part` by `whole`. In the result 255 stands for 1, and is the maximum.
pub fn ratio(part: u8, whole: u8) -> u8 {
    let fraction = u16::from(part) * u16::from(FULL) / u16::from(whole.max(1));
    fraction.min(FULL.into()) as u8
}

/// The minimum and the maximum of some values.
#[derive(Clone, Copy)]
pub struct ValueRange {
    pub min: u8,
    pub max: u8,
}

impl ValueRange {
    pub fn of(values: impl IntoIterator<Item = u8>) -> Self {
        let mut min = FULL;
        let mut max = NONE;

        for value in values {
            min = min.min(value);
            max = max.max(value);
        }
        Self { min, max }
    }

    /// The difference between the maximum and the minimum, or zero if there were no values.
    pub fn width(self) -> u8 {
        self.max.saturating_sub(self.min)
    }
}

#[derive(Clone)]
pub struct Plane {
    pub size: Size,
    /// The values, row by row.
    pub values: Vec<u8>,
}

impl Plane {
    pub fn filled(size: Size, value: u8) -> Self {
        let values = vec![value; size.width * size.height];
        Self { size, values }
    }

    pub fn from_fn(size: Size, mut value_at: impl FnMut(usize, usize) -> u8) -> Self {
        let values = positions(size).map(|(x, y)| value_at(x, y)).collect();
        Self { size, values }
    }

    pub fn at(&self, x: usize, y: usize) -> u8 {
        self.values[y * self.size.width + x]
    }

    pub fn set(&mut self, x: usize, y: usize, value: u8) {
        self.values[y * self.size.width + x] = value;
    }

    /// The value at an offset from `x`, `y`. Coordinates are clamped to the plane's edges.
    pub fn at_offset(&self, x: usize, y: usize, right: isize, down: isize) -> u8 {
        let x = x.saturating_add_signed(right).min(self.size.width - 1);
        let y = y.saturating_add_signed(down).min(self.size.height - 1);
        self.at(x, y)
    }

    /// A value and its eight neighbours.
    pub fn neighbourhood(&self, x: usize, y: usize) -> [u8; 9] {
        std::array::from_fn(|index| {
            let index = index as isize;
            self.at_offset(x, y, index % 3 - 1, index / 3 - 1)
        })
    }

    pub fn invert(&mut self) {
        for value in &mut self.values {
            *value = FULL - *value;
        }
    }

    /// Scales `other` to fill an area of this plane, by nearest neighbour.
    pub fn paste(&mut self, other: &Self, area: Rect) {
        let size = area.size();
        let nearest = |at: usize, from: usize, to: usize| (2 * at + 1) * to / (2 * from);

        for (x, y) in positions(size) {
            let value = other.at(
                nearest(x, size.width, other.size.width),
                nearest(y, size.height, other.size.height),
            );
            self.set(area.x + x, area.y + y, value);
        }
    }
}

/// The `(x, y)` of every position, in reading order.
pub fn positions(size: Size) -> impl Iterator<Item = (usize, usize)> {
    (0..size.height).flat_map(move |y| (0..size.width).map(move |x| (x, y)))
}
