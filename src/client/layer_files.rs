//! Writing and deleting the files in `layers/`.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;

use super::error::{Cause, Error};
use crate::folder::{self, Folder, LayerName, MAX_LAYER_BYTES};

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

    pub fn write(&self, layer: &LayerName, contents: &[u8]) -> Result<(), Error> {
        self.0.put_shared(layer.file(), contents).map_err(|error| {
            let path = self.0.path.join(layer.file());
            folder::Error::io("write", &path, error).into()
        })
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
