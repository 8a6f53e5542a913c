//! A rectangle of a panel, a screen or a picture.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Size;

/// A rectangle of pixels, dots or character cells. `x` and `y` are its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rect {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Rect {
    pub fn from_ranges(columns: Range<usize>, rows: Range<usize>) -> Self {
        Self {
            x: columns.start,
            y: rows.start,
            width: columns.len(),
            height: rows.len(),
        }
    }

    /// The rectangle of this size whose top left corner is at `x`, `y`.
    pub fn at(x: usize, y: usize, size: Size) -> Self {
        Self::from_ranges(x..x + size.width, y..y + size.height)
    }

    /// The rectangle of this size whose corner is at 0, 0.
    pub fn all_of(size: Size) -> Self {
        Self::at(0, 0, size)
    }

    /// The rectangle of this size in the middle of `bounds`, in which it must fit.
    pub fn centred(size: Size, bounds: Size) -> Self {
        Self {
            x: (bounds.width - size.width) / 2,
            y: (bounds.height - size.height) / 2,
            ..Self::all_of(size)
        }
    }

    pub fn size(self) -> Size {
        Size::new(self.width, self.height)
    }

    pub fn columns(self) -> Range<usize> {
        self.x..self.x + self.width
    }

    pub fn rows(self) -> Range<usize> {
        self.y..self.y + self.height
    }

    pub fn has_point(self, x: usize, y: usize) -> bool {
        self.columns().contains(&x) && self.rows().contains(&y)
    }

    /// Whether all of `other` lies in this rectangle. `other` must not be empty.
    pub fn covers(self, other: Self) -> bool {
        let right = other.x + other.width - 1;
        let bottom = other.y + other.height - 1;
        self.has_point(other.x, other.y) && self.has_point(right, bottom)
    }

    /// Whether the rectangles `above` together cover all of this one.
    pub fn is_hidden_by(self, above: &[Self]) -> bool {
        (0..self.height).all(|row| self.is_row_hidden_by(row, above))
    }

    /// Whether the rectangles `above` cover one row of this one, counted from its top.
    pub fn is_row_hidden_by(self, row: usize, above: &[Self]) -> bool {
        let y = self.y + row;
        let mut x = self.x;

        while x < self.x + self.width {
            match above.iter().find(|cover| cover.has_point(x, y)) {
                Some(cover) => x = cover.x + cover.width,
                None => return false,
            }
        }
        true
    }
}

/// Prints `WxH+X+Y`, as in a layer's name.
impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}x{}+{}+{}", self.width, self.height, self.x, self.y)
    }
}
