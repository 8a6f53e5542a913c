//! Transliteration: writing any character with the characters that a panel has.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::compose;
use unicode_width::UnicodeWidthChar;

use crate::frame::{Size, symbols};

/// Fills the second cell of a wide character. It has no width of its own, so a line of cells that is
/// spelled again comes out the same.
pub const FILLER: char = '\u{200b}';

/// Replaces a symbol that cannot be shown. The symbol's name would push the rest of the line out of
/// sight.
const STAND_IN: char = '?';

const COMBINING_STROKE: char = '\u{338}';

/// The characters that a panel can show, and their sizes: in dots for a font, and in cells for a
/// character panel.
pub trait Repertoire {
    /// How many cells `c` takes, 1 or 2, if it can be shown as it is.
    fn cells_for(&self, c: char) -> Option<usize>;

    /// Whether the user has given `c` a shape. Then it is shown even if it is a control character.
    fn is_users_own(&self, _c: char) -> bool {
        false
    }

    /// A way to write `c` that only this panel has.
    fn own_spelling(&self, _c: char) -> Option<Vec<char>> {
        None
    }

    /// The width of a digit, and the height of a line.
    fn cell(&self) -> Size {
        Size::new(1, 1)
    }

    fn is_proportional(&self) -> bool {
        false
    }

    /// How far on the next character starts.
    fn advance(&self, _c: char) -> usize {
        self.cell().width
    }

    fn width(&self, cells: &[char]) -> usize {
        cells.iter().map(|&c| self.advance(c)).sum()
    }
}

/// The cells that a terminal gives a character.
pub fn usual_cells(c: char) -> usize {
    if c.width() == Some(2) { 2 } else { 1 }
}

/// Appends the cells of `c`, or of the nearest thing to it that the panel has.
pub fn spell(c: char, panel: &dyn Repertoire, out: &mut Vec<char>) {
    let has = |c: char| panel.cells_for(c).is_some();

    let spelling = if let Some(letter) = nearest_letter(c, has) {
        vec![letter]
    } else if let Some(spelling) = panel.own_spelling(c) {
        spelling
    } else if c.nfkc().all(has) && !is_pictograph(c) {
        // Unicode's own plain form, such as "fi" for the ligature.
        c.nfkc().collect()
    } else {
        return out.extend(in_ascii(c));
    };

    for c in spelling {
        out.push(c);
        if panel.cells_for(c) == Some(2) {
            out.push(FILLER);
        }
    }
}

/// Returns the first of these that `has` accepts: `c`, its letter with only one of its accents, and
/// its bare letter.
pub fn nearest_letter(c: char, has: impl Fn(char) -> bool) -> Option<char> {
    if has(c) {
        return Some(c);
    }

    // A stroke through a sign is no accent, and neither are the parts of a syllable.
    let mut parts = match c {
        // Unicode does not count the upturn of these as an accent.
        'Ґ' => 'Г'.nfd(),
        'ґ' => 'г'.nfd(),
        _ => c.nfd(),
    };
    let bare = parts
        .next()
        .filter(|bare| bare.is_lowercase() || bare.is_uppercase())?;

    let with_one_accent = parts.filter_map(|accent| compose(bare, accent));
    with_one_accent.chain([bare]).find(|&letter| has(letter))
}

/// Letters and currency signs are spelled out. Any other character gets no more cells than it had.
fn in_ascii(c: char) -> Vec<char> {
    let spelled = match c {
        // The long vowel of katakana.
        'ー' | 'ｰ' => "-",
        _ => any_ascii::any_ascii_char(c),
    };
    let is_name = spelled.len() > 1 && spelled.starts_with(':');
    // The spelling of ≠ lacks its stroke, and would say the opposite.
    let is_negated = c.nfd().any(|part| part == COMBINING_STROKE);
    let is_usable = !spelled.is_empty() && !is_name && !is_negated && !is_pictograph(c);

    let is_currency = matches!(c, '¢'..='¥' | '₠'..='\u{20cf}');
    if is_usable && (c.is_alphanumeric() || is_currency) {
        return spelled.chars().collect();
    }

    let mut cells = match symbols::in_ascii(c) {
        Some(similar) => vec![similar],
        None if is_usable && spelled.len() <= usual_cells(c) => spelled.chars().collect(),
        None => vec![STAND_IN],
    };
    cells.resize(usual_cells(c), ' ');
    cells
}

/// Arrows, shapes, emoji and the icons of private fonts, as against punctuation and mathematics.
fn is_pictograph(c: char) -> bool {
    let is_in_their_blocks = matches!(c,
        '\u{2190}'..='\u{21ff}' // Arrows
        | '\u{2300}'..='\u{243f}' // Technical, and pictures of control characters
        | '\u{25a0}'..='\u{27bf}' // Shapes, symbols and dingbats
        | '\u{27f0}'..='\u{297f}' // More arrows, and braille
        | '\u{2b00}'..='\u{2bff}' // More symbols
        | '\u{e000}'..='\u{f8ff}' // Private use
        | '\u{1f000}'..='\u{1f0ff}' // Games
        | '\u{1f200}'..='\u{1fbff}' // Emoji
    );
    is_in_their_blocks && !c.is_numeric()
}

/// The alphabets that share shapes with Latin, so that a word in two of them would mislead.
pub fn is_greek_or_cyrillic(c: char) -> bool {
    matches!(c, '\u{370}'..='\u{52f}' | '\u{1f00}'..='\u{1fff}') && c.is_alphabetic()
}

/// Splits a line into its Greek or Cyrillic words, and single other characters.
pub fn pieces(line: &[char]) -> impl Iterator<Item = &[char]> {
    line.chunk_by(|&a, &b| is_greek_or_cyrillic(a) && is_greek_or_cyrillic(b))
}

/// A word in Latin letters.
pub fn romanized(word: &[char]) -> impl Iterator<Item = char> {
    word.iter()
        .flat_map(|&c| any_ascii::any_ascii_char(c).chars())
}
