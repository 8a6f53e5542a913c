//! The commands that look: `status`, `snapshot` and `watch`.

use std::path::Path;
use std::time::Duration;

use crate::commands::common::output::{save, save_png};
use image::ExtendedColorType;
use serde_json::Value;

use super::args;
use super::{Failure, Outcome, catch_signals};
use crate::client::Display;
use crate::commands::common::output::{print, print_json, table};
use crate::commands::common::pacer::Pacer;
use crate::commands::common::terminal::{self, Palette, Terminal};
use crate::folder::{Key, Status};
use crate::frame::text::printable;
use crate::frame::{Bitmap, Format, Geometry, Screen, Size};

const WATCH_PERIOD: Duration = Duration::from_millis(50);

pub fn status(display: Display, options: &args::Status) -> Outcome {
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

    // From the top, as they lie on the panel.
    for layer in status.layers.iter().rev() {
        rows.push(row("layer", &printable(&layer.file)));
    }

    let last_error = status.last_error.as_deref().unwrap_or("none");
    rows.push(row("last error", last_error));
    table(&rows)
}

pub fn describe_state(status: &Status) -> String {
    let state = json_name(status.state);

    if status.simulated {
        format!("{state}, simulated")
    } else {
        state
    }
}

fn describe_panel(status: &Status) -> String {
    let panel = format!("{}: {}", status.panel, status.screen);
    let Some(geometry) = status.screen.geometry() else {
        return panel;
    };

    let format = json_name(geometry.format);
    format!("{panel}, {format}, {} bytes a frame", geometry.frame_len())
}

/// An enum's variant, as the `status` file spells it.
fn json_name(variant: impl serde::Serialize) -> String {
    match serde_json::to_value(variant) {
        Ok(Value::String(name)) => name,
        _ => String::new(),
    }
}

pub fn snapshot(display: &Display, path: &Path) -> Outcome {
    let picture = display.picture()?;
    if path.as_os_str() == "-" {
        return print(picture.to_pbm());
    }

    let extension = path.extension().unwrap_or_default();
    if extension.eq_ignore_ascii_case("pbm") {
        save(path, &picture.to_pbm())
    } else if extension.eq_ignore_ascii_case("png") {
        save_gray_png(path, &picture, &display.status.screen)
    } else {
        let path = path.display();
        Err(Failure::usage(format_args!(
            "{path}: the name has to end in .png or .pbm."
        )))
    }
}

/// Dark where the glass is dark, so that `show` turns the file back into the same dots.
fn save_gray_png(path: &Path, picture: &Bitmap, screen: &Screen) -> Outcome {
    let width = picture.width();
    let height = picture.height();
    let gray = Geometry {
        width,
        height,
        format: Format::Gray8,
        negative: screen.is_negative(),
    };

    let pixels = gray.encode(picture);
    save_png(path, &pixels, Size { width, height }, ExtendedColorType::L8)
}

pub fn watch(mut display: Display) -> Outcome {
    let signals = catch_signals()?;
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
