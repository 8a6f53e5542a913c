//! The calls and the time that a bus takes, which are the same on every machine.

use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::port::Nanos;
use monofb::internals::hardware::sim::Options;

use crate::common::started;
use crate::support::bench::Bench;
use crate::support::*;

#[test]
fn a_whole_frame_takes_two_calls_a_byte_or_a_bit() {
    // 1024 of data and three commands for each of eight pages, less the page that is in force.
    const BYTES: u64 = 1047;

    let all_on = Bitmap::new(128, 64).inverted();
    let calls_by_bus = [
        (SPI, 31),
        (I8080, 2 * BYTES + 16 + 1),
        (M6800, 2 * BYTES + 16 + 1),
        (SERIAL, 16 * BYTES + 2),
    ];

    for (bus, calls) in calls_by_bus {
        let traffic = started(config(G126C, bus, "")).show(&all_on);

        assert_eq!(traffic.bytes, BYTES, "{bus}");
        assert_eq!(traffic.calls, calls, "{bus}");
    }
}

#[test]
fn a_ks0108_is_kept_busy() {
    const LIMIT: Nanos = 6_300_000 * 7 / 5;

    for options in [Options::FREE, Options::PI4] {
        let mut bench = Bench::new(config(KS0108, M6800, ""), options);

        let time = bench.time(|bench| bench.show(&frame(1)));

        assert!(time <= LIMIT, "{time} ns");
    }
}

#[test]
fn an_hd44780_is_kept_busy() {
    const LIMIT: Nanos = 2_600_000 * 5 / 4;

    let every_cell = format!("{0}\n{0}", "x".repeat(20));
    let four_bits = toml(C202B, M6800, "");

    for options in [Options::FREE, Options::PI4] {
        for toml in [&four_bits, &eight_bits(&four_bits)] {
            let mut bench = Bench::new(parse(toml), options);

            let time = bench.time(|bench| bench.write(&every_cell));

            assert!(time <= LIMIT, "{time} ns");
        }
    }
}
