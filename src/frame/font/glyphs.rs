//! The glyphs that a parser reads from a font file, and the reasons for refusing the file.

use std::collections::BTreeMap;

use crate::frame::Bitmap;

/// Twice the height of the tallest glass.
const MAX_SIDE: usize = 128;
/// Unifont, which has all of Unicode's first plane, takes a fifth of this.
const MAX_MEMORY: usize = 32 << 20;
/// About what a glyph takes besides its dots.
const GLYPH_OVERHEAD: usize = 96;

/// Each message is printed after the file's name.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(
        "is not a TrueType, OpenType, BDF or PSF font. Debian has some in /usr/share/fonts and /usr/share/consolefonts."
    )]
    Unknown,
    #[error("is a PCF font. Convert it: zcat -f FILE | pcf2bdf > font.bdf")]
    Pcf,
    #[error(
        "is a web font. Unpack it: woff2_decompress FILE for WOFF2, or woff2sfnt FILE > font.ttf for WOFF."
    )]
    Woff,
    #[error("is a Type 1 font. Use the same font as OpenType (.otf) or TrueType (.ttf).")]
    Type1,
    #[error("has only coloured pictures. Use a font in one colour, such as Noto Emoji or Symbola.")]
    Colour,
    #[error("is encoded in {0}. Use the same font in Unicode (ISO 10646).")]
    Encoding(String),
    #[error("is damaged or cut short ({0}). Copy it again.")]
    Damaged(String),
    #[error(
        "is too large: a cell may have {MAX_SIDE} dots a side, and a font 32 MiB. Use a smaller one."
    )]
    TooLarge,
}

#[derive(PartialEq, Eq)]
pub(super) struct Glyphs {
    pub width: usize,
    pub height: usize,
    /// Whether the file keeps to its format's standard. Clients of version 0.2 read no other.
    pub is_standard: bool,
    pictures: BTreeMap<char, Bitmap>,
    /// How much of `MAX_MEMORY` is used up.
    memory: usize,
}

impl Glyphs {
    /// Takes the size of one cell.
    pub fn new(width: usize, height: usize) -> Result<Self, Error> {
        if width == 0 || height == 0 {
            return Err(Error::Damaged("its characters have no size".into()));
        }
        if width.max(height) > MAX_SIDE {
            return Err(Error::TooLarge);
        }

        Ok(Self {
            width,
            height,
            is_standard: true,
            pictures: BTreeMap::new(),
            memory: 0,
        })
    }

    /// A character keeps its first picture.
    pub fn add(&mut self, c: char, picture: Bitmap) -> Result<(), Error> {
        self.memory += picture.raster().len() + GLYPH_OVERHEAD;
        if self.memory > MAX_MEMORY {
            return Err(Error::TooLarge);
        }

        self.pictures.entry(c).or_insert(picture);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.pictures.is_empty()
    }

    pub fn get(&self, c: char) -> Option<&Bitmap> {
        self.pictures.get(&c)
    }
}
