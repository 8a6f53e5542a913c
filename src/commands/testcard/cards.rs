//! Pictures for checking a panel's wiring and settings.

use embedded_graphics::prelude::*;
use embedded_graphics::primitives::Triangle;

use crate::client::{Display, Error};
use crate::commands::common::canvas::{Canvas, FILL, OUTLINE};
use crate::frame::cells::Grid;
use crate::frame::font::Font;
use crate::frame::{Bitmap, Screen};

const PAGE_HEIGHT: i32 = 8;

/// Shows the test card that suits a display or its layer.
pub fn show(display: &mut Display) -> Result<(), Error> {
    match &display.screen {
        Screen::Dots { geometry, .. } => display.show(&test_card(geometry.width, geometry.height)),
        Screen::Cells(grid) => display.set_text(&test_text(grid)),
    }
}

/// A border on the outermost dots, each page's number, a wedge in the top left corner, a diagonal,
/// a ruler along the bottom, and L and R on the halves. Nothing in it is symmetric.
pub fn test_card(width: usize, height: usize) -> Bitmap {
    let mut card = Canvas::new(Bitmap::new(width, height));

    // Text comes first, as it clears the cells that it is written in.
    draw_page_numbers(&mut card);
    draw_labels(&mut card);

    draw_wedge(&mut card);
    draw_diagonal(&mut card);
    draw_ruler(&mut card);
    card.rectangle(OUTLINE, 0, 0, card.width(), card.height());

    card.into_picture()
}

/// A tick on the first row of each page, and the page's number beside it.
fn draw_page_numbers(card: &mut Canvas) {
    const TICK_LENGTH: i32 = 3;

    for page in 0..card.height() / PAGE_HEIGHT {
        let top = page * PAGE_HEIGHT;
        // The first number would touch the border.
        let margin = if page == 0 { 2 } else { 1 };

        card.text(Font::Tiny, TICK_LENGTH, top + margin, &page.to_string());
        card.rectangle(OUTLINE, 0, top, TICK_LENGTH, 1);
    }
}

fn draw_labels(card: &mut Canvas) {
    const MIN_WIDTH_FOR_TOP_LEFT: i32 = 100;
    const MIN_HEIGHT_FOR_SIZE: i32 = 48;

    let width = card.width();
    let height = card.height();

    let corner = if width >= MIN_WIDTH_FOR_TOP_LEFT {
        "TOP LEFT"
    } else {
        "TOP"
    };
    card.text(Font::Normal, 26, 2, corner);

    card.text(Font::Large, width / 4 - 2, height - 19, "L");
    card.text(Font::Large, width - 14, height / 2 - 6, "R");

    if height >= MIN_HEIGHT_FOR_SIZE {
        card.text(Font::Small, 14, 18, &format!("{width}×{height}"));
    }
}

fn draw_wedge(card: &mut Canvas) {
    let wedge = Triangle::new(Point::new(12, 2), Point::new(22, 2), Point::new(12, 12));
    card.shape(FILL, wedge);
}

/// The diagonal crosses every row, and the seam between the halves.
fn draw_diagonal(card: &mut Canvas) {
    let bottom = Point::new(card.width() / 2 - 8, card.height() - 1);
    let top_right = Point::new(card.width() - 1, 0);
    card.line(bottom, top_right);
}

fn draw_ruler(card: &mut Canvas) {
    const SHORT_TICK_EVERY: usize = 4;
    const LONG_TICK_EVERY: i32 = 16;

    for x in (0..card.width()).step_by(SHORT_TICK_EVERY) {
        let length = if x % LONG_TICK_EVERY == 0 { 5 } else { 3 };
        card.rectangle(OUTLINE, x, card.height() - length, 1, length);
    }
}

/// Every row lettered at both ends, around a ruler; the last has characters that tell the ROMs apart.
pub fn test_text(grid: &Grid) -> String {
    const RULER: &str = "1234567890";
    const ROM_SAMPLE: &str = "\\~é°→█ abcdefghijklmnopqrstuvwxyzABCDEFG";

    let mut text = String::new();
    for row in 0..grid.rows {
        let label = char::from(b'A' + row as u8);
        let is_last_of_several = row > 0 && row == grid.rows - 1;
        let filling = if is_last_of_several {
            ROM_SAMPLE
        } else {
            RULER
        };

        let endless_row = std::iter::once(label).chain(filling.chars().cycle());
        text.extend(endless_row.take(grid.columns - 1));
        text.push(label);
        text.push('\n');
    }
    text
}

/// The contrast in large figures, over patches of solid, half and no ink.
pub fn sweep_card(width: usize, height: usize, contrast: u8) -> Bitmap {
    const PATCHES_TOP: usize = 22;

    let patches = Bitmap::from_fn(width, height, |x, y| {
        let is_solid = x < width / 3;
        let is_chequered = x < 2 * width / 3 && (x + y) % 2 == 0;
        y >= PATCHES_TOP && (is_solid || is_chequered)
    });

    let mut card = Canvas::new(patches);
    let label_x = if contrast < 100 { 26 } else { 36 };
    card.text(Font::Huge, 2, 1, &format!("{contrast:2}"));
    card.text(Font::Tiny, label_x, 10, "contrast");
    card.into_picture()
}
