//! Starting, ending, blanking, the backlight, the temperature, reloading and refreshing.

use monofb::internals::config::Config;
use monofb::internals::daemon::read_celsius;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::port::LineId;
use monofb::internals::hardware::sim::Options;
use monofb::internals::hardware::wiring::Pin;

use crate::common::{expect_contains, graphic};
use crate::support::bench::text_picture;
use crate::support::process::eventually;
use crate::support::served::{Served, map, scratch};
use crate::support::*;

/// A configuration with its backlight pin, which the template leaves as a comment.
fn with_backlight_line(toml: &str) -> Config {
    parse(&toml.replace("# backlight", "backlight"))
}

#[test]
fn on_exit_is_obeyed_on_every_kind_of_panel() {
    let cases = [
        ("'off'", ""),
        ("'keep'", "last"),
        ("{ text = 'Shutting down' }", "Shutting down"),
    ];

    for (on_exit, text_left) in cases {
        for (name, toml) in every_wiring(&format!("max_fps = 1\non_exit = {on_exit}")) {
            let mut served = Served::new(with_backlight_line(&toml));
            // At one frame a second, the last text is still waiting when the daemon stops.
            served.put("text", "first");
            served.put("text", "last");

            served.daemon.stop(served.now);

            let expected = text_picture(&served.config, text_left);
            assert_eq!(served.sim.picture(), expected, "{name}");

            let backlight = &served.config.backlight;
            let is_lit = served.sim.is_high(Pin::Backlight) != backlight.active_low;
            assert_eq!(
                is_lit,
                backlight.is_wired && !text_left.is_empty(),
                "{name}"
            );
        }
    }
}

#[test]
fn the_greeting_shows_until_the_first_frame_and_never_covers_one() {
    let config = config(G126C, SPI, "on_start = { text = 'Starting' }");
    let mut served = Served::new(config.clone());

    served.pass(20_000);
    served.expect_text("Starting");
    served.reload(config.clone());
    served.expect_text("Starting");

    // A blank frame is a frame too.
    served.put("fb", [0; 1024]);
    served.expect_text("");
    served.reload(config.clone());
    served.expect_text("");

    served.put("fb", frame(1).raster());
    let restarted = served.restart(true, config);
    restarted.expect(&frame(1));
}

#[test]
fn an_idle_panel_goes_dark_and_the_next_frame_wakes_it() {
    let mut served = graphic("blank_seconds = 60\nbacklight = 70\n[backlight]\npwm_channel = 0");
    served.put("fb", frame(1).raster());

    served.pass(59_000);
    assert_eq!(served.sim.picture(), frame(1));
    assert_eq!(served.sim.brightness(), 70);
    assert!(served.status()["sleep"].is_null());

    served.pass(31_000);
    assert_eq!(served.status()["sleep"], "blank");
    assert_eq!(served.sim.picture(), Bitmap::new(128, 64));
    assert_eq!(served.sim.brightness(), 0);

    served.put("backlight", "30");
    served.put("fb", frame(2).raster());
    assert_eq!(served.sim.picture(), frame(2));
    assert_eq!(served.sim.brightness(), 30);
}

#[test]
fn a_panel_that_is_off_is_sent_nothing_until_it_comes_on() {
    for (name, toml) in every_wiring("refresh_seconds = 0") {
        let mut served = Served::new(with_backlight_line(&toml));
        served.put("text", "old");
        served.put("power", "off");
        served.pass(1000);
        let calls = served.status()["bus_calls"].clone();

        served.put("text", "new");
        served.pass(1000);
        assert_eq!(served.status()["bus_calls"], calls, "{name}");

        served.put("power", "on");
        served.expect_text("new");
    }
}

#[test]
fn a_backlight_line_is_on_for_anything_above_zero() {
    for active_low in [false, true] {
        let more = format!("[backlight]\nactive_low = {active_low}");
        let mut served = Served::new(with_backlight_line(&toml(G126C, SPI, &more)));

        for (value, is_lit) in [("0", false), ("1", true), ("off", false), ("100", true)] {
            served.put("backlight", value);
            assert_eq!(served.sim.is_high(Pin::Backlight), is_lit != active_low);
        }
    }
}

/// Runs a daemon whose temperature file holds `reading`, until it has had its effect.
fn await_temperature(reading: &str, has_effect: impl Fn(&Served) -> bool) {
    let sensor = scratch();
    let file = sensor.path().join("temp");
    std::fs::write(&file, reading).unwrap();

    let more = format!("contrast = 35\n[temperature]\nfile = {file:?}");
    let mut served = Served::new(config(GLEICHMANN, SPI, &more));

    eventually(&format!("the effect of {reading:?}"), || {
        let wake_ups = served.pass(1000);
        wake_ups > 0 && has_effect(&served)
    });
}

#[test]
fn the_contrast_follows_the_temperature_file() {
    await_temperature("70000\n", |served| {
        served.sim.registers().contains("volume: 34")
    });
}

#[test]
fn a_temperature_that_is_no_number_is_reported() {
    await_temperature("hot", |served| served.error().contains("thousandths"));
}

#[test]
fn a_sensor_is_found_whatever_number_it_has() {
    let device = scratch();
    let pattern = device.path().join("[bus]/hwmon*/temp1_input");
    let read = || read_celsius(&pattern).map_err(|error| error.to_string());
    let add_sensor = |name: &str| {
        let folder = device.path().join("[bus]").join(name);
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join("temp1_input"), "21500\n").unwrap();
    };

    expect_contains(&read().unwrap_err(), "no file matches");

    add_sensor("hwmon3");
    assert_eq!(read(), Ok(21.5));

    add_sensor("hwmon4");
    expect_contains(&read().unwrap_err(), "both match");
}

#[test]
fn a_long_line_scrolls_only_when_asked_to() {
    let line = "abcdefghijklmnopqrstuvwxyz";
    let clip = "long_lines = 'clip'";

    for (panel, more, moved) in [
        (C202B, "", 0),
        (C202B, MARQUEE, 3),
        (KS0108, clip, 0),
        (KS0108, MARQUEE, 3),
    ] {
        let mut served = Served::new(config(panel, M6800, more));
        served.put("text", format!("{line}\nstill"));
        served.expect_text(&format!("{line}\nstill"));

        served.pass(4000);
        served.expect_text(&format!("{}\nstill", &line[moved..]));
    }
}

const MARQUEE: &str = "long_lines = 'marquee'\nmarquee_seconds = 1";

#[test]
fn a_new_title_rests_at_its_head_while_a_line_with_a_clock_goes_on() {
    let clock = |time: &str| format!("It is now {time} in the boiler room, and all is well");
    let first = "The Same Old Band - Their first song";
    let second = "The Same Old Band - Their other song";

    for panel in [C202B, KS0108] {
        let mut served = Served::new(config(panel, M6800, MARQUEE));
        served.put("text", format!("{first}\n{}", clock("12:59")));
        served.pass(4500);

        served.put("text", format!("{second}\n{}", clock("13:00")));
        served.pass(1500);
        served.expect_text(&format!("{second}\n{}", &clock("13:00")[5..]));

        served.pass(500);
        served.expect_text(&format!("{}\n{}", &second[1..], &clock("13:00")[5..]));
    }
}

#[test]
fn a_graphic_marquee_leaves_fb_alone_and_ends_with_the_next_frame() {
    let line = "abcdefghijklmnopqrstuvwxyz";
    let mut served = graphic(MARQUEE);
    served.put("text", line);
    let head = served.sim.picture();

    served.pass(3000);
    served.expect_text(&line[2..]);
    assert_eq!(served.read("fb"), head.raster());

    served
        .daemon
        .reload(Ok(config(G126C, SPI, MARQUEE)), served.now);
    served.sim = served.daemon.simulator().unwrap();
    served.pass(2500);
    served.expect_text(&line[1..]);

    served.put("fb", head.raster());
    served.pass(5000);
    served.expect(&head);
}

#[test]
fn a_wrong_configuration_is_not_reloaded() {
    let mut served = graphic("");
    served.put("fb", frame(1).raster());

    let wrong = Config::parse("lcd0.toml".as_ref(), b"panel = 'none'");
    served.daemon.reload(wrong, served.now);
    expect_contains(&served.error(), "not reloaded");

    served.put("fb", frame(2).raster());
    served.expect(&frame(2));
}

#[test]
fn a_working_panel_is_not_let_go_for_lines_that_cannot_be_had() {
    let mut served = graphic("");
    let sim = served.sim.clone();
    served.put("fb", frame(1).raster());
    sim.history(|history| history.taken_lines.push(LineId::Offset(5)));
    let blinks = sim.blinks();

    let on_line_5 = toml(G126C, SPI, "").replace("a0 = 24", "a0 = 5");
    served.daemon.reload(Ok(parse(&on_line_5)), served.now);
    served.pass(100);
    expect_contains(&served.error(), "not reloaded");
    expect_contains(&served.error(), "pins.a0 = 5");
    assert_eq!(sim.blinks(), blinks);

    served.put("fb", frame(2).raster());
    served.expect(&frame(2));

    // Once the line is free, the same configuration is taken.
    sim.history(|history| history.taken_lines.clear());
    served.reload(parse(&on_line_5));
    served.expect(&frame(2));
    assert_eq!(served.error(), "");
}

/// A daemon that refreshes every three seconds, whose chip has just lost the text "0".
fn scrambled() -> Served {
    let mut served = graphic("refresh_seconds = 3");
    served.put("text", "0");
    served.sim.scramble(1);
    served
}

#[test]
fn an_idle_daemon_refreshes_on_time() {
    let mut served = scrambled();

    for _ in 0..15 {
        served.pass(200);
    }

    assert_eq!(served.sim.picture(), text_picture(&served.config, "0"));
}

#[test]
fn a_busy_daemon_refreshes_on_time() {
    let mut served = scrambled();

    // Each of these takes 200 ms.
    for step in 0..15 {
        served.put("text", (step % 2).to_string());
    }

    assert_eq!(served.sim.picture(), text_picture(&served.config, "0"));
}

#[test]
fn refreshes_can_be_switched_off() {
    let mut served = graphic("refresh_seconds = 0");

    served.sim.brown_out(1);
    served.put("text", "lost");
    served.pass(60_000);

    assert_eq!(served.sim.picture(), Bitmap::new(128, 64));
}

#[test]
fn an_idle_daemon_wakes_less_than_twice_a_second_and_sends_only_the_refresh() {
    const REFRESHES: u64 = 3;
    const CALLS_A_REFRESH: u64 = 17;

    // Writers of both kinds have come and gone.
    let mut served = graphic("");
    let mut mapping = map(&served.path("fb"));
    mapping[0] = 1;
    drop(mapping);
    served.put("text", "idle");
    served.pass(1000);

    let calls_before = served.sim.history(|history| history.link_calls);
    let wake_ups = served.pass(30_000);
    let calls_after = served.sim.history(|history| history.link_calls);

    assert!(wake_ups <= 45, "{wake_ups}");
    assert_eq!(calls_after - calls_before, REFRESHES * CALLS_A_REFRESH);
}

#[test]
fn a_missing_device_is_waited_for_while_apps_draw() {
    let config = config(G126C, SPI, "");
    let sim = config.simulator(Options::FREE);
    sim.history(|history| history.unplugged = true);
    let mut served = Served::start(scratch(), sim.clone(), config);

    // It is missing at the start, and then goes again while the daemon runs.
    for text in ["late", "back"] {
        served.pass(3000);
        assert_eq!(served.status()["state"], "waiting");
        expect_contains(&served.error(), "removed");

        served.put("text", text);
        let wake_ups = served.pass(20_000);
        assert!(wake_ups <= 30, "waiting costs no more than idling");

        sim.brown_out(1);
        sim.history(|history| history.unplugged = false);
        served.pass(1000);
        served.expect_text(text);
        assert_eq!(served.status()["state"], "running");
        assert_eq!(served.error(), "");

        sim.history(|history| history.unplugged = true);
    }
}
