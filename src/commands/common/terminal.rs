//! A panel's picture in a terminal.

use std::io::{IsTerminal, stdout};

use crossterm::style::{Color, Colors, Print, ResetColor, SetColors};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{Command, cursor};

use super::failure::Outcome;
use super::keyboard::Keyboard;
use super::output::print;
use crate::frame::text::printable;
use crate::frame::{Bitmap, Screen};

/// The braille pattern with no dots. Each dot adds a bit to it.
const BRAILLE_BLANK: u32 = 0x2800;
/// The bit of each dot of a braille pattern, laid out as the dots are.
const BRAILLE_BITS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

#[derive(Clone, Copy)]
pub struct Shade {
    pub rgb: [u8; 3],
    /// The nearest of the 256 colours that every terminal has.
    ansi: u8,
}

/// The colours of a panel's glass.
#[derive(Clone, Copy)]
pub struct Palette {
    pub dot: Shade,
    pub background: Shade,
}

impl Palette {
    const BLACK_ON_GREEN: Self = Self {
        dot: Shade {
            rgb: [0x00, 0x00, 0x00],
            ansi: 16,
        },
        background: Shade {
            rgb: [0xaf, 0xd7, 0x5f],
            ansi: 149,
        },
    };

    const WHITE_ON_BLUE: Self = Self {
        dot: Shade {
            rgb: [0xff, 0xff, 0xff],
            ansi: 231,
        },
        background: Shade {
            rgb: [0x00, 0x5f, 0xd7],
            ansi: 26,
        },
    };

    pub fn of(screen: &Screen) -> Self {
        if screen.is_negative() {
            Self::WHITE_ON_BLUE
        } else {
            Self::BLACK_ON_GREEN
        }
    }

    fn paint(self, text: &str) -> String {
        let dot = Color::AnsiValue(self.dot.ansi);
        let background = Color::AnsiValue(self.background.ansi);

        escape(SetColors(Colors::new(dot, background))) + &escape(Print(text)) + &escape(ResetColor)
    }
}

/// Draws a picture as rows of half blocks, with two dots to a character.
fn half_blocks(picture: &Bitmap) -> Vec<String> {
    let row = |y| {
        (0..picture.width())
            .map(|x| half_block(picture, x, y))
            .collect()
    };
    (0..picture.height()).step_by(2).map(row).collect()
}

fn half_block(picture: &Bitmap, x: usize, y: usize) -> char {
    let upper = picture.get(x, y);
    let lower = picture.get(x, y + 1);

    match (upper, lower) {
        (false, false) => ' ',
        (true, false) => '▀',
        (false, true) => '▄',
        (true, true) => '█',
    }
}

/// Draws a picture as rows of braille patterns, with eight dots to a character.
fn braille(picture: &Bitmap) -> Vec<String> {
    let row = |top| {
        (0..picture.width())
            .step_by(2)
            .filter_map(|left| braille_pattern(picture, left, top))
            .collect()
    };
    (0..picture.height()).step_by(4).map(row).collect()
}

fn braille_pattern(picture: &Bitmap, left: usize, top: usize) -> Option<char> {
    let mut code = BRAILLE_BLANK;

    for (y, bits) in (top..).zip(BRAILLE_BITS) {
        for (x, bit) in (left..).zip(bits) {
            if picture.get(x, y) {
                code |= bit;
            }
        }
    }
    char::from_u32(code)
}

/// A picture in a frame and its caption, with no escapes.
pub fn plain(picture: &Bitmap, caption: &[String]) -> String {
    let edge = "─".repeat(picture.width());
    let rows: String = half_blocks(picture)
        .iter()
        .map(|row| format!("│{row}│\n"))
        .collect();
    let caption: String = caption.iter().map(|line| printable(line) + "\n").collect();

    format!("┌{edge}┐\n{rows}└{edge}┘\n{caption}")
}

fn escape(command: impl Command) -> String {
    let mut text = String::new();
    _ = command.write_ansi(&mut text);
    text
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Window {
    columns: usize,
    rows: usize,
}

impl Window {
    /// For a terminal that does not tell its size, as on a serial line.
    const ASSUMED: Self = Self {
        columns: 80,
        rows: 24,
    };

    fn measure() -> Self {
        match terminal::window_size() {
            Ok(size) if size.columns > 0 => Self {
                columns: size.columns.into(),
                rows: size.rows.into(),
            },
            _ => Self::ASSUMED,
        }
    }

    /// The lines that fit, in half blocks if there is room for those and otherwise in braille.
    fn lay_out(self, picture: &Bitmap, palette: Palette, caption: &[String]) -> Vec<String> {
        let rows_needed = picture.height().div_ceil(2) + caption.len();
        let picture_rows = if picture.width() <= self.columns && rows_needed <= self.rows {
            half_blocks(picture)
        } else {
            braille(picture)
        };

        let picture_lines = picture_rows
            .iter()
            .map(|row| palette.paint(&self.clip(row)));
        let caption_lines = caption.iter().map(|line| self.clip(&printable(line)));
        picture_lines.chain(caption_lines).take(self.rows).collect()
    }

    fn clip(self, line: &str) -> String {
        line.chars().take(self.columns).collect()
    }
}

/// The terminal's alternate screen, until this is dropped.
pub struct Terminal {
    /// The window in which the lines of `shown` were drawn.
    window: Option<Window>,
    shown: Vec<String>,
    keyboard: Option<Keyboard>,
}

impl Terminal {
    /// Returns `None` if standard output is not a terminal.
    pub fn open() -> Outcome<Option<Self>> {
        if !stdout().is_terminal() {
            return Ok(None);
        }

        let keyboard = Keyboard::open();
        print(escape(EnterAlternateScreen) + &escape(cursor::Hide))?;
        Ok(Some(Self {
            window: None,
            shown: Vec::new(),
            keyboard,
        }))
    }

    pub fn asks_to_quit(&self) -> bool {
        self.keyboard.as_ref().is_some_and(Keyboard::asks_to_quit)
    }

    /// Sends only the rows that changed, which matters over ssh.
    pub fn show(&mut self, picture: &Bitmap, palette: Palette, caption: &[String]) -> Outcome {
        let mut output = String::new();

        let window = Window::measure();
        if self.window != Some(window) {
            self.window = Some(window);
            self.shown.clear();
            output += &escape(Clear(ClearType::All));
        }

        // Empty lines wipe what is left of a longer caption.
        let mut lines = window.lay_out(picture, palette, caption);
        lines.resize(lines.len().max(self.shown.len()), String::new());

        for (row, line) in (0..).zip(&lines) {
            if self.shown.get(usize::from(row)) != Some(line) {
                output += &escape(cursor::MoveTo(0, row));
                output += &escape(Clear(ClearType::CurrentLine));
                output += line;
            }
        }

        self.shown = lines;
        print(output)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = print(escape(cursor::Show) + &escape(LeaveAlternateScreen));
    }
}
