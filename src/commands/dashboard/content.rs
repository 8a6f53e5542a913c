//! What a page shows at one moment: lines of text, with widgets between.
//!
//! A template's output is one string, in which a marker character stands for each widget.

use std::ops::RangeInclusive;

use crate::frame::text::WithoutEscapes;

/// Characters of private use. The first stands for the first widget that a template makes, and so on.
const MARKERS: RangeInclusive<char> = '\u{10ff00}'..='\u{10fffd}';

#[derive(Clone, Debug, PartialEq)]
pub enum Widget {
    Fill,
    /// How full it is, from 0 to 1.
    Bar(f64),
    Graph(Graph),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    /// From the oldest to the newest. `None` where the value could not be had.
    pub samples: Vec<Option<f64>>,
    /// The values of the bottom and the top. One that is `None` follows the samples in view.
    pub least: Option<f64>,
    pub most: Option<f64>,
}

impl Graph {
    /// The height of each of `count` columns, in steps from 1 to `steps`, with the newest at the right.
    /// A column with no sample has the height 0.
    pub fn columns(&self, count: usize, steps: usize) -> Vec<usize> {
        let in_view = &self.samples[self.samples.len().saturating_sub(count)..];
        let values = || in_view.iter().flatten().copied();
        let least = self
            .least
            .unwrap_or_else(|| values().fold(f64::MAX, f64::min));
        let most = self
            .most
            .unwrap_or_else(|| values().fold(f64::MIN, f64::max));

        let height = |value| {
            1 + (fraction(value, least, most) * steps.saturating_sub(1) as f64).round() as usize
        };
        let mut heights = vec![0; count - in_view.len()];
        heights.extend(in_view.iter().map(|sample| sample.map_or(0, height)));
        heights
    }
}

/// Where a value lies between two others, from 0 to 1.
pub fn fraction(value: f64, least: f64, most: f64) -> f64 {
    let fraction = (value - least) / (most - least);
    if fraction.is_nan() {
        0.0
    } else {
        fraction.clamp(0.0, 1.0)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    /// The text before each widget, and the text after the last.
    pub texts: Vec<String>,
    pub widgets: Vec<Widget>,
}

impl Line {
    pub fn blank() -> Self {
        Self {
            texts: vec![String::new()],
            widgets: Vec::new(),
        }
    }

    pub fn is_lone_graph(&self) -> bool {
        matches!(self.widgets[..], [Widget::Graph(_)])
            && self.texts.iter().all(|text| text.trim().is_empty())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Content {
    pub title: Option<Line>,
    pub lines: Vec<Line>,
}

/// The character that stands for the widget of this index, unless there are too many.
pub fn marker(index: usize) -> Option<char> {
    MARKERS.clone().nth(index)
}

/// Splits a template's output into lines, and puts the widgets in place of their markers.
pub fn lines(output: &str, widgets: &[Widget]) -> Vec<Line> {
    let widget_of = |c: char| widgets.get((c as usize).checked_sub(*MARKERS.start() as usize)?);

    let line = |output: &str| {
        let mut line = Line::blank();

        for c in output.chars() {
            match widget_of(c) {
                Some(widget) => {
                    line.widgets.push(widget.clone());
                    line.texts.push(String::new());
                }
                None => line.texts[line.widgets.len()].push(c),
            }
        }
        line
    };
    output.lines().map(line).collect()
}

/// A text from outside, without anything that would act on the layout but its line feeds and tabs.
pub fn plain_text(text: &str) -> String {
    let is_kept = |c: &char| {
        *c == '\t'
            || !(c.is_control() || MARKERS.contains(c) || matches!(c, '\u{2028}' | '\u{2029}'))
    };
    let lines: Vec<String> = text
        .lines()
        .map(|line| WithoutEscapes::new(line).filter(is_kept).collect())
        .collect();
    lines.join("\n")
}
