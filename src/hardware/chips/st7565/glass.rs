//! The family's keys in `[glass]`.

use serde::Serialize;

use super::Variant;
use super::regulator::{self, Regulator};
use crate::document::{Item, Result};
use crate::hardware::chips::{ModuleConfig, paged};

const RAM_COLUMNS: u32 = 132;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub enum Bias {
    #[serde(rename = "1/9")]
    #[default]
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

#[derive(Clone, Debug)]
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
    pub regulator: Regulator,
}

impl Glass {
    pub fn read(variant: Variant, config: &ModuleConfig) -> Result<Self> {
        let glass = config.glass;
        let regulator = regulator::Keys::ask(variant, glass);
        let width = glass
            .key("width")
            .required(|item| item.integer(8..=RAM_COLUMNS));
        let height = glass.key("height");
        let bias = glass.key("bias");
        let mirror_x = glass.key("mirror_x");
        let mirror_y = glass.key("mirror_y");
        let column_offset = glass.key("column_offset");
        let spare_columns = RAM_COLUMNS as usize - width;

        let module = Self {
            width,
            column_offset: paged::read_column_offset(
                column_offset,
                mirror_x,
                spare_columns,
                config,
            ),
            height: height.required(paged::read_height),
            bias: bias.required(|item| item.choice(&BIASES)),
            mirror_x: mirror_x.required(Item::boolean),
            mirror_y: mirror_y.required(Item::boolean),
            start_line: glass
                .key("start_line")
                .required(|item| item.integer(0..=63)),
            power_step_ms: glass
                .key("power_step_ms")
                .required(|item| item.integer_with_units(0..=500, &[("ms", 1.0)])),
            regulator: glass.attempt(|| Regulator::read(variant, &regulator, config)),
        };

        glass.check_values()?;
        Ok(module)
    }
}
