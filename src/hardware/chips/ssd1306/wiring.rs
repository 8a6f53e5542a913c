//! Where the modules' pins go. Their order differs from maker to maker, so they are listed by name.

use crate::hardware::chips::{Connection, Signal};
use crate::hardware::wiring::{BusKind, Pin, Wiring};

pub fn usual_pins(wiring: &Wiring) -> Vec<&'static str> {
    match wiring.bus {
        BusKind::I2c if wiring.pins.has(Pin::Reset) => vec!["GND", "VCC", "SCL", "SDA", "RES"],
        BusKind::I2c => vec!["GND", "VCC", "SCL", "SDA"],
        _ => vec!["GND", "VCC", "D0 (CLK)", "D1 (DIN)", "RES", "DC", "CS"],
    }
}

pub fn connection(name: &str, wiring: &Wiring) -> Connection {
    let usual = |name| Connection::by_usual_name(name, wiring);
    let by_bus = |i2c, spi, line| match wiring.bus {
        BusKind::I2c => Connection::Signal(i2c),
        BusKind::Spi => Connection::Signal(spi),
        _ => Connection::Line(line),
    };

    match name {
        "GND" => Connection::Ground,
        "VCC" => Connection::Supply,
        "D0 (CLK)" | "D0" | "CLK" | "SCK" | "SCL" => by_bus(Signal::Scl, Signal::Sclk, Pin::Scl),
        "D1 (DIN)" | "D1" | "DIN" | "MOSI" | "SDA" => by_bus(Signal::Sda, Signal::Mosi, Pin::Si),
        "RES" | "RST" => usual("/RES"),
        "DC" if wiring.bus == BusKind::I2c => {
            Connection::elsewhere("ground for 0x3c, 3.3 V for 0x3d")
        }
        "DC" => usual("A0"),
        "CS" => usual("/CS1"),
        _ => usual(name),
    }
}

pub fn notes(wiring: &Wiring) -> Vec<&'static str> {
    let mut notes = vec![
        "On a loose module, go by the labels: modules differ in whether GND or VCC comes first, and the wrong order destroys them.",
    ];

    if wiring.bus == BusKind::I2c {
        notes
            .push("Use 3.3 V even if the module takes 5 V, to which it may then pull SDA and SCL.");
    }
    notes
}
