//! Configurations that are valid but get a warning, and errors that must name the right key.

use monofb::internals::config::{Config, Profile};
use monofb::internals::hardware::port::{Kernel, LineId};
use monofb::internals::hardware::sim::Options;
use monofb::internals::hardware::wiring::Pin;

use crate::support::*;

#[track_caller]
fn expect_words(message: &str, words: &[&str]) {
    for word in words {
        assert!(message.contains(word), "no {word:?} in {message:?}");
    }
}

#[track_caller]
fn expect_one_warning(toml: &str, words: &[&str]) {
    let warnings = parse(toml).warnings();

    assert_eq!(warnings.len(), 1, "{warnings:?}");
    expect_words(&warnings[0], words);
}

#[track_caller]
fn refusal(toml: &str) -> String {
    let config = Config::parse("lcd0.toml".as_ref(), toml.as_bytes());
    config.unwrap_err().to_string()
}

/// A character module's configuration, with RS on this line.
fn with_rs(line: &str) -> String {
    toml(C202B, M6800, "").replace("a0 = 24", &format!("rs = {line}"))
}

#[test]
fn init_prints_nothing_to_warn_of_but_a_hats_spi_lines_on_the_serial_bus() {
    for profile in Profile::all().unwrap() {
        for bus in &profile.buses {
            let config = config(&profile.name, bus.kind, "");

            let clock = config.wiring.pins.lines.get(&Pin::Scl);
            let is_wired_to_spi = clock.is_some_and(|line| line.id == LineId::Offset(11));

            let warnings = config.warnings();
            assert_eq!(
                warnings.len(),
                if is_wired_to_spi { 2 } else { 0 },
                "{warnings:?}"
            );
            for warning in warnings {
                expect_words(&warning, &["Use \"spi\" with this wiring"]);
            }

            assert_eq!(config.lines_off_the_header(), [""; 0]);
            assert_eq!(config.above_rating(config.contrast()), None);
        }
    }
}

#[test]
fn a_pin_set_to_none_is_warned_of() {
    let toml = toml(G126C, SPI, "").replace("reset = 25", "reset = 'None'");
    expect_one_warning(&toml, &["pins.reset", "remove the key"]);
}

#[test]
fn a_pin_may_be_a_position_on_the_header() {
    let line_of = |toml: &str| parse(toml).wiring.pins.lines[&Pin::A0].id.clone();

    for position in ["'BOARD37'", "board37", "'pin37'", "'Pin 37'", "PIN_37"] {
        assert_eq!(line_of(&with_rs(position)), LineId::Offset(26));
    }

    let other_board = with_rs("PIN_37").replace("\"auto\"", "\"gpio3\"");
    assert_eq!(line_of(&other_board), LineId::Name("PIN_37".into()));

    expect_words(&refusal(&with_rs("BOARD6")), &["power or ground"]);
    expect_words(&refusal(&with_rs("BOARD41")), &["1 to 40"]);
    expect_words(&refusal(&with_rs("BOARD16")), &["GPIO23 is used twice"]);
}

#[test]
fn a_position_that_is_given_as_a_gpio_number_is_never_driven() {
    let config = parse(&with_rs("37"));
    let words = ["pins.rs = 37", "pin 37 is GPIO26", "\"BOARD37\""];

    expect_words(&config.lines_off_the_header()[0], &words);
    assert_eq!(config.wiring.pins.lines[&Pin::A0].id, LineId::Offset(37));

    let opened = config.simulator(Options::FREE).open(&config.port_request());
    expect_words(&opened.err().unwrap().to_string(), &words);

    let named = parse(&with_rs("37").replace("\"auto\"", "\"pinctrl-bcm2711\""));
    assert_eq!(named.lines_off_the_header(), [""; 0]);
    assert!(
        named
            .simulator(Options::FREE)
            .open(&named.port_request())
            .is_ok()
    );
}

#[test]
fn a_line_that_has_another_use_is_warned_of() {
    expect_one_warning(&with_rs("2"), &["pins.rs = 2", "I²C"]);
    expect_one_warning(&with_rs("14"), &["pins.rs = 14", "serial console"]);

    let on_spi1 = toml(G126C, SPI, "").replace("spidev0.0", "spidev1.0");
    expect_one_warning(
        &on_spi1.replace("a0 = 24", "a0 = 20"),
        &["GPIO20 is MOSI of /dev/spidev1.0"],
    );

    let other_board = with_rs("14").replace("\"auto\"", "\"gpio3\"");
    assert_eq!(parse(&other_board).warnings(), [""; 0]);
}

#[test]
fn a_line_on_the_backlights_pwm_pin_is_warned_of() {
    let with_pwm = |rs: &str, pwm: &str| format!("{}[backlight]\n{pwm}", with_rs(rs));

    expect_one_warning(&with_pwm("18", "pwm_pin = BOARD12"), &["GPIO18", "PWM"]);
    expect_one_warning(&with_pwm("18", "pwm_channel = 0"), &["GPIO18", "PWM"]);
    expect_one_warning(&with_pwm("18", "pwm_channel = 2"), &["GPIO18", "PWM"]);
    assert_eq!(parse(&with_pwm("12", "pwm_pin = 18")).warnings(), [""; 0]);

    expect_words(
        &refusal(&with_pwm("24", "pwm_pin = 17")),
        &["12, 13, 18 or 19"],
    );
    expect_words(
        &refusal(&with_pwm("24", "pwm_pin = 18\npwm_chip = 2")),
        &["pwm_chip", "Keep one"],
    );
}

#[test]
fn a_supply_outside_the_modules_rating_is_warned_of() {
    let supplied =
        |panel, bus, volts| toml(panel, bus, &format!("[glass]\nsupply_volts = {volts}"));

    expect_one_warning(&supplied(POWERTIP, SPI, 3.5), &["3.5 V", "2.7 to 3.3 V"]);
    expect_one_warning(&supplied(KS0108, M6800, 4.6), &["4.8 to 5.2 V"]);
    expect_one_warning(&supplied(C202B, M6800, 5.4), &["4.8 to 5.2 V"]);
    assert_eq!(parse(&supplied(G126C, SPI, 2.7)).warnings(), [""; 0]);
}

#[test]
fn a_booster_that_gives_too_little_or_too_much_is_warned_of() {
    let glass = |panel, keys| toml(panel, SPI, &format!("[glass]\n{keys}"));

    expect_one_warning(&glass(G126C, "booster = 2"), &["6.6 V", "8.69 V"]);
    expect_one_warning(
        &glass("ea-dogm128", "supply_volts = 2.4").replace("8_000_000", "4_000_000"),
        &["9.6 V", "blank"],
    );
    expect_one_warning(&glass(GLEICHMANN, "booster = 5"), &["16.5 V", "13.5 V"]);
    expect_one_warning(
        &glass("lm6059", "supply_volts = 3.6"),
        &["14.4 V", "13.5 V"],
    );

    let five_times = parse(&glass("pimoroni-gfx-hat", "booster = 5"));
    assert_eq!(five_times.warnings(), [""; 0]);
    expect_words(
        &refusal(&glass("pimoroni-gfx-hat", "booster = 6")),
        &["4 to 5"],
    );
}

#[test]
fn a_clash_with_the_profile_is_reported_at_the_users_key() {
    let clashes = [
        ("hd44780-40x2", "rows = 4", "glass.columns = 40"),
        ("hd44780-16x1", "columns = 15", "glass.row_addresses"),
        ("newhaven-c12864", "width = 132", "glass.column_offset = 4"),
        (G126C, "supply_volts = 3.5", "glass.booster = 4"),
        (G126C, "max_volts = 8", "glass.volts = 8.7"),
        (G126C, "ratio = 0", "glass.volts = 8.7"),
        (G126C, "min_supply_volts = 3.4", "glass.supply_volts = 3.3"),
    ];

    for (panel, setting, profiles) in clashes {
        let toml = toml(
            panel,
            M6800,
            &format!("[glass]\nnegative = true\n{setting}"),
        );
        let message = refusal(&toml);

        let place = format!("lcd0.toml:{}: glass.{setting}: ", toml.lines().count());
        assert!(message.starts_with(&place), "{message}");
        expect_words(&message, &[profiles]);
    }
}

#[test]
fn a_clash_of_a_backpacks_outputs_names_both() {
    let clash = |keys: &str| refusal(&toml(C202B, I2C, &format!("[backpack]\n{keys}")));

    expect_words(
        &clash("rs = 1\nbacklight = 3"),
        &["backpack.rs = 1", "`rw` has it by default"],
    );
    expect_words(
        &clash("e = 3\nbacklight = 3"),
        &["backpack.e = 3", "`backlight` too"],
    );
    expect_words(
        &clash("data = [4, 5, 6, 6]"),
        &["backpack.data", "output 6"],
    );
}

#[test]
fn a_sensor_that_may_be_the_boards_own_is_warned_of() {
    let with_sensor =
        |file: &str| toml(GLEICHMANN, SPI, &format!("[temperature]\nfile = '{file}'"));

    expect_one_warning(
        &with_sensor("/sys/class/hwmon/hwmon1/temp1_input"),
        &["between boots"],
    );
    expect_one_warning(
        &with_sensor("/sys/class/thermal/thermal_zone0/temp"),
        &["processor"],
    );

    let by_bus = parse(&with_sensor("/sys/bus/w1/devices/28-*/temperature"));
    assert_eq!(by_bus.warnings(), [""; 0]);
}

#[test]
fn a_dither_needs_greys() {
    let threshold = "dither = 'threshold'";

    expect_one_warning(&toml(G126C, SPI, threshold), &["no greys", "--dither"]);
    expect_words(&refusal(&toml(C202B, I2C, threshold)), &["no framebuffer"]);
    expect_words(
        &refusal(&toml(G126C, SPI, "dither = 'diffusion'")),
        &["ordered", "threshold"],
    );
}

#[test]
fn the_other_ce_line_a_high_supply_and_a_counted_pwm_pin_are_explained() {
    let on_ce1 = toml(G126C, SPI, "").replace("reset = 25", "reset = 7");
    expect_one_warning(&on_ce1, &["GPIO7", "spidev"]);

    let five_volts = toml(G126C, SPI, "[glass]\nsupply_volts = 5");
    expect_words(&refusal(&five_volts), &["destroy", "2.7 to 3.6"]);

    let counted = toml(G126C, SPI, "[backlight]\npwm_pin = 32");
    expect_words(&refusal(&counted), &["\"BOARD32\""]);
}

#[test]
fn glyphs_and_rom_tables_that_cannot_work_are_explained() {
    let with = |more| toml(C202B, I2C, more);

    expect_one_warning(&with("[glyphs]\n\"\\n\" = 0xff"), &["'\\n'", "never drawn"]);
    expect_words(
        &refusal(&with("[glyphs]\na = 7")),
        &["rows", "0x10 to 0xff"],
    );
    expect_words(
        &refusal(&with("[glass.rom_table]\nx = 'a'")),
        &["the key is the code"],
    );
    expect_words(
        &refusal(&with("[glass.rom_table]\n0xff = 'ab'")),
        &["past 0xff"],
    );
}

#[test]
fn a_line_of_spi0_is_warned_of_on_any_other_bus() {
    let serial = toml(G126C, SERIAL, "");
    let clock_on = |gpio| serial.replace("scl = 23", &format!("scl = {gpio}"));

    expect_one_warning(&clock_on(9), &["GPIO9", "MISO", "until a reboot"]);
    expect_one_warning(&clock_on(10), &["GPIO10", "blank until a reboot"]);
    expect_one_warning(&clock_on(11), &["GPIO11", "blank until a reboot"]);
    expect_one_warning(&with_rs("11"), &["pins.rs = 11", "until a reboot"]);

    let other_board = clock_on(11).replace("\"auto\"", "\"gpio3\"");
    assert_eq!(parse(&other_board).warnings(), [""; 0]);
}

#[test]
fn an_active_high_select_is_led_away_from_the_ce_lines() {
    let with_line = toml(ST7920, SPI, "");
    assert_eq!(parse(&with_line).undriven_select(), None);

    for on_ce in ["cs = 8", "cs = 7"] {
        let toml = with_line.replace("cs = 22", on_ce);
        expect_one_warning(&toml, &[on_ce, "active high", "move its wire"]);
    }

    let without = parse(&with_line.replace("\ncs", "\n#"));
    expect_words(without.undriven_select().unwrap(), &["tied high", "CE"]);
    assert_eq!(config(G126C, SPI, "").undriven_select(), None);
}

#[test]
fn a_panel_that_the_spi_clock_paces_is_told_of_an_idle_pis_clock() {
    let is_told = |toml: &str| {
        let config = parse(toml);
        let notes = config.advice.wiring_notes(&config.wiring, &[]);
        notes.concat().contains("core_freq_min")
    };
    let on_spi = toml(ST7920, SPI, "");

    assert!(is_told(&on_spi));
    assert!(!is_told(&on_spi.replace("\"auto\"", "\"gpio3\"")));
    assert!(!is_told(&toml(ST7920, SERIAL, "")));
}
