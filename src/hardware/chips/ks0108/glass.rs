//! The family's keys in `[glass]`.

use crate::document::{Item, Result};
use crate::hardware::chips::{ModuleConfig, paged};
use crate::hardware::wiring::Pin;

pub const CHIP_COLUMNS: usize = 64;
const MAX_CHIPS: usize = 4;

#[derive(Clone, Debug)]
pub struct Glass {
    pub width: usize,
    pub height: usize,
    /// The start line at which the glass's top row shows the RAM's first.
    pub start_line: u8,
    /// How long a chip ignores the bus after each byte.
    pub busy_us: u32,
    /// For each chip from the left, the levels of cs1, cs2 and cs3 that select it.
    pub chip_selects: Vec<Vec<bool>>,
}

impl Glass {
    pub fn read(config: &ModuleConfig) -> Result<Self> {
        let glass = config.glass;
        let select_pins = Pin::SELECTS
            .iter()
            .filter(|&&pin| config.pins.has(pin))
            .count();

        let width = glass.key("width");
        let height = glass.key("height");
        let start_line = glass.key("start_line");
        let busy_us = glass.key("busy_us");
        let chip_selects = glass
            .key("chip_selects")
            .or(one_pin_each(select_pins), |item| {
                read_chip_selects(item, select_pins)
            });
        let chips = chip_selects.len();

        let module = Self {
            width: width.or(CHIP_COLUMNS * chips, |item| read_width(item, chips)),
            height: height.required(paged::read_height),
            start_line: start_line.required(|item| item.integer(0..=63)),
            busy_us: busy_us.required(|item| item.integer_with_units(1..=200, &[("us", 1.0)])),
            chip_selects,
        };

        glass.check_values()?;
        Ok(module)
    }
}

/// The number of chips decides the width, so a file can only confirm it.
fn read_width(item: &Item, chips: usize) -> Result<usize> {
    let width = CHIP_COLUMNS * chips;

    if item.integer::<usize>(64..=256)? != width {
        return Err(item.error(format!(
            "{chips} chips are {width} dots wide. Wire pins.cs3, or list each chip in glass.chip_selects."
        )));
    }
    Ok(width)
}

/// The usual wiring: each chip is selected by a pin of its own, when that is high.
fn one_pin_each(select_pins: usize) -> Vec<Vec<bool>> {
    let levels = |chip| (0..select_pins).map(|pin| pin == chip).collect();
    (0..select_pins).map(levels).collect()
}

fn read_chip_selects(item: &Item, select_pins: usize) -> Result<Vec<Vec<bool>>> {
    let chips = item.list_of(|levels| levels.list_of(Item::boolean))?;

    if !(1..=MAX_CHIPS).contains(&chips.len())
        || chips.iter().any(|levels| levels.len() != select_pins)
    {
        return Err(item.error(format!(
            "give 1 to {MAX_CHIPS} chips, from the left, each with {select_pins} levels: one for each cs pin."
        )));
    }
    if (1..chips.len()).any(|chip| chips[..chip].contains(&chips[chip])) {
        return Err(item.error("two chips have the same levels. Give each its own."));
    }
    Ok(chips)
}
