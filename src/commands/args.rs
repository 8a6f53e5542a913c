//! The command line. The doc comments of the commands and their options are the text of `--help`.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::commands::common::typesetting::open_font;
use crate::commands::exec::fbdev::PixelFormat;
use crate::folder::{Key, LayerName};
use crate::frame::dither::Dither;
use crate::frame::font::Font;
use crate::frame::scale::Fit;
use crate::frame::{Format, Rect, Size};
use crate::hardware::wiring::BusKind;

const AFTER_HELP: &str = "MONOFB_ROOT replaces /dev/shm/monofb, and RUST_LOG sets how much is logged.\n\nExit status: 0 done, 1 failed while running, 2 wrong usage, 78 wrong configuration.";

const CONFIG_HELP: &str = "A configuration file's path, or its name under /etc/monofb";

const FONT_HELP: &str = "On a graphic panel: 4x6, 5x8, 6x10, 8x13, 10x20, or a BDF or PSF file [default: the display's]";

const LAYER_SYNTAX: &str = "NAME[@WxH+X+Y][@Ns]";

/// The commands that use a running display. The others accept `--display` too, and ignore it.
const CLIENTS: [&str; 11] = [
    "show", "text", "mirror", "exec", "term", "testcard", "clear", "set", "status", "snapshot",
    "watch",
];

const SECONDS: RangeInclusive<f64> = 0.0..=1e7;
const FRAMES_A_SECOND: RangeInclusive<f64> = 0.01..=1000.0;
const MAX_SIDE: usize = 8192;
/// The kernel has 32 framebuffers at most.
const LAST_FRAMEBUFFER: u8 = 31;

#[derive(Parser)]
#[command(name = "monofb", version, about, after_help = AFTER_HELP)]
pub struct Cli {
    /// The display to use, where there are several
    #[arg(short, long, global = true, value_name = "NAME")]
    pub display: Option<String>,

    #[command(subcommand)]
    pub command: Command,
}

/// The whole command line, with `--display` offered only where it means something.
pub fn command() -> clap::Command {
    let command = Cli::command();
    let hidden: Vec<_> = command
        .get_arguments()
        .map(|global| global.clone().hide(true))
        .collect();

    // A subcommand's own argument takes the place of a global one of the same name.
    command.mut_subcommands(|subcommand| {
        if CLIENTS.contains(&subcommand.get_name()) {
            subcommand
        } else {
            subcommand.args(&hidden)
        }
    })
}

#[derive(Subcommand)]
pub enum Command {
    /// Run the whole pipeline on a simulated panel, drawn in the terminal
    Demo(Demo),

    /// Serve a display: the daemon, in the foreground
    Run(Run),

    /// List the built-in profiles
    Panels,

    /// Print a configuration to start from
    Init {
        /// A profile's name or path, or a module's part number
        #[arg(long)]
        panel: String,
        /// How it is wired [default: the first that the panel has]
        #[arg(long, ignore_case = true)]
        bus: Option<BusKind>,
        /// The chip of a character module's I²C backpack: pcf8574, mcp23008 (Adafruit's backpack) or
        /// mcp23017 (Adafruit's RGB plate)
        #[arg(long, value_name = "CHIP")]
        backpack: Option<String>,
    },

    /// Print a configuration's warnings, wiring and settings, touching no hardware
    Check {
        #[arg(help = CONFIG_HELP)]
        config: PathBuf,
        /// The settings alone, as JSON
        #[arg(long)]
        json: bool,
    },

    /// Say why a display will not start, or how it runs, without driving a line
    Doctor {
        #[arg(help = CONFIG_HELP)]
        config: PathBuf,
    },

    /// Find the wrong wire on a parallel bus, by reading the panel back
    Selftest {
        #[arg(help = CONFIG_HELP)]
        config: PathBuf,
        /// Test a simulated panel
        #[arg(long)]
        simulate: bool,
        /// Give it a fault: dead, low:PIN, high:PIN, open:PIN or swapped:PIN,PIN
        #[arg(long, requires = "simulate")]
        fault: Option<String>,
    },

    /// Show a picture, an animation or a stream of frames
    Show(Show),

    /// Show words, or else standard input as a scrolling log
    Text {
        /// The words, which are joined with spaces
        words: Vec<OsString>,
        #[arg(long, help = FONT_HELP, value_parser = open_font)]
        font: Option<Font>,
        #[command(flatten)]
        target: Target,
    },

    /// Keep another screen on the panel
    Mirror(Mirror),

    /// Run a framebuffer program, for which the display is /dev/fb0
    Exec(Exec),

    /// Run a terminal program, for which the display is the screen
    Term(Term),

    /// Show a picture in which any wrong setting is plain
    Testcard(Testcard),

    /// Blank the display, or delete a layer
    Clear {
        /// Delete this layer, and blank nothing; a bare NAME deletes all of that name
        #[arg(long, value_name = LAYER_SYNTAX)]
        layer: Option<LayerName>,
    },

    /// Change a setting until the next start or reload
    Set {
        /// The setting
        #[arg(ignore_case = true)]
        key: Key,
        /// What to write to its file
        #[arg(required = true, allow_negative_numbers = true)]
        value: Vec<String>,
    },

    /// Print a display's state and figures
    Status(Status),

    /// Save what a display shows
    Snapshot {
        /// A name that ends in .png or .pbm; - writes a PBM to standard output
        file: PathBuf,
    },

    /// Show a display live in the terminal, until q
    Watch,

    /// Start the services of the displays that use a device
    #[command(hide = true)]
    Hotplug { device: String },

    /// Let a display's service use the devices that its configuration asks for
    #[command(hide = true)]
    AllowDevices {
        name: String,
        /// Take none away
        #[arg(long)]
        reload: bool,
    },

    /// Write the manual pages and shell completions
    #[command(hide = true)]
    Manuals { folder: PathBuf },
}

#[derive(Args)]
pub struct Demo {
    /// A profile's name, as `monofb panels` lists them
    #[arg(long, default_value = "focuslcds-g126c")]
    pub panel: String,

    /// End after this long [default: at q or Ctrl-C, or at once without a terminal]
    #[arg(long, value_parser = parse_seconds)]
    pub seconds: Option<f64>,

    /// Save the last picture on the simulated glass
    #[arg(long, value_name = "FILE")]
    pub png: Option<PathBuf>,
}

#[derive(Args)]
pub struct Run {
    #[arg(help = CONFIG_HELP)]
    pub config: PathBuf,

    /// Drive a simulated panel, and keep its picture in glass.pbm
    #[arg(long)]
    pub simulate: bool,

    /// Record the pins as a VCD file, for PulseView
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
}

#[derive(Args)]
pub struct Testcard {
    /// Step through the contrast values, each shown on the glass, and then go back
    #[arg(long)]
    pub sweep: bool,

    /// Seconds for each step
    #[arg(long, default_value = "0.4", value_parser = parse_seconds, requires = "sweep", value_name = "SECONDS")]
    pub step: f64,

    /// Go on to the module's absolute maximum [default: to half a volt above its rating]
    #[arg(long, requires = "sweep")]
    pub full: bool,
}

#[derive(Args)]
pub struct Status {
    /// The `status` file itself
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Target {
    /// Draw in a layer over the display: in this area of it, and for N seconds after each write
    #[arg(long, value_name = LAYER_SYNTAX)]
    pub layer: Option<LayerName>,
}

#[derive(Args)]
pub struct Fitting {
    /// How the picture is fitted to the panel
    #[arg(long, default_value = "contain", ignore_case = true)]
    pub fit: Fit,

    /// How greys become dots [default: threshold for an unscaled screen, else ordered]
    #[arg(long, ignore_case = true)]
    pub dither: Option<Dither>,
}

#[derive(Args)]
pub struct Show {
    /// A PNG, JPEG, GIF, WebP, BMP, PBM, PGM, PPM or XBM file; - is standard input
    pub file: PathBuf,

    /// How the picture is fitted to the panel [default: contain, at whole factors for small line art and QR codes]
    #[arg(long, ignore_case = true)]
    pub fit: Option<Fit>,

    /// How greys become dots [default: line art is kept crisp; else diffusion for a still, ordered for what moves]
    #[arg(long, ignore_case = true)]
    pub dither: Option<Dither>,

    /// Swap the dots that are on with those that are off
    #[arg(long)]
    pub invert: bool,

    /// Play an animation until interrupted
    #[arg(long = "loop", conflicts_with = "raw")]
    pub repeat: bool,

    /// Frames a second [default: an animation's own delays, or else 10, and as they come with --raw]
    #[arg(long, value_parser = parse_rate)]
    pub fps: Option<f64>,

    /// The file is a stream of bare frames
    #[arg(long)]
    pub raw: bool,

    /// The size of the bare frames [default: the display's, or the layer's]
    #[arg(long, requires = "raw", value_parser = parse_size, value_name = "WxH")]
    pub size: Option<Size>,

    /// The format of the bare frames [default: the display's]
    #[arg(long, requires = "raw", ignore_case = true)]
    pub format: Option<Format>,

    #[command(flatten)]
    pub target: Target,
}

#[derive(Args)]
pub struct Mirror {
    /// /dev/fbN, /dev/dri/cardN, a driver (vc4, drm:vc4, fb:vc4), wayland, wayland:OUTPUT, or Xvfb's screen file or its folder
    pub source: PathBuf,

    /// The part of the screen to show
    #[arg(long, value_parser = parse_crop, value_name = "WxH+X+Y")]
    pub crop: Option<Rect>,

    #[command(flatten)]
    pub fitting: Fitting,

    /// Looks at the screen each second
    #[arg(long, alias = "rate", default_value = "10", value_parser = parse_rate)]
    pub fps: f64,

    #[command(flatten)]
    pub target: Target,
}

#[derive(Args)]
pub struct Exec {
    /// The pixels that the program is offered
    #[arg(long, default_value = "xrgb8888", ignore_case = true)]
    pub format: PixelFormat,

    /// The size that the program is offered [default: the display's, or the layer's]
    #[arg(long, value_parser = parse_size, value_name = "WxH")]
    pub size: Option<Size>,

    /// The device that the program is to find
    #[arg(long, default_value = "/dev/fb0", value_parser = parse_device, value_name = "/dev/fbN")]
    pub device: u8,

    #[command(flatten)]
    pub fitting: Fitting,

    #[command(flatten)]
    pub target: Target,

    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true)]
    pub program: Vec<OsString>,
}

#[derive(Args)]
pub struct Term {
    #[arg(long, help = FONT_HELP, value_parser = open_font)]
    pub font: Option<Font>,

    #[command(flatten)]
    pub target: Target,

    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true)]
    pub program: Vec<OsString>,
}

/// What to write in place of a value that is refused.
#[derive(Debug, thiserror::Error)]
enum ValueError {
    #[error("use a number from {} to {}", .0.start(), .0.end())]
    Number(RangeInclusive<f64>),

    #[error("write it as 128x64, with at most {MAX_SIDE} a side")]
    Size,

    #[error("write it as 128x64+0+0: the size, and the top left corner")]
    Crop,

    #[error("use /dev/fb0 to /dev/fb{LAST_FRAMEBUFFER}")]
    Device,
}

fn parse_number(text: &str, range: RangeInclusive<f64>) -> Result<f64, ValueError> {
    match text.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(ValueError::Number(range)),
    }
}

fn parse_seconds(text: &str) -> Result<f64, ValueError> {
    parse_number(text, SECONDS)
}

fn parse_rate(text: &str) -> Result<f64, ValueError> {
    parse_number(text, FRAMES_A_SECOND)
}

fn parse_side(text: &str) -> Result<usize, ValueError> {
    match text.parse() {
        Ok(side @ 1..=MAX_SIDE) => Ok(side),
        _ => Err(ValueError::Size),
    }
}

fn parse_size(text: &str) -> Result<Size, ValueError> {
    let (width, height) = text.split_once(['x', 'X', '×']).ok_or(ValueError::Size)?;

    Ok(Size {
        width: parse_side(width)?,
        height: parse_side(height)?,
    })
}

/// Gives the device's number.
fn parse_device(text: &str) -> Result<u8, ValueError> {
    (0..=LAST_FRAMEBUFFER)
        .find(|number| text == format!("/dev/fb{number}"))
        .ok_or(ValueError::Device)
}

fn parse_offset(text: &str) -> Result<usize, ValueError> {
    let offset: u16 = text.parse().map_err(|_| ValueError::Crop)?;
    Ok(offset.into())
}

fn parse_crop(text: &str) -> Result<Rect, ValueError> {
    let (size, corner) = text.split_once('+').unwrap_or((text, "0+0"));
    let size = parse_size(size).map_err(|_| ValueError::Crop)?;
    let (left, top) = corner.split_once('+').ok_or(ValueError::Crop)?;

    Ok(Rect {
        x: parse_offset(left)?,
        y: parse_offset(top)?,
        ..Rect::all_of(size)
    })
}

#[test]
fn every_argument_that_is_offered_has_its_help() {
    for subcommand in command()
        .get_subcommands()
        .filter(|subcommand| !subcommand.is_hide_set())
    {
        for argument in subcommand.get_arguments() {
            assert!(
                argument.get_help().is_some(),
                "{subcommand} {}",
                argument.get_id()
            );
        }
    }
}
