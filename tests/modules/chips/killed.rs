//! A start on a parallel bus whose last user was killed in mid-strobe. A Pi leaves the lines as they were.

use monofb::internals::config::Config;
use monofb::internals::hardware::port::{Direction, Kernel, Nanos};
use monofb::internals::hardware::sim::Simulator;
use monofb::internals::hardware::wiring::Pin;

use crate::common::started;
use crate::support::bench::{Bench, text_picture};
use crate::support::*;

const RESTART_TIME: Nanos = 50_000_000;

fn parallel_wirings() -> impl Iterator<Item = (String, Config)> {
    let wirings = every_wiring("").into_iter();
    wirings
        .map(|(name, toml)| (name, parse(&toml)))
        .filter(|(_, config)| config.wiring.bus.is_parallel())
}

/// Selects the chip, and moves each of `pins` from its idle level in turn.
fn die_in_a_strobe(sim: &Simulator, config: &Config, direction: Direction, byte: u8, pins: &[Pin]) {
    let request = config.port_request();
    let data = config.wiring.pins.data_mask();
    let mut port = sim.open(&request).unwrap();

    port.set(data, u64::from(byte) << data.trailing_zeros())
        .unwrap();
    port.set_direction(direction).unwrap();

    for &pin in [Pin::Cs].iter().chain(pins) {
        sim.pass(RESTART_TIME);
        port.set(config.wiring.pins.mask(pin), !request.idle())
            .unwrap();
    }
    sim.pass(RESTART_TIME);
}

fn latched_by_claiming(sim: &Simulator, config: &Config) -> String {
    Bench::listen(sim, || drop(sim.open(&config.port_request()).unwrap()))
}

#[test]
fn a_read_is_ended_without_becoming_a_write() {
    for (name, config) in parallel_wirings() {
        let pins = &config.wiring.pins;
        if !pins.has(Pin::Rw) && !pins.has(Pin::Rd) {
            continue;
        }

        let sim = started(config.clone()).sim;
        let input = Direction::Input { pull_up: true };
        die_in_a_strobe(&sim, &config, input, 0, &[Pin::Rw, Pin::Rd, Pin::E]);

        assert_eq!(latched_by_claiming(&sim, &config), "", "{name}");
    }
}

/// Any end of a write strobe latches, so the best is that it latches what was meant.
#[test]
fn a_write_is_ended_before_its_data_or_its_register_changes() {
    for (name, config) in parallel_wirings() {
        let sim = started(config.clone()).sim;

        let command = [Pin::Wr, Pin::E];
        die_in_a_strobe(&sim, &config, Direction::Output, 0xaa, &command);
        let latched = latched_by_claiming(&sim, &config);
        assert!(latched.starts_with('A'), "{name}: {latched}");

        let data = [Pin::A0, Pin::Wr, Pin::E];
        die_in_a_strobe(&sim, &config, Direction::Output, 0xaa, &data);
        assert_eq!(latched_by_claiming(&sim, &config), "[1]", "{name}");
    }
}

#[test]
fn a_start_leaves_nothing_of_the_byte_that_was_being_written() {
    for (name, config) in parallel_wirings() {
        let sim = started(config.clone()).sim;
        let sound_registers = sim.registers();

        for byte in [0x01, 0x07, 0x18, 0x20, 0x3e, 0x81, 0xc5, 0xe0] {
            for pins in [&[Pin::Wr, Pin::E][..], &[Pin::A0, Pin::Wr, Pin::E]] {
                die_in_a_strobe(&sim, &config, Direction::Output, byte, pins);
                sim.take_violations();

                let mut bench = Bench::on(sim.clone(), config.clone());
                assert_eq!(sim.registers(), sound_registers, "{name} {byte:02X}");

                // On four lines the start completes the half byte, perhaps to an unknown command.
                let mut violations = sim.take_violations();
                violations.retain(|violation| !violation.contains("has no command"));
                assert_eq!(violations, [""; 0], "{name} {byte:02X}");

                bench.write("Hello");
                bench.expect(&text_picture(&config, "Hello"));
            }
        }
    }
}
