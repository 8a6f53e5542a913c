//! The keys of `status` that say how the daemon sets text.

use serde::{Deserialize, Serialize};

use crate::frame::text::{Align, Layout, LongLines, MarqueeMotion, VerticalAlign};
use crate::frame::{Screen, TextStyle, Typesetter};

/// A daemon of an earlier release leaves some of these out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct TextSettings {
    /// A built-in font's name or a file's path, or `None` on a character panel.
    pub text_font: Option<String>,
    /// `None` unless the font can be scaled.
    pub font_size: Option<u16>,
    pub align: Align,
    pub valign: VerticalAlign,
    pub long_lines: Option<LongLines>,
    pub marquee: MarqueeMotion,
}

impl TextSettings {
    pub fn of(typesetter: &Typesetter) -> Self {
        let TextStyle { font, layout } = &typesetter.style;
        let is_graphic = typesetter.screen.geometry().is_some();

        Self {
            text_font: is_graphic.then(|| font.name().into()),
            font_size: font.size(),
            align: layout.align,
            valign: layout.valign,
            long_lines: Some(layout.long_lines),
            marquee: layout.marquee,
        }
    }

    pub fn layout(&self, screen: &Screen) -> Layout {
        let usual_long_lines = match screen {
            Screen::Dots { .. } => LongLines::Wrap,
            Screen::Cells(_) => LongLines::Clip,
        };

        Layout {
            long_lines: self.long_lines.unwrap_or(usual_long_lines),
            align: self.align,
            valign: self.valign,
            marquee: self.marquee,
        }
    }
}
