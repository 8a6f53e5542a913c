//! What templates print, which page shows, and what a wrong file is told.

use monofb::internals::commands::dashboard::file::Dashboard;
use monofb::internals::commands::dashboard::machine::Root;
use monofb::internals::commands::dashboard::templates::Templates;

use super::{Board, page};
use crate::common::expect_contains;

#[test]
fn a_missing_value_is_false_and_prints_as_a_dash_in_any_expression() {
    let text = "{{ temp }} {{ ip_of('none') or 'no' }} {{ temp.x.y }}\n\
                {{ temp / 10 }} {{ temp | round }} {{ temp | int }} {{ rx | bytes }} kept\n\
                [{{ 'hot' if temp }}] {{ temp | int(7) }}";
    assert_eq!(
        Board::on_20x4(&page(text), &[]).rows(),
        ["- no -", "- - - - kept", "[] 7"]
    );
}

#[test]
fn bytes_have_two_or_three_digits() {
    let text = "{{ 0 | bytes }}|{{ 999 | bytes }}\n{{ 1234567 | bytes }}|{{ 999600 | bytes }}\n{{ 45600 | bytes }}";
    assert_eq!(
        Board::on_20x4(&page(text), &[]).rows(),
        ["0 B|999 B", "1.2 MB|1.0 MB", "46 kB"]
    );
}

#[test]
fn pages_turn_by_their_times_and_skip_those_whose_condition_fails() {
    let file = format!(
        "page_seconds = 2\n{}{}when = 'song'\nseconds = 10\n{}",
        page("one"),
        page("two"),
        page("three")
    );
    let mut board = Board::on_20x4(&file, &[("song", "")]);
    let after = |board: &mut Board, millis| {
        board.pass(millis);
        board.rows().concat()
    };

    assert_eq!(
        [1999, 1, 2000].map(|millis| after(&mut board, millis)),
        ["one", "three", "one"]
    );

    board.set("song", "Help");
    assert_eq!(
        [2000, 9000].map(|millis| after(&mut board, millis)),
        ["two", "two"]
    );

    board.set("song", "");
    assert_eq!(board.rows(), ["three"]);
}

#[test]
fn with_page_seconds_of_zero_no_page_turns() {
    let mut board = Board::on_20x4(
        &format!("page_seconds = 0\n{}{}", page("one"), page("two")),
        &[],
    );
    board.pass(1_000_000);
    assert_eq!(board.rows(), ["one"]);
}

fn refusal(file: &[u8]) -> String {
    let checked = Dashboard::parse("a.dashboard".as_ref(), file)
        .and_then(|dashboard| Templates::new(&dashboard, Root::default()));
    checked.err().expect("it is accepted").to_string()
}

#[test]
fn an_error_names_its_line_and_its_remedy() {
    let cases = [
        (
            page("ok\n{{ tmep }}"),
            "a.dashboard:4:",
            "Did you mean `temp`?",
        ),
        (
            page("ok\n\n{{ graph('cpus') }}"),
            "a.dashboard:5:",
            "Did you mean `cpu`?",
        ),
        (page("{{ graph(cpu) }}"), "a.dashboard:3:", "in quotes"),
        (page("{{ bar('cpu') }}"), "a.dashboard:3:", "as in bar(cpu)"),
        (
            page("{{ temp }}\n{{ now }}"),
            "a.dashboard:4:",
            "as in now()",
        ),
        (page("{{ 'a'.upper() }}"), "a.dashboard:3:", "Use a filter"),
        (page("{% if cpu %}a"), "a.dashboard:3:", "{% endif %}"),
        (
            "[[page]]\ntext = \"{{ now(\"%H\") }}\"".into(),
            "a.dashboard:2:",
            "'single quotes'",
        ),
        (page("ok\n{{ cpu "), "a.dashboard:4:", "syntax error"),
        (page("{{ cpu | byts }}"), "a.dashboard:3:", "byts"),
        (
            page("{{ now('%') }}"),
            "a.dashboard:3:",
            "Correct the expression",
        ),
        (
            page("{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}"),
            "a.dashboard:3:",
            "takes too long",
        ),
        (
            page("{{ 'x' * 100000 }}"),
            "a.dashboard:3:",
            "more than 16 KiB",
        ),
        (
            page("x") + "when = '{{ cpu }}'",
            "a.dashboard:4:",
            "no braces",
        ),
        (
            page("x") + "font = '6x10'\nsize = 'fit'",
            "a.dashboard:5:",
            "bitmap font",
        ),
        (
            page("x") + "sekonds = 1",
            "a.dashboard:4:",
            "Did you mean `seconds`?",
        ),
        ("text = 'x'".into(), "a.dashboard:1:", "[[page]] above"),
        ("[[page]]".into(), "a.dashboard:1:", "Add a line"),
        (
            "[values]\ntank = '/run/tank'".into(),
            "a.dashboard:2:",
            "{ file = ",
        ),
        (
            "[values]\nmy-tank = { file = 'x' }".into(),
            "a.dashboard:2:",
            "letters, digits and _",
        ),
        ("update_seconds = 0".into(), "a.dashboard:1:", "at least"),
    ];

    for (file, place, remedy) in cases {
        let refusal = refusal(file.as_bytes());
        expect_contains(&refusal, place);
        expect_contains(&refusal, remedy);
    }
}

#[test]
fn a_file_is_read_however_an_editor_saved_it() {
    let file =
        "Page-Seconds = \"2\"\n[page]\nalign = Center\ntext = \"\"\"\nGrüße\n{{ tmep }}\"\"\"\n";
    let utf16: Vec<u8> = format!("\u{feff}{file}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();

    for saved in [
        file.replace('\n', "\r\n").into(),
        format!("\u{feff}{file}").into(),
        utf16,
    ] {
        expect_contains(
            &refusal(&saved),
            "a.dashboard:6: page.text: there is no value or function `tmep`",
        );
    }
}

#[test]
fn spaces_at_the_ends_of_a_files_lines_move_nothing() {
    let saved = |text| (page(text) + "align = 'right'\n").replace('\n', "  \n");

    assert_eq!(
        Board::on_20x4(&saved("one\ntwo\n"), &[]).rows(),
        ["one", "two"].map(|word| format!("{word:>20}"))
    );
    expect_contains(&refusal(saved("one\n{{ tmep }}").as_bytes()), ":4:");
}
