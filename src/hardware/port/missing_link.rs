//! Advice on an spidev or I²C device that does not exist.

use super::{Error, Link, PortRequest, Result, host};

/// Fails if the request has a link whose device does not exist.
pub fn check(request: &PortRequest) -> Result<()> {
    let Some(link) = &request.link else {
        return Ok(());
    };
    if !matches!(link.device().try_exists(), Ok(false)) {
        return Ok(());
    }

    let switch_on = how_to_switch_on(link, request.is_for_a_pi());
    let remedy = match host::list(&link.other_devices()) {
        Some(others) => {
            format!("This machine has {others}: set bus.device to the panel's. Or {switch_on}.")
        }
        None => format!("Correct bus.device, or {switch_on}."),
    };
    Err(Error::missing(link.device(), &remedy))
}

fn how_to_switch_on(link: &Link, is_for_a_pi: bool) -> &'static str {
    match (link, is_for_a_pi) {
        (Link::Spi { .. }, true) => {
            "switch SPI on: add dtparam=spi=on to /boot/firmware/config.txt, and reboot"
        }
        (Link::Spi { .. }, false) => {
            "switch SPI on in the board's device tree, with spidev as the panel's driver"
        }
        (Link::I2c { .. }, true) => {
            "switch I²C on: add dtparam=i2c_arm=on to /boot/firmware/config.txt and i2c-dev to \
             /etc/modules, and reboot"
        }
        (Link::I2c { .. }, false) => {
            "switch I²C on in the board's device tree, and load the module i2c-dev"
        }
    }
}
