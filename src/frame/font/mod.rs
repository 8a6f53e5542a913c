//! The fonts of a graphic panel.
//!
//! A fixed font has cells of one size, and a character takes one or two. In a proportional font each
//! character has a width of its own.

mod bdf;
mod built_in;
mod face;
mod file;
mod glyphs;
#[cfg(feature = "cli")]
mod outline;
mod proportional;
mod psf;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use serde::{Serialize, Serializer};

pub(super) use built_in::glyph_in;
pub use face::Glyph;
pub use file::FontFile;
pub use glyphs::Error;
#[cfg(feature = "cli")]
pub use outline::Outline;
pub use proportional::Proportional;

use super::text::{self, FILLER, Repertoire, Run};
use super::{Bitmap, Size, symbols};
use built_in::BuiltIn;

/// The sizes to which an outline font can be scaled, in dots to the em.
pub const SIZES: RangeInclusive<u16> = 4..=256;
pub const DEFAULT_SIZE: u16 = 12;

#[derive(Debug, thiserror::Error)]
#[error(
    "{name} is a bitmap font, and its only size is {height}. Leave the size out, or use sans, bold or a TrueType font."
)]
pub struct FixedSize {
    name: String,
    height: usize,
}

impl FixedSize {
    pub(super) fn of(font: &Font) -> Self {
        Self {
            name: font.name().into(),
            height: font.cell().height,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Font {
    Tiny,
    Small,
    #[default]
    Normal,
    Large,
    Huge,
    File(Arc<FontFile>),
    Proportional(Arc<Proportional>),
}

/// Where a font's pictures come from.
enum Source<'a> {
    BuiltIn(&'static BuiltIn),
    File(&'a FontFile),
    Proportional(&'a Proportional),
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
            Self::Proportional(font) => Source::Proportional(font),
        }
    }

    /// Such as `6x10`, or a file's path.
    pub fn name(&self) -> &str {
        match self.source() {
            Source::BuiltIn(font) => font.name,
            Source::File(file) => &file.name,
            Source::Proportional(font) => &font.name,
        }
    }

    /// The dots to the em, if the font can be scaled.
    pub fn size(&self) -> Option<u16> {
        match self {
            Self::Proportional(font) => font.size(),
            _ => None,
        }
    }

    /// The font at a size of `SIZES`. A bitmap font takes only the height that it has.
    pub fn scaled(&self, size: u16) -> Result<Self, FixedSize> {
        let height = self.cell().height;
        let has_size = self.size().map_or(height, usize::from) == usize::from(size);
        if has_size {
            return Ok(self.clone());
        }

        if let Self::Proportional(font) = self
            && let Some(scaled) = font.scaled(size)
        {
            return Ok(scaled.into());
        }
        Err(FixedSize::of(self))
    }

    /// The font with every character in a cell, as a terminal needs it. An outline font has no such form.
    pub fn in_cells(&self) -> Option<Self> {
        match self {
            Self::Proportional(font) => font.in_cells.clone().map(Self::File),
            _ => Some(self.clone()),
        }
    }

    /// The rows of a line that a character has dots in, counted from the line's top.
    pub fn ink_rows(&self, c: char) -> Option<Range<isize>> {
        match self {
            Self::Proportional(font) => {
                Some(font.ink_rows(&*font.glyph(c)?)).filter(|rows| !rows.is_empty())
            }
            _ => Some(0..self.cell().height as isize),
        }
    }

    /// The name for the key `font` of `status`, which is a fixed font that clients of every release can open.
    pub fn name_for_old_clients(&self) -> &str {
        match self {
            Self::File(file) if !file.glyphs.is_standard => built_in::NORMAL.name,
            Self::Proportional(_) => built_in::NORMAL.name,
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
        if let Self::Proportional(font) = self {
            return font.draw(c, x, y, picture);
        }

        let glyph = if is_crowded {
            self.narrow_glyph(c)
        } else {
            self.glyph(c)
        };

        if let Some(glyph) = glyph {
            picture.stamp(&glyph, x, y);
        }
    }

    /// The size of a character's cell, in dots. In a proportional font, that of a digit.
    pub fn cell(&self) -> Size {
        match self.source() {
            Source::BuiltIn(font) => font.cell(),
            Source::File(file) => Size::new(file.glyphs.width, file.glyphs.height),
            Source::Proportional(font) => font.text_size().cell,
        }
    }

    /// The cell of `c` in a fixed font, if the font has one or it is one of our symbols.
    pub fn glyph(&self, c: char) -> Option<Bitmap> {
        let Size { width, height } = self.cell();
        let symbol = || symbols::draw(c, width, height);

        match self.source() {
            Source::BuiltIn(font) => symbol().or_else(|| font.glyph(c)),
            Source::File(file) => file.glyphs.get(c).cloned().or_else(symbol),
            Source::Proportional(_) => None,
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

impl From<Proportional> for Font {
    fn from(font: Proportional) -> Self {
        Self::Proportional(Arc::new(font))
    }
}

impl Repertoire for Font {
    fn cells_for(&self, c: char) -> Option<usize> {
        // The second cell takes no room here, and only marks where a row may break.
        if let Self::Proportional(font) = self {
            return font.glyph(c).map(|_| text::usual_cells(c));
        }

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

    fn is_proportional(&self) -> bool {
        matches!(self, Self::Proportional(_))
    }

    fn advance(&self, c: char) -> usize {
        match self {
            Self::Proportional(font) => font.glyph(c).map_or(0, |glyph| glyph.advance),
            _ => self.cell().width,
        }
    }
}
