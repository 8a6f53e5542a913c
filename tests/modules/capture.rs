//! Screens in memory, of every depth and layout. Real devices are tested in `kernel`.

use std::io::{self, Read};

use monofb::internals::capture::{Error, Layout, Mirror, Pixels, Source};
use monofb::internals::frame::scale::Fit;
use monofb::internals::frame::{Bitmap, Format, Geometry, Rect};

use crate::support::*;

const PANEL: Geometry = Geometry {
    width: 128,
    height: 64,
    format: Format::Mono,
    negative: true,
};

const XRGB8888: Pixels = little_endian(4, [0xff_0000, 0xff00, 0xff]);
const RGB565: Pixels = little_endian(2, [0xf800, 0x7e0, 0x1f]);

const fn little_endian(bytes: usize, masks: [u32; 3]) -> Pixels {
    Pixels::Direct {
        bytes,
        big_endian: false,
        masks,
    }
}

struct MemoryScreen {
    layout: Layout,
    bytes: Vec<u8>,
}

impl Source for MemoryScreen {
    fn layout(&mut self) -> Result<Layout, Error> {
        Ok(self.layout.clone())
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let mut rest = self.bytes.get(offset as usize..).unwrap_or_default();
        rest.read_exact(out)
    }
}

fn mirrored(mut screen: MemoryScreen, crop: Option<Rect>) -> Bitmap {
    let mut mirror = Mirror::new(PANEL, crop, Fit::Contain, None);
    mirror.poll(&mut screen).unwrap().unwrap().clone()
}

/// A pixel format, with the bytes of a bright pixel and of a dark one.
struct Depth {
    pixels: Pixels,
    bright: &'static [u8],
    dark: &'static [u8],
}

/// Green alone is bright, and red and blue together are dark.
fn depths_of_whole_bytes() -> [Depth; 6] {
    let indexed = Pixels::Indexed {
        bits: 8,
        low_bit_first: true,
        palette: vec![9, 200, 30],
    };
    let big_endian_rgb555 = Pixels::Direct {
        bytes: 2,
        big_endian: true,
        masks: [0x7c00, 0x3e0, 0x1f],
    };
    let bgr888 = little_endian(3, [0xff, 0xff00, 0xff_0000]);
    let xrgb2101010 = little_endian(4, [0x3ff << 20, 0x3ff << 10, 0x3ff]);

    let depth = |pixels, bright, dark| Depth {
        pixels,
        bright,
        dark,
    };
    [
        depth(indexed, &[1], &[2]),
        depth(RGB565, &[0xe0, 0x07], &[0x1f, 0xf8]),
        depth(big_endian_rgb555, &[0x03, 0xe0], &[0xfc, 0x1f]),
        depth(bgr888, &[0, 255, 0], &[255, 0, 255]),
        depth(XRGB8888, &[0, 255, 0, 0], &[255, 0, 255, 255]),
        depth(xrgb2101010, &[0, 0xfc, 0x0f, 0], &[0xff, 0x03, 0xf0, 0xff]),
    ]
}

const BUFFER_ROWS: usize = 80;
const PAN_X: usize = 3;
const PAN_Y: usize = 70;

const CROP: Rect = Rect {
    width: 128,
    height: 64,
    x: 5,
    y: 2,
};

/// A screen that is smaller than its buffer, and is panned so far down that it wraps round.
fn panned_screen(pixels: Pixels, pitch: usize, bytes: Vec<u8>) -> MemoryScreen {
    let mut layout = Layout::linear(140, 70, pixels, 0, pitch as u32).unwrap();
    layout.pan = (PAN_X, PAN_Y);
    layout.rows = BUFFER_ROWS;

    MemoryScreen { layout, bytes }
}

/// What `crop` shows of a panned screen whose buffer holds `picture`.
fn panned_and_cropped(picture: &Bitmap, crop: Rect) -> Bitmap {
    Bitmap::from_fn(crop.width, crop.height, |x, y| {
        picture.get(PAN_X + crop.x + x, (PAN_Y + crop.y + y) % BUFFER_ROWS)
    })
}

#[test]
fn every_depth_with_its_own_fields_stride_and_panning() {
    const BUFFER_WIDTH: usize = 160;

    let picture = noise(150, BUFFER_ROWS, 1);
    let expected = panned_and_cropped(&picture, CROP);

    for Depth {
        pixels,
        bright,
        dark,
    } in depths_of_whole_bytes()
    {
        let mut bytes = Vec::new();
        for y in 0..BUFFER_ROWS {
            for x in 0..BUFFER_WIDTH {
                bytes.extend(if picture.get(x, y) { bright } else { dark });
            }
        }

        let screen = panned_screen(pixels.clone(), BUFFER_WIDTH * bright.len(), bytes);
        assert_eq!(mirrored(screen, Some(CROP)), expected, "{pixels:?}");
    }
}

#[test]
fn one_bit_a_pixel_in_either_order_with_panning() {
    const BUFFER_WIDTH: usize = 150;

    // With the panning, this starts inside a byte.
    let crop = Rect { x: 6, ..CROP };
    let picture = noise(BUFFER_WIDTH, BUFFER_ROWS, 1);
    let expected = panned_and_cropped(&picture, crop);

    for low_bit_first in [false, true] {
        let mut bytes = picture.raster().to_vec();
        if low_bit_first {
            for byte in &mut bytes {
                *byte = byte.reverse_bits();
            }
        }

        let pixels = Pixels::Indexed {
            bits: 1,
            low_bit_first,
            palette: vec![0, 255],
        };
        let screen = panned_screen(pixels, BUFFER_WIDTH.div_ceil(8), bytes);
        assert_eq!(mirrored(screen, Some(crop)), expected);
    }
}

/// Lays a 128×64 picture out in the order of memory, as drm_fourcc.h describes the modifier.
/// Horizontal positions are in bytes.
fn t_tiled(picture: &Bitmap, bytes_per_pixel: usize) -> Vec<u8> {
    // Where in its tile each quarter starts, as x and y.
    const EVEN_ROW_QUARTERS: [(usize, usize); 4] = [(0, 0), (0, 16), (64, 16), (64, 0)];
    const ODD_ROW_QUARTERS: [(usize, usize); 4] = [(64, 16), (64, 0), (0, 0), (0, 16)];

    let tile_lefts = (0..128 * bytes_per_pixel).step_by(128);
    let mut bytes = Vec::new();

    for left in tile_lefts.clone() {
        for (x, y) in EVEN_ROW_QUARTERS {
            bytes.extend(quarter_tile(picture, bytes_per_pixel, left + x, y));
        }
    }

    for left in tile_lefts.rev() {
        for (x, y) in ODD_ROW_QUARTERS {
            bytes.extend(quarter_tile(picture, bytes_per_pixel, left + x, 32 + y));
        }
    }

    bytes
}

/// 4×4 blocks, each of 16 bytes by 4 rows.
fn quarter_tile(picture: &Bitmap, bytes_per_pixel: usize, left: usize, top: usize) -> Vec<u8> {
    let mut bytes = Vec::new();

    for block in 0..16 {
        let block_left = left + 16 * (block % 4);
        let block_top = top + 4 * (block / 4);

        for y in block_top..block_top + 4 {
            for x in block_left..block_left + 16 {
                let is_bright = picture.get(x / bytes_per_pixel, y);
                bytes.push(if is_bright { 255 } else { 0 });
            }
        }
    }

    bytes
}

#[test]
fn t_tiles_are_untangled() {
    let picture = frame(1);

    for pixels in [XRGB8888, RGB565] {
        let bytes_per_pixel = pixels.bits() / 8;
        let bytes = t_tiled(&picture, bytes_per_pixel);

        let pitch = 128 * bytes_per_pixel as u32;
        let mut layout = Layout::linear(128, 64, pixels, 0, pitch).unwrap();
        layout.tiled = true;

        assert_eq!(mirrored(MemoryScreen { layout, bytes }, None), picture);
    }
}

/// Four looks are enough to sample every row.
fn pictures_in_four_looks(mirror: &mut Mirror, screen: &mut MemoryScreen) -> usize {
    let mut pictures = 0;
    for _ in 0..4 {
        if mirror.poll(screen).unwrap().is_some() {
            pictures += 1;
        }
    }
    pictures
}

#[test]
fn a_large_screen_is_written_only_when_its_picture_changes() {
    const PITCH: usize = 1920 * 4;

    let mut mirror = Mirror::new(PANEL, None, Fit::Contain, None);
    let mut screen = MemoryScreen {
        layout: Layout::linear(1920, 1080, XRGB8888, 0, PITCH as u32).unwrap(),
        bytes: vec![0; PITCH * 1080],
    };

    assert_eq!(pictures_in_four_looks(&mut mirror, &mut screen), 1);
    assert_eq!(pictures_in_four_looks(&mut mirror, &mut screen), 0);

    // This change is too faint to show on the panel.
    screen.bytes[0] = 1;
    assert_eq!(pictures_in_four_looks(&mut mirror, &mut screen), 0);

    screen.bytes[2 * PITCH..3 * PITCH].fill(255);
    assert_eq!(pictures_in_four_looks(&mut mirror, &mut screen), 1);
}
