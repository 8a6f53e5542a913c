//! From a pin of a Pi's header to the PWM channel behind it.
//!
//! The number of a PWM chip changes between kernels, and a Pi 5 has a second one for its fan. A chip's
//! device is named after its address, which does not change. The names and channels here are those of
//! the device trees and `pwm` overlays in Raspberry Pi's kernel.

use std::path::{Path, PathBuf};

use super::{Error, PWM_CLASS, PwmChannel, PwmOutput, Result};

const DEVICE_TREE: &str = "/sys/firmware/devicetree/base";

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

/// A warning, if the device tree shows that the overlay brings PWM out on other pins than this output's.
/// The channel can be set all the same, so nothing else tells of the fault.
pub fn routing_warning(output: &PwmOutput) -> Option<String> {
    match output {
        PwmOutput::Pin { pwm_pin } => {
            check_routing(PWM_CLASS.as_ref(), DEVICE_TREE.as_ref(), *pwm_pin)
        }
        PwmOutput::Channel(_) => None,
    }
}

fn check_routing(class: &Path, device_tree: &Path, pin: u32) -> Option<String> {
    let controller = find(class, pin).ok()?.pwm_chip.join("device/of_node");

    // A group that is not written as the `pwm` overlays write it may hold the pin, so it ends the check.
    let mut routed = Vec::new();
    for phandle in read_cells(&controller.join("pinctrl-0"))? {
        let group = find_node(device_tree, phandle)?;
        routed.extend(read_cells(&group.join("brcm,pins"))?);
    }
    if routed.is_empty() || routed.contains(&pin) {
        return None;
    }

    let routed: Vec<_> = routed.iter().map(|gpio| format!("GPIO{gpio}")).collect();
    Some(format!(
        "backlight.pwm_pin is {pin}, and the overlay brings PWM out on {}. Put {} in \
         /boot/firmware/config.txt in its place, and reboot.",
        routed.join(" and "),
        overlay(pin)
    ))
}

/// A property of the device tree, as its 32-bit numbers.
fn read_cells(property: &Path) -> Option<Vec<u32>> {
    let bytes = std::fs::read(property).ok()?;
    let (cells, _) = bytes.as_chunks();
    Some(cells.iter().copied().map(u32::from_be_bytes).collect())
}

/// The node with this phandle, at or below `node`.
fn find_node(node: &Path, phandle: u32) -> Option<PathBuf> {
    if read_cells(&node.join("phandle")).is_some_and(|cells| cells == [phandle]) {
        return Some(node.into());
    }

    let entries = std::fs::read_dir(node).ok()?.flatten();
    entries
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
        .find_map(|child| find_node(&child.path(), phandle))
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
    fn a_pin_is_held_against_those_that_the_overlay_routes() {
        let root = tempfile::tempdir().unwrap();
        let write = |property: &str, cells: &[u32]| {
            let path = root.path().join(property);
            let bytes: Vec<_> = cells.iter().flat_map(|cell| cell.to_be_bytes()).collect();

            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, bytes).unwrap();
        };
        let class = root.path().join("class");
        let warning = |pin| check_routing(&class, &root.path().join("tree"), pin);

        write("class/pwmchip0/npwm", &[]);
        std::os::unix::fs::symlink("../../fe20c000.pwm", class.join("pwmchip0/device")).unwrap();
        write("fe20c000.pwm/of_node/pinctrl-0", &[0x105]);
        write("tree/soc/gpio/unused/phandle", &[0x104]);
        write("tree/soc/gpio/unused/brcm,pins", &[12]);
        write("tree/soc/gpio/pwm_pins/phandle", &[0x105]);
        assert_eq!(warning(12), None, "the group's pins are not known");

        write("tree/soc/gpio/pwm_pins/brcm,pins", &[18, 19]);
        assert_eq!(warning(18), None);
        assert_eq!(warning(19), None);

        let words = warning(12).unwrap();
        assert!(words.contains("on GPIO18 and GPIO19"), "{words}");
        assert!(words.contains("dtoverlay=pwm,pin=12,func=4"), "{words}");
    }

    #[test]
    fn a_pi_5s_fan_is_not_taken_for_the_header() {
        let only_the_fan = class(&[("pwmchip0", "1f0009c000.pwm")]);
        let error = find(only_the_fan.path(), 12).unwrap_err();

        assert!(error.to_string().contains("dtoverlay=pwm,pin=12,func=4"));
    }
}
