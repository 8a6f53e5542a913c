//! The signs as outlines, from the font that `scripts/make-icons.py` makes.

use std::sync::LazyLock;

use crate::frame::font::{Glyph, Outline};

/// Beside lower capitals, an outline has too few dots for its details.
const MIN_CAP_HEIGHT: usize = 12;

static ICONS: LazyLock<Option<Outline>> =
    LazyLock::new(|| Outline::parse(include_bytes!("../../../fonts/icons.ttf").to_vec()).ok());

/// The sign for capitals of this height. Its middle lies on the baseline.
pub fn draw(sign: char, cap_height: usize) -> Option<Glyph> {
    if cap_height < MIN_CAP_HEIGHT {
        return None;
    }

    // A round icon fills 5/6 of the em, and so reaches a little past the capitals.
    let size = u16::try_from(cap_height * 7 / 5).ok()?;
    ICONS.as_ref()?.at(size).glyph(sign)
}
