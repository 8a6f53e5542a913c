//! `watch`: a display, live in the terminal.

use std::time::Duration;

use clap::Args;

use super::Outcome;
use super::common::naming::describe_state;
use super::common::options::DisplayOption;
use super::common::output::print;
use super::common::pacer::Pacer;
use super::common::signals::{ENDING, Signals};
use super::common::terminal::{self, Palette, Terminal};
use crate::client::Display;

const WATCH_PERIOD: Duration = Duration::from_millis(50);

/// Show a display live in the terminal, until q
#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    display: DisplayOption,
}

pub fn run(options: Options) -> Outcome {
    let mut display = options.display.open()?;
    let signals = Signals::block(ENDING)?;
    let Some(mut terminal) = Terminal::open()? else {
        return print(terminal::plain(&display.picture()?, &caption(&display)));
    };

    let mut picture = display.picture()?;
    let mut pacer = Pacer::new();

    while !signals.any() && !terminal.asks_to_quit() {
        // The last picture stays while the daemon restarts.
        display = display.reopen().unwrap_or(display);
        picture = display.picture().unwrap_or(picture);

        let palette = Palette::of(&display.status.screen);
        let mut caption = caption(&display);
        caption[0] += "; q ends this";
        terminal.show(&picture, palette, &caption)?;
        pacer.wait(WATCH_PERIOD);
    }
    Ok(())
}

fn caption(display: &Display) -> Vec<String> {
    let status = &display.status;
    let mut lines = vec![format!(
        "{}: {}, {} frames, {} bytes on the bus",
        display.name,
        describe_state(status),
        status.frames,
        status.bus_bytes
    )];

    lines.extend(status.last_error.clone());
    lines
}
