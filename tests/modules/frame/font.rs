//! The built-in fonts.

use monofb::internals::frame::font::Font;

use crate::support::RenderText;

#[test]
fn fonts_wrap_at_words() {
    let expected = "
#.......
#.......
#.......
#.......
###.....
........
#...###.
#....#..
#....#..
#....#..
###..#..
........";

    let picture = Font::Tiny.render("L LT", 8, 12);
    assert_eq!(format!("{picture:?}"), expected);
}

#[test]
fn every_style_of_box_is_drawn_with_lines() {
    let drawn = |text| Font::Normal.render(text, 48, 10);

    for style in ["╭─╮│╰╯┼", "╔═╗║╚╝╬", "┏━┓┃┗┛╋"] {
        assert_eq!(drawn(style), drawn("┌─┐│└┘┼"), "{style}");
    }
}

#[test]
fn dots_and_colons_are_square() {
    let expected = "
..................
..................
..................
.......##....##...
.......##....##...
..................
.##....##.....##..
.##....##.....#...
.............#....
..................";

    assert_eq!(
        format!("{:?}", Font::Normal.render(".:;", 18, 10)),
        expected
    );
}

#[test]
fn fonts_have_greek_and_cyrillic() {
    for font in [
        Font::Tiny,
        Font::Small,
        Font::Normal,
        Font::Large,
        Font::Huge,
    ] {
        for c in "éßłΩλЖя€".chars() {
            let glyph = font.glyph(c);
            assert!(glyph.is_some(), "{font:?} {c}");
            assert_ne!(glyph, font.glyph('?'), "{font:?} {c}");
        }
    }
}
