//! An HD44780 behind an MCP23008 or an MCP23017, as on Adafruit's backpack and RGB plate.

use monofb::internals::config::Config;
use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::Pin;
use serde_json::json;

use crate::common::{expect_contains, settings, started};
use crate::support::bench::{Bench, text_picture};
use crate::support::peer::Wire;
use crate::support::served::Served;
use crate::support::*;

const CHIPS: [&str; 2] = ["mcp23008", "mcp23017"];

/// A 20×2 on I²C, with these keys in `[backpack]` and no address.
fn with_backpack(keys: &str) -> String {
    format!("panel = '{C202B}'\nbus.type = 'i2c'\n[backpack]\n{keys}\n")
}

fn board(chip: &str) -> (Simulator, Wire) {
    Wire::board(parse(&backpack_toml(chip, "")), Options::FREE)
}

#[track_caller]
fn refusal(toml: &str) -> String {
    let config = Config::parse("lcd0.toml".as_ref(), toml.as_bytes());
    config.unwrap_err().to_string()
}

#[test]
fn the_chip_alone_gives_adafruits_address_and_map() {
    let backpack = settings(with_backpack("chip = 'MCP23008'"));
    assert_eq!(backpack["bus"]["address"], 0x20);
    assert_eq!(
        backpack["bus"]["backpack"],
        json!({"chip": "mcp23008", "rs": 1, "rw": null, "e": 2, "data": [3, 4, 5, 6], "backlight": 7})
    );
    assert_eq!(backpack["backlight"]["line_active_low"], false);

    let plate = settings(with_backpack("chip = 'mcp23017'"));
    assert_eq!(plate["bus"]["address"], 0x20);
    assert_eq!(
        plate["bus"]["backpack"],
        json!({"chip": "mcp23017", "rs": 15, "rw": 14, "e": 13, "data": [12, 11, 10, 9], "backlight": [6, 7, 8]})
    );
    assert_eq!(plate["backlight"]["line_active_low"], true);

    let usual = settings(with_backpack("chip = 'pcf8574'"));
    assert_eq!(usual, settings(with_backpack("")));
}

#[test]
fn each_follows_random_texts_at_every_rate() {
    let mut random = fastrand::Rng::with_seed(3);
    let spread_over_both_ports = "chip = 'mcp23017'
        rs = 8
        rw = 'none'
        e = 0
        data = [1, 9, 2, 10]
        backlight = 3";
    let boards = [
        "chip = 'mcp23008'",
        "chip = 'mcp23017'",
        spread_over_both_ports,
    ];

    for keys in boards {
        for (i2c_hz, i2c_hz_known) in [(100_000, true), (400_000, true), (1_000_000, false)] {
            let options = Options {
                i2c_hz,
                i2c_hz_known,
                ..Options::FREE
            };
            let mut bench = Bench::new(parse(&with_backpack(keys)), options);

            for _ in 0..20 {
                let text = random_text(&mut random);
                bench.write(&text);
                bench.expect(&text_picture(&bench.config, &text));
                assert_eq!(bench.write(&text).calls, 0);
            }
            bench.refresh();
            assert_eq!(bench.sim.take_violations(), [""; 0]);
            assert_eq!(bench.sim.blinks(), 0);
        }
    }
}

#[test]
fn each_starts_from_any_state() {
    for chip in CHIPS {
        let config = parse(&backpack_toml(chip, ""));

        for seed in 0..100 {
            let sim = config.simulator(Options::FREE);
            drop(Bench::on(sim.clone(), config.clone()));
            let sound_registers = sim.registers();
            sim.scramble(seed);

            let mut bench = Bench::on(sim, config.clone());
            bench.write("Tank 3\né");
            assert_eq!(bench.sim.picture(), text_picture(&config, "Tank 3\né"));
            assert_eq!(bench.sim.registers(), sound_registers, "{chip} {seed}");

            for violation in bench.sim.take_violations() {
                assert!(violation.contains("no command 00"), "{violation}");
            }
        }
    }
}

#[test]
fn the_plates_keys_are_never_driven_even_before_the_refresh() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut bench = started(parse(&backpack_toml("mcp23017", "")));

    for seed in 0..200 {
        if seed % 2 == 0 {
            bench.sim.scramble(seed);
        } else {
            bench.sim.brown_out(seed);
        }
        bench.content.scene_mut().backlight = random.bool();
        bench.write(&random_text(&mut random));
        bench.refresh();

        // They are inputs with pull-ups, where a program that reads them expects them.
        let registers = bench.sim.registers();
        for expected in ["IODIR: 003f", "GPPU: 003f", "IOCON: 0020", "keys driven: 0"] {
            expect_contains(&registers, expected);
        }
    }
}

#[test]
fn the_backlight_follows_its_file() {
    let cases = [
        ("chip = 'mcp23008'", "OLAT: 0080", "OLAT: 0000"),
        ("chip = 'mcp23017'", "OLAT: 0000", "OLAT: 01c0"),
        (
            "chip = 'mcp23017'\nbacklight = 6",
            "OLAT: 0000",
            "OLAT: 0040",
        ),
        (
            "chip = 'mcp23017'\n[backlight]\nactive_low = false",
            "OLAT: 01c0",
            "OLAT: 0000",
        ),
    ];

    for (keys, lit, dark) in cases {
        let mut served = Served::new(parse(&with_backpack(keys)));
        served.put("text", "Light");
        expect_contains(&served.sim.registers(), lit);

        served.put("backlight", "0");
        expect_contains(&served.sim.registers(), dark);
        served.expect_text("Light");
    }
}

#[test]
fn a_configuration_that_looks_like_adafruits_gets_a_hint_at_backpack_chip() {
    let at_0x20 = toml(C202B, I2C, "").replace("0x27", "0x20");
    let map = "rs = 1\ne = 2\ndata = [3, 4, 5, 6]\nbacklight = 7";
    let whole_map = with_backpack(&format!("{map}\nrw = 0"));

    for doubtful in [&at_0x20, &whole_map] {
        let warnings = parse(doubtful).warnings();
        assert_eq!(warnings.len(), 1);
        expect_contains(&warnings[0], "backpack.chip");
    }

    for settled in [
        at_0x20 + "[backpack]\nchip = 'pcf8574'",
        whole_map + "chip = 'pcf8574'",
    ] {
        assert_eq!(parse(&settled).warnings(), [""; 0]);
    }

    expect_contains(&refusal(&with_backpack(map)), "chip = \"mcp23008\"");
    expect_contains(&refusal(&with_backpack("rs = 15")), "chip = \"mcp23017\"");
}

#[test]
fn what_would_harm_a_plate_is_warned_of() {
    let warnings =
        |keys: &str| parse(&with_backpack(&format!("chip = 'mcp23017'\n{keys}"))).warnings();

    expect_contains(&warnings("backlight = 3").concat(), "that is a key");
    expect_contains(&warnings("rw = 'none'").concat(), "R/W on pin 14");

    // A copy of the plate that has its light on A5, and a board that is no plate.
    assert_eq!(warnings("backlight = 5"), [""; 0]);
    assert_eq!(warnings("data = [0, 1, 2, 3]\nrw = 'none'"), [""; 0]);
}

#[test]
fn what_an_expander_lacks_is_refused() {
    let cases = [
        (with_backpack("chip = 'mcp2308'"), "Did you mean `mcp23008`"),
        (with_backpack("chip = 'mcp23017'\ne = 16"), "0 to 15"),
        (
            with_backpack("chip = 'mcp23017'\ne = 7"),
            "`backlight` has it by default",
        ),
        (with_backpack("backlight = []"), "at least one"),
        (
            backpack_toml("mcp23008", "").replace("0x20", "0x3f"),
            "an MCP23008 is at 0x20 to 0x27",
        ),
    ];

    for (toml, words) in cases {
        expect_contains(&refusal(&toml), words);
    }
}

#[test]
fn the_simulated_pins_are_inputs_until_they_are_made_outputs() {
    let (sim, wire) = board("mcp23008");

    wire.send(&[0x09, 0x80]);
    assert!(!sim.is_high(Pin::Backlight));
    assert!(sim.is_high(Pin::A0));

    wire.send(&[0x00, 0x01]);
    assert!(sim.is_high(Pin::Backlight));
    assert!(!sim.is_high(Pin::A0));

    sim.brown_out(1);
    expect_contains(&sim.registers(), "IODIR: 00ff");
}

#[test]
fn the_simulated_pointer_runs_round_until_it_is_stopped() {
    let (sim, wire) = board("mcp23008");

    wire.send(&[0x0a, 0x00, 0x7f, 0x12]);
    expect_contains(&sim.registers(), "IODIR: 007f, IPOL: 0012");

    wire.send(&[0x05, 0x20]);
    wire.send(&[0x01, 0x34, 0x56]);
    expect_contains(&sim.registers(), "IPOL: 0056, GPINTEN: 0000");
}

#[test]
fn the_simulated_banks_move_every_register() {
    let (sim, wire) = board("mcp23017");

    // In bank 0 a stopped pointer goes back and forth between the ports.
    wire.send(&[0x0b, 0x20]);
    wire.send(&[0x02, 0x11, 0x22, 0x33]);
    expect_contains(&sim.registers(), "IPOL: 2233, GPINTEN: 0000");

    wire.send(&[0x0a, 0xa0]);
    wire.send(&[0x11, 0x44, 0x55]);
    expect_contains(&sim.registers(), "IPOL: 5533, GPINTEN: 0000");
    assert_eq!(sim.take_violations(), [""; 0]);

    wire.send(&[0x0b, 0x00]);
    expect_contains(&sim.take_violations()[0], "no register 0B");
}

#[test]
fn the_simulator_reports_a_key_that_is_driven_for_one_byte() {
    let (sim, wire) = board("mcp23017");

    wire.send(&[0x0a, 0x20]);
    wire.send(&[0x00, 0xfe, 0xff, 0xff]);

    expect_contains(&sim.take_violations()[0], "key");
    expect_contains(&sim.registers(), "IODIR: ffff");
    expect_contains(&sim.registers(), "keys driven: 1");
}
