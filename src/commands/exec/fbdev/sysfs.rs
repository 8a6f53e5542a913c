//! What the files in /sys/class/graphics/fbN hold, in the forms of the kernel's fbsysfs.c.

use super::device::{DRIVER_NAME, Device};
use crate::capture::linux_fb::FB_MAJOR;

pub const FOLDER: &str = "/sys/class/graphics";

pub fn read(device: &Device, name: &str) -> Option<String> {
    let mode = device.mode;
    let view = *device.view();
    let number = device.number;

    let line = match name {
        "name" => DRIVER_NAME.to_owned(),
        "dev" => format!("{FB_MAJOR}:{number}"),
        "uevent" => format!("MAJOR={FB_MAJOR}\nMINOR={number}\nDEVNAME={}", device.name),

        "bits_per_pixel" => mode.format.bits().to_string(),
        "stride" => mode.stride().to_string(),
        "virtual_size" => format!("{},{}", mode.width, view.virtual_height),
        "mode" | "modes" => {
            let hertz = 1.0 / mode.refresh_period().as_secs_f64();
            format!("U:{}x{}p-{hertz:.0}", mode.width, mode.height)
        }

        "pan" => format!("0,{}", view.top),
        "blank" => view.blanking.to_string(),
        "rotate" | "state" => "0".to_owned(),
        _ => return None,
    };
    Some(line + "\n")
}
