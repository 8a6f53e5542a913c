//! The family's keys in `[glass]`.

use serde::Serialize;

use super::Variant;
use crate::document::{Item, Result};
use crate::hardware::chips::{ModuleConfig, paged};

/// How the glass's rows are wired to the chip's two banks of common drivers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ComPins {
    Sequential,
    #[default]
    Alternate,
}

const COM_PINS: [(&str, ComPins); 3] = [
    ("sequential", ComPins::Sequential),
    ("alternate", ComPins::Alternate),
    ("alternative", ComPins::Alternate),
];

#[derive(Clone, Debug)]
pub struct Glass {
    pub width: usize,
    pub height: usize,
    /// Whether SEG0 is at the left. The common modules have it at the right.
    pub mirror_x: bool,
    /// Whether COM0 is at the top. The common modules have it at the bottom.
    pub mirror_y: bool,
    /// The RAM column of the glass's left edge.
    pub column_offset: u8,
    pub com_pins: ComPins,
    /// Whether the chip's charge pump supplies the glass, and not the board.
    pub charge_pump: bool,
    /// The default of `display.contrast`.
    pub contrast: u8,
    /// The arguments of `DisplayClock`, `PrechargePeriod` and `VcomhDeselectLevel`.
    pub clock: u8,
    pub precharge: u8,
    pub vcom: u8,
}

impl Glass {
    pub fn read(variant: Variant, config: &ModuleConfig) -> Result<Self> {
        let glass = config.glass;
        let ram_columns = match variant {
            Variant::Ssd1306 | Variant::Ssd1309 => 128,
            Variant::Sh1106 => 132,
        };
        let width = glass
            .key("width")
            .required(|item| item.integer(8..=ram_columns));
        let height = glass
            .key("height")
            .required(|item| read_height(variant, item));
        let spare_columns = ram_columns as usize - width;
        let mirror_x = glass.key("mirror_x");

        let module = Self {
            width,
            height,
            mirror_x: mirror_x.required(Item::boolean),
            mirror_y: glass.key("mirror_y").required(Item::boolean),
            column_offset: paged::read_column_offset(
                glass.key("column_offset"),
                mirror_x,
                spare_columns,
                config,
            ),
            com_pins: glass
                .key("com_pins")
                .required(|item| item.choice(&COM_PINS)),
            charge_pump: glass
                .key("charge_pump")
                .required(|item| read_charge_pump(variant, item)),
            contrast: glass.key("contrast").required(|item| item.integer(0..=255)),
            clock: glass.key("clock").required(|item| item.integer(0..=255)),
            precharge: glass.key("precharge").required(read_precharge),
            vcom: glass.key("vcom").required(|item| read_vcom(variant, item)),
        };

        glass.check_values()?;
        Ok(module)
    }
}

fn read_height(variant: Variant, item: &Item) -> Result<usize> {
    let height = paged::read_height(item)?;

    if height < 16 && variant != Variant::Sh1106 {
        let why = format!("an {} scans 16 rows or more. Use 16.", variant.name());
        return Err(item.error(why));
    }
    Ok(height)
}

fn read_charge_pump(variant: Variant, item: &Item) -> Result<bool> {
    let has_pump = item.boolean()?;

    if has_pump && variant == Variant::Ssd1309 {
        return Err(
            item.error("an SSD1309 has no charge pump: its board supplies the glass. Remove this.")
        );
    }
    Ok(has_pump)
}

fn read_precharge(item: &Item) -> Result<u8> {
    let phases: u8 = item.integer(0..=255)?;

    if phases & 0x0f == 0 || phases & 0xf0 == 0 {
        return Err(item.error(
            "each hexadecimal digit is a phase of 1 to 15 clocks, and 0 is invalid. Try 0x22.",
        ));
    }
    Ok(phases)
}

fn read_vcom(variant: Variant, item: &Item) -> Result<u8> {
    let level: u8 = item.integer(0..=255)?;
    let field = match variant {
        Variant::Ssd1306 => 0x70,
        Variant::Ssd1309 => 0x3c,
        Variant::Sh1106 => 0xff,
    };

    if level & !field != 0 {
        let name = variant.name();
        return Err(item.error(format!(
            "an {name} has only the bits {field:#04x} here. Try 0x20."
        )));
    }
    Ok(level)
}
