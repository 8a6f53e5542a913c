//! RPLCD, a Python driver that we did not write, on the simulated MCP23008 and MCP23017.

use std::process::Command;

use monofb::internals::hardware::sim::Options;
use monofb::internals::hardware::wiring::Pin;

use crate::support::bench::text_picture;
use crate::support::peer::Wire;
use crate::support::process::printed;
use crate::support::*;

/// .ci/run installs RPLCD here.
const PYTHON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/lint/bin/python");
const RECORDER: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/programs/record_rplcd.py"
);

const TEXT: &str = "Hello\n  21.5°C";

/// RPLCD's waits are for a chip of the nominal speed.
const NOMINAL_SPEED: &str = "[glass]\noscillator_khz = 270";

fn record(chip: &str) -> String {
    let mut python = Command::new(PYTHON);
    let output = python.args([RECORDER, chip, TEXT]).output().unwrap();

    assert!(output.status.success(), "{}", printed(&output));
    String::from_utf8(output.stdout).unwrap()
}

fn expect_drawn(chip: &str, toml: &str) {
    let config = parse(toml);
    let (sim, wire) = Wire::board(config.clone(), Options::PI4);
    sim.pass(40_000_000);

    for line in record(chip).lines() {
        match line.split_once(' ').unwrap() {
            ("wait", nanos) => wire.wait(nanos.parse().unwrap()),
            (_, bytes) => {
                let byte = |digits| u8::from_str_radix(digits, 16).unwrap();
                wire.send(&bytes.split(' ').map(byte).collect::<Vec<_>>());
            }
        }
    }

    assert_eq!(sim.picture(), text_picture(&config, TEXT));
    assert!(sim.is_high(Pin::Backlight));

    // It sends its second nibble sooner after the first than Hitachi allows, and does no other wrong.
    for violation in sim.take_violations() {
        assert!(violation.contains("while busy"), "{violation}");
    }
}

#[test]
#[ignore = "needs RPLCD"]
fn it_writes_to_adafruits_backpack() {
    expect_drawn("MCP23008", &backpack_toml("mcp23008", NOMINAL_SPEED));
}

/// RPLCD does not know the plate. It wants the backpack's wiring on one of the ports.
#[test]
#[ignore = "needs RPLCD"]
fn it_writes_through_port_b_of_an_mcp23017() {
    let toml = format!(
        "panel = '{C202B}'
        bus.type = 'i2c'
        backlight.active_low = false

        [backpack]
        chip = 'mcp23017'
        rs = 9
        rw = 'none'
        e = 10
        data = [11, 12, 13, 14]
        backlight = 15

        {NOMINAL_SPEED}"
    );
    expect_drawn("MCP23017", &toml);
}
