//! Which pixels of a picture land on which dots.

use super::pixels::{Pixels, Shade};
use crate::frame::scale::{Fit, Scaler};
use crate::frame::{Rect, Size};

#[derive(Clone, Copy)]
pub enum Sizing {
    Fitted(Fit),
    /// Each square of `block` pixels gets the same whole number of dots, if the picture fits so.
    /// If not, it is contained.
    Whole {
        block: usize,
    },
}

pub struct Placement {
    /// The pixels that are shown.
    pub window: Rect,
    /// The dots that show them.
    pub covered: Rect,
    /// The size to draw line art at. It is enlarged afterwards, so that all its dots grow alike.
    pub drawn: Size,
}

impl Placement {
    pub fn new(picture: Size, panel: Size, sizing: Sizing) -> Self {
        match sizing {
            Sizing::Fitted(fit) => Self::fitted(picture, panel, fit),
            Sizing::Whole { block } => Self::whole(picture, panel, block)
                .unwrap_or_else(|| Self::fitted(picture, panel, Fit::Contain)),
        }
    }

    fn fitted(picture: Size, panel: Size, fit: Fit) -> Self {
        let scaler = Scaler::new(picture, panel, fit);
        let window = scaler.window();
        let covered = scaler.covered();

        Self {
            drawn: covered.size().at_most(window.size()),
            window,
            covered,
        }
    }

    fn whole(picture: Size, panel: Size, block: usize) -> Option<Self> {
        let blocks = Size {
            width: picture.width.div_ceil(block),
            height: picture.height.div_ceil(block),
        };
        let factor = blocks.times_within(panel);

        (factor > 0).then(|| Self {
            window: Rect::all_of(picture),
            covered: Rect::centred(blocks.times(factor), panel),
            drawn: blocks,
        })
    }

    pub fn pixels_per_drawn_dot(&self) -> f32 {
        let across = self.window.width as f32 / self.drawn.width as f32;
        let down = self.window.height as f32 / self.drawn.height as f32;
        across.max(down)
    }
}

/// The side of the squares that the frames are made of. It is more than 1 for pixel art or a
/// barcode that was enlarged before it was saved.
pub fn block_size(frames: &[Pixels]) -> usize {
    let mut block = 0;

    for frame in frames {
        let size = frame.size();
        block = common_divisor(block, common_divisor(size.width, size.height));
        if block == 1 {
            break;
        }

        let mut above: Vec<Shade> = Vec::new();
        frame.for_rows(size.height, |y, row| {
            if block == 1 || row == above {
                return;
            }

            block = common_divisor(block, y);
            for x in (1..row.len()).filter(|&x| row[x] != row[x - 1]) {
                block = common_divisor(block, x);
            }
            above = row.to_vec();
        });
    }
    block.max(1)
}

/// The greatest one, by Euclid's method.
fn common_divisor(one: usize, other: usize) -> usize {
    match other {
        0 => one,
        _ => common_divisor(other, one % other),
    }
}
