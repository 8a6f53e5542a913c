//! The warnings and wiring notes that `check` prints for a backpack.

use std::ops::RangeInclusive;

use super::expander::Expander;
use super::{MCP23008, Outputs};
use crate::hardware::port::Link;
use crate::hardware::wiring::Wiring;

/// The pins of Adafruit's plate that its keys short to ground.
const PLATE_KEYS: RangeInclusive<u8> = 0..=4;

pub fn warnings(outputs: &Outputs, wiring: &Wiring) -> Vec<String> {
    let mut warnings = plate_warnings(outputs);

    warnings.extend(wrong_chip_warning(outputs, wiring));
    warnings
}

fn plate_warnings(outputs: &Outputs) -> Vec<String> {
    let mut warnings = Vec::new();
    if !outputs.match_adafruit_plate() {
        return warnings;
    }

    for (_, output) in outputs.wires() {
        if PLATE_KEYS.contains(&output) {
            warnings.push(format!(
                "[backpack] makes an output of pin {output}. On Adafruit's plate that is a key, which \
                 would short it. The plate's backlights are 6, 7 and 8."
            ));
        }
    }
    if outputs.rw.is_none() {
        warnings.push(
            "backpack.rw is \"none\", but Adafruit's plate has R/W on pin 14, which would be pulled \
             up, so that the module drives its data lines. On that plate, remove the key."
                .into(),
        );
    }
    warnings
}

/// The daemon reads nothing back, so only the configuration can show that the default is the wrong chip.
fn wrong_chip_warning(outputs: &Outputs, wiring: &Wiring) -> Option<String> {
    let is_at_adafruits_address = matches!(
        wiring.link,
        Some(Link::I2c { address, .. }) if address == MCP23008.default_address
    );

    let sign = if outputs.is_chip_explicit {
        return None;
    } else if outputs.match_adafruit_backpack() {
        "[backpack] has the outputs of Adafruit's backpack"
    } else if is_at_adafruits_address {
        "0x20 is the address of Adafruit's boards"
    } else {
        return None;
    };

    Some(format!(
        "{sign}, but this is driven as a PCF8574, which can make outputs of a plate's keys. Set \
         backpack.chip to \"mcp23008\" for Adafruit's backpack, to \"mcp23017\" for its RGB plate, \
         or to \"pcf8574\" if it is one."
    ))
}

pub fn wiring_notes(outputs: &Outputs, wiring: &Wiring) -> Vec<&'static str> {
    if !wiring.is_five_volts() {
        return Vec::new();
    }

    let mut notes = vec!["A backpack on 5 V pulls SDA and SCL up to 5 V: use a level shifter."];
    match outputs.chip {
        Expander::Pcf8574 => {}
        Expander::Mcp23008 => notes.push(
            "Adafruit's backpack with STEMMA QT sockets has its own shifter, and makes its own 5 V: \
             give that one 3.3 V (pin 1). It calls SDA and SCL DAT and CLK.",
        ),
        Expander::Mcp23017 => notes.push(
            "Adafruit's plate for the Pi plugs onto the header as it is. Its Arduino shield needs the shifter.",
        ),
    }
    notes
}
