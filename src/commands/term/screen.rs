//! Keeping a console's screen on the display.

use crate::client::{Display, Error};
use crate::commands::common::layer::remove_layer;
use crate::commands::common::style::{StyleOptions, displays_font};
use crate::commands::common::typesetting::TextDisplay;
use crate::commands::term::console::Console;
use crate::commands::{Failure, Outcome};
use crate::folder::{self, Key};
use crate::frame::cells::Cursor;
use crate::frame::font::Font;
use crate::frame::text::Repertoire;
use crate::frame::{Screen, Size};

pub struct PanelScreen {
    display: TextDisplay,
    /// Where we last put a character panel's cursor, if we know that it is still there.
    placed_cursor: Option<Option<Cursor>>,
}

impl PanelScreen {
    pub fn new(display: Display, chosen_font: Option<Font>) -> Outcome<Self> {
        let display = TextDisplay::new(display, move |display| {
            let font = font_in_cells(display, chosen_font.as_ref())?;
            StyleOptions {
                font,
                ..StyleOptions::default()
            }
            .typesetter(display)
        })?;

        Ok(Self {
            display,
            placed_cursor: None,
        })
    }

    /// The screen's size in columns and rows.
    pub fn size(&self) -> Size {
        self.display.typesetter().size()
    }

    /// Whether the whole screen has to be drawn again. If it has, its size may have changed.
    pub fn needs_redrawing(&mut self) -> bool {
        let is_needed = self.display.check_now();
        if is_needed {
            self.placed_cursor = None;
        }
        is_needed
    }

    pub fn draw(&mut self, console: &Console) {
        self.display
            .draw(|display, typesetter| match &typesetter.screen {
                Screen::Dots { .. } => display.show(&console.picture(typesetter)),
                Screen::Cells(grid) => {
                    display.set_text(&console.text(grid))?;

                    // The panel has one cursor, which belongs to what lies under the layers.
                    let cursor = console.cursor();
                    if !display.is_layer() && self.placed_cursor != Some(cursor) {
                        place_cursor(display, cursor)?;
                        self.placed_cursor = Some(cursor);
                    }
                    Ok(())
                }
            });
    }

    /// Does nothing if the screen is the whole display.
    pub fn remove_layer(&self) {
        remove_layer(self.display.get());
    }
}

/// The font to draw with, or `None` for a character panel's own.
fn font_in_cells(display: &Display, chosen: Option<&Font>) -> Outcome<Option<Font>> {
    match chosen {
        Some(font) => font.in_cells().map(Some).ok_or_else(|| {
            Failure::usage(format_args!(
                "{} is an outline font, and a terminal needs cells. Use one such as 6x10, or a BDF or PSF file.",
                font.name()
            ))
        }),
        None if display.geometry().is_err() => Ok(None),
        None => {
            let fixed = Some(displays_font(display)?).filter(|font| !font.is_proportional());
            Ok(Some(fixed.unwrap_or_default()))
        }
    }
}

/// Unlike `set_cursor`, this does not hold the program up until the daemon has taken the value.
fn place_cursor(display: &Display, cursor: Option<Cursor>) -> Result<(), Error> {
    display.write(Key::Cursor.file(), folder::cursor_text(cursor).as_bytes())
}
