//! A font whose characters differ in width, completed by our symbols and a fallback font.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::FontFile;
use super::face::{Face, Glyph, LineMetrics};
use crate::frame::symbols::{self, TextSize};
use crate::frame::text::{FILLER, HAIR_SPACE};
use crate::frame::{Bitmap, Size};

/// The cache is emptied when it passes this. A screen of small text takes a twentieth of it.
const MAX_CACHE_BYTES: usize = 256 << 10;
/// About what an entry takes besides its dots.
const ENTRY_BYTES: usize = 128;

#[derive(Default)]
struct Cache {
    glyphs: HashMap<char, Option<Arc<Glyph>>>,
    bytes: usize,
}

pub struct Proportional {
    pub(super) name: String,
    face: Arc<dyn Face>,
    fallback: Arc<dyn Face>,
    /// The same font with each character in the middle of a cell, if it is a bitmap font.
    pub(super) in_cells: Option<Arc<FontFile>>,
    text_size: TextSize,
    cache: Mutex<Cache>,
}

impl fmt::Debug for Proportional {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} at {:?}", self.name, self.size())
    }
}

/// A font that has been opened again counts as another, since its file may have changed.
impl PartialEq for Proportional {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.face, &other.face)
    }
}

impl Eq for Proportional {}

impl Proportional {
    pub fn new(name: String, face: Arc<dyn Face>, fallback: Arc<dyn Face>) -> Self {
        Self {
            text_size: measure(&*face, &*fallback),
            name,
            face,
            fallback,
            in_cells: None,
            cache: Mutex::default(),
        }
    }

    /// `None` if the font is a fixed one.
    pub fn of_bitmaps(
        file: &Arc<FontFile>,
        fallback: impl FnOnce(LineMetrics) -> Arc<dyn Face>,
    ) -> Option<Self> {
        let face = file.proportional.clone()?;
        let fallback = fallback(face.line_metrics());

        Some(Self {
            in_cells: Some(file.clone()),
            ..Self::new(file.name.clone(), face, fallback)
        })
    }

    pub(super) fn size(&self) -> Option<u16> {
        self.face.size()
    }

    pub(super) fn scaled(&self, size: u16) -> Option<Self> {
        let face = self.face.scaled(size)?;
        Some(Self::new(
            self.name.clone(),
            face,
            self.fallback.scaled(size)?,
        ))
    }

    pub(super) fn text_size(&self) -> TextSize {
        self.text_size
    }

    pub(super) fn glyph(&self, c: char) -> Option<Arc<Glyph>> {
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache.glyphs.get(&c) {
            return known.clone();
        }

        if cache.bytes > MAX_CACHE_BYTES {
            *cache = Cache::default();
        }

        let glyph = self.find_glyph(c).map(Arc::new);
        cache.bytes += ENTRY_BYTES + glyph.as_ref().map_or(0, |glyph| glyph.dots.raster().len());
        cache.glyphs.insert(c, glyph.clone());
        glyph
    }

    fn find_glyph(&self, c: char) -> Option<Glyph> {
        let blank = |advance| Glyph {
            advance,
            ..Glyph::default()
        };

        match c {
            FILLER => Some(blank(0)),
            HAIR_SPACE => Some(blank(1)),
            // A font's own blocks and box lines seldom meet at our line's height.
            _ => symbols::joining(c, self.text_size)
                .or_else(|| self.face.glyph(c))
                .or_else(|| self.fallback.glyph(c))
                .or_else(|| symbols::beside_text(c, self.text_size)),
        }
    }

    /// Draws a character whose line has its top at `y`.
    pub(super) fn draw(&self, c: char, x: isize, y: isize, picture: &mut Bitmap) {
        if let Some(shade) = symbols::shade_at(c, self.text_size.cell, x, y) {
            picture.stamp(&shade, x, y);
        } else if let Some(glyph) = self.glyph(c) {
            picture.stamp(&glyph.dots, x + glyph.left, y + self.ink_rows(&glyph).start);
        }
    }

    /// The rows of a line that a glyph covers, counted from the line's top.
    pub(super) fn ink_rows(&self, glyph: &Glyph) -> Range<isize> {
        let top = self.text_size.ascent as isize - glyph.top;
        top..top + glyph.dots.height() as isize
    }
}

fn measure(face: &dyn Face, fallback: &dyn Face) -> TextSize {
    let LineMetrics {
        mut ascent,
        mut descent,
    } = face.line_metrics();

    // A font of icons leaves all words to the fallback, so its lines need room for them.
    let capital = face.glyph('H').or_else(|| {
        ascent = ascent.max(fallback.line_metrics().ascent);
        descent = descent.max(fallback.line_metrics().descent);
        fallback.glyph('H')
    });
    let digit = face.glyph('0').or_else(|| fallback.glyph('0'));

    TextSize {
        cell: Size {
            width: digit.map_or(0, |digit| digit.advance).max(1),
            height: (ascent + descent).max(1),
        },
        ascent,
        cap_height: capital.map_or(0, |capital| capital.top).max(1) as usize,
    }
}
