//! `monofb term`.

use std::fs::File;
use std::io::Write;

use monofb::internals::frame::Bitmap;
use monofb::internals::frame::font::Font;
use nix::pty::openpty;
use nix::sys::signal::Signal;
use nix::sys::termios::tcgetattr;
use serde_json::{Value, json};

use crate::support::bench::text_picture;
use crate::support::process::{Place, Running, eventually};
use crate::support::*;

fn start(place: &Place, script: &str) -> Running {
    Running::new(&mut place.monofb(&["term", "--", "sh", "-c", script]))
}

#[test]
fn the_program_has_a_terminal_of_the_panels_size_and_its_last_picture_stays() {
    // Whether the VT220 has colours depends on this machine's terminfo.
    let script = "seq 5000; printf '\\033[H\\033[J%s\\n' $(echo $TERM | sed s/wsvt25/vt220/); printf %s \"$(stty size </dev/tty)\"";

    for (panel, bus, size) in [(G126C, SPI, "6 21"), (C202B, I2C, "2 20")] {
        let place = Place::new();
        let _daemon = place.serve("lcd0", &toml(panel, bus, ""));

        place.ok(&["term", "--", "sh", "-c", script]);
        place.expect(&text_picture(
            &config(panel, bus, ""),
            &format!("vt220\n{size}"),
        ));
    }
}

#[test]
fn another_font_gives_another_size() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    place.ok(&["term", "--font", "4x6", "--", "stty", "size"]);
    assert_eq!(place.snapshot(), Font::Tiny.render("10 32", 128, 64));

    let _characters = place.serve("lcd1", &toml(C202B, I2C, ""));
    place.fails(
        &["term", "-d", "lcd1", "--font", "4x6", "true"],
        2,
        &["built in"],
    );
}

#[test]
fn a_reload_resizes_the_terminal() {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    let script = "
        size() { printf '\\033[?25l\\033[H\\033[J'; stty size; }
        trap size WINCH; size
        while :; do sleep 0.02; done";
    let _term = start(&place, script);
    place.expect(&Font::Normal.render("6 21", 128, 64));

    place.save("lcd0.toml", toml(G126C, SPI, "font = '8x13'"));
    daemon.signal(Signal::SIGHUP);
    place.expect(&Font::Large.render("4 16", 128, 64));
}

#[test]
fn keys_reach_the_program_and_a_character_panels_cursor_follows() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(C202B, I2C, ""));
    let expect_cursor = |cursor: Value| {
        eventually("the cursor", || {
            place.status()["settings"]["cursor"] == cursor
        });
    };

    let terminal = openpty(None, None).unwrap();
    let modes = tcgetattr(&terminal.slave).unwrap();
    let mut keyboard = File::from(terminal.master);

    let script = "printf 'PIN: '; read pin; printf 'Got %s' $pin; exec sleep 1000";
    let mut command = place.monofb(&["term", "--", "sh", "-c", script]);
    let mut term = Running::new(command.stdin(terminal.slave.try_clone().unwrap()));
    expect_cursor(json!({"column": 5, "row": 0, "blink": false}));

    keyboard.write_all("1é\x7f2\r".as_bytes()).unwrap();
    expect_cursor(json!({"column": 6, "row": 1, "blink": false}));

    // Ctrl-C is the program's.
    keyboard.write_all(b"\x03").unwrap();
    assert_eq!(term.0.wait().unwrap().code(), Some(128 + 2));
    assert_eq!(tcgetattr(&terminal.slave).unwrap(), modes);

    expect_cursor(Value::Null);
    let text = std::fs::read_to_string(place.path("root/lcd0/text")).unwrap();
    assert!(
        text.starts_with("PIN: 12 ") && text.contains("\nGot 12"),
        "{text}"
    );
}

#[test]
fn ctrl_c_works_even_if_the_command_was_started_ignoring_it() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(C202B, I2C, ""));

    let monofb = place.monofb_in_shell();
    place.shell(&format!(
        r"trap '' INT
        printf '\003' | {monofb} term -- sleep 20 || status=$?
        test $status = 130"
    ));
}

#[test]
fn it_takes_keys_once_it_is_brought_to_the_front() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(C202B, I2C, ""));
    let terminal = openpty(None, None).unwrap();
    let mut keyboard = File::from(terminal.master);

    let monofb = place.monofb_in_shell();
    let script = format!(
        "set -m
        {monofb} term -- sh -c 'touch ready; read word; echo $word > word' &
        until test -e ready; do sleep 0.02; done; sleep 0.2; fg"
    );
    let mut command = place.program("setsid");
    command.args(["--ctty", "bash", "-c", &script]);
    command
        .stdin(terminal.slave.try_clone().unwrap())
        .stderr(terminal.slave);
    let _shell = Running::new(command.stdout(std::process::Stdio::null()));

    keyboard.write_all(b"hello\n").unwrap();
    eventually("the word", || {
        std::fs::read(place.path("word")).is_ok_and(|word| word == b"hello\n")
    });
}

#[test]
fn a_child_that_prints_for_ever_does_not_keep_it_from_ending() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    let script = "trap '' HUP; yes & sleep 0.1; exit 5";
    place.fails(&["term", "--", "sh", "-c", script], 5, &[]);
}

/// Whether the glass has these words in the default font, starting at this cell.
fn shows(glass: &Bitmap, words: &str, column: usize, row: usize) -> bool {
    let width = 6 * words.chars().count();
    let part = Bitmap::from_fn(width, 10, |x, y| glass.get(6 * column + x, 10 * row + y));
    part == Font::Normal.render(words, width, 10)
}

#[test]
#[ignore = "needs tput, watch and whiptail"]
fn tput_watch_and_whiptail_draw() {
    let place = Place::unprivileged();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    let script = "echo junk; tput clear; tput cup 2 3; tput rev; printf ON; tput sgr0; tput smacs; printf qk";
    place.ok(&["term", "--", "sh", "-ec", script]);
    let letters = Font::Normal.render("\n\n   ON─┐", 128, 64);
    let is_inverse = |x, y| (18..30).contains(&x) && (20..30).contains(&y);
    place.expect(&Bitmap::from_fn(128, 64, |x, y| {
        letters.get(x, y) != is_inverse(x, y)
    }));

    place.save("reading", "Tank 3: 21.5");
    let watch = start(&place, "exec watch -t -n 0.1 cat reading");
    eventually("the reading", || {
        shows(&place.glass(), "Tank 3: 21.5", 0, 0)
    });
    place.save("reading", "Tank 3: 9");
    eventually("the next", || shows(&place.glass(), "Tank 3: 9   ", 0, 0));
    drop(watch);

    let mut command = place.monofb(&["term", "--font", "6x10", "--", "whiptail"]);
    command.args(["--yesno", "Open?", "7", "21"]);
    let mut whiptail = Running::new(command.stdin(std::process::Stdio::piped()));
    eventually("the question", || shows(&place.glass(), "│ Open?", 0, 1));

    let tab_and_enter = b"\t\r";
    whiptail
        .0
        .stdin
        .as_ref()
        .unwrap()
        .write_all(tab_and_enter)
        .unwrap();
    assert_eq!(whiptail.0.wait().unwrap().code(), Some(1));
}

#[test]
#[ignore = "needs tty-clock"]
fn a_program_can_draw_with_coloured_backgrounds() {
    let place = Place::unprivileged();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    let _clock = Running::new(&mut place.monofb(&["term", "--font", "4x6", "--", "tty-clock"]));

    // No letter fills its whole cell, and the thinnest digit takes ten cells.
    eventually("four digits", || {
        let glass = place.glass();
        let is_solid = |cell: &usize| {
            (0..24).all(|dot| glass.get(cell % 32 * 4 + dot % 4, cell / 32 * 6 + dot / 4))
        };
        (0..320).filter(is_solid).count() >= 30
    });
}
