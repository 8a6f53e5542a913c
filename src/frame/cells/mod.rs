//! Text as the cells of a character panel.

mod alphabets;
mod codes;
mod glyphs;
mod picture;

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Rect;
use super::rom::{self, Rom};
use super::text::{self, FILLER, Layout, LongLines, Page, Repertoire, TextBox};
use alphabets::Line;

const GLYPH_WIDTH: usize = 5;
const GLYPH_HEIGHT: usize = 8;

/// Eight rows of five dots, leftmost in bit 4.
pub type Glyph = [u8; GLYPH_HEIGHT];

/// How many shapes one chip can show at once besides those of its ROM.
pub const USER_GLYPHS: usize = 8;

/// The most chips that a panel's rows are shared between.
const HALVES: usize = 2;

/// What one cell shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Rom(u8),
    User {
        glyph: Glyph,
        /// The ROM's code to show while the glyph waits for a slot.
        stand_in: u8,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cursor {
    pub column: usize,
    pub row: usize,
    pub blink: bool,
}

/// A character panel's size and repertoire.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grid {
    pub columns: usize,
    pub rows: usize,
    pub rom: Rom,
    /// The user's own shapes, which win over the ROM's.
    pub glyphs: BTreeMap<char, Glyph>,
    /// Where the module's ROM differs from `rom`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub rom_table: BTreeMap<char, u8>,
    /// The user's own names for codes of the ROM.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub named_codes: BTreeMap<char, u8>,
    /// On a panel with two chips, the first row of the second, which has user glyphs of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower_half_from: Option<usize>,
}

/// The order in which characters get user glyphs when there are too few. Those that lose most
/// without one come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    UsersSign,
    UsersLetter,
    Sign,
    GreekOrCyrillicLetter,
    Letter,
}

/// A character on the glass.
struct Visible {
    character: char,
    /// The user glyph that it needs, if the ROM will not do.
    wanted_glyph: Option<Glyph>,
}

impl Repertoire for Grid {
    fn cells_for(&self, c: char) -> Option<usize> {
        if self.is_users_own(c) || self.code(c).is_some() {
            Some(1)
        } else {
            glyphs::built_in(c).map(|_| text::usual_cells(c))
        }
    }

    fn is_users_own(&self, c: char) -> bool {
        self.glyphs.contains_key(&c) || self.named_codes.contains_key(&c)
    }

    fn own_spelling(&self, c: char) -> Option<Vec<char>> {
        rom::half_width(c).filter(|kana| kana.iter().all(|&c| self.code(c).is_some()))
    }
}

impl Grid {
    pub fn area(&self) -> Rect {
        Rect {
            x: 0,
            y: 0,
            width: self.columns,
            height: self.rows,
        }
    }

    /// Which chip shows a row: 0 for the upper half or the only one, and 1 for the lower.
    fn half_of(&self, row: usize) -> usize {
        usize::from(self.lower_half_from.is_some_and(|first| row >= first))
    }

    pub fn page(&self, text: &str, layout: Layout) -> Page {
        let mut pages = self.pages(&[(self.area(), text)], layout);
        pages.pop().unwrap_or_default()
    }

    /// Lays out texts that lie on one another, from the bottom to the top. They share the user glyphs.
    pub fn pages(&self, texts: &[(Rect, &str)], layout: Layout) -> Vec<Page> {
        let areas: Vec<_> = texts.iter().map(|&(area, _)| area).collect();

        let mut blocks = Vec::new();
        for (index, &(area, text)) in texts.iter().enumerate() {
            blocks.push(self.lines(text, area, &areas[index + 1..], layout));
        }

        let blocks = self.respell(blocks, &areas, layout);

        let page = |(lines, area): (Vec<Line>, Rect)| {
            let lines = lines.into_iter().map(|line| line.cells);
            TextBox::new(area.size(), self, layout).page(lines, self)
        };
        blocks.into_iter().zip(areas).map(page).collect()
    }

    /// A line that is respelled may wrap anew, and push words into a half whose glyphs were not
    /// counted for them. Then it is done again, with those lines counted in both halves.
    fn respell(
        &self,
        mut blocks: Vec<Vec<Line>>,
        areas: &[Rect],
        layout: Layout,
    ) -> Vec<Vec<Line>> {
        loop {
            let mut respelled = blocks.clone();
            let mut top_first: Vec<_> = respelled.iter_mut().rev().flatten().collect();
            alphabets::fit(self, &mut top_first);

            let mut is_settled = true;
            for ((block, respelled), &area) in blocks.iter_mut().zip(&respelled).zip(areas) {
                let cells = respelled.iter().map(|line| &line.cells[..]);

                for (line, halves) in block.iter_mut().zip(self.halves(cells, area, layout)) {
                    if halves.start < line.halves.start || halves.end > line.halves.end {
                        line.halves = 0..HALVES;
                        is_settled = false;
                    }
                }
            }
            if is_settled {
                return respelled;
            }
        }
    }

    /// The halves in which each of an area's lines lies.
    fn halves<'a>(
        &self,
        lines: impl Iterator<Item = &'a [char]>,
        area: Rect,
        layout: Layout,
    ) -> Vec<Range<usize>> {
        let text_box = TextBox::new(area.size(), self, layout);
        let height_of = |line| match (layout.long_lines, self.lower_half_from) {
            (LongLines::Wrap, Some(_)) => text_box.rows(line, self).len(),
            _ => 1,
        };
        let heights: Vec<usize> = lines.map(height_of).collect();

        let half_at = |row: usize| self.half_of(area.y + row.min(area.height - 1));
        let mut halves = Vec::new();
        let mut row = layout
            .valign
            .margin(area.height.saturating_sub(heights.iter().sum()));

        for height in heights {
            halves.push(half_at(row)..half_at(row + height - 1) + 1);
            row += height;
        }
        halves
    }

    fn lines(&self, text: &str, area: Rect, above: &[Rect], layout: Layout) -> Vec<Line> {
        let lines: Vec<_> = text::lines(text, self).take(area.height).collect();
        let top = layout.valign.margin(area.height - lines.len());

        let reach = |row: usize| match layout.long_lines {
            LongLines::Wrap if area.is_hidden_by(above) => 0,
            // Each row may also use up the space at which it breaks.
            LongLines::Wrap => (area.width + 1) * area.height,
            _ if area.is_row_hidden_by(row, above) => 0,
            LongLines::Clip => area.width,
            LongLines::Marquee => usize::MAX,
        };

        let halves = self.halves(lines.iter().map(Vec::as_slice), area, layout);

        (top..)
            .zip(lines.into_iter().zip(halves))
            .map(|(row, (cells, halves))| Line {
                cells,
                reach: reach(row),
                halves,
            })
            .collect()
    }

    /// Returns every cell of the panel, row by row, for these rows of characters.
    pub fn cells(&self, rows: Vec<Vec<char>>) -> Vec<Cell> {
        self.stacked_cells([(self.area(), rows)])
    }

    /// Like `cells`, for several blocks of characters in z-order, from the bottom to the top.
    pub fn stacked_cells(
        &self,
        blocks: impl IntoIterator<Item = (Rect, Vec<Vec<char>>)>,
    ) -> Vec<Cell> {
        let mut characters = vec![' '; self.columns * self.rows];

        for (area, mut rows) in blocks {
            rows.resize(area.height, Vec::new());

            for (y, mut row) in (area.y..).zip(rows) {
                row.resize(area.width, ' ');
                let start = y * self.columns + area.x;
                characters[start..start + area.width].copy_from_slice(&row);
            }
        }

        let visible: Vec<_> = characters.into_iter().map(|c| self.visible(c)).collect();
        let upper_rows = self.lower_half_from.unwrap_or(self.rows).min(self.rows);
        let (upper, lower) = visible.split_at(upper_rows * self.columns);

        let mut cells = Vec::with_capacity(visible.len());
        for half in [upper, lower] {
            let chosen = self.choose_glyphs(half);
            cells.extend(half.iter().map(|visible| self.cell(visible, &chosen)));
        }
        cells
    }

    fn visible(&self, c: char) -> Visible {
        let character = if c == FILLER { ' ' } else { c };

        Visible {
            character,
            wanted_glyph: self.wanted_glyph(character),
        }
    }

    fn wanted_glyph(&self, c: char) -> Option<Glyph> {
        match self.glyphs.get(&c) {
            Some(&users_own) => Some(users_own),
            None if self.code(c).is_some() => None,
            None => glyphs::built_in(c),
        }
    }

    /// The shapes that get a chip's eight user glyphs: by priority, and then in reading order.
    fn choose_glyphs(&self, visible: &[Visible]) -> Vec<Glyph> {
        let mut candidates: Vec<_> = visible
            .iter()
            .filter(|visible| visible.wanted_glyph.is_some())
            .collect();
        candidates.sort_by_key(|visible| self.priority(visible.character));

        let mut chosen = Vec::new();
        for glyph in candidates.iter().filter_map(|visible| visible.wanted_glyph) {
            if chosen.len() < USER_GLYPHS && !chosen.contains(&glyph) {
                chosen.push(glyph);
            }
        }
        chosen
    }

    fn priority(&self, c: char) -> Priority {
        let is_users_own = self.glyphs.contains_key(&c);

        match (is_users_own, c.is_alphabetic()) {
            (true, false) => Priority::UsersSign,
            (true, true) => Priority::UsersLetter,
            (false, false) => Priority::Sign,
            (false, true) if text::is_greek_or_cyrillic(c) => Priority::GreekOrCyrillicLetter,
            (false, true) => Priority::Letter,
        }
    }

    fn cell(&self, visible: &Visible, chosen: &[Glyph]) -> Cell {
        let stand_in = self.stand_in(visible.character);

        match visible.wanted_glyph {
            Some(glyph) if chosen.contains(&glyph) => Cell::User { glyph, stand_in },
            _ => Cell::Rom(stand_in),
        }
    }
}
