//! Blocks, bars, box lines, braille and signs that the fonts lack, drawn for a cell of any size.

mod signs;

pub use signs::in_ascii;

use super::font::Glyph;
use super::{Bitmap, Size};

/// The measures of a proportional font, to which a symbol is fitted.
#[derive(Clone, Copy, Debug)]
pub struct TextSize {
    /// The width of a digit, and the height of a line.
    pub cell: Size,
    /// The rows of a line above its baseline.
    pub ascent: usize,
    pub cap_height: usize,
}

/// The glyph of `c` for proportional text, if it is one of the symbols.
pub(super) fn beside_text(c: char, text: TextSize) -> Option<Glyph> {
    let zoom = (text.cap_height / signs::SIGN_HEIGHT).max(1);

    let (dots, top, gap) = match signs::draw(c, signs::SIGN_WIDTH * zoom, signs::SIGN_HEIGHT * zoom)
    {
        Some(sign) => (
            sign,
            (text.cap_height + signs::SIGN_HEIGHT * zoom) / 2,
            zoom,
        ),
        None => (draw(c, text.cell.width, text.cell.height)?, text.ascent, 0),
    };
    Some(Glyph {
        advance: dots.width() + gap,
        left: 0,
        top: top as isize,
        dots,
    })
}

/// The picture of `c` in a cell of this size, if it is one of the symbols.
pub(super) fn draw(c: char, width: usize, height: usize) -> Option<Bitmap> {
    signs::draw(c, width, height)
        .or_else(|| box_lines(c, width, height))
        .or_else(|| block(c, width, height))
        .or_else(|| quadrants(c, width, height))
        .or_else(|| braille(c, width, height))
}

/// Two columns of four dots, with which programs draw graphs and spinners.
fn braille(c: char, width: usize, height: usize) -> Option<Bitmap> {
    const BLANK: char = '\u{2800}';
    const FULL: char = '\u{28ff}';
    /// The bit of the character's code that stands for each dot.
    const BITS: [[u8; 2]; 4] = [[0, 3], [1, 4], [2, 5], [6, 7]];

    if !(BLANK..=FULL).contains(&c) {
        return None;
    }

    // Each braille dot fills its part of the cell, less a gap where there is room for one.
    let part = |at: usize, length: usize, parts: usize| {
        let index = at * parts / length;
        let is_last_of_part = (at + 1) * parts / length > index;
        let is_first_of_part = at == (index * length).div_ceil(parts);
        (is_first_of_part || !is_last_of_part).then_some(index)
    };

    let dots = c as u32 - BLANK as u32;
    let pitch = width.next_multiple_of(2);
    Some(Bitmap::from_fn(width, height, |x, y| {
        match (part(x, pitch, 2), part(y, height, 4)) {
            (Some(column), Some(row)) => dots & (1 << BITS[row][column]) != 0,
            _ => false,
        }
    }))
}

/// A box-drawing character: arms that reach from the middle of the cell to its edges. A cell is too
/// small to tell heavy, double and rounded lines apart.
fn box_lines(c: char, width: usize, height: usize) -> Option<Bitmap> {
    const LEFT: u8 = 1;
    const RIGHT: u8 = 2;
    const UP: u8 = 4;
    const DOWN: u8 = 8;

    let arms = match c {
        '─' | '━' | '═' => LEFT | RIGHT,
        '│' | '┃' | '║' => UP | DOWN,
        '┌' | '┏' | '╔' | '╭' => RIGHT | DOWN,
        '┐' | '┓' | '╗' | '╮' => LEFT | DOWN,
        '└' | '┗' | '╚' | '╰' => RIGHT | UP,
        '┘' | '┛' | '╝' | '╯' => LEFT | UP,
        '├' | '┣' | '╠' => RIGHT | UP | DOWN,
        '┤' | '┫' | '╣' => LEFT | UP | DOWN,
        '┬' | '┳' | '╦' => LEFT | RIGHT | DOWN,
        '┴' | '┻' | '╩' => LEFT | RIGHT | UP,
        '┼' | '╋' | '╬' => LEFT | RIGHT | UP | DOWN,
        _ => return None,
    };
    let has = |arm: u8| arms & arm != 0;

    let middle_x = (width - 1) / 2;
    let middle_y = (height - 1) / 2;
    Some(Bitmap::from_fn(width, height, |x, y| {
        let horizontal = (has(LEFT) && x <= middle_x) || (has(RIGHT) && x >= middle_x);
        let vertical = (has(UP) && y <= middle_y) || (has(DOWN) && y >= middle_y);
        (horizontal && y == middle_y) || (vertical && x == middle_x)
    }))
}

/// A bar along one edge of the cell, or a shade over all of it.
fn block(c: char, width: usize, height: usize) -> Option<Bitmap> {
    let cell = match c {
        '▀' => Bitmap::from_fn(width, height, |_, y| y < height / 2),
        '▔' => Bitmap::from_fn(width, height, |_, y| y < eighths(1, height)),
        '▐' => Bitmap::from_fn(width, height, |x, _| x >= eighths(4, width)),
        '▕' => Bitmap::from_fn(width, height, |x, _| width - x <= eighths(1, width)),

        // Each is an eighth higher than the one before it.
        '▁'..='█' => {
            let bar_height = eighths(1 + c as usize - '▁' as usize, height);
            Bitmap::from_fn(width, height, |_, y| height - y <= bar_height)
        }
        // Each is an eighth narrower than the one before it.
        '▉'..='▏' => {
            let bar_width = eighths(1 + '▏' as usize - c as usize, width);
            Bitmap::from_fn(width, height, |x, _| x < bar_width)
        }

        '░' => Bitmap::from_fn(width, height, light_shade),
        '▒' => Bitmap::from_fn(width, height, |x, y| (x + y) % 2 == 0),
        '▓' => Bitmap::from_fn(width, height, |x, y| !light_shade(x, y)),
        _ => return None,
    };
    Some(cell)
}

/// So many eighths of `length`, to the nearest dot, but never none.
fn eighths(count: usize, length: usize) -> usize {
    ((length * count + 4) / 8).max(1)
}

/// Every fourth dot, with the odd rows staggered.
fn light_shade(x: usize, y: usize) -> bool {
    let stagger = y % 2 * 2;
    (x + stagger).is_multiple_of(4)
}

/// A character that fills some of the cell's four quarters.
fn quadrants(c: char, width: usize, height: usize) -> Option<Bitmap> {
    let upper_and_lower = match c {
        '▖' => [b"..", b"#."],
        '▗' => [b"..", b".#"],
        '▘' => [b"#.", b".."],
        '▙' => [b"#.", b"##"],
        '▚' => [b"#.", b".#"],
        '▛' => [b"##", b"#."],
        '▜' => [b"##", b".#"],
        '▝' => [b".#", b".."],
        '▞' => [b".#", b"#."],
        '▟' => [b".#", b"##"],
        _ => return None,
    };

    Some(Bitmap::from_fn(width, height, |x, y| {
        upper_and_lower[y * 2 / height][x * 2 / width] == b'#'
    }))
}
