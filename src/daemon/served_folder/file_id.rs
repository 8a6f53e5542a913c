//! The fixed files: those of a display folder that apps write, other than the layers.

use crate::folder::{FB, Key, TEXT};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileId {
    Fb,
    Text,
    Setting(Key),
}

impl FileId {
    pub const ALL: [Self; 7] = [
        Self::Fb,
        Self::Text,
        Self::Setting(Key::Contrast),
        Self::Setting(Key::Backlight),
        Self::Setting(Key::Power),
        Self::Setting(Key::Invert),
        Self::Setting(Key::Cursor),
    ];

    pub fn named(name: &[u8]) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|file| file.name().as_bytes() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Fb => FB,
            Self::Text => TEXT,
            Self::Setting(key) => key.file(),
        }
    }
}

/// One `T` for each file.
#[derive(Clone, Debug, Default)]
pub struct PerFile<T>([T; FileId::ALL.len()]);

impl<T> PerFile<T> {
    pub fn from_fn(make: impl FnMut(FileId) -> T) -> Self {
        Self(FileId::ALL.map(make))
    }
}

fn position(file: FileId) -> usize {
    match file {
        FileId::Fb => 0,
        FileId::Text => 1,
        FileId::Setting(key) => 2 + key as usize,
    }
}

impl<T> std::ops::Index<FileId> for PerFile<T> {
    type Output = T;

    fn index(&self, file: FileId) -> &T {
        &self.0[position(file)]
    }
}

impl<T> std::ops::IndexMut<FileId> for PerFile<T> {
    fn index_mut(&mut self, file: FileId) -> &mut T {
        &mut self.0[position(file)]
    }
}
