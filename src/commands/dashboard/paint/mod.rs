//! From a page's content to what is written to the display.

mod cells;
mod dots;
mod rows;
mod widgets;

use std::time::Duration;

use super::content::Content;
use crate::client::{Display, Error};
use crate::commands::common::style::{FontSize, StyleOptions};
use crate::commands::{Failure, Outcome};
use crate::frame::font::Font;
use crate::frame::text::{Layout, LongLines, MarqueeMotion, VerticalAlign};
use crate::frame::{Bitmap, Screen, Size, Typesetter};
pub use dots::DotPainter;

/// The size of `sans` on a display that has no font of its own.
const DEFAULT_SIZE: u16 = 11;

/// How long a text that is too long stands still, so that its start can be read.
const SCROLL_DELAY: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Picture {
    Dots(Bitmap),
    /// A character panel's rows, which fill every cell.
    Text(String),
}

impl Picture {
    pub fn show_on(&self, display: &mut Display) -> Result<(), Error> {
        match self {
            Self::Dots(dots) => display.show(dots),
            Self::Text(text) => display.set_text(text),
        }
    }
}

pub struct Painting {
    pub picture: Picture,
    /// The letters of the texts that scroll, if any does.
    pub scrolling: Option<String>,
}

pub enum Painter {
    Dots(DotPainter),
    Cells(Typesetter),
}

impl Painter {
    /// The display's own alignment does not count.
    pub fn for_page(style: &StyleOptions, display: &Display) -> Outcome<Self> {
        let mut style = style.clone();

        if display.geometry().is_err() {
            (style.font, style.size) = (None, None);
        } else if style.font.is_none() && style.size.is_none() && has_default_font(display) {
            style.size = Some(FontSize::Dots(DEFAULT_SIZE));
        }
        let mut typesetter = style.typesetter(display)?;

        // A page that fits at no size scrolls at one that can be read.
        if style.fits() {
            typesetter.style.font = typesetter
                .style
                .font
                .scaled(DEFAULT_SIZE)
                .map_err(Failure::new)?;
        }

        let usual_valign = if style.fits() {
            VerticalAlign::Middle
        } else {
            VerticalAlign::Top
        };
        typesetter.style.layout = Layout {
            long_lines: LongLines::Marquee,
            align: style.align.unwrap_or_default(),
            valign: style.valign.unwrap_or(usual_valign),
            marquee: MarqueeMotion::Cells,
        };

        Ok(match display.screen {
            Screen::Cells(_) => Self::Cells(typesetter),
            Screen::Dots { .. } => {
                // `shift_seconds` moves the last row and the last column off the glass.
                let margin = usize::from(!display.is_layer());
                let Size { width, height } = display.screen.area().size();
                let area = Size::new(width - margin, height - margin);
                Self::Dots(DotPainter::new(typesetter, area, style.fits()))
            }
        })
    }

    /// The time between two steps of a text that scrolls.
    pub fn scroll_period(&self) -> Duration {
        match self {
            Self::Dots(_) => Duration::from_millis(100),
            Self::Cells(_) => Duration::from_millis(400),
        }
    }

    /// `scrolled_for` is how long the texts that scroll have been showing.
    pub fn paint(&mut self, content: &Content, scrolled_for: Duration) -> Painting {
        let moving = scrolled_for.saturating_sub(SCROLL_DELAY);
        let steps = moving.div_duration_f64(self.scroll_period()).round() as usize;
        let mut scrolling = None;

        let picture = match self {
            Self::Dots(painter) => Picture::Dots(painter.paint(content, steps, &mut scrolling)),
            Self::Cells(typesetter) => {
                Picture::Text(cells::paint(typesetter, content, steps, &mut scrolling))
            }
        };
        Painting { picture, scrolling }
    }
}

fn has_default_font(display: &Display) -> bool {
    let name = display.status.text.text_font.as_deref();
    name.is_none_or(|name| name == Font::default().name())
}

/// Records a text that scrolls. Only its letters count, so that a changing number does not start it over.
fn note_scrolling(scrolling: &mut Option<String>, text: &str) {
    scrolling
        .get_or_insert_default()
        .extend(text.chars().filter(|c| c.is_alphabetic()));
}
