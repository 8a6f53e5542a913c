//! TrueType and OpenType files, and the built-in `sans` and `bold`.

use monofb::internals::config::{open_font, parse_font};
use monofb::internals::frame::font::{Font, Glyph, Outline};
use monofb::internals::frame::text::Repertoire;

use crate::common::{damaged, expect_contains};
use crate::support::outline_fonts::Tables;
use crate::support::parsers;

const SANS: &[u8] = include_bytes!("../../../fonts/sans.ttf");

/// Pushes -3 and jumps by that, back to the push.
const ENDLESS_LOOP: [u8; 4] = [0xb8, 0xff, 0xfd, 0x1c];

fn letter(file: Vec<u8>, size: u16) -> Glyph {
    Outline::parse(file).unwrap().at(size).glyph('A').unwrap()
}

fn rows(glyph: &Glyph) -> Vec<String> {
    let picture = format!("{:?}", glyph.dots);
    picture.split_whitespace().map(Into::into).collect()
}

fn built_in(name: &str, size: u16) -> Font {
    open_font(name, "".as_ref()).unwrap().scaled(size).unwrap()
}

#[test]
fn each_format_is_drawn_with_its_own_advance() {
    let truetype = Tables::truetype(30, 20, &[]);

    for file in [truetype.file(), truetype.collection(), Tables::cff().file()] {
        let glyph = letter(file, 10);
        assert_eq!(rows(&glyph), ["###", "###"]);
        assert_eq!((glyph.left, glyph.top, glyph.advance), (0, 2, 8));
    }
}

#[test]
fn a_stroke_that_passes_between_the_dots_is_kept() {
    let upright = letter(Tables::truetype(3, 60, &[]).file(), 10);
    assert_eq!(rows(&upright), ["#"; 4]);

    let level = letter(Tables::truetype(60, 3, &[]).file(), 10);
    assert_eq!(rows(&level), ["####"]);
}

#[test]
fn an_embedded_bitmap_serves_its_own_size() {
    let file = Tables::truetype(30, 20, &[]).with_bitmap().file();
    assert_eq!(rows(&letter(file.clone(), 10)), ["#.#", ".#."]);
    assert_eq!(rows(&letter(file, 11)), ["###", "###"]);
}

#[test]
fn a_font_of_bitmaps_alone_serves_every_size() {
    for size in [8, 10, 30] {
        let face = Outline::parse(Tables::bitmaps_only().file())
            .unwrap()
            .at(size);
        assert_eq!(rows(&face.glyph('A').unwrap()), ["#.#", ".#."]);

        let line = face.line_metrics();
        assert_eq!((line.ascent, line.descent), (2, 1));
    }
}

#[test]
fn an_unusable_font_is_refused_with_the_remedy() {
    let sound = || Tables::truetype(30, 20, &[]);
    let blank = || sound().with("loca", vec![0; 6]);

    for (file, remedy) in [
        (SANS[..SANS.len() - 100].to_vec(), "cut short"),
        (b"wOFF\0\x01\0\0".to_vec(), "Unpack it"),
        (b"wOF2OTTO".to_vec(), "woff2_decompress"),
        (b"%!PS-AdobeFont-1.0".to_vec(), "Type 1"),
        (b"\x80\x01\x10\0\0\0%!PS-AdobeFont".to_vec(), "Type 1"),
        (sound().with("CBDT", vec![0; 4]).file(), "one colour"),
        (blank().with("COLR", vec![0; 14]).file(), "one colour"),
        (blank().file(), "no characters"),
        (sound().with("cmap", vec![0; 4]).file(), "no characters"),
        (
            sound().with("prep", ENDLESS_LOOP.repeat(4)).file(),
            "does not end",
        ),
        (
            Tables::truetype(30, 20, &ENDLESS_LOOP).file(),
            "does not end",
        ),
        (
            Tables::truetype(30_000, 30_000, &[]).file(),
            "far too large",
        ),
    ] {
        let refusal = parse_font(String::new(), file).unwrap_err();
        expect_contains(&refusal.to_string(), remedy);
    }
}

/// MONOFB_FUZZ_ROUNDS asks for a longer search.
#[test]
fn no_damage_to_an_outline_font_causes_a_panic() {
    let rounds = std::env::var("MONOFB_FUZZ_ROUNDS").map_or(1000, |rounds| rounds.parse().unwrap());
    let files = [
        Tables::truetype(30, 20, &[0xb0, 1, 0x2f])
            .with_bitmap()
            .collection(),
        Tables::truetype(30, 20, &[])
            .with("prep", Vec::new())
            .file(),
        Tables::cff().file(),
        Tables::bitmaps_only().file(),
    ];
    assert!(files.iter().all(|file| parsers::font_file(file)));

    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let small = random.choice(&files).unwrap();
        parsers::font_file(&damaged(small, &mut random));

        // A real font has real hints and accents. It keeps its length, or it would be refused unread.
        if seed % 10 == 0 {
            let mut file = SANS.to_vec();
            for _ in 0..500 {
                file[random.usize(..SANS.len())] = random.u8(..);
            }
            parsers::font_file(&file);
        }
    }
}

#[test]
fn built_in_digits_have_one_width() {
    for name in ["sans", "bold"] {
        for font in (8..=64).map(|size| built_in(name, size)) {
            let is_even = ('1'..='9').all(|digit| font.advance(digit) == font.advance('0'));
            assert!(is_even, "{font:?}");
        }
    }
}

#[test]
fn small_digits_differ_clearly_from_an_eight() {
    for size in 8..=12 {
        let face = Outline::sans().at(size);
        let eight = face.glyph('8').unwrap().dots;

        for digit in "3569".chars() {
            let dots = face.glyph(digit).unwrap().dots;
            let bytes = dots.raster().iter().zip(eight.raster());
            let differing: u32 = bytes.map(|(a, b)| (a ^ b).count_ones()).sum();

            // At 8 and 9, a 6 or a 9 has only its open side to differ by.
            let least = if size < 10 && "69".contains(digit) {
                2
            } else {
                4
            };
            assert!(differing >= least, "{digit} at {size}: {differing}");
        }
    }
}

#[test]
fn small_built_in_characters_neither_vanish_nor_touch() {
    let alphabets = || {
        ('!'..='~')
            .chain('À'..='ÿ')
            .chain('α'..='ω')
            .chain('А'..='я')
    };

    for outline in [Outline::sans(), Outline::bold()] {
        for size in 8..=16 {
            let face = outline.at(size);
            let line = face.line_metrics();

            for c in alphabets() {
                let Glyph {
                    dots,
                    left,
                    top,
                    advance,
                } = face.glyph(c).unwrap();
                let which = format!("{c} at {size}");

                assert!(dots.raster().iter().any(|&byte| byte != 0), "{which}");
                assert!(
                    left >= 0 && left as usize + dots.width() < advance,
                    "{which}"
                );
                assert!(top <= line.ascent as isize, "{which}");
                assert!(
                    dots.height() as isize - top <= line.descent as isize,
                    "{which}"
                );
            }

            let colon = face.glyph(':').unwrap();
            assert!(
                rows(&colon).iter().any(|row| !row.contains('#')),
                "at {size}"
            );
        }
    }
}

#[test]
fn small_built_in_lines_fill_the_glass() {
    for name in ["sans", "bold"] {
        let lines = |size| [32, 64].map(|rows| rows / built_in(name, size).cell().height);
        assert_eq!([8, 10, 12, 16].map(lines), [[4, 8], [3, 6], [2, 5], [2, 4]]);
    }
}

#[test]
fn the_longest_address_fits_the_narrowest_glass() {
    let width = |name, size| {
        let font = built_in(name, size);
        "192.168.100.200"
            .chars()
            .map(|c| font.advance(c))
            .sum::<usize>()
    };

    assert_eq!(
        [9, 11, 13, 16].map(|size| width("sans", size)),
        [72, 84, 96, 120]
    );
    assert_eq!(width("bold", 9), 81);
}
