//! How a command lays text out for a display.

use std::path::Path;

use super::failure::{Failure, Outcome};
use super::reconnecting::ReconnectingDisplay;
use crate::client::{Display, Error};
use crate::config::{self, FontError};
use crate::frame::font::{Font, SIZES};
use crate::frame::{Screen, Size, TextStyle, Typesetter};

/// The typesetter for a display or its layer. `chosen` is the font of `--font`.
pub fn for_display(display: &Display, chosen: Option<&Font>) -> Outcome<Typesetter> {
    let font = match (&display.screen, chosen) {
        (Screen::Dots { .. }, Some(font)) => font.clone(),
        (Screen::Dots { font, .. }, None) => {
            let name = display.status.text.text_font.as_ref().unwrap_or(font);
            let font = open_font(name).map_err(Failure::new)?;
            match display.status.text.font_size {
                Some(size) if SIZES.contains(&size) => font.scaled(size).map_err(Failure::new)?,
                _ => font,
            }
        }

        (Screen::Cells(_), None) => Font::default(),
        (Screen::Cells(_), Some(_)) => {
            return Err(Failure::usage(
                "a character panel has its font built in. Leave --font out.",
            ));
        }
    };
    warn_if_no_character_fits(&display.screen, &font);
    Ok(with_font(display, font))
}

/// No character fits when a user gives a layer's area in cells, where it counts dots.
fn warn_if_no_character_fits(screen: &Screen, font: &Font) {
    let Size { width, height } = font.cell();

    if let Some(area) = screen.geometry()
        && (area.width < width || area.height < height)
    {
        log::warn!(
            "a character takes {width}×{height} dots, and does not fit in {screen}. Use a larger area, or a smaller --font."
        );
    }
}

fn with_font(display: &Display, font: Font) -> Typesetter {
    Typesetter {
        screen: display.screen.clone(),
        style: TextStyle {
            font,
            layout: display.status.text.layout(&display.screen),
        },
    }
}

pub fn open_font(name: &str) -> Result<Font, FontError> {
    config::open_font(name, Path::new(""))
}

/// A reconnecting display, with a typesetter that follows its reloads.
pub struct TextDisplay {
    display: ReconnectingDisplay,
    chosen_font: Option<Font>,
    typesetter: Typesetter,
}

impl TextDisplay {
    pub fn new(display: Display, chosen_font: Option<Font>) -> Outcome<Self> {
        Ok(Self {
            typesetter: for_display(&display, chosen_font.as_ref())?,
            display: ReconnectingDisplay::new(display),
            chosen_font,
        })
    }

    pub fn typesetter(&self) -> &Typesetter {
        &self.typesetter
    }

    /// The display as it was when it was last opened.
    pub fn get(&self) -> &Display {
        self.display.get()
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Display, &Typesetter) -> Result<(), Error>) {
        self.display.draw(|display| draw(display, &self.typesetter));
    }

    /// Whether the whole text has to be drawn again. If it has, the typesetter may have changed.
    pub fn needs_redrawing(&mut self) -> bool {
        if !self.display.needs_redrawing() {
            return false;
        }

        let display = self.display.get();
        self.typesetter =
            for_display(display, self.chosen_font.as_ref()).unwrap_or_else(|failure| {
                log::warn!("{}", failure.message);
                with_font(display, Font::default())
            });
        true
    }

    /// Like `needs_redrawing`, but checks the display even if no check is due.
    pub fn check_now(&mut self) -> bool {
        self.display.check_soon();
        self.needs_redrawing()
    }
}
