//! I²C adapters and SPI controllers that take only short messages.

use monofb::internals::config::Config;
use monofb::internals::daemon::{Content, Panel};
use monofb::internals::hardware::port::{Kernel, Link};
use monofb::internals::hardware::sim::{Options, Simulator};
use nix::errno::Errno;

use crate::support::bench::{Bench, text_picture};
use crate::support::*;

pub const CP2112: (usize, Errno) = (61, Errno::EINVAL);
pub const SMBUS_BLOCKS: (usize, Errno) = (33, Errno::EOPNOTSUPP);
const SMBUS_WORDS: (usize, Errno) = (3, Errno::EOPNOTSUPP);
pub const SPI_OF_16: (usize, Errno) = (16, Errno::EINVAL);
pub const SPI_OF_64: (usize, Errno) = (64, Errno::EMSGSIZE);

const TEXT: &str = "Tank 3 € is full\n21.5°C\nPump é\nrunning";

pub fn limited(config: &Config, limit: (usize, Errno)) -> Simulator {
    config.simulator(Options {
        message_limit: Some(limit),
        ..Options::FREE
    })
}

/// What the chip latches during a start, an update and a refresh, each of which must end well.
fn received(sim: Simulator, config: &Config) -> String {
    Bench::listen(&sim, || {
        let mut bench = Bench::on(sim.clone(), config.clone());

        bench.write(TEXT);
        bench.expect(&text_picture(config, TEXT));

        bench.refresh();
        bench.expect(&text_picture(config, TEXT));
    })
}

#[test]
fn a_length_limit_changes_nothing_that_the_chip_receives() {
    for (name, toml) in every_wiring("") {
        let config = parse(&toml);
        let limits: &[_] = match config.wiring.link {
            Some(Link::I2c { .. }) => &[CP2112, SMBUS_BLOCKS, SMBUS_WORDS],
            Some(Link::Spi { .. }) => &[SPI_OF_16, SPI_OF_64],
            None => continue,
        };
        let unlimited = received(config.simulator(Options::FREE), &config);

        for &limit in limits {
            let sim = limited(&config, limit);
            assert_eq!(received(sim, &config), unlimited, "{name} {limit:?}");
        }
    }
}

#[test]
fn a_limit_is_found_once() {
    for (panel, bus, limit, messages_per_page) in [
        (SSD1306, I2C, CP2112, 4),
        (SSD1306, I2C, SMBUS_BLOCKS, 4),
        (G126C, SPI, SPI_OF_16, 8),
        (G126C, SPI, SPI_OF_64, 2),
    ] {
        let config = config(panel, bus, "");
        let mut bench = Bench::on(limited(&config, limit), config);

        bench.sim.history(|history| history.link_calls = 0);
        bench.fill();

        // Each of the eight pages also takes a message for its address.
        let calls = bench.sim.history(|history| history.link_calls);
        assert_eq!(calls, 8 * (messages_per_page + 1), "{panel} {limit:?}");
    }
}

#[test]
fn an_st7920s_packets_are_never_cut() {
    let config = config(ST7920, SPI, "");
    let mut bench = Bench::on(limited(&config, SPI_OF_16), config);

    bench.sim.history(|history| history.link_calls = 0);
    let packets = bench.fill().bytes;

    // Five packets of three bytes fit in a message.
    let calls = bench.sim.history(|history| history.link_calls);
    assert_eq!(calls, packets.div_ceil(5));
}

#[test]
fn an_adapter_that_refuses_every_length_gives_its_error() {
    for (panel, bus) in [(SSD1306, I2C), (C202B, I2C), (ST7920, SPI)] {
        let config = config(panel, bus, "");
        let sim = limited(&config, (0, Errno::EINVAL));
        let content = Content::new(config.typesetter(), config.display.rotate);
        let mut panel = Panel::new(sim.open(&config.port_request()).unwrap(), &config);

        let error = panel.start(content.scene()).unwrap_err();

        assert!(error.to_string().contains("Invalid argument"), "{error}");
    }
}
