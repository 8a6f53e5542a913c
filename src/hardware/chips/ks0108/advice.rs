//! The wiring that `check` prints.

use super::{CS3, Ks0108};
use crate::hardware::chips::connection::data_pin_names;
use crate::hardware::chips::{Advice, Connection};
use crate::hardware::wiring::Wiring;

impl Advice for Ks0108 {
    fn pins_to_list(&self, wiring: &Wiring, pinout: &[String]) -> Option<Vec<&'static str>> {
        if !pinout.is_empty() {
            return None;
        }

        let mut names = vec!["VDD", "VSS", "A0", "/RST", "CS1", "CS2"];
        if wiring.pins.has(CS3.pin) {
            names.push("CS3");
        }
        names.extend(["E", "R/W"]);
        names.extend(data_pin_names(wiring));
        Some(names)
    }

    fn connection(&self, name: &str, wiring: &Wiring) -> Connection {
        Connection::by_common_name(name, wiring)
    }

    fn wiring_notes(&self, wiring: &Wiring, _: &[String]) -> Vec<&'static str> {
        let mut notes = Vec::new();

        // An input is high from 0.7 of the supply (section 1.5).
        if wiring.is_five_volts() {
            notes.push(
                "The inputs need 3.5 V: put a 74HCT245 or the like after the Pi's 3.3 V lines.",
            );
        }
        notes.push("The potentiometer has 20 to 50 kΩ, and its other end goes to VDD. Turn the contrast up from there, and no further than the picture needs. VEE itself may be more than V0 can take.");
        notes
    }
}
