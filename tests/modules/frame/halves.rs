//! A character panel whose lower half has user glyphs of its own.

use monofb::internals::frame::cells::{Cell, Grid};
use monofb::internals::frame::text::{LongLines, is_greek_or_cyrillic};
use monofb::internals::frame::{Rect, Screen};

fn halved() -> Grid {
    Grid {
        rows: 4,
        lower_half_from: Some(2),
        ..super::grid("")
    }
}

fn user_glyphs_by_row(grid: &Grid, cells: &[Cell]) -> Vec<usize> {
    let is_users = |cell: &&Cell| matches!(cell, Cell::User { .. });
    let rows = cells.chunks(grid.columns);
    rows.map(|row| row.iter().filter(is_users).count())
        .collect()
}

#[test]
fn each_half_has_eight_glyphs() {
    let text = "àáâãå\nèéêëì\níîïòó\nôõùúû";
    let counts = |grid: &Grid| {
        let page = grid.page(text, LongLines::Clip.into());
        user_glyphs_by_row(grid, &grid.cells(page.visible(&[])))
    };

    assert_eq!(counts(&halved()), [5, 3, 5, 3]);

    let one_chip = Grid {
        lower_half_from: None,
        ..halved()
    };
    assert_eq!(counts(&one_chip), [5, 3, 0, 0]);
}

#[test]
fn words_keep_their_small_letters_where_each_half_has_room() {
    let text = "жизнь\nдым\nпуля\nфюг";

    for long_lines in [LongLines::Clip, LongLines::Wrap, LongLines::Marquee] {
        assert_eq!(halved().page(text, long_lines.into()).to_text(), text);
    }
}

#[test]
fn a_layer_takes_the_glyphs_of_the_half_that_it_lies_in() {
    let grid = halved();
    let layer_at = |y| {
        let area = Rect {
            x: 10,
            y,
            width: 10,
            height: 1,
        };
        let texts = [(grid.area(), "жизнь\nдым"), (area, "пуля")];
        grid.pages(&texts, LongLines::Clip.into())[1].to_text()
    };

    assert_eq!(layer_at(2), "пуля");

    // The ROM has a y for the small у, and nothing for its capital.
    assert_eq!(layer_at(1), "ПуЛЯ");
}

#[test]
fn no_letter_of_a_wrapped_word_is_left_without_its_glyph() {
    let words = [
        "щи",
        "жюри",
        "фляга",
        "ещё",
        "эльф",
        "язык",
        "цепь",
        "♥",
        "€",
        "~",
        "\n",
    ];
    let grid = halved();
    let mut random = fastrand::Rng::with_seed(5);

    for _ in 0..2000 {
        let chosen = (0..random.usize(..24)).map(|_| words[random.usize(..words.len())]);
        let text = chosen.collect::<Vec<_>>().join(" ");
        let page = grid.page(&text, LongLines::Wrap.into());
        let cells = grid.cells(page.visible(&[]));

        for (row, cells) in page.visible(&[]).iter().zip(cells.chunks(grid.columns)) {
            for (c, cell) in row
                .iter()
                .zip(cells)
                .filter(|(c, _)| is_greek_or_cyrillic(**c))
            {
                let alone = grid.cells(
                    grid.page(&c.to_string(), LongLines::Clip.into())
                        .visible(&[]),
                )[0];
                assert_eq!(*cell, alone, "{c} in {text:?}");
            }
        }
    }
}

#[test]
fn a_part_of_the_panel_knows_where_its_lower_half_begins() {
    let area = Rect {
        x: 0,
        y: 1,
        width: 5,
        height: 2,
    };
    let Screen::Cells(part) = Screen::Cells(halved()).part(area) else {
        unreachable!()
    };

    assert_eq!(part.lower_half_from, Some(1));
}
