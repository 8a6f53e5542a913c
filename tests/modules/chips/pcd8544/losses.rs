//! Whatever goes missing on the wire, the glass's voltage stays within its limit.

use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::bus::Register;
use monofb::internals::hardware::sim::{Options, Simulator};

use super::{MAX_VOPS, dots, with_coefficient};
use crate::common::started;
use crate::support::bench::Bench;
use crate::support::*;

/// Six pages, each after its address.
const REPAINT_BYTES: u64 = 6 * (2 + 84);

#[derive(Clone, Copy, Debug)]
enum Loss {
    Byte,
    Clock,
}

impl Loss {
    /// Sets how many pass before one is lost. Returns whether an earlier loss was still to come.
    fn schedule(self, sim: &Simulator, after: Option<u64>) -> bool {
        sim.history(|history| {
            let count = match self {
                Self::Byte => &mut history.bytes_until_loss,
                Self::Clock => &mut history.strobes_until_loss,
            };
            std::mem::replace(count, after).is_some()
        })
    }

    fn count_in(self, bytes: u64) -> u64 {
        match self {
            Self::Byte => bytes,
            Self::Clock => 8 * bytes,
        }
    }
}

/// Every way to wire it, with no room to spare: the steepest coefficient, and the most contrast for it.
fn tightest_configs() -> Vec<(String, Config)> {
    let keys = format!("contrast = 64\n{}", with_coefficient(3));
    let wirings = nokia_wirings(&keys).into_iter();

    wirings.map(|(name, toml)| (name, parse(&toml))).collect()
}

/// The columns at the right are the highest as voltages.
fn right_edge() -> Bitmap {
    dots(&[(3, 0), (83, 0), (63, 20), (75, 47)])
}

/// Runs `act` on a sound panel again and again, and loses each of its `bytes` in turn, and then each of
/// their clocks. The chip must hear nothing that is forbidden, then or in the frame that follows.
fn survives_each_loss(bytes: u64, act: impl Fn(&mut Bench)) {
    let blank = dots(&[]);
    let next_frame = dots(&[(82, 30)]);

    for (name, config) in tightest_configs() {
        let mut bench = Bench::new(config, Options::FREE);
        let sim = bench.sim.clone();

        for loss in [Loss::Byte, Loss::Clock] {
            let count = loss.count_in(bytes);

            for position in 0..=count {
                loss.schedule(&sim, Some(position));
                act(&mut bench);
                let was_spared = loss.schedule(&sim, None);
                assert_eq!(was_spared, position == count, "{name}: {loss:?} {position}");

                bench.show(&next_frame);
                assert_eq!(
                    sim.take_violations(),
                    [""; 0],
                    "{name}: {loss:?} {position}"
                );

                bench.content.scene_mut().contrast = 64;
                bench.show(&blank);
            }
        }

        bench.refresh();
        bench.expect(&blank);
    }
}

#[test]
fn any_byte_or_clock_of_a_start_may_be_lost() {
    survives_each_loss(10 + REPAINT_BYTES, |bench| {
        bench.panel.start(bench.content.scene()).unwrap();
    });
}

#[test]
fn any_byte_or_clock_of_a_refresh_may_be_lost() {
    survives_each_loss(8 + REPAINT_BYTES, Bench::refresh);
}

#[test]
fn any_byte_or_clock_of_a_contrast_change_may_be_lost() {
    // With its bits moved up by one, this would be 126.
    survives_each_loss(5, |bench| {
        bench.content.scene_mut().contrast = 63;
        bench.update();
    });
}

#[test]
fn any_byte_or_clock_of_an_update_may_be_lost() {
    let picture = right_edge();

    survives_each_loss(7 + 1 + 20 + 1 + 12, |bench| {
        bench.show(&picture);
    });
}

#[test]
fn any_byte_or_clock_of_going_dark_and_waking_may_be_lost() {
    survives_each_loss(3 + 3, |bench| {
        for power in [false, true] {
            bench.content.scene_mut().power = power;
            bench.update();
        }
    });
}

#[test]
fn every_column_is_a_safe_voltage_to_a_chip_that_is_left_in_the_extended_set() {
    const EXTENDED_SET: u8 = 0x21;

    for (coefficient, max) in MAX_VOPS {
        let mut bench = started(config(NOKIA, SPI, &with_coefficient(coefficient)));
        for bit in (0..8).rev() {
            bench
                .sim
                .extra_strobe(Register::Command, EXTENDED_SET >> bit);
        }

        for x in 0..84 {
            bench.show(&dots(&[(x.into(), 0)]));
            let taken_for_vop = format!("vop: {} ", max.min(x));
            assert!(bench.sim.registers().contains(&taken_for_vop));
            bench.show(&dots(&[]));

            let violations = bench.sim.take_violations().concat();
            assert!(!violations.contains("VLCD"), "{violations}");
        }
    }
}
