//! A font's embedded bitmaps of one size, which OpenType calls a strike.

use skrifa::font::glyph::bitmap::Pixels;
use skrifa::raw::TableProvider;
use skrifa::{Font, GlyphId, GlyphSourceOrder};

use crate::frame::Bitmap;
use crate::frame::font::face::{Glyph, LineMetrics};

#[derive(Clone, Copy)]
pub struct Strike {
    index: u32,
    /// `None` if the font leaves it out.
    pub line: Option<LineMetrics>,
}

impl Strike {
    /// The strike of this size. A font with no outlines gives the next smaller one, or else its smallest.
    pub fn for_size(font: &Font, size: u16) -> Option<Self> {
        let table = font.tables().eblc().ok()?;
        let has_outlines = font.outline_glyphs().source().is_some() && !has_empty_glyf(font);

        let (index, record) = (0..)
            .zip(table.bitmap_sizes())
            .filter(|(_, record)| record.bit_depth() == 1)
            .filter(|(_, record)| !has_outlines || u16::from(record.ppem_y()) == size)
            .min_by_key(|(_, record)| {
                let own_size = u16::from(record.ppem_y());
                (own_size > size, own_size.abs_diff(size))
            })?;

        // Fonts disagree on the descender's sign.
        let line = LineMetrics {
            ascent: record.hori.ascender().unsigned_abs().into(),
            descent: record.hori.descender().unsigned_abs().into(),
        };
        Some(Self {
            index,
            line: (line.ascent > 0).then_some(line),
        })
    }

    pub fn glyph(self, font: &Font, id: GlyphId) -> Option<Glyph> {
        let strikes = font.bitmap_strikes_with(GlyphSourceOrder::MONO_BITMAPS);
        let bitmap = strikes.get(self.index)?.get(id)?;
        let Pixels::Mask(mask) = bitmap.pixels() else {
            return None;
        };

        let is_on = |x, y| mask.pixel(x as u32, y as u32).is_some_and(|dot| dot != 0);
        let glyph = Glyph {
            dots: Bitmap::from_fn(mask.width() as usize, mask.height() as usize, is_on),
            left: bitmap.inner_x_bearing() as isize,
            top: bitmap.inner_y_bearing() as isize,
            advance: bitmap.h_advance()? as usize,
        };
        Some(glyph.trimmed())
    }
}

/// Some `.otb` files have a table of outlines with nothing in it.
fn has_empty_glyf(font: &Font) -> bool {
    let glyf = font.tables().glyf();
    glyf.is_ok_and(|glyf| glyf.offset_data().is_empty())
}
