//! Where texts, bars and graphs lie, and the default pages.

use std::collections::BTreeSet;

use monofb::internals::config::Profile;
use monofb::internals::frame::Bitmap;

use super::{Board, page};
use crate::support::*;

const BARS: &str = "CPU {{ bar(a) }} {{ a }}%\nMemory {{ bar(50) }} 50%";

#[test]
fn neighbouring_bars_share_their_edges_which_do_not_move() {
    let mut board = Board::on_20x4(&page(BARS), &[("a", "9")]);
    assert_eq!(
        board.rows(),
        ["CPU    ▊_______   9%", "Memory ████____  50%"]
    );

    board.set("a", "100");
    assert_eq!(
        board.rows(),
        ["CPU    ████████ 100%", "Memory ████____  50%"]
    );
}

#[test]
fn in_dots_a_changing_value_moves_nothing_on_the_next_line() {
    let mut board = Board::new(config(SSD1306, I2C, ""), &page(BARS), &[("a", "9")]);
    let second_line = |dots: Bitmap| Bitmap::from_fn(128, 52, |x, y| dots.get(x, y + 12));
    let before = board.dots();

    for value in ["100", "nonsense"] {
        board.set("a", value);
        assert_ne!(board.dots(), before);
    }
    board.set("a", "100");
    assert_eq!(second_line(board.dots()), second_line(before));
}

#[test]
fn widgets_share_what_is_left_and_a_lone_graph_takes_the_spare_rows() {
    let mut board = Board::on_20x4(
        &page("a{{ fill() }}bb{{ fill() }}c\n{{ graph('x', 0, 23) }}"),
        &[("x", "0")],
    );
    for value in ["11", "oops", "23"] {
        board.set("x", value);
    }

    let ends: Vec<String> = board
        .rows()
        .iter()
        .map(|row| row.chars().skip(16).collect())
        .collect();
    assert_eq!(board.rows()[0], "a        bb        c");
    assert_eq!(ends[1..], ["   █", " ▄ █", "▁█ █"]);
}

#[test]
fn a_long_text_scrolls_while_the_rest_of_its_line_stands() {
    let mut board = Board::on_20x4(
        &page("{{ song }}{{ fill() }}3:10"),
        &[("song", "Bohemian Rhapsody, live")],
    );
    assert_eq!(board.rows(), ["Bohemian Rhapso 3:10"]);

    board.pass(1000 + 2 * 400);
    assert_eq!(board.rows(), ["hemian Rhapsody 3:10"]);

    board.set("song", "Another One Bites the Dust");
    assert_eq!(board.rows(), ["Another One Bit 3:10"]);
}

#[test]
fn a_title_has_the_top_sixteen_rows_to_itself() {
    let rows_of = |title: &str, text: &str| -> BTreeSet<usize> {
        let file = format!("{}title = '{title}'\nsize = 'fit'", page(text));
        let dots = Board::new(config(SSD1306, I2C, ""), &file, &[]).dots();
        (0..64)
            .filter(|&y| (0..128).any(|x| dots.get(x, y)))
            .collect()
    };

    let title = rows_of("Égy", "");
    assert!(title.last().is_some_and(|&row| row < 16), "{title:?}");

    let both = rows_of("Égy", "8");
    let body: Vec<_> = both.difference(&title).collect();
    assert!(*body[0] >= 16 && body.len() > 40, "{body:?}");
}

#[test]
fn the_displays_alignment_moves_nothing() {
    let drawn = |more| Board::new(config(SSD1306, I2C, more), &page("words"), &[]).dots();
    assert_eq!(drawn("align = 'right'\nvalign = 'bottom'"), drawn(""));
}

/// Values of the user's hide the built-in ones, and so can give each its widest form.
#[test]
fn on_every_glass_the_default_pages_stand_still_with_the_longest_address() {
    let values = [
        ("host", "pi"),
        ("ip", "200.200.200.200"),
        ("temp", "88.8"),
        ("cpu", "100"),
        ("mem", "100"),
        ("disk", "100"),
    ];
    let mut screens = BTreeSet::new();

    for profile in Profile::all().unwrap() {
        let bus = [SPI, I2C, M6800]
            .into_iter()
            .find(|&bus| profile.bus(bus).is_some())
            .unwrap();
        let is_graphic = config(&profile.name, bus, "").screen().geometry().is_some();

        for more in ["", "rotate = 90"]
            .into_iter()
            .take(1 + usize::from(is_graphic))
        {
            let config = config(&profile.name, bus, more);
            let screen = config.screen().to_string();
            if !screens.insert(screen.clone()) {
                continue;
            }

            let mut board = Board::new(config, "", &values);
            for _ in 0..board.pages.dashboard.pages.len() {
                let first = board.pages.picture(board.now);
                board.pass(2500);
                assert_eq!(board.pages.picture(board.now), first, "{screen}");

                if is_graphic {
                    expect_last_row_and_column_free(&board.dots());
                }
                board.pass(2500);
            }
        }
    }
    assert!(screens.len() > 10);
}

fn expect_last_row_and_column_free(dots: &Bitmap) {
    let (right, bottom) = (dots.width() - 1, dots.height() - 1);
    assert!((0..=right).all(|x| !dots.get(x, bottom)) && (0..=bottom).all(|y| !dots.get(right, y)));
}

#[test]
fn the_default_page_leaves_out_what_the_machine_lacks() {
    let rows = Board::on_20x4("", &[("ip", "10.0.0.2")]).rows();
    assert_eq!(rows[1], "10.0.0.2");

    let rows = Board::on_20x4("", &[("temp", "0.0")]).rows();
    assert_eq!(rows[1], "no network        0°");
}
