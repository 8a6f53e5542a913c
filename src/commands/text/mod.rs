//! `text`: words, or a log.

pub(super) mod dashed_words;
pub mod tail;

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::time::{Duration, Instant};

use clap::Args;

use super::common::input::{is_readable, standard_input};
use super::common::options::{FontOption, Target};
use super::common::reconnecting::CHECK_PERIOD;
use super::common::remove_ipc::warn_if_layer_will_be_deleted;
use super::common::typesetting::{self, TextDisplay};
use super::{Failure, Outcome};
use crate::client::{Display, Error};
use crate::frame::{Screen, Typesetter, text};
use tail::Tail;

/// A log is drawn at most this often.
const LOG_PERIOD: Duration = Duration::from_millis(15);
/// A log is read in pieces of at most this many bytes.
const LOG_CHUNK: usize = 1 << 16;

/// Show words, or else standard input as a scrolling log
#[derive(Args)]
pub struct Options {
    /// The words, which are joined with spaces
    words: Vec<OsString>,

    #[command(flatten)]
    font: FontOption,

    #[command(flatten)]
    target: Target,
}

pub fn run(options: Options) -> Outcome {
    let mut display = options.target.open()?;
    warn_if_layer_will_be_deleted(&display);
    let chosen_font = options.font.font;

    if options.words.is_empty() {
        return show_log(TextDisplay::new(display, chosen_font)?);
    }

    let typesetter = typesetting::for_display(&display, chosen_font.as_ref())?;
    let words: Vec<_> = options
        .words
        .iter()
        .map(|word| dashed_words::unmarked(word))
        .collect();
    let joined = words.join(&b' ');
    let text = text::decode_utf8(&joined);
    let page = typesetter.page(&text);

    // Only the daemon can keep a marquee moving, and it has only its own font.
    let scrolls = chosen_font.is_none() && page.has_marquee();
    if scrolls || display.geometry().is_err() {
        display.set_text(&text)?;
    } else {
        display.show(&typesetter.picture(&page, &[]))?;
    }
    Ok(())
}

/// Shows the end of standard input as it grows.
fn show_log(mut display: TextDisplay) -> Outcome {
    let unreadable = |error| Failure::new(format_args!("cannot read standard input: {error}"));
    let mut input = standard_input().map_err(unreadable)?;
    let mut chunk = vec![0; LOG_CHUNK];
    let mut tail = Tail::default();
    let mut next_draw = Instant::now();

    let mut count = input.read(&mut chunk).map_err(unreadable)?;
    if count == 0 {
        return Err(Failure::new(
            "standard input is empty, so the display stays as it is. `monofb clear` blanks it.",
        ));
    }

    while count > 0 {
        tail.push(&chunk[..count]);

        if !has_more_before(&input, next_draw) {
            // This reconnects after a reload. Its answer is not needed, since the whole page is
            // drawn anyway.
            display.needs_redrawing();
            display.draw(|display, typesetter| show_tail(display, typesetter, &tail));
            next_draw = Instant::now() + LOG_PERIOD;
        }

        while !is_readable(&input, CHECK_PERIOD) {
            if display.needs_redrawing() {
                display.draw(|display, typesetter| show_tail(display, typesetter, &tail));
            }
        }
        count = input.read(&mut chunk).map_err(unreadable)?;
    }

    // No later line can redraw the end of the log, so a failure to draw it fails the command.
    tail.end();
    display.check_now();
    Ok(show_tail(
        &mut display.get().reopen()?,
        display.typesetter(),
        &tail,
    )?)
}

/// Waits for more input. After the deadline this returns false even if there is more, so that a
/// flood of input is drawn too.
fn has_more_before(input: &File, deadline: Instant) -> bool {
    let timeout = deadline.checked_duration_since(Instant::now());
    timeout.is_some_and(|timeout| is_readable(input, timeout))
}

fn show_tail(display: &mut Display, typesetter: &Typesetter, tail: &Tail) -> Result<(), Error> {
    let page = typesetter.last_page(tail.lines());

    match typesetter.screen {
        Screen::Dots { .. } => display.show(&typesetter.picture(&page, &[])),
        Screen::Cells(_) => display.set_text(&page.to_text()),
    }
}
