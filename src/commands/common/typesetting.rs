//! A reconnecting display, with a typesetter that follows its reloads.

use super::failure::Outcome;
use super::reconnecting::ReconnectingDisplay;
use super::style::with_font;
use crate::client::{Display, Error};
use crate::frame::Typesetter;
use crate::frame::font::Font;

type ChooseTypesetter = dyn Fn(&Display) -> Outcome<Typesetter>;

pub struct TextDisplay {
    display: ReconnectingDisplay,
    choose_typesetter: Box<ChooseTypesetter>,
    typesetter: Typesetter,
}

impl TextDisplay {
    pub fn new(
        display: Display,
        choose_typesetter: impl Fn(&Display) -> Outcome<Typesetter> + 'static,
    ) -> Outcome<Self> {
        Ok(Self {
            typesetter: choose_typesetter(&display)?,
            display: ReconnectingDisplay::new(display),
            choose_typesetter: Box::new(choose_typesetter),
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
        self.typesetter = (self.choose_typesetter)(display).unwrap_or_else(|failure| {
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
