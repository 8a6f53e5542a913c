//! From the marks of line art to dots, without the specks that dithering leaves.
//!
//! A dot is on if marks cover half of it. There are two exceptions:
//!
//! - A line that is thinner than a dot covers less than half, and a thin gap leaves more than half.
//!   Both are found as a ridge or a valley among their neighbours, and are kept one dot wide.
//! - A flat area of a middle tone, such as a bar of a chart, gets a pattern and a solid rim.

use std::ops::RangeInclusive;

use super::plane::{FULL, HALF, NONE, Plane, Span, full_if};
use crate::frame::dither::Dither;

/// A flat area with marks of this strength is a tint. A weaker one is taken for ground.
const TINTS: RangeInclusive<u8> = 24..=231;
/// A tint that is stronger than this is drawn solid. Red on white is.
const STRONGEST_PATTERN: u8 = 160;
/// Dots that differ by no more than this are flat.
const FLAT_SPREAD: u8 = 4;
/// Dots in or beside a tint that differ by this much lie on its rim.
const LEAST_STEP: u8 = 24;

/// A line of one pixel that falls between two dots gives each half of its strength. A little less
/// than that must do, for lines that are smoothed.
const FAINTEST_LINE_OF_ONE_PIXEL: f32 = 100.0;
/// Shrinking weakens a line in proportion, but it evens noise out too, so fainter lines can be told.
const SHRINKING_EXPONENT: f32 = 1.5;
/// However much a picture is shrunk, a ridge lower than this is noise.
const LOWEST_RIDGE: u8 = 3;

/// `marks` has the mean strength of the marks under each dot, which is `pixels_per_dot` wide.
/// Every value of the result is 0 or 255.
pub fn crisp(marks: &Plane, pixels_per_dot: f32) -> Plane {
    let faintest_line = FAINTEST_LINE_OF_ONE_PIXEL / pixels_per_dot.powf(SHRINKING_EXPONENT);
    let least_height = (faintest_line as u8).max(LOWEST_RIDGE);

    let mut gaps = marks.clone();
    gaps.invert();

    let tints = Plane::from_fn(marks.size, |x, y| full_if(is_in_tint(marks, x, y)));
    let pattern = Dither::Ordered.apply(&marks.values, marks.size.width, marks.size.height);

    Plane::from_fn(marks.size, |x, y| {
        let strength = marks.at(x, y);
        if strength == NONE || strength == FULL {
            return strength;
        }

        let is_on = if tints.around(x, y).contains(&FULL) {
            let span = Span::of(marks.around(x, y));
            if span.width() >= LEAST_STEP {
                // A line that two rows share evenly passes for a tint, and must not break there.
                strength > span.least.midpoint(span.greatest)
                    || is_on_ridge(marks, x, y, least_height)
            } else {
                strength > STRONGEST_PATTERN || pattern.get(x, y)
            }
        } else if strength < HALF {
            is_on_ridge(marks, x, y, least_height)
        } else {
            !is_on_ridge(&gaps, x, y, least_height)
        };
        full_if(is_on)
    })
}

/// Whether the dot is a corner of a flat square of four dots in a middle tone.
fn is_in_tint(marks: &Plane, x: usize, y: usize) -> bool {
    let is_flat = |(right, down)| {
        let steps = [(0, 0), (right, 0), (0, down), (right, down)];
        let square = steps.map(|(right, down)| marks.beside(x, y, right, down));
        Span::of(square).width() <= FLAT_SPREAD
    };

    let corners = [(-1, -1), (1, -1), (-1, 1), (1, 1)];
    TINTS.contains(&marks.at(x, y)) && corners.into_iter().any(is_flat)
}

fn is_on_ridge(plane: &Plane, x: usize, y: usize, least_height: u8) -> bool {
    let across = Section::new(|step| plane.beside(x, y, step, 0));
    let down = Section::new(|step| plane.beside(x, y, 0, step));

    (across.is_peak(least_height) && !down.is_flank())
        || (down.is_peak(least_height) && !across.is_flank())
}

/// Five dots in a line, with the one in question in the middle.
struct Section([u8; 5]);

impl Section {
    fn new(value_at: impl FnMut(isize) -> u8) -> Self {
        Self([-2, -1, 0, 1, 2].map(value_at))
    }

    /// Of two dots that share a line evenly, the second is the peak. A ripple on a slope is none:
    /// a peak rises by a third of its value at least.
    fn is_peak(&self, least_height: u8) -> bool {
        let [far_before, before, middle, after, far_after] = self.0;
        let foot = before.min(far_before).max(after.min(far_after));

        middle >= before && middle > after && middle - foot >= least_height.max(middle / 3)
    }

    /// Whether the dot is only the fringe of a much stronger one beside it. A line that passes
    /// from one row to the next falls to half there, and must not count.
    fn is_flank(&self) -> bool {
        let [_, before, middle, after, _] = self.0;
        before.max(after) / 3 > middle && before.min(after) < middle / 2
    }
}
