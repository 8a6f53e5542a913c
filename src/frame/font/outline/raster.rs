//! From an outline to dots, by the rules of TrueType's scan converter.
//!
//! A dot is on where its centre lies inside the outline, or on it. A stroke that passes between two
//! centres would drop out, so it gets one of the two dots.

use skrifa::{DropoutControl, PathSink};

use crate::frame::Bitmap;
use crate::frame::font::face::Glyph;

/// The straight pieces that stand for one curve.
const PIECES: u8 = 32;
/// Two dots whose distances from a stroke differ by less than twice this are equally near.
const TIE: f32 = 1.0 / 128.0;
/// No sound glyph reaches further than this many ems from the pen.
const MAX_EMS: f32 = 4.0;
/// With a curve as `PIECES` points. An intricate Chinese character has a tenth of this.
const MAX_POINTS: usize = 1 << 16;
/// How often an outline may cross the rows, or the columns.
const MAX_CROSSINGS: usize = 1 << 16;

/// In dots, with y going up. The dots' centres are at whole numbers.
type Point = [f32; 2];
const X: usize = 0;
const Y: usize = 1;

/// Where a contour crosses the middle of a row or a column.
#[derive(Clone, Copy)]
struct Crossing {
    line: isize,
    position: f32,
    is_rising: bool,
    /// The index of the contour's next crossing.
    next: usize,
    /// How far the contour gets from the line before that.
    reach: f32,
}

/// A part of a row or a column that lies inside the outline.
struct Span {
    line: isize,
    from: f32,
    to: f32,
    /// Whether it is only the tip of a stroke.
    is_stub: bool,
}

#[derive(Default)]
pub struct Rasterizer {
    contours: Vec<Vec<Point>>,
    point_count: usize,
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
                    let [from, to] = [points[i], points[i + 1]];
                    points[i] = [X, Y].map(|axis| from[axis] + (to[axis] - from[axis]) * t);
                }
            }
            self.line_to(points[0][X], points[0][Y]);
        }
    }

    /// `None` if the outline is absurdly large or intricate.
    pub fn into_glyph(self, advance: f32, size: u16, dropouts: DropoutControl) -> Option<Glyph> {
        let points = || self.contours.iter().flatten();
        let is_near = |value: &f32| value.abs() <= MAX_EMS * f32::from(size);
        if self.point_count > MAX_POINTS || !is_near(&advance) || !points().flatten().all(is_near) {
            return None;
        }

        let [(left, right), (bottom, top)] =
            [X, Y].map(|axis| dots_between(points().map(|point| point[axis])));
        let mut dots = Bitmap::new((right + 1 - left) as usize, (top + 1 - bottom) as usize);

        for (along, first, last) in [(X, left, right), (Y, bottom, top)] {
            let spans = self.spans(along, size)?;
            let place = |span: &Span, position: isize| match along {
                X => ((position - left) as usize, (top - span.line) as usize),
                _ => ((span.line - left) as usize, (top - position) as usize),
            };

            for span in &spans {
                for position in span.from.ceil() as isize..=span.to.floor() as isize {
                    let (x, y) = place(span, position);
                    dots.set(x, y, true);
                }
            }

            for span in &spans {
                let Some(choices) = span.dropout(dropouts) else {
                    continue;
                };

                let choices = choices.map(|position| place(span, position.clamp(first, last)));
                if !choices.iter().any(|&(x, y)| dots.get(x, y)) {
                    dots.set(choices[0].0, choices[0].1, true);
                }
            }
        }

        let glyph = Glyph {
            dots,
            left,
            top: top + 1,
            advance: advance.round() as usize,
        };
        Some(glyph.trimmed())
    }

    /// The spans that run along an axis, by the non-zero winding rule.
    fn spans(&self, along: usize, size: u16) -> Option<Vec<Span>> {
        let mut crossings = Vec::new();
        for contour in &self.contours {
            add_crossings(contour, along, &mut crossings)?;
        }

        // An edge that all but touches a dot's centre comes out as in FreeType, which has this precision.
        let steps = if size < 24 { 4096.0 } else { 64.0 };
        for crossing in &mut crossings {
            crossing.position = (crossing.position * steps).round() / steps;
        }

        // A line has as many rising crossings as falling ones, so the two lists pair up.
        let [rising, falling] = [true, false].map(|is_rising| {
            let mut indices: Vec<usize> = (0..crossings.len())
                .filter(|&index| crossings[index].is_rising == is_rising)
                .collect();
            let key = |index: usize| (crossings[index].line, crossings[index].position);
            indices.sort_by(|&a, &b| (key(a).0.cmp(&key(b).0)).then(key(a).1.total_cmp(&key(b).1)));
            indices
        });

        let spans = rising.into_iter().zip(falling).map(|(up, down)| {
            let [a, b] = [crossings[up], crossings[down]];
            let is_wide = (a.position - b.position).abs() >= 0.5;
            let ends_in_tip =
                |one: Crossing, other| one.next == other && !(is_wide && one.reach >= 0.5);

            Span {
                line: a.line,
                from: a.position.min(b.position),
                to: a.position.max(b.position),
                is_stub: ends_in_tip(a, down) || ends_in_tip(b, up),
            }
        });
        Some(spans.collect())
    }
}

impl Span {
    /// If the span needs a dot and has none: the dot to turn on, and the one on its other side.
    /// The font chooses between the nearer dot and the first, but may not turn this off.
    fn dropout(&self, dropouts: DropoutControl) -> Option<[isize; 2]> {
        let before = self.to.floor();
        if before >= self.from || (self.is_stub && !dropouts.includes_stubs()) {
            return None;
        }

        let is_nearer_next = self.from.midpoint(self.to) - before >= 0.5 + TIE;
        let before = before as isize;

        Some(match dropouts.is_smart() && is_nearer_next {
            true => [before + 1, before],
            false => [before, before + 1],
        })
    }
}

/// The first and the last dot within the values' range. A range with none gets the nearest.
fn dots_between(values: impl Iterator<Item = f32> + Clone) -> (isize, isize) {
    let low = values.clone().reduce(f32::min).unwrap_or(0.0);
    let high = values.reduce(f32::max).unwrap_or(0.0);

    if low.ceil() > high.floor() {
        let nearest = low.midpoint(high).round() as isize;
        return (nearest, nearest);
    }
    (low.ceil() as isize, high.floor() as isize)
}

/// Adds a contour's crossings in its own order. `None` if there are too many.
fn add_crossings(contour: &[Point], along: usize, crossings: &mut Vec<Crossing>) -> Option<()> {
    let across = 1 - along;
    let first = crossings.len();

    // From its lowest point on, a contour begins with a rising crossing and ends with a falling one.
    let height = |index: &usize| contour[*index][across];
    let lowest = (0..contour.len()).min_by(|a, b| height(a).total_cmp(&height(b)))?;
    let points = contour.iter().cycle().skip(lowest).take(contour.len() + 1);

    for (from, to) in points.clone().zip(points.skip(1)) {
        let rise = to[across] - from[across];
        let is_rising = rise > 0.0;
        let low = from[across].min(to[across]).ceil() as isize;
        let high = from[across].max(to[across]).floor() as isize;

        for step in (0..=high - low).filter(|_| rise != 0.0) {
            let line = if is_rising { low + step } else { high - step };

            // Two edges that meet on a line cross it once.
            let last = crossings[first..].last();
            if last.is_some_and(|last| (last.line, last.is_rising) == (line, is_rising)) {
                continue;
            }

            let share = (line as f32 - from[across]) / rise;
            crossings.push(Crossing {
                line,
                position: from[along] + (to[along] - from[along]) * share,
                is_rising,
                next: crossings.len() + 1,
                reach: 0.0,
            });
        }

        if let Some(last) = crossings[first..].last_mut() {
            last.reach = last.reach.max((to[across] - last.line as f32).abs());
        }
        if crossings.len() > MAX_CROSSINGS {
            return None;
        }
    }

    if let Some(last) = crossings[first..].last_mut() {
        last.next = first;
    }
    Some(())
}

impl PathSink for Rasterizer {
    fn move_to(&mut self, x: f32, y: f32) {
        if self.point_count <= MAX_POINTS {
            self.contours.push(Vec::new());
        }
        self.line_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.pen = [x, y];
        self.point_count = self.point_count.saturating_add(1);

        if self.point_count <= MAX_POINTS + 1
            && let Some(contour) = self.contours.last_mut()
        {
            contour.push([x - 0.5, y - 0.5]);
        }
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.curve([self.pen, [cx, cy], [x, y]]);
    }

    fn curve_to(&mut self, cx0: f32, cy0: f32, cx1: f32, cy1: f32, x: f32, y: f32) {
        self.curve([self.pen, [cx0, cy0], [cx1, cy1], [x, y]]);
    }

    /// Every contour is taken as closed.
    fn close(&mut self) {}
}
