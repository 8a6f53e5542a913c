//! Sharing a line's width among its texts and widgets, in dots or in a character panel's cells.

use std::mem::discriminant;

use super::content::{Line, Widget};
use crate::frame::text::{self, Align, Repertoire};

/// The least width of a bar or a graph, in cells.
const MIN_WIDGET_CELLS: usize = 2;
/// Beside a bar, a number has room for this many digits.
const RESERVED_DIGITS: usize = 3;

pub enum Part<'a> {
    /// The text of this index in its line, and where it lies in its slot.
    Text(usize, Align),
    Widget(&'a Widget),
}

pub struct Slot<'a> {
    pub part: Part<'a>,
    pub x: usize,
    pub width: usize,
}

/// The width of a text's piece, by its index in the line.
pub type Measure<'a> = &'a dyn Fn(usize, &str) -> usize;

pub fn text_width(text: &str, font: &dyn Repertoire) -> usize {
    text::lines(text, font)
        .next()
        .map_or(0, |cells| font.width(&cells))
}

pub struct Columns<'a> {
    pub width: usize,
    /// The width of a digit.
    pub cell_width: usize,
    pub align: Align,
    pub measure: Measure<'a>,
}

impl Columns<'_> {
    /// The slots of each line. Neighbouring lines with bars in the same order get the same slots.
    pub fn place<'a>(&self, lines: &'a [Line]) -> Vec<Vec<Slot<'a>>> {
        let mut placed = Vec::new();

        for group in lines.chunk_by(share_edges) {
            let mut widths = self.wanted_widths(group);
            self.squeeze(&mut widths, &group[0]);
            placed.extend(group.iter().map(|line| self.slots(line, &widths)));
        }
        placed
    }

    /// Whether no text has to scroll.
    pub fn fits(&self, lines: &[Line]) -> bool {
        lines
            .chunk_by(share_edges)
            .all(|group| self.excess(&self.wanted_widths(group), &group[0]) == 0)
    }

    /// The width that each text needs on all of these lines.
    fn wanted_widths(&self, group: &[Line]) -> Vec<usize> {
        let width = |line: &Line, index: usize| {
            let text = &line.texts[index];
            if !has_bar(line) {
                return (self.measure)(index, text);
            }
            (self.measure)(index, &with_room_for_digits(text, index > 0))
                .max((self.measure)(index, text))
        };

        let widest = |index| {
            group
                .iter()
                .map(|line| width(line, index))
                .max()
                .unwrap_or(0)
        };
        (0..group[0].texts.len()).map(widest).collect()
    }

    fn least_width(&self, widget: &Widget) -> usize {
        match widget {
            Widget::Fill => self.cell_width.div_ceil(2),
            _ => MIN_WIDGET_CELLS * self.cell_width,
        }
    }

    fn needed(&self, widths: &[usize], line: &Line) -> usize {
        let widgets = line.widgets.iter().map(|widget| self.least_width(widget));
        widths.iter().copied().chain(widgets).sum()
    }

    fn excess(&self, widths: &[usize], line: &Line) -> usize {
        self.needed(widths, line).saturating_sub(self.width)
    }

    /// Narrows the widest texts until the line fits. They scroll in what is left to them.
    fn squeeze(&self, widths: &mut [usize], line: &Line) {
        let is_too_wide = |limit: &usize| {
            let limited: Vec<_> = widths.iter().map(|width| *width.min(limit)).collect();
            self.excess(&limited, line) > 0
        };

        if self.excess(widths, line) > 0 {
            let limit = (0..=self.width)
                .rfind(|limit| !is_too_wide(limit))
                .unwrap_or(0);
            widths
                .iter_mut()
                .for_each(|width| *width = limit.min(*width));
        }
    }

    fn slots<'a>(&self, line: &'a Line, widths: &[usize]) -> Vec<Slot<'a>> {
        let count = line.widgets.len();
        let mut slots = Vec::new();
        let mut x = 0;
        let mut add = |part, width| {
            slots.push(Slot { part, x, width });
            x += width;
        };

        if count == 0 {
            add(Part::Text(0, self.align), self.width);
            return slots;
        }

        let spare = self.width.saturating_sub(self.needed(widths, line));
        for (index, widget) in line.widgets.iter().enumerate() {
            let share = spare * (index + 1) / count - spare * index / count;
            add(Part::Text(index, Align::Left), widths[index]);
            add(Part::Widget(widget), self.least_width(widget) + share);
        }
        add(Part::Text(count, Align::Right), widths[count]);
        slots
    }
}

fn has_bar(line: &Line) -> bool {
    line.widgets
        .iter()
        .any(|widget| matches!(widget, Widget::Bar(_)))
}

fn share_edges(upper: &Line, lower: &Line) -> bool {
    has_bar(upper)
        && upper
            .widgets
            .iter()
            .map(discriminant)
            .eq(lower.widgets.iter().map(discriminant))
}

/// The text as wide as it can get: each percentage with three digits, and after a widget each number that
/// begins a word.
fn with_room_for_digits(text: &str, follows_widget: bool) -> String {
    let widened = text.split(' ').map(|word| {
        let rest = word.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-');
        let length = word.len() - rest.len();

        if length > 0 && (follows_widget || rest.starts_with('%')) {
            "0".repeat(length.max(RESERVED_DIGITS)) + rest
        } else {
            word.into()
        }
    });
    widened.collect::<Vec<_>>().join(" ")
}
