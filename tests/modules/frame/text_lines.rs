//! From a text to lines of the characters that a panel has.

use monofb::internals::commands::text::tail::Tail;
use monofb::internals::frame::font::Font;
use monofb::internals::frame::text::{self, FILLER, Repertoire};

use super::grid;
use crate::support::{C202B, I2C, config};

/// With `_` for the second cell of a wide character.
fn lines(written: &str, panel: &dyn Repertoire) -> Vec<String> {
    let shown = |line: Vec<char>| String::from_iter(line).replace(FILLER, "_");
    text::lines(written, panel).map(shown).collect()
}

#[track_caller]
fn expect_on_both(written: &str, expected: &[&str]) {
    assert_eq!(lines(written, &Font::Normal), expected, "in a font");
    assert_eq!(lines(written, &grid("")), expected, "in cells");
}

#[test]
fn every_line_ending_is_one_break() {
    for ending in ["\n", "\r\n", "\n\r", "\r", "\r\r\n", "\u{2028}"] {
        expect_on_both(&["a", "b", "", "c"].join(ending), &["a", "b", "", "c"]);
    }
    expect_on_both("\ra", &["", "a"]);
}

#[test]
fn a_clearing_starts_the_text_afresh() {
    for clearing in [
        "\x0c",
        "\x1b[2J",
        "\x1b[H\x1b[J",
        "\x1b[H\x1b[2J\x1b[3J",
        "\x1bc",
    ] {
        expect_on_both(
            &format!("old{clearing}older\n{clearing}new\ntext"),
            &["new", "text"],
        );
    }
}

#[test]
fn common_symbols_are_drawn_and_the_rest_have_a_stand_in() {
    expect_on_both("+8°C ↘4km/h\n⏸ 1:23", &["+8°C ↘4km/h", "⏸ 1:23"]);
    expect_on_both("☀️|⛅|🔋|✔|⣷|♫", &["☀|⛅_|🔋_|✔|⣷|♫"]);
    expect_on_both("☢|🐙|\u{f240}|✻", &["?|? |?|?"]);
    expect_on_both("👨‍👩‍👧|👍🏽|1️⃣|🇩🇪", &["? |? |1|DE"]);

    // These are text, and stay so.
    expect_on_both("21℃ ₹5 ①", &["21°C Rs5 1"]);

    assert_eq!(lines("→|⏩|🐙|", &Font::Tiny), [">|> |? |"]);
}

#[test]
fn no_symbol_takes_more_cells_than_a_terminal_gives_it() {
    let symbols = ('\u{2190}'..='\u{21ff}')
        .chain('\u{2300}'..='\u{243f}')
        .chain('\u{2500}'..='\u{28ff}')
        .chain('\u{2b00}'..='\u{2bff}')
        .chain('\u{1f300}'..='\u{1faff}');
    let grid = grid("");

    for symbol in symbols.filter(|c| !c.is_numeric()) {
        for panel in [&Font::Tiny as &dyn Repertoire, &Font::Normal, &grid] {
            let mut cells = Vec::new();
            text::spell(symbol, panel, &mut cells);
            assert_eq!(
                cells.len(),
                text::usual_cells(symbol),
                "{symbol}: {cells:?}"
            );
        }
    }
}

#[test]
fn a_letter_loses_one_accent_before_it_loses_both() {
    expect_on_both("Tiếng Việt ờ ạ ≠", &["Tiêng Viêt ò a ?"]);
}

#[test]
fn a_word_with_a_letter_that_is_missing_is_all_in_latin() {
    expect_on_both("Ґрунт", &["Грунт"]);
    assert_eq!(lines("コーヒー", &Font::Normal), ["ko-hi-"]);
    expect_on_both("сәлем мир", &["salem мир"]);
}

#[test]
fn a_users_glyph_is_shown_even_for_a_control_character() {
    let glyphs = "[glyphs]\n\"\\u0001\" = [1, 2, 3, 4, 5, 6, 7]";
    assert_eq!(lines("a\x01\x02b", &grid(glyphs)), ["a\x01b"]);

    let mut log = Tail::default();
    log.push(b"a\x01\x02b");
    let typesetter = config(C202B, I2C, glyphs).typesetter();
    assert_eq!(typesetter.last_page(log.lines()).to_text(), "a\x01b");
}

#[test]
fn braille_has_its_dots_where_unicode_puts_them() {
    let expected = "
##....
##....
......
......
......
......
......
......
...##.
......";
    let first_and_eighth = Font::Normal.glyph('⢁').unwrap();
    assert_eq!(format!("{first_and_eighth:?}"), expected);
}
