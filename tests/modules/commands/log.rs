//! What `monofb text` makes of a stream.

use monofb::internals::commands::text::tail::Tail;
use monofb::internals::frame::font::Font;
use monofb::internals::frame::{Size, Typesetter};

fn rows(tail: &Tail, (columns, rows): (usize, usize)) -> Vec<String> {
    let cell = Font::Normal.cell();
    let dots = Size::new(columns * cell.width, rows * cell.height);

    let page = Typesetter::for_picture(dots, Font::Normal).last_page(tail.lines());
    let rows = page.visible(&[]);
    rows.iter().map(String::from_iter).collect()
}

/// A stream gives these rows on a 12×3 panel, whole or a byte at a time.
#[track_caller]
fn expect(stream: &str, expected: &[&str]) {
    for piece_len in [stream.len(), 1] {
        let mut tail = Tail::default();
        for piece in stream.as_bytes().chunks(piece_len) {
            tail.push(piece);
        }
        assert_eq!(rows(&tail, (12, 3)), expected, "{stream:?}");
    }
}

#[test]
fn it_keeps_only_its_end_and_waits_for_whole_characters() {
    let mut tail = Tail::default();
    for _ in 0..1000 {
        tail.push("ж".repeat(1000).as_bytes());
    }

    // The two bytes of an é come apart.
    tail.push(b"\nab\xc3");
    assert_eq!(rows(&tail, (4, 2))[1], "ab");
    tail.push(b"\xa9cd\n");
    assert_eq!(rows(&tail, (4, 2)), ["abéc", "d"]);

    tail.push(b"ab\xc3");
    tail.end();
    assert_eq!(rows(&tail, (4, 2))[1], "abÃ");
}

#[test]
fn utf16_may_be_cut_anywhere() {
    let utf16: Vec<u8> = "\u{feff}a😀b"
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();

    let mut tail = Tail::default();
    for chunk in utf16.chunks(3) {
        tail.push(chunk);
    }
    assert_eq!(rows(&tail, (4, 2)), ["a😀\u{200b}b"]);
}

#[test]
fn lines_wrap_at_words_and_scroll() {
    expect(
        "1\n2\n\nthe tank is nearly full\n",
        &["", "the tank is", "nearly full"],
    );
    expect("a\r\nb\n\rc\td", &["a", "b", "c       d"]);
    expect("\x1b[1;31mred\x1b[m \x1b]0;title\x07e\u{301}", &["red é"]);
    expect("\x1b]never closed\nnext", &["", "next"]);
}

#[test]
fn a_progress_bar_redraws_in_place() {
    let updates: String = (0..=5000).map(|count| format!("\r{count:4} kB")).collect();
    expect(&format!("Copying\n{updates}"), &["Copying", "5000 kB"]);

    expect("abcdef\rXY", &["XYcdef"]);
    expect("abcdef\r", &["abcdef"]);
    expect("wait |\x08/\x08-", &["wait -"]);
    expect("wait 10\x1b[2D11\x1b[GW", &["Wait 11"]);
}

#[test]
fn a_line_can_be_erased() {
    expect("top\nabcdef\rXY\x1b[K", &["top", "XY"]);
    expect("top\nabcdef\x1b[2K\rZ", &["top", "Z"]);
    expect("top\nabcdef\r\x1b[K", &["top", ""]);
    expect("abcdef\x1b[3G\x1b[1K", &["   def"]);
}

#[test]
fn every_way_of_clearing_starts_afresh() {
    for clear in [
        "\x0c",
        "\x1b[2J",
        "\x1b[H\x1b[J",
        "\x1b[H\x1b[2J\x1b[3J",
        "\x1bc",
    ] {
        expect(&format!("old\nolder{clear}new\n"), &["new"]);
    }
}
