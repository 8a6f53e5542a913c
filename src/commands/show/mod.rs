//! `show`: a picture, an animation or a stream of frames.

pub mod picture;
pub mod raw;

use std::fmt;
use std::fs::File;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::common::input::standard_input;
use super::common::options::Target;
use super::common::pacer::{Pacer, frame_period};
use super::common::values::{parse_rate, parse_size};
use super::{Failure, Outcome};
use crate::client::Display;
use crate::frame::dither::Dither;
use crate::frame::scale::Fit;
use crate::frame::{Bitmap, Format, Geometry, Size};

/// Show a picture, an animation or a stream of frames
#[derive(Args)]
pub struct Options {
    /// A PNG, JPEG, GIF, WebP, BMP, PBM, PGM, PPM or XBM file; - is standard input
    file: PathBuf,

    /// How the picture is fitted to the panel [default: contain, at whole factors for small line art and QR codes]
    #[arg(long, ignore_case = true)]
    fit: Option<Fit>,

    /// How greys become dots [default: line art is kept crisp; else diffusion for a still, ordered for what moves]
    #[arg(long, ignore_case = true)]
    dither: Option<Dither>,

    /// Swap the dots that are on with those that are off
    #[arg(long)]
    invert: bool,

    /// Play an animation until interrupted
    #[arg(long = "loop", conflicts_with = "raw")]
    repeat: bool,

    /// Frames a second [default: an animation's own delays, or else 10, and as they come with --raw]
    #[arg(long, value_parser = parse_rate)]
    fps: Option<f64>,

    /// The file is a stream of bare frames
    #[arg(long)]
    raw: bool,

    /// The size of the bare frames [default: the display's, or the layer's]
    #[arg(long, requires = "raw", value_parser = parse_size, value_name = "WxH")]
    size: Option<Size>,

    /// The format of the bare frames [default: the display's]
    #[arg(long, requires = "raw", ignore_case = true)]
    format: Option<Format>,

    #[command(flatten)]
    target: Target,
}

pub fn run(options: Options) -> Outcome {
    let display = options.target.open()?;
    let target = display.geometry()?;

    let input = if is_piped(&options) {
        standard_input()
    } else {
        File::open(&options.file)
    };
    let input = input.map_err(|error| bad_input(&options, picture::Error::Read(error)))?;

    if options.raw {
        show_raw_frames(&display, input, target, &options)
    } else {
        show_picture_file(&display, input, target, &options)
    }
}

fn is_piped(options: &Options) -> bool {
    options.file.as_os_str() == "-"
}

/// The error's message is printed after the input's name.
fn bad_input(options: &Options, error: impl fmt::Display) -> Failure {
    if is_piped(options) {
        Failure::new(format_args!("standard input {error}"))
    } else {
        Failure::new(format_args!("{} {error}", options.file.display()))
    }
}

fn show_raw_frames(display: &Display, input: File, target: Geometry, options: &Options) -> Outcome {
    let mut source = target;
    if let Some(size) = options.size {
        source.width = size.width;
        source.height = size.height;
    }
    if let Some(format) = options.format {
        source.format = format;
    }

    let fit = options.fit.unwrap_or(Fit::Contain);
    let mut stream = raw::Stream::new(input, source, target, fit, options.dither);
    let period = options.fps.map_or(Duration::ZERO, frame_period);
    let mut pacer = Pacer::new();

    while let Some(mut frame) = stream
        .next_frame()
        .map_err(|error| bad_input(options, error))?
    {
        if options.invert {
            invert_raw_frame(&mut frame);
        }

        display.show_frame(&frame)?;
        pacer.wait(period);
    }
    Ok(())
}

/// In every format, the opposite of a pixel has the opposite bits.
fn invert_raw_frame(frame: &mut [u8]) {
    for byte in frame {
        *byte = !*byte;
    }
}

fn show_picture_file(
    display: &Display,
    input: File,
    target: Geometry,
    options: &Options,
) -> Outcome {
    let choices = picture::RenderOptions {
        fit: options.fit,
        dither: options.dither,
    };
    let frames = read_picture_file(input)
        .and_then(|bytes| picture::open(bytes, target, choices))
        .map_err(|error| bad_input(options, error))?;

    if let Some(modules) = frames.oversized_qr_code() {
        log::warn!(
            "this QR code is {modules} modules wide, too many for {}×{} dots, so it will not \
             scan. Encode less, or lower its error correction.",
            target.width,
            target.height
        );
    }

    let mut player = Player::new(display, options);
    let mut to_repeat = Vec::new();

    for frame in frames {
        let mut frame = frame.map_err(|error| bad_input(options, error))?;
        if options.invert {
            frame.dots = frame.dots.inverted();
        }

        player.show(&frame.dots, frame.delay)?;
        if options.repeat {
            to_repeat.push(frame);
        }
    }

    if to_repeat.len() > 1 {
        for frame in to_repeat.iter().cycle() {
            player.show(&frame.dots, frame.delay)?;
        }
    }
    Ok(())
}

/// Shows frames on time. Each pause comes before the next frame, so that the command ends as soon
/// as the last one shows, and decoding a frame is a part of the pause before it.
struct Player<'a> {
    display: &'a Display,
    /// Replaces the frames' own delays.
    period: Option<Duration>,
    pacer: Pacer,
    pause: Duration,
}

impl<'a> Player<'a> {
    fn new(display: &'a Display, options: &Options) -> Self {
        Self {
            display,
            period: options.fps.map(frame_period),
            pacer: Pacer::new(),
            pause: Duration::ZERO,
        }
    }

    fn show(&mut self, dots: &Bitmap, own_delay: Duration) -> Outcome {
        self.pacer.wait(self.pause);
        self.display.show(dots)?;
        self.pause = self.period.unwrap_or(own_delay);
        Ok(())
    }
}

fn read_picture_file(input: File) -> Result<Vec<u8>, picture::Error> {
    let ordinary_file = input.metadata().ok().filter(|metadata| metadata.is_file());

    match ordinary_file {
        Some(file) if file.len() > picture::MAX_FILE => Err(picture::too_long(picture::MAX_FILE)),
        Some(_) => picture::read(input, picture::MAX_FILE),
        None => picture::read(input, picture::MAX_STREAM),
    }
}
