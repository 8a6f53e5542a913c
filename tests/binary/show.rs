//! `show`, with pictures as other programs make them.

use std::io::Cursor;

use image::{GrayImage, ImageFormat, Luma};
use monofb::internals::frame::Bitmap;

use crate::support::process::{Place, printed};
use crate::support::*;

const PICTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pictures");

#[test]
fn invert_swaps_the_dots_of_a_file_and_of_bare_frames() {
    for format in ["mono", "rgb565"] {
        let place = Place::new();
        let _daemon = place.serve("lcd0", &toml(G126C, SPI, &format!("format = '{format}'")));

        place.save("picture.pbm", frame(1).to_pbm());
        place.ok(&["show", "--invert", "picture.pbm"]);
        place.expect(&frame(1).inverted());

        place.save("bare", frame(2).raster());
        place.ok(&["show", "--invert", "--raw", "--format", "mono", "bare"]);
        place.expect(&frame(2).inverted());
    }
}

/// A small JPEG, with a header that makes it progressive and 12,000×9,000 pixels.
fn huge_progressive_jpeg() -> Vec<u8> {
    let mut jpeg = std::fs::read(format!("{PICTURES}/base-three-scans.jpg")).unwrap();
    let frame_header = jpeg
        .windows(2)
        .position(|pair| pair == b"\xff\xc0")
        .unwrap();

    jpeg[frame_header + 1] = 0xc2;
    jpeg[frame_header + 5..][..2].copy_from_slice(&9000_u16.to_be_bytes());
    jpeg[frame_header + 7..][..2].copy_from_slice(&12_000_u16.to_be_bytes());
    jpeg
}

#[test]
fn a_picture_that_does_not_fit_in_memory_is_refused_and_the_glass_is_kept() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    place.save("before.pbm", frame(1).to_pbm());
    place.ok(&["show", "before.pbm"]);

    // One pixel on a canvas of 8192×8192.
    let gif =
        b"GIF89a\0\x20\0\x20\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0;";
    for huge in [&huge_progressive_jpeg()[..], gif] {
        place.save("huge", huge);
        let script = format!(
            "ulimit -v 400000; exec '{}' show huge",
            place.binary.display()
        );
        let output = place.program("sh").args(["-c", &script]).output().unwrap();

        assert_eq!(output.status.code(), Some(1), "{output:?}");
        assert!(printed(&output).contains("MiB of memory"), "{output:?}");
        assert_eq!(place.snapshot(), frame(1));
    }
}

/// What zbarimg reads from a photograph of the glass in its dark bezel.
fn scanned(place: &Place, dots: &Bitmap, is_negative: bool) -> String {
    const PIXELS_PER_DOT: u32 = 4;
    const BEZEL: u32 = 4;

    let width = (dots.width() as u32 + 2 * BEZEL) * PIXELS_PER_DOT;
    let height = (dots.height() as u32 + 2 * BEZEL) * PIXELS_PER_DOT;
    let photograph = GrayImage::from_fn(width, height, |x, y| {
        let x = (x / PIXELS_PER_DOT).wrapping_sub(BEZEL) as usize;
        let y = (y / PIXELS_PER_DOT).wrapping_sub(BEZEL) as usize;
        let is_light = x < dots.width() && y < dots.height() && dots.get(x, y) == is_negative;
        Luma([if is_light { u8::MAX } else { 0 }])
    });

    let mut png = Cursor::new(Vec::new());
    photograph.write_to(&mut png, ImageFormat::Png).unwrap();
    place.save("glass.png", png.into_inner());

    let mut zbarimg = place.program("zbarimg");
    let output = zbarimg
        .args(["--quiet", "--raw", "--nodbus", "glass.png"])
        .output();
    String::from_utf8_lossy(&output.unwrap().stdout)
        .trim()
        .into()
}

#[test]
#[ignore = "needs qrencode, zbarimg and ffmpeg"]
fn qr_codes_scan_on_either_glass() {
    for (panel, is_negative) in [(G126C, false), ("gleichmann-o12864a1", true)] {
        let place = Place::new();
        let _daemon = place.serve("lcd0", &toml(panel, SPI, ""));

        for version in [1, 3, 6, 11] {
            for layout in ["-s 2 -m 1", "-s 3 -m 4", "-s 7 -m 0"] {
                let words = format!("v{version} {layout}");
                place.shell(&format!(
                    "qrencode -v {version} {layout} -o code.png '{words}'"
                ));
                place.shell("ffmpeg -v error -y -i code.png -vf scale=333:333 -q:v 8 code.jpg");

                for name in ["code.png", "code.jpg"] {
                    place.ok(&["show", name]);
                    assert_eq!(
                        scanned(&place, &place.snapshot(), is_negative),
                        words,
                        "{name}"
                    );
                }
            }
        }
    }
}

#[test]
#[ignore = "needs cjpeg and cwebp"]
fn every_layout_of_jpeg_and_webp_shows_dot_for_dot() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    place.save("three-scans", "0; 1; 2;");
    place.save("two-scans", "0; 1 2;");

    let mut commands = vec![
        "cwebp -quiet -q 90 in.ppm -o out".to_owned(),
        "cwebp -quiet -lossless in.ppm -o out".to_owned(),
    ];
    for sampling in ["1x1", "2x1", "1x2", "2x2", "4x1", "2x2,2x1,1x1"] {
        for scans in ["", "-progressive", "-scans three-scans", "-scans two-scans"] {
            commands.push(format!(
                "cjpeg -quality 95 -sample {sampling} {scans} in.ppm > out"
            ));
        }
    }

    for (seed, command) in (1..).zip(commands) {
        let picture = frame(seed);
        let mut ppm = b"P6\n128 64\n255\n".to_vec();
        for at in 0..128 * 64 {
            let is_on = picture.get(at % 128, at / 128);
            ppm.extend([if is_on { 0 } else { u8::MAX }; 3]);
        }

        place.save("in.ppm", ppm);
        place.shell(&command);
        place.ok(&["show", "out"]);
        assert_eq!(place.snapshot(), picture, "{command}");
    }
}

/// A C array of the bytes of a 128×64 picture.
fn c_array(bytes: &[u8]) -> String {
    let numbers: Vec<_> = bytes.iter().map(|byte| format!("{byte:#04x}")).collect();
    format!(
        "const uint8_t splash[] PROGMEM = {{\n{}\n}};\n",
        numbers.join(", ")
    )
}

#[test]
#[ignore = "needs xxd"]
fn the_advice_for_a_c_array_works_for_each_layout() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    place.save("FILE", c_array(frame(1).raster()));
    let advice = printed(&place.feed(&["show", "FILE"], b""));
    let (_, rest) = advice.split_once("run: ").unwrap();
    let (pipeline, _) = rest.split_once(". For").unwrap();
    let pipeline = pipeline
        .replace("WxH", "128x64")
        .replace("monofb", &place.monofb_in_shell());

    place.shell(&pipeline);
    assert_eq!(place.snapshot(), frame(1));

    let pages = config(G126C, SPI, "format = 'mono-pages'")
        .screen()
        .geometry()
        .unwrap();
    place.save("FILE", c_array(&pages.encode(&frame(2))));
    place.shell(&pipeline.replace("--format mono", "--format mono-pages"));
    assert_eq!(place.snapshot(), frame(2));

    let low_bit_first: Vec<_> = frame(3)
        .raster()
        .iter()
        .map(|byte| byte.reverse_bits())
        .collect();
    let size = "#define logo_width 128\n#define logo_height 64\n";
    place.save("FILE", format!("{size}{}", c_array(&low_bit_first)));
    place.ok(&["show", "FILE"]);
    assert_eq!(place.snapshot(), frame(3));
}
