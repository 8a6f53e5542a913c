//! The options of `text`, and its likeness to a write of the file.

use std::fs;

use monofb::internals::config::open_font;
use monofb::internals::frame::font::Font;
use monofb::internals::frame::{Bitmap, Rect};
use nix::sys::signal::Signal;

use crate::support::bench::text_picture;
use crate::support::process::Place;
use crate::support::*;

fn font(name: &str, size: u16) -> Font {
    open_font(name, "".as_ref()).unwrap().scaled(size).unwrap()
}

/// The smallest rectangle around the dots that are on.
fn ink(picture: &Bitmap) -> Rect {
    let columns =
        (0..picture.width()).filter(|&x| (0..picture.height()).any(|y| picture.get(x, y)));
    let rows = (0..picture.height()).filter(|&y| (0..picture.width()).any(|x| picture.get(x, y)));
    let (x, y) = (columns.clone().min().unwrap(), rows.clone().min().unwrap());

    Rect {
        x,
        y,
        width: columns.max().unwrap() + 1 - x,
        height: rows.max().unwrap() + 1 - y,
    }
}

#[test]
fn a_size_takes_the_displays_font_if_that_can_be_scaled() {
    for (more, name) in [("", "sans"), ("font = 'bold'", "bold")] {
        let place = Place::new();
        let _daemon = place.serve("lcd0", &toml(G126C, SPI, more));

        place.ok(&["text", "--size", "20", "Hello"]);
        assert_eq!(place.snapshot(), font(name, 20).render("Hello", 128, 64));
    }
}

#[test]
fn fit_fills_the_width_or_the_height_and_centres_the_dots() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    let shown = |words| {
        place.ok(&["text", "--size", "fit", "--align", "center", words]);
        ink(&place.snapshot())
    };

    let wide = shown("21.5°C");
    assert!(wide.width > 112, "{wide:?}");
    assert!((2 * wide.y + wide.height).abs_diff(64) <= 2, "{wide:?}");

    let tall = shown("8");
    assert!(tall.height >= 62, "{tall:?}");
    assert!((2 * tall.x + tall.width).abs_diff(128) <= 3, "{tall:?}");

    let from_words = place.snapshot();
    place.ok(&["clear"]);
    place.feed(
        &["text", "--size", "fit", "--align", "center"],
        b"old\n\x0c8\n",
    );
    assert_eq!(place.snapshot(), from_words);
}

#[test]
fn on_a_character_panel_the_options_win_over_the_displays_alignment() {
    let place = Place::new();
    let _daemon = place.serve(
        "lcd0",
        &toml(C202B, M6800, "align = 'right'\nvalign = 'bottom'"),
    );
    let expect = |text| place.expect(&text_picture(&config(C202B, M6800, ""), text));

    place.ok(&["text", "plain"]);
    expect("\n               plain");

    place.ok(&["text", "--align", "center", "--valign", "top", "centre"]);
    expect("       centre");

    place.ok(&["term", "--", "printf", "shell"]);
    expect("shell");
}

#[test]
fn plain_words_are_in_fb_at_once_and_are_drawn_anew_after_a_reload() {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    let geometry = config(G126C, SPI, "").screen().geometry().unwrap();

    // A stopped daemon cannot be the one that draws.
    daemon.signal(Signal::SIGSTOP);
    place.ok(&["text", "Hello"]);
    let fb = fs::read(place.path("root/lcd0/fb")).unwrap();
    daemon.signal(Signal::SIGCONT);
    assert_eq!(fb, geometry.encode(&Font::Normal.render("Hello", 128, 64)));

    place.ok(&["text", "--layer", "low@128x32+0+32", "there"]);
    place.save("lcd0.toml", toml(G126C, SPI, "font = 'sans'"));
    daemon.signal(Signal::SIGHUP);

    let mut expected = font("sans", 12).render("Hello", 128, 64);
    expected.stamp(&font("sans", 12).render("there", 128, 32), 0, 32);
    place.expect(&expected);
}

#[test]
fn a_size_or_a_font_that_cannot_be_had_is_a_usage_error() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    for size in ["0", "100000", "big"] {
        place.fails(&["text", "--size", size, "x"], 2, &["4 to 256"]);
    }
    for size in ["12", "fit"] {
        for name in ["6x10", "4x6"] {
            place.fails(
                &["text", "--font", name, "--size", size, "x"],
                2,
                &["bitmap font", "sans"],
            );
        }
    }
    place.fails(&["term", "--font", "sans", "true"], 2, &["needs cells"]);
}

#[test]
fn symbols_lists_each_sign_with_its_code_and_its_variants() {
    let list = Place::new().ok(&["symbols"]);
    let row = |start| list.lines().find(|line| line.starts_with(start)).unwrap();

    let home: Vec<_> = row("🏠  U").split_whitespace().collect();
    assert_eq!(home, ["🏠", "U+1F3E0", "home", "^", "🏡"]);

    // A narrow sign is padded to the two cells of a wide one.
    assert!(row("⚙   U+2699").contains("gear"));
}

#[test]
fn plain_words_need_no_file_of_the_daemons_font() {
    let place = Place::new();
    place.save("small.bdf", fonts::BDF);
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, "font = 'small.bdf'"));
    let expected = open_font("small.bdf", &place.path(""))
        .unwrap()
        .render("A", 128, 64);

    fs::remove_file(place.path("small.bdf")).unwrap();
    place.ok(&["text", "A"]);
    assert_eq!(place.snapshot(), expected);
}
