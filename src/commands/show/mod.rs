//! `show`: a picture, an animation or a stream of frames.

pub mod picture;
mod play_file;
mod play_stream;
pub mod raw;

use std::fmt;
use std::fs::File;
use std::path::PathBuf;

use clap::Args;

use super::common::input::standard_input;
use super::common::options::Target;
use super::common::remove_ipc::warn_if_layer_will_be_deleted;
use super::common::values::{parse_rate, parse_size};
use super::{Failure, Outcome};
use crate::frame::dither::Dither;
use crate::frame::scale::Fit;
use crate::frame::{Format, Size};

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
    warn_if_layer_will_be_deleted(&display);

    let input = if is_piped(&options) {
        standard_input()
    } else {
        File::open(&options.file)
    };
    let input = input.map_err(|error| bad_input(&options, picture::Error::Read(error)))?;

    if options.raw {
        play_stream::play(display, input, target, &options)
    } else {
        play_file::play(display, input, target, &options)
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
