//! Picture files, told by their content, as frames for a display.
//!
//! `sniff` names a file's format, and `formats` decodes it within `limits`. Then `render` judges the
//! first frames, and turns every frame into dots by that one judgement.

mod error;
mod formats;
mod limits;
mod render;
mod sniff;

use std::io::Read;
use std::time::Duration;

use crate::frame::dither::Dither;
use crate::frame::scale::Fit;
use crate::frame::{Bitmap, Geometry};
pub use error::Error;
use formats::{Detail, Pictures};
pub use limits::{MAX_FILE, MAX_STREAM, too_long};
use render::Look;
use sniff::Kind;

/// An animation is judged by its first frames, up to this many pixels. That is 730 frames of
/// 128×64, or 20 of 640×480, and bounds both the wait for the first frame and the memory held.
const JUDGED_PIXELS: u64 = 6_000_000;

/// What the user asked for. What is left open is chosen to suit the picture.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choices {
    pub fit: Option<Fit>,
    pub dither: Option<Dither>,
}

#[derive(Debug)]
pub struct Frame {
    pub dots: Bitmap,
    pub delay: Duration,
}

/// The frames of a file, decoded as they are asked for. A still picture has one.
pub struct Frames {
    pictures: Pictures,
    look: Look,
}

impl Frames {
    /// The modules along a side of the picture's QR code, if the display has fewer dots than that.
    pub fn oversized_code(&self) -> Option<usize> {
        self.look.oversized_code()
    }
}

impl Iterator for Frames {
    type Item = Result<Frame, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let picture = self.pictures.next()?;

        Some(picture.map(|picture| Frame {
            dots: self.look.dots(&picture),
            delay: picture.delay,
        }))
    }
}

/// Reads a picture file of up to `limit` bytes. Anything else is refused by its first few.
pub fn read(mut input: impl Read, limit: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut head = input.by_ref().take(sniff::HEAD_LEN as u64);
    head.read_to_end(&mut bytes)?;
    Kind::of(&bytes)?;

    input.take(limit).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(too_long(limit));
    }

    // Up to half of the buffer is spare, and the decoder may need that memory.
    bytes.shrink_to_fit();
    Ok(bytes)
}

/// Checks a file against the limits, and decodes as much as it takes to judge it. That is all of
/// a still or of a short animation, so a damaged one shows nothing.
pub fn open(bytes: Vec<u8>, target: Geometry, choices: Choices) -> Result<Frames, Error> {
    let detail = match choices.fit {
        Some(Fit::None) => Detail::EveryPixel,
        _ => Detail::MayShrink,
    };
    let mut file = formats::decode(bytes, detail)?;

    let mut judged = Vec::new();
    let mut judged_pixels = 0;
    while judged_pixels < JUDGED_PIXELS
        && let Some(picture) = file.pictures.next()
    {
        let picture = picture?;
        judged_pixels += u64::from(picture.image.width()) * u64::from(picture.image.height());
        judged.push(picture);
    }
    if judged.is_empty() {
        return Err(Error::damaged("it has no frame"));
    }

    let look = Look::judge(&judged, file.frame_count, target, choices);
    let pictures = Box::new(judged.into_iter().map(Ok).chain(file.pictures));
    Ok(Frames { pictures, look })
}
