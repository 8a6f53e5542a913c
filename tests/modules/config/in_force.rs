//! The settings that `check` lists.

use monofb::internals::config::{Config, Setting};

use crate::support::*;

fn keys(toml: &str) -> Vec<String> {
    let settings = parse(toml).settings_in_force();
    let name = |Setting { table, key, .. }| format!("{table}.{key}");
    settings.into_iter().map(name).collect()
}

/// The configuration with this setting in place of its own.
fn with_setting(toml: &str, Setting { table, key, value }: &Setting) -> String {
    let own = format!("{key} = ");
    let others: Vec<_> = toml.lines().filter(|it| !it.starts_with(&own)).collect();
    let toml = others.join("\n");

    let heading = format!("\n[{table}]\n");
    let stated = format!("{heading}{key} = {value}\n");
    if toml.contains(&heading) {
        toml.replace(&heading, &stated)
    } else {
        toml + &stated
    }
}

#[test]
fn each_setting_can_be_copied_into_the_configuration() {
    for (name, toml) in every_wiring("") {
        for setting in parse(&toml).settings_in_force() {
            let copied = with_setting(&toml, &setting);

            if let Err(error) = Config::parse("lcd0.toml".as_ref(), copied.as_bytes()) {
                panic!("{name}: {error}");
            }
        }
    }
}

#[test]
fn a_key_is_listed_where_it_has_a_use() {
    let marquee = toml(C202B, M6800, "long_lines = 'marquee'");
    let dimmed = toml(G126C, SPI, "[backlight]\npwm_pin = 18");
    let cases = [
        ("display.hardware_scroll", toml(SSD1306, I2C, "")),
        ("display.font", toml(NOKIA, SPI, "")),
        ("display.marquee_seconds", marquee),
        ("display.backlight", toml(C202B, I2C, "")),
        ("backlight.active_low", toml(C202B, I2C, "")),
        ("backlight.active_low", dimmed),
        ("backpack.rs", backpack_toml("mcp23008", "")),
    ];
    let bare = keys(&toml(C202B, M6800, ""));

    for (key, toml) in cases {
        let times = keys(&toml).iter().filter(|it| *it == key).count();
        assert_eq!(times, 1, "{key}");
        assert!(!bare.contains(&key.into()), "{key}");
    }
}
