//! Telling line art from photographs.
//!
//! Line art is a few flat tones, and edges between them. A photograph has shading: areas that are
//! none of those tones, and change gently. In doubt a picture is a photograph, as dithering a
//! drawing only roughens it, while cutting a photograph into two tones loses it.

use super::pixels::Pixels;
use super::plane::{FULL, NONE, Plane, Span, positions};
use super::tones::{Census, Histogram, Tones};
use crate::frame::scale::{Fit, Scaler};
use crate::frame::{Rect, Size};

/// Pictures are looked at in no more detail than this, which evens out noise and sharpens blur.
const VIEW: Size = Size {
    width: 256,
    height: 256,
};

/// A flat colour is a spike in the histogram: most of what is near it is very near it.
const SPIKE_REACH: u8 = 2;
const SPIKE_SURROUNDINGS: u8 = 12;
const LEAST_SPIKE_PERCENT: u64 = 60;

/// Paper in a scan or a photograph is grainy and unevenly lit, but no darker than this.
const DARKEST_PAPER: u8 = 176;

/// Neighbours that differ by this part of the contrast lie on an edge.
const EDGE_DIVISOR: u8 = 3;

/// In line art, the ground covers at least this much of the picture.
const LEAST_GROUND_PERCENT: u64 = 25;
/// Shading covers at most this much of the picture, and of all that is not ground.
const MOST_SHADING_PERCENT: u64 = 4;
const MOST_SHADING_PERCENT_OF_MARKS: u64 = 12;

/// A picture of two tones is a halftone if shrinking it turns this much of it grey.
const LEAST_HALFTONE_PERCENT: u64 = 25;
const LEAST_TWO_TONE_PERCENT: u64 = 95;

fn percent(part: u64, whole: u64) -> u64 {
    part * 100 / whole.max(1)
}

pub fn is_line_art(frames: &[Pixels], census: &Census, tones: Tones, panel: Size) -> bool {
    if has_two_tones(census, tones) {
        return !is_halftone(frames, tones, panel);
    }

    if !has_plain_ground(census, tones) {
        return false;
    }

    let views: Vec<_> = frames
        .iter()
        .map(|&frame| view(frame, tones, VIEW))
        .collect();
    let flat_tones = FlatTones::of(&views, tones);

    let mut cover = Cover::default();
    for view in &views {
        cover.add(view, tones, &flat_tones);
    }

    percent(cover.ground, cover.all) >= LEAST_GROUND_PERCENT
        && percent(cover.shading, cover.all) < MOST_SHADING_PERCENT
        && percent(cover.shading, cover.all - cover.ground) < MOST_SHADING_PERCENT_OF_MARKS
}

/// Whether the ground is one flat colour, or else paper. A night sky or a wall is neither.
fn has_plain_ground(census: &Census, tones: Tones) -> bool {
    let is_paper = tones.has_light_ground() && tones.ground >= DARKEST_PAPER;
    is_paper || is_spike(&census.brightness, tones.ground)
}

/// Whether it has nothing but its ground and its marks, even at their edges.
fn has_two_tones(census: &Census, tones: Tones) -> bool {
    let ground = census.brightness.near(tones.ground, tones.tolerance());
    let marks = census.brightness.near(tones.marks, tones.tolerance());

    percent(marks, census.brightness.total() - ground) >= LEAST_TWO_TONE_PERCENT
}

/// A photograph that is already dithered has two tones, until it is shrunk.
fn is_halftone(frames: &[Pixels], tones: Tones, panel: Size) -> bool {
    let is_grey = |value: u8| {
        value
            .abs_diff(tones.ground)
            .min(value.abs_diff(tones.marks))
            > tones.tolerance()
    };

    let mut all = 0;
    let mut grey = 0;
    for &frame in frames {
        let view = view(frame, tones, panel);
        for (x, y) in positions(view.size) {
            all += 1;
            grey += u64::from(is_grey(view.at(x, y)) && view.around(x, y).into_iter().all(is_grey));
        }
    }
    percent(grey, all) >= LEAST_HALFTONE_PERCENT
}

/// The frame's brightness, shrunk to fit `bounds` if it does not.
fn view(frame: Pixels, tones: Tones, bounds: Size) -> Plane {
    let scaler = Scaler::new(frame.size(), bounds, Fit::Contain);
    let size = scaler.covered().size().at_most(frame.size());

    let whole = Rect::all_of(frame.size());
    frame.averaged(whole, size, |shade| tones.on_ground(shade))
}

/// For each brightness, whether it is that of the marks or of another flat colour.
struct FlatTones([bool; 256]);

impl FlatTones {
    fn of(views: &[Plane], tones: Tones) -> Self {
        let mut histogram = Histogram::new();
        for &value in views.iter().flat_map(|view| &view.values) {
            histogram.add(value);
        }

        let spikes: Vec<u8> = (NONE..=FULL)
            .filter(|&value| is_spike(&histogram, value))
            .collect();

        Self(std::array::from_fn(|value| {
            let is_near = |tone: u8, reach: u8| tone.abs_diff(value as u8) <= reach;
            let is_near_spike = spikes.iter().any(|&spike| is_near(spike, 2 * SPIKE_REACH));
            is_near_spike || is_near(tones.marks, tones.tolerance())
        }))
    }

    fn contains(&self, value: u8) -> bool {
        self.0[usize::from(value)]
    }
}

fn is_spike(histogram: &Histogram, value: u8) -> bool {
    /// A colour that covers less than one part in this many is not looked for.
    const RAREST: u64 = 500;

    let count = histogram.near(value, SPIKE_REACH);
    let is_peak = histogram.near(value, 0) * u64::from(2 * SPIKE_REACH + 1) >= count;

    is_peak
        && count * RAREST >= histogram.total()
        && percent(count, histogram.near(value, SPIKE_SURROUNDINGS)) >= LEAST_SPIKE_PERCENT
}

/// How many pixels of the views are of each sort. Flat tones and edges are only among `all`.
#[derive(Default)]
struct Cover {
    all: u64,
    ground: u64,
    shading: u64,
}

impl Cover {
    fn add(&mut self, view: &Plane, tones: Tones, flat_tones: &FlatTones) {
        let is_ground = |value: u8| value.abs_diff(tones.ground) <= tones.tolerance();

        for (x, y) in positions(view.size) {
            let value = view.at(x, y);
            self.all += 1;

            if is_ground(value) {
                self.ground += 1;
            } else if !flat_tones.contains(value) {
                let around = view.around(x, y);
                let span = Span::of(around).width();

                // A thin line is faint once it is shrunk, but the ground beside it is clean.
                let is_clean = |value: u8| value.abs_diff(tones.ground) <= tones.tolerance() / 2;
                let is_on_edge =
                    span >= tones.contrast() / EDGE_DIVISOR || around.into_iter().any(is_clean);
                self.shading += u64::from(!is_on_edge);
            }
        }
    }
}
