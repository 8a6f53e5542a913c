//! The daemon's own files: `status`, `glass.pbm` and the hidden ones.

use super::{Problems, Topic};
use crate::folder::{Error, Folder};

#[derive(Default)]
pub struct Published(Vec<OwnFile>);

struct OwnFile {
    name: &'static str,
    bytes: Vec<u8>,
    /// The file's version just after the daemon wrote it. `None` if the write failed.
    version: Option<FileVersion>,
}

/// Metadata that differs once anybody has replaced a file or changed it, its mode included.
#[derive(PartialEq, Eq)]
struct FileVersion {
    inode: u64,
    size: i64,
    changed_seconds: i64,
    changed_nanos: u64,
}

impl FileVersion {
    // The fields' types differ between 32-bit and 64-bit machines.
    #[allow(clippy::unnecessary_cast)]
    fn of(folder: &Folder, name: &str) -> Option<Self> {
        let stat = folder.stat(name)?;
        Some(Self {
            inode: stat.st_ino as u64,
            size: stat.st_size as i64,
            changed_seconds: stat.st_ctime as i64,
            changed_nanos: stat.st_ctime_nsec as u64,
        })
    }
}

impl Published {
    /// Replaces a file, unless these are the bytes that were last published in it.
    pub fn publish(
        &mut self,
        name: &'static str,
        bytes: Vec<u8>,
        folder: &Folder,
        problems: &mut Problems,
    ) {
        let is_same = |file: &OwnFile| file.name == name && file.bytes == bytes;

        if !self.0.iter().any(is_same) {
            self.replace(name, bytes, folder, problems);
        }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.0.iter().any(|file| file.name == name)
    }

    /// Replaces a file, whatever it holds.
    pub fn replace(
        &mut self,
        name: &'static str,
        bytes: Vec<u8>,
        folder: &Folder,
        problems: &mut Problems,
    ) {
        let mut file = OwnFile {
            name,
            bytes,
            version: None,
        };
        file.write(folder, problems);

        self.0.retain(|old| old.name != name);
        self.0.push(file);
    }

    /// Writes again whatever has been tampered with, or could not be written before.
    pub fn restore(&mut self, folder: &Folder, problems: &mut Problems) {
        for file in &mut self.0 {
            if file.version.is_none() || file.version != FileVersion::of(folder, file.name) {
                file.write(folder, problems);
            }
        }
    }
}

impl OwnFile {
    fn write(&mut self, folder: &Folder, problems: &mut Problems) {
        let topic = Topic::new(self.name, "repair");
        self.version = None;

        match folder.publish(self.name, &self.bytes) {
            Ok(()) => {
                self.version = FileVersion::of(folder, self.name);
                problems.resolve(topic);
            }
            // A folder that has just been deleted is made again in a moment.
            Err(_) if !folder.is_in_place() => problems.resolve(topic),
            Err(error) => problems.report(
                topic,
                Error::io("write", &folder.path.join(self.name), error),
            ),
        }
    }
}
