//! The commands that draw and look, against a running daemon.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use monofb::internals::commands::testcard::cards::test_card;
use monofb::internals::config::open_font;
use monofb::internals::frame::font::Font;
use monofb::internals::frame::{Bitmap, Rotation};
use nix::sys::signal::Signal;

use crate::support::bench::text_picture;
use crate::support::process::{Place, Running, printed};
use crate::support::*;

/// Runs a command with this as its standard input, and expects it to succeed.
#[track_caller]
fn pipe_into(place: &Place, args: &[&str], input: &[u8]) {
    let output = place.feed(args, input);
    assert!(output.status.success(), "{args:?}: {output:?}");
}

#[track_caller]
fn read(place: &Place, name: &str) -> Vec<u8> {
    std::fs::read(place.path(name)).unwrap()
}

#[test]
fn testcard_set_snapshot_status_and_clear() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, "format = 'gray8'"));

    let card = test_card(128, 64);
    place.ok(&["testcard"]);
    place.expect(&card);
    assert_ne!(card, turned(&card, Rotation::Half));
    assert!((0..128).all(|x| card.get(x, 0) && card.get(x, 63)));

    place.ok(&["set", "invert", "on"]);
    place.ok(&["snapshot", "shot.pbm"]);
    assert_eq!(read(&place, "shot.pbm"), card.inverted().to_pbm());

    place.ok(&["snapshot", "-d", "lcd0", "shot.png"]);
    place.ok(&["set", "invert", "0"]);
    place.ok(&["show", "shot.png"]);
    place.expect(&card.inverted());

    place.fails(&["set", "contrast", "64"], 1, &["0 to 63"]);
    place.fails(&["set", "backlight", "5"], 1, &["no backlight"]);
    place.fails(&["snapshot", "shot.jpg"], 2, &[".png"]);

    // The G126C is rated for 9.0 V, and 47 gives 9.46.
    let sweep = place.ok(&["testcard", "--sweep", "--step", "0"]);
    assert!(sweep.contains("contrast 47\nThe sweep ends"), "{sweep}");
    let sweep = place.ok(&["testcard", "--sweep", "--full", "--step", "0"]);
    assert!(sweep.contains("contrast 63\nBack at 35"), "{sweep}");
    assert_eq!(place.status()["settings"]["contrast"], 35);

    place.fails(&["set", "contrast", "48"], 0, &["above 47", "rating"]);
    assert!(
        place
            .feed(&["set", "contrast", "47"], b"")
            .stderr
            .is_empty()
    );

    assert!(place.ok(&["status"]).contains("running, simulated"));
    assert!(place.ok(&["watch"]).contains('█'));

    place.ok(&["clear"]);
    place.expect(&Bitmap::new(128, 64));
}

#[test]
fn the_glass_and_a_snapshot_follow_the_displays_dither() {
    let place = Place::new();
    let settings = "format = 'gray8'\ndither = 'threshold'";
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, settings));

    // Each row is a ramp from black to nearly white.
    let ramp: Vec<u8> = (0..=255).step_by(2).collect();
    place.save("root/lcd0/fb", ramp.repeat(64));

    let darker_half = Bitmap::from_fn(128, 64, |x, _| x < 64);
    place.expect(&darker_half);
    place.ok(&["snapshot", "shot.pbm"]);
    assert_eq!(read(&place, "shot.pbm"), darker_half.to_pbm());
}

#[test]
fn text_and_a_log_on_every_kind_of_panel() {
    let mut log: String = (0..100)
        .map(|line| format!("\x1b[32m{line}\x1b[0m\r\n"))
        .collect();
    log += "Ende ü";

    for (panel, bus, end_of_log) in [
        (G126C, SPI, "95\n96\n97\n98\n99\nEnde ü"),
        (C202B, I2C, "99\nEnde ü"),
    ] {
        let place = Place::new();
        let config = config(panel, bus, "");
        let _daemon = place.serve("lcd0", &toml(panel, bus, ""));

        place.ok(&["text", "-5", "°C", "\\n"]);
        place.expect(&text_picture(&config, "-5 °C \\n"));

        pipe_into(&place, &["text"], log.as_bytes());
        place.expect(&text_picture(&config, end_of_log));

        place.ok(&["snapshot", "shot.pbm"]);
        assert_eq!(read(&place, "shot.pbm"), place.glass().to_pbm());
    }
}

#[test]
fn words_may_begin_with_a_dash_and_options_may_follow_them() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    for words in ["-5°C", "-> Exit", "--- 3 ---", "-on air-", "-.5", "-"] {
        place.ok(&["-d", "lcd0", "text", words, "now", "--font", "4x6"]);
        assert_eq!(
            place.snapshot(),
            Font::Tiny.render(&format!("{words} now"), 128, 64)
        );
    }

    place.ok(&["text", "-dlcd0", "--", "--font"]);
    assert_eq!(place.snapshot(), Font::Normal.render("--font", 128, 64));
    place.fails(&["text", "--fnot", "4x6"], 2, &["--font"]);
}

#[test]
fn a_font_file_serves_the_daemon_and_its_clients() {
    let place = Place::new();
    place.save("tiny.bdf", fonts::BDF);
    let font = open_font("tiny.bdf", &place.path("")).unwrap();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, "font = 'tiny.bdf'"));

    place.save("root/lcd0/text", "A中");
    place.expect(&font.render("A中", 128, 64));

    // A client finds it from any folder.
    assert!(
        place
            .monofb(&["text", "中A"])
            .current_dir("/")
            .status()
            .unwrap()
            .success()
    );
    place.expect(&font.render("中A", 128, 64));

    place.save("other.psf", fonts::psf2());
    place.ok(&["term", "--font", "other.psf", "printf", "AЖ"]);
    place.expect(
        &open_font("other.psf", &place.path(""))
            .unwrap()
            .render("AЖ", 128, 64),
    );

    place.fails(&["text", "--font", "7x7", "A"], 2, &["6x10", "BDF or PSF"]);
    place.save("tiny.bdf", &fonts::BDF[..200]);
    place.fails(&["check", "lcd0.toml"], 78, &["display.font", "cut short"]);
}

#[test]
fn a_log_goes_on_after_a_new_format() {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    let mut log = Running::new(place.monofb(&["text"]).stdin(Stdio::piped()));
    let mut pipe = log.0.stdin.take().unwrap();

    pipe.write_all(b"one\n").unwrap();
    place.expect(&Font::Normal.render("one", 128, 64));

    place.save(
        "lcd0.toml",
        toml(G126C, SPI, "format = 'gray8'\nfont = '8x13'"),
    );
    daemon.signal(Signal::SIGHUP);
    place.expect(&Font::Large.render("one", 128, 64));

    pipe.write_all(b"two\n").unwrap();
    place.expect(&Font::Large.render("one\ntwo", 128, 64));
}

/// A picture at twice its size, in gray8 with black for a dot that is on.
fn doubled_in_gray(picture: &Bitmap) -> Vec<u8> {
    let mut pixels = Vec::new();

    for y in 0..2 * picture.height() {
        for x in 0..2 * picture.width() {
            pixels.push(if picture.get(x / 2, y / 2) { 0 } else { 255 });
        }
    }
    pixels
}

#[test]
fn raw_frames_play_and_bad_files_leave_the_glass() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    let two_frames = [frame(1).raster(), frame(2).raster()].concat();
    pipe_into(&place, &["show", "--raw", "-"], &two_frames);
    place.expect(&frame(2));

    let show_gray = [
        "show", "--raw", "--size", "256x128", "--format", "gray8", "-",
    ];
    pipe_into(&place, &show_gray, &doubled_in_gray(&frame(3)));
    place.expect(&frame(3));

    let two_pictures = [frame(4).to_pbm(), frame(5).to_pbm()].concat();
    place.save("cut.pbm", &two_pictures[..1500]);
    place.fails(&["show", "cut.pbm"], 1, &["cut.pbm", "damaged"]);
    place.fails(&["show", "--raw", "cut.pbm"], 1, &["Leave --raw out"]);

    place.save("short", [1; 1000]);
    place.fails(
        &["show", "--raw", "short"],
        1,
        &["1000 bytes into a frame of 1024"],
    );

    place.fails(&["show", "/dev/zero"], 1, &["not a PNG"]);
    place.fails(&["show", "-"], 1, &["empty"]);
    place.fails(&["show", "absent.png"], 1, &["absent.png"]);

    assert_eq!(read(&place, "root/lcd0/fb"), frame(3).raster());
}

#[test]
fn a_client_says_what_is_in_its_way() {
    let place = Place::new();
    place.fails(&["clear"], 1, &["no daemon", "monofb run"]);

    let _first = place.serve("lcd0", &toml(G126C, SPI, ""));
    let _second = place.serve("cells", &toml(C202B, I2C, ""));
    place.fails(&["clear"], 2, &["cells, lcd0", "-d"]);
    place.fails(&["clear", "-d", "../root/lcd0"], 2, &["cannot name"]);
    place.fails(&["-d", "other", "clear"], 1, &["no daemon", "other"]);

    place.fails(&["-d", "cells", "show", "x.png"], 1, &["character panel"]);
    place.fails(
        &["-d", "cells", "set", "contrast", "9"],
        1,
        &["potentiometer"],
    );
    place.ok(&["-d", "cells", "set", "cursor", "1", "1", "blink"]);

    let holder = File::open(place.path("root/lcd0/fb")).unwrap();
    holder.lock().unwrap();
    place.fails(&["-d", "lcd0", "clear"], 1, &["stays locked by", "process"]);
}

#[test]
fn the_environment_names_the_default_display() {
    let place = Place::new();
    let _first = place.serve("lcd0", &toml(G126C, SPI, ""));
    let _second = place.serve("cells", &toml(C202B, I2C, ""));

    let status = |name: &str, arguments: &[&str]| {
        let output = place.monofb(arguments).env("MONOFB_DISPLAY", name).output();
        printed(&output.unwrap())
    };
    assert!(status("cells", &["status"]).contains(C202B));
    assert!(status("cells", &["status", "-d", "lcd0"]).contains(G126C));
    assert!(status("", &["status"]).contains("several displays"));
    assert!(status("other", &["status"]).contains("no daemon is running for the display other"));
}

#[test]
fn a_drawing_command_can_wait_for_its_display() {
    let place = Place::new();

    // The second command finds the folder that a stopped daemon has left.
    for word in ["first", "second"] {
        let mut command = place.monofb(&["text", "--wait", word]);
        let mut waiting = Running::new(command.stderr(Stdio::piped()));

        let mut said = String::new();
        let mut log = BufReader::new(waiting.0.stderr.take().unwrap());
        log.read_line(&mut said).unwrap();
        assert!(said.contains("waiting"), "{said}");

        let mut daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
        assert!(waiting.0.wait().unwrap().success());
        place.expect(&Font::Normal.render(word, 128, 64));
        daemon.end(Signal::SIGTERM);
    }

    place.fails(&["clear", "--wait", "-d", "../x"], 2, &["cannot name"]);
}

#[test]
fn a_screen_file_is_waited_for_and_followed() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(GLEICHMANN, SPI, ""));
    let _mirror = Running::new(
        place
            .monofb(&["mirror", "x/Xvfb_screen0", "--fps", "100"])
            .env("RUST_LOG", "off"),
    );

    for seed in 1..3 {
        // The file goes away, and comes back cut short before it is whole.
        place.shell("rm -rf x; sleep 0.1; mkdir x");
        place.save("x/Xvfb_screen0", &xwd(&frame(seed))[..5000]);
        place.shell("sleep 0.1");

        place.save("x/Xvfb_screen0", xwd(&frame(seed)));
        place.expect(&frame(seed));
    }

    place.fails(&["mirror", "lcd0.toml"], 1, &["not an XWD file"]);
    place.fails(&["mirror", "/dev/null"], 1, &["no screen"]);
}

#[test]
fn the_help_starts_with_the_packages_description() {
    let help = Place::new().ok(&["--help"]);

    // The help is wrapped to the terminal's width.
    let unwrapped = help.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        unwrapped.starts_with(env!("CARGO_PKG_DESCRIPTION")),
        "{help}"
    );
}
