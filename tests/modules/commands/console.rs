//! What `monofb term` makes of a program's output.

use monofb::internals::commands::term::console::Console;
use monofb::internals::frame::cells::Grid;
use monofb::internals::frame::font::Font;
use monofb::internals::frame::{Bitmap, Screen, Size, Typesetter};

use crate::support::*;

const SIZE: Size = Size::new(6, 2);

fn grid() -> Grid {
    match config(C202B, I2C, "").screen() {
        Screen::Cells(grid) => grid,
        Screen::Dots { .. } => unreachable!(),
    }
}

fn after(output: &str) -> Console {
    let mut console = Console::new(SIZE);
    console.write(output.as_bytes());
    console
}

#[track_caller]
fn expect_rows(output: &str, rows: [&str; 2]) {
    let text = after(output).text(&grid());
    assert_eq!(text.lines().collect::<Vec<_>>(), rows);
}

#[test]
fn it_moves_erases_and_scrolls() {
    expect_rows("abcdefgh", ["abcdef", "gh    "]);
    expect_rows("one\r\ntwo\r\nthree", ["two   ", "three "]);
    expect_rows("abcdef\x1b[1;3H\x1b[K\x1b[2;6HZ", ["ab    ", "     Z"]);
    expect_rows("old\x1b[H\x1b[Jn", ["n     ", "      "]);
    expect_rows("\x1b(0lqk\x1b(Blqk", ["┌─┐lqk", "      "]);
}

#[test]
fn every_character_keeps_to_its_cells() {
    expect_rows("e\u{301}\u{200b}|", ["é|    ", "      "]);
    expect_rows("北|ﬁ|\r\n🐙|", ["Be|f| ", "? |   "]);
}

#[test]
fn a_character_panel_fills_the_inverse_cells_that_are_empty() {
    expect_rows(
        "\x1b[7m On \x1b[m|\r\n\x1b[44m \x1b[40m |",
        ["█On█| ", "█ |   "],
    );
}

#[test]
fn on_a_screen_with_light_backgrounds_only_those_are_inverse() {
    // As in a menu: a blue screen, and a grey window with black and red text on it.
    let menu = "\x1b[37;44m  \x1b[30;47m \x1b[31m \x1b[37;44m \x1b[m|";
    expect_rows(menu, ["  ██ |", "      "]);
    expect_rows("\x1b[37;44m  \x1b[m|", ["██|   ", "      "]);
}

#[test]
fn a_graphic_panel_has_inverse_video_underlines_and_a_cursor() {
    let tiny = Typesetter::for_picture(Size::new(24, 12), Font::Tiny);
    let picture = after("L\x1b[7mL\x1b[0;4mL\x1b[m").picture(&tiny);
    let letters = tiny.render("LLL");

    let expected = Bitmap::from_fn(24, 12, |x, y| match (x / 4, y) {
        (1, 0..6) => !letters.get(x, y),
        (2 | 3, 5) => true,
        _ => letters.get(x, y),
    });
    assert_eq!(picture, expected);

    assert_eq!(after("LLL\x1b[?25l").picture(&tiny), letters);
}

#[test]
fn questions_are_answered_as_of_their_place_in_the_output() {
    let output = "ab\x1b[6ncdef\x1b[6n\r\n\x1b[c\x1b[5n\x1b[16n[6n";
    let answers = "\x1b[1;3R\x1b[1;6R\x1b[?62c\x1b[0n";
    assert_eq!(Console::new(SIZE).write(output.as_bytes()), answers);

    let mut console = Console::new(SIZE);
    let one_by_one: String = output.bytes().map(|byte| console.write(&[byte])).collect();
    assert_eq!(one_by_one, answers);
}

#[test]
fn no_output_takes_the_screen_or_its_cursor_out_of_shape() {
    let pieces = "\x1b[ \x1b[? \x1b \x1b] \x1b(0 ; 0 1 7 999 65535 1049 H J K L M P @ b r h l m t \r \n \t \x08 北 é";
    let pieces: Vec<_> = pieces.split(' ').collect();
    let grid = grid();

    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (columns, rows) = (random.usize(1..=8), random.usize(1..=4));
        let mut console = Console::new(Size::new(columns, rows));

        for _ in 0..300 {
            console.write(random.choice(&pieces).unwrap().as_bytes());
        }

        let text = console.text(&grid);
        let widths: Vec<_> = text.lines().map(|row| row.chars().count()).collect();
        assert_eq!(widths, vec![columns; rows], "seed {seed}");

        let cursor = console.cursor();
        assert!(cursor.is_none_or(|cursor| cursor.column < columns && cursor.row < rows));
    }
}
