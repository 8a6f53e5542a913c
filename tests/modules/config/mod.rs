//! The encodings and spellings that a configuration may have, and the errors for wrong ones.

mod documented;
mod in_force;
mod profiles;
mod suggestions;
mod warnings;

use std::fs;
use std::path::{Path, PathBuf};

use monofb::internals::config::{Config, Profile};

use crate::common::{expect_contains, settings};
use crate::support::*;

/// The tests of errors count its lines, of which `panel` is the first.
const CLEAN: &str = r#"panel = "gleichmann-o12864a1"
[bus]
type = "spi"
device = "/dev/spidev0.0"
speed_hz = 4_000_000
[pins]
chip = "auto"
a0 = 24
reset = 25
[display]
format = "mono-pages"
rotate = 90
invert = true
[glass]
volts = 9.3
"#;

#[track_caller]
fn expect_same_as_clean(file: impl AsRef<[u8]>) {
    let file = file.as_ref();
    assert_eq!(settings(file), settings(CLEAN), "{}", file.escape_ascii());
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn a_file_gives_the_same_settings_in_any_encoding() {
    let with_byte_order_mark = format!("\u{feff}{CLEAN}");
    expect_same_as_clean(&with_byte_order_mark);

    expect_same_as_clean(utf16(&with_byte_order_mark, u16::to_le_bytes));
    expect_same_as_clean(utf16(&with_byte_order_mark, u16::to_be_bytes));
    expect_same_as_clean(utf16(CLEAN, u16::to_le_bytes));

    let latin1_comment = b"# K\xf6ln, 5 \xb0C\n";
    expect_same_as_clean([latin1_comment, CLEAN.as_bytes()].concat());
}

#[test]
fn a_file_gives_the_same_settings_in_any_spelling() {
    expect_same_as_clean(CLEAN.to_uppercase());

    let spellings = [
        ("\"", ""),
        ("\n", "\r\n"),
        ("\n", "\r"),
        (" = ", "\u{a0}=\u{a0}"),
        ("= 24", "= \"24\""),
        ("= 24", "= \"GPIO24\""),
        ("= 24", "= gpio24"),
        ("a0", "DC"),
        ("4_000_000", "\"4MHz\""),
        ("4_000_000", "\"4000 kHz\""),
        ("4_000_000", "4e6"),
        ("9.3", "\"9.3 V\""),
        ("mono-pages", "Mono_Pages"),
        ("gleichmann-o12864a1", "ge-o12864a1-tmi/r"),
    ];
    for (usual, other) in spellings {
        expect_same_as_clean(CLEAN.replace(usual, other));
    }
}

#[test]
fn a_bus_may_be_named_by_a_bare_number() {
    let quoted = toml(G126C, I8080, "");
    let bare = quoted.replace("\"8080\"", "8080");

    assert_eq!(settings(bare), settings(quoted));
}

/// Checks that a file is refused, with all of `words` in the message.
#[track_caller]
fn expect_refused(file: impl AsRef<[u8]>, words: &[&str]) {
    let error = Config::parse("lcd0.toml".as_ref(), file.as_ref()).unwrap_err();

    for word in words {
        expect_contains(&error.to_string(), word);
    }
}

#[test]
fn a_misspelt_name_is_refused_with_the_nearest_right_one() {
    let key = CLEAN.replace("rotate", "rotat");
    expect_refused(
        key,
        &["lcd0.toml:12", "display.rotat", "Did you mean `rotate`"],
    );

    let table = CLEAN.replace("[glass]", "[glas]");
    expect_refused(table, &["lcd0.toml:14", "`glass`"]);

    let panel = CLEAN.replace("gleichmann-o12864a1", "gleichman-12864");
    expect_refused(panel, &["lcd0.toml:1", "`gleichmann-o12864a1`"]);
}

#[test]
fn an_unknown_key_is_reported_before_a_bad_value_and_a_valid_key_never_is() {
    let bad_format = CLEAN.replace("mono-pages", "plaid");
    expect_refused(&bad_format, &["display.format", "no such choice"]);

    let also_misspelt = bad_format.replace("invert", "invret");
    expect_refused(also_misspelt, &["display.invret", "hardware_scroll"]);

    let bad_width = CLEAN.replace("volts = 9.3", "width = 0\npower_step_ms = 1");
    expect_refused(&bad_width, &["glass.width", "from 8"]);

    let also_misspelt = bad_width + "negatve = true";
    expect_refused(also_misspelt, &["glass.negatve", "power_step_ms"]);
}

#[test]
fn a_wrong_pin_is_refused_with_its_line_and_the_reason() {
    let with_pin = |pin| CLEAN.replace("reset = 25", pin);

    let both_places = [
        "lcd0.toml:9",
        "pins.reset = 24",
        "used twice",
        "lcd0.toml:8",
    ];
    expect_refused(with_pin("reset = 24"), &both_places);
    expect_refused(with_pin("dc = 25"), &["lcd0.toml:9", "another name"]);
    expect_refused(with_pin("A0 = 25"), &["lcd0.toml:9", "set already"]);

    expect_refused(
        with_pin("wr = 25"),
        &["lcd0.toml:9", "no such pin on the spi bus"],
    );
    expect_refused(with_pin("reset = 10"), &["lcd0.toml:9", "SPI bus itself"]);
    expect_refused(with_pin("reset = -1"), &["lcd0.toml:9", "from 0"]);

    let no_a0 = CLEAN.replace("a0 = 24\n", "");
    expect_refused(no_a0, &["lcd0.toml:6", "pins.a0 is missing"]);
}

#[test]
fn a_wrong_bus_is_refused_with_what_the_panel_can_do() {
    let other_bus = CLEAN.replace("\"spi\"", "\"i2c\"");
    expect_refused(other_bus, &["lcd0.toml:3", "no such bus", "\"8080\""]);

    let too_fast = CLEAN.replace("4_000_000", "20_000_001");
    expect_refused(too_fast, &["lcd0.toml:5", "20 MHz"]);

    let too_fast_for_its_supply = CLEAN.replace("4_000_000", "11e6") + "supply_volts = 2.7";
    expect_refused(too_fast_for_its_supply, &["10 MHz"]);

    let decimal_address = toml(C202B, I2C, "").replace("0x27", "27");
    expect_refused(decimal_address, &["Write 0x"]);

    let other_chips_address = backpack_toml("mcp23008", "").replace("0x20", "0x3f");
    expect_refused(other_chips_address, &["0x20 to 0x27", "another kind"]);
}

#[test]
fn too_high_a_voltage_is_refused_with_the_limit() {
    let with_glass = |key| CLEAN.replace("volts = 9.3", key);

    expect_refused(with_glass("supply_volts = 5"), &["lcd0.toml:15", "3.6"]);
    expect_refused(with_glass("max_volts = 19"), &["lcd0.toml:15", "18"]);
    expect_refused(with_glass("volts = 15"), &["lcd0.toml:15", "13.65"]);
    expect_refused(
        with_glass("volts = 19"),
        &["lcd0.toml:15", "glass.volts", "absolute maximum of 18 V"],
    );

    let by_volume = toml(G126C, SPI, "[glass]\nratio = 7\nvolume = 63");
    expect_refused(by_volume, &["glass.volume", "13.5"]);

    let by_contrast = toml(G126C, SPI, "contrast = 63\n[glass]\nratio = 7\nvolume = 3");
    expect_refused(by_contrast, &["display.contrast", "61 or less"]);
}

#[test]
fn a_wrong_value_is_refused_with_the_remedy() {
    expect_refused(CLEAN.replace("9.3", "9,3"), &["lcd0.toml:15", "comma"]);
    expect_refused(CLEAN.replace("9.3", "nan"), &["lcd0.toml:15", "number"]);

    let volts_and_volume = CLEAN.replace("9.3", "9.3\nvolume = 3");
    expect_refused(volts_and_volume, &["Keep one"]);

    let slanted = CLEAN.replace("= 90", "= 45");
    expect_refused(slanted, &["lcd0.toml:12", "0, 90, 180 or 270"]);

    let curly_quotes = CLEAN.replace("\"auto\"", "“auto”");
    expect_refused(curly_quotes, &["lcd0.toml:7", "straight quotes"]);

    let no_frames = CLEAN.replace("rotate = 90", "max_fps = 0");
    expect_refused(no_frames, &["lcd0.toml:12", "1 to 1000"]);
}

#[test]
fn a_setting_that_the_module_cannot_follow_is_refused() {
    let booster = toml(POWERTIP, SPI, "[glass]\nbooster = 4");
    expect_refused(booster, &["no booster command"]);

    let volts = toml("mini12864", SPI, "[glass]\nvolts = 9");
    expect_refused(volts, &["ratio and volume"]);

    let contrast = toml(C202B, M6800, "contrast = 30");
    expect_refused(contrast, &["potentiometer"]);

    let three_chips = toml(KS0108, M6800, "[glass]\nwidth = 192");
    expect_refused(three_chips, &["cs3"]);

    let close_rows = "[glass]\nrow_addresses = [0, 0x40, 0x10, 0x50]";
    expect_refused(toml("hd44780-20x4", I2C, close_rows), &["overlap"]);
}

#[test]
fn a_text_that_is_not_utf8_is_refused() {
    let mut file = toml(G126C, SPI, "").into_bytes();
    file.extend(b"on_exit = { text = \"K\xf6ln\" }");

    expect_refused(file, &["not UTF-8"]);
}

#[test]
fn an_empty_a_huge_and_a_deeply_nested_file_are_refused() {
    expect_refused("", &["panel is missing"]);
    expect_refused(vec![b'#'; (1 << 20) + 1], &["1 MiB"]);
    expect_refused(format!("a = {}", "[".repeat(100_000)), &["lcd0.toml:1"]);
}

/// The TOML files in a folder of this package.
fn toml_files(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);

    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension() == Some("toml".as_ref()))
        .collect()
}

#[test]
fn every_profile_file_is_built_in() {
    let profiles = Profile::all().unwrap();

    assert_eq!(toml_files("config/panels").len(), profiles.len());
}

#[test]
fn every_profile_has_a_valid_template_for_each_of_its_buses() {
    for profile in Profile::all().unwrap() {
        for bus in &profile.buses {
            let config = config(&profile.name, bus.kind, "");
            assert_eq!(config.wiring.bus, bus.kind);
        }
    }
}

#[test]
fn every_example_is_valid() {
    let examples = toml_files("config");
    assert!(examples.len() >= 5);

    for path in examples {
        Config::load(&path).unwrap();
    }
}
