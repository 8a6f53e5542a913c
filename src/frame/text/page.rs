//! Lines of cells, laid out in an area. Lengths are in dots, or on a character panel in cells.

use super::direction::Row;
use super::layout::{Align, Layout, LongLines, MarqueeMotion};
use super::{Repertoire, wrapping};
use crate::frame::Size;

/// Blank cells between the end of a marquee and its next start.
const MARQUEE_GAP: usize = 3;

/// An area, and how a font's rows lie in it.
#[derive(Clone, Copy, Debug, Default)]
pub struct TextBox {
    area: Size,
    cell: Size,
    is_proportional: bool,
    layout: Layout,
}

impl TextBox {
    pub fn new(area: Size, font: &dyn Repertoire, layout: Layout) -> Self {
        Self {
            area,
            cell: font.cell(),
            is_proportional: font.is_proportional(),
            layout,
        }
    }

    /// How many columns and rows of cells the area holds. It is at least one of each.
    pub fn cells(&self) -> Size {
        Size {
            width: (self.area.width / self.cell.width).max(1),
            height: (self.area.height / self.cell.height).max(1),
        }
    }

    /// The room in a row. A fixed font uses only whole cells.
    fn row_width(&self) -> usize {
        if self.is_proportional {
            self.area.width
        } else {
            self.cells().width * self.cell.width
        }
    }

    /// The rows that a line takes. Only a marquee's may be wider than the area.
    pub fn rows(&self, line: &[char], font: &dyn Repertoire) -> Vec<Row> {
        wrapping::rows(
            Row::new(line),
            self.row_width(),
            font,
            self.layout.long_lines,
        )
    }

    /// Lays out as many of the lines as fit, from the first.
    pub fn page(self, lines: impl IntoIterator<Item = Vec<char>>, font: &dyn Repertoire) -> Page {
        let rows = lines.into_iter().flat_map(|line| self.rows(&line, font));
        self.page_of_rows(rows.take(self.cells().height).collect(), font)
    }

    pub fn page_of_rows(self, rows: Vec<Row>, font: &dyn Repertoire) -> Page {
        Page {
            widths: rows.iter().map(|row| font.width(&row.cells)).collect(),
            rows,
            text_box: self,
        }
    }
}

/// Cells from left to right, with the place of their top left corner. A marquee may begin left of the area.
pub struct Run {
    pub x: isize,
    pub y: usize,
    pub cells: Vec<char>,
}

#[derive(Clone, Debug, Default)]
pub struct Page {
    /// The rows, from the top. There may be fewer than the area has.
    pub rows: Vec<Row>,
    widths: Vec<usize>,
    text_box: TextBox,
}

impl Page {
    pub fn scrolls(&self, row: usize) -> bool {
        let is_marquee = self.text_box.layout.long_lines == LongLines::Marquee;
        is_marquee && self.widths[row] > self.text_box.row_width()
    }

    pub fn has_marquee(&self) -> bool {
        (0..self.rows.len()).any(|row| self.scrolls(row))
    }

    /// How many steps move a marquee by the width of one cell.
    pub fn steps_per_cell(&self) -> usize {
        match self.text_box.layout.marquee {
            MarqueeMotion::Cells => 1,
            MarqueeMotion::Smooth => self.text_box.cell.width,
        }
    }

    /// What to draw where, with each marquee moved on by its entry in `steps`.
    pub fn runs(&self, steps: &[usize]) -> Vec<Run> {
        let mut runs = Vec::new();

        for (index, row) in self.rows.iter().enumerate() {
            let step = steps.get(index).copied().unwrap_or(0);
            let mut place = |x: isize, row: &Row| {
                runs.push(Run {
                    x,
                    y: self.top() + index * self.text_box.cell.height,
                    cells: row.in_visual_order(),
                });
            };

            if !self.scrolls(index) {
                place(self.left(index) as isize, row);
            } else if self.text_box.is_proportional || self.steps_per_cell() > 1 {
                for x in self.sliding_places(index, step) {
                    place(x, row);
                }
            } else {
                place(0, &self.window(row, step));
            }
        }
        runs
    }

    fn top(&self) -> usize {
        let TextBox {
            area, cell, layout, ..
        } = self.text_box;
        let spare = area.height.saturating_sub(self.rows.len() * cell.height);
        layout.valign.margin(spare)
    }

    fn left(&self, row: usize) -> usize {
        let TextBox { area, layout, .. } = self.text_box;
        let width = self.widths[row];

        if layout.align == Align::Left && self.rows[row].is_right_to_left() {
            self.text_box.row_width().saturating_sub(width)
        } else {
            layout.align.margin(area.width.saturating_sub(width))
        }
    }

    /// The cells of a marquee that are in view, where a step is one cell of a fixed font.
    fn window(&self, row: &Row, step: usize) -> Row {
        let round = row.cells.len() + MARQUEE_GAP;
        let columns = self.text_box.cells().width;
        row.select((0..round).cycle().skip(step % round).take(columns))
    }

    /// Where a marquee that moves by dots begins, and where the copy that follows it round does.
    fn sliding_places(&self, row: usize, step: usize) -> [isize; 2] {
        let TextBox { area, cell, .. } = self.text_box;
        let width = self.widths[row];
        let round = width + MARQUEE_GAP * cell.width;
        let moved = step % round * (cell.width / self.steps_per_cell()) % round;

        let [area, width, round, moved] = [area.width, width, round, moved].map(|n| n as isize);
        if self.rows[row].is_right_to_left() {
            let x = area - width + moved;
            [x, x - round]
        } else {
            [-moved, round - moved]
        }
    }

    /// A character panel's rows from left to right, with spaces for the margins above and at the left.
    pub fn visible(&self, steps: &[usize]) -> Vec<Vec<char>> {
        let cell = self.text_box.cell;
        let mut rows = Vec::new();

        for run in self.runs(steps) {
            rows.resize(run.y / cell.height, Vec::new());
            let margin = vec![' '; run.x.max(0) as usize / cell.width];
            rows.push([margin, run.cells].concat());
        }
        rows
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

    /// A character panel's page as a text that fills every cell, so that no alignment can move it.
    pub fn to_padded_text(&self) -> String {
        let Size { width, height } = self.text_box.cells();
        let mut lines = vec![" ".repeat(width); height];

        for (index, row) in self.rows.iter().enumerate() {
            let spare = width.saturating_sub(row.cells.len());
            let left = self.left(index).min(spare);
            let indent = if row.is_right_to_left() {
                spare - left
            } else {
                left
            };

            let blanks = || std::iter::repeat(&' ');
            let padded = blanks().take(indent).chain(&row.cells).chain(blanks());
            lines[self.top() + index] = padded.take(width).collect();
        }
        lines.join("\n")
    }
}
