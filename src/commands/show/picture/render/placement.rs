//! Maps a picture's pixels to the panel's dots.

use super::pixels::{Pixel, Pixels};
use crate::frame::scale::{Fit, Scaler};
use crate::frame::{Rect, Size};

#[derive(Clone, Copy)]
pub enum Sizing {
    Fitted(Fit),
    /// Each square of `block` pixels gets the same whole number of dots. If the picture is too
    /// large for that, `Fit::Contain` applies.
    IntegerScale {
        block: usize,
    },
}

pub struct Placement {
    /// The pixels that are shown.
    pub window: Rect,
    /// The dots that show the window.
    pub covered: Rect,
    /// The size at which line art is binarized. It is enlarged afterwards, so that all its dots
    /// grow alike.
    pub render_size: Size,
}

impl Placement {
    pub fn new(picture: Size, panel: Size, sizing: Sizing) -> Self {
        match sizing {
            Sizing::Fitted(fit) => Self::fitted(picture, panel, fit),
            Sizing::IntegerScale { block } => Self::integer_scaled(picture, panel, block)
                .unwrap_or_else(|| Self::fitted(picture, panel, Fit::Contain)),
        }
    }

    fn fitted(picture: Size, panel: Size, fit: Fit) -> Self {
        let scaler = Scaler::new(picture, panel, fit);
        let window = scaler.window();
        let covered = scaler.covered();

        Self {
            render_size: covered.size().at_most(window.size()),
            window,
            covered,
        }
    }

    fn integer_scaled(picture: Size, panel: Size, block: usize) -> Option<Self> {
        let blocks = Size::new(
            picture.width.div_ceil(block),
            picture.height.div_ceil(block),
        );
        let factor = blocks.times_within(panel);

        (factor > 0).then(|| Self {
            window: Rect::all_of(picture),
            covered: Rect::centred(blocks.times(factor), panel),
            render_size: blocks,
        })
    }

    pub fn pixels_per_dot(&self) -> f32 {
        let across = self.window.width as f32 / self.render_size.width as f32;
        let down = self.window.height as f32 / self.render_size.height as f32;
        across.max(down)
    }
}

/// The side of the uniform squares that the frames are made of. It is more than 1 for pixel art or
/// a barcode that was enlarged before it was saved.
pub fn block_size(frames: &[Pixels]) -> usize {
    let mut block = 0;

    for frame in frames {
        let size = frame.size();
        block = gcd(block, gcd(size.width, size.height));
        if block == 1 {
            break;
        }

        let mut above: Vec<Pixel> = Vec::new();
        frame.sample_rows(size.height, |y, row| {
            if block == 1 || row == above {
                return;
            }

            block = gcd(block, y);
            for x in (1..row.len()).filter(|&x| row[x] != row[x - 1]) {
                block = gcd(block, x);
            }
            above = row.to_vec();
        });
    }
    block.max(1)
}

/// The greatest common divisor, by Euclid's algorithm.
fn gcd(one: usize, other: usize) -> usize {
    match other {
        0 => one,
        _ => gcd(other, one % other),
    }
}
