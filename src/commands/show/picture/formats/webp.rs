//! WebP, still or animated.

use std::io::Cursor;

use image::codecs::webp::WebPDecoder;
use image::{AnimationDecoder, ImageDecoder};

use super::{Decoded, Error, Picture, limits};
use crate::frame::Size;

/// The bytes a pixel that the decoder needs beyond its output, for a lossy picture's colour planes.
const LOSSY_SCRATCH_PER_PIXEL: u64 = 2;
/// The most bytes a pixel that the decoder needs beyond its output. It unpacks a lossless picture
/// to four bytes a pixel, and the alpha of a lossy one too.
const MAX_SCRATCH_PER_PIXEL: u64 = 7;
/// An animation adds the canvas and two copies of it, at four bytes each.
const ANIMATION_BYTES_PER_PIXEL: u64 = MAX_SCRATCH_PER_PIXEL + 4 + 12;

pub fn decode(bytes: Vec<u8>) -> Result<Decoded, Error> {
    // The wrapper in `image` exposes neither the number of frames nor the kind of compression.
    let mut header = image_webp::WebPDecoder::new(Cursor::new(&bytes)).map_err(Error::damaged)?;
    let frame_count = header.num_frames() as usize;
    let scratch_per_pixel = if header.is_lossy() && !header.has_alpha() {
        LOSSY_SCRATCH_PER_PIXEL
    } else {
        MAX_SCRATCH_PER_PIXEL
    };

    let (width, height) = header.dimensions();
    let area = limits::checked_area(width, height)?;
    check_chunks(&bytes, Size::new(width as usize, height as usize))?;

    let decoder = WebPDecoder::new(Cursor::new(bytes))?;
    if decoder.has_animation() {
        limits::check_animation(frame_count, area * frame_count as u64)?;
        limits::check_memory(area * ANIMATION_BYTES_PER_PIXEL)?;
        return Ok(Decoded::of_frames(decoder.into_frames(), frame_count));
    }

    limits::check_memory(decoder.total_bytes() + area * scratch_per_pixel)?;
    Picture::from_decoder(decoder).map(Decoded::of_still)
}

/// Validates what the decoder does not. The decoder allocates as much as a chunk claims to hold,
/// plays a truncated animation as a shorter one, and panics if a frame's colour and alpha differ in
/// size.
fn check_chunks(mut bytes: &[u8], canvas_size: Size) -> Result<(), Error> {
    let riff = Chunk::take(&mut bytes)?.contents;
    let mut rest = riff.strip_prefix(b"WEBP").ok_or_else(truncated)?;

    while rest.len() >= Chunk::HEADER_LEN {
        let chunk = Chunk::take(&mut rest)?;
        match &chunk.name {
            b"ANMF" => check_frame(chunk.contents)?,
            b"VP8 " => check_lossy_size(chunk.contents, canvas_size)?,
            _ => {}
        }
    }
    Ok(())
}

fn check_frame(frame: &[u8]) -> Result<(), Error> {
    /// A frame's header: its position, size and duration as 24-bit numbers, and a byte of flags.
    const HEADER_LEN: usize = 16;
    const WIDTH_OFFSET: usize = 6;
    const HEIGHT_OFFSET: usize = 9;

    let (header, mut rest) = frame
        .split_first_chunk::<HEADER_LEN>()
        .ok_or_else(truncated)?;
    let side_at = |offset: usize| {
        let side_minus_one = [header[offset], header[offset + 1], header[offset + 2], 0];
        u32::from_le_bytes(side_minus_one) as usize + 1
    };
    let size = Size::new(side_at(WIDTH_OFFSET), side_at(HEIGHT_OFFSET));

    let first = Chunk::take(&mut rest)?;
    match &first.name {
        b"ALPH" => check_lossy_size(Chunk::take(&mut rest)?.contents, size),
        b"VP8 " => check_lossy_size(first.contents, size),
        _ => Ok(()),
    }
}

fn check_lossy_size(vp8: &[u8], expected: Size) -> Result<(), Error> {
    /// Only a key frame has a size, and its first bit is clear (RFC 6386, section 9.1).
    const NOT_KEY_FRAME: u8 = 1;
    const WIDTH_OFFSET: usize = 6;
    const HEIGHT_OFFSET: usize = 8;
    const SIDE_MASK: u16 = 0x3fff;

    let header: &[u8; 10] = vp8.first_chunk().ok_or_else(truncated)?;
    let side_at = |offset: usize| {
        usize::from(u16::from_le_bytes([header[offset], header[offset + 1]]) & SIDE_MASK)
    };
    let size = Size::new(side_at(WIDTH_OFFSET), side_at(HEIGHT_OFFSET));

    if header[0] & NOT_KEY_FRAME != 0 || size != expected {
        return Err(Error::damaged("a frame has two different sizes"));
    }
    Ok(())
}

fn truncated() -> Error {
    Error::damaged("it is shorter than its header says")
}

struct Chunk<'a> {
    name: [u8; 4],
    contents: &'a [u8],
}

impl<'a> Chunk<'a> {
    /// A chunk's header: its name, and the length of its contents.
    const HEADER_LEN: usize = 8;

    /// Moves `rest` past one chunk, and the byte that pads an odd length.
    fn take(rest: &mut &'a [u8]) -> Result<Self, Error> {
        let (&name, after_name) = rest.split_first_chunk().ok_or_else(truncated)?;
        let (&len, after_header) = after_name.split_first_chunk().ok_or_else(truncated)?;

        let len = u32::from_le_bytes(len) as usize;
        let (contents, after) = after_header.split_at_checked(len).ok_or_else(truncated)?;

        *rest = after.get(len % 2..).unwrap_or_default();
        Ok(Self { name, contents })
    }
}
