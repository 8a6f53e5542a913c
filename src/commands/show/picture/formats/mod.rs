//! Decodes a file into pictures. Each format that needs more than the `image` crate has a module.

mod gif;
mod jpeg;
mod jpeg_headers;
mod png;
mod pnm;
mod webp;
mod xbm;

use std::io::Cursor;
use std::time::Duration;

use image::codecs::bmp::BmpDecoder;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder};

use super::sniff::FileFormat;
use super::{Error, limits};

/// The delay of a frame that states none, as in browsers.
const DEFAULT_DELAY: Duration = Duration::from_millis(100);
/// A stated delay of up to this long is replaced by the default.
const MAX_IGNORED_DELAY: Duration = Duration::from_millis(10);

/// Whether a picture that does not fit in memory may be decoded at a smaller size.
#[derive(Clone, Copy, PartialEq)]
pub enum Downscale {
    Forbidden,
    Allowed,
}

/// A still picture, or one complete frame of an animation. Its width and height are not zero.
pub struct Picture {
    pub image: DynamicImage,
    pub orientation: Orientation,
    pub delay: Duration,
}

impl Picture {
    fn new(image: impl Into<DynamicImage>) -> Self {
        Self {
            image: image.into(),
            orientation: Orientation::NoTransforms,
            delay: DEFAULT_DELAY,
        }
    }

    fn with_delay(mut self, delay: Duration) -> Self {
        if delay > MAX_IGNORED_DELAY {
            self.delay = delay;
        }
        self
    }

    /// Decodes a still, whose size the caller has checked.
    fn from_decoder(mut decoder: impl ImageDecoder) -> Result<Self, Error> {
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);

        let mut picture = Self::new(DynamicImage::from_decoder(decoder)?);
        picture.orientation = orientation;
        Ok(picture)
    }
}

pub type Pictures = Box<dyn Iterator<Item = Result<Picture, Error>>>;

/// A file that is within the limits. Frames are decoded as they are asked for.
pub struct Decoded {
    pub frame_count: usize,
    pub pictures: Pictures,
}

impl Decoded {
    fn of_still(picture: Picture) -> Self {
        Self {
            frame_count: 1,
            pictures: Box::new(std::iter::once(Ok(picture))),
        }
    }

    fn of_frames(frames: image::Frames<'static>, frame_count: usize) -> Self {
        let pictures = frames.take(frame_count).map(|frame| {
            let frame = frame?;
            let delay = Duration::from(frame.delay());
            Ok(Picture::new(frame.into_buffer()).with_delay(delay))
        });

        Self {
            frame_count,
            pictures: Box::new(pictures),
        }
    }
}

pub fn decode(bytes: Vec<u8>, downscale: Downscale) -> Result<Decoded, Error> {
    match FileFormat::of(&bytes)? {
        FileFormat::Bmp => decode_still(BmpDecoder::new(Cursor::new(bytes))?),
        FileFormat::CSource => xbm::decode(&bytes).map(Decoded::of_still),
        FileFormat::Gif => gif::decode(bytes),
        FileFormat::Jpeg => jpeg::decode(bytes, downscale).map(Decoded::of_still),
        FileFormat::Png => png::decode(bytes),
        FileFormat::Pnm => pnm::decode(bytes),
        FileFormat::WebP => webp::decode(bytes),
    }
}

/// Checks and decodes a still, with a decoder that needs little memory beyond its output.
fn decode_still(decoder: impl ImageDecoder) -> Result<Decoded, Error> {
    let (width, height) = decoder.dimensions();
    limits::checked_area(width, height)?;
    limits::check_memory(decoder.total_bytes())?;

    Picture::from_decoder(decoder).map(Decoded::of_still)
}

/// Inserts a few bytes. `Vec`'s own growth would double a large buffer, and abort if that failed.
fn insert(bytes: &mut Vec<u8>, at: usize, extra: &[u8]) -> Result<(), Error> {
    bytes
        .try_reserve_exact(extra.len())
        .map_err(|_| Error::out_of_memory())?;

    bytes.splice(at..at, extra.iter().copied());
    Ok(())
}
