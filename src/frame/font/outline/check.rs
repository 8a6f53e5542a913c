//! Refusing a font when it is opened, rather than showing nothing later.

use skrifa::font::glyph::outline::NullSink;
use skrifa::raw::TableProvider;
use skrifa::raw::tables::glyf::bytecode::HintErrorKind;
use skrifa::{DrawMemory, FontRef, GlyphId, ScaleError, ScalerFont, Tag};

use super::{Outline, hint_options};
use crate::frame::font::{DEFAULT_SIZE, Error};

/// The tables of colour bitmaps. Any outlines beside them are only placeholders.
const COLOUR_BITMAPS: [Tag; 2] = [Tag::new(b"CBDT"), Tag::new(b"sbix")];

/// These are drawn on trial. A font of icons has none of them, so its first characters are too.
const LETTERS: &str = "Hag0";
const FIRST_CHARACTERS: usize = 16;

pub fn tables(bytes: &[u8]) -> Result<(), Error> {
    let font = FontRef::from_index(bytes, 0).map_err(|error| Error::Damaged(error.to_string()))?;

    for table in font.table_directory().table_records() {
        if COLOUR_BITMAPS.contains(&table.tag()) {
            return Err(Error::Colour);
        }

        if u64::from(table.offset()) + u64::from(table.length()) > bytes.len() as u64 {
            return Err(Error::Damaged("a table ends after the file".into()));
        }
    }
    Ok(())
}

pub fn glyphs(outline: &Outline) -> Result<(), Error> {
    let font = &outline.font;
    let charmap = font.charmap();

    let letters = LETTERS.chars().filter_map(|c| charmap.map_unicode(c));
    let printable = charmap.unicodes().filter(|&(code, _)| code > 0x20);
    let first = printable.take(FIRST_CHARACTERS).map(|(_, id)| id);

    let face = outline.face(DEFAULT_SIZE);
    let options = hint_options().with_pedantic(true);
    let strict = ScalerFont::hinted(font.clone(), DEFAULT_SIZE.into(), options);
    let mut has_dots = false;

    for id in letters.chain(first) {
        if hints_loop(&strict, id) {
            return Err(Error::Damaged("its hinting program does not end".into()));
        }
        has_dots |= face.draw(id)?.is_some_and(|glyph| glyph.dots.width() > 0);
    }

    match has_dots {
        true => Ok(()),
        false if font.tables().colr().is_ok() => Err(Error::Colour),
        false => Err(Error::Damaged("it has no characters".into())),
    }
}

/// Sound fonts have other faults in their hints, which every renderer overlooks.
fn hints_loop(strict: &ScalerFont, id: GlyphId) -> bool {
    let drawn = strict
        .outline(id)
        .map(|outline| outline.draw(DrawMemory::Scratch, &mut NullSink));

    matches!(drawn, Some(Err(ScaleError::Hinting(error)))
        if error.kind == HintErrorKind::ExceededExecutionBudget)
}
