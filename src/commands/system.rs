//! `run`, and what the package calls.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use clap_complete::Shell;

use super::{Failure, Outcome, args, catch_signals};
use crate::config::{self, Config};
use crate::daemon::{self, Backend, Daemon, served_folder};
use crate::folder;
use crate::hardware::port::{self, Trace};

/// The name of the display that a configuration file serves.
pub fn display_name(path: &Path) -> Outcome<&str> {
    let stem = path.file_stem().unwrap_or_default();
    let name = stem
        .to_str()
        .ok_or_else(|| folder::Error::Name(stem.to_string_lossy().into()))?;
    Ok(folder::check_name(name)?)
}

pub fn run(options: &args::Run) -> Outcome {
    let signals = catch_signals()?;
    let path = config::locate(&options.config);
    let config = Config::load(&path)?;
    let name = display_name(&path)?;
    let root = folder::root();

    let mut backend = if options.simulate {
        Backend::simulated(&config)
    } else {
        Backend::default()
    };

    if let Some(trace) = &options.trace {
        // A second daemon must not wipe the first one's trace.
        served_folder::inspect(&root, name)?;
        let file = File::create(trace).map_err(|error| Failure::unwritable(trace, error))?;
        backend.trace = Some(Trace::new(file));
    }

    let daemon = Daemon::start(&root, name, config, backend, Instant::now())?;
    daemon::serve(daemon, Some(&path), &signals);
    Ok(())
}

/// Starts the service of each display that uses a device which has just appeared.
pub fn hotplug(device: &str) -> Outcome {
    let device = Path::new("/dev").join(device);

    for path in installed_configurations() {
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

fn installed_configurations() -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(config::FOLDER) else {
        return Vec::new();
    };

    entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.extension() == Some("toml".as_ref()))
        .collect()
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
    let unit = format!("monofb@{name}.service");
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

pub fn manuals(folder: &Path) -> Outcome {
    write_manuals(folder).map_err(|error| Failure::unwritable(folder, error))
}

fn write_manuals(folder: &Path) -> io::Result<()> {
    clap_mangen::generate_to(args::command(), folder)?;

    for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
        clap_complete::generate_to(shell, &mut args::command(), "monofb", folder)?;
    }
    Ok(())
}
