//! Each of the simulator's checks can fail.

use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::{BusKind, Pin};

use super::MAX_VOPS;
use crate::common::expect_contains;
use crate::support::bench::Bench;
use crate::support::peer::Wire;
use crate::support::*;

/// A chip that has been reset, and the lines to drive it by hand.
fn after_reset() -> (Simulator, Wire) {
    let (sim, wire) = Wire::board(config(NOKIA, SPI, ""), Options::PI4);

    let reset = wire.to(&[Pin::Reset]);
    reset.set(false);
    reset.set(true);
    (sim, wire)
}

fn violations_of(commands: &[u8]) -> String {
    let (sim, wire) = after_reset();
    wire.send(commands);
    sim.take_violations().concat()
}

#[test]
fn a_moment_over_the_voltage_limit_is_reported() {
    for (coefficient, max) in MAX_VOPS {
        let briefly = |vop: u8| violations_of(&[0x21, 0x04 | coefficient, 0x80 | vop, 0x80 | 40]);

        assert_eq!(briefly(max), "");
        expect_contains(&briefly(max + 1), "over the maximum of 8.5 V");
    }
}

#[test]
fn the_plain_order_of_commands_passes_the_limit_after_one_loss() {
    // The steepest coefficient, a Vop of 60, back to the basic set, and the last column.
    const PLAIN: [u8; 5] = [0x21, 0x07, 0xbc, 0x20, 0xd3];
    assert_eq!(violations_of(&PLAIN), "");

    let (sim, wire) = after_reset();
    sim.history(|history| history.bytes_until_loss = Some(3));
    wire.send(&PLAIN);
    expect_contains(&sim.take_violations().concat(), "VLCD can be 9.59 V");

    // The second clock of Vop is lost, which makes it 120.
    let (sim, wire) = after_reset();
    sim.history(|history| history.strobes_until_loss = Some(17));
    wire.send(&PLAIN);
    expect_contains(&sim.take_violations().concat(), "VLCD can be 11.81 V");
}

#[test]
fn reserved_commands_and_addresses_outside_the_ram_are_reported() {
    for byte in [0x01, 0x04, 0x0a, 0x13, 0x28, 0x48] {
        let violation = format!("the basic set has no command {byte:02X}");
        assert_eq!(violations_of(&[byte]), violation);
    }
    for byte in [0x01, 0x02, 0x0c, 0x18, 0x40] {
        let violation = format!("the extended set has no command {byte:02X}");
        assert_eq!(violations_of(&[0x21, byte]), violation);
    }
    for byte in [0x46, 0xd4] {
        expect_contains(&violations_of(&[byte]), "outside the RAM");
    }
}

#[test]
fn a_write_before_the_first_reset_is_reported() {
    let (sim, wire) = Wire::board(config(NOKIA, SPI, ""), Options::PI4);

    wire.send(&[0x24]);

    expect_contains(&sim.take_violations().concat(), "no reset since power-on");
}

/// What is said of our own driver, when it is told that the chip has the keys `glass`.
fn violations_with(bus: BusKind, glass: &str) -> String {
    let sim = config(NOKIA, bus, "").simulator(Options::FREE);
    let bench = Bench::on(sim, config(NOKIA, bus, &format!("[glass]\n{glass}")));
    bench.sim.take_violations().concat()
}

#[test]
fn each_time_that_is_a_nanosecond_short_is_reported() {
    let cases = [
        ("clock_cycle_ns = 249", "clock period"),
        ("clock_pulse_ns = 99\nserial_hold_ns = 0", "clock high time"),
        (
            "clock_pulse_ns = 99\nserial_setup_ns = 0\nclock_cycle_ns = 0",
            "clock low time",
        ),
        ("clock_pulse_ns = 0\nserial_setup_ns = 99", "serial setup"),
        ("clock_pulse_ns = 0\nserial_hold_ns = 99", "serial hold"),
        (
            "clock_pulse_ns = 0\nserial_setup_ns = 0\nselect_setup_ns = 59",
            "chip select setup",
        ),
        ("select_hold_ns = 99", "chip select hold"),
        ("reset_ns = 99", "reset pulse"),
    ];

    assert_eq!(violations_with(SERIAL, ""), "");
    for (glass, violation) in cases {
        expect_contains(&violations_with(SERIAL, glass), violation);
    }
}

#[test]
fn an_spi_clock_above_four_megahertz_is_reported() {
    let sim = config(NOKIA, SPI, "").simulator(Options::FREE);
    let misinformed = toml(NOKIA, SPI, "[glass]\nclock_cycle_ns = 200");

    let bench = Bench::on(sim, parse(&misinformed.replace("4_000_000", "4_000_001")));

    expect_contains(&bench.sim.take_violations().concat(), "too fast");
}

#[test]
fn too_short_a_rest_of_the_chip_select_is_reported() {
    for (rest, is_reported) in [(99, true), (100, false)] {
        let (sim, wire) = Wire::board(config(NOKIA, SERIAL, ""), Options::FREE);
        let select = wire.to(&[Pin::Cs]);

        select.set(false);
        select.set(true);
        wire.wait(rest);
        select.set(false);

        let violations = sim.take_violations().concat();
        assert_eq!(violations.contains("chip select rest"), is_reported);
    }
}
