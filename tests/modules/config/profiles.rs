//! The built-in profiles.

use monofb::internals::config::Profile;
use monofb::internals::hardware::port::LineId;
use monofb::internals::hardware::sim::Options;
use monofb::internals::hardware::wiring::Pin;

use crate::common::settings;
use crate::support::bench::Bench;
use crate::support::*;

#[test]
fn a_refresh_restores_every_register_of_every_profile() {
    for profile in Profile::all().unwrap() {
        let config = config(&profile.name, profile.buses[0].kind, "");
        let mut bench = Bench::new(config, Options::FREE);
        let registers = bench.sim.registers();

        for seed in 0..8 {
            bench.sim.pass(50_000_000);
            bench.sim.scramble(seed);
            bench.refresh();
            assert_eq!(bench.sim.registers(), registers, "{}", profile.name);
        }
    }
}

#[test]
fn each_board_gets_the_voltage_that_its_usual_drivers_give_it() {
    let glass = |panel| settings(toml(panel, SPI, ""))["glass"].clone();

    assert_eq!(glass("NHD-C12864A1Z")["volts"], 9.02);
    assert_eq!(glass("mini12864")["volume"], 39);
    assert_eq!(glass("mini12864-fysetc")["volume"], 63);
    assert_eq!(glass("mini12864-fysetc")["ratio"], 3);
}

#[test]
fn the_gfx_hat_is_on_the_lines_of_spi0_and_has_no_backlight_line() {
    let toml = toml("pimoroni-gfx-hat", SERIAL, "");
    let lines = parse(&toml).wiring.pins.lines;

    for (pin, gpio) in [(Pin::Scl, 11), (Pin::Si, 10), (Pin::Cs, 8), (Pin::A0, 6)] {
        assert_eq!(lines[&pin].id, LineId::Offset(gpio));
    }
    assert!(!toml.contains("backlight"));

    let miswired = parse(&toml.replace("scl = 11", "backlight = 18\nscl = 23"));
    let warnings = miswired.warnings().join("\n");
    assert!(warnings.contains("has scl on GPIO11"), "{warnings}");
    assert!(warnings.contains("has no backlight line"), "{warnings}");
}

#[test]
fn a_sweep_ends_within_half_a_volt_above_the_rating() {
    let ratings = [
        (G126C, 9.0),
        (POWERTIP, 8.7),
        (GLEICHMANN, 9.7),
        ("newhaven-c12864", 9.02),
    ];

    for (panel, rating) in ratings {
        let module = config(panel, SPI, "").module;
        let ratio = settings(toml(panel, SPI, ""))["glass"]["ratio"]
            .as_f64()
            .unwrap();
        let volts = |volume: u8| (3.0 + ratio / 2.0) * f64::from(99 + volume) / 162.0 * 2.1;
        let last = module.contrast().unwrap().sweep_max();

        assert!(volts(last) <= rating + 0.5, "{panel}");
        assert!(volts(last + 1) > rating + 0.5, "{panel}");
    }
}

#[test]
fn a_profiles_own_voltage_stands_in_for_its_rating_whatever_the_user_sets() {
    let newhaven = |more| config("newhaven-c12864", SPI, more);
    let sweep_max = |more| newhaven(more).module.contrast().unwrap().sweep_max();
    assert_eq!(sweep_max("[glass]\nvolume = 42"), sweep_max(""));

    let warning = newhaven("").above_rating(Some(42)).unwrap();
    assert!(
        warning.contains("10.97 V") && warning.contains("9.02 V"),
        "{warning}"
    );
    assert_eq!(newhaven("").above_rating(Some(sweep_max(""))), None);

    let rated = newhaven("[glass]\nrated_volts = [10, 11]");
    assert_eq!(rated.above_rating(Some(42)), None);
}

#[test]
fn a_makers_name_leads_to_one_of_its_boards() {
    let error = Profile::named("Adafruit").unwrap_err().to_string();
    assert!(error.contains("Did you mean `adafruit-"), "{error}");
}

#[test]
fn no_pin_that_a_board_wires_is_called_optional() {
    let toml = toml("waveshare-oled-hat", SPI, "");
    let reset = toml.lines().find(|it| it.starts_with("reset = 25"));
    assert!(reset.unwrap().ends_with("as the board wires it"), "{toml}");
}
