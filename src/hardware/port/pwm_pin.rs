//! From a pin of a Pi's header to the PWM channel behind it.
//!
//! The number of a PWM chip changes between kernels, and a Pi 5 has a second one for its fan. A chip's
//! device is named after its address, which does not change. The names and channels here are those of
//! the device trees and `pwm` overlays in Raspberry Pi's kernel.

use std::path::{Path, PathBuf};

use super::{Error, PwmChannel, Result};

struct Controller {
    /// The end of its device's name. On a Pi Zero to 4, the start differs from model to model.
    device: &'static str,
    /// The channel of each of `PINS`.
    channels: [u32; 4],
}

/// The GPIO lines of the header that can carry PWM.
pub const PINS: [u32; 4] = [12, 13, 18, 19];

const PI_ZERO_TO_4: Controller = Controller {
    device: "20c000.pwm",
    channels: [0, 1, 0, 1],
};

const PI_5: Controller = Controller {
    device: "1f00098000.pwm",
    channels: [0, 1, 2, 3],
};

const CONTROLLERS: [Controller; 2] = [PI_ZERO_TO_4, PI_5];

impl Controller {
    fn channel_of(&self, pin: u32) -> Option<u32> {
        let index = PINS.iter().position(|&other| other == pin)?;
        Some(self.channels[index])
    }

    fn drives(&self, pwm_chip: &Path) -> bool {
        let device = pwm_chip.join("device").read_link().unwrap_or_default();
        device.to_string_lossy().ends_with(self.device)
    }
}

/// Whether a channel comes out on this pin, on some Pi with some overlay.
pub fn may_carry(pin: u32, channel: u32) -> bool {
    CONTROLLERS
        .iter()
        .any(|controller| controller.channel_of(pin) == Some(channel))
}

/// The line of config.txt that brings PWM out on a pin.
pub fn overlay(pin: u32) -> String {
    let function = if pin < 18 { 4 } else { 2 };
    format!("dtoverlay=pwm,pin={pin},func={function}")
}

/// `class` is sysfs's folder of PWM chips.
pub fn find(class: &Path, pin: u32) -> Result<PwmChannel> {
    let entries = std::fs::read_dir(class).into_iter().flatten().flatten();
    let chips: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();

    for controller in &CONTROLLERS {
        if let Some(chip) = chips.iter().find(|chip| controller.drives(chip))
            && let Some(channel) = controller.channel_of(pin)
        {
            return Ok(PwmChannel {
                pwm_chip: chip.clone(),
                pwm_channel: channel,
            });
        }
    }

    Err(Error::NoPwm {
        pin,
        overlay: overlay(pin),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn class(chips: &[(&str, &str)]) -> tempfile::TempDir {
        let class = tempfile::tempdir().unwrap();

        for (chip, device) in chips {
            let folder = class.path().join(chip);
            std::fs::create_dir(&folder).unwrap();
            std::os::unix::fs::symlink(format!("../../../{device}"), folder.join("device"))
                .unwrap();
        }
        class
    }

    fn found(class: &tempfile::TempDir, pin: u32) -> String {
        let channel = find(class.path(), pin).unwrap();
        let chip = channel.pwm_chip.strip_prefix(class.path()).unwrap();
        format!("{} {}", chip.display(), channel.pwm_channel)
    }

    #[test]
    fn a_pin_is_found_whatever_its_chips_number() {
        let pi_3 = class(&[("pwmchip0", "3f20c000.pwm")]);
        assert_eq!(found(&pi_3, 18), "pwmchip0 0");
        assert_eq!(found(&pi_3, 13), "pwmchip0 1");

        let pi_4 = class(&[("pwmchip0", "fe20c800.pwm"), ("pwmchip2", "fe20c000.pwm")]);
        assert_eq!(found(&pi_4, 19), "pwmchip2 1");

        let pi_5 = class(&[
            ("pwmchip0", "107d517a80.pwm"),
            ("pwmchip2", "1f00098000.pwm"),
        ]);
        assert_eq!(found(&pi_5, 18), "pwmchip2 2");
        assert_eq!(found(&pi_5, 12), "pwmchip2 0");
    }

    #[test]
    fn a_pi_5s_fan_is_not_taken_for_the_header() {
        let only_the_fan = class(&[("pwmchip0", "1f0009c000.pwm")]);
        let error = find(only_the_fan.path(), 12).unwrap_err();

        assert!(error.to_string().contains("dtoverlay=pwm,pin=12,func=4"));
    }
}
