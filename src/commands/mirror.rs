//! `mirror`: keeping another screen on the panel.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use clap::Args;

use super::common::layer::remove_layer;
use super::common::options::{Fitting, Target};
use super::common::pacer::{Pacer, frame_period};
use super::common::reconnecting::{CHECK_PERIOD, ReconnectingDisplay};
use super::common::signals::{ENDING, Signals, cannot_catch, die_of};
use super::common::values::{parse_crop, parse_rate};
use super::{Failure, Outcome};
use crate::capture::{self, Finder, Mirror};
use crate::daemon::served_folder::{Problems, Topic};
use crate::frame::Rect;

const SOURCE: Topic = Topic::new("mirror", "source");

/// Keep another screen on the panel
#[derive(Args)]
pub struct Options {
    /// /dev/fbN, /dev/dri/cardN, a driver (vc4, drm:vc4, fb:vc4), wayland, wayland:OUTPUT, or Xvfb's screen file or its folder
    source: PathBuf,

    /// The part of the screen to show
    #[arg(long, value_parser = parse_crop, value_name = "WxH+X+Y")]
    crop: Option<Rect>,

    #[command(flatten)]
    fitting: Fitting,

    /// How many times a second the screen is read
    #[arg(long, alias = "rate", default_value = "10", value_parser = parse_rate)]
    fps: f64,

    #[command(flatten)]
    target: Target,
}

pub fn run(options: Options) -> Outcome {
    let display = options.target.open()?;
    let is_layer = display.is_layer();
    let display = Arc::new(Mutex::new(ReconnectingDisplay::new(display)));

    if is_layer {
        remove_layer_on_signal(display.clone())?;
    }

    let outcome = follow(&display, &options);
    remove_layer(lock(&display).get());
    outcome
}

fn lock(display: &Mutex<ReconnectingDisplay>) -> MutexGuard<'_, ReconnectingDisplay> {
    display.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The signal is awaited on its own thread, since a source that hangs must not keep the command
/// from ending.
fn remove_layer_on_signal(display: Arc<Mutex<ReconnectingDisplay>>) -> Outcome {
    let signals = Signals::block_unless_ignored(ENDING)?;

    let tidy_up = move || {
        let signal = signals.wait();

        // The lock is kept to the end, so that no later picture brings the layer back.
        let display = lock(&display);
        remove_layer(display.get());
        die_of(signal);
    };
    thread::Builder::new()
        .spawn(tidy_up)
        .map_err(cannot_catch)?;
    Ok(())
}

/// Returns only if it fails.
fn follow(display: &Mutex<ReconnectingDisplay>, options: &Options) -> Outcome {
    let name = options.source.display();
    let Fitting { fit, dither } = options.fitting;

    let mut finder = Finder::new(options.source.clone());
    let mut target = lock(display).get().geometry()?;
    let mut mirror = Mirror::new(target, options.crop, fit, dither);
    let mut problems = Problems::default();
    let mut pacer = Pacer::new();

    loop {
        if lock(display).needs_redrawing() {
            // After a reload to a character panel, drawing fails and is waited out.
            target = lock(display).get().geometry().unwrap_or(target);
            mirror.reset(target);
        }

        match finder.source().and_then(|source| mirror.poll(source)) {
            Ok(picture) => {
                problems.resolve(SOURCE);
                if let Some(picture) = picture {
                    lock(display).draw(|display| display.show(picture));
                }
            }
            Err(capture::Error::Absent(mut why)) => {
                let alternatives = finder.lit_alternatives();
                if !alternatives.is_empty() {
                    why += &format!(". A screen is on at {}", alternatives.join(" and "));
                }

                let message = format_args!("waiting for {name}: {why}");
                problems.report_at(log::Level::Warn, SOURCE, message);
            }
            Err(capture::Error::Refused(why)) => {
                return Err(Failure::new(format_args!("{name}: {why}")));
            }
        }

        pacer.wait(frame_period(options.fps));
        finder.wait_for_change(CHECK_PERIOD);
    }
}
