//! Changing a glyph dot by dot, as the designer of a bitmap font would.

use std::cmp::Reverse;
use std::iter::repeat_n;

use crate::frame::Bitmap;
use crate::frame::font::face::{Glyph, LineMetrics};

/// Shortens a glyph until it stays within its line. A capital gets lower, and keeps its accent.
pub fn within_line(mut glyph: Glyph, line: LineMetrics) -> Glyph {
    let height = glyph.dots.height();
    let above_baseline = glyph.top.clamp(0, height as isize) as usize;
    let too_high = (glyph.top - line.ascent as isize).max(0);
    let too_low = (height as isize - glyph.top - line.descent as isize).max(0);

    let mut upper: Vec<usize> = (0..above_baseline).collect();
    let mut lower: Vec<usize> = (above_baseline..height).collect();
    (0..too_high).for_each(|_| drop_plainest_row(&glyph.dots, &mut upper));
    (0..too_low).for_each(|_| drop_plainest_row(&glyph.dots, &mut lower));

    let rows = [upper, lower].concat();
    glyph.dots = Bitmap::from_fn(glyph.dots.width(), rows.len(), |x, y| {
        glyph.dots.get(x, rows[y])
    });

    // An underscore has no row to spare, and moves up instead.
    let lowest_top = rows.len() as isize - line.descent as isize;
    glyph.top = (glyph.top - too_high).max(lowest_top);
    glyph
}

/// Drops the row that is most like the next one. Of equals, it takes one from the longest stem.
/// The blank row under an accent goes last.
fn drop_plainest_row(dots: &Bitmap, rows: &mut Vec<usize>) {
    let row = |y: usize| &dots.raster()[y * dots.stride()..][..dots.stride()];
    let is_blank = |y: usize| row(y).iter().all(|&byte| byte == 0);
    let difference = |a: usize, b: usize| -> u32 {
        let bytes = row(a).iter().zip(row(b));
        bytes.map(|(a, b)| (a ^ b).count_ones()).sum()
    };

    let plainest = (1..rows.len()).min_by_key(|&index| {
        let (above, y) = (rows[index - 1], rows[index]);
        let stem = rows[index..]
            .iter()
            .take_while(|&&below| row(below) == row(y));
        (
            is_blank(above) != is_blank(y),
            difference(above, y),
            Reverse(stem.count()),
        )
    });

    if let Some(index) = plainest {
        rows.remove(index - 1);
    }
}

/// Doubles each dot to its right, unless that would close a gap. Close stems, as in an m, move apart first.
pub fn emboldened(mut glyph: Glyph) -> Glyph {
    let dots = &glyph.dots;
    let is_gap = |x: usize, y| x > 0 && dots.get(x - 1, y) && !dots.get(x, y) && dots.get(x + 1, y);
    let parts_stems = |x| (1..dots.height()).any(|y| is_gap(x, y - 1) && is_gap(x, y));

    let columns: Vec<usize> = (0..dots.width())
        .flat_map(|x| repeat_n(x, 1 + usize::from(parts_stems(x))))
        .collect();
    let wide = Bitmap::from_fn(columns.len(), dots.height(), |x, y| dots.get(columns[x], y));

    let is_on =
        |x: usize, y| wide.get(x, y) || (x > 0 && wide.get(x - 1, y) && !wide.get(x + 1, y));
    glyph.dots = Bitmap::from_fn(wide.width() + 1, wide.height(), is_on);
    glyph.trimmed()
}

pub fn cut_to_width(mut glyph: Glyph, width: usize) -> Glyph {
    let dots = &glyph.dots;
    glyph.dots = Bitmap::from_fn(dots.width().min(width), dots.height(), |x, y| {
        dots.get(x, y)
    });
    glyph
}
