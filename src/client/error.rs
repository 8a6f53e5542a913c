//! Why a client could not draw.

use std::path::PathBuf;

use crate::folder::{self, Key, LayerNameError, SettingError};
use crate::frame::text::{printable, quoted};

/// Why a display could not be opened or written. Its message names the cause and the remedy.
///
/// The message is for people, and may be reworded. A program should go by [`kind`](Self::kind).
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(crate) Cause);

/// What sort of [`Error`] it is. More kinds may be added, so a `match` needs a `_` arm.
///
/// ```no_run
/// use monofb::{Display, ErrorKind};
///
/// # fn draw(_: &mut Display) {}
/// let mut display = Display::find()?;
/// loop {
///     draw(&mut display);
///     match display.present() {
///         Ok(()) => {}
///         Err(error) if error.kind() == ErrorKind::Reshaped => display = Display::find()?,
///         Err(error) => return Err(error),
///     }
/// }
/// # Ok::<(), monofb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The display has changed its size in dots or its pixel format since it was opened, and nothing
    /// was written. Open it again, and draw for the new size. For a [`Layer`](crate::Layer), only a
    /// change to its own area counts.
    Reshaped,

    /// The display cannot be opened because no daemon serves it. It may not have started yet.
    NotRunning,

    /// [`Display::find`](crate::Display::find) found more than one display. Open one by its name.
    SeveralDisplays,

    /// Another program kept the file locked for seconds, and nothing was written. A later try may work.
    Locked,

    /// A value was refused, and nothing was written: a setting that is unknown, that the panel lacks
    /// or that is out of range, a text that is too long, a name that no display or layer can have, or a
    /// layer's area that is off the panel.
    Refused,

    /// Pixels were presented to a character panel, which shows only text.
    NotGraphic,

    /// The display's folder or one of its files could not be used, as when permission is denied. The
    /// error's [`source`](std::error::Error::source) is the [`std::io::Error`], where there is one.
    Io,
}

impl Error {
    /// What sort of error this is, for a program that has to decide what to do next.
    pub fn kind(&self) -> ErrorKind {
        match &self.0 {
            Cause::Reshaped(_) => ErrorKind::Reshaped,
            Cause::NoDisplay(_) | Cause::NotServed(_) | Cause::NoAnswer(_) => ErrorKind::NotRunning,
            Cause::Several(_) => ErrorKind::SeveralDisplays,
            Cause::Locked { .. } => ErrorKind::Locked,
            Cause::TextTooLong
            | Cause::LayerTooLong
            | Cause::RefusedLayer { .. }
            | Cause::UnknownSetting(_)
            | Cause::RefusedSetting { .. }
            | Cause::Folder(folder::Error::Name(_)) => ErrorKind::Refused,
            Cause::NotGraphic(_) => ErrorKind::NotGraphic,
            Cause::NoLayers(_) | Cause::Folder(_) => ErrorKind::Io,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("no daemon is running: there is no display in {}. Start one with `monofb run CONFIG`.", .0.display())]
    NoDisplay(PathBuf),

    #[error("no daemon is running for the display {name}. Start it with `monofb run {name}`, or check the name.", name = printable(.0))]
    NotServed(String),

    #[error("the daemon of {} does not answer. See `monofb status`, and restart it if it is older than this command.", printable(.0))]
    NoAnswer(String),

    #[error("there are several displays: {}. Choose one by name, with -d NAME or MONOFB_DISPLAY.", list(.0))]
    Several(Vec<String>),

    #[error("{} is a character panel, which shows no pixels. Use `monofb text`.", printable(.0))]
    NotGraphic(String),

    #[error("{} has changed its size or format. Open it again.", printable(.0))]
    Reshaped(String),

    #[error("{} stays locked by {holder}. End that process, or have it unlock between frames.", path.display())]
    Locked { path: PathBuf, holder: String },

    #[error("a text may have {} bytes at most.", folder::MAX_TEXT)]
    TextTooLong,

    #[error(
        "a layer's text may have {} bytes at most. Shorten it.",
        folder::MAX_LAYER_BYTES
    )]
    LayerTooLong,

    #[error("the layer {}: {why}.", quoted(name))]
    RefusedLayer { name: String, why: LayerNameError },

    #[error("{} has no folder for layers, so its daemon is older than this program. Restart the daemon, after upgrading it if need be.", printable(.0))]
    NoLayers(String),

    #[error("there is no setting {}; there are: {}.", quoted(.0), Key::ALL.map(Key::file).join(", "))]
    UnknownSetting(String),

    #[error("{}: {why}.", key.file())]
    RefusedSetting { key: Key, why: SettingError },

    #[error(transparent)]
    Folder(folder::Error),
}

fn list(names: &[String]) -> String {
    let names: Vec<_> = names.iter().map(|name| printable(name)).collect();
    names.join(", ")
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self(cause)
    }
}

#[doc(hidden)]
impl From<folder::Error> for Error {
    fn from(error: folder::Error) -> Self {
        Self(Cause::Folder(error))
    }
}
