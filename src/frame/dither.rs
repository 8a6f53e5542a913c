//! From shades of ink (0 is a dot off, 255 a dot on) to dots. Both extremes always stay exact.

use serde::{Deserialize, Serialize};

use super::Bitmap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Dither {
    /// Cut at half brightness: for text and line art
    #[cfg_attr(feature = "cli", value(alias = "none"))]
    Threshold,
    /// An 8×8 pattern fixed in place: for video, as still regions stay still
    #[cfg_attr(feature = "cli", value(alias = "bayer"))]
    Ordered,
    /// Floyd-Steinberg error diffusion: for photographs
    #[cfg_attr(feature = "cli", value(aliases = ["floyd-steinberg", "error-diffusion"]))]
    Diffusion,
}

/// How the daemon dithers `fb`. Each dot depends only on its own pixel, so a region that stays
/// still keeps its dots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum PointDither {
    #[default]
    Ordered,
    Threshold,
}

const NO_INK: u8 = 0;
const HALF_INK: u8 = 128;
const FULL_INK: u8 = 255;

/// Bayer's matrix: the order in which the dots of a square come on as the ink rises.
const BAYER: [[u8; 8]; 8] = [
    [0, 32, 8, 40, 2, 34, 10, 42],
    [48, 16, 56, 24, 50, 18, 58, 26],
    [12, 44, 4, 36, 14, 46, 6, 38],
    [60, 28, 52, 20, 62, 30, 54, 22],
    [3, 35, 11, 43, 1, 33, 9, 41],
    [51, 19, 59, 27, 49, 17, 57, 25],
    [15, 47, 7, 39, 13, 45, 5, 37],
    [63, 31, 55, 23, 61, 29, 53, 21],
];

impl Dither {
    /// `ink` has a byte for each dot, row by row.
    pub fn apply(self, ink: &[u8], width: usize, height: usize) -> Bitmap {
        let ink_at = |x: usize, y: usize| ink[y * width + x];

        match self {
            Self::Threshold => Bitmap::from_fn(width, height, |x, y| ink_at(x, y) >= HALF_INK),
            Self::Ordered => {
                Bitmap::from_fn(width, height, |x, y| ink_at(x, y) > ordered_threshold(x, y))
            }
            Self::Diffusion => diffuse(ink, width, height),
        }
    }
}

/// The ink above which a dot is on: Bayer's matrix, spread over 1 to 253.
fn ordered_threshold(x: usize, y: usize) -> u8 {
    BAYER[y % 8][x % 8] * 4 + 1
}

impl PointDither {
    /// Dithers row `y` into packed dots. `ink` is padded to whole bytes.
    pub(super) fn row(self, ink: &[u8], y: usize, out: &mut [u8]) {
        let thresholds: [u8; 8] = match self {
            Self::Ordered => std::array::from_fn(|x| ordered_threshold(x, y)),
            Self::Threshold => [HALF_INK - 1; 8],
        };
        let (ink_by_byte, _) = ink.as_chunks::<8>();

        for (byte, ink) in out.iter_mut().zip(ink_by_byte) {
            let dots = std::array::from_fn(|x| u8::from(ink[x] > thresholds[x]));
            *byte = pack(dots);
        }
    }
}

/// Packs eight dots, each 0 or 1, into a byte with the first dot in its top bit.
fn pack(dots: [u8; 8]) -> u8 {
    // Multiplying by this adds up eight shifted copies of the word. One of them moves the dot in
    // byte `i` to bit `63 - i`, and no two dots land on the same bit, so nothing carries.
    const GATHER: u64 = 0x8040_2010_0804_0201;

    (u64::from_le_bytes(dots).wrapping_mul(GATHER) >> 56) as u8
}

/// Floyd-Steinberg. What a dot gets wrong is passed on to its neighbours, in sixteenths:
///
/// ```text
///        dot   7
///    3    5    1
/// ```
fn diffuse(ink: &[u8], width: usize, height: usize) -> Bitmap {
    // A spare column on each side and a spare row below take what falls off the picture.
    let stride = width + 2;
    let mut sixteenths = vec![0_i32; stride * (height + 1)];
    let mut picture = Bitmap::new(width, height);

    for y in 0..height {
        for x in 0..width {
            let ink = ink[y * width + x];

            // Solid areas swallow the error, so that margins stay clean.
            if ink == NO_INK || ink == FULL_INK {
                picture.set(x, y, ink == FULL_INK);
                continue;
            }

            let here = y * stride + x + 1;
            let wanted = i32::from(ink) + sixteenths[here] / 16;
            let is_on = wanted >= i32::from(HALF_INK);
            picture.set(x, y, is_on);

            let shown = if is_on { FULL_INK } else { NO_INK };
            let error = wanted - i32::from(shown);
            let below = here + stride;
            sixteenths[here + 1] += 7 * error;
            sixteenths[below - 1] += 3 * error;
            sixteenths[below] += 5 * error;
            sixteenths[below + 1] += error;
        }
    }
    picture
}
