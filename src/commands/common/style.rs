//! The options that say how a command sets text. The doc comments of their fields are the text of `--help`.

use std::path::Path;

use clap::Args;

use super::failure::{Failure, Outcome};
use crate::client::Display;
use crate::config::{self, FontError};
use crate::frame::font::{FixedSize, Font, SIZES};
use crate::frame::text::{Align, VerticalAlign};
use crate::frame::{Screen, TextStyle, Typesetter};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FontSize {
    Dots(u16),
    Fit,
}

#[derive(Args, Clone, Default)]
pub struct StyleOptions {
    /// On a graphic panel: sans, bold, 4x6, 5x8, 6x10, 8x13, 10x20, or a TrueType, OpenType, BDF or PSF file [default: the display's]
    #[arg(long, value_parser = open_font)]
    pub font: Option<Font>,

    /// The dots to the em, from 4 to 256, or `fit` for the largest at which every line fits [default: 12]
    #[arg(long, value_parser = FontSize::parse, value_name = "N|fit")]
    pub size: Option<FontSize>,

    /// Where each row lies [default: the display's]
    #[arg(long, ignore_case = true)]
    pub align: Option<Align>,

    /// Where the rows lie together [default: the display's, or middle with --size fit]
    #[arg(long, ignore_case = true)]
    pub valign: Option<VerticalAlign>,
}

pub fn open_font(name: &str) -> Result<Font, FontError> {
    config::open_font(name, Path::new(""))
}

impl FontSize {
    pub fn parse(word: &str) -> Result<Self, String> {
        match word.parse() {
            _ if word.eq_ignore_ascii_case("fit") => Ok(Self::Fit),
            Ok(dots) if SIZES.contains(&dots) => Ok(Self::Dots(dots)),
            _ => Err(format!(
                "use a whole number from {} to {}, or fit",
                SIZES.start(),
                SIZES.end()
            )),
        }
    }

    pub fn apply(self, font: &Font) -> Result<Font, FixedSize> {
        match self {
            Self::Dots(size) => font.scaled(size),
            Self::Fit => font.for_fitting(),
        }
    }
}

/// The font in which the daemon sets text.
pub fn displays_font(display: &Display) -> Outcome<Font> {
    let Screen::Dots { font: fixed, .. } = &display.screen else {
        return Ok(Font::default());
    };

    let settings = &display.status.text;
    let font = open_font(settings.text_font.as_ref().unwrap_or(fixed)).map_err(Failure::new)?;

    match settings.font_size {
        Some(size) if SIZES.contains(&size) => font.scaled(size).map_err(Failure::new),
        _ => Ok(font),
    }
}

/// A typesetter for a display or its layer, with the display's layout.
pub fn with_font(display: &Display, font: Font) -> Typesetter {
    Typesetter {
        screen: display.screen.clone(),
        style: TextStyle {
            font,
            layout: display.status.text.layout(&display.screen),
        },
    }
}

impl StyleOptions {
    /// Whether no option is given, so that the daemon would set the text in the same way.
    pub fn is_plain(&self) -> bool {
        self.font.is_none() && self.size.is_none() && self.align.is_none() && self.valign.is_none()
    }

    pub fn fits(&self) -> bool {
        self.size == Some(FontSize::Fit)
    }

    /// With `--size fit`, the font has the size for a text that fits at none.
    pub fn typesetter(&self, display: &Display) -> Outcome<Typesetter> {
        let mut typesetter = with_font(display, self.font(display)?);
        warn_if_no_character_fits(&typesetter);

        let layout = &mut typesetter.style.layout;
        if self.fits() {
            layout.valign = VerticalAlign::Middle;
        }
        layout.align = self.align.unwrap_or(layout.align);
        layout.valign = self.valign.unwrap_or(layout.valign);
        Ok(typesetter)
    }

    fn font(&self, display: &Display) -> Outcome<Font> {
        if display.geometry().is_err() && (self.font.is_some() || self.size.is_some()) {
            let option = if self.font.is_some() {
                "--font"
            } else {
                "--size"
            };
            return Err(Failure::usage(format_args!(
                "a character panel has its font built in. Leave {option} out."
            )));
        }

        let can_scale_displays = display.status.text.font_size.is_some();
        let font = match &self.font {
            Some(font) => font.clone(),
            None if self.size.is_some() && !can_scale_displays => config::sans(),
            None => displays_font(display)?,
        };

        match self.size {
            None => Ok(font),
            Some(size) => size.apply(&font).map_err(Failure::usage),
        }
    }
}

/// No character fits when a user gives a layer's area in cells, where it counts dots.
fn warn_if_no_character_fits(Typesetter { screen, style }: &Typesetter) {
    let width = style.font.cell().width;
    let height = style
        .font
        .ink_rows('0')
        .map_or(0, |rows| rows.end.max(0) as usize);

    if let Some(area) = screen.geometry()
        && (area.width < width || area.height < height)
    {
        log::warn!(
            "a character takes {width}×{height} dots, and does not fit in {screen}. Use a larger area, or a smaller --font or --size."
        );
    }
}
