//! Pixel formats and dithering; text as people write it, the ROMs, and the eight user glyphs.

mod alignment;
mod bitmap;
mod font;
mod font_files;
mod halves;
mod outline_fonts;
mod page;
mod proportional;
mod symbols;
mod text_lines;

use monofb::internals::frame::cells::{Cell, Grid};
use monofb::internals::frame::text::{self, LongLines};
use monofb::internals::frame::{Bitmap, Screen};

use crate::common::started;
use crate::support::*;

/// The x and y of each dot that is on, row by row.
fn dots_on(picture: &Bitmap) -> Vec<(usize, usize)> {
    (0..picture.height())
        .flat_map(|y| (0..picture.width()).map(move |x| (x, y)))
        .filter(|&(x, y)| picture.get(x, y))
        .collect()
}

/// The dots on the glass, for a frame that is blank but for its first bytes.
fn dots_shown(panel: &str, format: &str, first_bytes: &[u8]) -> Vec<(usize, usize)> {
    let mut bench = started(config(panel, SPI, &format!("format = '{format}'")));
    let mut frame = bench.config.screen().geometry().unwrap().blank();
    frame[..first_bytes.len()].copy_from_slice(first_bytes);

    bench.content.show(&frame);
    bench.update();
    dots_on(&bench.sim.picture())
}

#[test]
fn formats_are_laid_out_as_documented() {
    let rows = dots_shown(G126C, "mono", &[0x80, 0x01]);
    assert_eq!(rows, [(0, 0), (15, 0)]);

    let pages = dots_shown(GLEICHMANN, "mono-pages", &[0x01, 0x80]);
    assert_eq!(pages, [(0, 0), (1, 7)]);

    // A white pixel and then a black one. Black is on, except on the Gleichmann's negative glass.
    assert_eq!(dots_shown(G126C, "gray8", &[255, 0]), [(1, 0)]);
    assert_eq!(dots_shown(GLEICHMANN, "gray8", &[255, 0]), [(0, 0)]);
    assert_eq!(dots_shown(G126C, "rgb565", &[255, 255, 0, 0]), [(1, 0)]);
    assert_eq!(
        dots_shown(G126C, "xrgb8888", &[255, 255, 255, 0, 0, 0, 0, 255]),
        [(1, 0)]
    );
}

#[test]
fn grey_is_dithered_in_proportion_and_a_still_region_stays_off_the_bus() {
    const QUARTER_WHITE: u8 = 64;

    let mut bench = started(config(GLEICHMANN, SPI, "format = 'gray8'"));
    let mut frame = vec![QUARTER_WHITE; 128 * 64];

    bench.content.show(&frame);
    bench.update();
    assert_eq!(dots_on(&bench.sim.picture()).len(), 128 * 64 / 4);

    // One pixel takes a page command, two bytes of column and one of data.
    frame[128 * 21 + 40] = 255;
    bench.content.show(&frame);
    assert_eq!(bench.update().bytes, 4);
}

/// The grid of a 20×2 panel, with `more` added to its configuration.
fn grid(more: &str) -> Grid {
    let Screen::Cells(grid) = config(C202B, M6800, more).screen() else {
        unreachable!()
    };
    grid
}

/// The codes of the first row, with 0 for a user glyph.
fn codes(grid: &Grid, file: &[u8]) -> Vec<u8> {
    let cells = grid.cells(
        grid.page(&text::decode(file), LongLines::Clip.into())
            .visible(&[]),
    );
    let first_row = &cells[..grid.columns];

    let codes: Vec<u8> = first_row
        .iter()
        .map(|cell| match cell {
            Cell::Rom(code) => *code,
            Cell::User { .. } => 0,
        })
        .collect();
    codes.trim_ascii_end().to_vec()
}

#[test]
fn text_comes_out_right_on_rom_a00() {
    let cases: [(&[u8], &[u8]); 13] = [
        // Characters of the ROM, and their look-alikes.
        ("21.5°C ¥→←".as_bytes(), b"21.5\xdfC \x5c\x7e\x7f"),
        ("a\u{308}ö ñ µΩ".as_bytes(), b"\xe1\xef \xee \xe4\xf4"),
        // A byte-order mark, a Windows line ending and a tab.
        (b"\xef\xbb\xbfBOM\r\nnext", b"BOM"),
        (b"a\tb", b"a       b"),
        // A voiced kana takes two cells.
        ("カタカナ ガ".as_bytes(), b"\xb6\xc0\xb6\xc5 \xb6\xde"),
        // Windows-1252 and UTF-16.
        (b"K\xf6ln 5\xb0 \x80", b"K\xefln 5\xdf \0"),
        (b"\xff\xfeT\0\xe4\0", b"T\xe1"),
        // Escape sequences and control characters are dropped.
        (b"\x1b[1;31mred\x1b[0m\x07\x08\x01\x7f!", b"red!"),
        (b"\x1b]8;;http://x\x1b\\link", b"link"),
        // What the ROM lacks gets a user glyph.
        ("\\~é€Ж▌".as_bytes(), b"\0\0\0\0\0\0"),
        // Full-width forms, a no-break space and a zero-width one.
        ("Ａ１\u{a0}\u{200b}x".as_bytes(), b"A1 x"),
        // After eight user glyphs, letters lose their accents.
        ("àáâãåèéêëìí".as_bytes(), b"\0\0\0\0\0\0\0\0eii"),
        // A long line is cut.
        (b"123456789012345678901234", b"12345678901234567890"),
    ];

    for (file, expected) in cases {
        assert_eq!(codes(&grid(""), file), expected, "{}", file.escape_ascii());
    }
}

#[test]
fn rom_a02_has_more_of_its_own() {
    let grid = grid("[glass]\nrom = 'a02'");

    let codes = codes(&grid, "\\~é°БЖ€".as_bytes());
    assert_eq!(codes, b"\\~\xe9\xb0\x80\x82\0");
}

#[test]
fn the_cyrillic_rom_has_all_of_russian_and_lacks_some_ascii() {
    let grid = grid("[glass]\nrom = 'Cyrillic'");

    assert_eq!(
        codes(&grid, "Завтра дождь {~".as_bytes()),
        b"\xa4a\xb3\xbfpa \xe3o\xb6\xe3\xc4 \0\0"
    );
    assert_eq!(
        codes(&grid, "БЭЮтчяДщ".as_bytes()),
        b"\xa0\xaf\xb0\xbf\xc0\xc7\xe0\xe6"
    );

    // Only the capital soft sign needs a glyph.
    for letter in ('А'..='я')
        .chain(['Ё', 'ё'])
        .filter(|&letter| letter != 'Ь')
    {
        assert_ne!(codes(&grid, letter.to_string().as_bytes()), [0], "{letter}");
    }
}

#[test]
fn rom_0b_has_western_european_and_greek() {
    let grid = grid("[glass]\nrom = 'ST7066-0B'");

    let codes = codes(&grid, "\\~ÇÅ¿ø°⁻→©αß σ◀²".as_bytes());
    assert_eq!(
        codes,
        b"\\~\x80\x8f\x9f\xaf\xb2\xbf\xc7\xcf\xdf\xe0 \xef\xf7\x1e"
    );
}

#[test]
fn a_table_redefines_codes_and_a_glyph_may_name_one() {
    let grid = grid("[glass.rom_table]\n0xe0 = 'Ж Ї'\n[glyphs]\n'☎' = 0xf7\n\"\\u0002\" = '0xff'");

    // The table took α and β away, and left ä.
    assert_eq!(
        codes(&grid, "Ж ä Ї α β".as_bytes()),
        b"\xe0 \xe1 \xe2 \0 \0"
    );
    assert_eq!(codes(&grid, "☎π\x02".as_bytes()), b"\xf7\xf7\xff");
}

#[test]
fn a_users_glyph_wins_over_the_rom() {
    let more = "[glyphs]\nA = ['#...#', '.#.#.', '..#..', '.....', 1, 2, 4, 31]";
    let mut bench = started(config(C202B, M6800, more));
    bench.write("A");

    let glass = bench.sim.picture();
    let row = |y| -> String {
        (0..5)
            .map(|x| if glass.get(x, y) { '#' } else { '.' })
            .collect()
    };
    let rows: Vec<_> = (0..8).map(row).collect();

    let expected = [
        "#...#", ".#.#.", "..#..", ".....", "....#", "...#.", "..#..", "#####",
    ];
    assert_eq!(rows, expected);
}
