//! Backlight brightness through sysfs: a PWM channel or a backlight device.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use super::{
    Dimmed, Dimmer, Error, NANOS_PER_SECOND, PWM_CLASS, PwmChannel, PwmOutput, Result, pwm_pin,
};

/// A class of devices in sysfs, and what to tell a user who cannot reach one.
struct SysfsClass {
    remedy_if_missing: &'static str,
    default_group: &'static str,
}

const PWM: SysfsClass = SysfsClass {
    remedy_if_missing: "Switch PWM on in the board's device tree, and set backlight.pwm_chip to one of \
                        the chips in /sys/class/pwm. Their numbers can change: on a Pi, set \
                        backlight.pwm_pin in place of pwm_chip and pwm_channel.",
    default_group: "gpio",
};

const BACKLIGHT: SysfsClass = SysfsClass {
    remedy_if_missing: "Set backlight.device to one of the names in /sys/class/backlight.",
    default_group: "video",
};

impl SysfsClass {
    fn explain(&self, path: &Path, error: io::Error) -> Error {
        Error::file(path, error, self.remedy_if_missing, self.default_group)
    }

    fn read(&self, path: &Path) -> Result<u64> {
        read_number(path).map_err(|error| self.explain(path, error))
    }

    fn write(&self, path: &Path, value: u64) -> Result<()> {
        write_number(path, value).map_err(|error| self.explain(path, error))
    }

    fn inspect(&self, path: &Path) -> Result<String> {
        match File::options().write(true).open(path) {
            Ok(_) => Ok(format!("{} can be written", path.display())),
            Err(error) => Err(self.explain(path, error)),
        }
    }
}

fn read_number(path: &Path) -> io::Result<u64> {
    let text = std::fs::read_to_string(path)?;
    text.trim().parse().map_err(io::Error::other)
}

fn write_number(path: &Path, value: u64) -> io::Result<()> {
    let mut file = File::options().write(true).truncate(true).open(path)?;

    // sysfs takes each write as a whole value, and `writeln!` could make two.
    file.write_all(format!("{value}\n").as_bytes())
}

pub fn set(dimmer: &Dimmer, percent: u8) -> Result<Dimmed> {
    match dimmer {
        Dimmer::Device { device } => {
            set_backlight(device, percent)?;
            Ok(Dimmed::Done)
        }
        Dimmer::Pwm {
            output,
            pwm_hz,
            active_low,
        } => {
            let percent_high = if *active_low { 100 - percent } else { percent };
            export_and_set(&find_channel(output)?, *pwm_hz, percent_high)
        }
    }
}

fn set_backlight(device: &Path, percent: u8) -> Result<()> {
    let maximum = BACKLIGHT.read(&device.join("max_brightness"))?;

    // Rounding up keeps 1 % lit on a device that has few steps.
    let level = maximum.saturating_mul(percent.into()).div_ceil(100);
    BACKLIGHT.write(&device.join("brightness"), level)
}

fn find_channel(output: &PwmOutput) -> Result<PwmChannel> {
    match output {
        PwmOutput::Channel(channel) => Ok(channel.clone()),
        PwmOutput::Pin { pwm_pin } => pwm_pin::find(PWM_CLASS.as_ref(), *pwm_pin),
    }
}

fn export_and_set(channel: &PwmChannel, hz: u32, percent_high: u8) -> Result<Dimmed> {
    let PwmChannel {
        pwm_chip,
        pwm_channel,
    } = channel;
    let folder = pwm_chip.join(format!("pwm{pwm_channel}"));

    let is_new = !folder.exists();
    if is_new {
        PWM.write(&pwm_chip.join("export"), (*pwm_channel).into())?;
    }

    match set_pwm(&folder, hz, percent_high) {
        Ok(()) => Ok(Dimmed::Done),
        Err(error) if is_new => Ok(Dimmed::JustExported(error)),
        Err(error) => Err(error),
    }
}

fn set_pwm(folder: &Path, hz: u32, percent_high: u8) -> Result<()> {
    let period = NANOS_PER_SECOND / u64::from(hz);
    if PWM.read(&folder.join("period"))? != period {
        // The kernel refuses a period that is shorter than the duty cycle in force.
        if PWM.read(&folder.join("duty_cycle"))? > period {
            PWM.write(&folder.join("duty_cycle"), 0)?;
        }
        PWM.write(&folder.join("period"), period)?;
    }

    let duty_cycle = period * u64::from(percent_high) / 100;
    PWM.write(&folder.join("duty_cycle"), duty_cycle)?;
    PWM.write(&folder.join("enable"), 1)
}

/// Checks that the dimmer could be set, and leaves it as it is.
pub fn inspect(dimmer: &Dimmer) -> Result<String> {
    match dimmer {
        Dimmer::Device { device } => BACKLIGHT.inspect(&device.join("brightness")),
        Dimmer::Pwm { output, .. } => inspect_pwm(&find_channel(output)?),
    }
}

fn inspect_pwm(channel: &PwmChannel) -> Result<String> {
    let PwmChannel {
        pwm_chip,
        pwm_channel,
    } = channel;
    let writable = PWM.inspect(&pwm_chip.join("export"))?;

    match PWM.read(&pwm_chip.join("npwm")) {
        Ok(count) if u64::from(*pwm_channel) >= count => Err(Error::Unsuitable {
            what: format!(
                "{} has {count} channels, counted from 0",
                pwm_chip.display()
            ),
            remedy: "Correct backlight.pwm_channel, or on a Pi set pwm_pin in its place.".into(),
        }),
        _ => Ok(format!("{writable}, for channel {pwm_channel}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sysfs(files: &[(&str, &str)]) -> tempfile::TempDir {
        let dir = tempfile::tempdir().unwrap();

        for (name, value) in files {
            let path = dir.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, value).unwrap();
        }
        dir
    }

    #[test]
    fn a_backlight_device_gets_its_share_of_the_maximum() {
        let dir = sysfs(&[("max_brightness", "7\n"), ("brightness", "7\n")]);
        let brightness = dir.path().join("brightness");
        let dimmer = Dimmer::Device {
            device: dir.path().into(),
        };

        for (percent, level) in [(0, 0), (1, 1), (50, 4), (100, 7)] {
            set(&dimmer, percent).unwrap();
            assert_eq!(BACKLIGHT.read(&brightness).unwrap(), level);
        }
    }

    #[test]
    fn a_pwm_channel_is_exported_and_then_set() {
        let dir = sysfs(&[
            ("export", ""),
            ("pwm0/period", "0"),
            ("pwm0/duty_cycle", "0"),
            ("pwm0/enable", "0"),
        ]);
        let pwm = |pwm_channel, active_low| Dimmer::Pwm {
            output: PwmOutput::Channel(PwmChannel {
                pwm_chip: dir.path().into(),
                pwm_channel,
            }),
            pwm_hz: 2000,
            active_low,
        };
        let read = |name| PWM.read(&dir.path().join(name)).unwrap();

        // No kernel answers the export here, so channel 1 stays missing.
        let dimmed = set(&pwm(1, false), 30).unwrap();
        assert!(matches!(dimmed, Dimmed::JustExported(_)));
        assert_eq!(read("export"), 1);

        set(&pwm(0, false), 30).unwrap();
        assert_eq!(read("pwm0/period"), 500_000);
        assert_eq!(read("pwm0/duty_cycle"), 150_000);
        assert_eq!(read("pwm0/enable"), 1);

        set(&pwm(0, true), 30).unwrap();
        assert_eq!(read("pwm0/duty_cycle"), 350_000);
    }
}
