//! Text whose characters differ in width.

use monofb::internals::config::{Config, open_font, parse_font};
use monofb::internals::frame::font::Font;
use monofb::internals::frame::text::{LongLines, Repertoire};
use monofb::internals::frame::{Bitmap, Size, Typesetter};

use crate::common::expect_contains;
use crate::support::served::Served;
use crate::support::*;

/// A font one row high. Each character is a bar that is one dot shorter than its advance.
fn bars(advances: &[(char, usize)]) -> Font {
    let mut file = String::from("STARTFONT 2.1\nFONTBOUNDINGBOX 8 1 0 0\nCHARS 0\n");
    for &(c, advance) in advances {
        let width = if c == ' ' { 0 } else { advance - 1 };
        let code = u32::from(c);
        file += &format!(
            "STARTCHAR x\nENCODING {code}\nDWIDTH {advance} 0\nBBX {width} 1 0 0\nBITMAP\nFF\nENDCHAR\n"
        );
    }
    parse_font("bars".into(), (file + "ENDFONT\n").into()).unwrap()
}

fn typesetter(width: usize, height: usize, long_lines: LongLines) -> Typesetter {
    let font = bars(&[
        ('H', 4),
        ('0', 2),
        ('i', 2),
        ('m', 5),
        (' ', 3),
        ('א', 2),
        ('ב', 4),
    ]);
    let mut typesetter = Typesetter::for_picture(Size::new(width, height), font);
    typesetter.style.layout.long_lines = long_lines;
    typesetter
}

fn rows(picture: &Bitmap) -> Vec<String> {
    format!("{picture:?}")
        .split_whitespace()
        .map(Into::into)
        .collect()
}

#[test]
fn lines_wrap_and_clip_by_their_width_in_dots() {
    let drawn = |long_lines, text| rows(&typesetter(12, 2, long_lines).render(text));

    assert_eq!(
        drawn(LongLines::Wrap, "iiiiii"),
        ["#.#.#.#.#.#.", "............"]
    );
    assert_eq!(
        drawn(LongLines::Wrap, "im im"),
        ["#.####......", "#.####......"]
    );
    assert_eq!(
        drawn(LongLines::Wrap, "mmm"),
        ["####.####...", "####........"]
    );
    assert_eq!(
        drawn(LongLines::Clip, "mmm"),
        ["####.####...", "............"]
    );
}

#[test]
fn a_tab_stops_at_the_same_dot_after_any_word() {
    let picture = typesetter(18, 3, LongLines::Clip).render("i\ti\nm\ti\nmmm\ti");
    assert_eq!(
        rows(&picture),
        [
            "#...............#.",
            "####............#.",
            "####.####.####..#."
        ]
    );
}

#[test]
fn a_log_keeps_its_last_rows() {
    let typesetter = typesetter(12, 2, LongLines::Clip);
    let page = typesetter.last_page(["i", "mm ii"].map(String::from).into_iter());
    assert_eq!(
        rows(&typesetter.picture(&page, &[])),
        ["####.####...", "#.#........."]
    );
}

#[test]
fn hebrew_starts_at_the_right_and_its_marquee_moves_right() {
    let typesetter = typesetter(9, 1, LongLines::Marquee);
    assert_eq!(rows(&typesetter.render("אב")), ["...###.#."]);

    let page = typesetter.page("אבאב");
    assert_eq!(rows(&typesetter.picture(&page, &[0])), [".#.###.#."]);
    assert_eq!(rows(&typesetter.picture(&page, &[1])), ["##.#.###."]);
}

#[test]
fn what_a_font_lacks_comes_from_sans_and_the_symbols() {
    let icons = bars(&[('\u{e000}', 6)]);
    let ink = |words| Typesetter::label(icons.clone(), words);

    assert_eq!(icons.advance('\u{e000}'), 6);
    for words in ["W", "Ж", "🔋"] {
        assert_ne!(ink(words), ink("?"));
        assert!(ink(words).raster().iter().any(|&dots| dots != 0), "{words}");
    }
}

#[test]
fn a_terminal_gets_a_proportional_bitmap_font_in_cells() {
    let font = bars(&[('i', 2), ('m', 6)]).in_cells().unwrap();
    assert_eq!(rows(&font.render("im", 12, 1)), ["..#...#####."]);
}

#[test]
fn status_names_a_fixed_font_for_old_clients() {
    let mut served = Served::new(config(G126C, SPI, "font = 'bold'\nfont_size = 16"));
    served.put("text", "Hello");

    let bold = open_font("bold", "".as_ref()).unwrap().scaled(16).unwrap();
    served.expect(&bold.render("Hello", 128, 64));

    let status = served.status();
    assert_eq!(status["font"], "6x10");
    assert_eq!(status["text_font"], "bold");
    assert_eq!(status["font_size"], 16);
}

#[test]
fn a_size_alone_is_that_of_sans() {
    let font = config(G126C, SPI, "font_size = 20").display.font;
    assert_eq!((font.name(), font.size()), ("sans", Some(20)));
}

#[test]
fn a_size_that_cannot_be_had_is_refused() {
    for (panel, more, why) in [
        (G126C, "font_size = 0", "4 to 256"),
        (G126C, "font_size = 100000", "4 to 256"),
        (
            G126C,
            "font = '6x10'\nfont_size = 12",
            "its only size is 10",
        ),
        (C202B, "font_size = 12", "built in"),
    ] {
        let refusal = Config::parse("lcd0.toml".as_ref(), toml(panel, M6800, more).as_bytes());
        expect_contains(&refusal.unwrap_err().to_string(), why);
    }
}

#[test]
fn init_offers_a_size_whose_lines_end_at_the_colour_edge() {
    let template = toml("ssd1306-128x32", I2C, "");
    expect_contains(&template, "\"5x8\" gives 4");
    expect_contains(&template, "in 2 lines of 16 rows");

    let template = toml(SSD1306, I2C, "");
    expect_contains(&template, "Yellow and blue");
    let chosen = parse(&template.replace("# font", "font")).display.font;
    assert_eq!(chosen.cell().height, 16);
}
