//! What setup changes on the machine. Each change is described before any is made.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::boot_config::{self, BootConfig};
use super::dialog::{Dialog, say};
use super::files::write_safely;
use crate::commands::{Failure, Outcome};
use crate::hardware::wiring::BusKind;

/// The group that may draw, unless a configuration names another.
pub const GROUP: &str = "video";

pub enum Change {
    Write { path: PathBuf, text: String },
    SwitchOn { bus: BusKind, file: BootConfig },
    JoinGroup { user: String },
    Start { unit: String },
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Write { path, .. } => write!(f, "write {}", path.display()),
            Self::SwitchOn { bus, file } => write!(
                f,
                "switch {bus} on, by adding `{}` to {}, and keep that file as it was in {}",
                file.addition(*bus).join("`, `"),
                file.path.display(),
                file.backup_path().display()
            ),
            Self::JoinGroup { user } => write!(
                f,
                "add the user {user} to the group {GROUP}, which may draw"
            ),
            Self::Start { unit } => write!(
                f,
                "start {unit} and its dashboard, now and whenever the panel's device appears"
            ),
        }
    }
}

impl Change {
    fn make(&self) -> Outcome {
        match self {
            Self::Write { path, text } => {
                if let Some(folder) = path.parent() {
                    std::fs::create_dir_all(folder)
                        .map_err(|error| Failure::unwritable(folder, error))?;
                }
                write_safely(path, text.as_bytes())
            }
            Self::SwitchOn { bus, file } => {
                file.switch_on(*bus).map_err(|failure| {
                    let lines = file.addition(*bus).join(", ");
                    Failure::new(format_args!(
                        "{} Or add these lines to it yourself, and reboot: {lines}",
                        failure.message
                    ))
                })?;

                // Raspberry Pi OS can also do it at once. Where that fails, the reboot does it.
                _ = run(
                    "dtparam",
                    &[&format!("{}=on", boot_config::parameter(*bus))],
                );
                _ = run("udevadm", &["settle", "--timeout=5"]);
                Ok(())
            }
            Self::JoinGroup { user } => run("usermod", &["-a", "-G", GROUP, "--", user]).map(drop),
            Self::Start { unit } => run("systemctl", &["restart", unit]).map(drop),
        }
    }
}

/// Lists the changes, asks, and makes them in order.
pub fn make_all(changes: &[Change], dialog: Dialog) -> Outcome {
    say("\nSetup will:")?;
    for change in changes {
        say(format_args!("  - {change}"))?;
    }

    if !dialog.confirm("Go ahead?", true)? {
        return Err(Failure::new("none of those changes was made."));
    }

    for (index, change) in changes.iter().enumerate() {
        change.make().map_err(|failure| {
            let left: Vec<_> = changes[index..].iter().map(Change::to_string).collect();
            Failure::new(format_args!(
                "{}. Still to do: {}.",
                failure.message.trim_end_matches('.'),
                left.join("; ")
            ))
        })?;
    }
    Ok(())
}

/// Runs a program of the system, and returns what it prints.
pub fn run(program: &str, arguments: &[&str]) -> Outcome<String> {
    let line = format!("{program} {}", arguments.join(" "));
    let output = Command::new(program)
        .args(arguments)
        .stdin(Stdio::null())
        .output();
    let output = output.map_err(|error| {
        Failure::new(format_args!(
            "cannot run `{line}`: {error}. Do that step yourself."
        ))
    })?;

    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(Failure::new(format_args!(
            "`{line}` failed: {}",
            complaint.trim()
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// The change that switches a bus on, if this machine has a config.txt that does not do so already.
pub fn switching_on(bus: BusKind) -> Option<Change> {
    let file = BootConfig::find(Path::new("/")).filter(|file| !file.is_on(bus))?;
    Some(Change::SwitchOn { bus, file })
}

/// The change that lets the user who ran `sudo` draw, if that user cannot yet.
pub fn joining_group() -> Option<Change> {
    let user = ["SUDO_USER", "DOAS_USER"]
        .iter()
        .find_map(|name| std::env::var(name).ok());
    let user = user.filter(|user| user != "root")?;

    let groups = run("id", &["-nG", "--", &user]).ok()?;
    groups
        .split_whitespace()
        .all(|group| group != GROUP)
        .then_some(Change::JoinGroup { user })
}
