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
