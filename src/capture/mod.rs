//! Following another screen: a framebuffer device, a DRM card's scanout, a Wayland compositor's output,
//! or Xvfb's screen file.

mod fbdev;
mod finder;
mod fourcc;
mod kms;
mod layout;
pub mod linux_fb;
mod mirror;
mod outputs;
mod pixels;
mod t_tiling;
mod wayland;
pub mod xwd;

use std::io;
use std::time::{Duration, Instant};

pub use finder::Finder;
pub use layout::Layout;
pub use mirror::Mirror;
pub use pixels::Pixels;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The screen cannot be read now, but waiting may help.
    #[error("{0}")]
    Absent(String),

    /// The screen cannot be read until the user does something.
    #[error("{0}")]
    Refused(String),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::PermissionDenied => Self::Refused(format!(
                "{error}. Join the group that owns it, usually video."
            )),
            _ => Self::Absent(error.to_string()),
        }
    }
}

/// A screen that can be read.
pub trait Source {
    /// Finds what is on screen now.
    fn layout(&mut self) -> Result<Layout, Error>;

    /// Reads the memory that the last layout described.
    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()>;

    /// When the picture last changed, if the source knows. Otherwise its pixels are compared.
    fn changed_at(&self) -> Option<Instant> {
        None
    }

    /// Sleeps until the picture changes, if the source can know of that, but no longer than this.
    fn wait_for_change(&mut self, _timeout: Duration) {}

    /// Whether this is a card that had nothing on screen at the last call of `layout`.
    fn is_dark(&self) -> bool {
        false
    }

    /// Whether the source should be closed and opened again.
    fn needs_reopening(&self) -> bool {
        false
    }
}
