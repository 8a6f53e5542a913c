//! Reads the pixels of a decoded picture, whatever its layout in memory.

use std::convert::Infallible;

use image::{DynamicImage, GenericImageView};

use super::plane::{FULL, Plane};
use crate::frame::scale::Scaler;
use crate::frame::{Rect, Size, luma};

/// A pixel without its hue.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Pixel {
    pub brightness: u8,
    /// The distance from grey. Yellow is nearly as bright as white, and chroma tells them apart.
    pub chroma: u8,
    pub alpha: u8,
}

impl Pixel {
    fn of_gray([brightness]: [u8; 1]) -> Self {
        Self {
            brightness,
            chroma: 0,
            alpha: FULL,
        }
    }

    fn of_rgb([red, green, blue]: [u8; 3]) -> Self {
        Self::of_rgba([red, green, blue, FULL])
    }

    fn of_rgba([red, green, blue, alpha]: [u8; 4]) -> Self {
        Self {
            brightness: luma(red, green, blue),
            chroma: red.max(green).max(blue) - red.min(green).min(blue),
            alpha,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Pixels<'a>(pub &'a DynamicImage);

impl Pixels<'_> {
    pub fn size(self) -> Size {
        Size::new(self.0.width() as usize, self.0.height() as usize)
    }

    pub fn at(self, x: usize, y: usize) -> Pixel {
        Pixel::of_rgba(self.0.get_pixel(x as u32, y as u32).0)
    }

    /// Visits at most `max_rows` evenly spaced rows, from the top.
    pub fn sample_rows(self, max_rows: usize, mut visit: impl FnMut(usize, &[Pixel])) {
        let size = self.size();
        let mut row = vec![Pixel::default(); size.width];

        for y in (0..size.height).step_by(size.height.div_ceil(max_rows)) {
            self.read_row(0, y, &mut row);
            visit(y, &row);
        }
    }

    /// Maps each pixel of `window` to a value, and scales the result to `size` by averaging areas.
    pub fn resample(self, window: Rect, size: Size, value_of: impl Fn(Pixel) -> u8) -> Plane {
        let scaler = Scaler::of_window(window, size);
        let mut row = vec![Pixel::default(); window.width];

        let Ok(values) = scaler.scale(|y, out| {
            self.read_row(window.x, y, &mut row);
            for (value, &pixel) in out.iter_mut().zip(&row) {
                *value = value_of(pixel);
            }
            Ok::<_, Infallible>(())
        });
        Plane { size, values }
    }

    /// Fills `out` from row `y`, starting at column `left`.
    fn read_row(self, left: usize, y: usize, out: &mut [Pixel]) {
        let first_pixel = y * self.size().width + left;
        let bytes_per_pixel = usize::from(self.0.color().bytes_per_pixel());
        let bytes = &self.0.as_bytes()[first_pixel * bytes_per_pixel..];

        // The common layouts are read straight from their bytes, which is faster than `get_pixel`.
        match self.0 {
            DynamicImage::ImageLuma8(_) => convert_pixels(bytes, Pixel::of_gray, out),
            DynamicImage::ImageRgb8(_) => convert_pixels(bytes, Pixel::of_rgb, out),
            DynamicImage::ImageRgba8(_) => convert_pixels(bytes, Pixel::of_rgba, out),
            _ => {
                for (x, pixel) in (left..).zip(out) {
                    *pixel = self.at(x, y);
                }
            }
        }
    }
}

/// Converts pixels of `N` bytes each until `out` is full.
fn convert_pixels<const N: usize>(
    bytes: &[u8],
    pixel_of: impl Fn([u8; N]) -> Pixel,
    out: &mut [Pixel],
) {
    let (samples, _) = bytes.as_chunks();
    for (pixel, &channels) in out.iter_mut().zip(samples) {
        *pixel = pixel_of(channels);
    }
}
