//! From an outline to dots: a dot is on where its centre lies inside the outline.

use skrifa::outline::OutlinePen;

use crate::frame::Bitmap;
use crate::frame::font::face::Glyph;

/// The straight pieces that stand for one curve.
const PIECES: u8 = 16;
/// No sound glyph reaches further than this many ems from the pen.
const MAX_EMS: f32 = 4.0;

/// In dots, with y going up from the baseline.
type Point = [f32; 2];

#[derive(Default)]
pub struct Rasterizer {
    edges: Vec<[Point; 2]>,
    start: Point,
    pen: Point,
}

impl Rasterizer {
    /// Follows the Bézier curve that has these control points.
    fn curve<const N: usize>(&mut self, controls: [Point; N]) {
        for piece in 1..=PIECES {
            let t = f32::from(piece) / f32::from(PIECES);
            let mut points = controls;

            for count in (1..N).rev() {
                for i in 0..count {
                    points[i] =
                        [0, 1].map(|axis| points[i][axis] * (1.0 - t) + points[i + 1][axis] * t);
                }
            }
            self.line_to(points[0][0], points[0][1]);
        }
    }

    /// `None` if the outline is absurdly large for its size.
    pub fn into_glyph(self, advance: usize, size: u16) -> Option<Glyph> {
        let limit = MAX_EMS * f32::from(size);
        let points = self.edges.as_flattened();
        if advance as f32 > limit
            || !points
                .as_flattened()
                .iter()
                .all(|value| value.abs() <= limit)
        {
            return None;
        }

        let rounded = |axis: usize| points.iter().map(move |point| point[axis].round() as isize);
        let [left, bottom] = [0, 1].map(|axis| rounded(axis).min().unwrap_or(0));
        let [right, top] = [0, 1].map(|axis| rounded(axis).max().unwrap_or(0));

        let mut dots = Bitmap::new((right - left) as usize, (top - bottom) as usize);
        for y in 0..dots.height() {
            for [from, to] in self.spans_at((top - y as isize) as f32 - 0.5) {
                for x in (from - 0.5).ceil() as isize..=(to - 0.5).floor() as isize {
                    dots.set((x - left) as usize, y, true);
                }
            }
        }
        Some(Glyph {
            dots,
            left,
            top,
            advance,
        })
    }

    /// Where a horizontal line lies inside the outline, by the non-zero winding rule.
    fn spans_at(&self, y: f32) -> Vec<[f32; 2]> {
        let mut crossings: Vec<(f32, i32)> = Vec::new();
        for &[[x0, y0], [x1, y1]] in &self.edges {
            if (y0 <= y) != (y1 <= y) {
                let x = x0 + (x1 - x0) * (y - y0) / (y1 - y0);
                crossings.push((x, if y1 > y0 { 1 } else { -1 }));
            }
        }
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut winding = 0;
        let mut spans = Vec::new();
        for pair in crossings.windows(2) {
            winding += pair[0].1;
            if winding != 0 {
                spans.push([pair[0].0, pair[1].0]);
            }
        }
        spans
    }
}

impl OutlinePen for Rasterizer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.start = [x, y];
        self.pen = [x, y];
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.edges.push([self.pen, [x, y]]);
        self.pen = [x, y];
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.curve([self.pen, [cx, cy], [x, y]]);
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        self.curve([self.pen, [cx0, cy0], [cx1, cy1], [x, y]]);
    }

    fn close(&mut self) {
        self.line_to(self.start[0], self.start[1]);
    }
}
