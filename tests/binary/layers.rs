//! Layers, as the Rust client and the commands write them.

mod under_exec;
mod upkeep;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::time::UNIX_EPOCH;

use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use monofb::internals::client::open_under;
use monofb::internals::folder::MAX_LAYER_BYTES;
use monofb::internals::frame::font::Font;
use monofb::internals::frame::{Bitmap, Format, Geometry};
use monofb::{Display, ErrorKind};
use nix::sys::signal::Signal;
use serde_json::Value;

use crate::support::bench::text_picture;
use crate::support::process::{Place, Running, eventually, printed};
use crate::support::*;

/// A layer whose sides are no multiples of 8.
const BOX: &str = "box@37x21+50+11";

/// A running display of negative glass, on which a white pixel is a dot that is on. It shows `frame(0)`.
fn graphic_display(settings: &str) -> (Place, Running) {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(GLEICHMANN, SPI, settings));

    place.save("under.pbm", frame(0).inverted().to_pbm());
    place.ok(&["show", "under.pbm"]);
    assert_eq!(place.snapshot(), frame(0));
    (place, daemon)
}

/// A running 20×2.
fn character_display() -> (Place, Running) {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(C202B, I2C, ""));
    (place, daemon)
}

fn characters(text: &str) -> Bitmap {
    text_picture(&config(C202B, I2C, ""), text)
}

fn open(place: &Place) -> Display {
    open_under(&place.path("root"), None).unwrap()
}

fn box_picture(seed: u64) -> Bitmap {
    noise(37, 21, seed)
}

/// `frame(0)`, with this picture where `BOX` lies.
fn with_box(picture: &Bitmap) -> Bitmap {
    let mut whole = frame(0);

    for y in 0..21 {
        for x in 0..37 {
            whole.set(50 + x, 11 + y, picture.get(x, y));
        }
    }
    whole
}

fn pixels(picture: &Bitmap, format: Format) -> Vec<u8> {
    let geometry = Geometry {
        width: picture.width(),
        height: picture.height(),
        format,
        negative: true,
    };
    geometry.encode(picture)
}

/// All that is in `layers/`, hidden or not, sorted.
fn files(place: &Place) -> Vec<String> {
    let entries = fs::read_dir(place.path("root/lcd0/layers")).unwrap();

    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

/// Expects no layer, and that what lay under them is as `graphic_display` left it.
#[track_caller]
fn expect_no_trace(place: &Place) {
    assert_eq!(files(place), [""; 0]);
    assert_eq!(place.snapshot(), frame(0));
}

/// Shell commands that wait until the test has made this file, or has ended.
fn until_there_is(file: &str) -> String {
    format!("while [ -e lcd0.toml ] && [ ! -e {file} ]; do sleep 0.02; done")
}

#[test]
fn a_layer_is_a_canvas_of_its_area_and_stays_until_it_is_removed() {
    let (place, _daemon) = graphic_display("format = 'gray8'");
    let display = open(&place);

    let mut layer = display.layer(BOX).unwrap();
    assert_eq!(layer.size(), Size::new(37, 21));
    assert_eq!(display.layer("all").unwrap().size(), display.size());
    expect_no_trace(&place);

    let Ok(()) = Pixel(Point::new(36, 1), BinaryColor::On).draw(&mut layer);
    layer.present().unwrap();
    drop(layer);
    let one_dot = Bitmap::from_fn(37, 21, |x, y| (x, y) == (36, 1));
    place.expect(&with_box(&one_dot));
    assert_eq!(files(&place), [BOX]);

    let mut layer = display.layer(BOX).unwrap();
    for _ in 0..2 {
        layer.remove().unwrap();
        expect_no_trace(&place);
    }
}

#[test]
fn a_layers_text_stays_text_even_if_it_starts_as_a_picture_does() {
    let (place, _daemon) = character_display();
    let mut layer = open(&place).layer("note").unwrap();

    for text in ["DOOR OPEN", "P1 2 3", "#define X", "GIF89a", ""] {
        layer.set_text(text).unwrap();
        assert_eq!(place.snapshot(), characters(text), "{text}");
        assert_eq!(place.status()["last_error"], Value::Null);
    }
    assert_eq!(layer.present().unwrap_err().kind(), ErrorKind::NotGraphic);
}

#[test]
fn the_library_refuses_a_wrong_name_an_area_off_the_panel_and_too_long_a_text() {
    let (place, _daemon) = graphic_display("");
    let display = open(&place);

    for name in ["", "../fb", ".hidden", "a@3", "a@0x1+0+0", "a@8x8+121+0"] {
        let error = display.layer(name).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Refused, "{name}");
    }

    // The second fits only without the mark that tells it from a picture.
    let mut layer = display.layer("long").unwrap();
    let longest = "x".repeat(MAX_LAYER_BYTES);
    for text in [format!("{longest}x"), format!("GIF89a{}", &longest[6..])] {
        let error = layer.set_text(&text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Refused);
        assert!(error.to_string().contains("65536 bytes"), "{error}");
    }
    expect_no_trace(&place);

    layer.set_text(&longest).unwrap();
    assert_eq!(files(&place), ["long"]);
}

#[test]
fn a_layer_is_reshaped_only_by_a_change_to_its_own_area() {
    let (place, daemon) = graphic_display("");
    let display = open(&place);
    let [mut corner, mut whole, mut boxed] =
        ["corner@8x8+0+0", "whole", BOX].map(|name| display.layer(name).unwrap());

    let turned = "format = 'gray8'\nrotate = 90";
    place.save("lcd0.toml", toml(GLEICHMANN, SPI, turned));
    daemon.signal(Signal::SIGHUP);
    eventually("the new size", || place.status()["width"] == 64);

    corner.present().unwrap();
    assert_eq!(whole.present().unwrap_err().kind(), ErrorKind::Reshaped);
    assert_eq!(boxed.present().unwrap_err().kind(), ErrorKind::Reshaped);
    assert_eq!(files(&place), ["corner@8x8+0+0"]);

    assert_eq!(display.layer("whole").unwrap().size(), Size::new(64, 128));
}

#[test]
fn a_layers_file_is_the_groups_whatever_the_umask_and_a_failure_leaves_none() {
    let (place, _daemon) = character_display();

    let monofb = place.monofb_in_shell();
    place.shell(&format!("umask 077; {monofb} text --layer note Hello"));
    let file = fs::metadata(place.path("root/lcd0/layers/note")).unwrap();
    assert_eq!(file.permissions().mode() & 0o7777, 0o660);

    place.shell("mkdir root/lcd0/layers/taken");
    place.fails(&["text", "--layer", "taken", "x"], 1, &["layers/taken"]);
    assert_eq!(files(&place), ["note", "taken"]);
}

#[test]
fn a_daemon_that_has_no_layers_is_explained() {
    let (place, daemon) = character_display();

    // A stopped daemon cannot make the folder again.
    daemon.signal(Signal::SIGSTOP);
    place.shell("rmdir root/lcd0/layers");

    place.fails(&["text", "--layer", "a", "x"], 1, &["older", "Restart"]);
    place.ok(&["clear", "--layer", "a"]);
}

#[test]
fn text_warns_of_an_area_that_holds_no_character() {
    let (place, _daemon) = graphic_display("");
    let said = |layer| printed(&place.feed(&["text", "--layer", layer, "x"], b""));

    for layer in ["a@20x1+0+0", "a@5x10+0+0"] {
        assert!(said(layer).contains("takes 6×10 dots"), "{layer}");
    }
    assert_eq!(said("a@6x10+0+0"), "");
}

#[test]
fn every_command_calls_a_wrong_layer_wrong_usage() {
    let (place, _daemon) = graphic_display("");

    for command in ["show", "text", "term", "exec", "mirror"] {
        place.fails(&[command, "--layer", "a@3", "x"], 2, &["urgent@3s"]);
        place.fails(
            &[command, "--layer", "a@8x8+121+0", "x"],
            2,
            &["a@8x8+121+0", "128×64", "move it"],
        );
    }
    place.fails(&["clear", "--layer", "../fb"], 2, &["no slash"]);
    expect_no_trace(&place);
}

#[test]
fn show_fits_a_picture_to_the_area_and_leaves_it() {
    let (place, _daemon) = graphic_display("");
    let picture = box_picture(1);
    let doubled = Bitmap::from_fn(74, 42, |x, y| picture.get(x / 2, y / 2));

    // In a picture file 1 is black, which on this glass is a dot that is off.
    place.save("doubled.pbm", doubled.inverted().to_pbm());
    place.ok(&["show", "--layer", BOX, "doubled.pbm"]);
    assert_eq!(place.snapshot(), with_box(&picture));

    place.ok(&["clear", "--layer", BOX]);
    expect_no_trace(&place);
}

#[test]
fn bare_frames_have_the_areas_size_and_the_displays_format() {
    for format in [Format::Mono, Format::MonoPages, Format::Gray8] {
        let (place, _daemon) = graphic_display(&format!("format = '{format}'"));
        let frames = [1, 2].map(|seed| pixels(&box_picture(seed), format));
        place.save("raw", frames.concat());

        place.ok(&["show", "--layer", BOX, "--raw", "raw"]);
        assert_eq!(place.snapshot(), with_box(&box_picture(2)));

        place.ok(&["show", "--layer", BOX, "--raw", "--invert", "raw"]);
        assert_eq!(place.snapshot(), with_box(&box_picture(2).inverted()));

        place.ok(&["clear", "--layer", BOX]);
        expect_no_trace(&place);
    }
}

#[test]
fn text_is_wrapped_to_the_area_in_the_chosen_font() {
    let (place, _daemon) = graphic_display("");

    place.ok(&["text", "--layer", BOX, "--font", "5x8", "DOOR", "OPEN"]);
    let words = Font::Small.render("DOOR\nOPEN", 37, 21);
    assert_eq!(place.snapshot(), with_box(&words));
}

#[test]
fn words_and_a_log_keep_to_their_cells() {
    let (place, _daemon) = character_display();
    let under = "abcdefghijklmnopqrst\nABCDEFGHIJKLMNOPQRST";
    place.ok(&["text", under]);

    place.ok(&["text", "--layer", "cold@3x1+17+0", "-5C"]);
    let log = place.feed(&["text", "--layer", "log@4x1+2+1"], b"one\ntwo six\n");
    assert!(log.status.success(), "{log:?}");

    let both = "abcdefghijklmnopq-5C\nABsix GHIJKLMNOPQRST";
    assert_eq!(place.snapshot(), characters(both));
    let text = fs::read_to_string(place.path("root/lcd0/text")).unwrap();
    assert_eq!(text, under);
}

#[test]
fn an_area_of_one_dot_or_one_cell_is_enough_to_draw_in() {
    for ((place, _daemon), is_graphic) in
        [(graphic_display(""), true), (character_display(), false)]
    {
        let layer = "--layer=dot@1x1+0+0";
        let words = "漢字 é\tx";

        place.ok(&["text", layer, words]);
        assert!(
            place
                .feed(&["text", layer], words.as_bytes())
                .status
                .success()
        );
        place.ok(&["term", layer, "echo", words]);

        if is_graphic {
            place.ok(&["show", layer, "under.pbm"]);
            place.ok(&["clear", layer]);
        }
        assert_eq!(files(&place), [""; 0]);
    }
}

#[test]
fn clear_deletes_one_file_or_all_of_a_name_even_without_a_daemon() {
    let (place, mut daemon) = character_display();
    place.ok(&["text", "Under"]);
    place.shell("cd root/lcd0/layers; touch a a@900s a@2x1+0+0 a@wrong ab b@900s");

    place.ok(&["clear", "--layer", "a@900s"]);
    assert_eq!(files(&place), ["a", "a@2x1+0+0", "a@wrong", "ab", "b@900s"]);

    for _ in 0..2 {
        place.ok(&["clear", "--layer", "a"]);
        place.ok(&["clear", "--layer", "b@5s"]);
        assert_eq!(files(&place), ["ab", "b@900s"]);
    }

    place.ok(&["clear", "--layer", "ab"]);
    assert_eq!(fs::read(place.path("root/lcd0/text")).unwrap(), b"Under");

    daemon.end(Signal::SIGTERM);
    place.ok(&["clear", "--layer", "b"]);
    assert_eq!(files(&place), [""; 0]);
}

#[test]
fn a_timed_layer_replaces_the_other_timed_ones_of_its_name_and_area() {
    let (place, _daemon) = character_display();
    let kept = ["ms@900s", "msg", "msg@1x1+0+0@900s"];
    place.shell(&format!("cd root/lcd0/layers; touch {}", kept.join(" ")));

    for layer in ["msg@900s", "msg@300s", "msg@20x2+0+0@9m", "msg@1h"] {
        place.ok(&["text", "--layer", layer, "x"]);

        let mut others = files(&place);
        others.retain(|file| !kept.contains(&file.as_str()));
        assert_eq!(others, [layer]);
        assert_eq!(files(&place).len(), kept.len() + 1);
    }

    place.ok(&["text", "--layer", "msg", "untimed"]);
    assert_eq!(
        files(&place),
        [&kept[..2], &["msg@1h"], &kept[2..]].concat()
    );
}

#[test]
fn term_has_the_areas_size_and_no_cursor_and_removes_its_layer() {
    let (place, _daemon) = character_display();
    place.ok(&["text", "Under"]);
    let cursor = fs::File::open(place.path("root/lcd0/cursor")).unwrap();
    cursor.set_modified(UNIX_EPOCH).unwrap();

    let script = format!(
        "printf %s \"$(stty size)\"; {}; exit 3",
        until_there_is("go")
    );
    let args = ["term", "--layer", "t@8x1+12+1", "sh", "-c", &script];
    let mut term = Running::new(&mut place.monofb(&args));
    place.expect(&characters("Under\n            1 8"));

    place.save("go", "");
    assert_eq!(term.0.wait().unwrap().code(), Some(3));
    assert_eq!(files(&place), [""; 0]);
    assert_eq!(place.snapshot(), characters("Under"));
    assert_eq!(cursor.metadata().unwrap().modified().unwrap(), UNIX_EPOCH);
}

/// Starts a mirror in `BOX` after these shell commands, and waits for its picture.
fn start_mirror(place: &Place, preparation: &str) -> Running {
    place.save("screen", xwd(&box_picture(1)));

    let monofb = place.monofb_in_shell();
    let script = format!("{preparation}\nexec {monofb} mirror --layer {BOX} screen");

    // Tests inherit an ignored SIGINT in the background of a script, and an ignored SIGHUP under nohup.
    let mut command = place.program("env");
    command.args(["--default-signal=INT,TERM,HUP", "sh", "-c", &script]);
    let mirror = Running::new(&mut command);

    place.expect(&with_box(&box_picture(1)));
    mirror
}

#[test]
fn mirror_removes_its_layer_and_then_dies_of_the_signal() {
    let (place, _daemon) = graphic_display("");

    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        let mut mirror = start_mirror(&place, "");
        mirror.signal(signal);

        assert_eq!(mirror.0.wait().unwrap().signal(), Some(signal as i32));
        expect_no_trace(&place);
        place.expect(&frame(0));
    }
}

#[test]
fn mirror_outlives_an_ignored_signal_and_removes_its_layer_when_it_fails() {
    let (place, _daemon) = graphic_display("");
    let mut mirror = start_mirror(&place, "trap '' HUP");

    mirror.signal(Signal::SIGHUP);
    place.save("screen", xwd(&box_picture(2)));
    place.expect(&with_box(&box_picture(2)));

    place.shell("cp lcd0.toml wrong; mv wrong screen");
    assert_eq!(mirror.0.wait().unwrap().code(), Some(1));
    expect_no_trace(&place);
}

#[test]
fn a_command_in_a_layer_follows_a_reload() {
    let (place, daemon) = graphic_display("");
    let script = format!("echo Hi; {}", until_there_is("go"));
    let _term = Running::new(&mut place.monofb(&["term", "--layer", "t", "sh", "-c", &script]));

    let has_size = |width, height| {
        let file = fs::read(place.path("root/lcd0/layers/t")).unwrap_or_default();
        Bitmap::from_pbm(&file)
            .is_some_and(|picture| OriginDimensions::size(&picture) == Size::new(width, height))
    };
    eventually("the layer", || has_size(128, 64));

    place.save("lcd0.toml", toml(GLEICHMANN, SPI, "rotate = 90"));
    daemon.signal(Signal::SIGHUP);
    eventually("the turned layer", || has_size(64, 128));
}

/// The status of the demo's private display, which is found among the files that it has open.
fn status_of_demo(demo: &Running) -> Option<Value> {
    let descriptors = fs::read_dir(format!("/proc/{}/fd", demo.pid())).ok()?;
    let folder = descriptors
        .filter_map(|entry| fs::read_link(entry.ok()?.path()).ok())
        .find(|path| path.ends_with("monofb/demo"))?;

    serde_json::from_slice(&fs::read(folder.join("status")).ok()?).ok()
}

#[test]
fn the_demos_alert_is_a_layer_that_comes_and_goes() {
    let place = Place::new();
    let demos = [G126C, C202B].map(|panel| {
        let mut command = place.monofb(&["demo", "--panel", panel, "--seconds", "100"]);
        Running::new(command.stdout(std::process::Stdio::null()))
    });

    let shows_alert = |demo| status_of_demo(demo).map(|it| it["layers"][0]["name"] == "alert");
    for is_wanted in [true, false] {
        for demo in &demos {
            eventually("the alert's turn", || shows_alert(demo) == Some(is_wanted));
        }
    }

    for mut demo in demos {
        assert_eq!(demo.end(Signal::SIGTERM), Some(0));
    }
}
