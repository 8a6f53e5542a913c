//! Fixed-width fonts with Latin, Greek and Cyrillic: the public-domain X11 fonts of
//! `embedded-graphics`, which has them one code page at a time.

use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::{self, MonoFont};
use embedded_graphics::prelude::*;

use crate::frame::{Bitmap, Size};

pub struct BuiltIn {
    /// Its cell in dots.
    pub name: &'static str,
    code_pages: &'static [&'static MonoFont<'static>],
    /// Some of the fonts draw a dot as a small cross, so that 12:30 reads as 12‡30. Theirs is redrawn.
    colon: Option<Colon>,
}

/// The top left corners of a colon's two dots, each a square of four.
#[derive(Clone, Copy)]
struct Colon {
    left: usize,
    upper: usize,
    lower: usize,
}

/// One size of font in every code page, in the order in which they are searched.
macro_rules! code_pages {
    ($font:ident) => {
        &[
            &mono_font::iso_8859_1::$font,  // Western European
            &mono_font::iso_8859_15::$font, // Western European, with the euro
            &mono_font::iso_8859_2::$font,  // Central European
            &mono_font::iso_8859_5::$font,  // Cyrillic
            &mono_font::iso_8859_7::$font,  // Greek
            &mono_font::iso_8859_9::$font,  // Turkish
            &mono_font::iso_8859_13::$font, // Baltic
            &mono_font::iso_8859_16::$font, // South-Eastern European
            &mono_font::iso_8859_10::$font, // Nordic
            &mono_font::iso_8859_14::$font, // Celtic
        ]
    };
}

pub const TINY: BuiltIn = BuiltIn {
    name: "4x6",
    code_pages: code_pages!(FONT_4X6),
    colon: None,
};

pub const SMALL: BuiltIn = BuiltIn {
    name: "5x8",
    code_pages: code_pages!(FONT_5X8),
    colon: Some(Colon {
        left: 1,
        upper: 2,
        lower: 5,
    }),
};

pub const NORMAL: BuiltIn = BuiltIn {
    name: "6x10",
    code_pages: code_pages!(FONT_6X10),
    colon: Some(Colon {
        left: 1,
        upper: 3,
        lower: 6,
    }),
};

pub const LARGE: BuiltIn = BuiltIn {
    name: "8x13",
    code_pages: code_pages!(FONT_8X13),
    colon: Some(Colon {
        left: 3,
        upper: 4,
        lower: 9,
    }),
};

pub const HUGE: BuiltIn = BuiltIn {
    name: "10x20",
    code_pages: code_pages!(FONT_10X20),
    colon: None,
};

impl BuiltIn {
    pub fn cell(&self) -> Size {
        let size = self.code_pages[0].character_size;
        Size::new(size.width as usize, size.height as usize)
    }

    pub fn glyph(&self, c: char) -> Option<Bitmap> {
        self.punctuation(c)
            .or_else(|| self.code_pages.iter().find_map(|page| glyph_in(page, c)))
    }

    fn punctuation(&self, c: char) -> Option<Bitmap> {
        let Colon { left, upper, lower } = self.colon?;
        let Size { width, height } = self.cell();

        let (mut picture, tops) = match c {
            '.' => (Bitmap::new(width, height), vec![lower]),
            ':' => (Bitmap::new(width, height), vec![upper, lower]),
            ';' => (self.glyph(',')?, vec![upper]),
            _ => return None,
        };

        for top in tops {
            for (x, y) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
                picture.set(left + x, top + y, true);
            }
        }
        Some(picture)
    }
}

/// Cuts a character out of the one image that holds all of a code page, row by row.
pub fn glyph_in(page: &MonoFont, c: char) -> Option<Bitmap> {
    // A code page gives its question mark for any character that it lacks.
    let index = page.glyph_mapping.index(c);
    if c != '?' && index == page.glyph_mapping.index('?') {
        return None;
    }

    let width = page.character_size.width as usize;
    let height = page.character_size.height as usize;
    let glyphs_per_row = page.image.size().width as usize / width;
    let left = index % glyphs_per_row * width;
    let top = index / glyphs_per_row * height;

    Some(Bitmap::from_fn(width, height, |x, y| {
        let point = Point::new((left + x) as i32, (top + y) as i32);
        page.image.pixel(point).is_some_and(|color| color.is_on())
    }))
}
