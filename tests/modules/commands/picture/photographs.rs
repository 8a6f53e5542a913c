//! Real photographs. `tests/pictures/photographs/README.md` has their credits.

use image::imageops::{self, FilterType};

use super::*;

const DITHERED: [&str; 7] = [
    "astronaut",
    "camera",
    "cat",
    "cell",
    "clock",
    "coffee",
    "rocket",
];

/// Points of light on an even black sky, which are drawn as line art.
const STAR_FIELD: &str = "galaxies";

fn photograph(name: &str) -> Vec<u8> {
    fixture(&format!("photographs/{name}.png"))
}

#[test]
fn each_photograph_gives_its_recorded_dots() {
    for name in DITHERED.into_iter().chain([STAR_FIELD]) {
        let recorded = Bitmap::from_pbm(&fixture(&format!("photographs/{name}.pbm"))).unwrap();
        assert_eq!(first_frame(&photograph(name), PANEL), recorded, "{name}");
    }
}

#[test]
fn photographs_are_dithered_on_either_glass_as_png_and_as_jpeg() {
    for name in DITHERED {
        let png = photograph(name);
        let jpeg = file(image::load_from_memory(&png).unwrap(), ImageFormat::Jpeg);

        for bytes in [&png, &jpeg] {
            for target in [PANEL, NEGATIVE_PANEL] {
                let diffused = dithered(bytes, target, Dither::Diffusion);
                assert_eq!(first_frame(bytes, target), diffused, "{name}");
            }
        }
    }
}

fn greyscale(name: &str) -> GrayImage {
    let image = image::load_from_memory(&photograph(name)).unwrap();
    image.into_luma8()
}

#[test]
fn a_photograph_that_was_already_dithered_is_dithered_again_when_shrunk() {
    for name in ["camera", "cat", "rocket"] {
        let mut halftone = greyscale(name);
        imageops::dither(&mut halftone, &imageops::BiLevel);
        let png = file(halftone, ImageFormat::Png);

        let diffused = dithered(&png, PANEL, Dither::Diffusion);
        assert_eq!(first_frame(&png, PANEL), diffused, "{name}");
    }
}

#[test]
fn a_video_that_starts_dim_is_not_taken_for_line_art() {
    // Six frames of a million pixels are analysed, which leaves the last one out.
    const FRAMES: usize = 7;

    let mut dim = imageops::resize(&greyscale(STAR_FIELD), 1000, 1000, FilterType::Nearest);
    for pixel in dim.pixels_mut() {
        pixel.0[0] /= 4;
    }
    let pgm = [b"P5 1000 1000 255\n", &dim.as_raw()[..]].concat();
    let video = pgm.repeat(FRAMES);

    let ordered = dithered(&pgm, PANEL, Dither::Ordered);
    assert_eq!(first_frame(&video, PANEL), ordered);

    // The same frame alone is line art, so it is the unanalysed frame that makes the difference.
    assert_ne!(
        first_frame(&pgm, PANEL),
        dithered(&pgm, PANEL, Dither::Diffusion)
    );
}
