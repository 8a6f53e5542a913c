//! Bars and graphs in dots.

use crate::commands::dashboard::content::Graph;
use crate::frame::{Bitmap, Size};

/// A lower bar has no room for a gap between its frame and its filling.
const MIN_HEIGHT_FOR_GAP: usize = 6;

/// A frame with rounded corners, filled from the left. Any value above the least shows.
pub fn bar(fraction: f64, Size { width, height }: Size) -> Bitmap {
    let inset = if height >= MIN_HEIGHT_FOR_GAP { 2 } else { 1 };
    let filled = (fraction * width.saturating_sub(2 * inset) as f64).ceil() as usize;

    Bitmap::from_fn(width, height, |x, y| {
        let is_side = x == 0 || x == width - 1;
        let is_top_or_bottom = y == 0 || y == height - 1;
        let is_filling = (inset..inset + filled).contains(&x) && y >= inset && y + inset < height;

        is_side != is_top_or_bottom || is_filling
    })
}

/// A column for each sample. A dotted line marks the bottom where there is no sample.
pub fn graph(history: &Graph, Size { width, height }: Size) -> Bitmap {
    let columns = history.columns(width, height);

    Bitmap::from_fn(width, height, |x, y| match columns[x] {
        0 => y == height - 1 && x % 2 == 0,
        filled => height - y <= filled,
    })
}
