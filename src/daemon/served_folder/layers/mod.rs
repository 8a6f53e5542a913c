//! `layers/`: files that are shown over `fb` and `text`.
//!
//! The daemon only reads them, and removes those that have expired. As with the fixed files, the
//! rules do no I/O, and `executor` carries them out.

mod content;
mod executor;
mod file;
mod folder;
mod protocol;
mod rules;
mod sharing;
mod write_tracker;

pub use content::LayerContent;
pub use executor::{LayerStorage, Layers};
pub use folder::LayerFolder;
pub use protocol::{Entry, Event, FileVersion, Layer, ReadResult, Removal};
