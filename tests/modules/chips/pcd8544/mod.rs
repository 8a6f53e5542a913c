//! The PCD8544: what it is sent, and what its configuration may say.

mod losses;
mod peer;
mod simulator;

use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::wiring::Pin;

use super::{follows_a_random_sequence, sent_at_start};
use crate::common::{expect_contains, sent_during, started};
use crate::support::served::Served;
use crate::support::*;

/// For each temperature coefficient, the most Vop at which 3.06 V + 0.06 V × Vop, the rise over 52 K and
/// the tolerance of 0.3 V stay within 8.5 V.
const MAX_VOPS: [(u8, u8); 4] = [(0, 84), (1, 77), (2, 70), (3, 64)];

const EVERY_PAGE: &str = "40 80 [84] 41 80 [84] 42 80 [84] 43 80 [84] 44 80 [84] 45 80 [84]";

fn with_coefficient(coefficient: u8) -> String {
    format!("[glass]\ntemperature_coefficient = {coefficient}")
}

fn dots(points: &[(usize, usize)]) -> Bitmap {
    Bitmap::from_fn(84, 48, |x, y| points.contains(&(x, y)))
}

#[track_caller]
fn refusal(toml: &str) -> String {
    let config = Config::parse("lcd0.toml".as_ref(), toml.as_bytes());
    config.unwrap_err().to_string()
}

#[test]
fn it_is_set_up_and_painted_before_it_is_powered_up() {
    for bus in [SPI, SERIAL] {
        let sent = sent_at_start(config(NOKIA, bus, ""));

        assert_eq!(sent, format!("25 25 04 13 BC 24 24 {EVERY_PAGE} 20 20 0C"));
    }
}

#[test]
fn a_refresh_sends_every_register_and_dot() {
    let keys = "[glass]\nvop = 50\nbias = 4\ntemperature_coefficient = 2";
    let mut bench = started(config(NOKIA, SPI, keys));

    let sent = sent_during(&mut bench, |bench| bench.refresh());

    assert_eq!(sent, format!("21 21 06 14 B2 20 20 {EVERY_PAGE} 0C"));
}

#[test]
fn it_follows_random_frames_at_every_rotation_and_coefficient() {
    for (degrees, coefficient) in [(0, 0), (0, 3), (90, 1), (180, 2), (270, 3)] {
        for bus in [SPI, SERIAL] {
            let keys = format!("rotate = {degrees}\n{}", with_coefficient(coefficient));
            follows_a_random_sequence(config(NOKIA, bus, &keys), 100, degrees + bus as u64);
        }
    }
}

#[test]
fn an_update_sends_only_what_has_changed() {
    let cases = [
        (dots(&[(10, 9)]), "41 8A [1]"),
        (dots(&[(10, 9), (70, 9)]), "41 8A [1] C6 [1]"),
        (dots(&[(83, 9), (5, 16)]), "41 D3 [1] 42 85 [1]"),
    ];

    for (picture, expected) in cases {
        let mut bench = started(config(NOKIA, SPI, ""));

        assert_eq!(
            sent_during(&mut bench, |bench| bench.show(&picture)),
            expected
        );
        bench.expect(&picture);
    }
}

#[test]
fn a_column_that_would_be_too_high_as_a_voltage_is_reached_from_a_lower_one() {
    let mut bench = started(config(NOKIA, SPI, &with_coefficient(3)));
    let picture = dots(&[(83, 0)]);

    let sent = sent_during(&mut bench, |bench| bench.show(&picture));

    assert_eq!(sent, "40 C0 [20]");
    bench.expect(&picture);
}

#[test]
fn contrast_inversion_and_power_have_their_commands() {
    let mut bench = started(config(NOKIA, SPI, ""));
    let picture = dots(&[(1, 0)]);
    bench.show(&picture);

    bench.content.scene_mut().contrast = 45;
    assert_eq!(
        sent_during(&mut bench, |bench| bench.update()),
        "21 21 AD 20 20"
    );

    bench.content.scene_mut().invert = true;
    assert_eq!(sent_during(&mut bench, |bench| bench.update()), "0D");
    bench.expect(&picture.inverted());

    // The RAM is cleared for the power-down, and frames in the dark wait.
    bench.content.scene_mut().power = false;
    assert_eq!(
        sent_during(&mut bench, |bench| bench.update()),
        "08 40 81 [1] 24 24"
    );
    let later = dots(&[(2, 0)]);
    assert_eq!(sent_during(&mut bench, |bench| bench.show(&later)), "");
    bench.expect(&dots(&[]));

    bench.content.scene_mut().contrast = 46;
    assert_eq!(
        sent_during(&mut bench, |bench| bench.update()),
        "25 25 AE 24 24"
    );

    bench.content.scene_mut().power = true;
    assert_eq!(
        sent_during(&mut bench, |bench| bench.update()),
        "40 82 [1] 20 20 0D"
    );
    bench.expect(&later.inverted());
}

#[test]
fn it_is_left_cleared_powered_down_and_in_reset() {
    let mut bench = started(config(NOKIA, SERIAL, ""));
    bench.show(&dots(&[(1, 0)]));

    let sent = sent_during(&mut bench, |bench| bench.panel.shut_down().unwrap());

    assert_eq!(sent, "08 40 81 [1] 24 24");
    assert!(!bench.sim.is_high(Pin::Reset));
    bench.expect(&dots(&[]));
}

#[test]
fn the_contrast_is_the_register_up_to_what_is_safe_in_the_cold() {
    for (coefficient, max) in MAX_VOPS {
        let glass = with_coefficient(coefficient);
        let mut served = Served::new(config(NOKIA, SPI, &glass));
        assert_eq!(served.status()["max_contrast"], max);

        served.put("contrast", max.to_string());
        assert_eq!(served.error(), "");
        served.put("contrast", (max + 1).to_string());
        expect_contains(&served.error(), &max.to_string());
        expect_contains(&served.sim.registers(), &format!("vop: {max} "));

        let advice = format!("8.5 V. Use {max} or less");
        let too_high = max + 1;
        for keys in [
            format!("contrast = {too_high}\n{glass}"),
            format!("{glass}\nvop = {too_high}"),
        ] {
            expect_contains(&refusal(&toml(NOKIA, SPI, &keys)), &advice);
        }
    }
}

#[test]
fn an_unsupported_key_is_refused_with_the_reason() {
    let cases = [
        ("hardware_scroll = true", "has no start line"),
        ("[glass]\nmirror_x = false", "cannot mirror"),
        ("[glass]\ncontrast = 50", "is glass.vop"),
        ("[glass]\nstart_line = 8", "has no start line"),
        ("[glass]\ncolumn_offset = 2", "no spare columns"),
        ("[glass]\nmirror_x = true", "cannot mirror"),
        ("[glass]\nmirror_y = true", "cannot mirror"),
        ("[temperature]\nfile = '/tmp/t'", "temperature_coefficient"),
        ("[glass]\nsupply_volts = 5", "can destroy"),
    ];

    for (keys, reason) in cases {
        expect_contains(&refusal(&toml(NOKIA, SPI, keys)), reason);
    }

    let too_fast = toml(NOKIA, SPI, "").replace("4_000_000", "4_000_001");
    expect_contains(&refusal(&too_fast), "4 MHz");
}

#[test]
fn it_needs_a_reset_line_that_is_low_while_a_pi_boots() {
    for bus in [SPI, SERIAL] {
        let with_reset = |line: &str| toml(NOKIA, bus, "").replace("reset = 25", line);

        expect_contains(&refusal(&with_reset("")), "reset");

        let warnings = parse(&with_reset("reset = 5")).warnings();
        expect_contains(&warnings.concat(), "GPIO5 is pulled up");
        assert_eq!(parse(&with_reset("reset = 17")).warnings(), [""; 0]);
    }
}
