//! The ST7565: its bytes checked against the datasheets' tables, its glass, and its regulator.
//!
//! `src/hardware/chips/st7565/commands.rs` says what each byte means.

use monofb::internals::config::Profile;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::wiring::Pin;

use super::{follows_a_random_sequence, sent_at_start, shows_every_scene};
use crate::common::{expect_contains, sent_during, settings, started};
use crate::support::bench::Bench;
use crate::support::*;

/// A write of all eight pages. Each has its page command, the column command and `width` bytes.
fn all_pages(column_command: &str, width: usize) -> String {
    let pages: Vec<_> = (0..8)
        .map(|page| format!("B{page} {column_command} [{width}]"))
        .collect();
    pages.join(" ")
}

#[test]
fn each_module_starts_with_its_own_commands() {
    struct StartUp {
        panel: &'static str,
        set_up: &'static str,
        pages: String,
    }

    let cases = [
        StartUp {
            panel: G126C,
            set_up: "AD 00 A2 A0 C8 F8 00 24 81 23 2F A6 40",
            pages: all_pages("10 00", 128),
        },
        StartUp {
            panel: POWERTIP,
            set_up: "AC A2 A0 C8 24 81 20 2F A6 40",
            pages: all_pages("10 00", 128),
        },
        StartUp {
            panel: GLEICHMANN,
            set_up: "A2 A0 C8 F8 00 25 81 22 2F A6 40",
            pages: all_pages("10 00", 128),
        },
        StartUp {
            panel: "pimoroni-gfx-hat",
            set_up: "A3 A0 C8 F8 00 23 81 3A 2F A6 40",
            pages: all_pages("10 00", 128),
        },
        StartUp {
            panel: "ea-dogm132",
            set_up: "AD 00 A2 A1 C0 F8 00 23 81 1F 2F A6",
            // This glass has 32 rows, so its start line comes last.
            pages: all_pages("10 00", 132) + " 40",
        },
        StartUp {
            panel: "newhaven-c12864",
            set_up: "A2 A1 C0 F8 00 26 81 11 2F A6 40",
            pages: all_pages("10 04", 128),
        },
        StartUp {
            panel: "lm6059",
            set_up: "A3 A0 C8 F8 00 26 81 18 2C 2E 2F A6 60",
            pages: all_pages("10 01", 128),
        },
    ];

    for StartUp {
        panel,
        set_up,
        pages,
    } in cases
    {
        let sent = sent_at_start(config(panel, SPI, ""));
        assert_eq!(sent, format!("{set_up} {pages} A4 AF"), "{panel}");
    }
}

#[test]
fn with_no_reset_line_it_is_reset_by_command() {
    let no_reset_line = toml(POWERTIP, SPI, "").replace("\nreset", "\n#");

    let sent = sent_at_start(parse(&no_reset_line));

    assert!(sent.starts_with("E3 E2 AE AC A2"), "{sent}");
}

#[test]
fn mirrored_glass_starts_at_the_other_end_of_the_ram() {
    let sent = sent_at_start(config(POWERTIP, SPI, "[glass]\nmirror_x = true"));

    expect_contains(&sent, "A1 C8 24 81 20 2F A6 40 B0 10 04");
}

#[test]
fn it_sleeps_refreshes_wakes_and_shuts_down() {
    let mut bench = started(config(G126C, I8080, ""));

    bench.content.scene_mut().power = false;
    assert_eq!(sent_during(&mut bench, Bench::update), "AE A5");

    // A refresh sends everything again, and leaves the chip asleep.
    let pages = all_pages("10 00", 128);
    let refresh = format!("E3 EE AD 00 A2 A0 C8 F8 00 24 81 23 2F A6 40 {pages} AE A5");
    assert_eq!(sent_during(&mut bench, Bench::refresh), refresh);

    bench.content.scene_mut().power = true;
    bench.content.scene_mut().invert = true;
    bench.content.scene_mut().contrast = 40;
    let wake = sent_during(&mut bench, Bench::update);
    assert_eq!(wake, "81 28 A7 AD 00 A4 AF");
    bench.expect(&Bitmap::new(128, 64).inverted());

    let shut_down = sent_during(&mut bench, |bench| bench.panel.shut_down().unwrap());
    assert_eq!(shut_down, "AE A5");
    assert!(!bench.sim.is_high(Pin::Reset));
    assert!(bench.sim.is_high(Pin::Cs));
    assert!(bench.sim.is_high(Pin::Wr));
    assert!(bench.sim.is_high(Pin::Rd));
}

#[test]
fn the_st7565r_on_every_bus_and_rotation() {
    shows_every_scene(G126C, &ST7565_BUSES);
}

#[test]
fn the_st7565s_on_every_bus_and_rotation() {
    shows_every_scene(POWERTIP, &ST7565_BUSES);
}

#[test]
fn the_st7565p_on_every_bus_and_rotation() {
    shows_every_scene(GLEICHMANN, &ST7565_BUSES);
}

#[test]
fn every_profile_on_every_rotation() {
    let mut profiles = Profile::all().unwrap();
    profiles.retain(|profile| profile.family.name == "ST7565");

    for profile in profiles {
        for degrees in [0, 90, 180, 270] {
            let config = config(&profile.name, SPI, &format!("rotate = {degrees}"));
            follows_a_random_sequence(config, 30, degrees);
        }
    }
}

#[test]
fn every_mounting_supply_and_format() {
    let variations = [
        "[glass]\nmirror_x = true",
        "[glass]\nmirror_y = true\nstart_line = 45",
        "[glass]\nheight = 32\nstart_line = 50",
        "hardware_scroll = false\n[glass]\nheight = 48\nwidth = 100\ncolumn_offset = 17",
        "[glass]\nsupply_volts = 3.0",
        "[glass]\nsupply_volts = 2.7",
        "format = 'mono-pages'\nrotate = 90\n[glass]\nwidth = 132",
        "format = 'gray8'",
        "format = 'rgb565'\nrotate = 270",
        "format = 'xrgb8888'",
    ];

    for (seed, more) in (0..).zip(variations) {
        for panel in [G126C, GLEICHMANN] {
            for bus in ST7565_BUSES {
                follows_a_random_sequence(config(panel, bus, more), 12, seed);
            }
        }
    }
}

#[test]
fn the_lowest_supply_on_every_bus_of_gpio_lines() {
    for bus in [SERIAL, I8080, M6800] {
        let config = config(GLEICHMANN, bus, "[glass]\nsupply_volts = 1.8");
        follows_a_random_sequence(config, 5, 1);
    }
}

/// The regulator's voltage at 25 °C, worked out here so as not to rest on the driver's own formula.
fn regulator_volts(ratio: f64, volume: u8) -> f64 {
    let gain = 3.0 + ratio / 2.0;
    let share = 1.0 - f64::from(63 - volume) / 162.0;
    gain * share * 2.1
}

#[test]
fn contrast_comes_from_the_datasheets_volts() {
    for (panel, wanted_volts) in [(G126C, 8.7), (POWERTIP, 8.5), (GLEICHMANN, 9.45)] {
        let config = config(panel, SPI, "");
        let ratio = settings(toml(panel, SPI, ""))["glass"]["ratio"]
            .as_f64()
            .unwrap();
        let volume = config.contrast().unwrap();

        let volts = regulator_volts(ratio, volume);
        assert!((volts - wanted_volts).abs() < 0.04, "{panel}: {volts}");
        assert!((24..=40).contains(&volume), "{panel}: {volume}");

        assert!(config.above_rating(Some(volume)).is_none(), "{panel}");
        assert!(config.above_rating(Some(50)).is_some(), "{panel}");
    }
}

#[test]
fn a_users_volts_choose_the_volume_and_the_ratio() {
    let highest = config(G126C, SPI, "[glass]\nvolts = 13.5");
    assert_eq!(highest.contrast(), Some(61));

    let settings = settings(toml("ea-dogm128", SPI, "[glass]\nvolts = 8.7"));
    assert_eq!(settings["glass"]["ratio"], 4);
}

#[test]
fn the_contrast_follows_the_curve_less_the_regulators_own_drift() {
    const RATIO: f64 = 5.0;
    const DRIFT_PER_DEGREE: f64 = -0.0005;

    let module = config(GLEICHMANN, SPI, "").module;
    let contrast = module.contrast().unwrap();

    for (celsius, wanted_volts) in [(-20.0, 9.73), (25.0, 9.45), (70.0, 9.17)] {
        let volume = contrast.compensate(contrast.default_value(), celsius);

        let drift = 1.0 + DRIFT_PER_DEGREE * (celsius - 25.0);
        let volts = regulator_volts(RATIO, volume) * drift;
        assert!((volts - wanted_volts).abs() < 0.04, "{celsius}: {volts}");
    }
}

#[test]
fn a_steep_curve_is_followed_only_as_far_as_max_volts() {
    let steep = "[glass]\nmax_volts = 9.5\nvolts_by_celsius = [[-20, 12], [25, 8.7], [70, 6]]";
    let module = config(G126C, SPI, steep).module;

    let volume = module.contrast().unwrap().compensate(35, -20.0);

    assert_eq!(volume, 44);
}
