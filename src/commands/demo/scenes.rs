//! The animation of `monofb demo`.

use std::f32::consts::TAU;

use embedded_graphics::prelude::*;
use embedded_graphics::primitives::Circle;

use crate::commands::common::canvas::{Canvas, ERASE, FILL, OUTLINE};
use crate::frame::cells::Grid;
use crate::frame::font::Font;
use crate::frame::{Bitmap, Rect, Screen, Size};

/// The animation starts again after this many frames.
pub const LOOP_TICKS: u32 = 400;
/// This many frames of each round show the gauges, and the others the credits.
const GAUGES_TICKS: i32 = 240;

const ALERT: &str = "DOOR OPEN";
/// The box around the alert's words, which are in the 6×10 font.
const ALERT_BOX: Size = Size::new(72, 24);

/// The row of the line under the gauges' heading.
const RULE_Y: i32 = 13;
const CHART_TOP: i32 = RULE_Y + 2;
const PROGRESS_HEIGHT: i32 = 7;

/// Every line fits 64 dots in the smallest font.
const CREDITS: [&str; 10] = [
    "Any app writes",
    "to a file",
    "in /dev/shm.",
    "",
    "Only what has",
    "changed is sent",
    "to the panel.",
    "",
    "Καλημέρα Привет",
    "",
];
const CREDITS_LINE_HEIGHT: usize = 10;

/// Frame `tick` of the demo: gauges, and then scrolling credits.
pub fn demo(width: usize, height: usize, tick: u32) -> Bitmap {
    let step = (tick % LOOP_TICKS) as i32;

    if step < GAUGES_TICKS {
        gauges(width, height, step)
    } else {
        credits(width, height, (step - GAUGES_TICKS) as usize)
    }
}

/// ```text
///   monofb          21.5°C
///   ----------------------
///     /\    /\    +------+
///    /  \  /  \   |   o  |
///        \/       +------+
///   [==========          ]
/// ```
fn gauges(width: usize, height: usize, step: i32) -> Bitmap {
    let mut canvas = Canvas::new(Bitmap::new(width, height));
    let chart_width = canvas.width() * 5 / 8;
    let chart_bottom = canvas.height() - PROGRESS_HEIGHT - 3;

    draw_heading(&mut canvas, step);
    draw_chart(&mut canvas, chart_width, chart_bottom, step);
    draw_ball_in_box(&mut canvas, chart_width + 2, chart_bottom, step);
    draw_progress(&mut canvas, step);

    canvas.into_picture()
}

/// The first of the fonts in which so many characters fit this width, or else the smallest.
fn first_that_fits(fonts: &[Font], characters: usize, width: usize) -> Font {
    let fits = |font: &&Font| font.cell().width * characters <= width;
    fonts.iter().find(fits).cloned().unwrap_or(Font::Tiny)
}

/// The name has the left half, and the temperature the right half.
fn draw_heading(canvas: &mut Canvas, step: i32) {
    const NAME: &str = "monofb";
    const MARGIN: usize = 1;

    let width = canvas.width();
    let room = (width as usize / 2).saturating_sub(MARGIN);
    let top_of = |font: &Font| (RULE_Y + 1 - font.cell().height as i32) / 2;

    let fonts = [Font::Large, Font::Normal, Font::Small];
    let font = first_that_fits(&fonts, NAME.len(), room);
    canvas.text(font.clone(), MARGIN as i32, top_of(&font), NAME);

    let reading = temperature(step / 8);
    let characters = reading.chars().count();
    let font = first_that_fits(&[Font::Normal, Font::Small], characters, room);
    let left = width - (font.cell().width * characters + MARGIN) as i32;
    canvas.text(font.clone(), left, top_of(&font), &reading);

    canvas.rectangle(FILL, 0, RULE_Y, width, 1);
}

/// A curve that stands still, with a gap that sweeps over it as on a heart monitor.
fn draw_chart(canvas: &mut Canvas, width: i32, bottom: i32, step: i32) {
    const MARGIN: i32 = 2;
    const GAP_WIDTH: i32 = 3;

    let height = bottom - CHART_TOP;
    let middle = (CHART_TOP + bottom) / 2;
    let amplitude = (height - 2 * MARGIN) as f32 / 2.0;
    let point_at = |x: i32| Point::new(x, middle - (wave(x) * amplitude) as i32);

    for x in 1..width {
        canvas.line(point_at(x - 1), point_at(x));
    }
    canvas.rectangle(ERASE, step % width, CHART_TOP, GAP_WIDTH, height);
}

/// The box reaches to the right edge of the picture.
fn draw_ball_in_box(canvas: &mut Canvas, left: i32, bottom: i32, step: i32) {
    const BORDER: i32 = 1;

    let top = CHART_TOP + 1;
    let width = canvas.width() - left;
    let height = bottom - top;
    canvas.rectangle(OUTLINE, left, top, width, height);

    let diameter = (height - 4).clamp(2, 11);
    let x = left + BORDER + bounce(step, width - 2 * BORDER - diameter);
    let y = top + BORDER + bounce(step + 5, height - 2 * BORDER - diameter);
    canvas.shape(FILL, Circle::new(Point::new(x, y), diameter as u32));
}

/// A bar that is full on the gauges' last frame.
fn draw_progress(canvas: &mut Canvas, step: i32) {
    const INSET: i32 = 2;

    let width = canvas.width();
    let top = canvas.height() - PROGRESS_HEIGHT;
    canvas.rectangle(OUTLINE, 0, top, width, PROGRESS_HEIGHT);

    let bar_width = (width - 2 * INSET) * (step + 1) / GAUGES_TICKS;
    let bar_height = PROGRESS_HEIGHT - 2 * INSET;
    canvas.rectangle(FILL, INSET, top + INSET, bar_width, bar_height);
}

/// The credits start just below the picture, and have moved up by `scrolled` rows of dots.
fn credits(width: usize, height: usize, scrolled: usize) -> Bitmap {
    let longest = CREDITS.iter().map(|line| line.chars().count()).max();
    let font = first_that_fits(&[Font::Normal, Font::Small], longest.unwrap_or(0), width);
    let cell_width = font.cell().width;

    let mut roll = Canvas::new(Bitmap::new(width, CREDITS_LINE_HEIGHT * CREDITS.len()));
    for (row, line) in CREDITS.iter().enumerate() {
        let line_width = cell_width * line.chars().count();
        let left = width.saturating_sub(line_width) / 2;
        let top = row * CREDITS_LINE_HEIGHT;
        roll.text(font.clone(), left as i32, top as i32, line);
    }
    let roll = roll.into_picture();

    Bitmap::from_fn(width, height, |x, y| {
        let y_in_roll = (y + scrolled).checked_sub(height);
        y_in_roll.is_some_and(|y| roll.get(x, y))
    })
}

/// Frame `tick` of the demo on a character panel.
pub fn demo_text(grid: &Grid, tick: u32) -> String {
    /// Keeps the step small enough for an `i32`, and exact as an `f32`.
    const TEXT_LOOP_TICKS: u32 = 1_000_000;
    const TICKS_PER_STEP: u32 = 3;
    const MAX_LEVEL: i32 = 40;

    let step = (tick % TEXT_LOOP_TICKS / TICKS_PER_STEP) as i32;
    let temperature = temperature(step / 4);

    // The bar starts half way, and is never shorter than one cell.
    let level = bounce(step + MAX_LEVEL / 2, MAX_LEVEL) as usize;
    let bar = bar(8 + level * (grid.columns - 1) / 8);

    format!("monofb {temperature}\n{bar}\nCafé 2,50 €\nframe {tick}")
}

/// The middle of a graphic panel, or the top row of a character panel.
pub fn alert_area(screen: &Screen) -> Rect {
    let panel = screen.area();
    if screen.geometry().is_none() {
        return Rect { height: 1, ..panel };
    }

    Rect::centred(ALERT_BOX.at_most(panel.size()), panel.size())
}

/// The words in a dark box, with a clear rim that sets it off from what lies around it.
pub fn alert(width: usize, height: usize) -> Bitmap {
    const RIM: i32 = 2;

    let font = Font::Normal;
    let cell = font.cell();
    let left = width.saturating_sub(cell.width * ALERT.len()) / 2;
    let top = height.saturating_sub(cell.height) / 2;

    // The alert is drawn inverted, and turned round at the end.
    let mut canvas = Canvas::new(Bitmap::new(width, height).inverted());
    let box_width = canvas.width() - 2 * RIM;
    let box_height = canvas.height() - 2 * RIM;
    canvas.rectangle(ERASE, RIM, RIM, box_width, box_height);
    canvas.text(font, left as i32, top as i32, ALERT);

    canvas.into_picture().inverted()
}

/// The alert on a character panel: its words between solid cells.
pub fn alert_text(grid: &Grid) -> String {
    let columns = grid.columns;
    let words = format!(" {ALERT} ");
    format!("{words:█^columns$}")
}

/// A bar of so many eighths of a cell, rounded down to quarters.
fn bar(eighths: usize) -> String {
    const QUARTERS: [&str; 4] = ["", "▎", "▌", "▊"];

    "█".repeat(eighths / 8) + QUARTERS[eighths % 8 / 2]
}

fn temperature(step: i32) -> String {
    format!("{:4.1}°C", 21.5 + wave(step))
}

/// A made-up signal between -1 and 1: the sum of a slow and a fast sine.
fn wave(step: i32) -> f32 {
    let sine = |period: f32| (TAU * step as f32 / period).sin();
    0.6 * sine(44.0) + 0.4 * sine(18.0)
}

/// Goes from `span` down to 0 and back, by one for each step.
fn bounce(step: i32, span: i32) -> i32 {
    let period = 2 * span.max(1);
    (step % period - span).abs()
}
