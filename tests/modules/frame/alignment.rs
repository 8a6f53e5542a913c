//! Where rows lie in their area, and how a smooth marquee moves.

use monofb::internals::config::Config;
use monofb::internals::frame::font::Font;
use monofb::internals::frame::{Bitmap, Typesetter};

use crate::common::expect_contains;
use crate::support::served::Served;
use crate::support::*;

fn rows(more: &str, text: &str) -> Vec<String> {
    let page = config("hd44780-16x4", M6800, more).typesetter().page(text);
    page.visible(&[])
        .into_iter()
        .map(String::from_iter)
        .collect()
}

/// The words in the default font, at this place on 128×64 dots.
fn placed(words: &[(&str, isize, isize)]) -> Bitmap {
    let mut picture = Bitmap::new(128, 64);
    for &(words, x, y) in words {
        picture.stamp(&Typesetter::label(Font::Normal, words), x, y);
    }
    picture
}

#[test]
fn a_character_panel_aligns_by_cells() {
    assert_eq!(
        rows("align = 'center'", "four\nfive5 "),
        ["      four", "     five5"]
    );
    assert_eq!(rows("align = 'right'", "1"), ["               1"]);
    assert_eq!(rows("valign = 'middle'", "a\nb"), ["", "a", "b"]);
    assert_eq!(rows("valign = 'bottom'", "a\n"), ["", "", "", "a"]);
}

#[test]
fn a_graphic_panel_aligns_by_dots() {
    let drawn = |more| config(G126C, SPI, more).typesetter().render("ab\ncde");

    assert_eq!(
        drawn("align = 'center'\nvalign = 'middle'"),
        placed(&[("ab", 58, 22), ("cde", 55, 32)])
    );
    assert_eq!(
        drawn("align = 'right'\nvalign = 'bottom'"),
        placed(&[("ab", 116, 44), ("cde", 110, 54)])
    );
}

#[test]
fn a_padded_text_stays_where_it_is_under_any_alignment() {
    let typesetter = |more| config("hd44780-16x4", M6800, more).typesetter();
    let meant = typesetter("align = 'center'\nvalign = 'middle'");
    let text = "left\na line that is too long";
    let padded = meant.page(text).to_padded_text();

    for more in [
        "",
        "align = 'right'\nvalign = 'bottom'\nlong_lines = 'wrap'",
    ] {
        assert_eq!(typesetter(more).render(&padded), meant.render(text));
    }
}

const LONG: &str = "a line that is longer than the glass";

#[test]
fn a_smooth_marquee_moves_dot_by_dot_and_comes_round() {
    let typesetter = config(G126C, SPI, "marquee = 'smooth'").typesetter();
    let page = typesetter.page(LONG);
    let round = 6 * (LONG.len() as isize + 3);

    for step in [0, 1, 7, round - 50, round] {
        assert_eq!(
            typesetter.picture(&page, &[step as usize]),
            placed(&[(LONG, -step, 0), (LONG, round - step, 0)]),
        );
    }
}

#[test]
fn a_smooth_marquee_keeps_the_speed_of_cells_whatever_max_fps_is() {
    for (max_fps, lead) in [(60, 1), (10, 2), (5, 4)] {
        let more = format!("marquee = 'smooth'\nmarquee_seconds = 0.3\nmax_fps = {max_fps}");
        let mut served = Served::new(config(G126C, SPI, &more));
        std::fs::write(served.path("text"), LONG).unwrap();

        // It rests for the time of two cells, and then moves by four in 1.2 s.
        served.pass(600 + 1200 + 20);
        served.expect(&placed(&[(LONG, -24 - lead, 0)]));
    }
}

#[test]
fn a_smooth_marquee_is_refused_where_nothing_can_move_by_a_dot() {
    for (panel, more, why) in [
        (C202B, "marquee = 'smooth'", "by a dot"),
        (
            G126C,
            "marquee = 'smooth'\nlong_lines = 'wrap'",
            "no line scrolls",
        ),
    ] {
        let refusal = Config::parse("lcd0.toml".as_ref(), toml(panel, M6800, more).as_bytes());
        expect_contains(&refusal.unwrap_err().to_string(), why);
    }
}
