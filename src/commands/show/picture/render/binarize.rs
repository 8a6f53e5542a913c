//! From the marks of line art to dots, without the specks that dithering leaves.
//!
//! A dot is on if marks cover half of it. There are two exceptions:
//!
//! - A line that is thinner than a dot covers less than half, and a thin gap leaves more than half.
//!   Both are found as a ridge or a valley among their neighbours, and are kept one dot wide.
//! - A flat area of a middle tone, such as a bar of a chart, gets a pattern and a solid rim.

use std::ops::RangeInclusive;

use super::plane::{FULL, HALF, NONE, Plane, ValueRange, full_if};
use crate::frame::dither::Dither;

/// A flat area with marks of this strength is a tint. A weaker one is taken for ground.
const TINTS: RangeInclusive<u8> = 24..=231;
/// A tint that is stronger than this is drawn solid. Red on white is.
const MAX_PATTERNED_TINT: u8 = 160;
/// Dots that differ by no more than this are flat.
const MAX_FLAT_SPREAD: u8 = 4;
/// Dots in or beside a tint that differ by this much lie on its rim.
const MIN_EDGE_STEP: u8 = 24;

/// A line of one pixel that falls between two dots gives each half of its strength. A little less
/// than that must do, for lines that are smoothed.
const MIN_UNSCALED_RIDGE_HEIGHT: f32 = 100.0;
/// Shrinking weakens a line in proportion, but it evens noise out too, so fainter lines can be told.
const DOWNSCALE_EXPONENT: f32 = 1.5;
/// However much a picture is shrunk, a ridge lower than this is noise.
const MIN_RIDGE_HEIGHT: u8 = 3;

/// `foreground` has the mean strength of the marks under each dot, which is `pixels_per_dot` wide.
/// Every value of the result is 0 or 255.
pub fn binarize(foreground: &Plane, pixels_per_dot: f32) -> Plane {
    let scaled_height = MIN_UNSCALED_RIDGE_HEIGHT / pixels_per_dot.powf(DOWNSCALE_EXPONENT);
    let min_height = (scaled_height as u8).max(MIN_RIDGE_HEIGHT);

    let mut gaps = foreground.clone();
    gaps.invert();

    let tints = Plane::from_fn(foreground.size, |x, y| {
        full_if(is_in_tint(foreground, x, y))
    });
    let pattern = Dither::Ordered.apply(
        &foreground.values,
        foreground.size.width,
        foreground.size.height,
    );

    Plane::from_fn(foreground.size, |x, y| {
        let strength = foreground.at(x, y);
        if strength == NONE || strength == FULL {
            return strength;
        }

        let is_on = if tints.neighbourhood(x, y).contains(&FULL) {
            let range = ValueRange::of(foreground.neighbourhood(x, y));
            if range.width() >= MIN_EDGE_STEP {
                // A line that two rows share evenly passes for a tint, and must not break there.
                strength > range.min.midpoint(range.max)
                    || is_on_ridge(foreground, x, y, min_height)
            } else {
                strength > MAX_PATTERNED_TINT || pattern.get(x, y)
            }
        } else if strength < HALF {
            is_on_ridge(foreground, x, y, min_height)
        } else {
            !is_on_ridge(&gaps, x, y, min_height)
        };
        full_if(is_on)
    })
}

/// Whether the dot is a corner of a flat square of four dots in a middle tone.
fn is_in_tint(foreground: &Plane, x: usize, y: usize) -> bool {
    let is_flat = |(right, down)| {
        let steps = [(0, 0), (right, 0), (0, down), (right, down)];
        let square = steps.map(|(right, down)| foreground.at_offset(x, y, right, down));
        ValueRange::of(square).width() <= MAX_FLAT_SPREAD
    };

    let corners = [(-1, -1), (1, -1), (-1, 1), (1, 1)];
    TINTS.contains(&foreground.at(x, y)) && corners.into_iter().any(is_flat)
}

fn is_on_ridge(plane: &Plane, x: usize, y: usize, min_height: u8) -> bool {
    let across = Profile::new(|step| plane.at_offset(x, y, step, 0));
    let down = Profile::new(|step| plane.at_offset(x, y, 0, step));

    (across.is_peak(min_height) && !down.is_fringe())
        || (down.is_peak(min_height) && !across.is_fringe())
}

/// Five dots in a line, with the one in question in the middle.
struct Profile([u8; 5]);

impl Profile {
    fn new(value_at: impl FnMut(isize) -> u8) -> Self {
        Self([-2, -1, 0, 1, 2].map(value_at))
    }

    /// Of two dots that share a line evenly, the second is the peak. A ripple on a slope is none:
    /// a peak rises by a third of its value at least.
    fn is_peak(&self, min_height: u8) -> bool {
        let [far_before, before, middle, after, far_after] = self.0;
        let base = before.min(far_before).max(after.min(far_after));

        middle >= before && middle > after && middle - base >= min_height.max(middle / 3)
    }

    /// Whether the dot is only the fringe of a much stronger one beside it. A line that passes
    /// from one row to the next falls to half there, and must not count.
    fn is_fringe(&self) -> bool {
        let [_, before, middle, after, _] = self.0;
        before.max(after) / 3 > middle && before.min(after) < middle / 2
    }
}
