//! JPEG, by one of two decoders.
//!
//! The decoder in `image` is fast and tolerant, and handles the common layouts. It silently garbles
//! some valid layouts, and cannot downscale as it decodes. `jpeg-decoder` handles those two cases.

use std::io::Cursor;

use image::codecs::jpeg::JpegDecoder;
use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, RgbImage};
use jpeg_decoder::PixelFormat;

use super::jpeg_headers::{Coding, Headers, MARKER_LEN};
use super::{Downscale, Error, Picture, insert, limits};
use crate::frame::luma;

/// A motion-JPEG frame leaves out the standard Huffman tables. Both decoders supply them, but only
/// after this segment, which cameras often leave out too.
const MOTION_JPEG_SEGMENT: &[u8] = b"\xff\xe0\x00\x10AVI1\0\0\0\0\0\0\0\0\0\0";

/// A progressive JPEG is held as a 16-bit coefficient for each sample until its last scan is read.
const BYTES_PER_COEFFICIENT: u64 = 2;

/// `jpeg-decoder` can give one pixel for each block of 8×8.
const DOWNSCALE_FACTOR: u16 = 8;

/// `jpeg-decoder` starts a thread for each component, and glibc reserves this much for each.
const MEMORY_PER_THREAD: u64 = 66 * limits::MIB;

pub fn decode(mut bytes: Vec<u8>, downscale: Downscale) -> Result<Picture, Error> {
    let headers = Headers::of(&bytes)?;
    let area = limits::checked_area(headers.width.into(), headers.height.into())?;

    if !headers.has_huffman_tables {
        insert(&mut bytes, MARKER_LEN, MOTION_JPEG_SEGMENT)?;
    }

    let components = headers.sampling.len() as u64;
    let result_len = area * components;
    let coefficients_len = match headers.coding {
        Coding::Progressive => headers.samples() * BYTES_PER_COEFFICIENT,
        Coding::Sequential => 0,
    };
    let threads_len = components * MEMORY_PER_THREAD;

    let memory_at_full_size = if headers.has_common_layout() {
        // The decoder in `image` copies the file.
        coefficients_len + result_len + bytes.len() as u64
    } else {
        // `jpeg-decoder` first holds each component separately, and may queue every row for its
        // threads.
        let queue_len = headers.samples() * BYTES_PER_COEFFICIENT;
        coefficients_len + 2 * result_len + queue_len + threads_len
    };

    match limits::check_memory(memory_at_full_size) {
        Ok(()) if headers.has_common_layout() => {
            Picture::from_decoder(JpegDecoder::new(Cursor::new(bytes))?)
        }
        Ok(()) => decode_scaled(&bytes, &headers, 1),
        Err(error) if downscale == Downscale::Forbidden => Err(error),
        Err(_) => {
            let scaled_len = result_len / u64::from(DOWNSCALE_FACTOR).pow(2);
            limits::check_memory(2 * coefficients_len + 2 * scaled_len + threads_len)?;
            decode_scaled(&bytes, &headers, DOWNSCALE_FACTOR)
        }
    }
}

fn decode_scaled(bytes: &[u8], headers: &Headers, factor: u16) -> Result<Picture, Error> {
    let mut decoder = jpeg_decoder::Decoder::new(bytes);
    if factor > 1 {
        let width = headers.width.div_ceil(factor);
        let height = headers.height.div_ceil(factor);
        decoder.scale(width, height)?;
    }

    let pixels = decoder.decode()?;
    let image = decoder.info().and_then(|info| image_of(pixels, info));
    let image = image.ok_or_else(|| Error::damaged("its pixels do not match its header"))?;

    let mut picture = Picture::new(image);
    if let Some(orientation) = decoder.exif_data().and_then(Orientation::from_exif_chunk) {
        picture.orientation = orientation;
    }
    Ok(picture)
}

fn image_of(pixels: Vec<u8>, info: jpeg_decoder::ImageInfo) -> Option<DynamicImage> {
    let width = u32::from(info.width);
    let height = u32::from(info.height);

    match info.pixel_format {
        PixelFormat::L8 => GrayImage::from_raw(width, height, pixels).map(Into::into),
        PixelFormat::RGB24 => RgbImage::from_raw(width, height, pixels).map(Into::into),
        PixelFormat::CMYK32 => {
            let (inks, _) = pixels.as_chunks();
            let grays = inks.iter().copied().map(brightness_of_cmyk).collect();
            GrayImage::from_raw(width, height, grays).map(Into::into)
        }
        PixelFormat::L16 => None,
    }
}

fn brightness_of_cmyk([cyan, magenta, yellow, black]: [u8; 4]) -> u8 {
    let without_black = luma(!cyan, !magenta, !yellow);
    (u16::from(without_black) * u16::from(!black) / u16::from(u8::MAX)) as u8
}

impl From<jpeg_decoder::Error> for Error {
    fn from(error: jpeg_decoder::Error) -> Self {
        match error {
            jpeg_decoder::Error::Unsupported(feature) => Self::Unsupported(format!("{feature:?}")),
            other => Self::damaged(other),
        }
    }
}
