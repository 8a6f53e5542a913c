//! The commands that draw in a terminal, on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};

use nix::pty::openpty;
use nix::sys::termios::tcgetattr;

use crate::support::process::{Place, Running, eventually};
use crate::support::*;

#[test]
fn q_ends_them_and_the_terminal_is_as_it_was() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    for name in ["watch", "demo"] {
        let terminal = openpty(None, None).unwrap();
        let modes = tcgetattr(&terminal.slave).unwrap();
        let mut keyboard = File::from(terminal.master);
        let mut screen = keyboard.try_clone().unwrap();

        let mut command = place.monofb(&[name]);
        command.stdin(terminal.slave.try_clone().unwrap());
        command.stdout(terminal.slave.try_clone().unwrap());
        let mut running = Running::new(&mut command);

        screen.read_exact(&mut [0]).unwrap();
        std::thread::spawn(move || std::io::copy(&mut screen, &mut std::io::sink()));
        keyboard.write_all(b"xq").unwrap();

        eventually("the end", || running.0.try_wait().unwrap().is_some());
        assert!(running.0.wait().unwrap().success(), "{name}");
        assert_eq!(tcgetattr(&terminal.slave).unwrap(), modes, "{name}");
    }
}

#[test]
fn a_usage_error_repeats_no_escape_sequence() {
    let place = Place::new();
    let title = "\x1b]0;title\x07\u{9b}2J\rend";
    let option = format!("--{title}");

    for arguments in [
        &[title][..],
        &["show", &option],
        &["show", "--fit", title, "file"],
        &["text", "--font", title],
        &["text", "--layer", title],
        &["panels", title],
    ] {
        let terminal = openpty(None, None).unwrap();
        let mut command = place.monofb(arguments);
        command.env("TERM", "xterm").env_remove("NO_COLOR");
        assert_eq!(
            command.stderr(terminal.slave).status().unwrap().code(),
            Some(2)
        );
        drop(command);

        // The read fails at the end, since the terminal's other side is closed.
        let mut shown = Vec::new();
        _ = File::from(terminal.master).read_to_end(&mut shown);

        let shown = String::from_utf8(shown).unwrap().replace("\r\n", " ");
        assert!(shown.contains("\\u{1b}]0;title"), "{shown:?}");
        assert!(!shown.contains(char::is_control), "{shown:?}");
    }
}
