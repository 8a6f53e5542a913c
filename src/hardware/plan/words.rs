//! Updates of a RAM that is rows of 16-dot words: which spans of which rows.
//!
//! A span starts with an address of two bytes, and ends with its row. A word is two bytes as well, and
//! every byte takes equally long.

use std::ops::Range;

/// The longest run of unchanged words that is sent instead of skipped. One word costs as much as a new
/// address, and sending it saves two changes of register.
const MAX_BRIDGE: usize = 1;

/// Words of one row that are sent one after another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    pub row: usize,
    pub words: Range<usize>,
}

/// A copy of a chip's RAM, and the plan that last changed it. Planning does not allocate.
///
/// A frame is the words of all rows, in reading order.
pub struct Ram {
    shadow: Vec<u16>,
    words_per_row: usize,
    spans: Vec<Span>,
}

impl Ram {
    pub fn new(rows: usize, words_per_row: usize) -> Self {
        Self {
            shadow: vec![0; rows * words_per_row],
            words_per_row,
            // At worst, every other word of every row is a span.
            spans: Vec::with_capacity(rows * words_per_row.div_ceil(2)),
        }
    }

    /// The number of words in all spans.
    pub fn planned_words(&self) -> usize {
        self.spans.iter().map(|span| span.words.len()).sum()
    }

    /// The spans, cut down to a piece of the planned words, which are numbered in the order of sending.
    pub fn spans_of(&self, piece: Range<usize>) -> impl Iterator<Item = Span> {
        let mut words_before = 0;

        self.spans.iter().filter_map(move |span| {
            let within_span = |number: usize| {
                let offset = number.saturating_sub(words_before);
                span.words.end.min(span.words.start + offset)
            };
            let words = within_span(piece.start)..within_span(piece.end);
            words_before += span.words.len();

            (!words.is_empty()).then_some(Span { words, ..*span })
        })
    }

    pub fn words(&self, span: &Span) -> &[u16] {
        let row = &self.shadow[span.row * self.words_per_row..];
        &row[span.words.clone()]
    }

    /// Plans to write every word, trusting nothing in the chip.
    pub fn plan_repaint(&mut self, frame: &[u16]) {
        let rows = self.shadow.len() / self.words_per_row;
        let words = 0..self.words_per_row;

        self.spans.clear();
        self.spans.extend((0..rows).map(|row| Span {
            row,
            words: words.clone(),
        }));
        self.shadow.copy_from_slice(frame);
    }

    /// Plans to write the words that differ from `frame`.
    pub fn plan_update(&mut self, frame: &[u16]) {
        self.spans.clear();

        for (index, (shadow, wanted)) in self.shadow.iter().zip(frame).enumerate() {
            if shadow == wanted {
                continue;
            }

            let row = index / self.words_per_row;
            let word = index % self.words_per_row;
            match self.spans.last_mut() {
                Some(span) if span.row == row && word - span.words.end <= MAX_BRIDGE => {
                    span.words.end = word + 1;
                }
                _ => self.spans.push(Span {
                    row,
                    words: word..word + 1,
                }),
            }
        }
        self.shadow.copy_from_slice(frame);
    }
}
