//! A page on a character panel.

use super::note_scrolling;
use crate::commands::dashboard::columns::{Columns, Part, Slot, text_width};
use crate::commands::dashboard::content::{Content, Graph, Line, Widget};
use crate::frame::text::{self, Align, Layout, TextBox, VerticalAlign};
use crate::frame::{Size, Typesetter};

/// A cell of a bar, by how many of its five columns are filled.
const BAR_CELLS: [char; 6] = ['_', '▏', '▍', '▋', '▊', '█'];
/// A cell of a graph, by how many of its eight rows are filled.
const GRAPH_CELLS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub fn paint(
    typesetter: &Typesetter,
    content: &Content,
    steps: usize,
    scrolling: &mut Option<String>,
) -> String {
    let Size { width, height } = typesetter.size();
    let layout = typesetter.style.layout;
    let font = typesetter.repertoire();
    let mut rows = vec![vec![' '; width]; height];

    let mut paint_lines = |lines: &[Line], align: Align, top: usize, graph_rows: usize| {
        let columns = Columns {
            width,
            cell_width: 1,
            align,
            measure: &|_, text| text_width(text, font),
        };
        let mut y = top;

        for (line, slots) in lines.iter().zip(columns.place(lines)) {
            let line_rows = if line.is_lone_graph() { graph_rows } else { 1 };

            for Slot { part, x, width } in slots {
                let cells = match part {
                    Part::Text(index, align) => vec![text_cells(
                        typesetter,
                        &line.texts[index],
                        width,
                        align,
                        steps,
                        scrolling,
                    )],
                    Part::Widget(Widget::Fill) => Vec::new(),
                    Part::Widget(&Widget::Bar(fraction)) => vec![bar(fraction, width)],
                    Part::Widget(Widget::Graph(history)) => graph(history, width, line_rows),
                };

                for (row, cells) in rows.iter_mut().skip(y).zip(cells) {
                    for (cell, c) in row.iter_mut().skip(x).take(width).zip(cells) {
                        *cell = c;
                    }
                }
            }
            y += line_rows;
        }
    };

    let title_rows = content.title.iter().len();
    let spare = height.saturating_sub(title_rows + content.lines.len());
    let graphs = content
        .lines
        .iter()
        .filter(|line| line.is_lone_graph())
        .count();
    let top = if graphs == 0 {
        layout.valign.margin(spare)
    } else {
        0
    };

    paint_lines(content.title.as_slice(), layout.align, 0, 1);
    paint_lines(
        &content.lines,
        layout.align,
        title_rows + top,
        1 + spare / graphs.max(1),
    );

    let lines: Vec<String> = rows.into_iter().map(row_text).collect();
    lines.join("\n")
}

/// A row as a text that the daemon sets in the same cells. Scrolling may have cut a wide character in two.
fn row_text(row: Vec<char>) -> String {
    let is_whole_wide = |index: usize| {
        text::usual_cells(row[index]) == 2 && row.get(index + 1) == Some(&text::FILLER)
    };

    let cell = |index: usize| match row[index] {
        text::FILLER if index > 0 && is_whole_wide(index - 1) => text::FILLER,
        text::FILLER => ' ',
        c => c,
    };
    (0..row.len()).map(cell).collect()
}

fn text_cells(
    typesetter: &Typesetter,
    text: &str,
    width: usize,
    align: Align,
    steps: usize,
    scrolling: &mut Option<String>,
) -> Vec<char> {
    let font = typesetter.repertoire();
    let layout = Layout {
        align,
        valign: VerticalAlign::Top,
        ..typesetter.style.layout
    };

    let page = TextBox::new(Size::new(width, 1), font, layout).page(text::lines(text, font), font);
    if page.has_marquee() {
        note_scrolling(scrolling, text);
    }
    page.visible(&[steps]).pop().unwrap_or_default()
}

fn bar(fraction: f64, width: usize) -> Vec<char> {
    let per_cell = BAR_CELLS.len() - 1;
    let filled = (fraction * (width * per_cell) as f64).round() as usize;

    (0..width)
        .map(|cell| BAR_CELLS[filled.saturating_sub(cell * per_cell).min(per_cell)])
        .collect()
}

fn graph(history: &Graph, width: usize, height: usize) -> Vec<Vec<char>> {
    let per_cell = GRAPH_CELLS.len() - 1;
    let columns = history.columns(width, height * per_cell);

    let row = |rows_below: usize| {
        columns
            .iter()
            .map(|filled| GRAPH_CELLS[filled.saturating_sub(rows_below * per_cell).min(per_cell)])
            .collect()
    };
    (0..height).rev().map(row).collect()
}
