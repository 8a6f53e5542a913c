//! The layouts of the `fb` file.

use serde::{Deserialize, Serialize};

use super::columns::transpose;
use super::dither::PointDither;
use super::{Bitmap, Size};

/// The most dots that a panel has each way.
pub(super) const MAX_PANEL_SIDE: usize = 256;

/// The rows in a page of `mono-pages`: one for each bit of a byte.
const PAGE_HEIGHT: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// Rows, 8 dots a byte, leftmost in the top bit; 1 is a dot on
    Mono,
    /// Pages, 8 dots down a byte, top one in bit 0; 1 is a dot on
    MonoPages,
    /// One byte of brightness
    Gray8,
    /// 16 bits, little-endian
    Rgb565,
    /// Blue, green, red and an unused byte
    Xrgb8888,
}

/// As a configuration spells it.
impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(match self {
            Self::Mono => "mono",
            Self::MonoPages => "mono-pages",
            Self::Gray8 => "gray8",
            Self::Rgb565 => "rgb565",
            Self::Xrgb8888 => "xrgb8888",
        })
    }
}

/// Rec. 601 brightness. The weights add up to 256, so every grey keeps its value.
pub fn luma(red: u8, green: u8, blue: u8) -> u8 {
    let weighted = 77 * u16::from(red) + 150 * u16::from(green) + 29 * u16::from(blue);
    ((weighted + 128) / 256) as u8
}

/// The brightness of a little-endian word `rrrrrggg gggbbbbb`.
fn luma_of_rgb565(pixel: [u8; 2]) -> u8 {
    let word = u16::from_le_bytes(pixel);
    let red = (word >> 11) as u8;
    let green = (word >> 5) as u8 & 0b11_1111;
    let blue = word as u8 & 0b1_1111;

    // Repeating a channel's top bits below it widens its greatest value to 255.
    luma(
        (red << 3) | (red >> 2),
        (green << 2) | (green >> 4),
        (blue << 3) | (blue >> 2),
    )
}

fn luma_of_xrgb8888([blue, green, red, _]: [u8; 4]) -> u8 {
    luma(red, green, blue)
}

/// Full ink if the bit is set, and none if it is clear.
fn ink_of_bit(byte: u8, bit: usize) -> u8 {
    ((byte >> bit) & 1) * u8::MAX
}

/// All that is needed to read or write a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Geometry {
    pub width: usize,
    pub height: usize,
    pub format: Format,
    /// A dot that is on is bright.
    pub negative: bool,
}

impl Geometry {
    pub fn size(&self) -> Size {
        Size::new(self.width, self.height)
    }

    /// Bytes in a row, or in a page of `mono-pages`.
    pub fn stride(&self) -> usize {
        match self.format {
            Format::Mono => self.width.div_ceil(8),
            Format::MonoPages | Format::Gray8 => self.width,
            Format::Rgb565 => self.width * 2,
            Format::Xrgb8888 => self.width * 4,
        }
    }

    /// Bytes in a frame.
    pub fn frame_len(&self) -> usize {
        match self.format {
            Format::MonoPages => self.stride() * self.pages(),
            _ => self.stride() * self.height,
        }
    }

    fn pages(&self) -> usize {
        self.height.div_ceil(PAGE_HEIGHT)
    }

    /// A picture of this size, with every dot off.
    pub fn bitmap(&self) -> Bitmap {
        Bitmap::new(self.width, self.height)
    }

    /// A frame with every dot off.
    pub fn blank(&self) -> Vec<u8> {
        self.encode(&self.bitmap())
    }

    /// Row `y` of a whole frame as ink, from 0 (dot off) to 255 (dot on).
    pub fn ink(&self, frame: &[u8], y: usize, out: &mut [u8]) {
        let start = match self.format {
            Format::MonoPages => y / PAGE_HEIGHT * self.stride(),
            _ => y * self.stride(),
        };
        let bytes = &frame[start..][..self.stride()];

        match self.format {
            Format::Mono => {
                for (x, ink) in out.iter_mut().enumerate() {
                    *ink = ink_of_bit(bytes[x / 8], 7 - x % 8);
                }
            }
            Format::MonoPages => {
                for (ink, &column) in out.iter_mut().zip(bytes) {
                    *ink = ink_of_bit(column, y % PAGE_HEIGHT);
                }
            }
            Format::Gray8 => self.ink_of_pixels(bytes, |[gray]| gray, out),
            Format::Rgb565 => self.ink_of_pixels(bytes, luma_of_rgb565, out),
            Format::Xrgb8888 => self.ink_of_pixels(bytes, luma_of_xrgb8888, out),
        }
    }

    /// The ink of a row whose pixels have `N` bytes each.
    fn ink_of_pixels<const N: usize>(
        &self,
        row: &[u8],
        brightness_of: impl Fn([u8; N]) -> u8,
        out: &mut [u8],
    ) {
        let (pixels, _) = row.as_chunks();
        for (ink, &pixel) in out.iter_mut().zip(pixels) {
            *ink = self.ink_of_brightness(brightness_of(pixel));
        }
    }

    /// Ink is bright on negative glass, and dark on positive glass.
    pub fn ink_of_brightness(&self, brightness: u8) -> u8 {
        if self.negative {
            brightness
        } else {
            u8::MAX - brightness
        }
    }

    /// Turns a whole frame into dots, without allocating.
    pub fn decode(&self, frame: &[u8], dither: PointDither, out: &mut Bitmap) {
        match self.format {
            Format::Mono => out.raster.copy_from_slice(frame),
            Format::MonoPages => self.decode_pages(frame, out),
            Format::Gray8 | Format::Rgb565 | Format::Xrgb8888 => {
                self.decode_pixels(frame, dither, out)
            }
        }
        out.clear_padding();
    }

    /// Works on squares of 8×8 dots. The layouts are drawn at [`Self::encode`].
    fn decode_pages(&self, frame: &[u8], out: &mut Bitmap) {
        let stride = out.stride();
        let pages = frame.chunks(self.width);
        let rows_by_page = out.raster.chunks_mut(PAGE_HEIGHT * stride);

        for (page, rows) in pages.zip(rows_by_page) {
            for (square, columns) in page.chunks(8).enumerate() {
                for (row, byte) in rows.chunks_mut(stride).zip(columns_to_rows(columns)) {
                    row[square] = byte;
                }
            }
        }
    }

    fn decode_pixels(&self, frame: &[u8], dither: PointDither, out: &mut Bitmap) {
        let stride = out.stride();
        let mut ink = [0; MAX_PANEL_SIDE];

        for (y, row) in out.raster.chunks_mut(stride).enumerate() {
            self.ink(frame, y, &mut ink[..self.width]);
            dither.row(&ink, y, row);
        }
    }

    /// Turns dots into a whole frame.
    ///
    /// In `mono` a byte lies along a row, and each row is padded to whole bytes. A [`Bitmap`] is
    /// laid out in the same way. For a width of 128:
    ///
    /// ```text
    ///         x = 0 1 2 3 4 5 6 7   8 ...        15        120 ...     127
    ///       bit   7 6 5 4 3 2 1 0   7 6 5 4 3 2 1 0        7 6 5 4 3 2 1 0
    ///           +-----------------+-----------------+    +-----------------+
    ///   y = 0   |     byte 0      |     byte 1      | .. |     byte 15     |
    ///           +-----------------+-----------------+    +-----------------+
    ///   y = 1   |     byte 16     |     byte 17     | .. |     byte 31     |
    ///           +-----------------+-----------------+    +-----------------+
    /// ```
    ///
    /// In `mono-pages` a byte stands in a column, and eight rows make a page. The last page is
    /// padded to eight rows.
    ///
    /// ```text
    ///                             x = 0    x = 1        x = 127
    ///                           +--------+--------+    +--------+
    ///            y = 0    bit 0 |        |        |    |        |
    ///   page 0     :        :   | byte 0 | byte 1 | .. |  127   |
    ///            y = 7    bit 7 |        |        |    |        |
    ///                           +--------+--------+    +--------+
    ///            y = 8    bit 0 |        |        |    |        |
    ///   page 1     :        :   |  128   |  129   | .. |  255   |
    ///            y = 15   bit 7 |        |        |    |        |
    ///                           +--------+--------+    +--------+
    /// ```
    pub fn encode(&self, picture: &Bitmap) -> Vec<u8> {
        match self.format {
            Format::Mono => picture.raster.clone(),
            Format::MonoPages => self.encode_pages(picture),
            Format::Gray8 | Format::Rgb565 | Format::Xrgb8888 => self.encode_pixels(picture),
        }
    }

    fn encode_pages(&self, picture: &Bitmap) -> Vec<u8> {
        let mut frame = Vec::with_capacity(self.frame_len());

        for page in 0..self.pages() {
            for x in 0..self.width {
                let mut column = 0;
                for bit in 0..PAGE_HEIGHT {
                    column |= u8::from(picture.get(x, page * PAGE_HEIGHT + bit)) << bit;
                }
                frame.push(column);
            }
        }
        frame
    }

    /// In each of these formats, white has every bit set and black has none.
    fn encode_pixels(&self, picture: &Bitmap) -> Vec<u8> {
        let mut frame = Vec::with_capacity(self.frame_len());

        for y in 0..self.height {
            for x in 0..self.width {
                let is_white = picture.get(x, y) == self.negative;
                let byte = if is_white { u8::MAX } else { 0 };
                let bytes_per_pixel = self.stride() / self.width;
                frame.extend(std::iter::repeat_n(byte, bytes_per_pixel));
            }
        }
        frame
    }
}

/// Turns up to eight bytes of `mono-pages` into the eight bytes of `mono` that hold the same dots,
/// from the top row down.
fn columns_to_rows(columns: &[u8]) -> [u8; PAGE_HEIGHT] {
    let mut square = [0; 8];
    square[..columns.len()].copy_from_slice(columns);

    // Read as big-endian, the leftmost column is byte 7, and so becomes bit 7 of every row.
    transpose(u64::from_be_bytes(square)).to_le_bytes()
}
