//! Playing a stream of bare frames, through restarts and reloads of the daemon.

use std::fs::File;
use std::time::{Duration, Instant};

use super::raw::Stream;
use super::{Options, bad_input};
use crate::client::{Display, Error};
use crate::commands::Outcome;
use crate::commands::common::input::is_readable;
use crate::commands::common::pacer::{Pacer, frame_period};
use crate::commands::common::reconnecting::{CHECK_PERIOD, ReconnectingDisplay};
use crate::frame::Geometry;
use crate::frame::scale::Fit;

pub fn play(display: Display, input: File, target: Geometry, options: &Options) -> Outcome {
    let size = options.size.unwrap_or(target.size());
    let source = Geometry {
        width: size.width,
        height: size.height,
        format: options.format.unwrap_or(target.format),
        ..target
    };
    let fit = options.fit.unwrap_or(Fit::Contain);

    let mut stream = Stream::new(&input, source, target, fit, options.dither);
    let mut display = ReconnectingDisplay::new(display);
    let period = options.fps.map_or(Duration::ZERO, frame_period);
    let mut pacer = Pacer::new();

    while stream
        .advance()
        .map_err(|error| bad_input(options, error))?
    {
        let mut draw = |display: &mut Display| draw_frame(display, &mut stream, options.invert);
        display.draw(&mut draw);

        // The frame is kept on the panel until its time is up, and the next one has begun to come.
        let deadline = Instant::now() + pacer.next(period);
        loop {
            if display.needs_redrawing_before(deadline) {
                display.draw(&mut draw);
            } else if is_readable(&input, CHECK_PERIOD) {
                break;
            }
        }
    }

    Ok(display.finish(|display| draw_frame(display, &mut stream, options.invert))?)
}

fn draw_frame(display: &Display, stream: &mut Stream<&File>, invert: bool) -> Result<(), Error> {
    stream.set_target(display.geometry()?);
    let mut frame = stream.frame();

    // In every format, the opposite of a pixel has the opposite bits.
    if invert {
        for byte in &mut frame {
            *byte = !*byte;
        }
    }
    display.show_frame(&frame)
}
