//! Lines in rows: wrapping, the direction of reading, and sharing eight glyphs among words.

use monofb::internals::frame::Size;
use monofb::internals::frame::cells::{Cell, Grid};
use monofb::internals::frame::text::{self, FILLER, LongLines, TextBox};

use super::grid;

/// `_` stands for the second cell of a wide character.
fn rows(line: &str, columns: usize, long_lines: LongLines, step: usize) -> Vec<String> {
    let cells = line.replace('_', &FILLER.to_string()).chars().collect();
    let grid = grid("");
    let page = TextBox::new(Size::new(columns, 4), &grid, long_lines.into()).page([cells], &grid);

    let shown = |row| String::from_iter::<Vec<char>>(row).replace(FILLER, "_");
    page.visible(&[step]).into_iter().map(shown).collect()
}

#[test]
fn a_long_line_is_clipped_wrapped_or_scrolled() {
    assert_eq!(rows("one two three", 8, LongLines::Clip, 2), ["one two"]);
    assert_eq!(
        rows("one two three", 8, LongLines::Wrap, 2),
        ["one two", "three"]
    );
    assert_eq!(
        rows("one two three", 8, LongLines::Marquee, 10),
        ["ree   on"]
    );
}

#[test]
fn wide_characters_wrap_anywhere_but_in_their_middle() {
    assert_eq!(
        rows("a 今_天_天_气_好_", 7, LongLines::Wrap, 0),
        ["a 今_天_", "天_气_好_"]
    );
}

#[test]
fn hebrew_starts_at_the_right_and_keeps_its_numbers_and_brackets() {
    let line = "אבג (21.5) דה";
    assert_eq!(rows(line, 15, LongLines::Clip, 0), ["  הד (21.5) גבא"]);
    assert_eq!(
        rows(line, 11, LongLines::Wrap, 0),
        [" (21.5) גבא", "         הד"]
    );
    assert_eq!(rows("אבגדהו", 4, LongLines::Marquee, 1), ["הדגב"]);

    assert_eq!(
        rows("Say אב🔋_ג now", 15, LongLines::Clip, 0),
        ["Say ג🔋_בא now"]
    );
}

#[test]
fn direction_marks_are_obeyed_and_take_no_cell() {
    for written in ["אב \u{200e}-5°C", "אב \u{2066}-5°C\u{2069}"] {
        assert_eq!(rows(written, 7, LongLines::Marquee, 1), ["-5°C בא"]);
    }
    assert_eq!(rows("\u{200f}ok אב", 6, LongLines::Clip, 0), [" בא ok"]);

    assert_eq!(shown(&grid(""), "\u{202a}a\u{200e}b\u{202c}"), "ab");
    let grid = grid("");
    let page = TextBox::new(Size::new(2, 1), &grid, LongLines::Clip.into())
        .page(text::lines("\u{200f}a", &grid), &grid);
    assert_eq!(page.visible(&[]), [[' ', 'a']]);
}

fn shown(grid: &Grid, written: &str) -> String {
    grid.page(written, LongLines::Clip.into()).to_text()
}

#[test]
fn cyrillic_goes_into_capitals_before_any_word_goes_into_latin() {
    let grid = grid("");

    assert_eq!(shown(&grid, "Завтра дождь"), "Завтра дождь");
    assert_eq!(
        shown(&grid, "Москва, ветер 5 м/с\nЗавтра дождь и снег"),
        "МОСКВА, ВЕТЕР 5 М/С\nЗАВТРА ДОЖДЬ И СНЕГ"
    );
    assert_eq!(
        shown(&grid, "Съешь же ещё этих\nбулок да выпей чаю"),
        "СЪЕШЬ ЖЕ ЕЩЁ ЭТИХ\nbulok da vypey chayu"
    );
    assert_eq!(
        shown(&grid, "Καλημέρα κόσμε, ζωή\nτώρα"),
        "ΚΑΛΗΜΕΡΑ ΚΟΣΜΕ, ΖΩΗ\nΤΩΡΑ"
    );
}

#[test]
fn no_word_ever_mixes_alphabets() {
    let letters: Vec<char> = ('А'..='я')
        .chain('α'..='ω')
        .chain("       é↗☀".chars())
        .collect();
    let grids = ["A00", "A02", "0B"].map(|rom| grid(&format!("[glass]\nrom = '{rom}'")));

    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let grid = random.choice(&grids).unwrap();
        let long_lines = random
            .choice([LongLines::Clip, LongLines::Wrap, LongLines::Marquee])
            .unwrap();
        let mut line = || -> String {
            (0..random.usize(..40))
                .map(|_| random.choice(&letters).unwrap())
                .collect()
        };

        let page = grid.page(&format!("{}\n{}", line(), line()), long_lines.into());
        let steps = [seed as usize, 3];
        let cells = grid.cells(page.visible(&steps));

        // Each letter that is left in its own alphabet looks as it would on an empty panel.
        for (row, cells) in page.visible(&steps).iter().zip(cells.chunks(grid.columns)) {
            for (&c, &cell) in row
                .iter()
                .zip(cells)
                .filter(|(c, _)| text::is_greek_or_cyrillic(**c))
            {
                let alone: Cell = grid.cells(
                    grid.page(&c.to_string(), LongLines::Clip.into())
                        .visible(&[]),
                )[0];
                assert_eq!(cell, alone, "seed {seed}: {c}");
            }
        }
    }
}
