//! The built-in symbols, in cells and beside proportional text.

use monofb::internals::config::open_font;
use monofb::internals::frame::Bitmap;
use monofb::internals::frame::font::Font;
use monofb::internals::frame::symbols::SIGNS;
use monofb::internals::frame::text::{self, Repertoire};

use super::{codes, dots_on, grid};
use crate::support::RenderText;

fn sans(size: u16) -> Font {
    let font = open_font("sans", "".as_ref()).unwrap();
    font.scaled(size).unwrap()
}

fn line(font: &Font, words: &str) -> Bitmap {
    let height = font.cell().height;
    font.render(words, 8 * height, height)
}

/// The signs whose picture is that of an earlier one.
fn look_alikes(font: &Font) -> String {
    let mut pictures = vec![line(font, "?"), line(font, " ")];
    let mut alike = String::new();

    for sign in SIGNS {
        let picture = line(font, &sign.character.to_string());
        for variant in sign.variants.chars() {
            assert_eq!(line(font, &variant.to_string()), picture, "{variant}");
        }

        if pictures.contains(&picture) {
            alike.push(sign.character);
        }
        pictures.push(picture);
    }
    alike
}

#[test]
fn every_sign_has_a_picture_of_its_own_which_its_variants_share() {
    assert_eq!(look_alikes(&sans(11)), "");
    assert_eq!(look_alikes(&sans(24)), "");
    assert_eq!(look_alikes(&Font::Small), "🔁🔉🔈🎧⏳🛜");
}

#[test]
fn signs_grow_with_the_text_and_stay_in_their_line() {
    for size in (8..=20).chain([32, 64]) {
        let font = sans(size);
        let capital = font.ink_rows('H').unwrap();

        // Punctuation and mathematics are the font's own.
        for sign in SIGNS
            .iter()
            .filter(|sign| !"•…≤≥∞√".contains(sign.character))
        {
            let rows = font.ink_rows(sign.character).unwrap();
            let case = format!("{} at {size}: {rows:?} beside {capital:?}", sign.name);

            assert!(rows.start >= 0, "{case}");
            assert!(rows.end <= font.cell().height as isize, "{case}");
            assert!(3 * rows.len() > capital.len(), "{case}");

            let twice_off_middle = (rows.start + rows.end).abs_diff(capital.start + capital.end);
            assert!(twice_off_middle <= 2 + capital.len() / 6, "{case}");
        }
    }
}

#[test]
fn words_stand_still_as_the_wifi_strength_changes() {
    for size in 8..=64 {
        let font = sans(size);
        let strengths = ['\u{f092f}', '\u{f091f}', '\u{f0922}', '\u{f0925}'];
        let full = font.advance('\u{f0928}');
        assert_eq!(strengths.map(|c| font.advance(c)), [full; 4], "{size}");
    }
}

#[test]
fn blocks_and_box_lines_join_up_in_proportional_text() {
    for size in (8..=16).chain([32, 48]) {
        let font = sans(size);
        let (width, height) = (3 * font.cell().width, 3 * font.cell().height);

        let blocks = font.render("███\n███\n███", width, height);
        assert_eq!(dots_on(&blocks).len(), width * height, "{size}");

        let shade = font.render("▒▒▒\n▒▒▒\n▒▒▒", width, height);
        let checkers = Bitmap::from_fn(width, height, |x, y| (x + y) % 2 == 0);
        assert_eq!(shade, checkers, "{size}");

        let lines = font.render("┼┼┼\n┼┼┼\n┼┼┼", width, height);
        assert!((0..height).any(|y| (0..width).all(|x| lines.get(x, y))));
        assert!((0..width).any(|x| (0..height).all(|y| lines.get(x, y))));
    }
}

#[test]
fn a_character_panel_draws_eight_signs_and_then_their_stand_ins() {
    let signs = "⚙⏻\u{f2db}\u{efc5}🖥🖧✉🌡\u{f0922}🏠|";
    assert_eq!(
        codes(&grid(""), signs.as_bytes()),
        b"\0\0\0\0\0\0\0\x002^ |"
    );
}

#[test]
fn a_font_too_small_for_signs_shows_their_stand_ins() {
    for sign in SIGNS.iter().filter(|sign| sign.character >= '⌀') {
        let mut cells = Vec::new();
        text::spell(sign.character, &Font::Tiny, &mut cells);
        assert_eq!(cells[0], sign.in_ascii, "{}", sign.name);
    }

    assert_eq!(line(&sans(5), "⚙"), line(&sans(5), "*"));
}
