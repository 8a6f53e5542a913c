//! Decodes picture files, and renders them as frames for a display.
//!
//! `sniff` detects a file's format, and `formats` decodes it within `limits`. Then `render` makes a
//! plan from the first frames, and turns every frame into dots by that plan.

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
use formats::{Downscale, Pictures};
pub use limits::{MAX_FILE, MAX_STREAM, too_long};
use render::RenderPlan;
use sniff::FileFormat;

/// An animation's plan is made from its first frames, up to this many pixels. That is 730 frames of
/// 128×64, or 20 of 640×480, and bounds both the wait for the first frame and the memory held.
const MAX_ANALYSED_PIXELS: u64 = 6_000_000;

/// The user's `--fit` and `--dither`. An option that is `None` is chosen to suit the picture.
#[derive(Clone, Copy, Debug, Default)]
pub struct RenderOptions {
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
    plan: RenderPlan,
    count: usize,
}

impl Frames {
    pub fn is_still(&self) -> bool {
        self.count == 1
    }

    /// The width in modules of the picture's QR code, if the code is too large for the display.
    pub fn oversized_qr_code(&self) -> Option<usize> {
        self.plan.oversized_qr_code()
    }
}

impl Iterator for Frames {
    type Item = Result<Frame, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let picture = self.pictures.next()?;

        Some(picture.map(|picture| Frame {
            dots: self.plan.render(&picture),
            delay: picture.delay,
        }))
    }
}

/// Reads a picture file of up to `limit` bytes. A file of an unknown format is refused after its
/// first few bytes.
pub fn read(mut input: impl Read, limit: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut head = input.by_ref().take(sniff::HEAD_LEN as u64);
    head.read_to_end(&mut bytes)?;
    FileFormat::of(&bytes)?;

    input.take(limit).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(too_long(limit));
    }

    // Up to half of the buffer is unused capacity, and the decoder may need that memory.
    bytes.shrink_to_fit();
    Ok(bytes)
}

/// Checks a file against the limits, and decodes the frames that its plan is made from. Those are
/// all the frames of a still or of a short animation, so a damaged one shows nothing.
pub fn open(bytes: Vec<u8>, target: Geometry, options: RenderOptions) -> Result<Frames, Error> {
    let downscale = match options.fit {
        Some(Fit::None) => Downscale::Forbidden,
        _ => Downscale::Allowed,
    };
    let mut file = formats::decode(bytes, downscale)?;

    let mut analysed = Vec::new();
    let mut analysed_pixels = 0;
    while analysed_pixels < MAX_ANALYSED_PIXELS
        && let Some(picture) = file.pictures.next()
    {
        let picture = picture?;
        analysed_pixels += u64::from(picture.image.width()) * u64::from(picture.image.height());
        analysed.push(picture);
    }
    if analysed.is_empty() {
        return Err(Error::damaged("it has no frame"));
    }

    let plan = RenderPlan::new(&analysed, file.frame_count, target, options);
    let pictures = Box::new(analysed.into_iter().map(Ok).chain(file.pictures));
    Ok(Frames {
        pictures,
        plan,
        count: file.frame_count,
    })
}
