//! Text that is read from right to left, as Hebrew is.

use unicode_bidi::{Level, ParagraphBidiInfo};

use super::FILLER;

/// In right-to-left text, each character of a pair is drawn as the other.
const MIRRORED: [(char, char); 5] = [('(', ')'), ('[', ']'), ('{', '}'), ('<', '>'), ('«', '»')];

/// The invisible characters with which a writer settles the direction, as before a minus sign.
pub fn is_direction_mark(c: char) -> bool {
    matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Cells in the order in which they are read, and which way each of them runs.
#[derive(Clone, Debug)]
pub struct Row {
    pub cells: Vec<char>,
    /// Each cell's embedding level in Unicode's bidirectional algorithm. An odd level runs from
    /// right to left.
    levels: Vec<Level>,
    /// The embedding level of the line as a whole.
    base: Level,
}

impl Row {
    /// A whole line. Its direction marks are obeyed, and take no cell.
    pub(super) fn new(line: &[char]) -> Self {
        let text = String::from_iter(line);
        let paragraph = ParagraphBidiInfo::new(&text, None);

        let (cells, levels) = text
            .char_indices()
            .filter(|&(_, c)| !is_direction_mark(c))
            .map(|(offset, c)| (c, paragraph.levels[offset]))
            .unzip();

        Self {
            cells,
            levels,
            base: paragraph.paragraph_level,
        }
    }

    /// The cells at these indices. An index past the end gives a space.
    pub(super) fn select(&self, places: impl Iterator<Item = usize>) -> Self {
        let cell_at = |place: usize| match self.cells.get(place) {
            Some(&c) => (c, self.levels[place]),
            None => (' ', self.base),
        };

        let (cells, levels) = places.map(cell_at).unzip();
        Self {
            cells,
            levels,
            base: self.base,
        }
    }

    pub(super) fn is_right_to_left(&self) -> bool {
        self.base.is_rtl()
    }

    /// The cells in visual order, from left to right.
    pub(super) fn in_visual_order(&self) -> Vec<char> {
        let mut arranged = Vec::with_capacity(self.cells.len());

        // A wide character and its second cell stay together.
        let cells: Vec<_> = self.cells.iter().copied().zip(&self.levels).collect();
        let characters: Vec<_> = cells.chunk_by(|_, &(next, _)| next == FILLER).collect();
        let levels: Vec<Level> = characters.iter().map(|cells| *cells[0].1).collect();

        for index in ParagraphBidiInfo::reorder_visual(&levels) {
            for &(c, level) in characters[index] {
                arranged.push(if level.is_rtl() { mirrored(c) } else { c });
            }
        }
        arranged
    }
}

fn mirrored(c: char) -> char {
    for (open, close) in MIRRORED {
        if c == open {
            return close;
        }
        if c == close {
            return open;
        }
    }
    c
}
