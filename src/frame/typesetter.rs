//! From words to dots or cells. Every text that reaches a panel is laid out and drawn here.

use super::font::Font;
use super::text::{self, FILLER, LongLines, Page, Repertoire};
use super::{Bitmap, Rect, Screen, Size};

/// How text is set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextStyle {
    /// A character panel ignores this, since its font is built in.
    pub font: Font,
    pub long_lines: LongLines,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typesetter {
    pub screen: Screen,
    pub style: TextStyle,
}

impl Typesetter {
    /// A typesetter that wraps text in a picture of this size, which need not be a panel's.
    pub fn for_picture(size: Size, font: Font) -> Self {
        Self {
            screen: Screen::dots(size),
            style: TextStyle {
                font,
                long_lines: LongLines::Wrap,
            },
        }
    }

    /// Draws one line of words in a picture that is just large enough for them.
    pub fn label(font: Font, words: &str) -> Bitmap {
        let cell = font.cell();
        let columns = text::lines(words, &font)
            .next()
            .map_or(0, |line| line.len());

        Self::for_picture(Size::new(columns * cell.width, cell.height), font).render(words)
    }

    /// How many columns and rows of text the screen holds. It is at least one of each.
    pub fn size(&self) -> Size {
        let screen = self.screen.area().size();
        let cell = match self.screen {
            Screen::Dots { .. } => self.style.font.cell(),
            Screen::Cells(_) => Size::new(1, 1),
        };

        Size {
            width: (screen.width / cell.width).max(1),
            height: (screen.height / cell.height).max(1),
        }
    }

    pub fn repertoire(&self) -> &dyn Repertoire {
        match &self.screen {
            Screen::Dots { .. } => &self.style.font,
            Screen::Cells(grid) => grid,
        }
    }

    /// Lays out as much of a text as fits, from its start.
    pub fn page(&self, text: &str) -> Page {
        let TextStyle { font, long_lines } = &self.style;

        match &self.screen {
            Screen::Dots { .. } => Page::new(text::lines(text, font), self.size(), *long_lines),
            Screen::Cells(grid) => grid.page(text, *long_lines),
        }
    }

    /// Lays out the end of a log. Its lines always wrap, whatever the style says.
    pub fn last_page(&self, log: impl DoubleEndedIterator<Item = String>) -> Page {
        let size = self.size();
        let mut rows = Vec::new();

        // This goes backwards, so that lines which have scrolled off are never spelled.
        for line in log.rev() {
            if rows.len() >= size.height {
                break;
            }

            let line = line + "\n";
            let wrapped = text::lines(&line, self.repertoire())
                .flat_map(|cells| LongLines::Wrap.rows(&cells, size.width));
            rows.splice(..0, wrapped);
        }

        Page {
            columns: size.width,
            rows: rows.split_off(rows.len().saturating_sub(size.height)),
        }
    }

    /// Whether any of the text lies below the last row.
    pub fn overflows(&self, text: &str) -> bool {
        let size = self.size();

        text::lines(text, self.repertoire())
            .flat_map(|line| self.style.long_lines.rows(&line, size.width))
            .skip(size.height)
            .any(|row| !row.cells.is_empty())
    }

    /// Lays a text out and draws it, with each marquee at its start.
    pub fn render(&self, text: &str) -> Bitmap {
        self.picture(&self.page(text), &[])
    }

    /// Draws a page, with each marquee moved on by its entry in `steps`.
    pub fn picture(&self, page: &Page, steps: &[usize]) -> Bitmap {
        self.draw_rows(page.visible(steps))
    }

    /// Draws rows whose characters are already in their cells, as a terminal's are.
    pub fn draw_rows(&self, rows: Vec<Vec<char>>) -> Bitmap {
        match &self.screen {
            Screen::Dots { geometry, .. } => {
                let mut picture = geometry.bitmap();
                for (index, row) in rows.iter().enumerate() {
                    self.draw_row(row, index, &mut picture);
                }
                picture
            }
            Screen::Cells(grid) => grid.picture(&grid.cells(rows), None),
        }
    }

    fn draw_row(&self, row: &[char], row_index: usize, picture: &mut Bitmap) {
        let font = &self.style.font;
        let cell = font.cell();

        // A font may have a glyph even for the filler, which would wipe half a character out.
        for (column, &c) in row.iter().enumerate().filter(|(_, c)| **c != FILLER) {
            // A terminal gives one cell to many signs that a font draws in two.
            let is_crowded = row.get(column + 1).is_some_and(|&next| next != FILLER);
            let glyph = if is_crowded {
                font.narrow_glyph(c)
            } else {
                font.glyph(c)
            };

            if let Some(glyph) = glyph {
                let area = Rect::at(column * cell.width, row_index * cell.height, glyph.size());
                picture.paste(&glyph, area);
            }
        }
    }
}
