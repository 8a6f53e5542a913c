//! Laying a picture with a QR code out on the panel, at a whole number of dots a module.

use super::binarize::crisp;
use super::pixels::{Pixels, Shade};
use super::plane::{FULL, HALF, NONE, Plane, share_of};
use super::qr_detect::{self, Code};
use super::tones::{Census, Tones};
use crate::frame::{Rect, Size};

/// The standard asks for a clear zone of four modules. Scanners manage with one, and need large
/// modules more, so the rest is given up where that makes them larger.
const QUIET_MODULES: usize = 1;

/// Enough rows of a large picture to find where its marks end.
const SEARCHED_ROWS: usize = 1024;

/// What the finders of a code are made of.
#[derive(Clone, Copy)]
enum Paint {
    Dark(Tones),
    Light(Tones),
    /// Anything opaque, on a clear ground.
    Opaque,
}

impl Paint {
    /// How much of this paint a pixel has.
    fn amount(self, shade: Shade) -> u8 {
        let opaque_amount = match self {
            Self::Dark(tones) if tones.has_light_ground() => tones.strength(shade),
            Self::Light(tones) if !tones.has_light_ground() => tones.strength(shade),
            Self::Dark(tones) | Self::Light(tones) => FULL - tones.strength(shade),
            Self::Opaque => FULL,
        };
        share_of(opaque_amount, shade.alpha)
    }
}

/// A QR code in a picture.
pub struct Found<'a> {
    pixels: Pixels<'a>,
    code: Code,
    paint: Paint,
    /// The part of the picture that has any of that paint.
    painted: Rect,
}

impl<'a> Found<'a> {
    pub fn search(pixels: Pixels<'a>, census: &Census, tones: Option<Tones>) -> Option<Self> {
        let paints = [
            tones.map(Paint::Dark),
            census.is_cut_out().then_some(Paint::Opaque),
            tones.map(Paint::Light),
        ];

        paints.into_iter().flatten().find_map(|paint| {
            Some(Self {
                pixels,
                code: qr_detect::find(pixels, |shade| paint.amount(shade))?,
                paint,
                painted: painted_area(pixels, paint)?,
            })
        })
    }

    pub fn modules_a_side(&self) -> usize {
        self.code.modules.size.width
    }

    /// Whether the code spans half of what the picture holds, or more.
    pub fn is_the_subject(&self) -> bool {
        let size = self.painted.size();
        2.0 * self.side_in_pixels() >= size.width.max(size.height) as f32
    }

    /// Whether the picture holds nothing else.
    pub fn is_alone(&self) -> bool {
        let size = self.painted.size();
        size.width.max(size.height) as f32 <= self.side_in_pixels() + 2.0 * self.code.pitch
    }

    fn side_in_pixels(&self) -> f32 {
        self.modules_a_side() as f32 * self.code.pitch
    }

    /// The brightness of every dot, with only the code. `None` if it has too many modules.
    pub fn drawn_alone(&self, panel: Size) -> Option<Plane> {
        let dots_per_module = self.most_dots_per_module(panel)?;
        let size = self.code.modules.size.times(dots_per_module);

        let mut paint = Plane::filled(panel, NONE);
        paint.paste(&self.code.modules, Rect::centred(size, panel));
        Some(self.brightness_of(paint))
    }

    /// The same with what is around the code, such as a caption. `None` if that does not fit.
    pub fn drawn_with_surroundings(&self, panel: Size) -> Option<Plane> {
        let painted = self.painted.size();
        let size_at = |dots_per_module: usize| {
            let dots = |pixels: usize| pixels as f32 / self.code.pitch * dots_per_module as f32;
            Size {
                width: (dots(painted.width).round() as usize).max(1),
                height: (dots(painted.height).round() as usize).max(1),
            }
        };
        let fits_with_quiet_zone = |&dots_per_module: &usize| {
            let size = size_at(dots_per_module);
            let margins = 2 * QUIET_MODULES * dots_per_module;
            size.width + margins <= panel.width && size.height + margins <= panel.height
        };
        let mut choices = (1..=self.most_dots_per_module(panel)?).rev();
        let dots_per_module = choices.find(fits_with_quiet_zone)?;

        let pixels_per_dot = self.code.pitch / dots_per_module as f32;
        let covered = Rect::centred(size_at(dots_per_module), panel);
        let amount = |shade| self.paint.amount(shade);
        let marks = self.pixels.averaged(self.painted, covered.size(), amount);

        let mut paint = Plane::filled(panel, NONE);
        paint.paste(&crisp(&marks, pixels_per_dot.max(1.0)), covered);

        // The code is drawn again over its blurred self, with a dot of ground around it.
        let side = self.modules_a_side() * dots_per_module;
        let start = |centre: f32, first_pixel: usize, first_dot: usize, dots: usize| {
            let centre = first_dot as f32 + (centre - first_pixel as f32) / pixels_per_dot;
            ((centre - side as f32 / 2.0).round() as usize).min(dots - side)
        };
        let (columns, rows) = (self.painted.columns(), self.painted.rows());
        let left = start(self.code.centre.x, columns.start, covered.x, panel.width);
        let top = start(self.code.centre.y, rows.start, covered.y, panel.height);

        let widened =
            |start: usize, dots: usize| start.saturating_sub(1)..dots.min(start + side + 1);
        let cleared = Rect::from_ranges(widened(left, panel.width), widened(top, panel.height));
        paint.paste(&Plane::filled(cleared.size(), NONE), cleared);
        paint.paste(
            &self.code.modules,
            Rect::from_ranges(left..left + side, top..top + side),
        );

        Some(self.brightness_of(paint))
    }

    fn most_dots_per_module(&self, panel: Size) -> Option<usize> {
        let room = panel.width.min(panel.height);
        let modules = self.modules_a_side();

        (modules <= room).then(|| (room / (modules + 2 * QUIET_MODULES)).max(1))
    }

    /// A code on a clear ground is drawn dark on light, as not every scanner reads the reverse.
    fn brightness_of(&self, mut paint: Plane) -> Plane {
        if !matches!(self.paint, Paint::Light(_)) {
            paint.invert();
        }
        paint
    }
}

fn painted_area(pixels: Pixels, paint: Paint) -> Option<Rect> {
    let is_painted = |shade: &Shade| paint.amount(*shade) >= HALF;
    let mut area: Option<Rect> = None;

    pixels.for_rows(SEARCHED_ROWS, |y, row| {
        let first = row.iter().position(is_painted);
        let last = row.iter().rposition(is_painted);

        if let (Some(first), Some(last)) = (first, last) {
            let so_far = area.unwrap_or(Rect::from_ranges(first..last + 1, y..y + 1));
            let columns = first.min(so_far.x)..so_far.columns().end.max(last + 1);
            area = Some(Rect::from_ranges(columns, so_far.y..y + 1));
        }
    });
    area
}
