//! The ST7920: its bytes checked against the datasheet, its glass, its pace, and its simulator's checks.
//!
//! `src/hardware/chips/st7920/commands.rs` says what each byte means.

use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::bus::Traffic;
use monofb::internals::hardware::port::Nanos;
use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::Pin;

use super::{follows_a_random_sequence, sent_at_start, shows_every_scene};
use crate::common::{expect_contains, sent_during, started};
use crate::support::bench::Bench;
use crate::support::peer::Wire;
use crate::support::peer_st7920::drawn_by_the_crate;
use crate::support::*;

/// Longer than the chip is ever busy.
const SETTLING_TIME: Nanos = 50_000_000;

fn with_select_tied(toml: &str) -> String {
    toml.replace("\ncs", "\n#")
}

/// Each way to connect it, by its name in docs/performance.md.
fn each_bus(more: &str) -> [(&'static str, String); 4] {
    let four_bits = toml(ST7920, M6800, more);

    [
        ("`spi`", toml(ST7920, SPI, more)),
        ("`serial`", toml(ST7920, SERIAL, more)),
        ("8 bits", eight_bits(&four_bits)),
        ("4 bits", four_bits),
    ]
}

fn refusal(toml: &str) -> String {
    let config = Config::parse("lcd0.toml".as_ref(), toml.as_bytes());
    config.unwrap_err().to_string()
}

#[test]
fn it_starts_as_the_datasheet_says_and_comes_on_last() {
    let eight_lines = eight_bits(&toml(ST7920, M6800, ""));

    for toml in [toml(ST7920, SPI, ""), toml(ST7920, SERIAL, ""), eight_lines] {
        let sent = sent_at_start(parse(&toml));

        let start = "30 30 30 30 30 08 01 06 02 34 34 03 40 02 07 80 80 [32] 81 80 [32]";
        assert!(sent.starts_with(start), "{sent}");
        assert!(sent.ends_with("9F 80 [32] 30 0C 34 36"), "{sent}");
    }
}

#[test]
fn a_refresh_blanks_the_text_and_never_asks_for_the_graphics_to_go_off() {
    let mut bench = started(config(ST7920, SPI, ""));

    let sent = sent_during(&mut bench, Bench::refresh);

    let start = "32 32 32 32 32 0C 06 02 80 [64] 36 36 03 40 02 07 80 80 [32]";
    assert!(sent.starts_with(start), "{sent}");
    assert!(sent.ends_with("9F 80 [32]"), "{sent}");
}

#[test]
fn it_inverts_in_software_and_goes_dark_by_command() {
    let mut bench = started(config(ST7920, SPI, ""));

    bench.content.scene_mut().invert = true;
    bench.show(&frame(1));
    bench.expect(&frame(1).inverted());

    bench.content.scene_mut().power = false;
    assert_eq!(sent_during(&mut bench, Bench::update), "34 30 08 34");
    bench.show(&frame(2));
    bench.expect(&Bitmap::new(128, 64));

    bench.content.scene_mut().power = true;
    assert_eq!(sent_during(&mut bench, Bench::update), "30 0C 34 36");
    bench.expect(&frame(2).inverted());
}

#[test]
fn only_the_words_that_changed_are_sent() {
    let sent_for = |dots: &[(usize, usize)]| {
        let picture = Bitmap::from_fn(128, 64, |x, y| dots.contains(&(x, y)));
        let mut bench = started(config(ST7920, SPI, ""));
        sent_during(&mut bench, |bench| bench.show(&picture))
    };

    assert_eq!(sent_for(&[(17, 3)]), "83 81 [2]");
    assert_eq!(sent_for(&[(17, 35)]), "83 89 [2]", "the lower half");
    assert_eq!(sent_for(&[(0, 0), (32, 0)]), "80 80 [6]", "a short gap");
    assert_eq!(sent_for(&[(0, 0), (48, 0)]), "80 80 [2] 80 83 [2]");
    assert_eq!(sent_for(&[(127, 0), (0, 32)]), "80 87 [4]", "the fold");
    assert_eq!(sent_for(&[(127, 32), (0, 1)]), "80 8F [2] 81 80 [2]");
}

#[test]
fn every_scene_on_every_rotation() {
    shows_every_scene(ST7920, &[SPI, M6800]);
}

#[test]
fn every_bus_keeps_the_times_of_either_supply_and_of_a_slow_chip() {
    let glasses = ["", "supply_volts = 3.3", "oscillator_khz = 200"];

    for (seed, glass) in (0..).zip(glasses) {
        for (_, toml) in each_bus(&format!("[glass]\n{glass}")) {
            let at_usual_speed = toml.replace("\nspeed_hz", "\n#");
            let mut bench = follows_a_random_sequence(parse(&at_usual_speed), 5, seed);

            let picture = bench.sim.picture();
            bench.refresh();
            bench.expect(&picture);
        }
    }
}

#[test]
fn glass_of_32_rows_is_not_folded() {
    for width in [144, 192, 256] {
        let glass = format!("[glass]\nwidth = {width}\nheight = 32");
        let bench = follows_a_random_sequence(config(ST7920, SPI, &glass), 10, 4);

        assert_eq!(bench.sim.picture().width(), width);
    }
}

#[test]
fn a_whole_frame_takes_little_more_than_its_busy_time_as_the_docs_say() {
    // 32 rows of an address and 16 words, at 72 µs for 540 kHz, on a chip of 470 kHz.
    const BYTES: u64 = 32 * (2 + 32);
    const BUSY_TIME: Nanos = BYTES * 72_000 * 540 / 470;

    let all_on = Bitmap::new(128, 64).inverted();
    let mut rows = String::new();

    for (name, toml) in each_bus("") {
        let mut bench = Bench::new(parse(&toml), Options::PI4);
        let mut traffic = Traffic::default();
        let time = bench.time(|bench| {
            traffic = bench.show(&all_on);
            traffic
        });

        bench.expect(&all_on);
        assert_eq!(traffic.bytes, BYTES, "{name}");
        assert!(time <= BUSY_TIME * 5 / 4, "{name}: {time} ns");

        let millis = time as f64 / 1e6;
        let calls = traffic.calls;
        rows += &format!("| ST7920, {name} | {BYTES} | {calls} | {millis:.2} |\n");
    }

    let page = include_str!("../../../docs/performance.md").replace(',', "");
    assert!(page.contains(&rows.replace(',', "")), "{rows}");
}

#[test]
fn on_spidev_with_the_select_tied_a_frame_is_one_call() {
    let mut bench = started(parse(&with_select_tied(&toml(ST7920, SPI, ""))));

    assert_eq!(bench.show(&frame(1)).calls, 1);
    bench.expect(&frame(1));
}

#[test]
fn the_select_and_the_clock_rest_low() {
    for bus in [SPI, SERIAL] {
        let config = config(ST7920, bus, "");
        let lines = config.port_request().lines;
        assert!(lines.iter().all(|line| line.idle == (line.role == "reset")));

        let bench = started(config);
        assert!(!bench.sim.is_high(Pin::Cs), "{bus}");
        assert!(!bench.sim.is_high(Pin::Scl), "{bus}");
    }
}

#[test]
fn an_spi_clock_that_would_outrun_the_chip_is_refused() {
    let usual = toml(ST7920, SPI, "");
    expect_contains(&usual, "speed_hz = 289_000");
    expect_contains(&usual, "leave CE0 open");

    let faster = refusal(&usual.replace("289_000", "290_000"));
    expect_contains(&faster, "needs 83 µs for each byte");
    expect_contains(&faster, "Use 289000 or less");

    let slower_chip = refusal(&toml(ST7920, SPI, "[glass]\noscillator_khz = 400"));
    expect_contains(&slower_chip, "Use 244000 or less");
}

#[test]
fn an_unsupported_key_is_refused_with_the_reason() {
    let cases = [
        ("hardware_scroll = true", "no start line"),
        ("contrast = 30", "potentiometer"),
        ("[glass]\nmirror_x = true", "cannot mirror"),
        ("[glass]\nwidth = 120", "a multiple of 16"),
        ("[glass]\nwidth = 192", "up to 256×32"),
        ("[glass]\nheight = 48", "up to 256×32"),
    ];
    for (more, reason) in cases {
        expect_contains(&refusal(&toml(ST7920, SPI, more)), reason);
    }

    let with_a0 = toml(ST7920, SERIAL, "").replace("\ncs", "\na0");
    expect_contains(&refusal(&with_a0), "no such pin on the serial bus");
}

/// With no select, nothing but the packets themselves can bring the chip back into step.
#[test]
fn a_refresh_heals_a_serial_chip_that_lost_any_bit_of_an_update() {
    // An address and a word.
    const BITS: u64 = 4 * 24;

    for bus in [SPI, SERIAL] {
        let mut bench = started(parse(&with_select_tied(&toml(ST7920, bus, ""))));
        let registers = bench.sim.registers();
        let mut spoilt = 0;

        for lost_bit in 0..BITS {
            let word = lost_bit + 1;
            let picture = Bitmap::from_fn(128, 64, |x, y| y == 5 && x < 16 && (word >> x) & 1 != 0);
            bench
                .sim
                .history(|history| history.strobes_until_loss = Some(lost_bit));
            bench.show(&picture);
            spoilt += u64::from(bench.sim.picture() != picture);

            bench.refresh();

            assert_eq!(bench.sim.picture(), picture, "{bus}, bit {lost_bit}");
            assert_eq!(bench.sim.registers(), registers, "{bus}, bit {lost_bit}");
        }
        assert!(spoilt > BITS / 2, "{bus}: {spoilt}");
    }
}

#[test]
fn a_refresh_and_a_start_without_a_reset_line_each_heal_any_state() {
    for (name, toml) in each_bus("") {
        let config = parse(&with_select_tied(&toml).replace("\nreset", "\n#"));
        let mut bench = started(config.clone());
        let sim = bench.sim.clone();

        for seed in 0..60 {
            bench.show(&frame(1));
            sim.pass(SETTLING_TIME);
            sim.scramble(seed);
            bench.refresh();
            assert_eq!(sim.picture(), frame(1), "{name} {seed}");

            sim.pass(SETTLING_TIME);
            sim.scramble(seed);
            bench = Bench::on(sim.clone(), config.clone());
            assert_eq!(sim.picture(), Bitmap::new(128, 64), "{name} {seed}");
        }
    }
}

fn packets(start: u8, bytes: &[u8]) -> Vec<u8> {
    let packet = |&byte: &u8| [start, byte & 0xf0, byte << 4];
    bytes.iter().flat_map(packet).collect()
}

fn commands(bytes: &[u8]) -> Vec<u8> {
    packets(0xf8, bytes)
}

/// A started panel that shows the first frame, and a second hand on its SPI port.
fn lit_panel() -> (Bench, Wire) {
    let config = parse(&with_select_tied(&toml(ST7920, SPI, "")));
    let (sim, wire) = Wire::board(config.clone(), Options::FREE);

    let mut bench = Bench::on(sim, config);
    bench.show(&frame(1));
    (bench, wire)
}

#[test]
fn each_command_that_noise_can_make_shows_and_is_healed() {
    let text = [commands(&[0x32, 0x91]), packets(0xfa, b"Hi")].concat();
    let mishaps = [
        ("text", text),
        ("standby", commands(&[0x01])),
        ("scroll", commands(&[0x03, 0x45])),
        ("first line reversed", commands(&[0x07, 0x04])),
        ("second line reversed", commands(&[0x07, 0x05])),
        ("graphics off", commands(&[0x34])),
        ("display off", commands(&[0x32, 0x08])),
        ("cursor", commands(&[0x32, 0x02, 0x0e])),
        ("shift", commands(&[0x32, 0x18])),
    ];

    for (name, noise) in mishaps {
        let (mut bench, wire) = lit_panel();
        let blinks = bench.sim.blinks();

        wire.send(&noise);
        assert_ne!(bench.sim.picture(), frame(1), "{name}");
        assert!(bench.sim.blinks() > blinks || name == "text", "{name}");

        bench.refresh();
        bench.expect(&frame(1));
    }
}

#[test]
fn the_st7920_crate_draws_on_the_simulator() {
    let with_select = toml(ST7920, SPI, "");

    for toml in [with_select_tied(&with_select), with_select] {
        let sim = drawn_by_the_crate(parse(&toml), &frame(1));

        assert_eq!(sim.take_violations(), [""; 0]);
        assert_eq!(sim.picture(), frame(1));
    }
}

#[test]
fn one_start_byte_serves_for_several_bytes() {
    let (bench, wire) = lit_panel();

    // The pauses make up for the start bytes that are left out.
    for part in [&commands(&[0x80, 0x80])[..], &[0xfa, 0xf0, 0], &[0, 0xf0]] {
        wire.send(part);
        wire.wait(SETTLING_TIME);
    }

    let first_word = (0..16).map(|x| bench.sim.picture().get(x, 0));
    assert!(first_word.eq((0..16).map(|x| !(4..12).contains(&x))));
}

#[track_caller]
fn expect_violation(sim: &Simulator, violation: &str) {
    expect_contains(&sim.take_violations().join("\n"), violation);
}

#[test]
fn short_times_are_reported() {
    let cases = [
        (M6800, "oscillator_khz = 480", "E rose while busy"),
        (M6800, "oscillator_khz = 480", "was lost"),
        (SPI, "oscillator_khz = 480", "was lost"),
        (SERIAL, "oscillator_khz = 490", "was lost"),
        (M6800, "cycle_ns = 1199", "cycle time"),
        (M6800, "pulse_ns = 139", "strobe width"),
        (M6800, "address_hold_ns = 19", "address hold"),
        (M6800, "reset_ns = 9999", "reset pulse"),
        (SERIAL, "clock_pulse_ns = 199", "clock high time"),
        (SPI, "select_hold_ns = 59", "chip select hold"),
        (SPI, "select_setup_ns = 59", "chip select setup"),
    ];

    for (bus, glass, violation) in cases {
        let sim = config(ST7920, bus, "").simulator(Options::FREE);
        let misinformed = toml(ST7920, bus, &format!("[glass]\n{glass}"));

        Bench::on(
            sim.clone(),
            parse(&misinformed.replace("\nspeed_hz", "\n#")),
        );

        expect_violation(&sim, violation);
    }
}

#[test]
fn the_times_for_five_volts_are_reported_on_a_lower_supply() {
    for (bus, violation) in [(M6800, "strobe width"), (SERIAL, "clock high time")] {
        let sim = config(ST7920, bus, "[glass]\nsupply_volts = 3.3").simulator(Options::FREE);

        Bench::on(sim.clone(), config(ST7920, bus, ""));

        expect_violation(&sim, violation);
    }
}

#[test]
fn commands_that_it_lacks_or_is_too_busy_for_are_reported() {
    let cases: [(&[u8], &str); 6] = [
        (&[0x0c], "extended set has no command 0C"),
        (&[0x41], "extended set has no command 41"),
        (&[0x80, 0x90], "extended set has no command 90"),
        (&[0x32, 0x00], "basic set has no command 00"),
        (&[0x32, 0xc0], "basic set has no command C0"),
        (&[0x32, 0x01, 0x06], "was lost"),
    ];

    for (bytes, violation) in cases {
        let (bench, wire) = lit_panel();
        wire.send(&commands(bytes));
        expect_violation(&bench.sim, violation);
    }
}

#[test]
fn a_command_straight_after_power_on_is_reported() {
    let (sim, wire) = Wire::board(config(ST7920, SPI, ""), Options::PI4);
    wire.to(&[Pin::Cs]).set(true);
    wire.wait(39_000_000);

    wire.send(&commands(&[0x30]));

    expect_violation(&sim, "was lost");
}

#[test]
fn traffic_for_another_device_is_reported() {
    let (sim, wire) = Wire::board(config(ST7920, SPI, ""), Options::PI4);
    wire.send(&[0]);
    expect_violation(&sim, "while deselected");

    let (sim, wire) = Wire::board(config(ST7920, SERIAL, ""), Options::PI4);
    wire.to(&[Pin::Scl]).set(true);
    expect_violation(&sim, "while deselected");
}

#[test]
fn a_read_of_the_ram_while_busy_is_reported() {
    let readable = toml(ST7920, M6800, "").replace("# rw", "rw");
    let (sim, wire) = Wire::board(parse(&eight_bits(&readable)), Options::PI4);

    wire.to(&[Pin::A0, Pin::Rw]).set(true);
    wire.to(&[Pin::E]).set(true);

    expect_violation(&sim, "a read of the RAM while busy");
}
