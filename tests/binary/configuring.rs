//! `init`, `check`, `doctor`, `panels` and `selftest`.

use serde_json::Value;

use crate::support::process::{Place, Running, eventually, printed};
use crate::support::*;

#[test]
fn a_profile_of_the_users_own_is_found_from_the_configuration() {
    let place = Place::new();
    place.shell("mkdir -p etc/panels");
    place.save(
        "etc/panels/mine.toml",
        "controller = 'st7565p'\n[glass]\nheight = 32\nvolts = 7\n",
    );
    place.save(
        "etc/lcd0.toml",
        "panel = 'panels/mine.toml'\nbus.type = 'spi'\npins.a0 = 4",
    );

    let json = place.ok(&["check", "etc/lcd0.toml", "--json"]);
    let settings: Value = serde_json::from_str(&json).unwrap();
    assert_eq!(settings["panel"], "mine");
    assert_eq!(settings["glass"]["height"], 32);
    assert_eq!(settings["glass"]["ratio"], 2);
    assert!(!settings.to_string().contains("lcd0"));

    // A mistake in the profile is reported at its own line.
    place.save(
        "etc/panels/mine.toml",
        "controller = 'st7565p'\n[glass]\nvolt = 7\n",
    );
    place.fails(&["check", "etc/lcd0.toml"], 78, &["mine.toml:3", "`volts`"]);
}

/// Expects these rows in what `check` prints for the file from `init` on a Pi, however they are spaced.
#[track_caller]
fn expect_wiring(place: &Place, panel: &str, bus: &str, rows: &[&str]) {
    let config = place.ok(&["init", "--panel", panel, "--bus", bus]);
    let config = if config.contains("[pins]") {
        config.replace("\"auto\"", "'pinctrl-rp1'")
    } else {
        config + "\n[pins]\nchip = 'pinctrl-rp1'"
    };
    place.save("lcd0.toml", config);

    let table = place.ok(&["check", "lcd0.toml"]);
    let words: Vec<_> = table.split_whitespace().collect();
    let table = words.join(" ");

    for row in rows {
        assert!(table.contains(row), "no {row:?} in {table}");
    }
}

#[test]
fn check_prints_the_wiring() {
    let place = Place::new();

    let rows = [
        "1 /CS1 GPIO8 (CE) 24",
        "12 DB6 GPIO11 (SCLK) 23",
        "13 DB7 GPIO10 (MOSI) 19",
        "6 DB0 tie high",
        "28 P/S tie low",
    ];
    expect_wiring(&place, G126C, "spi", &rows);

    let rows = [
        "1 IRS tie high",
        "12 C4- leave open",
        "6 V5 capacitor to VDD",
        "4 C86 tie high",
        "30 /RD GPIO23 (e) 16",
        "31 /WR GPIO27 (rw) 13",
    ];
    expect_wiring(&place, POWERTIP, "6800", &rows);

    let rows = ["2 VDD 5 V", "5 R/W tie low", "74HCT245", "about −4.8 V"];
    expect_wiring(&place, KS0108, "6800", &rows);

    let rows = ["7 DB0 leave open", "11 DB4 GPIO16 (d4) 36", "potentiometer"];
    expect_wiring(&place, C202B, "6800", &rows);

    let rows = [
        "E1 GPIO23 (e) 16",
        "E2 GPIO22 (e2) 15",
        "another order",
        "D0 leave open",
        "LED+ 5 V, through a resistor",
    ];
    expect_wiring(&place, FORTY_BY_FOUR, "6800", &rows);

    let rows = ["SDA GPIO2 (SDA) 3", "level shifter"];
    expect_wiring(&place, C202B, "i2c", &rows);

    for bare_glass in [
        "ea-dogm128",
        "ea-dogm132",
        "newhaven-c12832",
        "newhaven-c12864",
        "erc12864",
    ] {
        expect_wiring(&place, bare_glass, "spi", &["capacitors"]);
    }

    place.fails(&["init", "--panel", KS0108, "--bus", "spi"], 2, &["6800"]);
    assert!(place.ok(&["panels"]).contains("PE12864WRF-001HL6Q"));
}

#[test]
fn init_gives_each_backpack_and_check_and_doctor_lead_to_it() {
    let place = Place::new();
    let init = ["init", "--panel", "hd44780-16x2"];
    let with = |more: &[&'static str]| [&init[..], more].concat();

    for chip in ["mcp23008", "mcp23017"] {
        place.save("lcd0.toml", place.ok(&with(&["--backpack", chip])));

        let json = place.ok(&["check", "lcd0.toml", "--json"]);
        let settings: Value = serde_json::from_str(&json).unwrap();
        assert_eq!(settings["bus"]["backpack"]["chip"], chip);
        assert_eq!(settings["bus"]["address"], 0x20);
    }

    let usual = place.ok(&with(&["--bus", "i2c"]));
    assert!(usual.contains("--backpack mcp23008"), "{usual}");

    let moved = usual
        .replace("0x27", "0x20")
        .replace("/dev/i2c-1", "./absent");
    place.save("lcd0.toml", moved);
    for command in ["check", "doctor"] {
        let said = printed(&place.feed(&[command, "lcd0.toml"], b""));
        assert!(said.contains("Set backpack.chip"), "{said}");
    }

    place.fails(&with(&["--backpack", "mcp"]), 2, &["mcp23008, mcp23017"]);
    place.fails(
        &with(&["--backpack", "mcp23008", "--bus", "6800"]),
        2,
        &["no backpack"],
    );
}

#[test]
fn check_leads_with_the_wiring_and_prints_no_json() {
    let place = Place::new();
    place.save("lcd0.toml", toml(C202B, I2C, "on_exit = { text = 'Bye' }"));
    let report = place.ok(&["check", "lcd0.toml"]);

    let (wiring, settings) = report.split_once("SETTING").unwrap();
    assert!(wiring.contains("GOES TO") && wiring.contains("level shifter"));
    assert!(settings.contains("0x27") && settings.contains("0x00, 0x40"));
    assert!(!report.contains(['{', '[', '"']), "{report}");
}

#[test]
fn header_positions_pass_check_with_a_warning_and_do_not_run() {
    let place = Place::new();
    let tutorial = "panel = 'hd44780-16x2'\nbus.type = '6800'\n\
        [pins]\nrs = 36\ne = 22\ndata = [31, 33, 35, 37]";
    place.save("lcd0.toml", tutorial);
    let advice = ["pin 36 is GPIO16", "pin 37 is GPIO26", "check the others"];

    let checked = place.feed(&["check", "lcd0.toml"], b"");
    assert!(checked.status.success());
    assert!(advice.iter().all(|words| printed(&checked).contains(words)));

    place.fails(&["doctor", "lcd0.toml"], 1, &advice);
    place.fails(&["run", "lcd0.toml"], 78, &advice);
}

#[test]
fn the_command_names_the_wire_and_refuses_what_it_cannot_read_safely() {
    let place = Place::new();

    place.save("st.toml", toml(G126C, I8080, ""));
    let verdict = place.ok(&["selftest", "st.toml", "--simulate"]);
    assert!(verdict.contains("sound"));

    let faults = [
        ("swapped:d2,d1", "d1 (GPIO6) and d2 (GPIO12) are swapped"),
        ("dead", "does not answer"),
    ];
    for (fault, verdict) in faults {
        let args = ["selftest", "st.toml", "--simulate", "--fault", fault];
        place.fails(&args, 1, &[verdict]);
    }

    let five_volts = toml(KS0108, M6800, "").replace("# rw", "rw");
    let write_only_bus = toml(G126C, SPI, "");
    let no_read_strobe = toml(G126C, I8080, "").replace("\nrd", "\n#");
    let refusals = [
        (&five_volts, "level_translator"),
        (&write_only_bus, "--sweep"),
        (&no_read_strobe, "pins.rd"),
    ];
    for (config, remedy) in refusals {
        place.save("no.toml", config);
        place.fails(&["selftest", "no.toml"], 78, &[remedy]);
    }

    let translated = five_volts.replace("[bus]", "[bus]\nlevel_translator = true");
    place.save("ks.toml", translated);
    place.ok(&["selftest", "ks.toml", "--simulate"]);
}

#[test]
fn doctor_reports_on_a_display_that_runs() {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(POWERTIP, SPI, "[glass]\nsupply_volts = 3.5"));

    let report = place.ok(&["doctor", "lcd0.toml"]);
    assert!(report.contains(&format!("process {}, is running, simulated", daemon.pid())));
    assert!(report.contains("warn  glass.supply_volts"), "{report}");
    assert!(report.ends_with("lcd0 is running.\n") && !report.contains("FAIL"));

    place.save("root/lcd0/power", "half");
    eventually("the error", || place.status()["last_error"].is_string());
    place.fails(&["doctor", "lcd0.toml"], 1, &["the daemon says", "half"]);

    place.save("lcd0.toml", toml(G126C, SPI, ""));
    place.fails(&["doctor", "lcd0.toml"], 1, &["started for powertip"]);
}

#[test]
fn doctor_names_once_the_device_that_a_daemon_waits_for() {
    let place = Place::new();
    let toml = toml(C202B, I2C, "").replace("/dev/i2c-1", "./absent");
    place.save("lcd0.toml", toml);
    let _daemon = Running::new(place.monofb(&["run", "lcd0.toml"]).env("RUST_LOG", "off"));

    let report = || printed(&place.feed(&["doctor", "lcd0.toml"], b""));
    eventually("the daemon's error", || report().contains("daemon says"));
    assert_eq!(report().matches("absent does not exist").count(), 1);
}

#[test]
fn a_displays_name_is_offered_only_to_clients_and_taken_by_all() {
    let place = Place::new();

    for command in [
        "run", "check", "doctor", "init", "panels", "demo", "selftest",
    ] {
        assert!(
            !place.ok(&[command, "--help"]).contains("--display"),
            "{command}"
        );
    }
    assert!(place.ok(&["show", "--help"]).contains("--display"));

    assert_eq!(place.ok(&["panels", "-d", "lcd0"]), place.ok(&["panels"]));
    assert_eq!(place.ok(&["-d", "lcd0", "panels"]), place.ok(&["panels"]));
}

#[test]
fn check_takes_no_lower_supply_from_the_header_and_lists_vees_resistor() {
    let place = Place::new();

    place.save(
        "low.toml",
        toml(GLEICHMANN, SPI, "[glass]\nsupply_volts = 2.8"),
    );
    let wiring = place.ok(&["check", "low.toml"]);
    assert!(
        wiring.contains("a supply of 2.8 V") && !wiring.contains("tie high"),
        "{wiring}"
    );

    place.save("vee.toml", toml(KS0108, M6800, ""));
    let wiring = place.ok(&["check", "vee.toml"]);
    assert!(
        wiring
            .lines()
            .any(|row| row.starts_with("18 VEE") && row.contains("4.7 kΩ")),
        "{wiring}"
    );
}

#[test]
fn doctor_suggests_the_registers_only_where_calls_are_what_is_slow() {
    let place = Place::new();
    let advice_for = |toml: String| {
        place.save("lcd0.toml", toml);
        let output = place.monofb(&["doctor", "lcd0.toml"]).output().unwrap();
        let said = String::from_utf8(output.stdout).unwrap();
        said.lines()
            .find(|line| line.contains("saves those calls"))
            .map(String::from)
    };
    let serial = toml(G126C, SERIAL, "max_fps = 1000");

    let advice = advice_for(serial.clone()).unwrap();
    assert!(
        advice.starts_with("warn") && advice.contains("max_fps = 1000 allows 1."),
        "{advice}"
    );

    assert_eq!(advice_for(with_registers(&serial)), None);
    assert_eq!(advice_for(toml(G126C, SERIAL, "max_fps = 1")), None);
    for other_chip in ["'other'", "'pinctrl-rp1'"] {
        assert_eq!(advice_for(serial.replace("\"auto\"", other_chip)), None);
    }
    assert_eq!(advice_for(toml(ST7920, M6800, "")), None);
    assert_eq!(advice_for(toml(SSD1306, I2C, "")), None);
}

#[test]
fn check_shows_how_the_lines_are_set() {
    let place = Place::new();
    place.save("lcd0.toml", with_registers(&toml(G126C, SERIAL, "")));

    let said = printed(&place.monofb(&["check", "lcd0.toml"]).output().unwrap());
    let is_the_row = |line: &str| line.split_whitespace().eq(["pins.access", "registers"]);
    assert!(said.lines().any(is_the_row), "{said}");
}
