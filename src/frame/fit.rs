//! Text at the largest size that fits.
//!
//! What has to fit is the dots, without the blank rows that a font keeps above and below them. The
//! digits always count, so that a number does not change its size or place as its value does.

use super::font::{FixedSize, Font, SIZES};
use super::text::{self, Repertoire};
use super::{Bitmap, Screen, Size, TextStyle, Typesetter};

/// No smaller size can be read.
const SMALLEST_FITTED_SIZE: u16 = 6;

const DIGITS: &str = "0123456789";

/// A text in a font at one size.
struct Block {
    font: Font,
    line_count: usize,
    /// The first row that has dots, counted from the top of the first line.
    ink_top: isize,
    ink_height: usize,
}

impl Block {
    /// `None` if the text does not fit the area.
    fn new(text: &str, font: Font, area: Size) -> Option<Self> {
        let line_height = font.cell().height;
        let mut line_count = 0;
        let mut ink_top = isize::MAX;
        let mut ink_bottom = 0;

        for line in text::lines(text, &font) {
            let line_top = line_count * line_height;
            if line_top > area.height + line_height
                || font.width(text::trim_end(&line)) > area.width
            {
                return None;
            }

            for rows in line
                .into_iter()
                .chain(DIGITS.chars())
                .filter_map(|c| font.ink_rows(c))
            {
                ink_top = ink_top.min(line_top as isize + rows.start);
                ink_bottom = ink_bottom.max(line_top as isize + rows.end);
            }
            line_count += 1;
        }

        let ink_top = ink_top.min(ink_bottom);
        let ink_height = (ink_bottom - ink_top) as usize;
        (ink_height <= area.height).then_some(Self {
            font,
            line_count,
            ink_top,
            ink_height,
        })
    }
}

impl Font {
    /// What `attempt` makes of the largest size of this font that it accepts, for an area of this height.
    pub fn largest_that_fits<T>(
        &self,
        height: usize,
        attempt: impl Fn(Self) -> Option<T>,
    ) -> Option<T> {
        let attempt_at = |size| attempt(self.scaled(size).ok()?);

        // A digit is more than half an em high.
        let largest = (2 * height as u16).min(*SIZES.end());
        let sizes: Vec<u16> = (SMALLEST_FITTED_SIZE..=largest).collect();

        let fitting = sizes.partition_point(|&size| attempt_at(size).is_some());
        attempt_at(*sizes[..fitting].last()?)
    }

    /// The font at the smallest size that is tried, which also serves for a text that fits at none.
    pub fn for_fitting(&self) -> Result<Self, FixedSize> {
        match self.size() {
            Some(_) => self.scaled(SMALLEST_FITTED_SIZE),
            None => Err(FixedSize::of(self)),
        }
    }
}

impl Typesetter {
    /// Draws a text at the largest size at which every line fits unwrapped, if there is one.
    pub fn render_fitted(&self, text: &str) -> Option<Bitmap> {
        let area = self.screen.geometry()?.size();
        let block = (self.style.font)
            .largest_that_fits(area.height, |font| Block::new(text, font, area))?;
        let layout = self.style.layout;

        let lines_height = block.line_count * block.font.cell().height;
        let lines = Self {
            screen: Screen::dots(Size::new(area.width, lines_height)),
            style: TextStyle {
                font: block.font,
                layout,
            },
        };

        let mut picture = Bitmap::new(area.width, area.height);
        let top = layout.valign.margin(area.height - block.ink_height) as isize;
        picture.stamp(&lines.render(text), 0, top - block.ink_top);
        Some(picture)
    }
}
