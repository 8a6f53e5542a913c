//! The fonts of a graphic panel. Each has cells of one size, and a character takes one or two.

mod bdf;
mod built_in;
mod file;
mod glyphs;
mod psf;

use std::sync::Arc;

use serde::{Serialize, Serializer};

pub(super) use built_in::glyph_in;
pub use file::FontFile;
pub use glyphs::Error;

use super::text::{self, Repertoire};
use super::{Bitmap, symbols};
use built_in::BuiltIn;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Font {
    Tiny,
    Small,
    #[default]
    Normal,
    Large,
    Huge,
    File(Arc<FontFile>),
}

/// Where a font's pictures come from.
enum Source<'a> {
    BuiltIn(&'static BuiltIn),
    File(&'a FontFile),
}

impl Serialize for Font {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl Font {
    pub const BUILT_IN: [Self; 5] = [
        Self::Tiny,
        Self::Small,
        Self::Normal,
        Self::Large,
        Self::Huge,
    ];

    fn source(&self) -> Source<'_> {
        match self {
            Self::Tiny => Source::BuiltIn(&built_in::TINY),
            Self::Small => Source::BuiltIn(&built_in::SMALL),
            Self::Normal => Source::BuiltIn(&built_in::NORMAL),
            Self::Large => Source::BuiltIn(&built_in::LARGE),
            Self::Huge => Source::BuiltIn(&built_in::HUGE),
            Self::File(file) => Source::File(file),
        }
    }

    /// Such as `6x10`, or a file's path.
    pub fn name(&self) -> &str {
        match self.source() {
            Source::BuiltIn(font) => font.name,
            Source::File(file) => &file.name,
        }
    }

    /// The width and height of a cell, in dots.
    pub fn cell(&self) -> (usize, usize) {
        match self.source() {
            Source::BuiltIn(font) => font.cell(),
            Source::File(file) => (file.glyphs.width, file.glyphs.height),
        }
    }

    /// Columns and rows of text on a picture of this size.
    pub fn grid(&self, width: usize, height: usize) -> (usize, usize) {
        let (cell_width, cell_height) = self.cell();
        let columns = (width / cell_width).max(1);
        let rows = (height / cell_height).max(1);
        (columns, rows)
    }

    /// The picture of `c`, if the font has one or it is one of our symbols.
    pub fn glyph(&self, c: char) -> Option<Bitmap> {
        let (width, height) = self.cell();
        let symbol = || symbols::draw(c, width, height);

        match self.source() {
            Source::BuiltIn(font) => symbol().or_else(|| font.glyph(c)),
            Source::File(file) => file.glyphs.get(c).cloned().or_else(symbol),
        }
    }

    /// Draws one row of characters, with its top left corner at the given dot.
    pub fn draw(&self, row: &[char], (left, top): (usize, usize), onto: &mut Bitmap) {
        let (cell_width, _) = self.cell();

        // A font may have a picture even for the filler, which would wipe half a character out.
        for (column, &c) in row.iter().enumerate().filter(|(_, c)| **c != text::FILLER) {
            let Some(mut glyph) = self.glyph(c) else {
                continue;
            };

            // A terminal gives many signs one cell that a font draws in two.
            let is_crowded = row
                .get(column + 1)
                .is_some_and(|&next| next != text::FILLER);
            if is_crowded && glyph.width() > cell_width {
                glyph = self.narrowed(c, &glyph);
            }

            let cell_left = left + column * cell_width;
            for y in 0..glyph.height() {
                for x in 0..glyph.width() {
                    onto.set(cell_left + x, top + y, glyph.get(x, y));
                }
            }
        }
    }

    fn narrowed(&self, c: char, wide: &Bitmap) -> Bitmap {
        let (width, height) = self.cell();
        let squeezed = || {
            Bitmap::from_fn(width, height, |x, y| {
                wide.get(2 * x, y) || wide.get(2 * x + 1, y)
            })
        };

        symbols::draw(c, width, height).unwrap_or_else(squeezed)
    }

    /// Rows of characters, from the top of a picture of this size.
    pub fn draw_rows(&self, rows: &[Vec<char>], width: usize, height: usize) -> Bitmap {
        let (_, cell_height) = self.cell();
        let mut picture = Bitmap::new(width, height);

        for (index, row) in rows.iter().enumerate() {
            self.draw(row, (0, index * cell_height), &mut picture);
        }
        picture
    }

    /// As much of the text as fits, wrapped, from the top.
    #[cfg(feature = "internals")]
    pub fn render(&self, text: &str, width: usize, height: usize) -> Bitmap {
        let lines = text::lines(text, self);
        let page = text::Page::new(lines, self.grid(width, height), text::LongLines::Wrap);
        self.draw_rows(&page.visible(&[]), width, height)
    }
}

impl Repertoire for Font {
    fn cells_for(&self, c: char) -> Option<usize> {
        if let Self::File(file) = self
            && let Some(glyph) = file.glyphs.get(c)
        {
            return Some(glyph.width() / file.glyphs.width);
        }

        // ASCII is the last resort of every spelling. What a font lacks of it is left blank.
        (c.is_ascii() || self.glyph(c).is_some()).then(|| text::usual_cells(c))
    }
}
