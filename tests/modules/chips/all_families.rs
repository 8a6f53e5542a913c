//! What holds on every wiring of every family: from any state of the panel, and after any failed
//! call, the glass comes right again, and the panel is never read.

use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::bus::Register;
use monofb::internals::hardware::port::Nanos;
use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::Pin;

use crate::common::started;
use crate::support::bench::{Bench, text_picture};
use crate::support::served::{Served, scratch};
use crate::support::*;

/// Long enough for any chip to finish what it was doing.
const SETTLING_TIME: Nanos = 50_000_000;

/// Has the chip latch a byte that the driver did not send.
fn add_stray_strobe(sim: &Simulator, random: &mut fastrand::Rng) {
    // An ST7565 takes the first three as half of a volume command, read-modify-write and mirroring.
    let bytes = [0x81, 0xe0, 0xa1, random.u8(..0xf0)];
    let byte = bytes[random.usize(..bytes.len())];

    let register = if random.u8(..4) == 0 {
        Register::Data
    } else {
        Register::Command
    };
    sim.extra_strobe(register, byte);
}

/// Successive seeds take the four kinds of mishap in turn.
fn cause_mishap(sim: &Simulator, seed: u64, random: &mut fastrand::Rng) {
    match seed % 4 {
        0 => sim.scramble(seed),
        1 => sim.brown_out(seed),
        2 => add_stray_strobe(sim, random),
        _ => {
            let strobes = random.u64(..12);
            sim.history(|history| history.strobes_until_loss = Some(strobes));
        }
    }
}

#[test]
fn one_refresh_heals_any_mishap() {
    for (name, toml) in every_wiring("") {
        let mut random = fastrand::Rng::with_seed(7);
        let mut bench = started(parse(&toml));
        let sim = bench.sim.clone();

        for seed in 0..120 {
            let text = random_text(&mut random);
            let is_on = seed % 7 != 0;
            bench.content.scene_mut().power = is_on;
            bench.write("before");
            let sound_registers = sim.registers();

            sim.pass(SETTLING_TIME);
            cause_mishap(&sim, seed, &mut random);
            sim.pass(SETTLING_TIME);
            bench.write(&text);

            // A strobe that has not been lost yet must not be lost from the refresh.
            sim.history(|history| history.strobes_until_loss = None);
            sim.pass(SETTLING_TIME);
            bench.refresh();

            let mut expected = text_picture(&bench.config, &text);
            if !is_on {
                expected = Bitmap::new(expected.width(), expected.height());
            }
            assert_eq!(sim.picture(), expected, "{name} {seed}");
            assert_eq!(sim.registers(), sound_registers, "{name} {seed}");
        }
    }
}

#[test]
fn a_refresh_takes_back_the_spi_mode_from_another_program() {
    let wirings = every_wiring("").into_iter();

    for (name, toml) in wirings.filter(|(name, _)| name.contains("spi")) {
        let mut bench = started(parse(&toml));
        let sim = bench.sim.clone();
        let expected = text_picture(&bench.config, "Hello");

        sim.history(|history| history.has_foreign_spi_mode = true);
        bench.write("Hello");
        assert_ne!(sim.picture(), expected, "{name}");

        sim.pass(SETTLING_TIME);
        bench.refresh();
        assert_eq!(sim.picture(), expected, "{name}");
    }
}

#[test]
fn a_refresh_of_a_healthy_panel_is_invisible() {
    let text = "Café €\nЖ";
    let known_i2c_rate = Options {
        i2c_hz: 100_000,
        i2c_hz_known: true,
        ..Options::PI4
    };
    let unknown_i2c_rate = Options {
        i2c_hz: 400_000,
        i2c_hz_known: false,
        ..Options::PI4
    };

    for (name, toml) in every_wiring("") {
        for options in [known_i2c_rate, unknown_i2c_rate] {
            let mut bench = Bench::new(parse(&toml), options);
            bench.write(text);
            let blinks = bench.sim.blinks();

            bench.refresh();

            bench.expect(&text_picture(&bench.config, text));
            assert_eq!(bench.sim.blinks(), blinks, "{name}");
        }
    }
}

/// Small glass keeps the number of calls down, so that every one of them can fail.
fn small_glass(wiring_name: &str) -> &'static str {
    if wiring_name.starts_with("st7565") || wiring_name.starts_with("oled") {
        "[glass]\nwidth = 8\nheight = 16"
    } else if wiring_name.starts_with("ks0108") {
        "[glass]\nheight = 8"
    } else if wiring_name.starts_with("st7920") {
        "[glass]\nwidth = 16\nheight = 4"
    } else {
        ""
    }
}

/// These take thousands of calls on GPIO lines, so only some of them fail. The step is a prime that does
/// not divide a byte's calls, and so comes to each of those.
fn step_between_failures(wiring_name: &str) -> usize {
    match wiring_name {
        "pcd8544-serial" => 23,
        "st7920-serial" => 7,
        _ => 1,
    }
}

#[test]
fn any_call_of_a_start_up_or_a_frame_may_fail() {
    // A start-up on GPIO lines is thousands of calls, and the ST7565's already has that waveform.
    let mut wirings = every_wiring("hardware_scroll = false");
    wirings.retain(|(name, _)| !(name.starts_with("oled") && name.ends_with("serial")));

    for (name, toml) in wirings {
        let config = parse(&(toml + small_glass(&name)));
        let mut root = scratch();

        for failing_call in (0..).step_by(step_between_failures(&name)) {
            let sim = config.simulator(Options {
                seed: failing_call / 3,
                ..Options::FREE
            });
            sim.history(|history| history.calls_until_failure = Some(failing_call));
            // The folder is used again, so each text differs from the one before.
            let text = format!("é{}", failing_call % 2);

            let mut served = Served::start(root, sim.clone(), config.clone());
            served.put("text", &text);

            let expected = text_picture(&config, &text);
            assert_eq!(sim.picture(), expected, "{name}, call {failing_call}");
            assert_eq!(served.status()["state"], "running");

            let is_past_the_last_call =
                sim.history(|history| history.calls_until_failure.is_some());
            if is_past_the_last_call {
                assert!(failing_call > 5, "{name}");
                break;
            }
            root = served.root;
        }
    }
}

#[test]
fn the_daemon_never_lets_a_panel_drive_the_bus() {
    for (name, toml) in every_wiring("refresh_seconds = 1") {
        let config = parse(&toml);
        let sim = config.simulator(Options::FREE);
        // A backpack's outputs are all high at power-on, which is a read that nobody asked for.
        let at_power_on = sim.read_strobes();

        let mut served = Served::start(scratch(), sim.clone(), config);
        served.put("text", "é");
        served.put("power", "off");
        served.put("power", "on");
        sim.history(|history| history.calls_until_failure = Some(0));
        served.put("text", "after a failure");
        served.pass(1500);
        served.daemon.stop(served.now);

        assert_eq!(sim.read_strobes(), at_power_on, "{name}");
        assert!(!sim.is_high(Pin::Rw), "{name}");
        assert!(!sim.is_high(Pin::E), "{name}");
        assert!(!sim.is_high(Pin::E2), "{name}");
        assert!(sim.is_high(Pin::Rd), "{name}");
        assert!(sim.is_high(Pin::Wr), "{name}");
    }
}
