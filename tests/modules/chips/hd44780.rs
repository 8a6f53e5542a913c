//! The HD44780: its bytes checked against the datasheet's tables, its glass, and its backpack.

use monofb::internals::config::{Config, Profile};
use monofb::internals::frame::cells::Cursor;
use monofb::internals::hardware::bus::Register;
use monofb::internals::hardware::sim::Options;
use monofb::internals::hardware::wiring::Pin;

use super::sent_at_start;
use crate::common::{sent_during, started};
use crate::support::bench::{Bench, text_picture};
use crate::support::peer::Wire;
use crate::support::served::Served;
use crate::support::*;

#[test]
fn it_starts_by_instruction() {
    let four_bits = toml(C202B, M6800, "");

    // Each strobe is listed. On four lines it carries half a byte, in the upper digit.
    let on_four_lines = sent_at_start(parse(&four_bits));
    assert_eq!(on_four_lines, "30 30 30 20 20 80 00 80 00 10 00 60 00 C0");

    let on_eight_lines = sent_at_start(parse(&eight_bits(&four_bits)));
    assert_eq!(on_eight_lines, "38 38 38 38 08 01 06 0C");
}

#[test]
fn it_is_sent_only_changed_cells_until_a_refresh() {
    let mut bench = started(parse(&eight_bits(&toml(C202B, M6800, ""))));

    let both_rows = sent_during(&mut bench, |bench| bench.write("Tank3\n21.5°C"));
    assert_eq!(both_rows, "80 [5] C0 [6]");

    let one_digit = sent_during(&mut bench, |bench| bench.write("Tank3\n21.7°C"));
    assert_eq!(one_digit, "C3 [1]");

    let new_glyph = sent_during(&mut bench, |bench| bench.write("Tank€\n21.7°C"));
    assert_eq!(new_glyph, "40 [8] 84 [1]");

    let refresh = sent_during(&mut bench, Bench::refresh);
    assert_eq!(refresh, "38 38 38 38 06 02 40 [8] 80 [20] C0 [20] 0C");
}

/// A panel's configuration, and the simulated board that it is on.
struct Wiring {
    config: Config,
    options: Options,
}

/// Four and eight data lines, and a backpack at three rates.
fn wirings(panel: &str) -> [Wiring; 5] {
    let parallel = |config| Wiring {
        config,
        options: Options::FREE,
    };
    let backpack = |options| Wiring {
        config: config(panel, I2C, ""),
        options,
    };
    let known_rate = |i2c_hz| Options {
        i2c_hz,
        i2c_hz_known: true,
        ..Options::FREE
    };
    let unknown_rate = |i2c_hz| Options {
        i2c_hz,
        i2c_hz_known: false,
        ..Options::FREE
    };

    [
        parallel(config(panel, M6800, "")),
        parallel(parse(&eight_bits(&toml(panel, M6800, "")))),
        backpack(known_rate(100_000)),
        backpack(known_rate(400_000)),
        backpack(unknown_rate(1_000_000)),
    ]
}

#[test]
fn every_size_and_wiring_follows_random_texts_without_a_blink() {
    let mut random = fastrand::Rng::with_seed(3);
    let profiles = Profile::all().unwrap();

    // The 40×4 takes no backpack, and has tests of its own.
    let character_panels = profiles
        .iter()
        .filter(|profile| profile.family.name == "HD44780" && profile.bus(I2C).is_some());

    for profile in character_panels {
        for Wiring { config, options } in wirings(&profile.name) {
            let mut bench = Bench::new(config, options);

            for _ in 0..40 {
                let text = random_text(&mut random);
                bench.write(&text);
                bench.expect(&text_picture(&bench.config, &text));

                // The same text again costs nothing.
                assert_eq!(bench.write(&text).calls, 0);
            }

            assert_eq!(
                bench.sim.blinks(),
                0,
                "nothing was cleared, and no glyph was redefined under its cell"
            );
        }
    }
}

#[test]
fn it_starts_from_any_state() {
    for Wiring { config, options } in wirings(C202B) {
        for seed in 0..60 {
            // An earlier daemon has used the chip, and left it in some state.
            let sim = config.simulator(options);
            drop(Bench::on(sim.clone(), config.clone()));
            sim.scramble(seed);

            let mut bench = Bench::on(sim, config.clone());
            bench.write("Tank 3\né");
            assert_eq!(bench.sim.picture(), text_picture(&config, "Tank 3\né"));

            for violation in bench.sim.take_violations() {
                assert!(violation.contains("no command 00"), "{violation}");
            }
        }
    }
}

#[test]
fn rows_are_at_the_addresses_of_the_modules() {
    let sizes = [
        ("16x1", vec![0, 0x40]),
        ("16x4", vec![0, 0x40, 0x10, 0x50]),
        ("20x4", vec![0, 0x40, 0x14, 0x54]),
        ("40x2", vec![0, 0x40]),
    ];

    for (size, addresses) in sizes {
        let settings = serde_json::to_value(config(&format!("hd44780-{size}"), I2C, "")).unwrap();
        let glass = &settings["glass"];

        assert_eq!(glass["row_addresses"], serde_json::json!(addresses));
        assert_eq!(glass["oscillator_khz"], 190);
    }
}

#[test]
fn a_backpack_has_the_default_pin_map() {
    let config = config(C202B, I2C, "");
    let (sim, wire) = Wire::board(config, Options::FREE);
    wire.send(&[0b1001_1001]);

    let pins_from_bit_0 = [
        Pin::A0,
        Pin::Rw,
        Pin::E,
        Pin::Backlight,
        Pin::Data(4),
        Pin::Data(5),
        Pin::Data(6),
        Pin::Data(7),
    ];
    let levels = pins_from_bit_0.map(|pin| u8::from(sim.is_high(pin)));
    assert_eq!(levels, [1, 0, 0, 1, 1, 0, 0, 1]);
}

#[test]
fn a_backpack_can_have_another_pin_map() {
    let other = "[backpack]
        data = [0, 1, 2, 3]
        e = 4
        rw = 5
        rs = 6
        backlight = 7

        [backlight]
        active_low = true";
    let mut served = Served::new(config(C202B, I2C, other));

    served.put("text", "Other map");
    served.expect_text("Other map");
    assert!(!served.sim.is_high(Pin::Backlight));
}

#[test]
fn the_cursor_stays_where_it_was_put() {
    let mut served = Served::new(config(C202B, M6800, ""));
    served.put("cursor", "3 1 underline\n");
    served.put("text", "é");
    served.pass(11_000);

    // The bottom row of that cell, where cells are 6 dots apart across and 9 down.
    let mut expected = text_picture(&served.config, "é");
    for x in 18..23 {
        expected.set(x, 16, true);
    }
    served.expect(&expected);

    served.put("cursor", "20 0 blink");
    assert!(served.error().contains("0 to 19"));

    served.put("cursor", "off");
    served.expect_text("é");
}

#[test]
fn a_cursor_is_hidden_while_cells_are_written() {
    for bus in [M6800, I2C] {
        for blink in [true, false] {
            let mut bench = started(config(C202B, bus, ""));
            bench.content.scene_mut().cursor = Some(Cursor {
                column: 3,
                row: 1,
                blink,
            });
            bench.write("Name:");
            let blinks = bench.sim.blinks();

            bench.write("Namé:\nAda");
            let with_cursor = bench.sim.picture();
            assert_ne!(with_cursor, text_picture(&bench.config, "Namé:\nAda"));

            bench.refresh();
            bench.expect(&with_cursor);
            assert_eq!(bench.sim.blinks(), blinks, "{bus}");
        }
    }
}

#[test]
fn the_simulator_notices_a_cursor_that_is_dragged() {
    let mut bench = started(parse(&eight_bits(&toml(C202B, M6800, ""))));
    bench.content.scene_mut().cursor = Some(Cursor {
        column: 3,
        row: 1,
        blink: true,
    });
    bench.update();
    let blinks = bench.sim.blinks();

    for (register, byte) in [(Register::Data, b'x'), (Register::Command, 0x02)] {
        bench.sim.pass(5_000_000);
        bench.sim.extra_strobe(register, byte);
    }
    assert_eq!(bench.sim.blinks(), blinks + 2);
}
