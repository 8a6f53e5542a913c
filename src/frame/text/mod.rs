//! From bytes as people and programs write them to lines of printable characters.

mod direction;
mod encoding;
mod escapes;
mod layout;
mod page;
mod quoting;
mod spelling;
mod stream;
mod wrapping;

use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthChar;

use direction::is_direction_mark;
pub use encoding::{Utf16, decode, decode_utf8};
pub use escapes::WithoutEscapes;
pub use layout::{Align, Layout, LongLines, MarqueeMotion, VerticalAlign};
pub use page::{Page, Run, TextBox};
pub use quoting::{printable, quoted};
pub use spelling::{
    FILLER, Repertoire, is_greek_or_cyrillic, nearest_letter, pieces, romanized, spell, usual_cells,
};
pub use stream::StreamDecoder;
pub use wrapping::trim_end;

/// The cells from one tab stop to the next.
const TAB_STOP: usize = 8;

/// A space of one dot, with which a tab reaches its stop in a proportional font. No text brings its own,
/// since every kind of space in a text becomes a plain one.
pub const HAIR_SPACE: char = '\u{200a}';

/// A line is cut to this many characters, which is more than the smallest font fits on the largest
/// glass.
pub const MAX_LINE: usize = 4096;

/// What ends a line besides a line feed: a carriage return, and Unicode's "next line", line
/// separator and paragraph separator.
const OTHER_LINE_ENDINGS: [char; 4] = ['\r', '\u{85}', '\u{2028}', '\u{2029}'];

/// The sequences that clear a screen: a form feed, a terminal's reset, and the escapes that erase
/// the display.
const CLEARINGS: [&str; 7] = [
    "\x0c",
    "\x1bc",
    "\x1b[2J",
    "\x1b[H\x1b[J",
    "\x1b[H\x1b[0J",
    "\x1b[1;1H\x1b[J",
    "\x1b[1;1H\x1b[0J",
];

const ZERO_WIDTH_JOINER: char = '\u{200d}';

/// Starts after the last clearing, splits at any kind of line ending, composes accents, drops escapes
/// and invisible characters, expands tabs, and spells the rest in the panel's characters. Direction
/// marks stay until the line is laid out.
pub fn lines<'a>(text: &'a str, panel: &'a dyn Repertoire) -> impl Iterator<Item = Vec<char>> + 'a {
    last_screen(text)
        .lines()
        .enumerate()
        .map(|(number, line)| without_returns(line, number))
        .flat_map(|line| line.split(OTHER_LINE_ENDINGS))
        .map(move |line| cells_of_line(line, panel))
}

fn last_screen(text: &str) -> &str {
    let end_of = |clearing: &&str| Some(text.rfind(clearing)? + clearing.len());
    let start = CLEARINGS.iter().filter_map(end_of).max();
    &text[start.unwrap_or(0)..]
}

/// A carriage return on either side of a line feed belongs to it.
fn without_returns(line: &str, number: usize) -> &str {
    let line = line.trim_end_matches('\r');
    line.strip_prefix('\r')
        .filter(|_| number > 0)
        .unwrap_or(line)
}

/// Whether `c` is one of the characters that lay a text out, and so can never have a shape.
pub fn is_layout(c: char) -> bool {
    matches!(c, '\n' | '\t' | '\x0c' | '\x1b' | '\u{9b}')
        || OTHER_LINE_ENDINGS.contains(&c)
        || is_direction_mark(c)
}

fn cells_of_line(line: &str, panel: &dyn Repertoire) -> Vec<char> {
    let can_show = |c: char| nearest_letter(c, |c| panel.cells_for(c).is_some()).is_some();
    let mut cells = Vec::new();

    for piece in pieces(&visible_characters(line, panel)) {
        match *piece {
            ['\t'] => pad_to_tab_stop(&mut cells, panel),
            [c] if is_direction_mark(c) => cells.push(c),
            [c] => spell(c, panel, &mut cells),
            _ if piece.iter().all(|&c| can_show(c)) => {
                for &c in piece {
                    spell(c, panel, &mut cells);
                }
            }
            _ => cells.extend(romanized(piece)),
        }

        if cells.len() >= MAX_LINE {
            break;
        }
    }
    cells
}

fn pad_to_tab_stop(cells: &mut Vec<char>, panel: &dyn Repertoire) {
    let stop = TAB_STOP * panel.cell().width;
    let gap = stop - panel.width(cells) % stop;
    let space = panel.advance(' ').max(1);

    cells.extend(std::iter::repeat_n(' ', gap / space));
    cells.extend(std::iter::repeat_n(HAIR_SPACE, gap % space));
}

fn is_blank(c: char) -> bool {
    c == ' ' || c == HAIR_SPACE
}

fn visible_characters(line: &str, panel: &dyn Repertoire) -> Vec<char> {
    let mut visible = Vec::new();
    let mut previous = ' ';

    // `stream_safe` bounds a run of accents, all of which composing would otherwise hold in memory.
    for c in WithoutEscapes::new(line).stream_safe().nfc() {
        if c == '\t' || is_direction_mark(c) || panel.is_users_own(c) {
            visible.push(c);
        } else if !is_invisible(c) && !continues_emoji(previous, c) {
            visible.push(if c.is_whitespace() { ' ' } else { c });
        }
        previous = c;

        if visible.len() >= MAX_LINE {
            break;
        }
    }
    visible
}

/// An emoji sequence, such as a family or a hand with a skin tone, is shown as its first character.
fn continues_emoji(previous: char, c: char) -> bool {
    let is_skin_tone = matches!(c, '\u{1f3fb}'..='\u{1f3ff}');
    is_skin_tone || (previous == ZERO_WIDTH_JOINER && !c.is_alphanumeric() && !c.is_ascii())
}

fn is_invisible(c: char) -> bool {
    // The half-width voicing marks count as combining, but fill a cell on a panel.
    let is_voicing_mark = matches!(c, 'ﾞ' | 'ﾟ');

    !is_voicing_mark && c.width().unwrap_or(0) == 0
}
