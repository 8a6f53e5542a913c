//! The family's keys in `[glass]`.

use serde::Serialize;

use crate::document::{Result, Table};

pub const KEYS: [&str; 3] = ["width", "height", "oscillator_khz"];

pub const WORD_DOTS: usize = 16;
/// The chip drives this many rows of 256 dots at most (page 1).
pub const DRIVEN_ROWS: usize = 32;

/// The one size of glass that has more rows than that, by being folded.
const FOLDED_WIDTH: usize = 128;
const FOLDED_HEIGHT: usize = 64;

#[derive(Clone, Debug, Serialize)]
pub struct Glass {
    pub width: usize,
    pub height: usize,
    /// All of the chip's busy times scale with it.
    pub oscillator_khz: u32,
}

impl Glass {
    pub fn read(glass: &Table) -> Result<Self> {
        let width_item = glass.need("width")?;
        let width: usize = width_item.whole(16..=256)?;
        if !width.is_multiple_of(WORD_DOTS) {
            return Err(width_item.error("use a multiple of 16."));
        }

        let height_item = glass.need("height")?;
        let height = height_item.whole(1..=64)?;
        if height > DRIVEN_ROWS && (width, height) != (FOLDED_WIDTH, FOLDED_HEIGHT) {
            return Err(height_item
                .error("one ST7920 drives 128×64 dots, or up to 256×32. Use one of those sizes."));
        }

        let oscillator = glass.need("oscillator_khz")?;
        Ok(Self {
            width,
            height,
            oscillator_khz: oscillator.whole_in(200..=800, &[("khz", 1.0)])?,
        })
    }
}
