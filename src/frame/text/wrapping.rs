//! Breaking a line into rows.

use std::ops::Range;

use super::direction::Row;
use super::{FILLER, LongLines, Repertoire, is_blank};

/// The rows that a line takes where `width` is the room in each.
pub fn rows(line: Row, width: usize, font: &dyn Repertoire, long_lines: LongLines) -> Vec<Row> {
    // A line that its writer has padded to the full width keeps its spaces, so alignment leaves it alone.
    if font.width(&line.cells) == width {
        return vec![line];
    }

    let row = |part: Range<usize>| {
        let len = trim_end(&line.cells[part.clone()]).len();
        line.select(part.take(len))
    };

    match long_lines {
        LongLines::Clip => vec![row(0..cells_that_fit(&line.cells, width, font))],
        LongLines::Wrap => wrap(&line.cells, width, font).map(row).collect(),
        LongLines::Marquee => vec![row(0..line.cells.len())],
    }
}

/// How many cells from the start fit this width. The first always counts.
fn cells_that_fit(line: &[char], width: usize, font: &dyn Repertoire) -> usize {
    let mut used = 0;
    let overflows = |&c: &char| {
        used += font.advance(c);
        used > width
    };

    line.iter()
        .position(overflows)
        .map_or(line.len(), |count| count.max(1))
}

/// Breaks a line into rows, after a word where it can. An empty line is one empty row.
fn wrap(line: &[char], width: usize, font: &dyn Repertoire) -> impl Iterator<Item = Range<usize>> {
    let line = trim_end(line);
    let mut next_start = Some(0);

    std::iter::from_fn(move || {
        let start = next_start?;
        let rest = &line[start..];
        let end = start + first_row_len(rest, cells_that_fit(rest, width, font));

        next_start = (end..line.len()).find(|&place| !is_blank(line[place]));
        Some(start..end)
    })
}

/// `room` is how many of the line's cells fit in a row.
fn first_row_len(line: &[char], room: usize) -> usize {
    if line.len() <= room {
        return line.len();
    }

    // Breaking in the indent would leave a row with no word on it.
    let follows_a_word = |end: usize| line[..end].iter().any(|&c| !is_blank(c));

    // Scripts of wide characters have no spaces, and may break on either side of one.
    let is_wide_edge = |end: usize| line[end - 1] == FILLER || line.get(end + 1) == Some(&FILLER);
    let may_end = |&end: &usize| is_blank(line[end]) || (line[end] != FILLER && is_wide_edge(end));

    match (1..=room).rfind(may_end) {
        Some(end) if follows_a_word(end) => end,
        _ => room,
    }
}

/// The line without the spaces at its end.
pub fn trim_end(line: &[char]) -> &[char] {
    let last = line.iter().rposition(|&c| !is_blank(c));
    &line[..last.map_or(0, |last| last + 1)]
}
