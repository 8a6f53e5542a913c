//! The family's keys in `[glass]`.

use crate::document::{Item, Reader, Result};

pub const WORD_DOTS: usize = 16;
/// The chip drives this many rows of 256 dots at most (page 1).
pub const DRIVEN_ROWS: usize = 32;

/// The one size of glass that has more rows than that, by being folded.
const FOLDED_WIDTH: usize = 128;
const FOLDED_HEIGHT: usize = 64;

#[derive(Clone, Debug)]
pub struct Glass {
    pub width: usize,
    pub height: usize,
    /// All of the chip's busy times scale with it.
    pub oscillator_khz: u32,
}

impl Glass {
    pub fn read(glass: &Reader) -> Result<Self> {
        let width = glass.key("width").required(read_width);
        let module = Self {
            width,
            height: glass
                .key("height")
                .required(|item| read_height(item, width)),
            oscillator_khz: glass
                .key("oscillator_khz")
                .required(|item| item.integer_with_units(200..=800, &[("khz", 1.0)])),
        };

        glass.check_values()?;
        Ok(module)
    }
}

fn read_width(item: &Item) -> Result<usize> {
    let width: usize = item.integer(16..=256)?;

    if !width.is_multiple_of(WORD_DOTS) {
        return Err(item.error("use a multiple of 16."));
    }
    Ok(width)
}

fn read_height(item: &Item, width: usize) -> Result<usize> {
    let height = item.integer(1..=64)?;

    if height > DRIVEN_ROWS && (width, height) != (FOLDED_WIDTH, FOLDED_HEIGHT) {
        return Err(
            item.error("one ST7920 drives 128×64 dots, or up to 256×32. Use one of those sizes.")
        );
    }
    Ok(height)
}
