//! Every family on an SPI or I²C bus that loses messages, whole or in part.

use monofb::internals::config::Config;
use monofb::internals::hardware::port::Link;
use monofb::internals::hardware::sim::{Options, Simulator};

use super::adapters::{CP2112, SMBUS_BLOCKS, SPI_OF_16, SPI_OF_64, limited};
use crate::common::{expect_contains, started};
use crate::support::bench::{Bench, text_picture};
use crate::support::served::{Served, scratch};
use crate::support::*;

/// The wirings that send messages. No periodic refresh hides what a repair leaves wrong.
fn linked_wirings() -> Vec<(String, Config)> {
    let wirings = every_wiring("refresh_seconds = 0").into_iter();
    wirings
        .map(|(name, toml)| (name, parse(&toml)))
        .filter(|(_, config)| config.wiring.link.is_some())
        .collect()
}

fn lose(sim: &Simulator, loss: impl FnMut(usize) -> Option<usize> + 'static) {
    sim.history(|history| history.message_loss = Some(Box::new(loss)));
}

/// Loses every `period`th message before its first byte, as an address with no acknowledge does.
fn lose_every(sim: &Simulator, period: u64) {
    let mut count = 0_u64;

    lose(sim, move |_| {
        count += 1;
        count.is_multiple_of(period).then_some(0)
    });
}

fn messages(sim: &Simulator) -> u64 {
    sim.history(|history| history.link_calls)
}

#[test]
fn a_bus_that_goes_on_losing_messages_never_blanks_the_glass() {
    for (name, config) in linked_wirings() {
        for period in [30, 10] {
            let sim = config.simulator(Options::FREE);
            lose_every(&sim, period);
            let mut served = Served::start(scratch(), sim.clone(), config.clone());
            let blankings = sim.blankings();

            let mut random = fastrand::Rng::with_seed(period);
            for _ in 0..20 {
                let text = random_text(&mut random);
                served.put("text", &text);
                assert_eq!(sim.picture(), text_picture(&config, &text), "{name}");
                assert_eq!(served.error(), "", "{name}");
            }
            assert_eq!(sim.blankings(), blankings, "{name}, one in {period}");

            served.pass(1000);
            let at_rest = messages(&sim);
            served.pass(5000);
            assert_eq!(messages(&sim), at_rest, "{name}: the repair ends");
        }
    }
}

#[test]
fn frames_and_refreshes_finish_on_an_adapter_with_a_length_limit() {
    for (name, config) in linked_wirings() {
        let limits = match config.wiring.link {
            Some(Link::I2c { .. }) => [CP2112, SMBUS_BLOCKS],
            _ => [SPI_OF_16, SPI_OF_64],
        };

        for limit in limits {
            let sim = limited(&config, limit);
            lose_every(&sim, 10);
            let mut bench = Bench::on(sim.clone(), config.clone());
            let blankings = sim.blankings();

            let mut random = fastrand::Rng::with_seed(1);
            for _ in 0..5 {
                let text = random_text(&mut random);
                let expected = text_picture(&config, &text);

                bench.write(&text);
                assert_eq!(sim.picture(), expected, "{name} {limit:?}");
                bench.refresh();
                assert_eq!(sim.picture(), expected, "{name} {limit:?}");
            }
            assert_eq!(sim.blankings(), blankings, "{name} {limit:?}");
        }
    }
}

/// Makes the next message end after this many bytes.
fn cut_next_message(sim: &Simulator, place: usize) {
    let mut cut = Some(place);
    lose(sim, move |length| Some(cut.take()?.min(length)));
}

#[test]
fn an_oled_stays_lit_wherever_its_registers_are_cut() {
    for (panel, bus) in [(SSD1306, I2C), (SSD1306, SPI)] {
        let mut bench = Bench::new(config(panel, bus, ""), Options::FREE);
        let blankings = bench.sim.blankings();

        for place in 0..64 {
            cut_next_message(&bench.sim, place);
            bench.refresh();
            assert_eq!(bench.sim.blankings(), blankings, "{bus}, at {place}");
        }
    }
}

#[test]
fn a_cut_command_never_raises_an_st7565s_voltage() {
    let mut bench = Bench::new(config(G126C, SPI, ""), Options::FREE);
    bench.content.scene_mut().contrast = 5;

    let sim = bench.sim.clone();
    cut_next_message(&sim, 1);
    let received = Bench::listen(&sim, || _ = bench.update());

    // The electronic volume gets its lowest value, and then the one that was meant.
    assert_eq!(received, "81 00 81 05");
}

#[test]
fn a_message_may_be_cut_at_any_byte() {
    for (name, config) in linked_wirings() {
        let sound = started(config.clone());

        let sim = config.simulator(Options::FREE);
        let mut random = fastrand::Rng::with_seed(1);
        let mut noise = random.fork();
        lose(&sim, move |length| {
            (noise.u8(..10) == 0).then(|| noise.usize(..=length))
        });
        let mut bench = Bench::on(sim.clone(), config.clone());

        for round in 0..50 {
            let text = random_text(&mut random);
            let expected = text_picture(&config, &text);

            bench.content.scene_mut().power = round % 10 != 0;
            bench.update();
            bench.content.scene_mut().power = true;
            bench.write(&text);
            assert_eq!(sim.picture(), expected, "{name} {round}");

            bench.refresh();
            assert_eq!(sim.picture(), expected, "{name} {round}");
        }

        bench.write("");
        assert_eq!(sim.registers(), sound.sim.registers(), "{name}");
    }
}

#[test]
fn one_lost_message_is_followed_by_a_refresh() {
    for (name, config) in linked_wirings() {
        let mut served = Served::new(config.clone());
        served.put("text", "before");

        // The panel has lost everything, and only one message shows it.
        served.sim.brown_out(1);
        let mut first = Some(0);
        lose(&served.sim, move |_| first.take());
        served.put("text", "after");

        let expected = text_picture(&config, "after");
        assert_eq!(served.sim.picture(), expected, "{name}");
    }
}

#[test]
fn a_silent_panel_is_waited_for_and_started_again() {
    for (name, config) in linked_wirings() {
        let mut served = Served::new(config.clone());
        let sim = served.sim.clone();

        lose_every(&sim, 1);
        served.put("text", "back");
        assert_eq!(served.status()["state"], "waiting", "{name}");
        expect_contains(&served.error(), "a simulated message failed");

        sim.brown_out(1);
        sim.history(|history| history.message_loss = None);
        served.pass(1000);
        assert_eq!(served.status()["state"], "running", "{name}");
        assert_eq!(sim.picture(), text_picture(&config, "back"), "{name}");
    }
}

#[test]
fn a_bus_whose_every_call_times_out_is_given_up_within_seconds() {
    let options = Options {
        link_call: 1_000_000_000,
        ..Options::FREE
    };

    for (name, config) in linked_wirings() {
        let mut bench = Bench::new(config, options);
        lose_every(&bench.sim, 1);
        let before = messages(&bench.sim);

        assert!(bench.panel.refresh(bench.content.scene()).is_err());
        assert_eq!(messages(&bench.sim) - before, 3, "{name}");
    }
}
