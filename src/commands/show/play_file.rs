//! Showing a picture file. An animation plays on through restarts and reloads of the daemon.

use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::ops::ControlFlow::{self, Break, Continue};
use std::time::{Duration, Instant};

use super::picture::{self, Frame, Frames, RenderOptions};
use super::{Options, bad_input};
use crate::client::Display;
use crate::commands::Outcome;
use crate::commands::common::pacer::{Pacer, frame_period};
use crate::commands::common::reconnecting::ReconnectingDisplay;
use crate::frame::{Bitmap, Geometry};

pub fn play(display: Display, input: File, target: Geometry, options: &Options) -> Outcome {
    let file = PictureFile::new(input).map_err(|error| bad_input(options, error))?;
    let mut frames = open(&file, target, options)?;

    if frames.is_still() {
        for frame in frames {
            display.show(&prepare(frame, options)?.dots)?;
        }
        return Ok(());
    }

    let mut player = Player::new(display, target, options);
    while let Break(new_target) = play_animation(&mut player, frames, options)? {
        frames = open(&file, new_target, options)?;
    }
    player.finish()
}

/// Breaks with the display's new geometry, if the frames have to be rendered again for that.
fn play_animation(
    player: &mut Player,
    frames: Frames,
    options: &Options,
) -> Outcome<ControlFlow<Geometry>> {
    let mut to_repeat = Vec::new();

    for frame in frames {
        let frame = prepare(frame, options)?;
        if let Break(target) = player.show(&frame) {
            return Ok(Break(target));
        }

        if options.repeat {
            to_repeat.push(frame);
        }
    }

    let mut repeated = to_repeat.iter().cycle();
    Ok(repeated.try_for_each(|frame| player.show(frame)))
}

fn open(file: &PictureFile, target: Geometry, options: &Options) -> Outcome<Frames> {
    let render_options = RenderOptions {
        fit: options.fit,
        dither: options.dither,
    };
    let frames = file
        .bytes()
        .and_then(|bytes| picture::open(bytes, target, render_options))
        .map_err(|error| bad_input(options, error))?;

    if let Some(modules) = frames.oversized_qr_code() {
        log::warn!(
            "this QR code is {modules} modules wide, too many for {}×{} dots, so it will not \
             scan. Encode less, or lower its error correction.",
            target.width,
            target.height
        );
    }
    Ok(frames)
}

fn prepare(decoded: Result<Frame, picture::Error>, options: &Options) -> Outcome<Frame> {
    let mut frame = decoded.map_err(|error| bad_input(options, error))?;
    if options.invert {
        frame.dots = frame.dots.inverted();
    }
    Ok(frame)
}

/// The input, in a form that can be read more than once.
enum PictureFile {
    /// An ordinary file, and the offset at which the picture starts.
    Ordinary(File, u64),
    /// All that a pipe or a device gave.
    Piped(Vec<u8>),
}

impl PictureFile {
    fn new(mut input: File) -> Result<Self, picture::Error> {
        match input.metadata().ok().filter(|metadata| metadata.is_file()) {
            Some(file) if file.len() > picture::MAX_FILE => {
                Err(picture::too_long(picture::MAX_FILE))
            }
            Some(_) => {
                let start = input.stream_position()?;
                Ok(Self::Ordinary(input, start))
            }
            None => picture::read(input, picture::MAX_STREAM).map(Self::Piped),
        }
    }

    fn bytes(&self) -> Result<Vec<u8>, picture::Error> {
        match self {
            Self::Ordinary(file, start) => {
                let mut file: &File = file;
                file.seek(SeekFrom::Start(*start))?;
                picture::read(file, picture::MAX_FILE)
            }
            Self::Piped(bytes) => picture::read(bytes.as_slice(), picture::MAX_STREAM),
        }
    }
}

/// Shows frames on time. Each pause comes before the next frame, so that the command ends as soon
/// as the last one shows, and decoding a frame is a part of the pause before it.
struct Player {
    display: ReconnectingDisplay,
    /// The geometry that the frames are rendered for.
    target: Geometry,
    shown: Bitmap,
    /// Replaces the frames' own delays.
    period: Option<Duration>,
    pacer: Pacer,
    pause: Duration,
}

impl Player {
    fn new(display: Display, target: Geometry, options: &Options) -> Self {
        Self {
            display: ReconnectingDisplay::new(display),
            target,
            shown: target.bitmap(),
            period: options.fps.map(frame_period),
            pacer: Pacer::new(),
            pause: Duration::ZERO,
        }
    }

    fn show(&mut self, frame: &Frame) -> ControlFlow<Geometry> {
        let deadline = Instant::now() + self.pacer.next(self.pause);
        self.keep_showing_until(deadline)?;

        self.shown.clone_from(&frame.dots);
        self.pause = self.period.unwrap_or(frame.delay);
        self.display.draw(|display| display.show(&self.shown));

        // The write itself may have found that the display has changed.
        self.keep_showing_until(Instant::now())
    }

    fn keep_showing_until(&mut self, deadline: Instant) -> ControlFlow<Geometry> {
        while self.display.needs_redrawing_before(deadline) {
            if let Ok(target) = self.display.get().geometry()
                && (target.size(), target.negative) != (self.target.size(), self.target.negative)
            {
                self.target = target;
                self.shown = target.bitmap();
                self.pacer = Pacer::new();
                self.pause = Duration::ZERO;
                return Break(target);
            }
            self.display.draw(|display| display.show(&self.shown));
        }
        Continue(())
    }

    fn finish(self) -> Outcome {
        Ok(self.display.finish(|display| display.show(&self.shown))?)
    }
}
