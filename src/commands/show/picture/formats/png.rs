//! PNG, still or animated.
//!
//! An animation's frames are composited here. The `image` crate refuses 16-bit animations, and
//! brings a cleared frame back if the next frame's disposal is `Previous`.

use std::io::Cursor;
use std::time::Duration;

use image::codecs::png::PngDecoder;
use image::{GenericImageView, Limits, Pixel, Rgba, RgbaImage};
use png::{BlendOp, DisposeOp, FrameControl, Transformations};

use super::{Decoded, Error, Picture, decode_still, limits};

/// The memory limit for colour profiles and text, which could decompress to any size.
const MAX_METADATA: u64 = 32 * limits::MIB;

/// The canvas, a frame, what the frame covers, and the result, at four bytes each.
const ANIMATION_BYTES_PER_PIXEL: u64 = 16;

const TRANSPARENT: Rgba<u8> = Rgba([0; 4]);

type Reader<T> = png::Reader<Cursor<T>>;

pub fn decode(bytes: Vec<u8>) -> Result<Decoded, Error> {
    let animation = read_header(&bytes)?.info().animation_control;

    match animation {
        Some(control) if control.num_frames > 0 => animated(bytes, control.num_frames as usize),
        _ => {
            let mut decoder_limits = Limits::default();
            decoder_limits.max_alloc = Some(MAX_METADATA);
            decode_still(PngDecoder::with_limits(Cursor::new(bytes), decoder_limits)?)
        }
    }
}

fn read_header<T: AsRef<[u8]>>(bytes: T) -> Result<Reader<T>, Error> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.set_transformations(Transformations::ALPHA | Transformations::STRIP_16);

    let header = decoder.read_header_info().map_err(Error::damaged)?;
    limits::checked_area(header.width, header.height)?;

    decoder.read_info().map_err(Error::damaged)
}

fn animated(bytes: Vec<u8>, frame_count: usize) -> Result<Decoded, Error> {
    let reader = read_header(bytes)?;
    let (width, height) = reader.info().size();

    let area = limits::checked_area(width, height)?;
    limits::check_animation(frame_count, area * frame_count as u64)?;
    limits::check_memory(area * ANIMATION_BYTES_PER_PIXEL)?;

    let mut animation = Animation::new(reader)?;
    let pictures = (0..frame_count).map(move |_| animation.next_picture());

    Ok(Decoded {
        frame_count,
        pictures: Box::new(pictures),
    })
}

struct Animation {
    reader: Reader<Vec<u8>>,
    /// The picture that the next frame is drawn over.
    canvas: RgbaImage,
    /// The pixels of a frame, as the reader gives them.
    buffer: Vec<u8>,
}

impl Animation {
    fn new(mut reader: Reader<Vec<u8>>) -> Result<Self, Error> {
        let (width, height) = reader.info().size();
        let buffer_len = reader.output_buffer_size();
        let mut buffer = vec![0; buffer_len.ok_or_else(Error::out_of_memory)?];

        // A first image with no frame header is a fallback for viewers without APNG, and is
        // skipped.
        if reader.info().frame_control.is_none() {
            reader.next_frame(&mut buffer).map_err(Error::damaged)?;
        }

        Ok(Self {
            reader,
            canvas: RgbaImage::new(width, height),
            buffer,
        })
    }

    fn next_picture(&mut self) -> Result<Picture, Error> {
        let layout = self.reader.next_frame(&mut self.buffer);
        let layout = layout.map_err(Error::damaged)?;
        let control = self.reader.info().frame_control;
        let control = control.ok_or_else(|| Error::damaged("a frame has no header"))?;

        let mut frame = self.canvas.clone();
        let rows = self.buffer.chunks(layout.line_size);

        for (y, row) in (control.y_offset..).zip(rows.take(layout.height as usize)) {
            let pixels = row.chunks(layout.color_type.samples());

            for (x, samples) in (control.x_offset..).zip(pixels) {
                if !frame.in_bounds(x, y) {
                    return Err(Error::damaged("a frame lies outside the picture"));
                }

                let shown = composite(frame[(x, y)], rgba_of(samples), control.blend_op);
                frame.put_pixel(x, y, shown);

                match control.dispose_op {
                    DisposeOp::None => self.canvas.put_pixel(x, y, shown),
                    DisposeOp::Background => self.canvas.put_pixel(x, y, TRANSPARENT),
                    DisposeOp::Previous => {}
                }
            }
        }
        Ok(Picture::new(frame).with_delay(delay_of(&control)))
    }
}

fn rgba_of(samples: &[u8]) -> Rgba<u8> {
    match *samples {
        [red, green, blue, alpha] => Rgba([red, green, blue, alpha]),
        [gray, alpha] => Rgba([gray, gray, gray, alpha]),
        // The reader was asked to add alpha, so it gives no other layout.
        _ => TRANSPARENT,
    }
}

fn composite(mut below: Rgba<u8>, above: Rgba<u8>, blend: BlendOp) -> Rgba<u8> {
    match blend {
        BlendOp::Source => above,
        BlendOp::Over => {
            below.blend(&above);
            below
        }
    }
}

fn delay_of(control: &FrameControl) -> Duration {
    // The format reads a denominator of zero as hundredths of a second.
    let denominator = match control.delay_den {
        0 => 100,
        given => given,
    };
    Duration::from_secs(control.delay_num.into()) / u32::from(denominator)
}
