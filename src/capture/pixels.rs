//! How a pixel is stored, and how bright it is.

use crate::frame::luma;

/// The masks of the commonest format, which has a loop of its own for speed.
const XRGB8888_MASKS: [u32; 3] = [0xff_0000, 0xff00, 0xff];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pixels {
    /// A pixel is one bit or one byte, and indexes a palette of brightnesses.
    Indexed {
        bits: usize,
        low_bit_first: bool,
        palette: Vec<u8>,
    },

    /// A pixel is one to four bytes, with a mask for each of red, green and blue.
    Direct {
        bytes: usize,
        big_endian: bool,
        masks: [u32; 3],
    },
}

impl Pixels {
    pub fn bits(&self) -> usize {
        match self {
            Self::Indexed { bits, .. } => *bits,
            Self::Direct { bytes, .. } => 8 * bytes,
        }
    }

    /// The brightness of each pixel of a row, of which `skipped` come before the first that is
    /// wanted. Only pixels smaller than a byte are ever skipped.
    pub(super) fn brightness(&self, row: &[u8], skipped: usize, out: &mut [u8]) {
        match *self {
            Self::Indexed {
                bits: 8,
                ref palette,
                ..
            } => {
                for (out, &index) in out.iter_mut().zip(&row[skipped..]) {
                    *out = look_up(palette, index);
                }
            }

            Self::Indexed {
                low_bit_first,
                ref palette,
                ..
            } => {
                let if_clear = look_up(palette, 0);
                let if_set = look_up(palette, 1);

                for (x, out) in (skipped..).zip(out) {
                    let shift = if low_bit_first { x % 8 } else { 7 - x % 8 };
                    let is_set = (row[x / 8] >> shift) & 1 != 0;
                    *out = if is_set { if_set } else { if_clear };
                }
            }

            Self::Direct {
                bytes: 4,
                big_endian: false,
                masks: XRGB8888_MASKS,
            } => {
                let (pixels, _) = row.as_chunks();
                for (out, &[blue, green, red, _]) in out.iter_mut().zip(pixels) {
                    *out = luma(red, green, blue);
                }
            }

            Self::Direct {
                bytes,
                big_endian,
                masks,
            } => {
                let [red, green, blue] = masks.map(Channel::new);

                for (out, pixel) in out.iter_mut().zip(row.chunks_exact(bytes)) {
                    let word = if big_endian {
                        pixel.iter().fold(0, append_byte)
                    } else {
                        pixel.iter().rfold(0, append_byte)
                    };
                    *out = luma(red.level(word), green.level(word), blue.level(word));
                }
            }
        }
    }
}

/// A colour that the palette lacks is black.
fn look_up(palette: &[u8], index: u8) -> u8 {
    palette.get(usize::from(index)).copied().unwrap_or(0)
}

fn append_byte(word: u32, byte: &u8) -> u32 {
    (word << 8) | u32::from(*byte)
}

/// How to take red, green or blue from a pixel: the top eight bits of its field, scaled so that
/// their highest value is 255.
struct Channel {
    shift: u32,
    /// To be applied after the shift.
    mask: u32,
    /// A factor in fixed point, which saves a division for each pixel.
    scale: u32,
}

impl Channel {
    const FRACTION_BITS: u32 = 16;

    fn new(field: u32) -> Self {
        // An empty field has 32 trailing zeros, which is too far to shift.
        let field_start = field.trailing_zeros().min(u32::BITS - 1);
        let field_end = u32::BITS - field.leading_zeros();

        let shift = field_start.max(field_end.saturating_sub(8));
        let mask = field >> shift;
        let scale = (255_u32 << Self::FRACTION_BITS).div_ceil(mask.max(1));
        Self { shift, mask, scale }
    }

    fn level(&self, pixel: u32) -> u8 {
        let value = (pixel >> self.shift) & self.mask;
        ((value * self.scale) >> Self::FRACTION_BITS) as u8
    }
}
