//! From words to dots or cells. Every text that reaches a panel is laid out and drawn here.

use super::font::Font;
use super::text::{self, Layout, LongLines, Page, Repertoire, Run, TextBox};
use super::{Bitmap, Screen, Size};

/// How text is set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TextStyle {
    /// A character panel ignores this, since its font is built in.
    pub font: Font,
    pub layout: Layout,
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
                layout: Layout::default(),
            },
        }
    }

    /// Draws one line of words in a picture that is just large enough for them.
    pub fn label(font: Font, words: &str) -> Bitmap {
        let line = text::lines(words, &font).next().unwrap_or_default();
        let size = Size::new(font.width(&line), font.cell().height);

        Self::for_picture(size, font).render(words)
    }

    fn text_box(&self, layout: Layout) -> TextBox {
        TextBox::new(self.screen.area().size(), self.repertoire(), layout)
    }

    /// How many columns and rows of text the screen holds. It is at least one of each.
    pub fn size(&self) -> Size {
        self.text_box(self.style.layout).cells()
    }

    pub fn repertoire(&self) -> &dyn Repertoire {
        match &self.screen {
            Screen::Dots { .. } => &self.style.font,
            Screen::Cells(grid) => grid,
        }
    }

    /// Lays out as much of a text as fits, from its start.
    pub fn page(&self, text: &str) -> Page {
        let TextStyle { font, layout } = &self.style;

        match &self.screen {
            Screen::Dots { .. } => self.text_box(*layout).page(text::lines(text, font), font),
            Screen::Cells(grid) => grid.page(text, *layout),
        }
    }

    /// Lays out the end of a log. Its lines always wrap, whatever the style says.
    pub fn last_page(&self, log: impl DoubleEndedIterator<Item = String>) -> Page {
        let font = self.repertoire();
        let text_box = self.text_box(Layout {
            long_lines: LongLines::Wrap,
            ..self.style.layout
        });
        let height = text_box.cells().height;
        let mut rows = Vec::new();

        // This goes backwards, so that lines which have scrolled off are never spelled.
        for line in log.rev() {
            if rows.len() >= height {
                break;
            }

            let line = line + "\n";
            let wrapped = text::lines(&line, font).flat_map(|cells| text_box.rows(&cells, font));
            rows.splice(..0, wrapped);
        }

        text_box.page_of_rows(rows.split_off(rows.len().saturating_sub(height)), font)
    }

    /// Whether any of the text lies below the last row.
    pub fn overflows(&self, text: &str) -> bool {
        let font = self.repertoire();
        let text_box = self.text_box(self.style.layout);

        text::lines(text, font)
            .flat_map(|line| text_box.rows(&line, font))
            .skip(text_box.cells().height)
            .any(|row| !text::trim_end(&row.cells).is_empty())
    }

    /// Lays a text out and draws it, with each marquee at its start.
    pub fn render(&self, text: &str) -> Bitmap {
        self.picture(&self.page(text), &[])
    }

    /// Draws a page, with each marquee moved on by its entry in `steps`.
    pub fn picture(&self, page: &Page, steps: &[usize]) -> Bitmap {
        match self.screen {
            Screen::Dots { .. } => self.draw_runs(page.runs(steps)),
            Screen::Cells(_) => self.draw_rows(page.visible(steps)),
        }
    }

    /// Draws rows whose characters are already in their cells, as a terminal's are.
    pub fn draw_rows(&self, rows: Vec<Vec<char>>) -> Bitmap {
        match &self.screen {
            Screen::Dots { .. } => {
                let tops = (0..).step_by(self.style.font.cell().height);
                self.draw_runs(tops.zip(rows).map(|(y, cells)| Run { x: 0, y, cells }))
            }
            Screen::Cells(grid) => grid.picture(&grid.cells(rows), None),
        }
    }

    fn draw_runs(&self, runs: impl IntoIterator<Item = Run>) -> Bitmap {
        let Size { width, height } = self.screen.area().size();
        let mut picture = Bitmap::new(width, height);

        for run in runs {
            self.style.font.draw(&run, &mut picture);
        }
        picture
    }
}
