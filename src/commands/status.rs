//! `status`: a display's state and figures.

use clap::Args;

use super::Outcome;
use super::common::naming::{describe_state, json_name};
use super::common::options::DisplayOption;
use super::common::output::{print, print_json, table};
use crate::client::Display;
use crate::folder::{Key, Status};
use crate::frame::text::printable;

/// Print a display's state and figures
#[derive(Args)]
pub struct Options {
    /// The `status` file itself
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    display: DisplayOption,
}

pub fn run(options: Options) -> Outcome {
    let display = options.display.open_even_if_stopped()?;

    if options.json {
        print_json(&display.status)?;
    } else {
        print(status_table(&display))?;
    }

    // A stopped display has a status to print too, but the command then fails.
    display.running()?;
    Ok(())
}

fn status_table(display: &Display) -> String {
    let status = &display.status;
    let row = |label: &str, value: &str| [label.to_owned(), value.to_owned()];
    let traffic = format!("{} bytes in {} calls", status.bus_bytes, status.bus_calls);

    let mut rows = vec![
        row("display", &display.name),
        row("state", &describe_state(status)),
        row("panel", &describe_panel(status)),
        row("frames", &status.frames.to_string()),
        row("bus", &traffic),
    ];

    for key in Key::ALL {
        if !status.lacks.contains_key(key.file()) {
            rows.push(row(key.file(), status.settings.text(key).trim()));
        }
    }

    if let Some(sleep) = status.sleep {
        rows.push(row("sleep", &json_name(sleep)));
    }

    // From the top, as they lie on the panel.
    for layer in status.layers.iter().rev() {
        rows.push(row("layer", &printable(&layer.file)));
    }

    let last_error = status.last_error.as_deref().unwrap_or("none");
    rows.push(row("last error", last_error));
    table(&rows)
}

fn describe_panel(status: &Status) -> String {
    let panel = format!("{}: {}", status.panel, status.screen);
    let Some(geometry) = status.screen.geometry() else {
        return panel;
    };

    let format = json_name(geometry.format);
    format!("{panel}, {format}, {} bytes a frame", geometry.frame_len())
}
