//! An expander between I²C and the module, whose outputs are wired to a 4-bit bus and the backlight.

pub mod advice;
mod expander;
mod outputs;
mod simulator;
mod waveform;

pub use outputs::Outputs;
pub use simulator::simulated;
pub use waveform::Backpack;

use crate::hardware::chips::{BackpackSpec, I2cSpec};

const PCF8574: BackpackSpec = BackpackSpec {
    chip: "pcf8574",
    board: "most backpacks",
    lights_when_low: false,
    default_address: 0x27,
    // The second range is the PCF8574A's.
    addresses: &[0x20..=0x27, 0x38..=0x3f],
    address_rule: "a PCF8574 is at 0x20 to 0x27, or 0x38 to 0x3f",
    address_advice: "or 0x3f: `i2cdetect` on that bus tells",
};

const MCP23008: BackpackSpec = BackpackSpec {
    chip: "mcp23008",
    board: "Adafruit's backpack",
    lights_when_low: false,
    default_address: 0x20,
    addresses: &[0x20..=0x27],
    address_rule: "an MCP23008 is at 0x20 to 0x27",
    address_advice: "up to 0x27, by its jumpers: `i2cdetect` on that bus tells",
};

const MCP23017: BackpackSpec = BackpackSpec {
    chip: "mcp23017",
    board: "Adafruit's RGB plate",
    lights_when_low: true,
    address_rule: "an MCP23017 is at 0x20 to 0x27",
    address_advice: "`i2cdetect` on that bus tells",
    ..MCP23008
};

pub const I2C: I2cSpec = I2cSpec {
    backpacks: &[PCF8574, MCP23008, MCP23017],
    description: "a character LCD",
    presumed_profile: None,
    default_address: PCF8574.default_address,
    addresses: PCF8574.addresses,
    address_rule: PCF8574.address_rule,
    address_advice: PCF8574.address_advice,
    device_advice: "a Pi needs dtparam=i2c_arm=on; use a level shifter at 5 V",
};
