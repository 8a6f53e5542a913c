//! Finds an upright QR code in a picture, and samples its modules.
//!
//! A code scans if each module gets the same whole number of dots. The code is not decoded: the
//! three finder patterns in its corners give its position, and the two timing patterns between them
//! give its size.
//!
//! ```text
//!   ███████         ███████
//!   █ ███ █         █ ███ █     A line through a finder pattern crosses
//!   ███████ █ █ █ █ ███████     1, 1, 3, 1 and 1 modules.
//!
//!         █
//!         █                     The timing patterns are row 6 and column 6.
//!   ███████
//!   █ ███ █
//!   ███████
//! ```

use super::pixels::{Pixel, Pixels};
use super::plane::{HALF, Plane, full_if};
use crate::frame::Size;

const FINDER_RUNS: [f32; 5] = [1.0, 1.0, 3.0, 1.0, 1.0];
const FINDER_MODULES: usize = 7;
/// The index of a finder's centre module, counted from the code's edge.
const FINDER_CENTRE: usize = 3;
/// The row and the column of the timing patterns.
const TIMING_LINE: usize = 6;

/// Versions 1 to 40 have from 21 to 177 modules a side, in steps of 4.
const MIN_MODULES: usize = 21;
const MAX_MODULES: usize = 177;
const MODULES_PER_VERSION: usize = 4;

/// The error allowed in the length of a run, in modules. Resizing moves edges by up to a pixel.
const RUN_TOLERANCE: f32 = 0.65;
/// The relative difference allowed between the module sizes of the finders and of the grid.
const PITCH_TOLERANCE: f32 = 0.25;
/// How far a code may be skewed, or longer one way than the other, as a fraction of its side.
const SQUARE_TOLERANCE: f32 = 0.04;

/// How many rows are searched. One of them crosses each finder of any code that is worth showing.
const SAMPLED_ROWS: usize = 512;
/// No more finders than this are collected, which bounds the work on a repeating pattern.
const MAX_FINDERS: usize = 40;

/// A position in the picture, in pixels from its top left corner.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

pub struct QrCode {
    /// 255 for each module in the colour of the finders.
    pub modules: Plane,
    pub centre: Point,
    /// The side of a module, in pixels.
    pub pitch: f32,
}

#[derive(Clone, Copy)]
struct Finder {
    centre: Point,
    pitch: f32,
}

/// The place where a row or a column of pixels crosses a finder.
struct Crossing {
    centre: f32,
    pitch: f32,
}

/// Finds the picture's QR code, if it has exactly one. `darkness` says how much a pixel has the
/// colour of the finders, from 0 to 255.
pub fn find(pixels: Pixels, darkness: impl Fn(Pixel) -> u8) -> Option<QrCode> {
    let detector = Detector { pixels, darkness };
    let finders = detector.finders();

    let mut codes = Vec::new();
    for &corner in &finders {
        for &horizontal in finders.iter().filter(|other| corner.is_level_with(other)) {
            for &vertical in &finders {
                codes.extend(detector.code_between(corner, horizontal, vertical));
            }

            // Snapping one of several codes to the dots would spoil the others.
            if codes.len() > 1 {
                return None;
            }
        }
    }
    codes.pop()
}

impl Finder {
    fn is_level_with(&self, other: &Self) -> bool {
        let distance = (other.centre.x - self.centre.x).abs();
        (other.centre.y - self.centre.y).abs() < distance * SQUARE_TOLERANCE
    }
}

fn are_close(one: f32, other: f32, tolerance: f32) -> bool {
    (one - other).abs() <= one.max(other) * tolerance
}

/// The places where a line of pixels has a finder's runs. Pixels beyond its ends count as light.
fn crossings(line: impl Iterator<Item = u8>) -> Vec<Crossing> {
    let mut edges = Vec::new();
    let mut previous = 0;

    for (index, value) in line.chain([0]).enumerate() {
        if (value >= HALF) != (previous >= HALF) {
            // Interpolates where the value passes half, between the centres of the two pixels.
            let step = f32::from(value) - f32::from(previous);
            let fraction = (f32::from(HALF) - 0.5 - f32::from(previous)) / step;
            edges.push(index as f32 - 0.5 + fraction);
        }
        previous = value;
    }

    // Every second edge starts a dark run.
    let candidates = edges.windows(FINDER_RUNS.len() + 1).step_by(2);
    candidates.filter_map(crossing_of).collect()
}

fn crossing_of(edges: &[f32]) -> Option<Crossing> {
    // Each pair of edges is six modules apart and of one direction, so bold print cancels out.
    let pitch = ((edges[4] - edges[0]) + (edges[5] - edges[1])) / 12.0;

    let mut runs = edges.windows(2).zip(FINDER_RUNS);
    let fits =
        runs.all(|(run, modules)| ((run[1] - run[0]) / pitch - modules).abs() < RUN_TOLERANCE);

    let centre = edges.iter().sum::<f32>() / edges.len() as f32;
    fits.then_some(Crossing { centre, pitch })
}

struct Detector<'a, F> {
    pixels: Pixels<'a>,
    darkness: F,
}

impl<F: Fn(Pixel) -> u8> Detector<'_, F> {
    fn finders(&self) -> Vec<Finder> {
        let mut finders: Vec<Finder> = Vec::new();

        self.pixels.sample_rows(SAMPLED_ROWS, |y, row| {
            for across in crossings(row.iter().map(|&pixel| (self.darkness)(pixel))) {
                let is_known = |known: &Finder| {
                    (known.centre.x - across.centre).abs() < known.pitch
                        && (known.centre.y - y as f32).abs() < 3.0 * known.pitch
                };

                if finders.len() < MAX_FINDERS && !finders.iter().any(is_known) {
                    finders.extend(self.finder_at(&across, y));
                }
            }
        });
        finders
    }

    /// Confirms a crossing in row `y` by finding the same runs in its column.
    fn finder_at(&self, across: &Crossing, y: usize) -> Option<Finder> {
        let size = self.pixels.size();
        let x = (across.centre as usize).min(size.width - 1);

        let radius = (across.pitch * FINDER_MODULES as f32) as usize;
        let top = y.saturating_sub(radius);
        let rows = top..size.height.min(y + radius + 1);

        let column = rows.map(|y| (self.darkness)(self.pixels.at(x, y)));
        let down = crossings(column).into_iter().find(|down| {
            let distance = (top as f32 + down.centre - (y as f32 + 0.5)).abs();
            distance <= down.pitch && are_close(down.pitch, across.pitch, PITCH_TOLERANCE)
        })?;

        Some(Finder {
            centre: Point {
                x: across.centre,
                y: top as f32 + down.centre,
            },
            pitch: down.pitch.midpoint(across.pitch),
        })
    }

    /// Reads the code that has these three finders, if there is one. `horizontal` is level with
    /// `corner`, on either side of it, and `vertical` is above or below it.
    fn code_between(&self, corner: Finder, horizontal: Finder, vertical: Finder) -> Option<QrCode> {
        let width = (horizontal.centre.x - corner.centre.x).abs();
        let height = (vertical.centre.y - corner.centre.y).abs();
        let is_upright = (vertical.centre.x - corner.centre.x).abs() < height * SQUARE_TOLERANCE;
        if !is_upright || !are_close(width, height, SQUARE_TOLERANCE) {
            return None;
        }

        let sides = (MIN_MODULES..=MAX_MODULES).step_by(MODULES_PER_VERSION);
        let mut grids = sides.map(|side| Grid {
            corner: corner.centre,
            horizontal: horizontal.centre,
            vertical: vertical.centre,
            side,
        });
        let grid = grids.find(|grid| {
            let matches_pitch =
                |finder: &Finder| are_close(finder.pitch, grid.pitch(), PITCH_TOLERANCE);
            [corner, horizontal, vertical].iter().all(matches_pitch) && self.has_timing_lines(grid)
        })?;

        Some(self.read(&grid))
    }

    fn has_timing_lines(&self, grid: &Grid) -> bool {
        (FINDER_MODULES..grid.side - FINDER_MODULES).all(|along| {
            let should_be_dark = along % 2 == 0;
            self.is_dark(grid.module_centre(along, TIMING_LINE)) == should_be_dark
                && self.is_dark(grid.module_centre(TIMING_LINE, along)) == should_be_dark
        })
    }

    /// Reads the modules as they lie in the picture, whichever way the code is turned.
    fn read(&self, grid: &Grid) -> QrCode {
        let last = grid.side - 1;
        let runs_leftwards = grid.horizontal.x < grid.corner.x;
        let runs_upwards = grid.vertical.y < grid.corner.y;

        let size = Size::new(grid.side, grid.side);
        let modules = Plane::from_fn(size, |x, y| {
            let column = if runs_leftwards { last - x } else { x };
            let row = if runs_upwards { last - y } else { y };
            full_if(self.is_dark(grid.module_centre(column, row)))
        });

        QrCode {
            modules,
            centre: grid.module_centre(last / 2, last / 2),
            pitch: grid.pitch(),
        }
    }

    /// Whether the picture is dark at a point, by bilinear interpolation.
    fn is_dark(&self, point: Point) -> bool {
        let size = self.pixels.size();
        let x = (point.x - 0.5).max(0.0);
        let y = (point.y - 0.5).max(0.0);

        let pixel = |right: usize, down: usize| {
            let x = (x as usize + right).min(size.width - 1);
            let y = (y as usize + down).min(size.height - 1);
            f32::from((self.darkness)(self.pixels.at(x, y)))
        };
        let lerp = |from: f32, to: f32, fraction: f32| from + (to - from) * fraction;

        let upper = lerp(pixel(0, 0), pixel(1, 0), x.fract());
        let lower = lerp(pixel(0, 1), pixel(1, 1), x.fract());
        lerp(upper, lower, y.fract()) >= f32::from(HALF)
    }
}

/// The centres of three finders, and a candidate for the number of modules a side.
struct Grid {
    corner: Point,
    horizontal: Point,
    vertical: Point,
    side: usize,
}

impl Grid {
    fn modules_between_finders(&self) -> f32 {
        (self.side - FINDER_MODULES) as f32
    }

    fn pitch(&self) -> f32 {
        (self.horizontal.x - self.corner.x).abs() / self.modules_between_finders()
    }

    fn module_centre(&self, column: usize, row: usize) -> Point {
        let Self {
            corner,
            horizontal,
            vertical,
            ..
        } = self;
        let across = (column as f32 - FINDER_CENTRE as f32) / self.modules_between_finders();
        let down = (row as f32 - FINDER_CENTRE as f32) / self.modules_between_finders();

        Point {
            x: corner.x + across * (horizontal.x - corner.x) + down * (vertical.x - corner.x),
            y: corner.y + across * (horizontal.y - corner.y) + down * (vertical.y - corner.y),
        }
    }
}
