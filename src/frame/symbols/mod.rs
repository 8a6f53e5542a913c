//! The built-in symbols: signs, and the blocks, box lines and braille that fill a cell.

#[cfg(feature = "cli")]
mod large;
mod medium;
pub(super) mod sheet;
mod signs;
mod small;

#[cfg(feature = "cli")]
pub use signs::{SIGNS, Sign};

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

/// The glyph of `c` for proportional text, if it is a sign.
pub(super) fn beside_text(c: char, text: TextSize) -> Option<Glyph> {
    let sign = signs::find(c)?.character;

    #[cfg(feature = "cli")]
    if let Some(icon) = large::draw(sign, text.cap_height) {
        let top = icon.top + text.cap_height.div_ceil(2) as isize;
        return Some(set_in_line(icon.dots, top, text));
    }

    // A sign may reach one dot past each end of the capitals.
    let has_room = medium::HEIGHT <= (text.cap_height + 2).min(text.cell.height);
    let dots = medium::draw(sign)
        .filter(|_| has_room)
        .or_else(|| small::draw(sign, small::WIDTH, small::HEIGHT.min(text.cell.height)))?;

    let top = (text.cap_height + dots.height()) / 2;
    Some(set_in_line(dots, top as isize, text))
}

/// Gives a sign its margins, and moves it into the line if `top` would leave a part outside.
fn set_in_line(dots: Bitmap, top: isize, text: TextSize) -> Glyph {
    let highest = text.ascent as isize;
    let lowest = highest + dots.height() as isize - text.cell.height as isize;
    let gap = ((text.cap_height + 2) / 5).max(1);

    Glyph {
        left: ((gap - 1) / 2) as isize,
        top: top.max(lowest).min(highest),
        advance: dots.width() + gap,
        dots,
    }
}

/// The glyph of `c` for proportional text, if it is a symbol that joins its neighbours. It is as wide
/// as a digit, and as high as the line.
pub(super) fn joining(c: char, text: TextSize) -> Option<Glyph> {
    let Size { width, height } = text.cell;
    let stroke = (text.cap_height / 8).max(1);

    Some(Glyph {
        dots: fill_cell(c, width, height, stroke)?,
        left: 0,
        top: text.ascent as isize,
        advance: width,
    })
}

/// The picture of `c` in a cell of this size, if it is one of the symbols.
pub(super) fn draw(c: char, width: usize, height: usize) -> Option<Bitmap> {
    match signs::find(c) {
        Some(sign) => small::draw(sign.character, width, height),
        None => fill_cell(c, width, height, 1),
    }
}

/// The ASCII that replaces a sign where it cannot be drawn.
pub(super) fn in_ascii(c: char) -> Option<char> {
    signs::find(c).map(|sign| sign.in_ascii)
}

/// `stroke` is the thickness of a box line.
fn fill_cell(c: char, width: usize, height: usize, stroke: usize) -> Option<Bitmap> {
    box_lines(c, width, height, stroke)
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
fn box_lines(c: char, width: usize, height: usize, stroke: usize) -> Option<Bitmap> {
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

    let middle = |length: usize| {
        let start = length.saturating_sub(stroke) / 2;
        start..start + stroke
    };
    let (columns, rows) = (middle(width), middle(height));

    Some(Bitmap::from_fn(width, height, |x, y| {
        let horizontal = (has(LEFT) && x < columns.end) || (has(RIGHT) && x >= columns.start);
        let vertical = (has(UP) && y < rows.end) || (has(DOWN) && y >= rows.start);
        (horizontal && rows.contains(&y)) || (vertical && columns.contains(&x))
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

        _ => Bitmap::from_fn(width, height, shade(c)?),
    };
    Some(cell)
}

/// So many eighths of `length`, to the nearest dot, but never none.
fn eighths(count: usize, length: usize) -> usize {
    ((length * count + 4) / 8).max(1)
}

/// Whether a shade has a dot at a column and a row.
fn shade(c: char) -> Option<fn(usize, usize) -> bool> {
    match c {
        '░' => Some(light_shade),
        '▒' => Some(|x, y| (x + y) % 2 == 0),
        '▓' => Some(|x, y| !light_shade(x, y)),
        _ => None,
    }
}

/// Every fourth dot, with the odd rows staggered.
fn light_shade(x: usize, y: usize) -> bool {
    let stagger = y % 2 * 2;
    (x + stagger).is_multiple_of(4)
}

/// The cell of a shade at this place in a picture. Its pattern goes on from its neighbours', with no seam.
pub(super) fn shade_at(c: char, cell: Size, left: isize, top: isize) -> Option<Bitmap> {
    const PERIOD: isize = 4;

    let has_dot = shade(c)?;
    let [left, top] = [left, top].map(|at| at.rem_euclid(PERIOD) as usize);
    Some(Bitmap::from_fn(cell.width, cell.height, |x, y| {
        has_dot(left + x, top + y)
    }))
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
