//! The `[backlight]` table.

use std::path::Path;

use super::pins::read_line;
use crate::document::value::HERTZ;
use crate::document::{Item, Key, Reader, Result};
use crate::hardware::chips::{BackpackSpec, BusSpec};
use crate::hardware::port::{
    ChipId, Dimmer, LineId, PWM_CLASS, PwmChannel, PwmOutput, header, pwm_pin,
};
use crate::hardware::wiring::{Pin, Pins};

const DEFAULT_PWM_HZ: u32 = 1000;

#[derive(Clone, Debug)]
pub struct Backlight {
    pub dimmer: Option<Dimmer>,
    /// The on/off line, or the backpack's output, lights the backlight when it is low.
    pub active_low: bool,
    /// Whether anything controls the backlight: a dimmer, a GPIO line or a backpack's output.
    pub is_wired: bool,
}

impl Backlight {
    pub fn pwm(&self) -> Option<&PwmOutput> {
        match &self.dimmer {
            Some(Dimmer::Pwm { output, .. }) => Some(output),
            _ => None,
        }
    }

    /// A warning, if this machine's overlay brings PWM out on another pin.
    pub fn routing_warning(&self) -> Option<String> {
        self.pwm().and_then(pwm_pin::routing_warning)
    }

    pub(super) fn read(
        reader: &Reader,
        pins: &Pins,
        bus: &BusSpec,
        backpack: Option<&BackpackSpec>,
    ) -> Result<Self> {
        let device_key = reader.key("device");
        let pwm = PwmKeys {
            pin: reader.key("pwm_pin"),
            chip: reader.key("pwm_chip"),
            channel: reader.key("pwm_channel"),
            hz: reader.key("pwm_hz"),
        };
        let active_low_key = reader.key("active_low");
        let stated_active_low = active_low_key.parse(Item::boolean);
        reader.finish()?;

        let active_low = stated_active_low.unwrap_or(false);
        let device = device_key.item();
        let pwm_key = pwm.any_item();

        let dimmer = match (device, pwm_key) {
            (Some(item), Some(_)) => {
                return Err(
                    item.error("a backlight has a device or a PWM channel. Keep one of the two.")
                );
            }
            (Some(item), None) => Some(Dimmer::Device {
                device: device_key.set(Path::new("/sys/class/backlight").join(item.word()?)),
            }),
            (None, Some(_)) => Some(pwm.read(active_low_key.set(active_low))?),
            (None, None) => None,
        };

        let has_line = pins.has(Pin::Backlight);
        if has_line && let Some(item) = device.or(pwm_key) {
            return Err(
                item.error("pins.backlight switches the backlight already. Keep one of the two.")
            );
        }
        if active_low && let Some(item) = device {
            return Err(item.error("a backlight device knows its own polarity. Remove active_low."));
        }

        // With a dimmer, `active_low` is the dimmer's polarity, and the on/off output keeps its default.
        let is_wired = dimmer.is_some() || has_line || bus.has_backpack();
        let mut line_active_low = backpack.is_some_and(|backpack| backpack.lights_when_low);
        if dimmer.is_none() {
            line_active_low = stated_active_low.unwrap_or(line_active_low);
            active_low_key.applies_if(is_wired).set(line_active_low);
        }

        Ok(Self {
            dimmer,
            active_low: reader.derived("line_active_low", line_active_low),
            is_wired,
        })
    }
}

struct PwmKeys<'a> {
    pin: Key<'a>,
    chip: Key<'a>,
    channel: Key<'a>,
    hz: Key<'a>,
}

impl<'a> PwmKeys<'a> {
    /// One of these keys that the file sets, to attach an error to.
    fn any_item(&self) -> Option<&'a Item> {
        let keys = [self.pin, self.channel, self.chip, self.hz];
        keys.into_iter().find_map(Key::item)
    }

    fn read(&self, active_low: bool) -> Result<Dimmer> {
        let output = self.read_output()?;
        let pwm_hz = match self.hz.item() {
            Some(item) => item.integer_with_units(50..=1_000_000, HERTZ)?,
            None => DEFAULT_PWM_HZ,
        };

        Ok(Dimmer::Pwm {
            output,
            pwm_hz: self.hz.set(pwm_hz),
            active_low,
        })
    }

    fn read_output(&self) -> Result<PwmOutput> {
        match (self.pin.item(), self.channel.item().or(self.chip.item())) {
            (Some(_), Some(item)) => {
                Err(item
                    .error("pwm_pin finds the chip and the channel itself. Keep one of the two."))
            }
            (Some(item), None) => Ok(PwmOutput::Pin {
                pwm_pin: self.pin.set(read_pwm_pin(item)?),
            }),
            (None, Some(_)) => self.read_channel().map(PwmOutput::Channel),
            (None, None) => {
                let remedy = "Add it, or on another board than a Pi, pwm_channel.";
                Err(self.pin.missing(remedy))
            }
        }
    }

    fn read_channel(&self) -> Result<PwmChannel> {
        let chip = self.chip.item().map_or(Ok("0"), Item::word)?;
        let chip = match chip.parse::<u32>() {
            Ok(number) => format!("pwmchip{number}"),
            Err(_) => chip.to_owned(),
        };

        Ok(PwmChannel {
            pwm_chip: self.chip.set(Path::new(PWM_CLASS).join(chip)),
            pwm_channel: self.channel.set(self.channel.require()?.integer(0..=255)?),
        })
    }
}

fn read_pwm_pin(item: &Item) -> Result<u32> {
    match read_line(item, &ChipId::Auto)? {
        LineId::Offset(gpio) if pwm_pin::PINS.contains(&gpio) => Ok(gpio),
        LineId::Offset(position) if header::gpio_at(position).is_some_and(|gpio| pwm_pin::PINS.contains(&gpio)) => {
            Err(item.error(format!(
                "a Pi has no PWM on GPIO{position}. If that is its place on the header, write \"BOARD{position}\"."
            )))
        }
        line => Err(item.error(format!(
            "a Pi has no PWM on {line}. Use GPIO12, 13, 18 or 19."
        ))),
    }
}
