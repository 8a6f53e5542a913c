//! Sharing a page's height among its lines, in dots.

use std::ops::Range;

use crate::commands::dashboard::content::Line;
use crate::frame::font::Font;
use crate::frame::text::{Repertoire, VerticalAlign};

/// Characters that reach as high and as low as a status screen's do.
const TALLEST: &str = "0Hd🏠";
const DEEPEST: &str = "0gp";

/// The rows that are added between lines of a proportional font, where there is room.
const LEADING: usize = 2;

/// A font's rows, counted from the top of its line.
#[derive(Clone, Copy)]
pub struct Metrics {
    pub line_height: usize,
    /// The first row that a tall character has dots in.
    pub top: usize,
    /// The first row of a digit, and the row below it.
    pub digit_top: usize,
    pub baseline: usize,
    /// The row below the descenders.
    pub bottom: usize,
}

impl Metrics {
    pub fn of(font: &Font) -> Self {
        let rows = |characters: &str| {
            let all = || characters.chars().filter_map(|c| font.ink_rows(c));
            let top = all().map(|rows| rows.start).min().unwrap_or(0).max(0);
            let bottom = all().map(|rows| rows.end).max().unwrap_or(0).max(top + 1);
            top as usize..bottom as usize
        };

        let digit = rows("0");
        Self {
            line_height: font.cell().height + if font.is_proportional() { LEADING } else { 0 },
            top: rows(TALLEST).start,
            digit_top: digit.start,
            baseline: digit.end,
            bottom: rows(DEEPEST).end,
        }
    }

    /// The height that so many lines take at their usual distance.
    pub fn height_of(&self, lines: usize) -> usize {
        lines.saturating_sub(1) * self.line_height + self.bottom - self.top
    }

    /// The distance between lines. Where they do not fit, they move closer until descenders touch the next
    /// line. Then the last line gives its descenders up, and then lines are left out.
    fn pitch(&self, lines: usize, height: usize) -> usize {
        let pitch_for =
            |last_line: usize| height.saturating_sub(last_line) / lines.saturating_sub(1).max(1);
        let (with_descenders, without) = (self.bottom - self.top, self.baseline - self.top);

        let pitch = pitch_for(with_descenders).max(pitch_for(without).min(with_descenders));
        pitch.max(without + 1).min(self.line_height)
    }
}

/// The rows that each line has, from its tallest dots to the next line's. Lines that do not fit are left out.
pub fn place(
    lines: &[Line],
    metrics: Metrics,
    area: Range<usize>,
    valign: VerticalAlign,
) -> Vec<Range<usize>> {
    let pitch = metrics.pitch(lines.len(), area.len());
    let spare = area
        .len()
        .saturating_sub(pitch * lines.len().saturating_sub(1) + metrics.height_of(1));
    let graphs = lines.iter().filter(|line| line.is_lone_graph()).count();

    let mut y = area.start + if graphs == 0 { valign.margin(spare) } else { 0 };
    let mut placed = Vec::new();

    for line in lines {
        // A fixed font's cell has blank rows, of which one may be lost.
        if y + metrics.baseline - metrics.top > area.end + 1 && !placed.is_empty() {
            break;
        }

        let height = pitch
            + if line.is_lone_graph() {
                spare / graphs
            } else {
                0
            };
        placed.push(y..y + height);
        y += height;
    }
    placed
}
