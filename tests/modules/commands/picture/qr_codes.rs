//! A QR code gets a whole number of dots a module. `tests/binary/show.rs` checks that codes scan.

use image::imageops::{self, FilterType};

use super::*;

/// `wifi-qr.png` has 29 modules a side, of three pixels each, within a margin of four modules.
fn source() -> GrayImage {
    image::load_from_memory(&fixture("wifi-qr.png"))
        .unwrap()
        .into_luma8()
}

pub fn modules() -> Bitmap {
    let source = source();
    Bitmap::from_fn(29, 29, |x, y| {
        source[(3 * (x as u32 + 4), 3 * (y as u32 + 4))].0 == [BLACK]
    })
}

#[test]
fn at_any_size_and_smoothness_each_module_gets_two_dots() {
    let expected = centred(&modules(), 2);

    for (side, filter, format) in [
        (37, FilterType::Nearest, ImageFormat::Png),
        (90, FilterType::Nearest, ImageFormat::Png),
        (111, FilterType::Nearest, ImageFormat::Gif),
        (83, FilterType::Lanczos3, ImageFormat::Png),
        (250, FilterType::Gaussian, ImageFormat::Jpeg),
        (700, FilterType::Triangle, ImageFormat::Jpeg),
    ] {
        let resized = DynamicImage::from(imageops::resize(&source(), side, side, filter));
        let bytes = file(resized.into_rgb8(), format);

        assert_eq!(first_frame(&bytes, PANEL), expected, "{side}");
        assert_eq!(
            first_frame(&bytes, NEGATIVE_PANEL),
            expected.inverted(),
            "{side}"
        );
    }
}

#[test]
fn a_code_on_a_transparent_background_is_dark_on_light_on_either_glass() {
    let source = source();
    let expected = centred(&modules(), 2);

    for gray in [BLACK, WHITE] {
        let image = RgbaImage::from_fn(111, 111, |x, y| {
            Rgba([gray, gray, gray, !source[(x, y)].0[0]])
        });
        let png = file(image, ImageFormat::Png);

        assert_eq!(first_frame(&png, PANEL), expected);
        assert_eq!(first_frame(&png, NEGATIVE_PANEL), expected.inverted());
    }
}

#[test]
fn a_turned_code_stays_turned() {
    let png = file(imageops::rotate180(&source()), ImageFormat::Png);
    assert_eq!(
        first_frame(&png, PANEL),
        centred(&turned(&modules(), Rotation::Half), 2)
    );
}

#[test]
fn a_caption_is_kept_where_it_fits() {
    let mut card = GrayImage::from_pixel(200, 111, Luma([WHITE]));
    imageops::replace(&mut card, &source(), 0, 0);
    imageops::replace(&mut card, &GrayImage::new(60, 15), 117, 48);

    // From the code's left edge to the caption's right edge are 55 modules, so 110 dots.
    let code = modules();
    let expected = Bitmap::from_fn(55, 29, |x, y| {
        code.get(x, y) || (x >= 35 && (12..17).contains(&y))
    });
    assert_eq!(
        first_frame(&file(card, ImageFormat::Png), PANEL),
        centred(&expected, 2)
    );
}

#[test]
fn a_screen_that_was_made_for_the_panel_is_left_alone() {
    let code = modules();
    let screen = Bitmap::from_fn(128, 64, |x, y| x >= 5 && y >= 9 && code.get(x - 5, y - 9));

    for zoom in [1, 3] {
        assert_eq!(
            first_frame(&file(image_of(&screen, zoom), ImageFormat::Png), PANEL),
            screen
        );
    }
}

#[test]
fn a_code_with_more_modules_than_dots_is_reported() {
    let oversized_on = |target| {
        let frames = picture::open(fixture("wifi-qr.png"), target, RenderOptions::default());
        frames.unwrap().oversized_qr_code()
    };

    assert_eq!(oversized_on(POSITIVE), Some(29));
    assert_eq!(oversized_on(PANEL), None);
}
