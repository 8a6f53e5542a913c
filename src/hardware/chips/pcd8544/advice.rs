//! The wiring and warnings that `check` prints. Boards differ in pin order, so pins are listed by name.

use super::Pcd8544;
use crate::hardware::chips::{Advice, Connection, Signal};
use crate::hardware::port::LineId;
use crate::hardware::wiring::{BusKind, Pin, Wiring};

/// A Pi boots with the lines up to this one pulled up, and the rest of its header pulled down.
const LAST_PULLED_UP: u32 = 8;

/// As the commonest boards label them.
const USUAL_PINS: [&str; 8] = ["RST", "CE", "DC", "DIN", "CLK", "VCC", "LIGHT", "GND"];

const NOTES: [&str; 3] = [
    "The boards differ in the order of their pins: go by the labels. The supply is 3.3 V, never 5 V.",
    "RST must be low within 30 ms of power, or the chip may be damaged. Connect the module only while the Pi is off.",
    "LIGHT, also BL or LED, lights some boards from ground and others from 3.3 V. Not all have a resistor for it.",
];

impl Advice for Pcd8544 {
    fn pins_to_list(&self, _: &Wiring, pinout: &[String]) -> Option<Vec<&'static str>> {
        pinout.is_empty().then(|| USUAL_PINS.to_vec())
    }

    /// Each pin has the boards' names and the datasheet's (page 5).
    fn connection(&self, name: &str, wiring: &Wiring) -> Connection {
        let line_or_spi = |pin, signal| match wiring.bus {
            BusKind::Spi => Connection::line_or(pin, wiring, Connection::Signal(signal)),
            _ => Connection::Line(pin),
        };

        match name {
            "VCC" => Connection::Supply,
            "GND" => Connection::Ground,
            "RST" | "RES" => Connection::Line(Pin::Reset),
            "DC" | "D/C" => Connection::Line(Pin::A0),
            "CE" | "CS" | "SCE" => line_or_spi(Pin::Cs, Signal::ChipEnable),
            "DIN" | "SDIN" => line_or_spi(Pin::Si, Signal::Mosi),
            "CLK" | "SCLK" => line_or_spi(Pin::Scl, Signal::Sclk),
            "LIGHT" | "BL" | "LED" => {
                Connection::elsewhere("the backlight's supply, or leave open")
            }
            _ => Connection::by_common_name(name, wiring),
        }
    }

    fn wiring_notes(&self, _: &Wiring, _: &[String]) -> Vec<&'static str> {
        NOTES.to_vec()
    }

    fn warnings(&self, wiring: &Wiring, _: Option<u8>) -> Vec<String> {
        Vec::from_iter(late_reset(wiring))
    }
}

/// The reset is due within 30 ms of power (page 20), long before Linux runs. Only the line's own pull
/// can give it.
fn late_reset(wiring: &Wiring) -> Option<String> {
    let line = wiring.pins.lines.get(&Pin::Reset)?;
    let LineId::Offset(gpio @ ..=LAST_PULLED_UP) = line.id else {
        return None;
    };

    wiring.pins.chip.is_pi_header().then(|| {
        format!(
            "{}: GPIO{gpio} is pulled up while a Pi boots, and a PCD8544 that is not reset within 30 ms of power may be damaged. Use one of GPIO9 to 27.",
            line.origin
        )
    })
}
