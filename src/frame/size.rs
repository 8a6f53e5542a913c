//! A width and a height.

/// A size in pixels, dots or character cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    pub const fn new(width: usize, height: usize) -> Self {
        Self { width, height }
    }

    /// Cuts each side to that of `other`.
    pub fn at_most(self, other: Self) -> Self {
        Self::new(self.width.min(other.width), self.height.min(other.height))
    }

    /// How many times this size fits in `bounds`, both across and down.
    pub fn times_within(self, bounds: Self) -> usize {
        (bounds.width / self.width).min(bounds.height / self.height)
    }

    pub fn times(self, factor: usize) -> Self {
        Self::new(self.width * factor, self.height * factor)
    }

    /// The size after a quarter turn.
    pub fn transposed(self) -> Self {
        Self::new(self.height, self.width)
    }
}
