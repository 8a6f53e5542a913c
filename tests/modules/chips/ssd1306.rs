//! The SSD1306, SSD1309 and SH1106.

use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::bus::Register;
use monofb::internals::hardware::port::I2cAnswer;
use monofb::internals::hardware::sim::Options;
use monofb::internals::hardware::wiring::Pin;
use ssd1306::size::{DisplaySize128x32, DisplaySize128x64};

use super::{follows_a_random_sequence, sent_at_start, shows_every_scene};
use crate::common::{expect_contains, sent_during, started};
use crate::support::bench::Bench;
use crate::support::floor::i2c_floor;
use crate::support::oled_peers::{self, ours};
use crate::support::peer::Wire;
use crate::support::*;

const SMALL: &str = "ssd1306-128x32";

/// The pages of a start-up, as `sent_at_start` writes them.
fn all_pages(column: u8) -> String {
    let pages: Vec<_> = (0..8)
        .map(|page| format!("B{page} 10 0{column} [128]"))
        .collect();
    pages.join(" ")
}

#[test]
fn each_starts_with_its_own_commands_and_lights_up_last() {
    let addressing = "A3 00 40 20 00 21 00 7F 22 00 07 20 02";
    let layout = "A8 3F D3 00 A1 C8 DA 12";

    assert_eq!(
        sent_at_start(config(SSD1306, I2C, "")),
        format!(
            "E3 E3 E3 E3 E3 E3 E3 2E AE D5 80 {layout} D9 F1 DB 20 81 CF A4 A6 {addressing} 23 00 D6 00 8D 14 40 {} AF",
            all_pages(0)
        )
    );
    assert_eq!(
        sent_at_start(config(SSD1309, SPI, "")),
        format!(
            "E3 E3 E3 E3 E3 E3 E3 FD 12 2E AE D5 A0 {layout} D9 D3 DB 20 81 6F A4 A6 {addressing} 40 {} AF",
            all_pages(0)
        )
    );
    assert_eq!(
        sent_at_start(config(SH1106, SERIAL, "")),
        format!(
            "E3 EE AE D5 F0 {layout} D9 22 DB 20 81 7F A4 A6 32 40 {} AD 8B AF",
            all_pages(2)
        )
    );
    expect_contains(
        &sent_at_start(config(SMALL, I2C, "")),
        "A8 1F D3 00 A1 C8 DA 02",
    );
}

#[test]
fn the_waveshare_hat_is_the_other_way_up() {
    let sent = sent_at_start(config("waveshare-oled-hat", SPI, ""));

    expect_contains(&sent, "A0 C0 DA 12");
    expect_contains(&sent, &all_pages(2));
}

#[test]
fn a_shut_down_stops_the_display_and_then_the_pump_and_lets_the_supply_drain() {
    for (panel, commands) in [(SSD1306, "AE 8D 10"), (SSD1309, "AE"), (SH1106, "AE")] {
        let mut bench = started(config(panel, SPI, ""));
        let before = bench.sim.now();

        assert_eq!(
            sent_during(&mut bench, |bench| bench.panel.shut_down().unwrap()),
            commands
        );
        assert!(bench.sim.now() - before >= 100_000_000);
    }
}

#[test]
fn a_setting_costs_its_command_alone() {
    let mut bench = started(config(SSD1306, I2C, ""));
    bench.show(&frame(1));

    bench.content.scene_mut().contrast = 255;
    bench.content.scene_mut().invert = true;
    assert_eq!(sent_during(&mut bench, Bench::update), "81 FF A7");
    bench.expect(&frame(1).inverted());

    bench.content.scene_mut().power = false;
    assert_eq!(sent_during(&mut bench, Bench::update), "AE");
    bench.expect(&Bitmap::new(128, 64));

    bench.content.scene_mut().power = true;
    assert_eq!(sent_during(&mut bench, Bench::update), "AF");
    bench.expect(&frame(1).inverted());
}

#[test]
fn a_refresh_ends_the_modes_of_an_ssd1315() {
    let fade_out = [0x23, 0x20];
    let zoom_in = [0xd6, 0x01];
    let unfinished_scroll_setup = [0xae, 0x29];

    for noise in [fade_out, zoom_in, unfinished_scroll_setup] {
        let mut bench = started(config(SSD1306, I2C, ""));
        bench.show(&frame(1));

        for byte in noise {
            bench.sim.extra_strobe(Register::Command, byte);
        }
        assert_ne!(bench.sim.picture(), frame(1));

        bench.refresh();
        bench.expect(&frame(1));
    }
}

#[test]
fn every_scene_at_every_rotation() {
    shows_every_scene(SSD1306, &[I2C]);
    shows_every_scene(SH1106, &[SPI]);
}

#[test]
fn every_glass_follows_random_frames() {
    let glasses = [
        (SMALL, ""),
        (SMALL, "hardware_scroll = false"),
        (
            SSD1306,
            "[glass]\nwidth = 64\nheight = 48\ncolumn_offset = 32",
        ),
        (SSD1306, "[glass]\ncharge_pump = false\nmirror_y = true"),
        (SSD1309, "[glass]\nmirror_x = true"),
        (
            SH1106,
            "[glass]\nmirror_x = true\ncolumn_offset = 0\nsupply_volts = 1.8",
        ),
    ];

    for (seed, (panel, more)) in (0..).zip(glasses) {
        for bus in [I2C, SERIAL] {
            follows_a_random_sequence(config(panel, bus, more), 20, seed);
        }
    }
}

#[test]
fn a_scroll_moves_the_start_line_also_on_a_glass_of_32_rows() {
    let tall = noise(128, 40, 1);
    let window = |top: usize| Bitmap::from_fn(128, 32, |x, y| tall.get(x, top + y));
    let mut bench = started(config(SMALL, I2C, ""));

    bench.show(&window(0));
    let traffic = bench.show(&window(8));

    bench.expect(&window(8));
    assert!(traffic.bytes <= 2 * (128 + 3) + 1, "{traffic:?}");
}

#[test]
fn drivers_that_we_did_not_write_draw_on_the_simulators() {
    let frames = &scene("menu")[..8];
    let upper_half = |frame: &Bitmap| Bitmap::from_fn(128, 32, |x, y| frame.get(x, y));
    let halves: Vec<_> = frames.iter().map(upper_half).collect();

    // Each of these checks every frame on the glass.
    assert!(oled_peers::ssd1306_crate(SSD1306, DisplaySize128x64, frames) > 0.0);
    assert!(oled_peers::ssd1306_crate(SMALL, DisplaySize128x32, &halves) > 0.0);
    assert!(oled_peers::ssd1309_crate(frames) > 1024.0);
    assert!(oled_peers::sh1106_crate(frames) > 1024.0);
}

#[test]
fn on_i2c_every_scene_is_within_a_twentieth_of_the_floor() {
    for name in SCENES {
        let frames = scene(name);
        let floor = i2c_floor(&frames);

        for panel in [SSD1306, SH1106] {
            let bytes = ours(panel, &frames);
            assert!(
                bytes <= 1.05 * floor,
                "{panel}, {name}: {bytes} against {floor}"
            );
        }
    }
}

#[test]
fn a_wrong_profile_shows_as_it_does_on_real_modules() {
    let shown = |module: &str, profile: &str| {
        let sim = config(module, I2C, "").simulator(Options::FREE);
        sim.brown_out(1);

        let mut bench = Bench::on(sim.clone(), config(profile, I2C, ""));
        bench.show(&frame(1));
        (sim.picture(), sim.take_violations())
    };

    let (picture, violations) = shown(SH1106, SSD1306);
    expect_contains(&violations[0], "an SH1106 has no command");
    assert!((0..126).all(|x| picture.get(x, 9) == frame(1).get(x + 2, 9)));

    // Nothing starts its pump.
    let (picture, _) = shown(SSD1306, SH1106);
    assert_eq!(picture, Bitmap::new(128, 64));
}

/// What the simulator says of these messages, from a chip that has just been reset.
fn violation(config: Config, options: Options, messages: &[&[u8]]) -> String {
    let (sim, wire) = Wire::board(config, options);
    sim.brown_out(1);

    for message in messages {
        wire.send(message);
    }
    sim.take_violations().concat()
}

#[test]
fn the_simulator_reports_what_the_datasheets_forbid() {
    let cases: [(&str, &[&[u8]], &str); 12] = [
        (
            SSD1309,
            &[&[0, 0x8d, 0x14]],
            "an SSD1309 has no command 0x8d",
        ),
        (SH1106, &[&[0, 0x20, 0]], "an SH1106 has no command 0x20"),
        (SH1106, &[&[0, 0xaf, 0xad, 0x8b]], "with the display on"),
        (SH1106, &[&[0, 0xad, 0x30]], "no setting of the converter"),
        (
            SH1106,
            &[&[0x80, 0x18, 0x80, 0x03, 0x40, 1, 2]],
            "past the last column",
        ),
        (
            SSD1306,
            &[&[0, 0x21, 0, 127]],
            "0x21 is for another addressing mode",
        ),
        (
            SSD1306,
            &[&[0, 0x20, 0, 0xb0]],
            "0xb0 is for another addressing mode",
        ),
        (SSD1306, &[&[0, 0x20, 3]], "no addressing mode 3"),
        (SSD1306, &[&[0, 0x2f], &[0x40, 1]], "while it scrolls"),
        (SSD1306, &[&[0, 0xa8, 7]], "fewer than 16 rows"),
        (
            SSD1306,
            &[&[0, 0xd9, 0x20]],
            "a precharge phase of no clocks",
        ),
        (SSD1306, &[&[0xaf]], "0xaf is no control byte"),
    ];
    for (panel, messages, words) in cases {
        expect_contains(
            &violation(config(panel, I2C, ""), Options::FREE, messages),
            words,
        );
    }

    let supplied = config(SSD1306, I2C, "[glass]\ncharge_pump = false");
    expect_contains(
        &violation(supplied, Options::FREE, &[&[0, 0x8d, 0x14]]),
        "own supply",
    );

    let fast = Options {
        i2c_hz: 1_000_000,
        ..Options::FREE
    };
    expect_contains(
        &violation(config(SSD1306, I2C, ""), fast, &[&[0, 0xe3]]),
        "too fast",
    );
}

#[test]
fn the_simulator_keeps_each_chips_own_times() {
    let sim = config(SH1106, SPI, "").simulator(Options::FREE);
    Bench::on(sim.clone(), config(SSD1306, SPI, ""));
    expect_contains(&sim.take_violations().concat(), "8000000 Hz is too fast");

    let (sim, wire) = Wire::board(config(SH1106, SPI, ""), Options::FREE);
    wire.to(&[Pin::Reset]).set(false);
    wire.wait(3000);
    wire.to(&[Pin::Reset]).set(true);
    expect_contains(
        &sim.take_violations().concat(),
        "reset pulse: 3000 ns, where 10000 ns",
    );
}

#[test]
fn a_key_that_the_chip_lacks_is_refused_with_the_reason() {
    let refusal = |toml: String| {
        Config::parse("lcd0.toml".as_ref(), toml.as_bytes())
            .unwrap_err()
            .to_string()
    };

    let cases = [
        (SSD1306, "backlight = 50", "an OLED has no backlight"),
        (
            SSD1306,
            "[backlight]\npwm_pin = 18",
            "an OLED has no backlight",
        ),
        (SSD1306, "[temperature]\nfile = '/t'", "does not drift"),
        (SSD1306, "[glass]\nbias = '1/9'", "an OLED has no bias"),
        (SSD1306, "[glass]\nheight = 8", "16 rows or more"),
        (SSD1306, "[glass]\nvcom = 0x34", "only the bits 0x70"),
        (SSD1306, "[glass]\nprecharge = 0xf0", "0 is invalid"),
        (SSD1306, "[glass]\nsupply_volts = 5", "can destroy"),
        (SSD1306, "[backpack]\nrs = 1", "no use for this"),
        (SSD1309, "[glass]\ncharge_pump = true", "no charge pump"),
    ];
    for (panel, more, why) in cases {
        expect_contains(&refusal(toml(panel, I2C, more)), why);
    }

    expect_contains(
        &refusal(toml(SH1106, SPI, "").replace("4_000_000", "8_000_000")),
        "4 MHz",
    );
    expect_contains(
        &refusal(toml(SH1106, I2C, "").replace("= 0x3c", "= 0x78")),
        "0x3c or 0x3d",
    );
}

#[test]
fn doctor_is_told_of_the_other_chip_and_of_the_rate() {
    let advice = |panel: &str, status: Option<u8>, hz: u32| {
        let answer = I2cAnswer {
            status,
            hz: Some(hz),
        };
        config(panel, I2C, "")
            .advice
            .i2c_warnings(answer, true)
            .concat()
    };

    expect_contains(
        &advice(SSD1306, Some(0x48), 400_000),
        "panel = \"sh1106-128x64\"",
    );
    for status in 0x43..=0x47 {
        expect_contains(
            &advice(SH1106, Some(status), 400_000),
            "looks like an SSD1306",
        );
    }
    expect_contains(&advice(SSD1306, None, 100_000), "takes 97 ms");
    expect_contains(&advice(SSD1306, None, 100_000), "idle Pi 3 or 4");
    expect_contains(
        &advice(SSD1306, None, 100_000),
        "dtparam=i2c_arm_baudrate=400000",
    );
    expect_contains(&advice(SSD1306, None, 1_000_000), "limit is 400");

    for (panel, status) in [
        (SSD1306, 0x06),
        (SH1106, 0x08),
        (SH1106, 0x00),
        (SSD1306, 0x00),
        (SSD1306, 0xff),
    ] {
        assert_eq!(advice(panel, Some(status), 400_000), "");
    }
}

#[test]
fn another_board_is_not_told_a_pis_way_to_set_the_rate() {
    for hz in [None, Some(100_000), Some(1_000_000)] {
        let answer = I2cAnswer { status: None, hz };
        let advice = config(SSD1306, I2C, "")
            .advice
            .i2c_warnings(answer, false)
            .concat();

        expect_contains(&advice, "clock-frequency");
        assert!(!advice.contains("config.txt"), "{advice}");
    }
}

#[test]
fn the_folder_says_why_there_is_no_backlight() {
    let mut served = served::Served::new(config(SSD1306, I2C, ""));

    served.put("backlight", "50");
    expect_contains(&served.error(), "an OLED has no backlight");
}
