//! BDF and PSF fonts.

use std::io::Write;

use flate2::write::GzEncoder;
use monofb::internals::config::open_font;
use monofb::internals::frame::font::Font;
use monofb::internals::frame::{Size, Typesetter};

use crate::common::expect_contains;
use crate::support::RenderText;
use crate::support::fonts::{BDF, psf1, psf2};
use crate::support::parsers;
use crate::support::process::scratch;

fn open(bytes: &[u8]) -> Result<Font, String> {
    let folder = scratch();
    std::fs::write(folder.path().join("font"), bytes).unwrap();
    open_font("font", folder.path()).map_err(|error| error.to_string())
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn expect_drawn(file: &[u8], text: &str, expected: &str) {
    let rows: Vec<_> = expected.split_whitespace().collect();
    let picture = open(file).unwrap().render(text, rows[0].len(), rows.len());
    assert_eq!(format!("{picture:?}"), format!("\n{}", rows.join("\n")));
}

#[test]
fn a_bdf_font_has_a_baseline_and_wide_characters() {
    let expected = "
        .#.....#.........#..
        #.#.#######.....#.#.
        ###....#........###.
        #.#..........#..#.#.
        .............#......";

    for file in [
        BDF.into(),
        BDF.replace('\n', "\r\n").into(),
        BDF.replace('\n', "\r").into(),
        BDF.replace("CHARS 6\n", "").into(),
        BDF.replace("ENDFONT\n", "").into(),
        gzipped(BDF.as_bytes()),
    ] {
        expect_drawn(&file, "A中,A", expected);
    }
}

#[test]
fn a_wide_picture_is_squeezed_where_a_terminal_gives_it_one_cell() {
    let font = open(BDF.as_bytes()).unwrap();
    let picture = Typesetter::for_picture(Size::new(8, 3), font).draw_rows(vec![vec!['中', ' ']]);
    assert_eq!(format!("{picture:?}"), "\n.#......\n####....\n.#......");
}

#[test]
fn hebrew_is_drawn_from_the_right() {
    let expected = "
        ........#...
        ............
        ............
        ....###.....
        ............";
    expect_drawn(BDF.as_bytes(), "אב", expected);
}

#[test]
fn a_psf_font_goes_by_its_table_or_else_by_ascii() {
    let expected = "
        #........##........#....................
        ....................##########..........";
    expect_drawn(&psf2(), "AАЖB", expected);

    expect_drawn(&psf1(None), "A", ".#.....#");

    let mut table = vec![0xffff; 256];
    table.splice(3..3, [0x416, 0xfffe, 0x41, 0x301]);
    expect_drawn(&psf1(Some(&table)), "ЖA", "......##........");
}

#[test]
fn a_font_that_cannot_be_used_is_refused_by_its_cause() {
    let huge_cell = BDF.replace("BOX 8 5", "BOX 8 500");
    let bad_row = BDF.replace("fe\n", "fg\n");
    let koi8 = BDF.replace("ISO10646", "KOI8");
    let windows = BDF.replace("ISO10646", "Microsoft");
    let packed = gzipped(BDF.as_bytes());

    for (file, cause) in [
        (&b""[..], "not a TrueType, OpenType, BDF or PSF"),
        (b"\x01fcp", "pcf2bdf"),
        (b"\0\x01\0\0\0\x12", "damaged"),
        (&BDF.as_bytes()[..BDF.len() - 16], "ends early"),
        (bad_row.as_bytes(), "line 33"),
        (koi8.as_bytes(), "KOI8"),
        (windows.as_bytes(), "Unicode"),
        (huge_cell.as_bytes(), "too large"),
        (&packed[..packed.len() / 2], "cut short"),
        (&psf2()[..36], "pictures are missing"),
        (&psf1(Some(&[0x41])), "table"),
    ] {
        expect_contains(&open(file).unwrap_err(), cause);
    }

    let folder = open_font("/dev", "".as_ref()).unwrap_err();
    expect_contains(&folder.to_string(), "not a file");
}

/// MONOFB_FUZZ_ROUNDS asks for a longer search.
#[test]
fn no_damage_to_a_font_causes_a_panic() {
    let rounds = std::env::var("MONOFB_FUZZ_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap());
    let files = [BDF.into(), psf2(), psf1(None), psf1(Some(&[0xffff; 256]))];
    let extremes = [
        "0", "1", "-1", "128", "32767", "-32768", "\n", " ", "\0\0\0", "\u{ff}",
    ];

    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut file: Vec<u8> = random.choice(&files).unwrap().clone();

        for _ in 0..random.usize(1..5) {
            let at = random.usize(..file.len());
            match random.u8(..3) {
                0 => file[at] = random.u8(..),
                1 => file[at.min(31)] = random.choice([0, 1, 0x7f, 0xff]).unwrap(),
                _ => drop(file.splice(at..=at, random.choice(extremes).unwrap().bytes())),
            }
        }
        parsers::font_file(&file);
    }
}
