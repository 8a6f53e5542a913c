//! `sleep_seconds` and `sleep_mode`, and what wakes a panel.

mod hours;

use std::fs;

use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::wiring::Pin;

use crate::common::{expect_contains, graphic};
use crate::support::bench::{Bench, text_picture};
use crate::support::served::Served;
use crate::support::*;

/// The key `sleep` of the status, with "awake" for `null`.
fn sleep(served: &Served) -> String {
    served.status()["sleep"].as_str().unwrap_or("awake").into()
}

fn refusal(toml: &str) -> String {
    let config = Config::parse("lcd0.toml".as_ref(), toml.as_bytes());
    config.unwrap_err().to_string()
}

fn is_backlit(served: &Served) -> bool {
    served.sim.is_high(Pin::Backlight) != served.config.backlight.active_low
}

#[test]
fn a_panel_sleeps_on_time_whatever_is_drawn_and_says_so_at_once() {
    let mut served = graphic("sleep_seconds = 2.1");
    for number in 0..10 {
        served.put("fb", frame(number).raster());
    }

    served.pass(99);
    assert_eq!(sleep(&served), "awake");
    served.expect(&frame(9));

    served.pass(1);
    assert_eq!(sleep(&served), "dark");
    served.put("fb", frame(1).raster());
    served.expect_text("");
}

#[test]
fn on_in_power_wakes_and_nothing_overrides_off() {
    let mut served = graphic("sleep_seconds = 5");
    served.put("text", "hello");
    served.pass(6000);

    served.put("power", "on");
    served.pass(4700);
    served.expect_text("hello");
    served.pass(200);
    served.expect_text("");

    served.put("contrast", "20");
    served.put("power", "off");
    assert_eq!(sleep(&served), "dark");

    served.put("layers/alert", "DOOR");
    assert_eq!(sleep(&served), "awake");
    served.expect_text("");
}

#[test]
fn a_layer_wakes_only_when_it_appears() {
    let mut served = graphic("sleep_seconds = 5");
    served.pass(6000);
    served.put("layers/alert", "OPEN");
    served.expect_text("OPEN");
    served.pass(6000);

    for text in ["OPEN", "SHUT"] {
        served.put("layers/alert", text);
        assert_eq!(sleep(&served), "dark");
    }

    served.put("layers/.new", "AJAR");
    fs::rename(served.path("layers/.new"), served.path("layers/alert")).unwrap();
    served.pass(500);
    assert_eq!(sleep(&served), "dark");

    fs::remove_file(served.path("layers/alert")).unwrap();
    served.pass(500);
    assert_eq!(sleep(&served), "dark");

    served.put("layers/alert", "OPEN");
    served.expect_text("OPEN");
}

#[test]
fn a_dark_panel_costs_only_its_refresh_and_no_wake_ups() {
    let mut asleep = graphic("sleep_seconds = 1\nlong_lines = 'marquee'\nshift_seconds = 0.1");
    let mut idle = graphic("");

    let [asleep, idle] = [&mut asleep, &mut idle].map(|served| {
        served.put("text", "a long line ".repeat(5));
        served.pass(2300);
        let bytes_before = served.status()["bus_bytes"].as_u64().unwrap();

        let wake_ups = served.pass(60_000);
        let bytes = served.status()["bus_bytes"].as_u64().unwrap() - bytes_before;
        (wake_ups, bytes)
    });
    assert_eq!(asleep, idle);
}

#[test]
fn every_panel_wakes_to_the_newest_picture_and_shows_no_older_one() {
    for (name, toml) in every_wiring("sleep_seconds = 2\nmax_fps = 1") {
        let mut served = Served::new(parse(&toml));
        served.put("text", "oldest");
        served.pass(3000);

        // At one frame a second, the last text is still waiting when the panel wakes.
        served.put("text", "older");
        served.put("text", "newest");
        served.shown = Some(Vec::new());
        served.put("power", "on");

        served.expect_text("newest");
        let allowed = ["", "newest"].map(|text| text_picture(&served.config, text));
        let is_allowed = |picture: &Bitmap| allowed.contains(picture);
        assert!(served.shown.unwrap().iter().all(is_allowed), "{name}");
    }
}

#[test]
fn a_dim_oled_goes_on_drawing_at_its_least_contrast() {
    let keys = "sleep_seconds = 2\nsleep_mode = 'dim'\ncontrast = 200";
    let mut served = Served::new(config(SSD1306, I2C, keys));
    let sim = served.sim.clone();

    assert_eq!(Bench::listen(&sim, || _ = served.pass(3000)), "81 01");
    assert_eq!(sleep(&served), "dim");
    assert_eq!(served.status()["settings"]["contrast"], 200);

    served.put("text", "hello");
    served.expect_text("hello");

    assert_eq!(Bench::listen(&sim, || served.put("contrast", "128")), "");
    assert_eq!(Bench::listen(&sim, || served.put("power", "on")), "81 80");
}

#[test]
fn a_dim_lcd_goes_on_drawing_without_its_backlight() {
    let keys = "sleep_seconds = 2\nsleep_mode = 'dim'";
    let with_line = toml(G126C, SPI, keys).replace("# backlight", "backlight");
    let backpacks = ["pcf8574", "mcp23008", "mcp23017"].map(|chip| backpack_toml(chip, keys));

    for toml in backpacks.iter().chain([&with_line]) {
        let mut served = Served::new(parse(toml));
        served.pass(3000);
        served.put("text", "hello");
        served.expect_text("hello");
        assert!(!is_backlit(&served), "{toml}");

        served.put("power", "on");
        assert!(is_backlit(&served), "{toml}");
    }
}

#[test]
fn a_dimmer_goes_out_in_either_mode_and_comes_back_as_it_was() {
    for mode in ["dark", "dim"] {
        let keys = format!("sleep_seconds = 2\nsleep_mode = '{mode}'\nbacklight = 70");
        let mut served = graphic(&format!("{keys}\n[backlight]\npwm_channel = 0"));

        served.pass(3000);
        assert_eq!(served.sim.brightness(), 0);
        served.put("power", "on");
        assert_eq!(served.sim.brightness(), 70);
    }
}

#[test]
fn dim_needs_a_light_to_dim_and_a_time_to_sleep() {
    let keys = "sleep_mode = 'dim'";
    expect_contains(&refusal(&toml(G126C, SPI, keys)), "no backlight is wired");

    let warnings = config(SSD1306, I2C, keys).warnings();
    expect_contains(&warnings.concat(), "never sleeps");
}

#[test]
fn a_frame_ends_blanking_but_not_a_sleep() {
    for (mode, at_rest, text_shown) in [("dark", "dark", ""), ("dim", "blank", "hello")] {
        let keys = format!("blank_seconds = 2\nsleep_seconds = 4\nsleep_mode = '{mode}'");
        let mut served = Served::new(config(SSD1306, I2C, &keys));

        served.pass(3000);
        assert_eq!(sleep(&served), "blank");
        served.pass(2000);
        assert_eq!(sleep(&served), at_rest);

        served.put("text", "hello");
        assert_eq!(sleep(&served), mode);
        served.expect_text(text_shown);
    }
}

#[test]
fn a_reload_neither_wakes_a_panel_nor_restarts_its_timer() {
    let mut served = graphic("sleep_seconds = 5");
    served.put("layers/page", "hello");
    served.pass(4000);

    served.reload(served.config.clone());
    served.pass(1000);
    assert_eq!(sleep(&served), "dark");

    served.reload(served.config.clone());
    assert_eq!(sleep(&served), "dark");
    served.pass(1000);
    served.expect_text("");

    served.reload(config(G126C, SPI, ""));
    assert_eq!(sleep(&served), "awake");
    served.expect_text("hello");
}

#[test]
fn an_exit_text_wakes_the_panel_and_keep_leaves_it_asleep() {
    for (on_exit, text_left) in [("{ text = 'Bye' }", "Bye"), ("'keep'", "")] {
        let mut served = graphic(&format!("sleep_seconds = 1\non_exit = {on_exit}"));
        served.put("text", "hello");
        served.pass(2000);

        served.daemon.stop(served.now);
        assert_eq!(
            served.sim.picture(),
            text_picture(&served.config, text_left)
        );
    }
}
