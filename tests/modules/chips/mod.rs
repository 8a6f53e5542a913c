//! Each family's driver on its simulator, with calls that take no time unless a test says so.

mod adapters;
mod all_families;
mod hd44780;
mod hd44780_40x4;
mod hd44780_mcp;
mod killed;
mod ks0108;
mod lost_messages;
mod pcd8544;
mod pictured_faults;
mod ssd1306;
mod st7565;
mod st7920;
mod start_line;

use monofb::internals::config::Config;
use monofb::internals::frame::{Bitmap, Rotation};
use monofb::internals::hardware::sim::Options;
use monofb::internals::hardware::wiring::BusKind;

use crate::support::bench::Bench;
use crate::support::*;

/// What the chip latches while it is started, written as `sent_during` writes it.
fn sent_at_start(config: Config) -> String {
    let sim = config.simulator(Options::FREE);
    Bench::listen(&sim, || drop(Bench::on(sim.clone(), config)))
}

/// Shows noise and then random changes of it, and checks the glass after each frame.
fn follows_a_random_sequence(config: Config, steps: usize, seed: u64) -> Bench {
    let rotation = config.display.rotate;
    let mut frame = config.screen().geometry().unwrap().bitmap();
    let mut random = fastrand::Rng::with_seed(seed);
    let options = Options {
        seed,
        ..Options::FREE
    };

    let mut bench = Bench::new(config, options);
    bench.expect(&turned(&frame, rotation));

    for step in 0..steps {
        frame = if step == 0 {
            noise(frame.width(), frame.height(), seed)
        } else {
            mutate(&frame, &mut random)
        };
        bench.show(&frame);
        bench.expect(&turned(&frame, rotation));

        let again = bench.show(&frame);
        assert_eq!(again.calls, 0, "an unchanged frame sends nothing");
    }
    bench
}

/// Shows a random sequence and then every scene, at each rotation on each of the buses.
fn shows_every_scene(panel: &str, buses: &[BusKind]) {
    let frames: Vec<Bitmap> = SCENES.into_iter().flat_map(scene).collect();
    let rotations_and_inverses = [
        (0, Rotation::None),
        (90, Rotation::ThreeQuarters),
        (180, Rotation::Half),
        (270, Rotation::Quarter),
    ];

    for (degrees, inverse) in rotations_and_inverses {
        // What an app has to draw for the scenes to be upright on the glass.
        let drawn: Vec<_> = frames.iter().map(|frame| turned(frame, inverse)).collect();

        for &bus in buses {
            let config = config(panel, bus, &format!("rotate = {degrees}"));
            let seed = degrees + bus as u64;
            let mut bench = follows_a_random_sequence(config, 25, seed);

            for (drawn, upright) in drawn.iter().zip(&frames) {
                bench.show(drawn);
                bench.expect(upright);
            }
        }
    }
}
