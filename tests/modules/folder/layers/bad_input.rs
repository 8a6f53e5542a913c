//! What cannot be a layer is left out and explained, and the rest go on.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::Path;

use nix::sys::stat::Mode;

use super::characters;
use crate::common::{expect_contains, graphic};
use crate::support::served::Served;
use crate::support::*;

/// Makes a bad file above a good one, and takes it away again.
#[track_caller]
fn expect_left_out(served: &mut Served, file: &OsStr, make: impl FnOnce(&Path), why: &str) {
    served.put_layer("good", "good");
    let path = served.path("layers").join(file);

    make(&path);
    served.pass(200);
    served.expect_text("good");
    assert_eq!(served.listed(), ["good"]);
    expect_contains(
        &served.error(),
        &format!("layers/{} is left out", file.display()),
    );
    expect_contains(&served.error(), why);

    fs::remove_file(&path)
        .or_else(|_| fs::remove_dir(&path))
        .unwrap();
    served.pass(200);
    assert_eq!(served.error(), "");
}

#[track_caller]
fn expect_refused(served: &mut Served, file: &str, bytes: &[u8], why: &str) {
    let write = |path: &Path| fs::write(path, bytes).unwrap();
    expect_left_out(served, file.as_ref(), write, why);
}

#[test]
fn a_wrong_name_or_area() {
    let served = &mut characters("");

    expect_refused(served, "z@soon", b"x", "write NAME, then optionally");
    expect_refused(served, "z@0s", b"x", "more than 0");
    expect_refused(
        served,
        "z@5x1+16+0",
        b"x",
        "past the panel's 20×2 characters",
    );

    let write = |path: &Path| fs::write(path, "x").unwrap();
    expect_left_out(served, OsStr::from_bytes(b"z\xff"), write, "UTF-8");
}

#[test]
fn a_link_a_fifo_or_a_folder() {
    let served = &mut characters("");
    let name = OsStr::new("z");

    expect_left_out(
        served,
        name,
        |path| symlink("../status", path).unwrap(),
        "symbolic link",
    );
    expect_left_out(
        served,
        name,
        |path| fs::create_dir(path).unwrap(),
        "a folder",
    );

    let make_fifo = |path: &Path| nix::unistd::mkfifo(path, Mode::S_IRWXU).unwrap();
    expect_left_out(served, name, make_fifo, "FIFO");
}

#[test]
fn contents_that_cannot_be_shown() {
    let picture = frame(1).to_pbm();
    expect_refused(
        &mut characters(""),
        "z",
        &picture,
        "a character panel shows only text",
    );

    let served = &mut graphic("");
    expect_refused(served, "z", &picture[..500], "cut short");
    expect_refused(served, "z", b"P4\n4000000000 4000000000\n", "damaged");
    expect_refused(
        served,
        "z",
        b"\x89PNG\r\n\x1a\n",
        "this is PNG. Use `monofb show --layer`",
    );
    expect_refused(served, "z", &[b'x'; 65_537], "more than 64 KiB");
}

#[test]
fn a_text_that_only_begins_like_a_picture_is_a_text() {
    for mut served in [characters(""), graphic("")] {
        for text in [
            "P1 20 35\n",
            "P1 230 50 Hz\nP2 228 50 Hz\n",
            "P1 230 50\r\nP2 228 50\r\n",
            "P2\t20\t35\nP3\t18\t40\n",
            "P3\n230 50 Hz\n",
            "P4 230 50 Hz\nP5 228 21 °C\n",
        ] {
            served.put_layer("meter", text);
            served.expect_text(text);
            assert_eq!(served.error(), "", "{text:?}");
        }
    }
}

#[test]
fn a_picture_that_is_all_printable_is_no_text() {
    let served = &mut graphic("");

    expect_refused(served, "z", b"P1\n# by hand\n2 2\n0 1\n", "cut short");
    expect_refused(served, "z", b"P1 2 2\n0 1\n", "cut short");
    expect_refused(served, "z", b"P4\n8 8\nUUUU", "cut short");
    expect_refused(served, "z", b"P2\n2 1\n255\n0 255\n", "black-and-white");
    expect_refused(served, "z", b"P5\n2 2\n255\nAAAA", "black-and-white");
}

#[test]
fn a_link_in_place_of_the_folder_is_replaced_and_not_followed() {
    let mut served = characters("");
    let elsewhere = served.root.path().join("elsewhere");
    fs::create_dir(&elsewhere).unwrap();
    fs::write(elsewhere.join("precious@0.1s"), "precious").unwrap();

    fs::remove_dir(served.path("layers")).unwrap();
    symlink(&elsewhere, served.path("layers")).unwrap();
    served.pass(2000);

    assert!(served.path("layers").symlink_metadata().unwrap().is_dir());
    assert!(elsewhere.join("precious@0.1s").exists());
    served.expect_text("");
}

#[test]
fn the_newest_fault_is_named_and_the_others_are_counted_also_after_a_reload() {
    let mut served = characters("");
    for file in ["c@", "a@", "b@99x1+0+0"] {
        served.put_layer(file, "x");
    }
    served.reload(served.config.clone());

    expect_contains(&served.error(), "layers/b@99x1+0+0 is left out");
    expect_contains(&served.error(), "So are 2 other files there.");
}

#[test]
fn a_reload_to_another_panel_judges_each_layer_anew() {
    let mut served = graphic("");
    served.put_layer("a", "words");
    served.put_layer("b@8x2+0+0", frame(1).to_pbm());
    served.put_layer("c@8x8+100+0", "x");

    served.reload(config(C202B, M6800, ""));
    served.expect_text("words");

    served.reload(config(G126C, SPI, ""));
    assert_eq!(served.listed(), ["a", "b@8x2+0+0", "c@8x8+100+0"]);
    assert_eq!(served.error(), "");
}

#[test]
fn of_a_thousand_files_the_top_are_shown_and_all_run_out() {
    let mut served = characters("refresh_seconds = 0");
    fs::write(served.layer("!"), "bottom").unwrap();
    for number in 0..1000 {
        fs::write(served.layer(&format!("{number:03}@2s")), number.to_string()).unwrap();
    }

    served.pass(500);
    served.expect_text("999");
    assert_eq!(served.listed().len(), 64);
    expect_contains(&served.error(), "top 64 layers are shown, so layers/935@2s");

    served.pass(4000);
    served.expect_text("bottom");
    assert_eq!(fs::read_dir(served.path("layers")).unwrap().count(), 1);
    assert_eq!(served.error(), "");
    assert_eq!(served.pass(800), 1);
}

#[test]
fn a_file_past_the_limit_is_found_once_there_is_room() {
    let mut served = characters("");
    for number in 0..4096 {
        fs::write(served.layer(&format!("{number}@")), "").unwrap();
    }
    served.pass(500);

    served.put_layer("alert", "alert");
    expect_contains(&served.error(), "more than 4096 files");

    served.remove_layer("7@");
    served.pass(500);
    served.expect_text("alert");
}
