//! What `doctor` can tell from a chip's answer on I²C.

use super::Variant;
use crate::hardware::port::I2cAnswer;
use crate::hardware::wiring::{Pin, Wiring};

const FASTEST_HZ: u32 = 400_000;
const HOW_TO_SET_THE_RATE: &str =
    "Put dtparam=i2c_arm_baudrate=400000 in /boot/firmware/config.txt";

/// Eight pages of 128 bytes with their addresses, at nine clocks a byte.
const CLOCKS_A_FRAME: u32 = 9 * 1080;

pub fn warnings(configured: Variant, answer: I2cAnswer) -> Vec<String> {
    let other_chip = answer
        .status
        .and_then(|status| other_chip(configured, status));
    other_chip.into_iter().chain(rate(answer.hz)).collect()
}

/// A chip acknowledges on D2, which a module may leave open (SSD1306 page 19). Linux then gives up.
pub fn silence_hint(wiring: &Wiring) -> String {
    let unheard = "Some modules never acknowledge, until the chip's D1 and D2 are joined.";

    if wiring.pins.has(Pin::Reset) {
        unheard.into()
    } else {
        format!("If the module has a RES pin, wire that as pins.reset. {unheard}")
    }
}

/// The datasheets reserve the status's lower half. What the chips give there is a rule of thumb, from
/// the OneBitDisplay library.
fn other_chip(configured: Variant, status: u8) -> Option<String> {
    let (looks_like, profile) = match (status & 0x0f, configured) {
        (8, Variant::Ssd1306 | Variant::Ssd1309) => (Variant::Sh1106, "sh1106-128x64"),
        (3 | 6 | 7, Variant::Sh1106) => (Variant::Ssd1306, "ssd1306-128x64"),
        _ => return None,
    };

    Some(format!(
        "the chip looks like an {}, not an {}: its status is {status:#04x}. If the picture is blank, \
         or shifted by two dots, use panel = \"{profile}\".",
        looks_like.name(),
        configured.name()
    ))
}

fn rate(hz: Option<u32>) -> Option<String> {
    let Some(hz) = hz else {
        return Some(format!(
            "the bus does not tell its rate. The chip takes 400 kHz, and a Pi starts at 100. {HOW_TO_SET_THE_RATE}, and reboot."
        ));
    };
    let kilohertz = hz / 1000;

    match hz {
        FASTEST_HZ => None,
        ..FASTEST_HZ => Some(format!(
            "at {kilohertz} kHz a whole frame takes {} ms, and the chip takes 400 kHz. \
             {HOW_TO_SET_THE_RATE} and reboot, if all else on the bus takes that too.",
            1000 * CLOCKS_A_FRAME / hz
        )),
        _ => Some(format!(
            "the bus runs at {kilohertz} kHz, and the datasheet's limit is 400. {HOW_TO_SET_THE_RATE}, and reboot."
        )),
    }
}
