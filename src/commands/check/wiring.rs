//! Where each of a module's pins goes, and for a Pi, to which pin of its header.

use crate::commands::common::output::table;
use crate::config::{Config, OnExit};
use crate::frame::text::printable;
use crate::hardware::chips::{Connection, Signal};
use crate::hardware::port::{LineId, PwmOutput, header, host, pwm_pin};
use crate::hardware::wiring::{BusKind, Pin, Wiring};

const THREE_VOLT_PIN: u32 = 1;
const FIVE_VOLT_PIN: u32 = 2;
const GROUND_PIN: u32 = 6;
/// A module that is configured for less than this cannot take its supply from the header.
const LEAST_HEADER_VOLTS: f64 = 3.0;

const BACKLIGHT_SWITCH: &str = "backlight's transistor";

struct Target {
    what: String,
    header_pin: Option<u32>,
}

impl Target {
    fn on_header(what: &str, header_pin: u32) -> Self {
        Self {
            what: what.into(),
            header_pin: Some(header_pin),
        }
    }

    fn off_header(what: String) -> Self {
        Self {
            what,
            header_pin: None,
        }
    }

    fn gpio(offset: u32, role: &str) -> Self {
        Self {
            what: format!("GPIO{offset} ({role})"),
            header_pin: header::position_of(offset),
        }
    }

    fn into_row(self, module_pin: String) -> [String; 3] {
        let header_pin = self.header_pin.map(|pin| pin.to_string());
        [module_pin, self.what, header_pin.unwrap_or_default()]
    }

    fn of(connection: Connection, wiring: &Wiring, is_for_a_pi: bool) -> Self {
        let supply = if wiring.is_five_volts() {
            FIVE_VOLT_PIN
        } else {
            THREE_VOLT_PIN
        };

        match connection {
            Connection::Supply | Connection::TieHigh
                if wiring.supply_volts < LEAST_HEADER_VOLTS =>
            {
                Self::off_header(format!("a supply of {} V", wiring.supply_volts))
            }
            Connection::Supply if wiring.is_five_volts() => Self::on_header("5 V", supply),
            Connection::Supply => Self::on_header("3.3 V", supply),
            Connection::Ground => Self::on_header("ground", GROUND_PIN),
            Connection::TieHigh => Self::on_header("tie high", supply),
            Connection::TieLow => Self::on_header("tie low", GROUND_PIN),
            Connection::Line(pin) => Self::line(pin, wiring),
            Connection::Signal(signal) => Self::signal(signal, wiring, is_for_a_pi),
            Connection::BacklightAnode => Self::on_header("5 V, through a resistor", FIVE_VOLT_PIN),
            Connection::BacklightCathode => {
                Self::on_header("ground, or the backlight's transistor", GROUND_PIN)
            }
            Connection::Elsewhere(what) => Self::off_header(what),
        }
    }

    fn line(pin: Pin, wiring: &Wiring) -> Self {
        let is_header_chip = wiring.pins.chip.is_pi_header();

        match wiring.pins.lines.get(&pin).map(|line| &line.id) {
            Some(LineId::Offset(offset)) if is_header_chip => Self::gpio(*offset, &pin.to_string()),
            Some(id) => Self::off_header(format!("{id} ({pin})")),
            None => Self::off_header(pin.to_string()),
        }
    }

    fn signal(signal: Signal, wiring: &Wiring, is_for_a_pi: bool) -> Self {
        let name = signal.name();
        let Some(link) = &wiring.link else {
            return Self::off_header(name.into());
        };

        match signal.gpio_on_a_pi(link).filter(|_| is_for_a_pi) {
            Some(offset) => Self::gpio(offset, name),
            None => Self::off_header(format!("{name} of {}", link.device().display())),
        }
    }
}

/// Each of the module's pins, by the name to print.
fn connections(config: &Config) -> Vec<(String, Connection)> {
    let Config {
        advice,
        wiring,
        profile,
        ..
    } = config;
    let mut rows = Vec::new();

    if let Some(names) = advice.pins_to_list(wiring, &profile.pinout) {
        for name in names {
            rows.push((name.to_owned(), advice.connection(name, wiring)));
        }
    } else {
        for (number, name) in (1..).zip(&profile.pinout) {
            rows.push((
                format!("{number:2} {name}"),
                advice.connection(name, wiring),
            ));
        }
    }

    // A wider module than the profile's has selects that its pinout lacks.
    for select in Pin::SELECTS {
        let line = Connection::Line(select);
        if wiring.pins.has(select) && !rows.iter().any(|(_, listed)| *listed == line) {
            rows.push((format!("   {select}").to_uppercase(), line));
        }
    }

    if wiring.pins.has(Pin::Backlight) {
        rows.push((BACKLIGHT_SWITCH.into(), Connection::Line(Pin::Backlight)));
    }
    rows
}

fn needs_reset_pulled_up(config: &Config) -> bool {
    let pins = &config.wiring.pins;
    let leaves_a_picture = !matches!(config.display.on_exit, OnExit::Off);

    leaves_a_picture && pins.has(Pin::Reset) && !pins.chip.is_pi_header()
}

fn notes(config: &Config) -> Vec<&str> {
    let wiring = &config.wiring;
    let mut notes = Vec::new();

    if wiring.bus == BusKind::Spi && wiring.pins.has(Pin::Cs) {
        notes.push(
            "pins.cs stays active between SPI messages, so no other device may use this SPI port.",
        );
    }
    if wiring.is_five_volts() && wiring.bus.is_parallel() {
        notes.push("Reading a 5 V panel puts 5 V on the board's pins. The daemon never reads, and holds R/W low.");
    }
    if needs_reset_pulled_up(config) {
        notes.push(
            "display.on_exit leaves a picture on the glass: pull the reset line up with 4.7 kΩ. Only \
             a Pi is known to keep driving a line after the daemon has released it.",
        );
    }
    notes.extend(config.advice.wiring_notes(wiring, &config.profile.pinout));
    notes.extend(config.profile.notes.iter().map(String::as_str));
    if wiring.pins.has(Pin::Backlight) || config.backlight.pwm().is_some() {
        notes
            .push("A backlight draws 48 to 110 mA: the line switches a transistor, never the LED.");
    }
    notes
}

/// Says why the table has no header pins, and what there is to choose from on this board.
fn notes_for_another_board(wiring: &Wiring) -> Vec<String> {
    let mut notes = vec![format!(
        "This is no Raspberry Pi, so see the board's manual for its pins. To see a Pi's header \
         pins, set pins.chip to the label of a Pi's chip, such as {}.",
        header::PI_5_LABEL
    )];

    if let Some(link) = &wiring.link
        && !link.device().exists()
        && let Some(others) = host::list(&link.other_devices())
    {
        let device = link.device().display();
        notes.push(format!(
            "This machine has no {device}. For bus.device it has {others}."
        ));
    }

    if !wiring.pins.lines.is_empty()
        && let Some(chips) = host::list(&host::devices("gpiochip"))
    {
        notes.push(format!(
            "For pins.chip this machine has {chips}. `gpioinfo` lists their lines."
        ));
    }
    notes
}

pub fn describe(config: &Config) -> String {
    let has_pwm_pin = matches!(config.backlight.pwm(), Some(PwmOutput::Pin { .. }));
    let is_for_a_pi = has_pwm_pin || config.port_request().is_for_a_pi();

    let mut rows = vec![["MODULE PIN", "GOES TO", "HEADER PIN"].map(String::from)];
    for (name, connection) in connections(config) {
        rows.push(Target::of(connection, &config.wiring, is_for_a_pi).into_row(name));
    }

    let mut notes: Vec<String> = notes(config).into_iter().map(Into::into).collect();
    if let Some(&PwmOutput::Pin { pwm_pin }) = config.backlight.pwm() {
        rows.push(Target::gpio(pwm_pin, "PWM").into_row(BACKLIGHT_SWITCH.into()));
        let overlay = pwm_pin::overlay(pwm_pin);
        notes.push(format!("PWM needs {overlay} in /boot/firmware/config.txt."));
    }

    let mut text = if is_for_a_pi {
        table(&rows)
    } else {
        notes.extend(notes_for_another_board(&config.wiring));

        let without_header_pin = |[pin, target, _]: [String; 3]| [pin, target];
        let rows: Vec<_> = rows.into_iter().map(without_header_pin).collect();
        table(&rows)
    };

    for note in notes {
        text += &format!("\n{}\n", printable(&note));
    }
    text
}
