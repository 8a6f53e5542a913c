//! The family's keys in `[glass]`.

use serde::Serialize;

use super::Variant;
use super::regulator::Regulator;
use crate::document::Result;
use crate::hardware::chips::{Source, paged};

pub const KEYS: [&str; 15] = [
    "volts",
    "ratio",
    "volume",
    "max_volts",
    "rated_volts",
    "volts_by_celsius",
    "booster",
    "width",
    "height",
    "bias",
    "mirror_x",
    "mirror_y",
    "column_offset",
    "start_line",
    "power_step_ms",
];

const RAM_COLUMNS: u32 = 132;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Bias {
    #[serde(rename = "1/9")]
    Ninth,
    #[serde(rename = "1/7")]
    Seventh,
}

const BIASES: [(&str, Bias); 4] = [
    ("1/9", Bias::Ninth),
    ("1/7", Bias::Seventh),
    ("9", Bias::Ninth),
    ("7", Bias::Seventh),
];

#[derive(Clone, Debug, Serialize)]
pub struct Glass {
    pub width: usize,
    pub height: usize,
    pub bias: Bias,
    /// The glass has SEG0 at the right, not the left.
    pub mirror_x: bool,
    /// The glass has COM0 at the top, not the bottom.
    pub mirror_y: bool,
    /// The RAM column of the glass's left edge.
    pub column_offset: u8,
    /// The start line at which the glass's top row shows the RAM's first.
    pub start_line: u8,
    /// The pause between starting one part of the supply and the next. 0 starts them together.
    pub power_step_ms: u32,
    #[serde(flatten)]
    pub regulator: Regulator,
}

impl Glass {
    pub fn read(variant: Variant, source: &Source) -> Result<Self> {
        let glass = source.glass;
        let width: u32 = glass.need("width")?.whole(8..=RAM_COLUMNS)?;
        let column_offset = paged::read_column_offset(source, (RAM_COLUMNS - width) as u8)?;

        Ok(Self {
            width: width as usize,
            height: paged::read_height(glass)?,
            bias: glass.need("bias")?.choice(&BIASES)?,
            mirror_x: glass.need("mirror_x")?.flag()?,
            mirror_y: glass.need("mirror_y")?.flag()?,
            column_offset,
            start_line: glass.need("start_line")?.whole(0..=63)?,
            power_step_ms: glass
                .need("power_step_ms")?
                .whole_in(0..=500, &[("ms", 1.0)])?,
            regulator: Regulator::read(variant, source)?,
        })
    }
}
