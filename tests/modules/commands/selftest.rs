//! `selftest` names each wiring fault of the simulator.

use monofb::internals::commands::selftest::diagnosis::{Expectations, Verdict, faults};
use monofb::internals::config::Config;
use monofb::internals::hardware::sim::{Fault, Options};
use monofb::internals::hardware::wiring::Pin;

use crate::support::*;

fn pins_of(fault: Fault) -> Vec<Pin> {
    match fault {
        Fault::Stuck { pin, .. } | Fault::Open { pin, .. } => vec![pin],
        Fault::Swapped(one, other) => vec![one, other],
        Fault::Dead => vec![],
    }
}

fn is_on_data_lines(fault: Fault) -> bool {
    let is_data = |pin: &Pin| matches!(pin, Pin::Data(_));
    fault != Fault::Dead && pins_of(fault).iter().all(is_data)
}

fn may_pass_as_sound(fault: Fault) -> bool {
    match fault {
        // A chip that is always selected works.
        Fault::Stuck { pin, high } | Fault::Open { pin, high } => pin == Pin::Cs && !high,
        // Swapped halves read back what they were given. Only the test card shows that.
        Fault::Swapped(Pin::Select(_), Pin::Select(_)) | Fault::Swapped(Pin::E, Pin::E2) => true,
        Fault::Swapped(..) | Fault::Dead => false,
    }
}

fn expect_named(fault: Fault, verdict: Verdict) {
    match verdict {
        Verdict::Sound { .. } if may_pass_as_sound(fault) => {}
        Verdict::Faults(found) if is_on_data_lines(fault) => {
            for &suspect in &found {
                assert_eq!(pins_of(suspect), pins_of(fault), "{fault:?}: {found:?}");
            }
        }
        Verdict::Faults(found) => assert!(found.contains(&fault), "{fault:?}: {found:?}"),
        _ => panic!("{fault:?}: {verdict:?}"),
    }
}

fn finds_every_fault(config: Config) {
    let expectations = Expectations::new(&config).unwrap();

    let sound = config.simulator(Options {
        seed: 99,
        ..Options::FREE
    });
    let verdict = expectations.test(&sound, &config).unwrap();
    assert!(matches!(verdict, Verdict::Sound { .. }), "{verdict:?}");
    assert_eq!(sound.take_violations(), [""; 0]);

    for (seed, fault) in (100..).zip(faults(&config)) {
        let faulty = config.simulator(Options {
            seed,
            fault: Some(fault),
            ..Options::PI4
        });
        let verdict = expectations.test(&faulty, &config).unwrap();
        expect_named(fault, verdict);
    }
}

/// A configuration on the 6800 bus with R/W wired, so that the panel can be read.
fn readable(panel: &str) -> String {
    toml(panel, M6800, "").replace("# rw", "rw")
}

#[test]
fn on_an_st7565() {
    finds_every_fault(config(G126C, I8080, ""));
    finds_every_fault(config(POWERTIP, M6800, ""));
}

#[test]
fn on_a_ks0108() {
    finds_every_fault(parse(&readable(KS0108)));
}

#[test]
fn on_an_st7920() {
    let four_bits = readable(ST7920);

    finds_every_fault(parse(&four_bits));
    finds_every_fault(parse(&eight_bits(&four_bits)));
}

#[test]
fn on_an_hd44780() {
    let four_bits = readable(C202B);

    finds_every_fault(parse(&four_bits));
    finds_every_fault(parse(&eight_bits(&four_bits)));
}

#[test]
fn on_a_40x4() {
    finds_every_fault(parse(&readable(FORTY_BY_FOUR)));
}
