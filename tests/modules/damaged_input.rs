//! Damaged input never panics a parser, in whichever module it is.

use crate::common::damaged;
use crate::support::parsers::PARSERS;
use crate::support::*;

/// Input that the parser of this name accepts.
fn sample(parser: &str) -> Vec<u8> {
    match parser {
        "words" => "a\u{308}\tガ\x1b[1m\x1b]0;t\x07ﷺ\r\n👩‍🔧 Ж€ word אב (1) ⣿🔋 word".into(),
        "font_file" => fonts::BDF.into(),
        // These change the table directory's checksums, which nothing reads.
        "outline_font" => vec![0, 0, 16, 1, 0, 0, 32, 2, 0, 0, 48, 3],
        "setting" => " 3 1 Blink\n".into(),
        "screen_file" => xwd(&noise(3, 2, 1)),
        // Eight grey frames of 10×4.
        "raw_frames" => [&[9, 3, 2], noise(64, 40, 1).raster()].concat(),
        "configuration" => toml(KS0108, M6800, "[glass]\nchip_selects = [[1, 0], [0, 1]]").into(),
        "picture_file" => "P1 # two pictures\n3 2\n# rows\n101 010\nP5 2 1 255\r\nab".into(),
        "layer" => "icon@3x2+17+6@1.5s\nP1 3 2\n101\n010\n".into(),
        _ => panic!("the parser {parser} has no sample"),
    }
}

#[test]
fn in_our_own_parsers() {
    let mut random = fastrand::Rng::with_seed(11);

    for (name, parse) in PARSERS {
        // Damage to a sample that is refused anyway would not reach far into the parser.
        let sample = sample(name);
        assert!(parse(&sample), "{name} refuses its undamaged sample");

        for _ in 0..500 {
            parse(&damaged(&sample, &mut random));
        }
    }
}
