//! The simulator is only worth its checks: each must be able to fail, and other drivers must work on it.

use hd44780_driver::bus::DataBus;
use hd44780_driver::{Cursor, CursorBlink, HD44780};
use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::port::Kernel;
use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::{BusKind, Pin};

use crate::common::expect_contains;
use crate::support::bench::{Bench, text_picture};
use crate::support::peer::{Wire, st7565_crate};
use crate::support::*;

#[test]
fn the_st7565_crate_draws_on_it() {
    let micros_a_frame = st7565_crate(&scene("clock"));

    assert_eq!(micros_a_frame.round(), 307.0);
}

/// The `hd44780-driver` crate's waits are for a chip of the nominal speed.
const NOMINAL_SPEED: &str = "[glass]\noscillator_khz = 270";
const GREETING: &str = "Hello\n  21.5°C";

/// Writes `GREETING` with the `hd44780-driver` crate.
fn greet(mut lcd: HD44780<impl DataBus>, delay: &mut Wire) {
    lcd.set_cursor_visibility(Cursor::Invisible, delay).unwrap();
    lcd.set_cursor_blink(CursorBlink::Off, delay).unwrap();

    lcd.write_str("Hello", delay).unwrap();
    lcd.set_cursor_pos(0x42, delay).unwrap();
    lcd.write_bytes(b"21.5\xdfC", delay).unwrap();
}

#[test]
fn the_hd44780_driver_crate_writes_to_it_on_four_lines() {
    let config = config(C202B, M6800, NOMINAL_SPEED);
    let (sim, mut wire) = Wire::board(config.clone(), Options::PI4);
    sim.pass(40_000_000);

    let [rs, e] = [Pin::A0, Pin::E].map(|pin| wire.to(&[pin]));
    let [d4, d5, d6, d7] = [4, 5, 6, 7].map(|bit| wire.to(&[Pin::Data(bit)]));
    let lcd = HD44780::new_4bit(rs, e, d4, d5, d6, d7, &mut wire).unwrap();
    greet(lcd, &mut wire);

    assert_eq!(sim.picture(), text_picture(&config, GREETING));
}

#[test]
fn the_hd44780_driver_crate_writes_to_it_on_eight_lines() {
    let config = parse(&eight_bits(&toml(C202B, M6800, NOMINAL_SPEED)));
    let (sim, mut wire) = Wire::board(config.clone(), Options::PI4);
    sim.pass(40_000_000);

    let [rs, e] = [Pin::A0, Pin::E].map(|pin| wire.to(&[pin]));
    let [d0, d1, d2, d3] = [0, 1, 2, 3].map(|bit| wire.to(&[Pin::Data(bit)]));
    let [d4, d5, d6, d7] = [4, 5, 6, 7].map(|bit| wire.to(&[Pin::Data(bit)]));
    let lcd = HD44780::new_8bit(rs, e, d0, d1, d2, d3, d4, d5, d6, d7, &mut wire).unwrap();
    greet(lcd, &mut wire);

    assert_eq!(sim.picture(), text_picture(&config, GREETING));
}

/// The glass of a module that is reset and switched on, but never drawn on.
fn glass_at_power_on(seed: u64) -> Bitmap {
    const POWER_ON: u8 = 0x2f;
    const DISPLAY_ON: u8 = 0xaf;

    let options = Options {
        seed,
        ..Options::PI4
    };
    let (sim, wire) = Wire::board(config(GLEICHMANN, SPI, ""), options);

    let reset = wire.to(&[Pin::Reset]);
    reset.set(false);
    reset.set(true);
    wire.send(&[POWER_ON, DISPLAY_ON]);
    sim.picture()
}

#[test]
fn it_starts_with_random_ram() {
    assert_ne!(glass_at_power_on(1), glass_at_power_on(2));
    assert_ne!(glass_at_power_on(1), Bitmap::new(128, 64));
}

/// Our own driver, told that the module has the keys `glass`. The module stays as its profile has it.
fn misinformed_driver(panel: &str, bus: BusKind, glass: &str) -> Bench {
    let sim = config(panel, bus, "").simulator(Options::FREE);
    Bench::on(sim, config(panel, bus, &format!("[glass]\n{glass}")))
}

#[test]
fn a_wrong_setting_shows_as_it_would_on_glass() {
    let frame = frame(1);
    let shown_with = |panel, bus, glass| {
        let mut bench = misinformed_driver(panel, bus, glass);
        bench.show(&frame);
        bench.sim.picture()
    };

    let mirrored = Bitmap::from_fn(128, 64, |x, y| frame.get(127 - x, y));
    assert_eq!(shown_with(G126C, SPI, "mirror_x = true"), mirrored);

    let upside_down = Bitmap::from_fn(128, 64, |x, y| frame.get(x, 63 - y));
    assert_eq!(shown_with(G126C, SPI, "mirror_y = true"), upside_down);

    // The first four columns show whatever the RAM held.
    let shifted = shown_with(G126C, SPI, "column_offset = 4");
    let past_the_offset = Bitmap::from_fn(124, 64, |x, y| shifted.get(x + 4, y));
    let start_of_frame = Bitmap::from_fn(124, 64, |x, y| frame.get(x, y));
    assert_eq!(past_the_offset, start_of_frame);

    let halves_swapped = Bitmap::from_fn(128, 64, |x, y| frame.get((x + 64) % 128, y));
    let swapped_selects = "chip_selects = [[0, 1], [1, 0]]";
    assert_eq!(shown_with(KS0108, M6800, swapped_selects), halves_swapped);
}

#[track_caller]
fn expect_violation(sim: &Simulator, violation: &str) {
    let reported = sim.take_violations();
    let is_among_them = reported.iter().any(|report| report.contains(violation));
    assert!(is_among_them, "no {violation:?} in {reported:?}");
}

/// A driver that takes its module to be quicker than it is, and what the simulator must say of it.
struct ShortTime {
    glass: &'static str,
    violation: &'static str,
}

#[track_caller]
fn expect_reported(panel: &str, bus: BusKind, cases: &[ShortTime]) {
    for case in cases {
        let mut bench = misinformed_driver(panel, bus, case.glass);
        bench.write("Some text");
        expect_violation(&bench.sim, case.violation);
    }
}

#[test]
fn short_times_on_an_st7565s_parallel_buses_are_reported() {
    let on_8080 = [
        ShortTime {
            glass: "pulse_ns = 219",
            violation: "strobe width",
        },
        ShortTime {
            glass: "rest_ns = 179\ncycle_ns = 0\npulse_ns = 300",
            violation: "time between strobes",
        },
    ];
    expect_reported(POWERTIP, I8080, &on_8080);

    let on_6800 = [ShortTime {
        glass: "pulse_ns = 200",
        violation: "strobe width",
    }];
    expect_reported(POWERTIP, M6800, &on_6800);

    let on_a_quicker_chip = [
        ShortTime {
            glass: "cycle_ns = 239",
            violation: "cycle time",
        },
        ShortTime {
            glass: "pulse_ns = 0\ndata_setup_ns = 39",
            violation: "data setup",
        },
    ];
    expect_reported(GLEICHMANN, I8080, &on_a_quicker_chip);
}

#[test]
fn short_times_on_the_serial_buses_are_reported() {
    let on_gpio_lines = [
        ShortTime {
            glass: "clock_pulse_ns = 24",
            violation: "clock high time",
        },
        ShortTime {
            glass: "clock_pulse_ns = 24\nclock_cycle_ns = 0",
            violation: "clock low time",
        },
        ShortTime {
            glass: "clock_pulse_ns = 24\nclock_cycle_ns = 49",
            violation: "clock period",
        },
        ShortTime {
            glass: "clock_pulse_ns = 0\nserial_hold_ns = 9",
            violation: "serial hold",
        },
        ShortTime {
            glass: "select_hold_ns = 39",
            violation: "chip select hold",
        },
        ShortTime {
            glass: "clock_pulse_ns = 0\nserial_setup_ns = 0\nselect_setup_ns = 19",
            violation: "chip select setup",
        },
    ];
    expect_reported(GLEICHMANN, SERIAL, &on_gpio_lines);

    let on_spidev = [ShortTime {
        glass: "serial_setup_ns = 19\nselect_setup_ns = 0",
        violation: "serial setup",
    }];
    expect_reported(GLEICHMANN, SPI, &on_spidev);
}

#[test]
fn short_resets_are_reported() {
    let cases = [
        ShortTime {
            glass: "reset_ns = 999",
            violation: "reset pulse",
        },
        ShortTime {
            glass: "reset_ns = 100",
            violation: "reset time",
        },
    ];
    expect_reported(GLEICHMANN, I8080, &cases);

    let on_a_slower_chip = [ShortTime {
        glass: "reset_ns = 1_000_000",
        violation: "reset time",
    }];
    expect_reported("mini12864", SPI, &on_a_slower_chip);
}

#[test]
fn short_times_on_a_ks0108_are_reported() {
    let cases = [
        ShortTime {
            glass: "busy_us = 11",
            violation: "a write while busy",
        },
        ShortTime {
            glass: "busy_us = 11",
            violation: "E rose while busy",
        },
        ShortTime {
            glass: "address_setup_ns = 139\nrest_ns = 0\ncycle_ns = 0\npulse_ns = 1000",
            violation: "address setup",
        },
        ShortTime {
            glass: "address_hold_ns = 9",
            violation: "address hold",
        },
    ];
    expect_reported(KS0108, M6800, &cases);
}

#[test]
fn short_times_on_an_hd44780_are_reported() {
    let cases = [
        ShortTime {
            glass: "data_hold_ns = 9\ncycle_ns = 0\npulse_ns = 600\naddress_setup_ns = 0",
            violation: "data hold",
        },
        ShortTime {
            glass: "oscillator_khz = 200",
            violation: "E rose while busy",
        },
        ShortTime {
            glass: "oscillator_khz = 270",
            violation: "was lost",
        },
    ];
    expect_reported(C202B, M6800, &cases);
}

#[test]
fn an_spi_clock_too_fast_for_the_supply_is_reported() {
    let sim = config(GLEICHMANN, SPI, "[glass]\nsupply_volts = 2.7").simulator(Options::PI4);
    let faster = toml(GLEICHMANN, SPI, "").replace("8_000_000", "11_000_000");

    let bench = Bench::on(sim, parse(&faster));

    expect_contains(&bench.sim.take_violations()[0], "too fast");
}

const ST7565_NOP: u8 = 0xe3;

/// A module that is ready for commands, and the lines to drive it by hand.
fn powered(config: Config) -> (Simulator, Wire) {
    let (sim, wire) = Wire::board(config, Options::PI4);
    sim.pass(50_000_000);
    sim.brown_out(1);
    (sim, wire)
}

#[test]
fn a_command_that_an_st7565_lacks_is_reported() {
    let lacking = [
        (GLEICHMANN, 0xac),
        (GLEICHMANN, 0xad),
        (POWERTIP, 0xf8),
        (G126C, 0xff),
        (G126C, 0xb9),
        (G126C, 0x30),
    ];

    for (panel, command) in lacking {
        let (sim, wire) = powered(config(panel, SPI, ""));
        wire.send(&[command]);
        expect_violation(&sim, &format!("no command {command:02X}"));
    }
}

#[test]
fn a_command_of_zero_is_reported_by_the_other_families() {
    for panel in [KS0108, C202B] {
        let (sim, wire) = powered(parse(&eight_bits(&toml(panel, M6800, ""))));

        let enable = wire.to(&[Pin::E]);
        enable.set(true);
        enable.set(false);

        expect_violation(&sim, "no command 00");
    }
}

#[test]
fn too_high_a_voltage_is_reported() {
    let (sim, wire) = powered(config(G126C, SPI, ""));

    // The highest ratio, the highest volume, and the supply on.
    wire.send(&[0x27, 0x81, 63, 0x2f]);

    expect_violation(&sim, "absolute maximum");
}

#[test]
fn data_past_the_last_column_is_reported() {
    let (sim, wire) = powered(config(G126C, SPI, ""));

    // Column 132, and a byte of data for it.
    wire.send(&[0x18, 0x04]);
    wire.to(&[Pin::A0]).set(true);
    wire.send(&[0]);

    expect_violation(&sim, "past the last column");
}

#[test]
fn a_command_during_reset_is_reported() {
    let (sim, wire) = powered(config(G126C, SPI, ""));

    wire.to(&[Pin::Reset]).set(false);
    wire.send(&[ST7565_NOP]);

    expect_violation(&sim, "during reset");
}

#[test]
fn edges_that_share_a_call_are_reported_whichever_switches_first() {
    // D0 is on a line below E's, and then on one above it.
    let cases = [
        ("[5, 6", "data setup: both edges"),
        ("[26, 6", "data hold: both edges"),
    ];

    for (data_lines, violation) in cases {
        let toml = toml(G126C, M6800, "").replace("[5, 6", data_lines);
        let (sim, wire) = powered(parse(&toml));
        wire.to(&[Pin::Cs]).set(false);
        wire.put(ST7565_NOP);
        wire.to(&[Pin::E]).set(true);

        wire.to(&[Pin::E, Pin::Data(0)]).set(false);

        expect_violation(&sim, violation);
    }
}

#[test]
fn a0_that_changes_with_the_strobe_is_reported() {
    let (sim, wire) = powered(config(G126C, M6800, ""));
    wire.to(&[Pin::Cs]).set(false);

    wire.to(&[Pin::E, Pin::A0]).set(true);

    expect_violation(&sim, "a0 changed during a strobe");
}

#[test]
fn a_read_while_we_drive_the_data_lines_is_reported() {
    let (sim, wire) = powered(config(G126C, M6800, ""));
    wire.to(&[Pin::Cs]).set(false);

    wire.to(&[Pin::Rw]).set(true);
    wire.to(&[Pin::E]).set(true);

    expect_violation(&sim, "both drive");
}

#[test]
fn a_single_read_strobe_would_be_counted() {
    let config = config(G126C, I8080, "");
    let sim = config.simulator(Options::FREE);
    let request = config.port_request();
    let mask_of = |role: &str| {
        let index = request.lines.iter().position(|line| line.role == role);
        1 << index.unwrap()
    };
    let strobe = mask_of("cs") | mask_of("rd");

    let mut port = sim.open(&request).unwrap();
    port.set(strobe, 0).unwrap();
    port.set(strobe, u64::MAX).unwrap();

    assert_eq!(sim.read_strobes(), 1);
}
