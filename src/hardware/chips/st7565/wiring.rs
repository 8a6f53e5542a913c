//! Where the modules' pins go (G126C section 6, PE12864 section 2.2, GE-O12864A1 section 7).

use super::Variant;
use crate::hardware::chips::connection::{data_bit, data_pin_names};
use crate::hardware::chips::{Connection, Signal};
use crate::hardware::wiring::{BusKind, Pin, Wiring};

/// The signals that a module must have, whatever its pinout.
pub fn usual_pins(wiring: &Wiring) -> Vec<&'static str> {
    let mut names = vec!["VDD", "VSS", "A0", "/RST", "/CS1"];

    if wiring.bus.is_serial() {
        names.extend(["SCL", "SI"]);
    } else {
        names.extend(["/RD", "/WR", "P/S", "C86"]);
        names.extend(data_pin_names(wiring));
    }
    names
}

pub fn connection(variant: Variant, name: &str, wiring: &Wiring) -> Connection {
    let is_serial = wiring.bus.is_serial();
    if is_serial && let Some(connection) = serial_connection(name, wiring.bus) {
        return connection;
    }
    if let Some(other_end) = capacitor(variant, name) {
        return Connection::Elsewhere(format!("capacitor to {other_end}"));
    }

    match name {
        "P/S" if is_serial => Connection::TieLow,
        "P/S" => Connection::TieHigh,
        "C86" if wiring.bus == BusKind::Motorola => Connection::TieHigh,
        "C86" => Connection::TieLow,
        // The regulator's own resistors, and the normal power mode.
        "IRS" | "HPM" => Connection::TieHigh,
        "VR" | "VRS" => Connection::leave_open(),
        // Capacitors on these would multiply 3.3 V past the module's 16 V.
        "C4-" | "C5-" => Connection::leave_open(),
        _ => Connection::by_usual_name(name, wiring),
    }
}

/// In serial mode D7 is the data and D6 the clock, and the other data pins must not float.
fn serial_connection(name: &str, bus: BusKind) -> Option<Connection> {
    let bit = match name {
        "SI" => 7,
        "SCL" => 6,
        _ => data_bit(name)?,
    };

    Some(match (bit, bus) {
        (7, BusKind::Spi) => Connection::Signal(Signal::Mosi),
        (6, BusKind::Spi) => Connection::Signal(Signal::Sclk),
        (7, _) => Connection::Line(Pin::Si),
        (6, _) => Connection::Line(Pin::Scl),
        _ => Connection::TieHigh,
    })
}

/// The other end of the capacitor on one of the supply circuit's pins.
fn capacitor(variant: Variant, name: &str) -> Option<&'static str> {
    Some(match name {
        // The S makes its levels downwards from VDD.
        "V1" | "V2" | "V3" | "V4" | "V5" if variant == Variant::S => "VDD (+)",
        "VOUT" if variant == Variant::S => "VSS (+)",
        "V0" | "V1" | "V2" | "V3" | "V4" | "VOUT" => "VSS (−)",
        "CAP1P" | "CAP3P" => "CAP1N (−)",
        "CAP1N" => "CAP1P (+), and to CAP3P (+)",
        "CAP2P" => "CAP2N (−)",
        "CAP2N" => "CAP2P (+)",
        "C1-" | "C3-" => "C1+ (+)",
        "C1+" => "C1- (−), and to C3- (−)",
        "C2-" => "C2+ (+)",
        "C2+" => "C2- (−)",
        _ => return None,
    })
}

pub fn notes(variant: Variant, pinout: &[String]) -> Vec<&'static str> {
    let mut notes = Vec::new();

    if pinout.iter().any(|name| capacitor(variant, name).is_some()) {
        notes.push("The glass stays blank without the capacitors of its booster and its five levels: 1 to 2.2 µF, 25 V.");
    }
    notes
}
