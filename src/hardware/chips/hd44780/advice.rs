//! The wiring and warnings that `check` prints.

use super::{Hd44780, backpack};
use crate::hardware::chips::connection::DATA_PINS;
use crate::hardware::chips::{Advice, Connection, Signal};
use crate::hardware::wiring::Wiring;

impl Advice for Hd44780 {
    fn pins_to_list(&self, _wiring: &Wiring, pinout: &[String]) -> Option<Vec<&'static str>> {
        if self.backpack.is_some() {
            return Some(vec!["GND", "VCC", "SDA", "SCL"]);
        }

        let mut names = vec!["VDD", "VSS", "V0", "RS", "R/W"];
        if self.glass.chips() == 2 {
            names.extend(["E1", "E2"]);
        } else {
            names.push("E");
        }
        names.extend(DATA_PINS);
        names.extend(["LED+", "LED-"]);

        // A one-chip module's pinout would be wrong in nearly every pin.
        let lacks_e2 = self.glass.chips() == 2 && !pinout.iter().any(|name| name == "E2");
        (pinout.is_empty() || lacks_e2).then_some(names)
    }

    fn connection(&self, name: &str, wiring: &Wiring) -> Connection {
        match (&self.backpack, name) {
            (Some(_), "GND") => Connection::Ground,
            (Some(_), "VCC") => Connection::Supply,
            (Some(_), "SDA") => Connection::Signal(Signal::Sda),
            (Some(_), "SCL") => Connection::Signal(Signal::Scl),
            _ => Connection::by_common_name(name, wiring),
        }
    }

    fn wiring_notes(&self, wiring: &Wiring, _: &[String]) -> Vec<&'static str> {
        let mut notes = Vec::new();

        if let Some(outputs) = &self.backpack {
            notes.extend(backpack::advice::wiring_notes(outputs, wiring));
        }
        if self.glass.chips() == 2 {
            notes.push(
                "E1 is for the top two rows. The pins are in another order than on smaller modules: \
                 go by the module's datasheet, above all for VDD and VSS.",
            );
        }
        notes
    }

    fn warnings(&self, wiring: &Wiring, _: Option<u8>) -> Vec<String> {
        match &self.backpack {
            Some(outputs) => backpack::advice::warnings(outputs, wiring),
            None => Vec::new(),
        }
    }
}
