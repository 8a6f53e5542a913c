//! Fitting a picture of any size to the panel, by averaging areas.

use std::ops::Range;

use super::{Rect, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Fit {
    /// All of the picture, with margins
    Contain,
    /// All of the panel, cutting the picture's edges off
    Cover,
    /// All of both, distorted
    Stretch,
    /// One pixel a dot, centred
    None,
}

/// The width that `shape` has at the height of `bounds`, and the height that it has at their width.
/// Once cut to `bounds`, that is the largest size of this shape that fits in them.
fn scaled_to(shape: Size, bounds: Size) -> Size {
    Size {
        width: times_ratio(shape.width, bounds.height, shape.height),
        height: times_ratio(shape.height, bounds.width, shape.width),
    }
}

/// `length * numerator / denominator`, to the nearest whole number.
fn times_ratio(length: usize, numerator: usize, denominator: usize) -> usize {
    divide_rounding(length as u64 * numerator as u64, denominator as u64) as usize
}

fn divide_rounding(dividend: u64, divisor: u64) -> u64 {
    (dividend + divisor / 2) / divisor
}

/// A range of `length` in the middle of `0..whole`. The length is clamped to `1..=whole`.
fn centred(length: usize, whole: usize) -> Range<usize> {
    let length = length.clamp(1, whole);
    let start = (whole - length) / 2;
    start..start + length
}

/// Along one axis, the source's pixels that are shown and the panel's dots that show them.
#[derive(Clone, Debug)]
struct Axis {
    pixels: Range<usize>,
    dots: Range<usize>,
}

/// How much of a dot one pixel covers.
struct Overlap {
    /// The pixel's index, counted from the first pixel that is shown.
    pixel: usize,
    weight: u32,
}

impl Axis {
    /// The pixels under a dot, which is counted from the first of `dots`. Their weights add up to
    /// `pixels.len()`.
    fn overlaps(&self, dot: usize) -> impl Iterator<Item = Overlap> + use<> {
        // Lengths are scaled so that all the pixels are as long as all the dots, and every edge is
        // at a whole number.
        let dot_length = self.pixels.len() as u64;
        let pixel_length = self.dots.len() as u64;

        let dot_start = dot as u64 * dot_length;
        let dot_end = dot_start + dot_length;
        let pixels = dot_start / pixel_length..dot_end.div_ceil(pixel_length);

        pixels.map(move |pixel| {
            let start = dot_start.max(pixel * pixel_length);
            let end = dot_end.min((pixel + 1) * pixel_length);
            Overlap {
                pixel: pixel as usize,
                weight: (end - start) as u32,
            }
        })
    }
}

/// How a source of one size lands on a panel. No side may be zero, or longer than 2^24.
#[derive(Clone, Debug)]
pub struct Scaler {
    x: Axis,
    y: Axis,
    target: Size,
}

impl Scaler {
    pub fn new(source: Size, target: Size, fit: Fit) -> Self {
        // These two sizes may be too large. `centred` clamps them to the source and to the target.
        let shown_of_source = match fit {
            Fit::Contain | Fit::Stretch => source,
            Fit::Cover => scaled_to(target, source),
            Fit::None => target,
        };
        let covered_of_target = match fit {
            Fit::Contain => scaled_to(source, target),
            Fit::Cover | Fit::Stretch => target,
            Fit::None => source,
        };

        Self {
            x: Axis {
                pixels: centred(shown_of_source.width, source.width),
                dots: centred(covered_of_target.width, target.width),
            },
            y: Axis {
                pixels: centred(shown_of_source.height, source.height),
                dots: centred(covered_of_target.height, target.height),
            },
            target,
        }
    }

    /// Stretches a window of a source over all of a target. Neither may be empty.
    pub fn of_window(window: Rect, target: Size) -> Self {
        Self {
            x: Axis {
                pixels: window.columns(),
                dots: 0..target.width,
            },
            y: Axis {
                pixels: window.rows(),
                dots: 0..target.height,
            },
            target,
        }
    }

    /// The part of the panel that the source covers.
    pub fn covered(&self) -> Rect {
        Rect::from_ranges(self.x.dots.clone(), self.y.dots.clone())
    }

    /// The part of the source that reaches the panel.
    pub fn window(&self) -> Rect {
        Rect::from_ranges(self.x.pixels.clone(), self.y.pixels.clone())
    }

    pub fn is_one_to_one(&self) -> bool {
        self.x.pixels.len() == self.x.dots.len() && self.y.pixels.len() == self.y.dots.len()
    }

    /// Returns the panel's ink, with margins at 0. `read` gives the ink of the window's columns in
    /// a source row, and is asked for each row of the window once, from the top.
    pub fn scale<E>(
        &self,
        mut read: impl FnMut(usize, &mut [u8]) -> Result<(), E>,
    ) -> Result<Vec<u8>, E> {
        let mut out = vec![0; self.target.width * self.target.height];
        let mut source_row = vec![0; self.x.pixels.len()];
        let mut column_sums = vec![0; self.x.pixels.len()];
        let mut last_read = None;

        for (dot, y) in self.y.dots.clone().enumerate() {
            column_sums.fill(0);
            for overlap in self.y.overlaps(dot) {
                // One row of pixels can lie under several rows of dots.
                let source_y = self.y.pixels.start + overlap.pixel;
                if last_read != Some(source_y) {
                    read(source_y, &mut source_row)?;
                    last_read = Some(source_y);
                }
                add_weighted(&source_row, overlap.weight, &mut column_sums);
            }

            let target_row = &mut out[y * self.target.width..];
            self.average_across(&column_sums, &mut target_row[self.x.dots.clone()]);
        }
        Ok(out)
    }

    /// Finishes a row of dots from the weighted sums down each of the window's columns.
    fn average_across(&self, column_sums: &[u32], out: &mut [u8]) {
        let total_weight = self.x.pixels.len() as u64 * self.y.pixels.len() as u64;

        for (dot, ink) in out.iter_mut().enumerate() {
            let mut sum = 0;
            for overlap in self.x.overlaps(dot) {
                sum += u64::from(column_sums[overlap.pixel]) * u64::from(overlap.weight);
            }
            *ink = divide_rounding(sum, total_weight) as u8;
        }
    }
}

fn add_weighted(row: &[u8], weight: u32, sums: &mut [u32]) {
    // A row's weight is at most the panel's height, so the product fits 16 bits.
    let weight = weight as u16;

    for (sum, &ink) in sums.iter_mut().zip(row) {
        *sum += u32::from(u16::from(ink) * weight);
    }
}
