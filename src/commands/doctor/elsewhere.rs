//! Where else a panel may be that does not answer on its I²C bus: behind a multiplexer, or on another
//! bus.

use std::ops::RangeInclusive;
use std::path::Path;

use crate::hardware::port::{Error, PortRequest, answers_at, host};

/// Where a TCA9548A or a PCA9548A can be. Some sensors are there too.
const MULTIPLEXER_ADDRESSES: RangeInclusive<u8> = 0x70..=0x77;

/// A sentence or two for each place that this machine has.
pub fn hints(request: &PortRequest) -> Vec<String> {
    let Some(link) = &request.link else {
        return Vec::new();
    };

    let multiplexer = MULTIPLEXER_ADDRESSES
        .into_iter()
        .find_map(|address| multiplexer_hint(request, link.device(), address));
    let other_buses = host::list(&link.other_devices())
        .map(|buses| format!("This machine's other buses, for bus.device, are {buses}."));

    multiplexer.into_iter().chain(other_buses).collect()
}

fn multiplexer_hint(request: &PortRequest, device: &Path, address: u8) -> Option<String> {
    match answers_at(device, address) {
        Ok(true) => Some(format!(
            "What answers at {address:#04x} may be a multiplexer, such as a TCA9548A. If the panel is \
             behind it, {}. Each channel then becomes a bus: set bus.device to the panel's, which \
             `i2cdetect -l` lists.",
            how_to_bind_its_driver(request, address)
        )),
        Err(Error::Busy { holder, .. }) => Some(format!(
            "{address:#04x} is held by {holder}. If that is a multiplexer's, each channel is a bus: \
             set bus.device to the panel's, which `i2cdetect -l` lists."
        )),
        Ok(false) | Err(_) => None,
    }
}

fn how_to_bind_its_driver(request: &PortRequest, address: u8) -> String {
    if request.is_for_a_pi() {
        format!(
            "add dtoverlay=i2c-mux,pca9548,addr={address:#04x} to /boot/firmware/config.txt, and reboot"
        )
    } else {
        format!(
            "add it to the board's device tree as \"nxp,pca9548\", or write \"pca9548 {address:#04x}\" \
             to this bus's new_device in /sys/bus/i2c/devices"
        )
    }
}
