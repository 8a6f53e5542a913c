//! Warnings about a configuration that is valid, but probably not what the user wants.

use super::profile::FixedPin;
use super::{Config, SleepMode};
use crate::frame::dither::PointDither;
use crate::frame::{Format, Screen, text};
use crate::hardware::chips::Signal;
use crate::hardware::port::{ChipId, LineId, PwmOutput, header, pwm_pin};
use crate::hardware::wiring::{BusKind, Pin};

/// Lines that a Pi often uses for something else, which stops working when they are requested.
const SHARED_LINES: [(u32, &str); 7] = [
    (2, "is SDA, if I²C is switched on, and has a fixed pull-up"),
    (3, "is SCL, if I²C is switched on, and has a fixed pull-up"),
    (
        9,
        "is MISO, if SPI is switched on: a Pi 5 then refuses the line, and an older Pi takes it from SPI until a reboot",
    ),
    (SPI0_MOSI, SPI0_OUTPUT),
    (SPI0_SCLK, SPI0_OUTPUT),
    (14, "is the serial console's TXD, if that is switched on"),
    (15, "is the serial console's RXD, if that is switched on"),
];

const SPI0_OUTPUT: &str = "is MOSI or SCLK, if SPI is switched on: a Pi 5 then refuses the line, and an older Pi \
    takes it from SPI, so that a panel with bus.type = \"spi\" stays blank until a reboot";

const SPI0_MOSI: u32 = 10;
const SPI0_SCLK: u32 = 11;
const SPI0_CHIP_ENABLES: [u32; 2] = [8, 7];

impl Config {
    /// The warnings for this configuration, each with its cause and remedy.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();

        if self.wiring.pins.chip.is_pi_header() {
            warnings.extend(self.lines_with_other_uses());
            warnings.extend(self.lines_unlike_fixed_pins());
        }
        warnings.extend(self.lines_named_none());
        warnings.extend(self.supply_outside_rating());
        warnings.extend(self.unsuitable_sensor());
        warnings.extend(self.dither_without_greys());
        warnings.extend(self.dim_without_sleep());
        warnings.extend(self.glyphs_that_never_show());
        warnings.extend(self.advice.warnings(&self.wiring, self.contrast()));
        warnings
    }

    /// Warnings about GPIO lines that are not on a Pi's header. On a Pi other than a Compute Module, the
    /// daemon refuses those lines.
    pub fn lines_off_the_header(&self) -> Vec<String> {
        if self.wiring.pins.chip != ChipId::Auto {
            return Vec::new();
        }

        let lines = self.port_request().lines;
        let faults = lines.iter().filter_map(header::off_header);
        let mut warnings: Vec<_> = faults.map(|fault| format!("{fault}.")).collect();

        if !warnings.is_empty() {
            warnings.push(format!(
                "only a Compute Module will start with such lines. {}",
                header::OFF_HEADER_REMEDY
            ));
        }
        warnings
    }

    /// What `doctor` says of a select that no line drives, and that spidev's own does not suit. This is
    /// none of the `warnings`, since a select that is tied high is right, and looks the same from here.
    pub fn undriven_select(&self) -> Option<&'static str> {
        (self.has_active_high_select_on_spi() && !self.wiring.pins.has(Pin::Cs)).then_some(
            "there is no pins.cs, so the module's select must be tied high. On SPI's own CE line, \
             which is active low, the panel stays blank.",
        )
    }

    fn has_active_high_select_on_spi(&self) -> bool {
        self.wiring.bus == BusKind::Spi && !self.bus_spec.takes_chip_enable()
    }

    /// Warns of a pin set to "none". A profile's `fixed_pins` and a backpack's `rw` accept that value,
    /// but `[pins]` does not.
    fn lines_named_none(&self) -> Vec<String> {
        let lines = self.wiring.pins.lines.values();

        lines
            .filter(|line| matches!(&line.id, LineId::Name(name) if name.eq_ignore_ascii_case("none")))
            .map(|line| format!("{}: \"none\" is taken as a line's name. For a pin that is not wired, remove the key.", line.origin))
            .collect()
    }

    fn glyphs_that_never_show(&self) -> Vec<String> {
        let Screen::Cells(grid) = self.screen() else {
            return Vec::new();
        };

        let characters = grid.glyphs.keys().chain(grid.named_codes.keys());
        characters
            .filter(|&&c| text::is_layout(c))
            .map(|c| format!("[glyphs] has {c:?}, which lays the text out and is never drawn. Use another character."))
            .collect()
    }

    fn dither_without_greys(&self) -> Option<String> {
        let format = self.display.format;
        let has_no_greys = matches!(format, Format::Mono | Format::MonoPages);

        (has_no_greys && self.display.dither != PointDither::default()).then(|| {
            format!(
                "display.dither does nothing, as the format {format} has no greys. For `show`, `mirror` and `exec`, use --dither."
            )
        })
    }

    fn dim_without_sleep(&self) -> Option<String> {
        let sleep = &self.display.sleep;

        (sleep.mode == SleepMode::Dim && !sleep.ever_sleeps()).then(|| {
            "display.sleep_mode does nothing, as the panel never sleeps. Add sleep_seconds or sleep_hours.".into()
        })
    }

    fn supply_outside_rating(&self) -> Option<String> {
        let rated = self.rated_supply.as_ref()?;
        let supply = self.wiring.supply_volts;

        (!rated.contains(&supply)).then(|| {
            format!(
                "glass.supply_volts is {supply} V, and the module is rated for {} to {} V. Give it a supply within that.",
                rated.start(),
                rated.end()
            )
        })
    }

    fn unsuitable_sensor(&self) -> Option<String> {
        let file = self.temperature.as_ref()?;

        let problem = if file.starts_with("/sys/class/hwmon") {
            "hwmon numbers change between boots, and a Pi's own sensors take the first ones"
        } else if file.starts_with("/sys/class/thermal/thermal_zone0") {
            "that is the processor's temperature, far above the glass's"
        } else {
            return None;
        };
        Some(format!(
            "temperature.file is {}: {problem}. Name a sensor by its bus, as in /sys/bus/w1/devices/28-*/temperature.",
            file.display()
        ))
    }

    fn lines_unlike_fixed_pins(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let board = &self.profile.name;

        for (&pin, line) in &self.wiring.pins.lines {
            let origin = &line.origin;

            match (self.profile.fixed_pin(pin), &line.id) {
                (Ok(Some(FixedPin::Gpio(gpio))), &LineId::Offset(given)) if given != gpio => {
                    warnings.push(format!("{origin}: {board} has {pin} on GPIO{gpio}. Use that, unless you rewired it."));
                }
                (Ok(Some(FixedPin::None)), _) => {
                    warnings.push(format!(
                        "{origin}: {board} has no {pin} line. Remove it, unless you added one."
                    ));
                }
                _ => {}
            }
        }
        warnings
    }

    fn lines_with_other_uses(&self) -> Vec<String> {
        let mut warnings = Vec::new();

        for (&pin, line) in &self.wiring.pins.lines {
            if let LineId::Offset(gpio) = line.id
                && let Some(other_use) = self.other_use_of(gpio)
            {
                let origin = &line.origin;
                let remedy = self.remedy_for_shared_line(pin, gpio);
                warnings.push(format!("{origin}: GPIO{gpio} {other_use}. {remedy}"));
            }
        }
        warnings
    }

    fn remedy_for_shared_line(&self, pin: Pin, gpio: u32) -> &'static str {
        match (pin, gpio) {
            (Pin::Cs, _) if self.has_active_high_select_on_spi() => {
                "The module's select is active high, so SPI's own CE lines leave it blank: move its \
                 wire to another line, and name that here."
            }
            (Pin::Si, SPI0_MOSI) | (Pin::Scl, SPI0_SCLK) => {
                "Use \"spi\" with this wiring, or keep SPI switched off."
            }
            _ => "Use another line.",
        }
    }

    fn other_use_of(&self, gpio: u32) -> Option<String> {
        if let Some(link) = &self.wiring.link {
            let on_this_line = |signal: &Signal| signal.gpio_on_a_pi(link) == Some(gpio);
            if let Some(signal) = Signal::ALL.into_iter().find(on_this_line) {
                return Some(format!(
                    "is {} of {}",
                    signal.name(),
                    link.device().display()
                ));
            }

            let is_on_spi0 = Signal::Mosi.gpio_on_a_pi(link) == Some(SPI0_MOSI);
            if is_on_spi0 && SPI0_CHIP_ENABLES.contains(&gpio) {
                return Some(
                    "is held by spidev as a CE line, unless the overlay spi0-1cs frees it".into(),
                );
            }
        }

        match self.backlight.pwm() {
            Some(PwmOutput::Pin { pwm_pin }) if *pwm_pin == gpio => {
                return Some("is the backlight's PWM pin".into());
            }
            Some(PwmOutput::Channel(channel)) if pwm_pin::may_carry(gpio, channel.pwm_channel) => {
                return Some("may carry the backlight's PWM channel; backlight.pwm_pin would say which pin does".into());
            }
            _ => {}
        }

        let (_, other_use) = SHARED_LINES.iter().find(|(shared, _)| *shared == gpio)?;
        Some((*other_use).to_owned())
    }
}
