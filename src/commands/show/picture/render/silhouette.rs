//! Logos and icons: pictures with a transparent background.
//!
//! Transparent pixels leave their dots off, so an opaque part in the colour of an off dot would
//! vanish: white on positive glass, and black on negative. A connected part of one colour is
//! therefore filled. A part of several colours keeps them, and gets an outline.

use super::binarize::binarize;
use super::pixels::Pixels;
use super::plane::{FULL, NONE, Plane, ValueRange, full_if, positions, ratio, scale_by};
use crate::frame::{Rect, Size};

/// A part is uniform if its brightness varies by no more than this.
const MAX_UNIFORM_SPREAD: u8 = 40;

/// How parts of one colour are drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum UniformParts {
    Filled,
    /// Outlines them like any other part. In an animation, parts of different colours may touch in
    /// some frames only, and a fill would then flicker.
    Outlined,
}

/// The opaque parts of a picture, as dots.
pub struct Silhouette {
    /// 255 for each dot that is opaque.
    mask: Plane,
    /// 255 for each dot in a part of several colours.
    multicoloured: Plane,
}

impl Silhouette {
    /// `max_alpha` counts as fully opaque, as some icons are translucent all over.
    pub fn new(pixels: Pixels, window: Rect, size: Size, max_alpha: u8) -> Self {
        let coverage = pixels.resample(window, size, |pixel| ratio(pixel.alpha, max_alpha));
        let premultiplied = pixels.resample(window, size, |pixel| {
            scale_by(pixel.brightness, ratio(pixel.alpha, max_alpha))
        });
        let mask = binarize(&coverage, window.width as f32 / size.width as f32);

        let mut multicoloured = Plane::filled(size, NONE);
        let mut unvisited = mask.clone();

        for start in positions(size) {
            let part = take_part(&mut unvisited, start);
            let brightnesses = part
                .iter()
                .map(|&(x, y)| ratio(premultiplied.at(x, y), coverage.at(x, y)));

            if ValueRange::of(brightnesses).width() > MAX_UNIFORM_SPREAD {
                for (x, y) in part {
                    multicoloured.set(x, y, FULL);
                }
            }
        }
        Self {
            mask,
            multicoloured,
        }
    }

    pub fn has_only_uniform_parts(&self) -> bool {
        !self.multicoloured.values.contains(&FULL)
    }

    /// Fills or outlines the opaque parts in `ink`, and turns all other dots off.
    pub fn apply(&self, ink: &Plane, uniform_parts: UniformParts) -> Plane {
        Plane::from_fn(ink.size, |x, y| {
            let is_filled =
                uniform_parts == UniformParts::Filled && self.multicoloured.at(x, y) == NONE;

            if self.mask.at(x, y) == NONE || is_filled {
                self.mask.at(x, y)
            } else {
                ink.at(x, y).max(full_if(self.is_on_outline(x, y)))
            }
        })
    }

    fn is_on_outline(&self, x: usize, y: usize) -> bool {
        let Size { width, height } = self.mask.size;
        let is_on_border = x == 0 || y == 0 || x == width - 1 || y == height - 1;

        let is_transparent = |(right, down)| self.mask.at_offset(x, y, right, down) == NONE;
        is_on_border
            || [(-1, 0), (1, 0), (0, -1), (0, 1)]
                .into_iter()
                .any(is_transparent)
    }
}

/// Flood fill: removes the dots that are connected to `start` from `mask`, and returns them.
fn take_part(mask: &mut Plane, start: (usize, usize)) -> Vec<(usize, usize)> {
    let mut part = Vec::new();
    if mask.at(start.0, start.1) == NONE {
        return part;
    }

    let mut to_visit = vec![start];
    while let Some((x, y)) = to_visit.pop() {
        if x >= mask.size.width || y >= mask.size.height || mask.at(x, y) == NONE {
            continue;
        }

        mask.set(x, y, NONE);
        part.push((x, y));
        to_visit.extend([(x.saturating_sub(1), y), (x + 1, y)]);
        to_visit.extend([(x, y.saturating_sub(1)), (x, y + 1)]);
    }
    part
}
