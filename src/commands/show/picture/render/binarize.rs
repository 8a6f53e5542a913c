//! Turns line art into dots, without the specks that dithering leaves.
//!
//! A dot is on if the foreground covers half of it. There are two exceptions:
//!
//! - A line that is thinner than a dot covers less than half, and a thin gap leaves more than half.
//!   Both are found as a ridge or a valley among their neighbours, and are kept one dot wide.
//! - A tint, which is a flat area of a middle tone such as a bar of a chart, gets a pattern and a
//!   solid outline.

use std::ops::RangeInclusive;

use super::plane::{FULL, HALF, NONE, Plane, ValueRange, full_if};
use crate::frame::dither::Dither;

/// A flat area whose strength is in this range is a tint. A weaker one counts as background.
const TINTS: RangeInclusive<u8> = 24..=231;
/// A tint that is stronger than this, such as red on white, is drawn solid.
const MAX_PATTERNED_TINT: u8 = 160;
/// An area is flat if its dots differ by no more than this.
const MAX_FLAT_SPREAD: u8 = 4;
/// Dots in or beside a tint lie on its edge if they differ by this much.
const MIN_EDGE_STEP: u8 = 24;

/// The lowest ridge that counts as a line, at one pixel a dot. A line of one pixel that falls
/// between two dots gives each half of its strength, and an anti-aliased line a little less.
const MIN_UNSCALED_RIDGE_HEIGHT: f32 = 100.0;
/// The lowest ridge falls with this power of the scale. Downscaling weakens a line in proportion,
/// but also averages noise out, so that fainter lines can be detected.
const DOWNSCALE_EXPONENT: f32 = 1.5;
/// A ridge lower than this is noise at any scale.
const MIN_RIDGE_HEIGHT: u8 = 3;

/// Sets every dot to 0 or 255. `foreground` holds the mean strength of the pixels under each dot,
/// and a dot is `pixels_per_dot` pixels wide.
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
                // A line that two rows share evenly looks like a tint, and must not break there.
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

/// The values of five dots in a row or a column, centred on the dot that is tested.
struct Profile([u8; 5]);

impl Profile {
    fn new(value_at: impl FnMut(isize) -> u8) -> Self {
        Self([-2, -1, 0, 1, 2].map(value_at))
    }

    /// Whether the middle dot is a local maximum. Of two equal dots, the second is the peak. A peak
    /// must rise by a third of its value, which rules out ripples on a slope.
    fn is_peak(&self, min_height: u8) -> bool {
        let [far_before, before, middle, after, far_after] = self.0;
        let base = before.min(far_before).max(after.min(far_after));

        middle >= before && middle > after && middle - base >= min_height.max(middle / 3)
    }

    /// Whether the middle dot is only the fringe of a much stronger neighbour. A line that steps
    /// from one row to the next falls to half its strength there, and is not a fringe.
    fn is_fringe(&self) -> bool {
        let [_, before, middle, after, _] = self.0;
        before.max(after) / 3 > middle && before.min(after) < middle / 2
    }
}
