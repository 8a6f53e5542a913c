//! The wiring that `check` prints, and what `doctor` can tell from a chip's answer on I²C.

use super::{Oled, Variant, i2c};
use crate::hardware::chips::advice::IDLE_PI_CLOCK;
use crate::hardware::chips::{Advice, Connection, Signal};
use crate::hardware::port::I2cAnswer;
use crate::hardware::wiring::{BusKind, Pin, Wiring};

const MAX_HZ: u32 = 400_000;

/// Eight pages of 128 bytes with their addresses, at nine clocks a byte.
const CLOCKS_PER_FRAME: u32 = 9 * 1080;

impl Advice for Oled {
    /// Pin order differs from maker to maker, so the pins are listed by name.
    fn pins_to_list(&self, wiring: &Wiring, pinout: &[String]) -> Option<Vec<&'static str>> {
        pinout.is_empty().then(|| usual_pins(wiring))
    }

    fn connection(&self, name: &str, wiring: &Wiring) -> Connection {
        let usual = |name| Connection::by_common_name(name, wiring);
        let by_bus = |i2c, spi, line| match wiring.bus {
            BusKind::I2c => Connection::Signal(i2c),
            BusKind::Spi => Connection::Signal(spi),
            _ => Connection::Line(line),
        };

        match name {
            "GND" => Connection::Ground,
            "VCC" => Connection::Supply,
            "D0 (CLK)" | "D0" | "CLK" | "SCK" | "SCL" => {
                by_bus(Signal::Scl, Signal::Sclk, Pin::Scl)
            }
            "D1 (DIN)" | "D1" | "DIN" | "MOSI" | "SDA" => {
                by_bus(Signal::Sda, Signal::Mosi, Pin::Si)
            }
            "RES" | "RST" => usual("/RES"),
            "DC" if wiring.bus == BusKind::I2c => {
                Connection::elsewhere("ground for 0x3c, 3.3 V for 0x3d")
            }
            "DC" => usual("A0"),
            "CS" => usual("/CS1"),
            _ => usual(name),
        }
    }

    fn wiring_notes(&self, wiring: &Wiring, _: &[String]) -> Vec<&'static str> {
        let mut notes = vec![
            "On a loose module, go by the labels: modules differ in whether GND or VCC comes first, and the wrong order destroys them.",
        ];

        if wiring.bus == BusKind::I2c {
            notes.push(
                "Use 3.3 V even if the module takes 5 V. On 5 V, it may pull SDA and SCL up to 5 V too.",
            );
        }
        notes
    }

    fn i2c_status_request(&self) -> Option<u8> {
        Some(i2c::COMMANDS_FOLLOW)
    }

    /// A chip acknowledges on D2, which a module may leave open (SSD1306 page 19). Linux then gives up.
    fn i2c_silence_hint(&self, wiring: &Wiring) -> Option<String> {
        let no_acknowledge =
            "Some modules never acknowledge, until the chip's D1 and D2 are joined.";

        if wiring.pins.has(Pin::Reset) {
            Some(no_acknowledge.into())
        } else {
            Some(format!(
                "If the module has a RES pin, wire that as pins.reset. {no_acknowledge}"
            ))
        }
    }

    fn i2c_warnings(&self, answer: I2cAnswer, is_for_a_pi: bool) -> Vec<String> {
        let other_chip = answer
            .status
            .and_then(|status| other_chip(self.variant, status));
        other_chip
            .into_iter()
            .chain(rate_warning(answer.hz, is_for_a_pi))
            .collect()
    }
}

fn usual_pins(wiring: &Wiring) -> Vec<&'static str> {
    match wiring.bus {
        BusKind::I2c if wiring.pins.has(Pin::Reset) => vec!["GND", "VCC", "SCL", "SDA", "RES"],
        BusKind::I2c => vec!["GND", "VCC", "SCL", "SDA"],
        _ => vec!["GND", "VCC", "D0 (CLK)", "D1 (DIN)", "RES", "DC", "CS"],
    }
}

/// Warns if the status byte suggests another chip. The datasheets reserve its lower nibble, so the
/// values are a rule of thumb, from other programs. The OneBitDisplay library takes 8 for an SH1106, and
/// 3, 6 and 7 for an SSD1306. Meshtastic's firmware adds 0 for an SH1106, and 4 and 5 for an SSD1306.
/// 0 is left out here: it is also what an adapter or a chip that gives no status may read as.
fn other_chip(configured: Variant, status: u8) -> Option<String> {
    let (looks_like, profile) = match (status & 0x0f, configured) {
        (8, Variant::Ssd1306 | Variant::Ssd1309) => (Variant::Sh1106, "sh1106-128x64"),
        (3..=7, Variant::Sh1106) => (Variant::Ssd1306, "ssd1306-128x64"),
        _ => return None,
    };

    Some(format!(
        "the chip looks like an {}, not an {}: its status is {status:#04x}. If the picture is blank, \
         or shifted by two dots, use panel = \"{profile}\".",
        looks_like.name(),
        configured.name()
    ))
}

fn rate_warning(hz: Option<u32>, is_for_a_pi: bool) -> Option<String> {
    let finding = match hz {
        Some(MAX_HZ) => return None,
        None => {
            "the bus does not tell its rate, and most start at 100 kHz. The chip takes 400, if all \
                 else on the bus does."
                .into()
        }
        Some(hz @ ..MAX_HZ) => format!(
            "at {} kHz a whole frame takes {} ms. The chip takes 400 kHz, if all else on the bus does.",
            hz / 1000,
            1000 * CLOCKS_PER_FRAME / hz
        ),
        Some(hz) => format!(
            "the bus runs at {} kHz, and the datasheet's limit is 400.",
            hz / 1000
        ),
    };

    Some(if is_for_a_pi {
        format!(
            "{finding} Put dtparam=i2c_arm_baudrate=400000 in /boot/firmware/config.txt, and reboot. {IDLE_PI_CLOCK}"
        )
    } else {
        format!(
            "{finding} On most boards, the bus's clock-frequency in the device tree sets the rate."
        )
    })
}
