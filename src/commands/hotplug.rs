//! `hotplug`, which udev runs when a device appears.

use std::path::Path;
use std::process::Command;

use clap::Args;

use super::common::naming::{display_name, service_unit};
use super::{Failure, Outcome};
use crate::config::{self, Config};
use crate::hardware::port;

/// Start the services of the displays that use a device
#[derive(Args)]
#[command(hide = true)]
pub struct Options {
    device: String,
}

pub fn run(options: Options) -> Outcome {
    let device = Path::new("/dev").join(options.device);

    for path in config::configurations_in(config::FOLDER.as_ref()) {
        let Ok(name) = display_name(&path) else {
            continue;
        };
        if !may_use(&path, &device) {
            continue;
        }

        if is_service_name(name) {
            start_service(name, &device)?;
        } else {
            log::error!(
                "{}: a service's name may have only letters, digits, - and _. Rename the file.",
                path.display()
            );
        }
    }
    Ok(())
}

fn may_use(config_path: &Path, device: &Path) -> bool {
    match Config::load(config_path) {
        Ok(config) => port::uses(&config.port_request(), device),
        // A wrong configuration is started too, so that its own unit fails and says why.
        Err(_) => true,
    }
}

fn is_service_name(name: &str) -> bool {
    name.chars()
        .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

fn start_service(name: &str, device: &Path) -> Outcome {
    let unit = service_unit(name);
    let status = Command::new("systemctl")
        .args(["start", "--no-block", &unit])
        .status()
        .map_err(|error| Failure::new(format_args!("cannot run systemctl: {error}")))?;

    if status.success() {
        log::info!("{} starts {unit}", device.display());
    } else {
        log::warn!("{unit} was not started");
    }
    Ok(())
}
