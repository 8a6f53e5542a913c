//! Renders decoded pictures as a display's dots.
//!
//! One `RenderPlan` is made for a file, and all of its frames are rendered by it. Until dithering,
//! a frame is a plane of ink, from 0 (dot off) to 255 (dot on). The EXIF orientation is applied to
//! that plane, which is much smaller than the picture.

mod binarize;
mod classify;
mod pixels;
mod placement;
mod plane;
mod qr_detect;
mod qr_layout;
mod silhouette;
mod tones;

use image::metadata::Orientation;
use image::{DynamicImage, GrayImage};

use super::RenderOptions;
use super::formats::Picture;
use crate::frame::dither::Dither;
use crate::frame::scale::Fit;
use crate::frame::{Bitmap, Geometry, Size};
use binarize::binarize;
use pixels::Pixels;
use placement::{Placement, Sizing, block_size};
use plane::{FULL, HALF, NONE, Plane, scale_by};
use qr_layout::QrLayout;
use silhouette::{Silhouette, UniformParts};
use tones::{Histograms, Tones};

/// An animation that is only partly analysed needs this much contrast to count as line art. The
/// start of a video that fades in has less.
const MIN_ANIMATION_CONTRAST: u8 = HALF;

/// How pixels become ink.
enum Style {
    /// Ink follows brightness, and is dithered.
    Photograph,
    /// Ink follows alpha, and is dithered. By brightness, an icon in the colour of an off dot would
    /// be invisible.
    Icon,
    /// Ink follows the contrast with the background, and is binarized without dithering.
    LineArt(Tones),
    /// A still with a QR code. The plane holds the finished brightness of every dot.
    QrCode(Plane),
}

/// How to render a picture that has a transparent background.
#[derive(Clone, Copy)]
struct Transparency {
    max_alpha: u8,
    uniform_parts: UniformParts,
}

/// How the frames of one file are rendered.
pub struct RenderPlan {
    target: Geometry,
    style: Style,
    sizing: Sizing,
    transparency: Option<Transparency>,
    dither: Dither,
    oversized_qr_code: Option<usize>,
}

/// The measurements that a plan is made from.
struct Analysis<'a> {
    /// The file's first frames. There is at least one.
    frames: Vec<Pixels<'a>>,
    frame_count: usize,
    histograms: Histograms,
    tones: Option<Tones>,
    panel: Size,
}

impl Analysis<'_> {
    fn has_all_frames(&self) -> bool {
        self.frames.len() == self.frame_count
    }
}

impl RenderPlan {
    /// Makes the plan for a file of `frame_count` frames. `first_frames` must not be empty.
    pub fn new(
        first_frames: &[Picture],
        frame_count: usize,
        target: Geometry,
        options: RenderOptions,
    ) -> Self {
        let frames: Vec<_> = first_frames
            .iter()
            .map(|frame| Pixels(&frame.image))
            .collect();
        let histograms = Histograms::of(&frames);
        let analysis = Analysis {
            frames,
            frame_count,
            tones: Tones::of(&histograms),
            histograms,
            panel: size_before_orientation(target, first_frames[0].orientation),
        };

        let default_dither = match frame_count {
            1 => Dither::Diffusion,
            // Error diffusion would make the still parts of an animation flicker.
            _ => Dither::Ordered,
        };
        let mut plan = Self {
            target,
            style: Style::Photograph,
            sizing: Sizing::Fitted(options.fit.unwrap_or(Fit::Contain)),
            transparency: None,
            dither: options.dither.unwrap_or(default_dither),
            oversized_qr_code: None,
        };

        if options.dither.is_some() {
            if analysis.histograms.is_icon() {
                plan.style = Style::Icon;
            }
            return plan;
        }

        plan.choose_style(&analysis);
        if options.fit.is_none() {
            plan.choose_sizing(&analysis);
            plan.snap_qr_code(&analysis);
        }
        plan
    }

    fn choose_style(&mut self, analysis: &Analysis) {
        let Analysis {
            frames, histograms, ..
        } = analysis;

        if let Some(tones) = analysis.tones
            && (analysis.has_all_frames() || tones.contrast() >= MIN_ANIMATION_CONTRAST)
            && classify::is_line_art(frames, histograms, tones, analysis.panel)
        {
            self.style = Style::LineArt(tones);
        }
        if !histograms.has_transparent_background() {
            return;
        }

        let max_alpha = if analysis.has_all_frames() {
            histograms.max_alpha()
        } else {
            FULL
        };
        let is_uniform = |&frame: &Pixels| {
            let placement = Placement::new(frame.size(), analysis.panel, self.sizing);
            Silhouette::new(frame, placement.window, placement.render_size, max_alpha)
                .has_only_uniform_parts()
        };
        let has_only_uniform_parts = histograms.is_icon() || frames.iter().all(is_uniform);

        if has_only_uniform_parts && matches!(self.style, Style::Photograph) {
            self.style = Style::LineArt(Tones::BLACK_ON_WHITE);
        }

        let uniform_parts = if has_only_uniform_parts || analysis.frame_count == 1 {
            UniformParts::Filled
        } else {
            UniformParts::Outlined
        };
        self.transparency = Some(Transparency {
            max_alpha,
            uniform_parts,
        });
    }

    fn choose_sizing(&mut self, analysis: &Analysis) {
        if !matches!(self.style, Style::LineArt(_)) {
            return;
        }

        let fits = analysis.frames[0].size().times_within(analysis.panel) > 0;

        // Frames that were not analysed may have finer detail than those that were.
        let block = if fits || !analysis.has_all_frames() {
            1
        } else {
            block_size(&analysis.frames)
        };
        self.sizing = Sizing::IntegerScale { block };
    }

    /// Gives the QR code of a still, if it has one, a whole number of dots a module.
    fn snap_qr_code(&mut self, analysis: &Analysis) {
        let frame = analysis.frames[0];
        let panel = analysis.panel;
        if analysis.frame_count > 1 || self.is_made_for_panel(frame.size(), panel) {
            return;
        }
        let Some(code) = QrLayout::find(frame, &analysis.histograms, analysis.tones) else {
            return;
        };

        let mut drawn = None;
        if !code.is_alone() && matches!(self.style, Style::LineArt(_)) {
            if frame.size().times_within(panel) > 0 {
                // The picture is scaled by a whole factor, which cannot distort the code.
                return;
            }
            drawn = code.draw_with_surroundings(panel);
        }
        if drawn.is_none() && code.is_main_subject() {
            drawn = code.draw_alone(panel);
            self.oversized_qr_code = drawn.is_none().then(|| code.modules_per_side());
        }

        if let Some(brightness) = drawn {
            self.style = Style::QrCode(brightness);
        }
    }

    /// Whether the picture is a screen of the panel's size, perhaps enlarged by a whole factor.
    /// Such a picture must be shown dot for dot.
    fn is_made_for_panel(&self, picture: Size, panel: Size) -> bool {
        let factor = panel.times_within(picture);
        let is_multiple = factor > 0 && panel.times(factor) == picture;

        is_multiple && matches!(self.sizing, Sizing::IntegerScale { block } if block % factor == 0)
    }

    pub fn oversized_qr_code(&self) -> Option<usize> {
        self.oversized_qr_code
    }

    pub fn render(&self, picture: &Picture) -> Bitmap {
        let panel = size_before_orientation(self.target, picture.orientation);
        let ink = self.ink(Pixels(&picture.image), panel);

        let upright = oriented(ink, picture.orientation);
        self.dither
            .apply(&upright, self.target.width, self.target.height)
    }

    fn ink(&self, pixels: Pixels, panel: Size) -> Plane {
        let placement = Placement::new(pixels.size(), panel, self.sizing);
        let Placement {
            window, covered, ..
        } = placement;

        let mut ink = match &self.style {
            Style::Photograph => pixels.resample(window, covered.size(), |pixel| {
                scale_by(self.target.ink_of_brightness(pixel.brightness), pixel.alpha)
            }),
            Style::Icon => pixels.resample(window, covered.size(), |pixel| pixel.alpha),
            Style::LineArt(tones) => self.line_art(pixels, &placement, *tones),
            Style::QrCode(brightness) => {
                let ink_at = |x, y| self.target.ink_of_brightness(brightness.at(x, y));
                return Plane::from_fn(panel, ink_at);
            }
        };

        if let Some(transparency) = self.transparency {
            let silhouette = Silhouette::new(pixels, window, ink.size, transparency.max_alpha);
            ink = silhouette.apply(&ink, transparency.uniform_parts);
        }

        let mut with_margins = Plane::filled(panel, NONE);
        with_margins.paste(&ink, covered);
        with_margins
    }

    fn line_art(&self, pixels: Pixels, placement: &Placement, tones: Tones) -> Plane {
        let is_background_inked = tones.has_light_background() == self.target.negative;

        let foreground = pixels.resample(placement.window, placement.render_size, |pixel| {
            let strength = tones.strength(pixel);

            // Transparent pixels have no ink, so they are foreground if the background is inked.
            if is_background_inked {
                FULL - scale_by(FULL - strength, pixel.alpha)
            } else {
                scale_by(strength, pixel.alpha)
            }
        });

        let mut ink = binarize(&foreground, placement.pixels_per_dot());
        if is_background_inked {
            ink.invert();
        }
        ink
    }
}

/// The panel's size along the axes of the stored picture.
fn size_before_orientation(target: Geometry, orientation: Orientation) -> Size {
    match orientation {
        Orientation::NoTransforms
        | Orientation::Rotate180
        | Orientation::FlipHorizontal
        | Orientation::FlipVertical => target.size(),
        Orientation::Rotate90
        | Orientation::Rotate270
        | Orientation::Rotate90FlipH
        | Orientation::Rotate270FlipH => target.size().transposed(),
    }
}

/// Applies the EXIF orientation to a plane, and returns its values row by row.
fn oriented(plane: Plane, orientation: Orientation) -> Vec<u8> {
    let Size { width, height } = plane.size;

    let mut image: DynamicImage = GrayImage::from_raw(width as u32, height as u32, plane.values)
        .expect("a plane has a value for every dot")
        .into();
    image.apply_orientation(orientation);
    image.into_bytes()
}
