//! GIF. Its header does not say how many frames follow, so they are counted first.

use std::io::Cursor;

use image::AnimationDecoder;
use image::codecs::gif::GifDecoder;

use super::{Decoded, Error, insert, limits};
use crate::frame::{Rect, Size};

/// The last byte of a GIF. Some programs omit it, so one is always appended. A second is ignored.
const TRAILER: &[u8] = b";";

/// The canvas, and its copy with a frame drawn on it, at four bytes each.
const BYTES_PER_CANVAS_PIXEL: u64 = 8;
/// A frame that fills the canvas is decoded into that copy, so only its palette indices are extra.
const BYTES_PER_FULL_FRAME_PIXEL: u64 = 1;
/// Any other frame needs its own RGBA buffer as well as its palette indices.
const BYTES_PER_PARTIAL_FRAME_PIXEL: u64 = 5;

pub fn decode(mut bytes: Vec<u8>) -> Result<Decoded, Error> {
    let end = bytes.len();
    insert(&mut bytes, end, TRAILER)?;
    let frame_count = count_frames_within_limits(&bytes)?;

    let decoder = GifDecoder::new(Cursor::new(bytes))?;
    Ok(Decoded::of_frames(decoder.into_frames(), frame_count))
}

/// Counts the frames without decompressing them. This also detects a truncated file.
fn count_frames_within_limits(bytes: &[u8]) -> Result<usize, Error> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let mut reader = options.read_info(bytes).map_err(Error::damaged)?;

    let canvas = Rect::all_of(Size::new(reader.width().into(), reader.height().into()));
    let canvas_area = limits::checked_area(reader.width().into(), reader.height().into())?;
    let mut max_frame_bytes = 0;
    let mut frames = 0;
    let mut pixels = 0;

    while let Some(frame) = reader.next_frame_info().map_err(Error::damaged)? {
        let area = u64::from(frame.width) * u64::from(frame.height);
        let bytes_per_pixel = if bounds_of(frame) == canvas {
            BYTES_PER_FULL_FRAME_PIXEL
        } else {
            BYTES_PER_PARTIAL_FRAME_PIXEL
        };
        max_frame_bytes = max_frame_bytes.max(area * bytes_per_pixel);

        // A frame may reach beyond the canvas, and is decoded whole all the same.
        pixels += area.max(canvas_area);
        frames += 1;
        limits::check_animation(frames, pixels)?;
    }

    limits::check_memory(canvas_area * BYTES_PER_CANVAS_PIXEL + max_frame_bytes)?;
    Ok(frames)
}

fn bounds_of(frame: &gif::Frame) -> Rect {
    Rect {
        x: frame.left.into(),
        y: frame.top.into(),
        width: frame.width.into(),
        height: frame.height.into(),
    }
}
