//! `testcard`, and its sweep of the contrast.

pub mod cards;

use std::time::Duration;

use clap::Args;

use super::Outcome;
use super::common::options::AwaitedDisplay;
use super::common::output::print;
use super::common::pacer::Pacer;
use super::common::signals::{ENDING, Signals};
use super::common::values::parse_seconds;
use crate::client::Display;
use crate::folder::Key;
use crate::frame::Geometry;

/// Show a picture in which any wrong setting is plain
#[derive(Args)]
pub struct Options {
    /// Step through the contrast values, each shown on the glass, and then go back
    #[arg(long)]
    sweep: bool,

    /// Seconds for each step
    #[arg(long, default_value = "0.4", value_parser = parse_seconds, requires = "sweep", value_name = "SECONDS")]
    step: f64,

    /// Go on to the module's absolute maximum [default: to half a volt above its rating]
    #[arg(long, requires = "sweep")]
    full: bool,

    #[command(flatten)]
    display: AwaitedDisplay,
}

pub fn run(options: Options) -> Outcome {
    let mut display = options.display.open()?;

    if options.sweep {
        sweep(display, &options)
    } else {
        Ok(cards::show(&mut display)?)
    }
}

fn sweep(mut display: Display, options: &Options) -> Outcome {
    // A panel with no contrast setting refuses this, before anything is drawn.
    let original = display.status.settings.text(Key::Contrast);
    display.write_setting(Key::Contrast, &original)?;

    let geometry = display.geometry()?;
    let signals = Signals::block(ENDING)?;
    let step = Duration::from_secs_f64(options.step);

    let limit = display.status.capabilities().contrast_limit();
    let last = match display.status.sweep_contrast {
        Some(near_rating) if !options.full => near_rating.min(limit),
        _ => limit,
    };
    let swept = step_through_contrasts(&display, geometry, last, step, &signals);

    // The contrast goes back even after a failure.
    display.write_setting(Key::Contrast, &original)?;
    cards::show(&mut display)?;
    swept?;

    if last < limit {
        print(format!(
            "The sweep ends at {last}, half a volt above what the module is meant for. --full goes on to {limit}, which can wear the glass.\n"
        ))?;
    }
    print(format!(
        "Back at {}. To keep another value, set display.contrast in the configuration.\n",
        original.trim()
    ))
}

fn step_through_contrasts(
    display: &Display,
    geometry: Geometry,
    last: u8,
    step: Duration,
    signals: &Signals,
) -> Outcome {
    let mut pacer = Pacer::new();

    for contrast in 0..=last {
        if signals.any() {
            break;
        }

        let card = cards::sweep_card(geometry.width, geometry.height, contrast);
        display.show(&card)?;
        display.write_setting(Key::Contrast, &contrast.to_string())?;
        print(format!("contrast {contrast}\n"))?;
        pacer.wait(step);
    }
    Ok(())
}
