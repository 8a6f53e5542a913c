//! Real photographs. `tests/pictures/photographs/README.md` has their credits.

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
