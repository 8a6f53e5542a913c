//! A rectangle of the picture: the whole of it for `fb` and `text`, or a layer's area.

use super::marquee::Marquee;
use crate::frame::text::Page;
use crate::frame::{Bitmap, Rect, Screen, Typesetter};

pub struct Pane {
    pub area: Rect,
    /// The typesetter for a screen of the area's size.
    typesetter: Typesetter,
    /// A character panel's text. It is laid out together with the others, which share its glyphs.
    pub text: String,
    /// The text that is showing, and how far it has scrolled. It is empty while the pane shows a
    /// picture.
    pub marquee: Marquee,
    /// A graphic panel's dots, from the area's top left corner.
    pub dots: Bitmap,
    /// Higher layers cover the whole pane.
    pub is_hidden: bool,
}

impl Pane {
    /// `panel` is the typesetter of the whole panel.
    pub fn new(panel: &Typesetter, area: Rect) -> Self {
        let screen = panel.screen.part(area);
        let dots = screen.geometry().map(|geometry| geometry.bitmap());

        Self {
            area,
            typesetter: Typesetter {
                screen,
                ..panel.clone()
            },
            text: String::new(),
            marquee: Marquee::default(),
            dots: dots.unwrap_or_default(),
            is_hidden: false,
        }
    }

    pub fn show_text(&mut self, text: &str) {
        match self.typesetter.screen {
            Screen::Dots { .. } => self.show_page(self.typesetter.page(text)),
            Screen::Cells(_) => self.text = text.into(),
        }
    }

    pub fn show_page(&mut self, page: Page) {
        self.marquee.show(page);
        self.draw_page();
    }

    pub fn show_picture(&mut self, picture: &Bitmap) {
        self.marquee.clear();
        self.dots = picture.clone();
    }

    /// Brings a graphic panel's dots up to date with the marquee.
    pub fn draw_page(&mut self) {
        if let Screen::Dots { .. } = self.typesetter.screen {
            let steps = self.marquee.steps();
            self.dots = self.typesetter.picture(self.marquee.page(), &steps);
        }
    }

    /// The characters of each row, as the marquee has them now.
    pub fn rows(&self) -> Vec<Vec<char>> {
        self.marquee.page().visible(&self.marquee.steps())
    }
}
