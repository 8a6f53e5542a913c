//! `layers/`: files that are shown over `fb` and `text`.
//!
//! The daemon only reads them, and removes those whose time is up. As with the other files, the rules
//! do no I/O, and `shell` carries them out.

mod file;
mod folder;
mod progress;
mod protocol;
mod rules;
mod shell;
mod subject;

pub use folder::LayerFolder;
pub use protocol::{Entry, Event, Layer, Removal, Sight, Stamp};
pub use shell::{LayerStorage, Layers};
pub use subject::Subject;
