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

use super::text::{self, FILLER, Repertoire, Run};
use super::{Bitmap, Size, symbols};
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

    /// The name for the key `font` of `status`, which clients of every release must be able to open.
    pub fn name_for_old_clients(&self) -> &str {
        match self {
            Self::File(file) if !file.glyphs.is_standard => built_in::NORMAL.name,
            _ => self.name(),
        }
    }

    /// Draws a run of cells. Only those near the picture are looked up, since a marquee can be long.
    pub fn draw(&self, run: &Run, picture: &mut Bitmap) {
        let reach = 2 * self.cell().width.max(self.cell().height) as isize;
        let near = -reach..picture.width() as isize + reach;
        let mut x = run.x;

        for (index, &c) in run.cells.iter().enumerate() {
            // A font may have a glyph even for the filler.
            if c != FILLER && near.contains(&x) {
                // A terminal gives one cell to many signs that a font draws in two.
                let is_crowded = run.cells.get(index + 1).is_some_and(|&next| next != FILLER);
                self.draw_character(c, is_crowded, (x, run.y as isize), picture);
            }
            x += self.advance(c) as isize;
        }
    }

    fn draw_character(
        &self,
        c: char,
        is_crowded: bool,
        (x, y): (isize, isize),
        picture: &mut Bitmap,
    ) {
        let glyph = if is_crowded {
            self.narrow_glyph(c)
        } else {
            self.glyph(c)
        };

        if let Some(glyph) = glyph {
            picture.stamp(&glyph, x, y);
        }
    }

    /// The size of a character's cell, in dots.
    pub fn cell(&self) -> Size {
        match self.source() {
            Source::BuiltIn(font) => font.cell(),
            Source::File(file) => Size::new(file.glyphs.width, file.glyphs.height),
        }
    }

    /// The picture of `c`, if the font has one or it is one of our symbols.
    pub fn glyph(&self, c: char) -> Option<Bitmap> {
        let Size { width, height } = self.cell();
        let symbol = || symbols::draw(c, width, height);

        match self.source() {
            Source::BuiltIn(font) => symbol().or_else(|| font.glyph(c)),
            Source::File(file) => file.glyphs.get(c).cloned().or_else(symbol),
        }
    }

    /// Like `glyph`, but a picture that is two cells wide is squeezed into one.
    fn narrow_glyph(&self, c: char) -> Option<Bitmap> {
        let Size { width, height } = self.cell();
        let glyph = self.glyph(c)?;
        if glyph.width() <= width {
            return Some(glyph);
        }

        let squeezed = |x, y| glyph.get(2 * x, y) || glyph.get(2 * x + 1, y);
        symbols::draw(c, width, height).or_else(|| Some(Bitmap::from_fn(width, height, squeezed)))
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

    fn cell(&self) -> Size {
        Font::cell(self)
    }
}
