//! Shapes of 5×8 dots for characters, taken from the fonts and symbols.

use embedded_graphics::mono_font::jis_x0201;

use super::{GLYPH_HEIGHT, GLYPH_WIDTH, Glyph};
use crate::frame::font::{self, Font};
use crate::frame::{Bitmap, symbols};

/// The shape that a user glyph would have for `c`.
pub fn built_in(c: char) -> Option<Glyph> {
    if let Some(symbol) = symbols::draw(c, GLYPH_WIDTH, GLYPH_HEIGHT) {
        return glyph_rows(&symbol).try_into().ok();
    }

    // The 6×10 font has the ROM's 5×7 capitals, so it serves where its top and bottom rows are empty.
    let normal = glyph_rows(&Font::Normal.glyph(c)?);
    if let [0, middle @ .., 0] = normal.as_slice() {
        return middle.try_into().ok();
    }

    glyph_rows(&Font::Small.glyph(c)?).try_into().ok()
}

/// A shape for a half-width katakana, squeezed from the smallest font that has them, which is 6×13.
pub fn katakana(c: char) -> Option<Glyph> {
    /// Where the 6×13 font has its letters.
    const INKED_ROWS: std::ops::Range<usize> = 2..11;

    // This mark is what ROM A00 shows for a degree sign.
    if c == 'ﾟ' {
        return built_in('°');
    }

    let tall = font::glyph_in(&jis_x0201::FONT_6X13, c)?;
    let mut rows = glyph_rows(&tall)[INKED_ROWS].to_vec();

    // Merge the two adjacent rows that differ least, until the bottom row is free for the cursor.
    while rows.len() > GLYPH_HEIGHT - 1 {
        let lower = (1..rows.len()).min_by_key(|&y| (rows[y - 1] ^ rows[y]).count_ones())?;
        rows[lower - 1] |= rows[lower];
        rows.remove(lower);
    }

    rows.push(0);
    rows.try_into().ok()
}

/// The five left columns of a picture that is at most eight dots wide, as a glyph holds them.
fn glyph_rows(picture: &Bitmap) -> Vec<u8> {
    picture
        .raster()
        .iter()
        .map(|row| row >> (8 - GLYPH_WIDTH))
        .collect()
}
