//! Writing and deleting the files in `layers/`.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;

use rustix::fs::RenameFlags;

use super::error::{Cause, Error};
use crate::folder::{self, Folder, LayerName, MAX_LAYER_BYTES};
use crate::frame::Screen;

/// Marks a text that could be mistaken for a picture. No picture starts with it, and the daemon
/// drops it from a text.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// A display's `layers/`.
pub struct LayerFiles(Folder);

impl LayerFiles {
    /// `None` if the display has no such folder.
    pub fn open(display: &Folder) -> Result<Option<Self>, Error> {
        match display.layers() {
            Ok(folder) => Ok(Some(Self(folder))),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => {
                let path = display.path.join(folder::LAYERS);
                Err(folder::Error::io("open", &path, error).into())
            }
        }
    }

    /// Makes or replaces a layer's file in one step. `panel` is the whole display's screen.
    pub fn write(&self, layer: &LayerName, contents: &[u8], panel: &Screen) -> Result<(), Error> {
        self.put(layer, contents, panel).map_err(|error| {
            let path = self.0.path.join(layer.file());
            folder::Error::io("write", &path, error).into()
        })
    }

    fn put(&self, layer: &LayerName, contents: &[u8], panel: &Screen) -> io::Result<()> {
        loop {
            let temp = self.0.create_shared(contents)?;

            // The deletions come before the rename, so that two writers cannot delete each other's
            // files and leave none. The daemon keeps a deleted layer on the panel for that moment.
            if layer.lifetime().is_some() {
                self.delete_other_lifetimes(layer, panel)?;
            }

            match temp.rename(layer.file(), RenameFlags::empty()) {
                // This process was paused for so long that the daemon deleted the temporary file.
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                result => return result,
            }
        }
    }

    /// Deletes the timed layers that differ from this one only in their lifetime.
    fn delete_other_lifetimes(&self, layer: &LayerName, panel: &Screen) -> io::Result<()> {
        let is_replaced = |other: LayerName| {
            other != *layer
                && other.lifetime().is_some()
                && other.name() == layer.name()
                && other.area_on(panel) == layer.area_on(panel)
        };

        for file in self.0.list()? {
            let other = file.to_str().and_then(|file| file.parse().ok());
            if other.is_some_and(is_replaced) {
                // Only a folder cannot be deleted so, and a folder is not shown.
                _ = self.0.unlink(&file);
            }
        }
        Ok(())
    }

    pub fn delete(&self, file: &OsStr) -> Result<(), Error> {
        self.0.unlink(file).map_err(|error| {
            let path = self.0.path.join(file);
            folder::Error::io("delete", &path, error).into()
        })
    }

    /// Deletes each file that has this name before its first `@`, even if its suffixes are invalid.
    pub fn delete_all_named(&self, name: &str) -> Result<(), Error> {
        let files = self
            .0
            .list()
            .map_err(|error| folder::Error::io("list", &self.0.path, error))?;

        for file in files {
            let before_suffixes = file.as_bytes().split(|&byte| byte == b'@').next();
            if before_suffixes == Some(name.as_bytes()) {
                self.delete(&file)?;
            }
        }
        Ok(())
    }
}

/// The contents of a layer's file that shows this text. A text that starts with a picture format's
/// signature gets a byte order mark in front.
pub fn text_contents(text: &str) -> Result<String, Error> {
    let contents = match folder::picture_kind(text.as_bytes()) {
        Some(_) => format!("{BYTE_ORDER_MARK}{text}"),
        None => text.into(),
    };

    if contents.len() > MAX_LAYER_BYTES {
        return Err(Cause::LayerTooLong.into());
    }
    Ok(contents)
}
