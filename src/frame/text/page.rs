//! Lines of cells, laid out in a panel's rows.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::direction::Row;
use super::{trim_end, wrap};
use crate::frame::Size;

/// Blank cells between the end of a marquee and its next start.
const MARQUEE_GAP: usize = 3;

/// What becomes of a line that is longer than a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum LongLines {
    Clip,
    Wrap,
    Marquee,
}

impl LongLines {
    /// The rows that a line takes. Only a marquee's may be longer than `columns`.
    pub fn rows(self, line: &[char], columns: usize) -> Vec<Row> {
        let line = Row::new(line);
        let row = |part: Range<usize>| {
            let len = trim_end(&line.cells[part.clone()]).len();
            line.select(part.take(len))
        };

        match self {
            Self::Clip => vec![row(0..line.cells.len().min(columns))],
            Self::Wrap => wrap(&line.cells, columns).map(row).collect(),
            Self::Marquee => vec![row(0..line.cells.len())],
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Page {
    pub columns: usize,
    /// The rows, from the top. There may be fewer than the panel has.
    pub rows: Vec<Row>,
}

impl Page {
    /// Lays out as many of the lines as fit, from the top. `size` is in columns and rows.
    pub fn new(
        lines: impl IntoIterator<Item = Vec<char>>,
        size: Size,
        long_lines: LongLines,
    ) -> Self {
        let all_rows = lines
            .into_iter()
            .flat_map(|line| long_lines.rows(&line, size.width));

        Self {
            columns: size.width,
            rows: all_rows.take(size.height).collect(),
        }
    }

    pub fn scrolls(&self, row: usize) -> bool {
        self.rows[row].cells.len() > self.columns
    }

    /// Each row's cells from left to right, with each marquee moved on by its entry in `steps`.
    pub fn visible(&self, steps: &[usize]) -> Vec<Vec<char>> {
        let visible_row = |(index, row): (usize, &Row)| {
            let step = steps.get(index).copied().unwrap_or(0);
            self.window(row, step).in_visual_order(self.columns)
        };

        self.rows.iter().enumerate().map(visible_row).collect()
    }

    /// A row that fits stands still. A longer one goes round, with a gap after its end.
    fn window(&self, row: &Row, step: usize) -> Row {
        if row.cells.len() <= self.columns {
            return row.clone();
        }

        let round = row.cells.len() + MARQUEE_GAP;
        row.select((0..round).cycle().skip(step % round).take(self.columns))
    }

    /// A line for each row, in the order of reading.
    pub fn to_text(&self) -> String {
        let lines: Vec<String> = self
            .rows
            .iter()
            .map(|row| row.cells.iter().collect())
            .collect();
        lines.join("\n")
    }
}
