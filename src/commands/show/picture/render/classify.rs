//! Classifies a picture as line art or as a photograph.
//!
//! Line art is a few flat tones, and edges between them. A photograph has shading: areas that are
//! none of those tones, and change gently. A doubtful picture counts as a photograph, as dithering
//! only roughens a drawing, while thresholding ruins a photograph.

use super::pixels::Pixels;
use super::plane::{FULL, NONE, Plane, ValueRange, positions};
use super::tones::{Histogram, Histograms, Tones};
use crate::frame::scale::{Fit, Scaler};
use crate::frame::{Rect, Size};

/// Shading is measured on a thumbnail of at most this size, which reduces noise and blur.
const THUMBNAIL_SIZE: Size = Size::new(256, 256);

/// A flat colour is a spike in the histogram: of the pixels within `SPIKE_BASE_RADIUS` of its
/// brightness, at least `MIN_SPIKE_PERCENT` are within `SPIKE_RADIUS`.
const SPIKE_RADIUS: u8 = 2;
const SPIKE_BASE_RADIUS: u8 = 12;
const MIN_SPIKE_PERCENT: u64 = 60;

/// Paper in a scan or a photograph is grainy and unevenly lit, but no darker than this.
const MIN_PAPER_BRIGHTNESS: u8 = 176;

/// Neighbouring pixels lie on an edge if they differ by the contrast divided by this.
const EDGE_DIVISOR: u8 = 3;

/// In line art, the background covers at least this much of the picture.
const MIN_BACKGROUND_PERCENT: u64 = 25;
/// In line art, shading covers less than this much of the picture.
const MAX_SHADING_PERCENT: u64 = 4;
/// In line art, shading covers less than this much of all that is not background.
const MAX_SHADING_PERCENT_OF_FOREGROUND: u64 = 12;

/// A picture of two tones is a halftone if downscaling turns this much of it grey.
const MIN_HALFTONE_PERCENT: u64 = 25;
/// A picture has two tones if the foreground tone covers this much of all that is not background.
const MIN_TWO_TONE_PERCENT: u64 = 95;

fn percent(part: u64, whole: u64) -> u64 {
    part * 100 / whole.max(1)
}

pub fn is_line_art(frames: &[Pixels], histograms: &Histograms, tones: Tones, panel: Size) -> bool {
    if has_two_tones(histograms, tones) {
        return !is_halftone(frames, tones, panel);
    }

    if !has_flat_background(histograms, tones) {
        return false;
    }

    let thumbnails: Vec<_> = frames
        .iter()
        .map(|&frame| thumbnail(frame, tones, THUMBNAIL_SIZE))
        .collect();
    let flat_tones = FlatTones::of(&thumbnails, tones);

    let mut counts = PixelCounts::default();
    for thumbnail in &thumbnails {
        counts.add(thumbnail, tones, &flat_tones);
    }

    percent(counts.background, counts.total) >= MIN_BACKGROUND_PERCENT
        && percent(counts.shading, counts.total) < MAX_SHADING_PERCENT
        && percent(counts.shading, counts.total - counts.background)
            < MAX_SHADING_PERCENT_OF_FOREGROUND
}

/// Whether the background is one flat colour, or else paper. A noisy night sky or a wall is
/// neither.
fn has_flat_background(histograms: &Histograms, tones: Tones) -> bool {
    let is_paper = tones.has_light_background() && tones.background >= MIN_PAPER_BRIGHTNESS;
    is_paper || is_spike(&histograms.brightness, tones.background)
}

/// Whether the picture has only its background and foreground tones, with no anti-aliasing.
fn has_two_tones(histograms: &Histograms, tones: Tones) -> bool {
    let brightness = &histograms.brightness;
    let background = brightness.count_near(tones.background, tones.tolerance());
    let foreground = brightness.count_near(tones.foreground, tones.tolerance());

    percent(foreground, brightness.total() - background) >= MIN_TWO_TONE_PERCENT
}

/// Whether a picture of two tones is a dithered photograph, which turns grey when it is downscaled.
fn is_halftone(frames: &[Pixels], tones: Tones, panel: Size) -> bool {
    let is_grey = |value: u8| {
        let from_background = value.abs_diff(tones.background);
        let from_foreground = value.abs_diff(tones.foreground);
        from_background.min(from_foreground) > tones.tolerance()
    };

    let mut total = 0;
    let mut grey = 0;
    for &frame in frames {
        let thumbnail = thumbnail(frame, tones, panel);
        for (x, y) in positions(thumbnail.size) {
            let is_in_grey_area = thumbnail.neighbourhood(x, y).into_iter().all(is_grey);
            total += 1;
            grey += u64::from(is_in_grey_area);
        }
    }
    percent(grey, total) >= MIN_HALFTONE_PERCENT
}

/// The frame's brightness, downscaled if it is larger than `bounds`.
fn thumbnail(frame: Pixels, tones: Tones, bounds: Size) -> Plane {
    let scaler = Scaler::new(frame.size(), bounds, Fit::Contain);
    let size = scaler.covered().size().at_most(frame.size());

    let whole = Rect::all_of(frame.size());
    frame.resample(whole, size, |pixel| tones.over_background(pixel))
}

/// For each brightness, whether it is that of the foreground or of another flat colour.
struct FlatTones([bool; 256]);

impl FlatTones {
    fn of(thumbnails: &[Plane], tones: Tones) -> Self {
        let mut histogram = Histogram::new();
        for &value in thumbnails.iter().flat_map(|thumbnail| &thumbnail.values) {
            histogram.add(value);
        }

        let spikes: Vec<u8> = (NONE..=FULL)
            .filter(|&value| is_spike(&histogram, value))
            .collect();

        Self(std::array::from_fn(|value| {
            let is_near = |tone: u8, radius: u8| tone.abs_diff(value as u8) <= radius;
            let is_near_spike = spikes.iter().any(|&spike| is_near(spike, 2 * SPIKE_RADIUS));
            is_near_spike || is_near(tones.foreground, tones.tolerance())
        }))
    }

    fn contains(&self, value: u8) -> bool {
        self.0[usize::from(value)]
    }
}

fn is_spike(histogram: &Histogram, value: u8) -> bool {
    /// A colour is ignored if it covers less than the picture's area divided by this.
    const MIN_AREA_DIVISOR: u64 = 500;

    let count = histogram.count_near(value, SPIKE_RADIUS);
    let is_peak = histogram.count_near(value, 0) * u64::from(2 * SPIKE_RADIUS + 1) >= count;

    is_peak
        && count * MIN_AREA_DIVISOR >= histogram.total()
        && percent(count, histogram.count_near(value, SPIKE_BASE_RADIUS)) >= MIN_SPIKE_PERCENT
}

/// The thumbnails' pixels, counted by kind. Flat tones and edges count only in `total`.
#[derive(Default)]
struct PixelCounts {
    total: u64,
    background: u64,
    shading: u64,
}

impl PixelCounts {
    fn add(&mut self, thumbnail: &Plane, tones: Tones, flat_tones: &FlatTones) {
        let is_background = |value: u8| value.abs_diff(tones.background) <= tones.tolerance();

        for (x, y) in positions(thumbnail.size) {
            let value = thumbnail.at(x, y);
            self.total += 1;

            if is_background(value) {
                self.background += 1;
            } else if !flat_tones.contains(value) {
                let neighbourhood = thumbnail.neighbourhood(x, y);
                let spread = ValueRange::of(neighbourhood).width();

                // A downscaled thin line is too faint for an edge, but has clean background beside
                // it.
                let is_clean =
                    |value: u8| value.abs_diff(tones.background) <= tones.tolerance() / 2;
                let is_on_edge = spread >= tones.contrast() / EDGE_DIVISOR
                    || neighbourhood.into_iter().any(is_clean);
                self.shading += u64::from(!is_on_edge);
            }
        }
    }
}
