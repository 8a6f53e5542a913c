//! Switching a bus on in a Raspberry Pi's config.txt.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::files::write_safely;
use crate::commands::{Failure, Outcome};
use crate::hardware::wiring::BusKind;

/// From Bookworm on the file is the first of these, and the second may be a stub.
const PLACES: [&str; 3] = [
    "boot/firmware/config.txt",
    "boot/config.txt",
    "flash/config.txt",
];

/// A system that overwrites config.txt, as Volumio does, includes this file for its user's lines.
const USERS_FILE: &str = "userconfig.txt";

const MAX_INCLUDE_DEPTH: usize = 4;

/// The device tree's parameter that switches a bus on.
pub fn parameter(bus: BusKind) -> &'static str {
    if bus == BusKind::I2c {
        "i2c_arm"
    } else {
        "spi"
    }
}

pub struct BootConfig {
    /// The file that takes our lines.
    pub path: PathBuf,
    /// The lines of config.txt, with those of each included file in its place.
    lines: Vec<String>,
}

fn read_lines(path: &Path, depth: usize, lines: &mut Vec<String>) {
    let bytes = fs::read(path).unwrap_or_default();

    for line in String::from_utf8_lossy(&bytes).lines().map(str::trim) {
        lines.push(line.into());

        if let Some(name) = included_file(line)
            && depth < MAX_INCLUDE_DEPTH
        {
            read_lines(&path.with_file_name(name), depth + 1, lines);
        }
    }
}

fn included_file(line: &str) -> Option<&str> {
    line.strip_prefix("include ").map(str::trim)
}

impl BootConfig {
    /// `root` is `/`, or a test's folder.
    pub fn find(root: &Path) -> Option<Self> {
        let main = PLACES
            .iter()
            .map(|place| root.join(place))
            .find(|path| path.is_file())?;
        let mut lines = Vec::new();
        read_lines(&main, 0, &mut lines);

        let has_users_file = lines
            .iter()
            .any(|line| included_file(line) == Some(USERS_FILE));
        let path = if has_users_file {
            main.with_file_name(USERS_FILE)
        } else {
            main
        };
        Some(Self { path, lines })
    }

    /// Whether the file switches the bus on for every model. A line under a filter such as `[pi4]` may not
    /// apply to this one, so there it can only cast doubt.
    pub fn is_on(&self, bus: BusKind) -> bool {
        let mut is_filtered = false;
        let mut is_on = false;

        for line in &self.lines {
            if line.starts_with('[') {
                is_filtered = !line.to_lowercase().starts_with("[all]");
            }

            let assignments = line
                .strip_prefix("dtparam=")
                .into_iter()
                .flat_map(|list| list.split(','));
            for assignment in assignments {
                let (name, value) = assignment.split_once('=').unwrap_or((assignment, "on"));
                let is_this_bus = name == parameter(bus) || (bus == BusKind::I2c && name == "i2c");

                if is_this_bus {
                    is_on = matches!(value.trim(), "on" | "true" | "yes" | "1")
                        && (is_on || !is_filtered);
                }
            }
        }
        is_on
    }

    /// The lines that switch the bus on, at the end of the file.
    pub fn addition(&self, bus: BusKind) -> Vec<String> {
        let mut lines = vec!["[all]".to_owned()];

        // A parameter goes first to the overlay before it, unless an empty `dtoverlay=` has ended that.
        // Before any overlay, the same line would keep a HAT's overlay from being loaded.
        let last_overlay = self
            .lines
            .iter()
            .rev()
            .find_map(|line| line.strip_prefix("dtoverlay="));
        if last_overlay.is_some_and(|overlay| !overlay.is_empty()) {
            lines.push("dtoverlay=".into());
        }

        lines.push(format!("dtparam={}=on", parameter(bus)));
        lines
    }

    pub fn backup_path(&self) -> PathBuf {
        self.path.with_extension("txt.before-monofb")
    }

    /// An earlier copy of the file is kept, since it is from before all our changes.
    pub fn switch_on(&self, bus: BusKind) -> Outcome {
        let mut bytes = match fs::read(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            read => read.map_err(|error| {
                Failure::new(format_args!(
                    "cannot read {}: {error}.",
                    self.path.display()
                ))
            })?,
        };
        if !self.backup_path().exists() {
            write_safely(&self.backup_path(), &bytes)?;
        }

        let ending = if bytes.windows(2).any(|pair| pair == b"\r\n") {
            "\r\n"
        } else {
            "\n"
        };
        let addition = self.addition(bus).join(ending);
        bytes.extend(format!("{ending}# Added by monofb setup{ending}{addition}{ending}").bytes());
        write_safely(&self.path, &bytes)
    }
}
