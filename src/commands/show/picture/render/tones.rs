//! Finds a picture's background and foreground tones from its histograms.

use super::pixels::{Pixel, Pixels};
use super::plane::{FULL, HALF, NONE, ValueRange, ratio, scale_by};

/// How many rows of a large picture are sampled for its histograms.
const SAMPLED_ROWS: usize = 1024;

/// How far brightnesses may differ and still count as one colour.
const ONE_COLOUR_SPREAD: u8 = 8;

/// A smaller difference from the background may be noise. Yellow on white differs by 29.
const MIN_CONTRAST: u8 = 24;

/// Brightnesses count as one tone if they differ by at most the contrast divided by this. That
/// absorbs the grain of paper and JPEG's ringing.
const TOLERANCE_DIVISOR: u8 = 10;

/// On a grey background, the foreground may be both darker and lighter. The weaker side shows only
/// from this contrast on, so that the white boxes of a light grey dialogue stay clean.
const MIN_OPPOSITE_CONTRAST: u8 = 80;

/// A colour as bright as the background still shows if its chroma is higher by this much.
const MIN_CHROMA_CONTRAST: u8 = 128;
/// The strength of a colour that shows only by its chroma: a light tint.
const CHROMA_STRENGTH: u8 = 96;

/// How often each value occurs.
pub struct Histogram([u64; 256]);

impl Histogram {
    pub fn new() -> Self {
        Self([0; 256])
    }

    pub fn add(&mut self, value: u8) {
        self.0[usize::from(value)] += 1;
    }

    pub fn total(&self) -> u64 {
        self.0.iter().sum()
    }

    /// How many values lie within `radius` of `centre`.
    pub fn count_near(&self, centre: u8, radius: u8) -> u64 {
        let min = usize::from(centre.saturating_sub(radius));
        let max = usize::from(centre.saturating_add(radius));
        self.0[min..=max].iter().sum()
    }

    /// The most frequent value within the most frequent colour. Noise spreads a colour over
    /// neighbouring values, so those are counted together first.
    fn mode(&self) -> u8 {
        let colour = (NONE..=FULL).max_by_key(|&value| self.count_near(value, ONE_COLOUR_SPREAD));
        let colour = colour.unwrap_or(FULL);

        let values = (NONE..=FULL).filter(|value| value.abs_diff(colour) <= ONE_COLOUR_SPREAD);
        let mode = values.max_by_key(|&value| self.count_near(value, 0));
        mode.unwrap_or(colour)
    }

    fn range(&self) -> ValueRange {
        ValueRange::of((NONE..=FULL).filter(|&value| self.count_near(value, 0) > 0))
    }
}

/// The histograms of a file's first frames.
pub struct Histograms {
    /// The brightness of the pixels that are at least half opaque.
    pub brightness: Histogram,
    chroma: Histogram,
    alpha: Histogram,
}

impl Histograms {
    pub fn of(frames: &[Pixels]) -> Self {
        let mut brightness = Histogram::new();
        let mut chroma = Histogram::new();
        let mut alpha = Histogram::new();

        for frame in frames {
            frame.sample_rows(SAMPLED_ROWS, |_, row| {
                for pixel in row {
                    alpha.add(pixel.alpha);
                    if pixel.alpha >= HALF {
                        brightness.add(pixel.brightness);
                        chroma.add(pixel.chroma);
                    }
                }
            });
        }

        Self {
            brightness,
            chroma,
            alpha,
        }
    }

    /// Whether the picture is one colour on a transparent background.
    pub fn is_icon(&self) -> bool {
        self.alpha.count_near(NONE, 0) > 0 && self.brightness.range().width() <= ONE_COLOUR_SPREAD
    }

    /// Whether the picture has a transparent background, and not just rounded corners or a few
    /// stray transparent pixels.
    pub fn has_transparent_background(&self) -> bool {
        let transparent = self.alpha.count_near(NONE, ONE_COLOUR_SPREAD);
        self.is_icon() || transparent * 100 >= self.alpha.total()
    }

    pub fn max_alpha(&self) -> u8 {
        self.alpha.range().max
    }
}

/// The brightness of a picture's background, and that of its strongest foreground.
#[derive(Clone, Copy, Debug)]
pub struct Tones {
    pub background: u8,
    pub foreground: u8,
    background_chroma: u8,
}

impl Tones {
    pub const BLACK_ON_WHITE: Self = Self {
        background: FULL,
        foreground: NONE,
        background_chroma: 0,
    };

    /// Finds the tones, or returns `None` if nothing stands out from the background.
    pub fn of(histograms: &Histograms) -> Option<Self> {
        let histogram = &histograms.brightness;
        let background = histogram.mode();

        let darkest = furthest_tone(histogram, background, NONE..background);
        let lightest = furthest_tone(histogram, background, (background..=FULL).rev());
        let foreground = [lightest, darkest]
            .into_iter()
            .flatten()
            .max_by_key(|tone| tone.abs_diff(background))?;

        Some(Self {
            background,
            foreground,
            background_chroma: histograms.chroma.mode(),
        })
    }

    pub fn contrast(self) -> u8 {
        self.background.abs_diff(self.foreground)
    }

    pub fn has_light_background(self) -> bool {
        self.background > self.foreground
    }

    /// How far a brightness may be from a tone, and still be that tone.
    pub fn tolerance(self) -> u8 {
        self.contrast() / TOLERANCE_DIVISOR
    }

    /// The brightness of a pixel that is composited over the background.
    pub fn over_background(self, pixel: Pixel) -> u8 {
        scale_by(pixel.brightness, pixel.alpha) + scale_by(self.background, FULL - pixel.alpha)
    }

    /// How far an opaque pixel stands out: 0 for the background, and 255 for the foreground tone.
    pub fn strength(self, pixel: Pixel) -> u8 {
        let distance = pixel.brightness.abs_diff(self.background);
        let is_opposite = (pixel.brightness > self.background) == self.has_light_background();

        let by_brightness = if is_opposite && distance < MIN_OPPOSITE_CONTRAST {
            NONE
        } else {
            let tolerance = self.tolerance();
            let range = self.contrast() - 2 * tolerance;
            ratio(distance.saturating_sub(tolerance), range)
        };

        if pixel.chroma.saturating_sub(self.background_chroma) >= MIN_CHROMA_CONTRAST {
            by_brightness.max(CHROMA_STRENGTH)
        } else {
            by_brightness
        }
    }
}

/// The tone furthest from the background on one side of it, ignoring the outermost 1% of that
/// side's pixels. `side` lists the tones from the outside in.
fn furthest_tone(
    histogram: &Histogram,
    background: u8,
    side: impl Iterator<Item = u8> + Clone,
) -> Option<u8> {
    let mut tones = side.filter(|tone| tone.abs_diff(background) >= MIN_CONTRAST);
    let total: u64 = tones
        .clone()
        .map(|tone| histogram.count_near(tone, 0))
        .sum();

    let mut cumulative = 0;
    tones.find(|&tone| {
        cumulative += histogram.count_near(tone, 0);
        cumulative * 100 > total
    })
}
