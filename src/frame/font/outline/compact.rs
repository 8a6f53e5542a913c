//! The built-in fonts, as they are set for a small glass.
//!
//! Rounded to whole dots, a font's own advances leave small letters one to three dots apart, and its
//! lines waste rows. So at small sizes letters are spaced by their dots, and a line has as many rows
//! as the size.

use std::sync::{Arc, OnceLock};

use super::{Outline, OutlineFace, reshape, retouched};
use crate::frame::font::built_in;
use crate::frame::font::face::{Face, Glyph, LineMetrics};

/// Above this size, the font's own advances and lines look better.
const LARGEST_SMALL_SIZE: u16 = 16;
/// Up to this size letters are one dot apart, and above it two. Digits always stay close.
const LARGEST_CLOSE_SIZE: u16 = 14;

/// A thin one of these would be lost between its neighbours, so it gets a dot more on each side.
const STOPS: &str = ".,:;!·";
/// In four columns these look like an H or a U. They are Latin, and the Greek and the Cyrillic M.
const WIDE_CAPITALS: &str = "MVW\u{39c}\u{41c}";
const FIGURE_SPACE: char = '\u{2007}';

#[derive(Clone, Copy, PartialEq)]
pub enum Weight {
    Regular,
    Bold,
}

pub struct Compact {
    face: OutlineFace,
    weight: Weight,
    zero: OnceLock<Glyph>,
}

impl Compact {
    pub fn new(face: OutlineFace, weight: Weight) -> Self {
        Self {
            face,
            weight,
            zero: OnceLock::new(),
        }
    }

    /// A character's dots, before they are spaced.
    fn shape(&self, c: char) -> Option<Glyph> {
        let size = self.face.size;
        let is_cyrillic = ('Ѐ'..='ӿ').contains(&c);

        if let Some(glyph) = retouched::glyph(c, self.weight, size) {
            return Some(glyph);
        }

        match self.weight {
            Weight::Regular => fixed_letter(c, size).or_else(|| self.face.glyph(c)),

            // Here the bold outlines clog.
            Weight::Bold if size <= 8 || (size <= 10 && is_cyrillic) => {
                let regular = Self::new(Outline::sans().face(size), Weight::Regular);
                regular.shape(c).map(reshape::emboldened)
            }
            Weight::Bold => self.face.glyph(c),
        }
    }

    /// The shape that gives every digit its width.
    fn zero(&self) -> &Glyph {
        self.zero
            .get_or_init(|| self.shape('0').unwrap_or_default())
    }

    fn spaced_by_dots(&self, c: char, mut glyph: Glyph) -> Glyph {
        let size = self.face.size;
        let width = glyph.dots.width();

        // A letter that ends in a tip, as an r does, has room enough after it.
        let last_column = (0..glyph.dots.height()).filter(|&y| glyph.dots.get(width.max(1) - 1, y));
        let wants_room = c.is_alphabetic() && last_column.count() > 2;
        let gap = 1 + usize::from(size > LARGEST_CLOSE_SIZE && wants_room);

        let room = match c {
            '0'..='9' | FIGURE_SPACE => self.zero().dots.width(),
            ' ' | '\u{a0}' => usize::from(size + 2) / 4,
            _ if width == 0 => return glyph,
            _ if width == 1 && STOPS.contains(c) => 3,
            _ => width,
        };

        // Only a digit can be too wide, as a 4 is by the tip of its bar.
        glyph = reshape::cut_to_width(glyph, room);
        glyph.left = ((room - glyph.dots.width()) / 2) as isize;
        glyph.advance = room + gap;
        glyph
    }

    fn spaced_by_advance(&self, c: char, mut glyph: Glyph) -> Glyph {
        if c.is_ascii_digit() {
            glyph.advance = self.zero().advance;
        } else if glyph.left < 0 {
            // The hook of a J would be cut off at the start of a line.
            glyph.advance += glyph.left.unsigned_abs();
            glyph.left = 0;
        }
        glyph
    }
}

/// A character from a fixed font, for the sizes at which the outlines clog. At 8 only letters do.
fn fixed_letter(c: char, size: u16) -> Option<Glyph> {
    let (font, descent, ascent) = match size {
        8 if WIDE_CAPITALS.contains(c) => (&built_in::NORMAL, 2, 6),
        8 if c.is_alphabetic() => (&built_in::SMALL, 1, 7),
        6 | 7 => (&built_in::TINY, 1, 5),
        _ => return None,
    };

    let cell = font.cell();
    let glyph = Glyph {
        dots: font.glyph(c)?,
        left: 0,
        top: (cell.height - descent) as isize,
        advance: cell.width,
    };
    Some(reshape::within_line(
        glyph.trimmed(),
        LineMetrics { ascent, descent },
    ))
}

impl Face for Compact {
    fn line_metrics(&self) -> LineMetrics {
        let size = self.face.size;
        let (rows, descent) = match size {
            ..9 => (size, 1),
            // Its letters are as high as those of size 10.
            9 => (10, 2),
            10..=LARGEST_SMALL_SIZE => (size, (size + 2) / 5),
            _ => return self.face.line_metrics(),
        };

        LineMetrics {
            ascent: (rows - descent).into(),
            descent: descent.into(),
        }
    }

    fn glyph(&self, c: char) -> Option<Glyph> {
        let glyph = reshape::within_line(self.shape(c)?, self.line_metrics());

        Some(match self.face.size {
            ..=LARGEST_SMALL_SIZE => self.spaced_by_dots(c, glyph),
            _ => self.spaced_by_advance(c, glyph),
        })
    }

    fn size(&self) -> Option<u16> {
        self.face.size()
    }

    fn scaled(&self, size: u16) -> Option<Arc<dyn Face>> {
        self.face.scaled(size)
    }
}
