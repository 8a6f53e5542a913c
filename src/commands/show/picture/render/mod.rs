//! From decoded pictures to a display's dots.
//!
//! A file is judged once, and all of its frames are then drawn alike. Until the last step they are
//! planes of ink, from 0 (dot off) to 255 (dot on), lying as the picture is stored: turning the
//! small result costs less than turning the picture.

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

use super::Choices;
use super::formats::Picture;
use crate::frame::dither::Dither;
use crate::frame::scale::Fit;
use crate::frame::{Bitmap, Geometry, Size};
use pixels::Pixels;
use placement::{Placement, Sizing, block_size};
use plane::{FULL, HALF, NONE, Plane, share_of};
use silhouette::{Cutout, PlainParts};
use tones::{Census, Tones};

/// Where the rest of an animation is unseen, its start must have this much contrast to pass for
/// line art. A film that fades in has less.
const CONVINCING_CONTRAST: u8 = HALF;

/// How pixels become ink.
enum Style {
    /// By their brightness, to be dithered.
    Shaded,
    /// By their opacity, to be dithered. Otherwise half of all icons would be invisible.
    Icon,
    LineArt(Tones),
    /// A still with a QR code, as the brightness of every dot.
    Code(Plane),
}

/// How to treat a picture that has a clear ground.
#[derive(Clone, Copy)]
struct ClearGround {
    greatest_alpha: u8,
    plain_parts: PlainParts,
}

/// How the frames of one file are drawn.
pub struct Look {
    target: Geometry,
    style: Style,
    sizing: Sizing,
    clear_ground: Option<ClearGround>,
    dither: Dither,
    oversized_code: Option<usize>,
}

/// What a judgement goes by.
struct Evidence<'a> {
    /// The first frames, and at least one.
    frames: Vec<Pixels<'a>>,
    frame_count: usize,
    census: Census,
    tones: Option<Tones>,
    panel: Size,
}

impl Look {
    /// `first` holds at least one of the file's `frame_count` frames.
    pub fn judge(
        first: &[Picture],
        frame_count: usize,
        target: Geometry,
        choices: Choices,
    ) -> Self {
        let frames: Vec<_> = first.iter().map(|frame| Pixels(&frame.image)).collect();
        let census = Census::of(&frames);
        let evidence = Evidence {
            frames,
            frame_count,
            tones: Tones::of(&census),
            census,
            panel: size_before_turning(target, first[0].orientation),
        };

        let usual_dither = match frame_count {
            1 => Dither::Diffusion,
            // Diffused errors would crawl over the still parts of an animation.
            _ => Dither::Ordered,
        };
        let mut look = Self {
            target,
            style: Style::Shaded,
            sizing: Sizing::Fitted(choices.fit.unwrap_or(Fit::Contain)),
            clear_ground: None,
            dither: choices.dither.unwrap_or(usual_dither),
            oversized_code: None,
        };

        if choices.dither.is_some() {
            if evidence.census.is_icon() {
                look.style = Style::Icon;
            }
            return look;
        }

        look.choose_style(&evidence);
        if choices.fit.is_none() {
            look.choose_sizing(&evidence);
            look.snap_code(&evidence);
        }
        look
    }

    fn choose_style(&mut self, evidence: &Evidence) {
        let Evidence { frames, census, .. } = evidence;
        let is_all_seen = frames.len() == evidence.frame_count;

        if let Some(tones) = evidence.tones
            && (is_all_seen || tones.contrast() >= CONVINCING_CONTRAST)
            && classify::is_line_art(frames, census, tones, evidence.panel)
        {
            self.style = Style::LineArt(tones);
        }
        if !census.is_cut_out() {
            return;
        }

        let greatest_alpha = if is_all_seen {
            census.greatest_alpha()
        } else {
            FULL
        };
        let is_plain = |&frame: &Pixels| {
            let placement = Placement::new(frame.size(), evidence.panel, self.sizing);
            Cutout::new(frame, placement.window, placement.drawn, greatest_alpha)
                .has_only_plain_parts()
        };
        let has_only_plain_parts = census.is_icon() || frames.iter().all(is_plain);

        if has_only_plain_parts && matches!(self.style, Style::Shaded) {
            self.style = Style::LineArt(Tones::BLACK_ON_WHITE);
        }

        let plain_parts = if has_only_plain_parts || evidence.frame_count == 1 {
            PlainParts::Filled
        } else {
            PlainParts::Outlined
        };
        self.clear_ground = Some(ClearGround {
            greatest_alpha,
            plain_parts,
        });
    }

    fn choose_sizing(&mut self, evidence: &Evidence) {
        if !matches!(self.style, Style::LineArt(_)) {
            return;
        }

        // Frames that are unseen may have finer detail than those that were.
        let is_all_seen = evidence.frames.len() == evidence.frame_count;
        let fits = evidence.frames[0].size().times_within(evidence.panel) > 0;

        let block = if fits || !is_all_seen {
            1
        } else {
            block_size(&evidence.frames)
        };
        self.sizing = Sizing::Whole { block };
    }

    /// Gives the QR code of a still, if it has one, a whole number of dots a module.
    fn snap_code(&mut self, evidence: &Evidence) {
        let frame = evidence.frames[0];
        let panel = evidence.panel;
        if evidence.frame_count > 1 || self.is_made_for_panel(frame.size(), panel) {
            return;
        }
        let Some(code) = qr_layout::Found::search(frame, &evidence.census, evidence.tones) else {
            return;
        };

        let mut drawn = None;
        if !code.is_alone() && matches!(self.style, Style::LineArt(_)) {
            if frame.size().times_within(panel) > 0 {
                // Whole factors keep it as good as it came.
                return;
            }
            drawn = code.drawn_with_surroundings(panel);
        }
        if drawn.is_none() && code.is_the_subject() {
            drawn = code.drawn_alone(panel);
            self.oversized_code = drawn.is_none().then(|| code.modules_a_side());
        }

        if let Some(brightness) = drawn {
            self.style = Style::Code(brightness);
        }
    }

    /// Whether it is a screen of the panel's size, perhaps enlarged, that must arrive dot for dot.
    fn is_made_for_panel(&self, picture: Size, panel: Size) -> bool {
        let factor = panel.times_within(picture);
        let is_multiple = factor > 0 && panel.times(factor) == picture;

        is_multiple && matches!(self.sizing, Sizing::Whole { block } if block % factor == 0)
    }

    pub fn oversized_code(&self) -> Option<usize> {
        self.oversized_code
    }

    pub fn dots(&self, picture: &Picture) -> Bitmap {
        let panel = size_before_turning(self.target, picture.orientation);
        let ink = self.ink(Pixels(&picture.image), panel);

        let upright = turned(ink, picture.orientation);
        self.dither
            .apply(&upright, self.target.width, self.target.height)
    }

    fn ink(&self, pixels: Pixels, panel: Size) -> Plane {
        let placement = Placement::new(pixels.size(), panel, self.sizing);
        let Placement {
            window, covered, ..
        } = placement;

        let mut ink = match &self.style {
            Style::Shaded => pixels.averaged(window, covered.size(), |shade| {
                share_of(self.target.ink_of_brightness(shade.brightness), shade.alpha)
            }),
            Style::Icon => pixels.averaged(window, covered.size(), |shade| shade.alpha),
            Style::LineArt(tones) => self.line_art(pixels, &placement, *tones),
            Style::Code(brightness) => {
                let ink_at = |x, y| self.target.ink_of_brightness(brightness.at(x, y));
                return Plane::from_fn(panel, ink_at);
            }
        };

        if let Some(ground) = self.clear_ground {
            let cutout = Cutout::new(pixels, window, ink.size, ground.greatest_alpha);
            ink = cutout.applied_to(&ink, ground.plain_parts);
        }

        let mut with_margins = Plane::filled(panel, NONE);
        with_margins.paste(&ink, covered);
        with_margins
    }

    fn line_art(&self, pixels: Pixels, placement: &Placement, tones: Tones) -> Plane {
        let is_ground_inked = tones.has_light_ground() == self.target.negative;

        let marks = pixels.averaged(placement.window, placement.drawn, |shade| {
            let strength = tones.strength(shade);

            // What is clear has no ink, so it stands out from a ground that has.
            if is_ground_inked {
                FULL - share_of(FULL - strength, shade.alpha)
            } else {
                share_of(strength, shade.alpha)
            }
        });

        let mut ink = binarize::crisp(&marks, placement.pixels_per_drawn_dot());
        if is_ground_inked {
            ink.invert();
        }
        ink
    }
}

fn size_before_turning(target: Geometry, orientation: Orientation) -> Size {
    let Geometry { width, height, .. } = target;

    match orientation {
        Orientation::NoTransforms
        | Orientation::Rotate180
        | Orientation::FlipHorizontal
        | Orientation::FlipVertical => Size { width, height },
        Orientation::Rotate90
        | Orientation::Rotate270
        | Orientation::Rotate90FlipH
        | Orientation::Rotate270FlipH => Size {
            width: height,
            height: width,
        },
    }
}

/// The plane's values, row by row, once it is the right way up.
fn turned(plane: Plane, orientation: Orientation) -> Vec<u8> {
    let Size { width, height } = plane.size;

    let mut image: DynamicImage = GrayImage::from_raw(width as u32, height as u32, plane.values)
        .expect("a plane has a value for every dot")
        .into();
    image.apply_orientation(orientation);
    image.into_bytes()
}
