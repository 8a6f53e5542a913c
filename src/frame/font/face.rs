//! What a proportional font is made from: glyphs that each have a width of their own.

use std::sync::Arc;

use crate::frame::Bitmap;

/// A character's dots, placed from the pen's position on the baseline.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Glyph {
    pub dots: Bitmap,
    /// How far right of the pen the first column lies.
    pub left: isize,
    /// How many rows lie above the baseline.
    pub top: isize,
    /// How far on the next character starts.
    pub advance: usize,
}

#[cfg(feature = "cli")]
impl Glyph {
    /// The same glyph, without blank rows and columns around its dots.
    pub fn trimmed(self) -> Self {
        let (width, height) = (self.dots.width(), self.dots.height());
        let columns = (0..width).filter(|&x| (0..height).any(|y| self.dots.get(x, y)));
        let rows = (0..height).filter(|&y| (0..width).any(|x| self.dots.get(x, y)));

        let [columns, rows] = [span(columns), span(rows)];
        let is_on = |x, y| self.dots.get(columns.start + x, rows.start + y);

        Self {
            dots: Bitmap::from_fn(columns.len(), rows.len(), is_on),
            left: self.left + columns.start as isize,
            top: self.top - rows.start as isize,
            advance: self.advance,
        }
    }
}

/// From the first of some rising numbers to the last.
#[cfg(feature = "cli")]
fn span(mut numbers: impl DoubleEndedIterator<Item = usize>) -> std::ops::Range<usize> {
    match numbers.next() {
        Some(first) => first..numbers.next_back().unwrap_or(first) + 1,
        None => 0..0,
    }
}

/// The rows of a line above its baseline, and below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineMetrics {
    pub ascent: usize,
    pub descent: usize,
}

/// One font at one size.
pub trait Face: Send + Sync {
    fn line_metrics(&self) -> LineMetrics;

    fn glyph(&self, c: char) -> Option<Glyph>;

    /// The dots to the em, if the face can be scaled.
    fn size(&self) -> Option<u16> {
        None
    }

    fn scaled(&self, _size: u16) -> Option<Arc<dyn Face>> {
        None
    }
}
