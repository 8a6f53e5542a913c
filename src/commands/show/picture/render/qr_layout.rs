//! Lays out a picture with a QR code on the panel, at a whole number of dots a module.

use std::ops::Range;

use super::binarize::binarize;
use super::pixels::{Pixel, Pixels};
use super::plane::{FULL, HALF, NONE, Plane, scale_by};
use super::qr_detect::{self, QrCode};
use super::tones::{Histograms, Tones};
use crate::frame::{Rect, Size};

/// The width of the quiet zone. The standard asks for four modules, but scanners manage with one,
/// and gain more from larger modules.
const QUIET_MODULES: usize = 1;

/// How many rows of a large picture are sampled to find the bounds of its content.
const SAMPLED_ROWS: usize = 1024;

/// The colour of a code's finders and set modules.
#[derive(Clone, Copy)]
enum ModuleColour {
    Dark(Tones),
    Light(Tones),
    /// Any opaque colour, on a transparent background.
    Opaque,
}

impl ModuleColour {
    /// How much of this colour a pixel has, from 0 to 255.
    fn amount(self, pixel: Pixel) -> u8 {
        let opaque_amount = match self {
            Self::Dark(tones) if tones.has_light_background() => tones.strength(pixel),
            Self::Light(tones) if !tones.has_light_background() => tones.strength(pixel),
            Self::Dark(tones) | Self::Light(tones) => FULL - tones.strength(pixel),
            Self::Opaque => FULL,
        };
        scale_by(opaque_amount, pixel.alpha)
    }
}

/// A QR code, and the picture that it was found in.
pub struct QrLayout<'a> {
    pixels: Pixels<'a>,
    code: QrCode,
    colour: ModuleColour,
    /// The bounding box of all pixels in the modules' colour.
    content: Rect,
}

impl<'a> QrLayout<'a> {
    pub fn find(pixels: Pixels<'a>, histograms: &Histograms, tones: Option<Tones>) -> Option<Self> {
        let colours = [
            tones.map(ModuleColour::Dark),
            histograms
                .has_transparent_background()
                .then_some(ModuleColour::Opaque),
            tones.map(ModuleColour::Light),
        ];

        colours.into_iter().flatten().find_map(|colour| {
            Some(Self {
                pixels,
                code: qr_detect::find(pixels, |pixel| colour.amount(pixel))?,
                colour,
                content: content_bounds(pixels, colour)?,
            })
        })
    }

    pub fn modules_per_side(&self) -> usize {
        self.code.modules.size.width
    }

    /// Whether the code spans at least half of the picture's content.
    pub fn is_main_subject(&self) -> bool {
        let size = self.content.size();
        2.0 * self.side_in_pixels() >= size.width.max(size.height) as f32
    }

    /// Whether the picture holds nothing but the code.
    pub fn is_alone(&self) -> bool {
        let size = self.content.size();
        size.width.max(size.height) as f32 <= self.side_in_pixels() + 2.0 * self.code.pitch
    }

    fn side_in_pixels(&self) -> f32 {
        self.modules_per_side() as f32 * self.code.pitch
    }

    /// Draws only the code, as the brightness of every dot. `None` if it has too many modules.
    pub fn draw_alone(&self, panel: Size) -> Option<Plane> {
        let dots_per_module = self.max_dots_per_module(panel)?;
        let size = self.code.modules.size.times(dots_per_module);

        let mut plane = Plane::filled(panel, NONE);
        plane.paste(&self.code.modules, Rect::centred(size, panel));
        Some(self.brightness_of(plane))
    }

    /// Draws the code with its surroundings, such as a caption. `None` if they do not fit.
    pub fn draw_with_surroundings(&self, panel: Size) -> Option<Plane> {
        let content = self.content.size();
        let size_at = |dots_per_module: usize| {
            let dots = |pixels: usize| pixels as f32 / self.code.pitch * dots_per_module as f32;
            Size::new(
                (dots(content.width).round() as usize).max(1),
                (dots(content.height).round() as usize).max(1),
            )
        };
        let fits_with_quiet_zone = |&dots_per_module: &usize| {
            let size = size_at(dots_per_module);
            let margins = 2 * QUIET_MODULES * dots_per_module;
            size.width + margins <= panel.width && size.height + margins <= panel.height
        };
        let mut candidates = (1..=self.max_dots_per_module(panel)?).rev();
        let dots_per_module = candidates.find(fits_with_quiet_zone)?;

        let pixels_per_dot = self.code.pitch / dots_per_module as f32;
        let covered = Rect::centred(size_at(dots_per_module), panel);
        let amount = |pixel| self.colour.amount(pixel);
        let foreground = self.pixels.resample(self.content, covered.size(), amount);

        let mut plane = Plane::filled(panel, NONE);
        plane.paste(&binarize(&foreground, pixels_per_dot.max(1.0)), covered);

        let side = self.modules_per_side() * dots_per_module;
        let start = |centre: f32, first_pixel: usize, first_dot: usize, dots: usize| {
            let centre = first_dot as f32 + (centre - first_pixel as f32) / pixels_per_dot;
            ((centre - side as f32 / 2.0).round() as usize).min(dots - side)
        };
        let code_area = Rect {
            x: start(self.code.centre.x, self.content.x, covered.x, panel.width),
            y: start(self.code.centre.y, self.content.y, covered.y, panel.height),
            width: side,
            height: side,
        };

        self.redraw_code(&mut plane, code_area);
        Some(self.brightness_of(plane))
    }

    /// Replaces the resampled code by its exact modules, within a border of one dot of background.
    fn redraw_code(&self, plane: &mut Plane, area: Rect) {
        let widened = |dots: Range<usize>, limit: usize| {
            dots.start.saturating_sub(1)..limit.min(dots.end + 1)
        };
        let with_border = Rect::from_ranges(
            widened(area.columns(), plane.size.width),
            widened(area.rows(), plane.size.height),
        );

        plane.paste(&Plane::filled(with_border.size(), NONE), with_border);
        plane.paste(&self.code.modules, area);
    }

    fn max_dots_per_module(&self, panel: Size) -> Option<usize> {
        let room = panel.width.min(panel.height);
        let modules = self.modules_per_side();

        (modules <= room).then(|| (room / (modules + 2 * QUIET_MODULES)).max(1))
    }

    /// Turns a plane of the modules' colour into brightness. A code on a transparent background is
    /// drawn dark on light, as not every scanner reads the reverse.
    fn brightness_of(&self, mut plane: Plane) -> Plane {
        if !matches!(self.colour, ModuleColour::Light(_)) {
            plane.invert();
        }
        plane
    }
}

fn content_bounds(pixels: Pixels, colour: ModuleColour) -> Option<Rect> {
    let is_content = |pixel: &Pixel| colour.amount(*pixel) >= HALF;
    let mut area: Option<Rect> = None;

    pixels.sample_rows(SAMPLED_ROWS, |y, row| {
        let first = row.iter().position(is_content);
        let last = row.iter().rposition(is_content);

        if let (Some(first), Some(last)) = (first, last) {
            let so_far = area.unwrap_or(Rect::from_ranges(first..last + 1, y..y + 1));
            let columns = first.min(so_far.x)..so_far.columns().end.max(last + 1);
            area = Some(Rect::from_ranges(columns, so_far.y..y + 1));
        }
    });
    area
}
