//! Picture files, as `show` decodes and fits them.

mod formats;
mod line_art;
mod logos;
mod photographs;
mod qr_codes;

use std::io::Cursor;
use std::time::Duration;

use image::codecs::gif::GifEncoder;
use image::codecs::jpeg::JpegEncoder;
use image::{
    Delay, DynamicImage, Frame, GrayImage, ImageEncoder, ImageFormat, Luma, Rgba, RgbaImage,
};
use monofb::internals::commands::show::picture::{self, Error, RenderOptions};
use monofb::internals::frame::dither::Dither;
use monofb::internals::frame::scale::Fit;
use monofb::internals::frame::{Bitmap, Format, Geometry, Rotation};

use crate::common::damaged;
use crate::support::*;

const POSITIVE: Geometry = Geometry {
    width: 16,
    height: 8,
    format: Format::Mono,
    negative: false,
};
const NEGATIVE: Geometry = Geometry {
    negative: true,
    ..POSITIVE
};

const PANEL: Geometry = Geometry {
    width: 128,
    height: 64,
    ..POSITIVE
};
const NEGATIVE_PANEL: Geometry = Geometry {
    negative: true,
    ..PANEL
};

const BLACK: u8 = 0;
const WHITE: u8 = 255;

/// The picture in black on white, with each dot a square of `zoom` pixels a side.
fn image_of(picture: &Bitmap, zoom: u32) -> DynamicImage {
    let width = picture.width() as u32 * zoom;
    let height = picture.height() as u32 * zoom;

    let image = GrayImage::from_fn(width, height, |x, y| {
        let is_on = picture.get((x / zoom) as usize, (y / zoom) as usize);
        Luma([if is_on { BLACK } else { WHITE }])
    });
    image.into()
}

fn file(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// A file from `tests/pictures`.
fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/pictures/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn decode(
    bytes: &[u8],
    target: Geometry,
    options: RenderOptions,
) -> Result<Vec<picture::Frame>, Error> {
    picture::open(bytes.to_vec(), target, options)?.collect()
}

/// Every frame of a file, with no options.
#[track_caller]
fn all_frames(bytes: &[u8], target: Geometry) -> Vec<Bitmap> {
    let frames = decode(bytes, target, RenderOptions::default()).unwrap();
    frames.into_iter().map(|frame| frame.dots).collect()
}

/// The first frame of a file, with no options.
#[track_caller]
fn first_frame(bytes: &[u8], target: Geometry) -> Bitmap {
    all_frames(bytes, target).remove(0)
}

/// The first frame of a file, with the dither that `show` would choose.
#[track_caller]
fn fitted(bytes: &[u8], target: Geometry, fit: Fit) -> Bitmap {
    let options = RenderOptions {
        fit: Some(fit),
        dither: None,
    };
    decode(bytes, target, options).unwrap().remove(0).dots
}

#[track_caller]
fn dithered(bytes: &[u8], target: Geometry, dither: Dither) -> Bitmap {
    let options = RenderOptions {
        fit: None,
        dither: Some(dither),
    };
    decode(bytes, target, options).unwrap().remove(0).dots
}

/// Why a file is refused before its first frame.
#[track_caller]
fn refusal(bytes: &[u8]) -> String {
    let frames = picture::open(bytes.to_vec(), PANEL, RenderOptions::default());
    frames.err().expect("a refusal").to_string()
}

fn dots_on(picture: &Bitmap) -> u32 {
    picture.raster().iter().map(|byte| byte.count_ones()).sum()
}

/// The picture in the middle of the panel, with each dot a square of `zoom` dots a side.
fn centred(picture: &Bitmap, zoom: usize) -> Bitmap {
    let left = (PANEL.width - picture.width() * zoom) / 2;
    let top = (PANEL.height - picture.height() * zoom) / 2;

    Bitmap::from_fn(PANEL.width, PANEL.height, |x, y| {
        x >= left && y >= top && picture.get((x - left) / zoom, (y - top) / zoom)
    })
}

/// A header, and then `on` or `off` for each dot.
fn pnm_file(picture: &Bitmap, header: &str, on: &str, off: &str) -> Vec<u8> {
    let mut file = header.to_owned();
    for y in 0..picture.height() {
        for x in 0..picture.width() {
            file += if picture.get(x, y) { on } else { off };
        }
    }
    file.into()
}

fn xbm_file(picture: &Bitmap) -> Vec<u8> {
    // XBM has the leftmost dot in the lowest bit.
    let bytes: Vec<_> = picture
        .raster()
        .iter()
        .map(|byte| format!("{:#04x}", byte.reverse_bits()))
        .collect();

    let size = "#define a_width 16\n#define a_height 8\n";
    format!(
        "{size}static char a_bits[] = {{\n{} }};\n",
        bytes.join(", ")
    )
    .into()
}

/// The same black and white picture of 16×8 dots in every kind of file.
fn samples(picture: &Bitmap) -> Vec<Vec<u8>> {
    let mut plain_pbm = pnm_file(picture, "P1\n# plain\n16 8\n", "1", "0");
    plain_pbm.push(b'\n');

    vec![
        file(image_of(picture, 1), ImageFormat::Png),
        file(image_of(picture, 3).into_rgb16(), ImageFormat::Png),
        file(image_of(picture, 2).into_rgba8(), ImageFormat::Gif),
        file(image_of(picture, 5).into_rgb8(), ImageFormat::Bmp),
        file(image_of(picture, 8), ImageFormat::Jpeg),
        file(image_of(picture, 2).into_rgb8(), ImageFormat::WebP),
        picture.to_pbm(),
        plain_pbm,
        pnm_file(picture, "P2 16 8 15\r\n", "0 ", "15 "),
        pnm_file(picture, "P3 16 8 1000\n", "0 0 0\n", "1000 1000 1000\n"),
        pnm_file(picture, "P5 16 8 1\n", "\0", "\x01"),
        xbm_file(picture),
    ]
}

#[test]
fn black_and_white_arrives_dot_for_dot_from_every_format() {
    let picture = noise(16, 8, 1);

    for (index, bytes) in samples(&picture).iter().enumerate() {
        let on_positive = fitted(bytes, POSITIVE, Fit::Contain);
        assert_eq!(on_positive, picture, "{index}");

        let on_negative = fitted(bytes, NEGATIVE, Fit::Cover);
        assert_eq!(on_negative, picture.inverted(), "{index}");
    }
}

#[test]
fn a_truncated_file_is_refused() {
    for (index, bytes) in samples(&noise(16, 8, 1)).iter().enumerate() {
        for len in [5, bytes.len() / 2, bytes.len() * 3 / 4] {
            let result = picture::open(bytes[..len].to_vec(), POSITIVE, RenderOptions::default());
            assert!(result.is_err(), "{index} at {len}");
        }
    }
}

#[test]
fn a_picture_past_the_limits_is_refused_by_its_header() {
    let huge_pgm: &[u8] = b"P5 20000 20000 255\n";
    // One pixel on a canvas of 65535×65535.
    let huge_gif = b"GIF89a\xff\xff\xff\xff\0\0\0,\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0;";
    let too_many_frames = b"P1 1 1 0 ".repeat(10_001);

    for bytes in [huge_pgm, huge_gif, &too_many_frames] {
        assert!(refusal(bytes).contains("too large"));
    }
}

/// Exif data that holds nothing but an orientation.
fn exif(orientation: u8) -> Vec<u8> {
    let mut exif = Vec::new();
    exif.extend(b"MM\0*\0\0\0\x08"); // Big-endian, with the directory at byte 8.
    exif.extend(b"\0\x01"); // The directory has one entry.
    exif.extend(b"\x01\x12\0\x03\0\0\0\x01"); // It is the orientation: one 16-bit number.
    exif.extend([0, orientation, 0, 0]);
    exif.extend([0; 4]); // No directory follows.
    exif
}

#[test]
fn exif_orientation_is_honoured() {
    let picture = noise(16, 8, 2);

    for (orientation, rotation) in [
        (3, Rotation::Half),
        (6, Rotation::ThreeQuarters),
        (8, Rotation::Quarter),
    ] {
        let mut jpeg = Vec::new();
        let mut encoder = JpegEncoder::new(&mut jpeg);
        encoder.set_exif_metadata(exif(orientation)).unwrap();
        let image = image_of(&turned(&picture, rotation), 8);
        image.write_with_encoder(encoder).unwrap();

        assert_eq!(
            fitted(&jpeg, POSITIVE, Fit::Contain),
            picture,
            "{orientation}"
        );
    }
}

#[test]
fn each_fit_places_the_picture_as_it_says() {
    let square = b"P1 4 4 1111 1001 1001 1111";
    let middle_row = |fit| -> String {
        let picture = fitted(square, POSITIVE, fit);
        (0..16)
            .map(|x| if picture.get(x, 3) { '#' } else { '.' })
            .collect()
    };

    assert_eq!(middle_row(Fit::Contain), "....##....##....");
    assert_eq!(middle_row(Fit::Stretch), "####........####");
    assert_eq!(middle_row(Fit::None), "......#..#......");

    let only_the_sides = Bitmap::from_fn(16, 8, |x, _| !(4..12).contains(&x));
    assert_eq!(fitted(square, POSITIVE, Fit::Cover), only_the_sides);
}

#[test]
fn areas_are_averaged_before_each_kind_of_dithering() {
    let quarter_inked = Bitmap::from_fn(64, 32, |x, y| x % 2 == 0 && y % 2 == 0).to_pbm();
    let dots_on = |dither| dots_on(&dithered(&quarter_inked, POSITIVE, dither));

    // A quarter of the display's 128 dots is 32.
    assert_eq!(dots_on(Dither::Threshold), 0);
    assert_eq!(dots_on(Dither::Ordered), 32);
    assert!((27..=33).contains(&dots_on(Dither::Diffusion)));
}

fn gif_file(pictures: &[Bitmap], delays_ms: [u32; 3]) -> Vec<u8> {
    let frames = pictures.iter().zip(delays_ms).map(|(picture, delay_ms)| {
        let delay = Delay::from_numer_denom_ms(delay_ms, 1);
        Frame::from_parts(image_of(picture, 1).into_rgba8(), 0, 0, delay)
    });

    let mut gif = Vec::new();
    GifEncoder::new(&mut gif).encode_frames(frames).unwrap();
    gif
}

#[test]
fn animations_keep_their_frames_and_delays() {
    let pictures = [1, 2, 3].map(|seed| noise(16, 8, seed));
    let gif = gif_file(&pictures, [250, 0, 30]);
    let pbms = pictures.each_ref().map(Bitmap::to_pbm).concat();

    // A frame with no delay of its own gets 100 ms.
    for (bytes, expected_ms) in [(gif, [250, 100, 30]), (pbms, [100; 3])] {
        let frames = decode(&bytes, POSITIVE, RenderOptions::default()).unwrap();
        let delays: Vec<_> = frames.iter().map(|frame| frame.delay).collect();

        assert_eq!(all_frames(&bytes, POSITIVE), pictures);
        assert_eq!(delays, expected_ms.map(Duration::from_millis));
    }
}

/// Set `MONOFB_FUZZ_ROUNDS` to try more damaged files.
#[test]
fn a_damaged_file_is_refused_or_fitted_and_never_panics() {
    let rounds = std::env::var("MONOFB_FUZZ_ROUNDS").map_or(40, |rounds| rounds.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(rounds);

    let mut samples = samples(&noise(16, 8, 1));
    let names = [
        "base-motion.jpg",
        "base-three-scans.jpg",
        "blink.gif",
        "ends-on-base.webp",
    ];
    samples.extend(names.map(fixture));
    samples.push(qr_codes::modules().to_pbm());
    samples.push(formats::apng_that_clears_and_undoes());
    samples.push(b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 9\nENDHDR\n\0\x09\x05\0".into());

    for _ in 0..rounds {
        for sample in &samples {
            parsers::picture_file(&damaged(sample, &mut random));
        }
    }
}
