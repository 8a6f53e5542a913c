//! Which brightnesses a picture has: its ground, and the marks that stand out from that.

use super::pixels::{Pixels, Shade};
use super::plane::{FULL, HALF, NONE, Span, as_share, share_of};

/// Enough rows of a large picture to know its tones.
const COUNTED_ROWS: usize = 1024;

/// How far brightnesses may differ and still count as one colour.
const ONE_COLOUR_SPREAD: u8 = 8;

/// Less than this between a mark and the ground may be noise. Yellow on white has 29.
const LEAST_CONTRAST: u8 = 24;

/// What is within this part of the contrast from the ground, or from the marks, is the same tone.
/// It swallows the grain of paper and the ripples of JPEG.
const SAME_TONE_DIVISOR: u8 = 10;

/// On a grey ground, marks may be both darker and lighter. The weaker side shows from this distance
/// on, so that the white boxes of a light grey dialogue stay clean.
const LEAST_OPPOSITE_CONTRAST: u8 = 80;

/// A colour as bright as the ground shows if its chroma differs by this much, as a light tint.
const LEAST_CHROMA_CONTRAST: u8 = 128;
const COLOUR_TINT: u8 = 96;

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

    pub fn near(&self, centre: u8, reach: u8) -> u64 {
        let least = usize::from(centre.saturating_sub(reach));
        let greatest = usize::from(centre.saturating_add(reach));
        self.0[least..=greatest].iter().sum()
    }

    /// The commonest value in the commonest colour, so that noise does not split a vote.
    fn commonest(&self) -> u8 {
        let colour = (NONE..=FULL).max_by_key(|&value| self.near(value, ONE_COLOUR_SPREAD));
        let colour = colour.unwrap_or(FULL);

        let values = (NONE..=FULL).filter(|value| value.abs_diff(colour) <= ONE_COLOUR_SPREAD);
        let commonest = values.max_by_key(|&value| self.near(value, 0));
        commonest.unwrap_or(colour)
    }

    fn span(&self) -> Span {
        Span::of((NONE..=FULL).filter(|&value| self.near(value, 0) > 0))
    }
}

/// The pixels of some frames, counted.
pub struct Census {
    /// Of the pixels that are more opaque than clear.
    pub brightness: Histogram,
    chroma: Histogram,
    alpha: Histogram,
}

impl Census {
    pub fn of(frames: &[Pixels]) -> Self {
        let mut brightness = Histogram::new();
        let mut chroma = Histogram::new();
        let mut alpha = Histogram::new();

        for frame in frames {
            frame.for_rows(COUNTED_ROWS, |_, row| {
                for shade in row {
                    alpha.add(shade.alpha);
                    if shade.alpha >= HALF {
                        brightness.add(shade.brightness);
                        chroma.add(shade.chroma);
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

    /// One colour on a clear ground.
    pub fn is_icon(&self) -> bool {
        self.alpha.near(NONE, 0) > 0 && self.brightness.span().width() <= ONE_COLOUR_SPREAD
    }

    /// Whether it has a clear ground, and not just a few stray pixels or rounded corners.
    pub fn is_cut_out(&self) -> bool {
        let clear = self.alpha.near(NONE, ONE_COLOUR_SPREAD);
        self.is_icon() || clear * 100 >= self.alpha.total()
    }

    pub fn greatest_alpha(&self) -> u8 {
        self.alpha.span().greatest
    }
}

/// The brightness of a picture's ground, and that of its strongest marks.
#[derive(Clone, Copy, Debug)]
pub struct Tones {
    pub ground: u8,
    pub marks: u8,
    ground_chroma: u8,
}

impl Tones {
    pub const BLACK_ON_WHITE: Self = Self {
        ground: FULL,
        marks: NONE,
        ground_chroma: 0,
    };

    /// `None` if nothing stands out.
    pub fn of(census: &Census) -> Option<Self> {
        let histogram = &census.brightness;
        let ground = histogram.commonest();

        let darkest = furthest_tone(histogram, ground, NONE..ground);
        let lightest = furthest_tone(histogram, ground, (ground..=FULL).rev());
        let marks = [lightest, darkest]
            .into_iter()
            .flatten()
            .max_by_key(|tone| tone.abs_diff(ground))?;

        Some(Self {
            ground,
            marks,
            ground_chroma: census.chroma.commonest(),
        })
    }

    pub fn contrast(self) -> u8 {
        self.ground.abs_diff(self.marks)
    }

    pub fn has_light_ground(self) -> bool {
        self.ground > self.marks
    }

    /// How far a brightness may be from a tone, and still be that tone.
    pub fn tolerance(self) -> u8 {
        self.contrast() / SAME_TONE_DIVISOR
    }

    /// The brightness of a pixel, with the ground behind what is clear.
    pub fn on_ground(self, shade: Shade) -> u8 {
        share_of(shade.brightness, shade.alpha) + share_of(self.ground, FULL - shade.alpha)
    }

    /// How far an opaque pixel stands out: 0 for the ground, and 255 for the strongest marks.
    pub fn strength(self, shade: Shade) -> u8 {
        let distance = shade.brightness.abs_diff(self.ground);
        let is_opposite = (shade.brightness > self.ground) == self.has_light_ground();

        let by_brightness = if is_opposite && distance < LEAST_OPPOSITE_CONTRAST {
            NONE
        } else {
            let tolerance = self.tolerance();
            let range = self.contrast() - 2 * tolerance;
            as_share(distance.saturating_sub(tolerance), range)
        };

        if shade.chroma.saturating_sub(self.ground_chroma) >= LEAST_CHROMA_CONTRAST {
            by_brightness.max(COLOUR_TINT)
        } else {
            by_brightness
        }
    }
}

/// Of the tones on one side of the ground, listed from the outside in, the furthest that is more
/// than a stray: one in a hundred of that side's pixels reaches it.
fn furthest_tone(
    histogram: &Histogram,
    ground: u8,
    side: impl Iterator<Item = u8> + Clone,
) -> Option<u8> {
    let mut tones = side.filter(|tone| tone.abs_diff(ground) >= LEAST_CONTRAST);
    let total: u64 = tones.clone().map(|tone| histogram.near(tone, 0)).sum();

    let mut passed = 0;
    tones.find(|&tone| {
        passed += histogram.near(tone, 0);
        passed * 100 > total
    })
}
