//! Letting a display's service use `/dev/gpiomem` only if its configuration asks for that. The page
//! reaches every pin of a Pi, held or not, so the unit itself does not allow it.

use std::path::Path;
use std::process::Command;

use clap::Args;

use super::common::naming::service_unit;
use super::{Failure, Outcome};
use crate::config;
use crate::folder;
use crate::hardware::port::registers;

/// Let a display's service use the devices that its configuration asks for
#[derive(Args)]
#[command(hide = true)]
pub struct Options {
    name: String,

    /// Take no device away
    #[arg(long)]
    reload: bool,
}

/// The unit runs this as root, before each start and reload. Only a start takes the device away,
/// since a daemon that refuses a reload goes on with its old configuration.
pub fn run(Options { name, reload }: Options) -> Outcome {
    let path = Path::new(config::FOLDER).join(format!("{}.toml", folder::check_name(&name)?));

    // The daemon will say what is wrong with a file that cannot be read.
    let is_wanted = config::asks_for_registers(&path).unwrap_or(false);
    if reload && !is_wanted {
        return Ok(());
    }

    let unit = service_unit(&name);
    let allowed = systemctl(&["show", "--value", "--property=DeviceAllow", &unit])?;
    let (ours, mut devices): (Vec<_>, Vec<_>) = allowed
        .lines()
        .partition(|device| device.starts_with(registers::DEVICE));

    let is_allowed = !ours.is_empty();
    if is_wanted == is_allowed {
        return Ok(());
    }

    let page = format!("{} rw", registers::DEVICE);
    if is_wanted {
        devices.push(&page);
    }

    // The empty setting clears the list. What is set here lasts until the next boot.
    let settings: Vec<_> = devices
        .iter()
        .map(|device| format!("DeviceAllow={device}"))
        .collect();
    let mut arguments = vec!["set-property", "--runtime", &unit, "DeviceAllow="];
    arguments.extend(settings.iter().map(String::as_str));

    systemctl(&arguments)?;
    Ok(())
}

fn systemctl(arguments: &[&str]) -> Outcome<String> {
    let output = Command::new("systemctl")
        .args(arguments)
        .output()
        .map_err(|error| Failure::new(format_args!("cannot run systemctl: {error}")))?;

    if output.status.success() {
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    } else {
        let words = String::from_utf8_lossy(&output.stderr);
        Err(Failure::new(format_args!(
            "systemctl {} failed: {}",
            arguments[0],
            words.trim()
        )))
    }
}
