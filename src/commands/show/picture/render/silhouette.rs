//! Logos and icons: pictures on a clear ground.
//!
//! What is clear is a dot off, so an opaque part in the colour of such a dot would vanish: white on
//! positive glass, and black on negative. A part of one colour is therefore drawn by its shape. A
//! part of several keeps them, and gets an outline.

use super::binarize::crisp;
use super::pixels::Pixels;
use super::plane::{FULL, NONE, Plane, Span, as_share, full_if, positions, share_of};
use crate::frame::{Rect, Size};

/// A part whose brightnesses differ by no more than this has one colour.
const PLAIN_SPREAD: u8 = 40;

/// What to do with parts of one colour.
#[derive(Clone, Copy, PartialEq)]
pub enum PlainParts {
    Filled,
    /// For an animation whose parts meet, where filling would come and go.
    Outlined,
}

/// The opaque parts of a picture, as dots.
pub struct Cutout {
    /// 255 where a dot is opaque.
    shape: Plane,
    /// 255 where a dot is in a part of several colours.
    detailed: Plane,
}

impl Cutout {
    /// `opaque` is the picture's greatest alpha, as some icons are translucent all over.
    pub fn new(pixels: Pixels, window: Rect, size: Size, opaque: u8) -> Self {
        let cover = pixels.averaged(window, size, |shade| as_share(shade.alpha, opaque));
        let light = pixels.averaged(window, size, |shade| {
            share_of(shade.brightness, as_share(shade.alpha, opaque))
        });
        let shape = crisp(&cover, window.width as f32 / size.width as f32);

        let mut detailed = Plane::filled(size, NONE);
        let mut unvisited = shape.clone();

        for start in positions(size) {
            let part = take_part(&mut unvisited, start);
            let brightnesses = part
                .iter()
                .map(|&(x, y)| as_share(light.at(x, y), cover.at(x, y)));

            if Span::of(brightnesses).width() > PLAIN_SPREAD {
                for (x, y) in part {
                    detailed.set(x, y, FULL);
                }
            }
        }
        Self { shape, detailed }
    }

    pub fn has_only_plain_parts(&self) -> bool {
        !self.detailed.values.contains(&FULL)
    }

    /// The picture's own `ink`, with every opaque part made to show.
    pub fn applied_to(&self, ink: &Plane, plain_parts: PlainParts) -> Plane {
        Plane::from_fn(ink.size, |x, y| {
            let is_filled = plain_parts == PlainParts::Filled && self.detailed.at(x, y) == NONE;

            if self.shape.at(x, y) == NONE || is_filled {
                self.shape.at(x, y)
            } else {
                ink.at(x, y).max(full_if(self.is_on_rim(x, y)))
            }
        })
    }

    fn is_on_rim(&self, x: usize, y: usize) -> bool {
        let Size { width, height } = self.shape.size;
        let is_on_border = x == 0 || y == 0 || x == width - 1 || y == height - 1;

        let is_clear = |(right, down)| self.shape.beside(x, y, right, down) == NONE;
        is_on_border || [(-1, 0), (1, 0), (0, -1), (0, 1)].into_iter().any(is_clear)
    }
}

/// Takes the dots that are joined to `start` out of `shape`, and returns them.
fn take_part(shape: &mut Plane, start: (usize, usize)) -> Vec<(usize, usize)> {
    let mut part = Vec::new();
    if shape.at(start.0, start.1) == NONE {
        return part;
    }

    let mut to_visit = vec![start];
    while let Some((x, y)) = to_visit.pop() {
        if x >= shape.size.width || y >= shape.size.height || shape.at(x, y) == NONE {
            continue;
        }

        shape.set(x, y, NONE);
        part.push((x, y));
        to_visit.extend([(x.saturating_sub(1), y), (x + 1, y)]);
        to_visit.extend([(x, y.saturating_sub(1)), (x, y + 1)]);
    }
    part
}
