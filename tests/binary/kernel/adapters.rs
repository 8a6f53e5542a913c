//! Checks the records of tests/guest/adapters.sh.

use monofb::internals::hardware::sim::Options;

use super::guest::Guest;
use super::{expected_picture, replay_into_simulator};
use crate::support::bench::Bench;
use crate::support::*;

/// Each wiring, with the adapter that it was run on.
const RUNS: &[(&str, &str)] = &[
    ("oled-ssd1306-i2c", "short"),
    ("hd44780-mcp23017-i2c", "short"),
    ("st7565-spi", "short"),
    ("oled-ssd1306-i2c", "smbus"),
    ("hd44780-i2c", "smbus"),
    ("hd44780-mcp23017-i2c", "smbus"),
    ("oled-ssd1306-i2c", "lossy"),
    ("hd44780-mcp23017-i2c", "lossy"),
    ("st7565-spi", "lossy"),
];

/// Each run ends on the right picture, and the glass goes dark only as often as in any start.
pub fn check_records(guest: &Guest, wirings: &[(String, String)]) {
    for (wiring, adapter) in RUNS {
        let (_, toml) = wirings.iter().find(|(name, _)| name == wiring).unwrap();
        let config = parse(toml);
        let record = format!("{wiring}.{adapter}.record");

        let sim = replay_into_simulator(guest, &record, &config);
        assert_eq!(sim.picture(), expected_picture(&config), "{record}");

        let only_started = Bench::new(config, Options::FREE).sim;
        assert_eq!(sim.blankings(), only_started.blankings(), "{record}");
    }
}
