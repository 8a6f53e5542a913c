//! A terminal whose screen is a panel. The `avt` crate keeps its cells.

use avt::{Cell, Color, Terminal};
use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthChar;

use crate::frame::cells::{Cursor, Grid};
use crate::frame::text::{self, Repertoire, StreamDecoder};
use crate::frame::{Bitmap, Size, Typesetter};

const ESCAPE: char = '\x1b';
const HIDE_CURSOR: &str = "\x1b[?25l";

/// The length of the longest query that a program may ask, after its escape.
const LONGEST_QUERY: usize = 3;

/// A character panel cannot invert a cell, but it can fill an empty one.
const INVERSE_SPACE: char = '█';

pub struct Console {
    terminal: Terminal,
    decoder: StreamDecoder,
    /// What has come since the last escape, while that may yet be a query.
    query: Option<String>,
}

impl Console {
    pub fn new(size: Size) -> Self {
        Self {
            terminal: Terminal::new(size.width.max(1), size.height.max(1))
                .expect("neither side is 0"),
            decoder: StreamDecoder::utf8(),
            query: None,
        }
    }

    pub fn resize(&mut self, size: Size) {
        self.terminal.resize(size.width.max(1), size.height.max(1));
    }

    /// Takes a program's output, and returns the answers to its queries, which it may be waiting for.
    pub fn write(&mut self, output: &[u8]) -> String {
        let text = self.decoder.push(output);
        let mut answers = String::new();
        let mut unfed = String::new();

        // A cell holds one character, so an accent is composed with its letter or dropped.
        for c in text
            .chars()
            .stream_safe()
            .nfc()
            .filter(|c| c.width() != Some(0))
        {
            unfed.push(c);

            if let Some(query) = self.query_ended_by(c) {
                self.terminal.feed(std::mem::take(&mut unfed));
                answers += &self.answer(query);
            }
        }

        self.terminal.feed(&unfed);
        answers
    }

    fn query_ended_by(&mut self, c: char) -> Option<Query> {
        if c == ESCAPE {
            self.query = Some(String::new());
            return None;
        }

        let mut so_far = self.query.take()?;
        so_far.push(c);

        let query = Query::parse(&so_far);
        if so_far.len() < LONGEST_QUERY {
            self.query = Some(so_far);
        }
        query
    }

    fn answer(&self, query: Query) -> String {
        match query {
            Query::DeviceAttributes => "\x1b[?62c".into(),
            Query::Status => "\x1b[0n".into(),
            Query::CursorPosition => {
                let cursor = self.cursor_cell();
                format!("\x1b[{};{}R", cursor.row + 1, cursor.column + 1)
            }
        }
    }

    fn cursor_cell(&self) -> Cursor {
        let cursor = self.terminal.cursor();
        let (columns, _) = self.terminal.size();

        // After a full row, the cursor waits beyond the edge.
        Cursor {
            column: cursor.col.min(columns - 1),
            row: cursor.row,
            blink: false,
        }
    }

    /// The cursor's cell, or `None` while the cursor is hidden.
    pub fn cursor(&self) -> Option<Cursor> {
        self.terminal.cursor().visible.then(|| self.cursor_cell())
    }

    pub fn hide_cursor(&mut self) {
        self.terminal.feed(HIDE_CURSOR);
    }

    /// The screen on a graphic panel, with the cursor as an underline.
    pub fn picture(&self, typesetter: &Typesetter) -> Bitmap {
        let cell_size = typesetter.style.font.cell();
        let rows = self.rows(typesetter.repertoire());
        let cursor = self.cursor().map(|cursor| (cursor.column, cursor.row));

        let characters_of = |row: &Vec<ShownCell>| row.iter().map(|cell| cell.character).collect();
        let letters = typesetter.draw_rows(rows.iter().map(characters_of).collect());

        Bitmap::from_fn(letters.width(), letters.height(), |x, y| {
            let (column, row) = (x / cell_size.width, y / cell_size.height);
            let Some(cell) = rows.get(row).and_then(|cells| cells.get(column)) else {
                return false;
            };

            // On underlined text, the cursor is a gap in the line.
            let has_line = cell.is_underlined != (cursor == Some((column, row)));
            let is_on_line = has_line && y % cell_size.height == cell_size.height - 1;
            (letters.get(x, y) || is_on_line) != cell.is_inverse
        })
    }

    /// The screen on a character panel, without the cursor.
    pub fn text(&self, grid: &Grid) -> String {
        let mut text = String::new();

        for row in self.rows(grid) {
            text.extend(row.iter().map(|cell| match cell.character {
                ' ' if cell.is_inverse => INVERSE_SPACE,
                other => other,
            }));
            text.push('\n');
        }
        text
    }

    fn rows(&self, panel: &dyn Repertoire) -> Vec<Vec<ShownCell>> {
        let light_backgrounds = self.light_backgrounds();
        let is_marked = |background: Color| match &light_backgrounds[..] {
            [] => !is_black(background),
            light => light.contains(&background),
        };

        let shown = |cells: &[Cell]| {
            cells
                .iter()
                .flat_map(|cell| {
                    ShownCell::of(cell, cell.pen().background().is_some_and(is_marked), panel)
                })
                .collect()
        };

        let screen = self.terminal.screen();
        screen
            .visible_rows()
            .map(|row| shown(row.cells()))
            .collect()
    }

    /// The background colours that have black text on them somewhere on the screen.
    ///
    /// Any coloured background is shown as inverse video. But a program that colours its whole screen
    /// marks things by light against dark, so where there are light backgrounds, only those are.
    fn light_backgrounds(&self) -> Vec<Color> {
        let screen = self.terminal.screen();
        let mut light = Vec::new();

        for pen in screen
            .visible_rows()
            .flat_map(|row| row.cells())
            .map(Cell::pen)
        {
            if let Some(background) = pen.background()
                && pen.foreground().is_some_and(is_black)
                && !is_black(background)
                && !light.contains(&background)
            {
                light.push(background);
            }
        }
        light
    }
}

/// What a program can ask of a VT220 (its Programmer Reference Manual, section 4.17).
#[derive(Clone, Copy)]
enum Query {
    DeviceAttributes,
    Status,
    CursorPosition,
}

impl Query {
    fn parse(after_escape: &str) -> Option<Self> {
        match after_escape {
            "[c" | "[0c" => Some(Self::DeviceAttributes),
            "[5n" => Some(Self::Status),
            "[6n" => Some(Self::CursorPosition),
            _ => None,
        }
    }
}

/// A cell, with a character that the panel has.
struct ShownCell {
    character: char,
    is_inverse: bool,
    is_underlined: bool,
}

impl ShownCell {
    /// One cell, or two for a wide character, or none for the cell that it covers.
    fn of(
        cell: &Cell,
        is_marked: bool,
        panel: &dyn Repertoire,
    ) -> impl Iterator<Item = Self> + use<> {
        let width = usize::from(cell.width());
        let mut spelling = Vec::new();
        text::spell(cell.char(), panel, &mut spelling);

        // The start of a longer spelling still says something.
        spelling.resize(width, ' ');

        let pen = *cell.pen();
        spelling.into_iter().map(move |character| Self {
            character,
            is_inverse: pen.is_inverse() != is_marked,
            is_underlined: pen.is_underline(),
        })
    }
}

fn is_black(color: Color) -> bool {
    // Colour 16 is the black corner of xterm's cube of 216 colours.
    matches!(color, Color::Indexed(0 | 16)) || color == Color::rgb(0, 0, 0)
}
