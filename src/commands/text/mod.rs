//! `text`: words, or a log.

pub(super) mod dashed_words;
pub mod tail;

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::time::{Duration, Instant};

use clap::Args;

use super::common::input::{is_readable, standard_input};
use super::common::options::Target;
use super::common::reconnecting::CHECK_PERIOD;
use super::common::remove_ipc::warn_if_layer_will_be_deleted;
use super::common::style::StyleOptions;
use super::common::typesetting::TextDisplay;
use super::{Failure, Outcome};
use crate::client::{Display, Error};
use crate::folder::{MAX_LAYER_BYTES, MAX_TEXT};
use crate::frame::text::{self, Page};
use crate::frame::{Screen, Typesetter};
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
    style: StyleOptions,

    #[command(flatten)]
    target: Target,
}

pub fn run(options: Options) -> Outcome {
    let mut display = options.target.open()?;
    warn_if_layer_will_be_deleted(&display);
    let style = options.style;

    if options.words.is_empty() {
        let chosen = style.clone();
        let display = TextDisplay::new(display, move |display| chosen.typesetter(display))?;
        return show_log(display, &style);
    }

    let words: Vec<_> = options
        .words
        .iter()
        .map(|word| dashed_words::unmarked(word))
        .collect();
    let joined = words.join(&b' ');
    let text = text::decode_utf8(&joined);

    let typesetter = match style.typesetter(&display) {
        // The daemon still has a font whose file this user cannot read.
        Err(_) if style.is_plain() => return Ok(display.set_text(&text)?),
        typesetter => typesetter?,
    };
    if style.is_plain() {
        return Ok(show_plain(&mut display, &typesetter, &text)?);
    }

    if style.fits() {
        match typesetter.render_fitted(&text) {
            Some(picture) => return Ok(display.show(&picture)?),
            None => log::warn!(
                "the text fits at no size that can be read. Break it into shorter lines."
            ),
        }
    }
    Ok(show_page(
        &mut display,
        &typesetter,
        &typesetter.page(&text),
    )?)
}

/// Hands the words to the daemon, which keeps a marquee moving and draws them anew after a reload.
///
/// A still picture goes into `fb` first, so that it is there when the command ends.
fn show_plain(display: &mut Display, typesetter: &Typesetter, text: &str) -> Result<(), Error> {
    let page = typesetter.page(text);
    let limit = if display.is_layer() {
        MAX_LAYER_BYTES
    } else {
        MAX_TEXT
    };

    if display.geometry().is_ok() && !page.has_marquee() {
        // A picture serves where the words are too long for their file, even with a byte order mark.
        let is_too_long = text.len() + '\u{feff}'.len_utf8() > limit;

        if is_too_long || !display.is_layer() {
            show_page(display, typesetter, &page)?;
        }
        if is_too_long {
            return Ok(());
        }
    }
    display.set_text(text)
}

/// Shows a page as it is laid out, whatever the display's own style is.
fn show_page(display: &mut Display, typesetter: &Typesetter, page: &Page) -> Result<(), Error> {
    match typesetter.screen {
        Screen::Dots { .. } => display.show(&typesetter.picture(page, &[])),
        Screen::Cells(_) => display.set_text(&page.to_padded_text()),
    }
}

/// Shows the end of standard input as it grows.
fn show_log(mut display: TextDisplay, style: &StyleOptions) -> Outcome {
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
            display.draw(|display, typesetter| show_tail(display, typesetter, &tail, style));
            next_draw = Instant::now() + LOG_PERIOD;
        }

        while !is_readable(&input, CHECK_PERIOD) {
            if display.needs_redrawing() {
                display.draw(|display, typesetter| show_tail(display, typesetter, &tail, style));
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
        style,
    )?)
}

/// Waits for more input. After the deadline this returns false even if there is more, so that a
/// flood of input is drawn too.
fn has_more_before(input: &File, deadline: Instant) -> bool {
    let timeout = deadline.checked_duration_since(Instant::now());
    timeout.is_some_and(|timeout| is_readable(input, timeout))
}

/// With `--size fit`, a log shrinks as it grows, and scrolls once it fits at no size.
fn show_tail(
    display: &mut Display,
    typesetter: &Typesetter,
    tail: &Tail,
    style: &StyleOptions,
) -> Result<(), Error> {
    if style.fits() {
        let text: String = tail.lines().map(|line| line + "\n").collect();
        if let Some(picture) = typesetter.render_fitted(&text) {
            return display.show(&picture);
        }
    }

    let page = typesetter.last_page(tail.lines());
    match typesetter.screen {
        Screen::Cells(_) if style.is_plain() => display.set_text(&page.to_text()),
        _ => show_page(display, typesetter, &page),
    }
}
