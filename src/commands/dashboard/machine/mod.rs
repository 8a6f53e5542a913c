//! The machine's own figures, read from the kernel. Each source has a file here.
//!
//! A figure that the machine lacks, or that cannot be read, is `None`.

pub mod address;
pub mod cpu;
pub mod disk;
pub mod memory;
pub mod system;
pub mod temperature;
pub mod traffic;
pub mod wifi;

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

/// The files of /proc give no size, and without this much room would be read in many small pieces.
const FIRST_READ_BYTES: usize = 4096;

/// The folder that holds `proc` and `sys`. Tests use a modelled one.
#[derive(Clone)]
pub struct Root(pub PathBuf);

impl Default for Root {
    fn default() -> Self {
        Self("/".into())
    }
}

impl Root {
    fn read(&self, path: impl AsRef<Path>) -> Option<String> {
        let mut file = fs::File::open(self.0.join(path)).ok()?;

        let mut text = String::with_capacity(FIRST_READ_BYTES);
        file.read_to_string(&mut text).ok()?;
        Some(text)
    }

    /// The entries of a folder, in the order of their names.
    fn list(&self, folder: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.0.join(folder)).into_iter().flatten();
        let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        paths.sort();
        paths
    }
}

/// To the nearest whole percent.
fn percent(part: u64, whole: u64) -> Option<u8> {
    (whole > 0).then(|| (100.0 * part.min(whole) as f64 / whole as f64).round() as u8)
}
