//! The `[backlight]` table.

use std::path::Path;

use serde::Serialize;

use super::pins::read_line;
use crate::document::value::HERTZ;
use crate::document::{Item, Result, Table};
use crate::hardware::chips::{BackpackSpec, BusSpec};
use crate::hardware::port::{
    ChipId, Dimmer, LineId, PWM_CLASS, PwmChannel, PwmOutput, header, pwm_pin,
};
use crate::hardware::wiring::{Pin, Pins};

const USUAL_PWM_HZ: u32 = 1000;

#[derive(Clone, Debug, Serialize)]
pub struct Backlight {
    #[serde(flatten)]
    pub dimmer: Option<Dimmer>,
    /// The on/off line, or the backpack's output, lights the backlight when it is low.
    #[serde(rename = "line_active_low")]
    pub active_low: bool,
    /// There is a dimmer, a line or a backpack's output.
    #[serde(skip)]
    pub is_wired: bool,
}

impl Backlight {
    pub fn pwm(&self) -> Option<&PwmOutput> {
        match &self.dimmer {
            Some(Dimmer::Pwm { output, .. }) => Some(output),
            _ => None,
        }
    }

    pub(super) fn read(
        table: &Table,
        pins: &Pins,
        bus: &BusSpec,
        backpack: Option<&BackpackSpec>,
    ) -> Result<Self> {
        table.allow(&[
            "device",
            "pwm_pin",
            "pwm_chip",
            "pwm_channel",
            "pwm_hz",
            "active_low",
        ])?;
        let stated_active_low = table.read("active_low", Item::flag)?;
        let active_low = stated_active_low.unwrap_or(false);
        let device = table.get("device");
        let pwm_key = ["pwm_pin", "pwm_channel", "pwm_chip", "pwm_hz"]
            .iter()
            .find_map(|key| table.get(key));

        let dimmer = match (device, pwm_key) {
            (Some(item), Some(_)) => {
                return Err(
                    item.error("a backlight has a device or a PWM channel. Keep one of the two.")
                );
            }
            (Some(item), None) => Some(Dimmer::Device {
                device: Path::new("/sys/class/backlight").join(item.word()?),
            }),
            (None, Some(_)) => Some(read_pwm(table, active_low)?),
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

        // Where there is a dimmer, the key is about that.
        let switch_active_low = stated_active_low.filter(|_| dimmer.is_none());
        let lights_when_low = backpack.is_some_and(|backpack| backpack.lights_when_low);

        Ok(Self {
            active_low: switch_active_low.unwrap_or(lights_when_low),
            is_wired: dimmer.is_some() || has_line || bus.has_backpack(),
            dimmer,
        })
    }
}

fn read_pwm(table: &Table, active_low: bool) -> Result<Dimmer> {
    let channel_key = table.get("pwm_channel").or(table.get("pwm_chip"));
    let output = match (table.get("pwm_pin"), channel_key) {
        (Some(_), Some(item)) => {
            return Err(
                item.error("pwm_pin finds the chip and the channel itself. Keep one of the two.")
            );
        }
        (Some(item), None) => read_pwm_pin(item)?,
        (None, Some(_)) => PwmOutput::Channel(read_pwm_channel(table)?),
        (None, None) => {
            return Err(table.missing(
                "pwm_pin",
                "Add it, or on another board than a Pi, pwm_channel.",
            ));
        }
    };

    let read_hz = |item: &Item| item.whole_in(50..=1_000_000, HERTZ);
    Ok(Dimmer::Pwm {
        output,
        pwm_hz: table.read("pwm_hz", read_hz)?.unwrap_or(USUAL_PWM_HZ),
        active_low,
    })
}

fn read_pwm_pin(item: &Item) -> Result<PwmOutput> {
    match read_line(item, &ChipId::Auto)? {
        LineId::Offset(gpio) if pwm_pin::PINS.contains(&gpio) => {
            Ok(PwmOutput::Pin { pwm_pin: gpio })
        }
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

fn read_pwm_channel(table: &Table) -> Result<PwmChannel> {
    let chip = table.read("pwm_chip", Item::word)?.unwrap_or("0");
    let chip = match chip.parse::<u32>() {
        Ok(number) => format!("pwmchip{number}"),
        Err(_) => chip.to_owned(),
    };

    Ok(PwmChannel {
        pwm_chip: Path::new(PWM_CLASS).join(chip),
        pwm_channel: table.need("pwm_channel")?.whole(0..=255)?,
    })
}
