//! Greek and Cyrillic words on a panel with eight user glyphs, or eight for each half.
//!
//! A Latin letter that gets no glyph only loses its accent. In these alphabets, a Latin stand-in would
//! make nonsense of its word. So where the glyphs will not do, all such words go into capitals, many of
//! which the ROM has as Latin ones. A word that still finds no room is transliterated whole.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use super::{Glyph, Grid, HALVES, USER_GLYPHS};
use crate::frame::text::{self, Repertoire, is_greek_or_cyrillic};

/// The shapes that have been promised a user glyph, in each half.
#[derive(Clone)]
struct Budget<'a> {
    grid: &'a Grid,
    shapes: [Vec<Glyph>; HALVES],
}

impl Budget<'_> {
    /// Makes room in these halves for all of the characters, or for none. Returns whether it could.
    fn take(&mut self, halves: &Range<usize>, characters: impl IntoIterator<Item = char>) -> bool {
        let promised = self.shapes.each_ref().map(Vec::len);

        for shape in characters
            .into_iter()
            .filter_map(|c| self.grid.wanted_glyph(c))
        {
            for half in halves.clone() {
                if !self.take_one(half, shape) {
                    self.go_back_to(promised);
                    return false;
                }
            }
        }
        true
    }

    fn take_one(&mut self, half: usize, shape: Glyph) -> bool {
        let shapes = &mut self.shapes[half];

        if shapes.len() < USER_GLYPHS && !shapes.contains(&shape) {
            shapes.push(shape);
        }
        shapes.contains(&shape)
    }

    fn go_back_to(&mut self, counts: [usize; HALVES]) {
        for (shapes, count) in self.shapes.iter_mut().zip(counts) {
            shapes.truncate(count);
        }
    }
}

/// A line of text, of which no more than the first `reach` cells come into sight.
#[derive(Clone)]
pub struct Line {
    pub cells: Vec<char>,
    pub reach: usize,
    /// The halves of the panel that it may lie in. It needs its glyphs in each.
    pub halves: Range<usize>,
}

impl Line {
    fn in_sight(&self) -> impl Iterator<Item = char> {
        self.cells.iter().copied().take(self.reach)
    }
}

/// Respells the lines until each of their Greek and Cyrillic letters is sure of a glyph. Earlier
/// lines have priority.
pub fn fit(grid: &Grid, lines: &mut [&mut Line]) {
    let mut budget = Budget {
        grid,
        shapes: Default::default(),
    };

    // Signs and the user's own shapes get their glyphs first, in each half that has room.
    let is_served_first = |&c: &char| grid.is_users_own(c) || !c.is_alphabetic();
    for line in lines.iter() {
        let signs = line.in_sight().filter(is_served_first);

        for shape in signs.filter_map(|c| grid.wanted_glyph(c)) {
            for half in line.halves.clone() {
                budget.take_one(half, shape);
            }
        }
    }

    let mut trial = budget.clone();
    let all_fit = lines.iter().all(|line| {
        let letters = line.in_sight().filter(|&c| is_greek_or_cyrillic(c));
        trial.take(&line.halves, letters)
    });
    if all_fit {
        return;
    }

    for line in lines {
        line.cells = respelled(line, &mut budget);
    }
}

fn respelled(line: &Line, budget: &mut Budget) -> Vec<char> {
    let mut cells = Vec::new();

    for piece in text::pieces(&line.cells) {
        if !is_greek_or_cyrillic(piece[0]) {
            cells.extend(piece);
            continue;
        }

        let capitals: Vec<char> = piece.iter().map(|&c| capital(budget.grid, c)).collect();
        let cells_in_sight = line.reach.saturating_sub(cells.len());

        if budget.take(&line.halves, capitals.iter().copied().take(cells_in_sight)) {
            cells.extend(capitals);
        } else {
            cells.extend(text::romanized(piece));
        }
    }
    cells
}

/// A small letter stays if the ROM has it, or the user has drawn it, and its capital would need a glyph.
fn capital(grid: &Grid, c: char) -> char {
    // Greek capitals carry no accents. The marks on Й and Ё make other letters.
    let is_greek = c < 'Ѐ';
    let bare = if is_greek {
        c.nfd().next().unwrap_or(c)
    } else {
        c
    };
    let upper = bare.to_uppercase().next().unwrap_or(c);

    let keeps_small =
        grid.is_users_own(c) || grid.code(c).is_some() || grid.cells_for(upper).is_none();
    if keeps_small && grid.code(upper).is_none() {
        c
    } else {
        upper
    }
}
