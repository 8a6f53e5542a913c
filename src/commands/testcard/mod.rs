//! `testcard`, and its sweep of the contrast.

pub mod cards;

use std::time::Duration;

use super::{Outcome, args, catch_signals};
use crate::client::Display;
use crate::commands::common::output::print;
use crate::commands::common::pacer::Pacer;
use crate::daemon::Signals;
use crate::folder::Key;
use crate::frame::{Geometry, Screen};

pub fn show(mut display: Display) -> Outcome {
    match &display.status.screen {
        Screen::Dots { geometry, .. } => {
            display.show(&cards::test_card(geometry.width, geometry.height))?;
        }
        Screen::Cells(grid) => display.set_text(&cards::test_text(grid))?,
    }
    Ok(())
}

pub fn sweep(display: Display, options: &args::Testcard) -> Outcome {
    // A panel with no contrast setting refuses this, before anything is drawn.
    let original = display.status.settings.text(Key::Contrast);
    display.write_setting(Key::Contrast, &original)?;

    let geometry = display.geometry()?;
    let signals = catch_signals()?;
    let step = Duration::from_secs_f64(options.step);

    let limit = display.status.capabilities().contrast_limit();
    let last = match display.status.sweep_contrast {
        Some(near_rating) if !options.full => near_rating.min(limit),
        _ => limit,
    };
    let swept = step_through_contrasts(&display, geometry, last, step, &signals);

    // The contrast goes back even after a failure.
    display.write_setting(Key::Contrast, &original)?;
    show(display)?;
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
