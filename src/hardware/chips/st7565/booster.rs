//! The booster, which multiplies the supply into VOUT. The regulator makes the glass's voltage from that.

use super::Variant;
use crate::document::{Item, Result};

/// The booster ratio after a reset, which is also what most modules' capacitors are fitted for.
pub const DEFAULT_MULTIPLIER: u8 = 4;

pub fn read(item: &Item, variant: Variant, supply_volts: f64, limit_volts: f64) -> Result<u8> {
    const TIMES: &[(&str, f64)] = &[("x", 1.0)];

    if !variant.has_booster_command() {
        let chip = variant.name();
        return Err(item.error(format!(
            "the {chip} gets no booster command. Remove `booster`."
        )));
    }
    // The ST7567's booster needs no external capacitors, and has only these two ratios.
    if variant == Variant::St7567 {
        return item.integer_with_units(4..=5, TIMES);
    }

    let multiplier: u8 = item.integer_with_units(2..=6, TIMES)?;
    if f64::from(multiplier) * supply_volts > limit_volts {
        return Err(item.error(format!(
            "{multiplier} × {supply_volts} V is over the module's {limit_volts} V. Lower glass.booster or the supply."
        )));
    }
    Ok(multiplier)
}
