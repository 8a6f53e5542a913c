//! The public Rust API, against a running daemon, and the keys of `status` that it relies on.

use std::error::Error as _;
use std::fmt::Debug;
use std::fs::File;

use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use monofb::internals::client::open_under;
use monofb::internals::folder::{Key, MAX_TEXT, Status};
use monofb::internals::frame::Bitmap;
use monofb::{Cursor, Display, Error, ErrorKind};
use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::support::process::{Place, eventually};
use crate::support::*;

/// `Display::open`, under the test's own root.
fn open(place: &Place, name: &str) -> Result<Display, Error> {
    open_under(&place.path("root"), Some(name))
}

/// `Display::find`, under the test's own root.
fn find(place: &Place) -> Result<Display, Error> {
    open_under(&place.path("root"), None)
}

#[track_caller]
fn error_kind(result: Result<impl Debug, Error>) -> ErrorKind {
    result.unwrap_err().kind()
}

#[track_caller]
fn expect_setting(place: &Place, key: &str, value: Value) {
    eventually(&format!("{key} = {value}"), || {
        place.status()["settings"][key] == value
    });
}

#[test]
fn opening_tells_no_daemon_from_several() {
    let place = Place::new();
    assert_eq!(error_kind(find(&place)), ErrorKind::NotRunning);
    assert_eq!(error_kind(open(&place, "lcd0")), ErrorKind::NotRunning);
    assert_eq!(error_kind(open(&place, "../lcd0")), ErrorKind::Refused);

    let mut first = place.serve("lcd0", &toml(G126C, SPI, ""));
    let _second = place.serve("cells", &toml(C202B, I2C, ""));
    assert_eq!(error_kind(find(&place)), ErrorKind::SeveralDisplays);

    first.end(Signal::SIGKILL);
    assert_eq!(error_kind(open(&place, "lcd0")), ErrorKind::NotRunning);
    find(&place).unwrap();
}

#[test]
fn a_reshaped_display_works_once_it_is_opened_again() {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    let mut display = find(&place).unwrap();
    display.present().unwrap();

    place.save("lcd0.toml", toml(G126C, SPI, "format = 'gray8'"));
    daemon.signal(Signal::SIGHUP);
    eventually("the new format", || place.status()["format"] == "gray8");
    assert_eq!(error_kind(display.present()), ErrorKind::Reshaped);

    let mut display = find(&place).unwrap();
    display.clear(BinaryColor::On).unwrap();
    display.present().unwrap();
    place.expect(&Bitmap::new(128, 64).inverted());
}

#[test]
fn what_a_panel_cannot_take_has_its_kind() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(C202B, I2C, ""));
    let mut display = find(&place).unwrap();

    assert_eq!(error_kind(display.present()), ErrorKind::NotGraphic);
    assert_eq!(error_kind(display.set("volume", "1")), ErrorKind::Refused);
    assert_eq!(error_kind(display.set("contrast", "1")), ErrorKind::Refused);
    assert_eq!(error_kind(display.set("power", "half")), ErrorKind::Refused);

    let too_long = "x".repeat(MAX_TEXT + 1);
    assert_eq!(error_kind(display.set_text(&too_long)), ErrorKind::Refused);
}

#[test]
fn a_locked_frame_can_be_presented_later() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    let mut display = find(&place).unwrap();

    let holder = File::open(place.path("root/lcd0/fb")).unwrap();
    holder.lock().unwrap();
    assert_eq!(error_kind(display.present()), ErrorKind::Locked);

    holder.unlock().unwrap();
    display.present().unwrap();
}

#[test]
fn an_io_error_keeps_its_source() {
    // A file in the root's place fails for the superuser too, which a lack of permission would not.
    let place = Place::new();
    place.save("root", "");

    let error = open(&place, "lcd0").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io);

    let source: &std::io::Error = error.source().unwrap().downcast_ref().unwrap();
    assert_eq!(source.kind(), std::io::ErrorKind::NotADirectory);
}

#[test]
fn typed_setters_reach_a_graphic_panel() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    let mut display = find(&place).unwrap();
    let blank = Bitmap::new(128, 64);

    display.set_contrast(20).unwrap();
    expect_setting(&place, "contrast", json!(20));

    display.set_invert(true).unwrap();
    place.expect(&blank.inverted());
    display.set_power(false).unwrap();
    place.expect(&blank);
    display.set_power(true).unwrap();
    place.expect(&blank.inverted());
    display.set_invert(false).unwrap();
    place.expect(&blank);

    assert_eq!(error_kind(display.set_contrast(64)), ErrorKind::Refused);
    assert_eq!(error_kind(display.set_backlight(50)), ErrorKind::Refused);
    assert_eq!(error_kind(display.set_cursor(None)), ErrorKind::Refused);
}

#[test]
fn typed_setters_reach_a_character_panel() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(C202B, I2C, ""));
    let mut display = find(&place).unwrap();

    // In the file, 1 could also be read as on.
    for percent in [0, 1, 100] {
        display.set_backlight(percent).unwrap();
        expect_setting(&place, "backlight", json!(percent));
    }

    display.set_cursor(Some(Cursor::blink(19, 1))).unwrap();
    expect_setting(
        &place,
        "cursor",
        json!({"column": 19, "row": 1, "blink": true}),
    );
    display.set_cursor(Some(Cursor::underline(3, 0))).unwrap();
    expect_setting(
        &place,
        "cursor",
        json!({"column": 3, "row": 0, "blink": false}),
    );
    display.set_cursor(None).unwrap();
    expect_setting(&place, "cursor", Value::Null);

    for off_the_panel in [Cursor::blink(20, 0), Cursor::underline(0, 2)] {
        let result = display.set_cursor(Some(off_the_panel));
        assert_eq!(error_kind(result), ErrorKind::Refused);
    }
    assert_eq!(error_kind(display.set_backlight(101)), ErrorKind::Refused);
    assert_eq!(error_kind(display.set_contrast(0)), ErrorKind::Refused);
    assert_eq!(error_kind(display.set_invert(true)), ErrorKind::Refused);
}

#[test]
fn the_status_gives_the_contrasts_scale() {
    for (panel, bus, scale) in [(G126C, SPI, json!(63)), (C202B, I2C, Value::Null)] {
        let place = Place::new();
        let _daemon = place.serve("lcd0", &toml(panel, bus, ""));

        assert_eq!(place.status().get("contrast_scale"), Some(&scale));
    }
}

/// A real status, with these keys in place of its own two about the contrast.
fn status_with(place: &Place, contrast_keys: Value) -> Status {
    let mut status = place.status();

    let keys = status.as_object_mut().unwrap();
    keys.remove("max_contrast");
    keys.remove("contrast_scale");
    keys.extend(contrast_keys.as_object().unwrap().clone());

    serde_json::from_value(status).unwrap()
}

#[test]
fn the_contrast_is_bounded_by_the_scale_or_else_by_63() {
    const VOLTAGE: &str = ", as more would pass the module's absolute maximum voltage";

    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    for (keys, limit, reason) in [
        (json!({"contrast_scale": 255}), 255, ""),
        (
            json!({"contrast_scale": 255, "max_contrast": 63}),
            63,
            VOLTAGE,
        ),
        (json!({"contrast_scale": 31, "max_contrast": 31}), 31, ""),
        // An older daemon gives no scale.
        (json!({}), 63, ""),
        (json!({"max_contrast": 63}), 63, ""),
        (json!({"max_contrast": 62}), 62, VOLTAGE),
    ] {
        let status = status_with(&place, keys);
        let set = |value: u16| {
            status.capabilities().try_setting(
                status.settings,
                Key::Contrast,
                value.to_string().as_bytes(),
            )
        };

        assert_eq!(u16::from(status.capabilities().contrast_limit()), limit);
        set(limit).unwrap();

        let refusal = set(limit + 1).unwrap_err().to_string();
        assert!(
            refusal.ends_with(&format!("0 to {limit}{reason}")),
            "{refusal}"
        );
    }
}

#[test]
fn a_setting_is_judged_by_the_configuration_in_force() {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(G126C, SPI, ""));
    let mut display = open(&place, "lcd0").unwrap();
    assert_eq!(error_kind(display.set_backlight(40)), ErrorKind::Refused);

    place.save(
        "lcd0.toml",
        toml(G126C, SPI, "[backlight]\npwm_channel = 0"),
    );
    daemon.signal(Signal::SIGHUP);
    expect_setting(&place, "backlight", json!(100));

    display.set_backlight(40).unwrap();
    expect_setting(&place, "backlight", json!(40));
}
