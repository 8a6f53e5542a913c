//! `monofb mirror wayland`, as a user without privilege.

use std::fs::{self, File};
use std::process::Stdio;

use monofb::internals::frame::Bitmap;
use nix::sys::signal::Signal;

use crate::support::process::{Place, Running, eventually};
use crate::support::*;

/// The socket that sway makes in an empty folder.
const SOCKET: &str = "wayland-1";

/// Saves a picture, with white for a dot that is on.
fn save_png(place: &Place, name: &str, picture: &Bitmap) {
    place.save("in.pbm", picture.inverted().to_pbm());
    place.shell(&format!(
        "ffmpeg -v error -y -i in.pbm -pix_fmt rgb24 {name}"
    ));
}

fn start_sway(place: &Place, config: &str) -> Running {
    place.save("sway.conf", format!("xwayland disable\n{config}\n"));

    let mut command = place.program("sway");
    command
        .args(["--config", "sway.conf"])
        .env("XDG_RUNTIME_DIR", place.path(""))
        .env("SWAYSOCK", place.path("control"))
        .env("WLR_BACKENDS", "headless")
        .env("WLR_HEADLESS_OUTPUTS", "2")
        .env("WLR_RENDERER", "pixman")
        .env("WLR_LIBINPUT_NO_DEVICES", "1")
        .stderr(Stdio::null());
    Running::new(&mut command)
}

/// The command that gives an output this size and background.
fn output(place: &Place, name: &str, size: &str, picture: &str) -> String {
    let picture = place.path(picture);
    format!(
        "output {name} mode --custom {size}@30Hz bg {} tile",
        picture.display()
    )
}

fn tell_sway(place: &Place, command: &str) {
    place.shell(&format!("swaymsg --quiet --socket control -- {command}"));
}

fn start_mirror(place: &Place, args: &[&str]) -> Running {
    let mut command = place.monofb(&["mirror"]);
    command
        .args(args)
        .env("XDG_RUNTIME_DIR", place.path(""))
        .env("WAYLAND_DISPLAY", SOCKET)
        .stderr(File::create(place.path("log")).unwrap());
    Running::new(&mut command)
}

fn expect_in_log(place: &Place, words: &str) {
    eventually(words, || {
        fs::read_to_string(place.path("log"))
            .unwrap()
            .contains(words)
    });
}

/// All that a process has read from files so far.
fn bytes_read(process: &Running) -> u64 {
    let counts = fs::read_to_string(format!("/proc/{}/io", process.pid())).unwrap();
    counts.split_whitespace().nth(1).unwrap().parse().unwrap()
}

#[test]
fn a_missing_compositor_is_waited_for_and_a_missing_session_explained() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(GLEICHMANN, SPI, ""));

    let mut mirror = start_mirror(&place, &["wayland"]);
    expect_in_log(&place, "waiting for wayland");
    assert!(mirror.0.try_wait().unwrap().is_none());

    let mut command = place.monofb(&["mirror", "wayland"]);
    let ended = command
        .env_remove("XDG_RUNTIME_DIR")
        .env_remove("WAYLAND_DISPLAY")
        .output()
        .unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert!(process::printed(&ended).contains("XDG_RUNTIME_DIR is not set"));
}

#[test]
#[ignore = "needs sway, swaybg and ffmpeg"]
fn headless_sway_is_followed_through_changes_and_a_restart() {
    let place = Place::unprivileged();
    let _daemon = place.serve("lcd0", &toml(GLEICHMANN, SPI, ""));
    for seed in 1..=3 {
        save_png(&place, &format!("{seed}.png"), &frame(seed));
    }

    // The mirror comes before its source.
    let mirror = start_mirror(&place, &["wayland", "--crop", "128x64"]);
    let mut sway = start_sway(&place, &output(&place, "*", "128x64", "1.png"));
    place.expect(&frame(1));

    tell_sway(&place, &output(&place, "HEADLESS-1", "640x480", "2.png"));
    place.expect(&frame(2));

    // Once sway has finished redrawing, the mirror reads less in a second than one frame holds.
    let is_idle_for_a_second = || {
        let before = bytes_read(&mirror);
        std::thread::sleep(std::time::Duration::from_secs(1));
        bytes_read(&mirror) - before < 128 * 64 * 4
    };
    eventually("the end of the redrawing", is_idle_for_a_second);
    assert!(is_idle_for_a_second(), "the mirror reads a still screen");

    sway.end(Signal::SIGKILL);
    expect_in_log(&place, "refused");
    let log = fs::read_to_string(place.path("log")).unwrap();
    assert!(log.lines().all(|line| line.starts_with("warn: ")), "{log}");
    fs::remove_file(place.path("control")).unwrap();

    let _sway = start_sway(&place, &output(&place, "*", "128x64", "3.png"));
    place.expect(&frame(3));
}

#[test]
#[ignore = "needs sway, swaybg and ffmpeg"]
fn an_output_is_chosen_by_its_name() {
    let place = Place::unprivileged();
    let _daemon = place.serve("lcd0", &toml(GLEICHMANN, SPI, ""));
    save_png(&place, "1.png", &frame(1));
    save_png(&place, "2.png", &frame(2));

    let first = output(&place, "HEADLESS-1", "128x64", "1.png");
    let second = output(&place, "HEADLESS-2", "128x64", "2.png");
    let _sway = start_sway(&place, &format!("{first}\n{second}"));

    let mirror = start_mirror(&place, &["wayland:HDMI-A-1"]);
    expect_in_log(&place, "\"HEADLESS-1\", \"HEADLESS-2\"");
    drop(mirror);

    let _mirror = start_mirror(&place, &["wayland:HEADLESS-2"]);
    place.expect(&frame(2));
}
