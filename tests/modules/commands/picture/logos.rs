//! Pictures with a transparent background.

use super::line_art::count_shapes;
use super::*;

/// A PNG that is transparent outside `shape`, and has a grey for each dot inside it.
fn transparent_png(shape: &Bitmap, alpha: u8, gray_at: impl Fn(u32, u32) -> u8) -> Vec<u8> {
    let image = RgbaImage::from_fn(shape.width() as u32, shape.height() as u32, |x, y| {
        let gray = gray_at(x, y);
        let is_inside = shape.get(x as usize, y as usize);
        Rgba([gray, gray, gray, if is_inside { alpha } else { 0 }])
    });
    file(image, ImageFormat::Png)
}

#[test]
fn transparent_pixels_are_off_and_an_icon_of_any_colour_shows_on_either_glass() {
    let shape = noise(16, 8, 3);

    for target in [POSITIVE, NEGATIVE] {
        for gray in [BLACK, 90, WHITE] {
            let icon = transparent_png(&shape, u8::MAX, |_, _| gray);
            assert_eq!(first_frame(&icon, target), shape);
            assert_eq!(dithered(&icon, target, Dither::Threshold), shape);

            let faint_icon = transparent_png(&shape, 97, |_, _| gray);
            assert_eq!(first_frame(&faint_icon, target), shape);
        }
    }
}

#[test]
fn parts_of_one_colour_each_are_solid_on_either_glass() {
    let logo = fixture("logo-white-text.png");
    let picture = first_frame(&logo, PANEL);

    // A red disc and four white letters.
    assert_eq!(count_shapes(&picture), 5, "{picture:?}");
    assert_eq!(first_frame(&logo, NEGATIVE_PANEL), picture);
}

#[test]
fn a_part_of_two_colours_keeps_both_and_gets_an_outline() {
    let is_within =
        |inset: usize, x, y| (inset..128 - inset).contains(&x) && (inset..64 - inset).contains(&y);
    let plate = Bitmap::from_fn(128, 64, |x, y| is_within(8, x, y));
    let badge = transparent_png(&plate, u8::MAX, |x, y| {
        if is_within(24, x as usize, y as usize) {
            WHITE
        } else {
            BLACK
        }
    });

    let black_part = Bitmap::from_fn(128, 64, |x, y| plate.get(x, y) && !is_within(24, x, y));
    assert_eq!(first_frame(&badge, PANEL), black_part);

    let white_part_and_outline = Bitmap::from_fn(128, 64, |x, y| {
        is_within(24, x, y) || (plate.get(x, y) && !is_within(9, x, y))
    });
    assert_eq!(first_frame(&badge, NEGATIVE_PANEL), white_part_and_outline);
}

#[test]
fn what_stays_still_in_an_animation_keeps_its_dots() {
    let gif = fixture("blink.gif");
    let disc_of = |frame: &Bitmap| Bitmap::from_fn(95, 64, |x, y| frame.get(x, y));

    for target in [PANEL, NEGATIVE_PANEL] {
        let frames = all_frames(&gif, target);
        assert_ne!(frames[0], frames[1]);
        assert_eq!(disc_of(&frames[0]), disc_of(&frames[1]));
        assert!(dots_on(&disc_of(&frames[0])) > 1500);
    }
}
