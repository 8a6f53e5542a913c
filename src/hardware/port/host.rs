//! What this machine is and has, so that advice can fit it. Nothing here opens a device.

use std::fs;
use std::path::{Path, PathBuf};

const MODEL_FILE: &str = "/sys/firmware/devicetree/base/model";

/// The files by which Docker and Podman mark a container.
const CONTAINER_MARKS: [&str; 2] = ["/.dockerenv", "/run/.containerenv"];

/// The board's name, or nothing if the kernel gives none.
pub fn model() -> String {
    fs::read_to_string(MODEL_FILE)
        .ok()
        .or_else(model_in_cpuinfo)
        .unwrap_or_default()
}

/// Docker hides /sys/firmware, and a Pi's own kernel repeats the model here.
fn model_in_cpuinfo() -> Option<String> {
    let cpuinfo = fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = cpuinfo.lines().find(|line| line.starts_with("Model"))?;

    Some(line.split_once(':')?.1.trim().into())
}

pub fn is_pi() -> bool {
    model().contains("Raspberry Pi")
}

pub fn is_container() -> bool {
    CONTAINER_MARKS.iter().any(|mark| Path::new(mark).exists())
}

/// For a device file that a container lacks, a sentence on how to pass it in, with a leading space.
/// Otherwise nothing.
pub fn container_hint(device: impl AsRef<Path>) -> String {
    let device = device.as_ref();
    if !device.starts_with("/dev") || !is_container() {
        return String::new();
    }

    format!(
        " This is a container: if its host has the device, pass it in with `--device {}`.",
        device.display()
    )
}

/// The files in /dev whose names start with `prefix`, in order of name.
pub fn devices(prefix: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir("/dev").into_iter().flatten().flatten();

    let mut paths: Vec<_> = entries
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
        .map(|entry| entry.path())
        .collect();
    paths.sort_unstable();
    paths
}

/// The paths with commas between them, or `None` if there are none.
pub fn list(paths: &[PathBuf]) -> Option<String> {
    let names: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
    (!names.is_empty()).then(|| names.join(", "))
}
