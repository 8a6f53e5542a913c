//! The wiring and warnings that `check` prints (G126C section 6, PE12864 section 2.2, GE-O12864A1 section 7).

use super::{St7565, Variant, booster};
use crate::hardware::chips::connection::{data_bit, data_pin_names};
use crate::hardware::chips::{Advice, Connection, Signal};
use crate::hardware::wiring::{BusKind, Pin, Wiring};

/// The top of VOUT's operating range, in Sitronix's datasheets of the R and the P.
const MAX_OUTPUT_VOLTS: f64 = 13.5;

impl Advice for St7565 {
    fn pins_to_list(&self, wiring: &Wiring, pinout: &[String]) -> Option<Vec<&'static str>> {
        pinout.is_empty().then(|| usual_pins(wiring))
    }

    fn connection(&self, name: &str, wiring: &Wiring) -> Connection {
        let is_serial = wiring.bus.is_serial();
        if is_serial && let Some(connection) = serial_connection(name, wiring.bus) {
            return connection;
        }
        if let Some(other_end) = capacitor(self.variant, name) {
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
            _ => Connection::by_common_name(name, wiring),
        }
    }

    fn wiring_notes(&self, _: &Wiring, pinout: &[String]) -> Vec<&'static str> {
        let mut notes = Vec::new();

        if pinout
            .iter()
            .any(|name| capacitor(self.variant, name).is_some())
        {
            notes.push("The glass stays blank without the capacitors of its booster and its five levels: 1 to 2.2 µF, 25 V.");
        }
        notes
    }

    fn warnings(&self, wiring: &Wiring, contrast: Option<u8>) -> Vec<String> {
        let regulator = &self.glass.regulator;
        let Some(target_volts) = contrast.and_then(|volume| regulator.volts_for(volume)) else {
            return Vec::new();
        };

        let multiplier = regulator.booster.unwrap_or(booster::DEFAULT_MULTIPLIER);
        Vec::from_iter(booster_warning(
            self.variant,
            multiplier,
            wiring.supply_volts,
            target_volts,
        ))
    }
}

/// The signals that a module must have, whatever its pinout.
fn usual_pins(wiring: &Wiring) -> Vec<&'static str> {
    let mut names = vec!["VDD", "VSS", "A0", "/RST", "/CS1"];

    if wiring.bus.is_serial() {
        names.extend(["SCL", "SI"]);
    } else {
        names.extend(["/RD", "/WR", "P/S", "C86"]);
        names.extend(data_pin_names(wiring));
    }
    names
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

/// `target_volts` is what the regulator is to give the glass.
fn booster_warning(
    variant: Variant,
    multiplier: u8,
    supply_volts: f64,
    target_volts: f64,
) -> Option<String> {
    let output = f64::from(multiplier) * supply_volts;
    let gives =
        format!("the booster gives at most {multiplier} × {supply_volts} V = {output:.1} V");

    if output < target_volts {
        return Some(format!(
            "{gives}, and the glass is to get {target_volts:.2} V, so it will be faint or blank. \
             Raise the supply, or fit a larger booster."
        ));
    }
    if matches!(variant, Variant::R | Variant::P) && output > MAX_OUTPUT_VOLTS {
        let chip = variant.name();
        return Some(format!(
            "{gives}, over the {chip}'s limit of {MAX_OUTPUT_VOLTS} V. Lower the supply, or fit a smaller booster."
        ));
    }
    None
}
