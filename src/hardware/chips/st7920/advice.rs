//! The wiring that `check` prints (page 7).

use super::St7920;
use crate::hardware::chips::advice::IDLE_PI_CLOCK;
use crate::hardware::chips::connection::data_pin_names;
use crate::hardware::chips::{Advice, Connection, Signal};
use crate::hardware::wiring::{BusKind, Pin, Wiring};

impl Advice for St7920 {
    fn pins_to_list(&self, wiring: &Wiring, pinout: &[String]) -> Option<Vec<&'static str>> {
        pinout.is_empty().then(|| usual_pins(wiring))
    }

    fn connection(&self, name: &str, wiring: &Wiring) -> Connection {
        let is_serial = wiring.bus.is_serial();

        match (name, wiring.bus) {
            ("PSB", _) if is_serial => Connection::TieLow,
            ("PSB", _) => Connection::TieHigh,

            // In serial mode RS is the select, R/W the data and E the clock.
            ("RS", _) if is_serial => Connection::line_or(Pin::Cs, wiring, Connection::TieHigh),
            ("R/W", BusKind::Spi) => Connection::Signal(Signal::Mosi),
            ("R/W", BusKind::Serial) => Connection::Line(Pin::Si),
            ("E", BusKind::Spi) => Connection::Signal(Signal::Sclk),
            ("E", BusKind::Serial) => Connection::Line(Pin::Scl),

            // The chip resets itself at power-on (page 1).
            ("/RST", _) => Connection::line_or(Pin::Reset, wiring, Connection::TieHigh),
            ("V0", _) => {
                Connection::elsewhere("the potentiometer's wiper, unless the module has its own")
            }
            ("VOUT", _) => {
                Connection::elsewhere("one end of that potentiometer, or else leave open")
            }
            ("NC", _) => Connection::leave_open(),
            _ => Connection::by_common_name(name, wiring),
        }
    }

    fn wiring_notes(&self, wiring: &Wiring, _: &[String]) -> Vec<&'static str> {
        let mut notes = Vec::new();

        // Pages 39 and 45.
        if wiring.is_five_volts() {
            notes.push("The inputs need 3.5 V, and most are pulled up to 5 V: put a 74HCT245 or the like after the Pi's 3.3 V lines.");
        }
        // Page 7.
        if wiring.bus == BusKind::Spi {
            notes.push(
            "Leave CE0 and CE1 open: they are active low, and the module's select is active high.",
        );

            // With a select line, `check` says this of every chip.
            if !wiring.pins.has(Pin::Cs) {
                notes.push("The chip allows no other device on its SPI port.");
            }
            // The clock paces the chip, so a frame slows down as much as the clock does.
            if wiring.pins.chip.is_pi_header() {
                notes.push(IDLE_PI_CLOCK);
            }
        }
        notes.push("Some modules tie PSB with a jumper or a resistor of their own. Move that first, or your wire shorts the supply.");
        notes
    }
}

/// The signals that a module must have, whatever its pinout.
fn usual_pins(wiring: &Wiring) -> Vec<&'static str> {
    let mut names = vec!["VDD", "VSS", "V0", "RS", "R/W", "E", "PSB", "/RST"];
    names.extend(data_pin_names(wiring));
    names
}
