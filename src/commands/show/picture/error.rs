//! Why a picture file cannot be shown. Each message is printed after the file's name.

use std::{fmt, io};

use image::ImageError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("is empty. Check the program that made it.")]
    Empty,
    #[error(
        "is not a PNG, JPEG, GIF, WebP, BMP, PBM, PGM, PPM or XBM file. Convert it to one; for bare pixels, use --raw."
    )]
    Unknown,
    #[error("is {what}, which monofb does not read. Convert it: {command}")]
    NeedsConversion {
        what: &'static str,
        command: &'static str,
    },
    #[error(
        "is a C array that states neither its size nor its layout. For rows with the leftmost dot in \
         the top bit (Adafruit GFX), run: grep -ow '0x..' FILE | cut -c3- | xxd -r -p | monofb show \
         --raw --size WxH --format mono /dev/stdin. For pages, with 8 dots down each byte, run that with \
         --format mono-pages. For rows with the leftmost dot in the low bit (XBM, U8g2), add the \
         lines `#define logo_width W` and `#define logo_height H` at the top of the file."
    )]
    BareArray,
    #[error(
        "uses a part of its format that monofb does not read ({0}). Convert it: convert FILE out.png"
    )]
    Unsupported(String),
    #[error("is too large: {0}. Make it smaller first.")]
    TooLarge(String),
    #[error("is damaged or cut short ({0}). Save or copy it again.")]
    Damaged(String),
    #[error("cannot be read: {0}. Check the path.")]
    Read(io::Error),
}

impl Error {
    pub(super) fn damaged(cause: impl fmt::Display) -> Self {
        Self::Damaged(cause.to_string())
    }

    pub(super) fn out_of_memory() -> Self {
        Self::TooLarge("there is not enough memory to decode it".into())
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::OutOfMemory => Self::out_of_memory(),
            _ => Self::Read(error),
        }
    }
}

impl From<ImageError> for Error {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::Limits(_) => Self::out_of_memory(),
            ImageError::IoError(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                Self::out_of_memory()
            }
            ImageError::Unsupported(error) => Self::Unsupported(error.to_string()),
            other => Self::damaged(other),
        }
    }
}
