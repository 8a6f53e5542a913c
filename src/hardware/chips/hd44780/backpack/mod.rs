//! An expander between I²C and the module, whose outputs are wired to a 4-bit bus and the backlight.

mod expander;
mod outputs;
mod simulator;
mod waveform;

pub use outputs::Outputs;
pub use simulator::simulated;
pub use waveform::Backpack;

use std::ops::RangeInclusive;

use crate::hardware::chips::{BackpackSpec, I2cSpec};
use crate::hardware::port::Link;
use crate::hardware::wiring::Wiring;
use expander::Expander;

const PCF8574: BackpackSpec = BackpackSpec {
    chip: "pcf8574",
    board: "most backpacks",
    lights_when_low: false,
    usual_address: 0x27,
    // The second range is the PCF8574A's.
    addresses: &[0x20..=0x27, 0x38..=0x3f],
    address_rule: "a PCF8574 is at 0x20 to 0x27, or 0x38 to 0x3f",
    address_advice: "or 0x3f: `i2cdetect -y 1` tells",
};

const MCP23008: BackpackSpec = BackpackSpec {
    chip: "mcp23008",
    board: "Adafruit's backpack",
    lights_when_low: false,
    usual_address: 0x20,
    addresses: &[0x20..=0x27],
    address_rule: "an MCP23008 is at 0x20 to 0x27",
    address_advice: "up to 0x27, by its jumpers: `i2cdetect -y 1` tells",
};

const MCP23017: BackpackSpec = BackpackSpec {
    chip: "mcp23017",
    board: "Adafruit's RGB plate",
    lights_when_low: true,
    address_rule: "an MCP23017 is at 0x20 to 0x27",
    address_advice: "`i2cdetect -y 1` tells",
    ..MCP23008
};

pub const I2C: I2cSpec = I2cSpec {
    backpacks: &[PCF8574, MCP23008, MCP23017],
    usual_address: PCF8574.usual_address,
    addresses: PCF8574.addresses,
    address_rule: PCF8574.address_rule,
    address_advice: PCF8574.address_advice,
    device_advice: "needs dtparam=i2c_arm=on, and a level shifter at 5 V",
};

/// The pins of Adafruit's plate that its keys short to ground.
const PLATE_KEYS: RangeInclusive<u8> = 0..=4;

pub fn wiring_warnings(outputs: &Outputs, wiring: &Wiring) -> Vec<String> {
    let mut warnings = harm_to_a_plate(outputs);

    warnings.extend(doubt_about_the_chip(outputs, wiring));
    warnings
}

fn harm_to_a_plate(outputs: &Outputs) -> Vec<String> {
    let mut warnings = Vec::new();
    if !outputs.are_those_of_adafruits_plate() {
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
fn doubt_about_the_chip(outputs: &Outputs, wiring: &Wiring) -> Option<String> {
    let is_at_adafruits_address = matches!(
        wiring.link,
        Some(Link::I2c { address, .. }) if address == MCP23008.usual_address
    );

    let sign = if outputs.names_its_chip {
        return None;
    } else if outputs.are_those_of_adafruits_backpack() {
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
