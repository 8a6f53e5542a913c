//! Line art is kept crisp, and photographs are dithered.

use image::{Rgb, RgbImage};

use super::*;

/// How many separate shapes the dots make. Dots that touch at a corner are one shape.
pub fn count_shapes(picture: &Bitmap) -> usize {
    fn erase(picture: &mut Bitmap, x: usize, y: usize) {
        let mut to_erase = vec![(x, y)];
        while let Some((x, y)) = to_erase.pop() {
            if picture.get(x, y) {
                picture.set(x, y, false);
                for y in y.saturating_sub(1)..=y + 1 {
                    to_erase.extend((x.saturating_sub(1)..=x + 1).map(|x| (x, y)));
                }
            }
        }
    }

    let mut rest = picture.clone();
    let mut count = 0;
    for y in 0..picture.height() {
        for x in 0..picture.width() {
            count += usize::from(rest.get(x, y));
            erase(&mut rest, x, y);
        }
    }
    count
}

#[test]
fn small_art_is_enlarged_by_whole_factors_only() {
    for (width, height, factor) in [(120, 60, 1), (50, 21, 2), (13, 13, 4)] {
        let art = noise(width, height, 6);
        let png = file(image_of(&art, 1), ImageFormat::Png);

        assert_eq!(first_frame(&png, PANEL), centred(&art, factor), "{width}");
    }
}

#[test]
fn art_that_was_saved_enlarged_keeps_its_squares() {
    let art = noise(26, 26, 7);
    let png = file(image_of(&art, 7), ImageFormat::Png);
    assert_eq!(first_frame(&png, PANEL), centred(&art, 2));
}

#[test]
fn a_named_fit_or_dither_fills_the_panel() {
    let framed = fixture("bw120x60.png");
    let reaches_the_edge = |picture: Bitmap| (0..64).any(|y| picture.get(0, y));

    assert!(!reaches_the_edge(first_frame(&framed, PANEL)));
    assert!(reaches_the_edge(fitted(&framed, PANEL, Fit::Contain)));
    assert!(reaches_the_edge(dithered(
        &framed,
        PANEL,
        Dither::Threshold
    )));
}

#[test]
fn thin_lines_stay_solid_and_thin() {
    // A clock's face, and its hands.
    assert_eq!(count_shapes(&first_frame(&fixture("thin.png"), PANEL)), 2);

    for (background, line) in [(WHITE, BLACK), (235, 110), (20, 220)] {
        for radius in [150.0, 230.0] {
            let ring = GrayImage::from_fn(1000, 500, |x, y| {
                let distance = f32::hypot(x as f32 - 500.0, y as f32 - 250.0);
                Luma([if (distance - radius).abs() < 0.7 {
                    line
                } else {
                    background
                }])
            });
            let target = if background > line {
                PANEL
            } else {
                NEGATIVE_PANEL
            };
            let picture = first_frame(&file(ring, ImageFormat::Png), target);

            let circumference = std::f32::consts::TAU * radius * 64.0 / 500.0;
            let thickness = dots_on(&picture) as f32 / circumference;
            assert_eq!(count_shapes(&picture), 1, "{picture:?}");
            assert!((0.85..1.3).contains(&thickness), "{thickness}{picture:?}");
        }
    }
}

#[test]
fn a_line_that_steps_from_row_to_row_does_not_break() {
    // At four pixels a dot, it lies in one row, is shared evenly for three dots, and lies in the next.
    let top_at = |x: u32| match x / 4 {
        ..60 => 102,
        60..63 => 103,
        _ => 104,
    };
    let line = GrayImage::from_fn(512, 256, |x, y| {
        let is_on_line = (top_at(x)..top_at(x) + 2).contains(&y);
        Luma([if is_on_line { BLACK } else { WHITE }])
    });

    let picture = first_frame(&file(line, ImageFormat::Png), PANEL);
    assert!(
        (0..128).all(|x| picture.get(x, 25) || picture.get(x, 26)),
        "{picture:?}"
    );
}

#[test]
fn an_off_white_background_stays_clean() {
    let png = fixture("shot.png");
    let jpeg = file(image::load_from_memory(&png).unwrap(), ImageFormat::Jpeg);
    let is_clean_below_text =
        |picture: &Bitmap| (0..128).all(|x| (52..64).all(|y| !picture.get(x, y)));

    for bytes in [&png, &jpeg] {
        let picture = first_frame(bytes, PANEL);
        assert!(is_clean_below_text(&picture));
        assert!(dots_on(&picture) > 600);
        assert_eq!(first_frame(bytes, NEGATIVE_PANEL), picture.inverted());
    }
    assert!(!is_clean_below_text(&dithered(
        &png,
        PANEL,
        Dither::Diffusion
    )));
}

#[test]
fn every_bar_of_a_chart_shows() {
    let colours = [[0, 0, 0], [255, 0, 0], [255, 255, 0], [200, 200, 200]];
    let chart = RgbImage::from_fn(512, 256, |x, y| {
        let is_in_bar = (32..96).contains(&(x % 128)) && (64..192).contains(&y);
        Rgb(if is_in_bar {
            colours[x as usize / 128]
        } else {
            [WHITE; 3]
        })
    });

    let picture = first_frame(&file(chart, ImageFormat::Png), PANEL);
    for left in [8, 40, 72, 104] {
        assert!((16..48).all(|y| picture.get(left, y)), "{picture:?}");
        assert!((0..64).all(|y| !picture.get(left - 1, y)), "{picture:?}");
    }
}

/// A shaded ball on a flat background.
fn ball(radius: f32, background: u8) -> GrayImage {
    GrayImage::from_fn(512, 256, |x, y| {
        let distance = f32::hypot(x as f32 - 256.0, y as f32 - 128.0);
        let shade = 220.0 - 200.0 * distance / radius;
        Luma([if distance < radius {
            shade as u8
        } else {
            background
        }])
    })
}

#[test]
fn shading_is_diffused_even_on_a_flat_background_or_already_dithered() {
    let greys = ball(300.0, BLACK);
    let halftone = Dither::Diffusion.apply(greys.as_raw(), 512, 256).to_pbm();
    let photographs = [greys, ball(50.0, WHITE), ball(100.0, BLACK)];
    let pngs = photographs.map(|image| file(image, ImageFormat::Png));

    for bytes in pngs.iter().chain([&halftone]) {
        assert_eq!(
            first_frame(bytes, PANEL),
            dithered(bytes, PANEL, Dither::Diffusion)
        );
    }
}
