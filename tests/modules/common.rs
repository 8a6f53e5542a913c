//! What the tests of several modules share.

use monofb::internals::config::Config;
use monofb::internals::hardware::sim::Options;
use serde_json::Value;

use crate::support::bench::Bench;
use crate::support::served::Served;
use crate::support::*;

/// A daemon with a panel of 128×64 dots on SPI, and `more` added to its configuration.
pub fn graphic(more: &str) -> Served {
    Served::new(config(G126C, SPI, more))
}

/// A started panel with no daemon, on a board whose calls take no time.
pub fn started(config: Config) -> Bench {
    Bench::new(config, Options::FREE)
}

/// All that a configuration file comes to, defaults included.
pub fn settings(bytes: impl AsRef<[u8]>) -> Value {
    let config = Config::parse("lcd0.toml".as_ref(), bytes.as_ref()).unwrap();
    serde_json::to_value(config).unwrap()
}

/// What the chip latches while `act` runs: commands in hex, and `[n]` for a run of n data bytes.
pub fn sent_during<T>(bench: &mut Bench, act: impl FnOnce(&mut Bench) -> T) -> String {
    let sim = bench.sim.clone();
    Bench::listen(&sim, || {
        act(bench);
    })
}

#[track_caller]
pub fn expect_contains(text: &str, words: &str) {
    assert!(text.contains(words), "no {words:?} in {text:?}");
}

/// A sample with up to three faults: an odd byte, an extra or a misplaced one, or a cut.
pub fn damaged(sample: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();

    for _ in 0..random.usize(1..4) {
        let at = random.usize(..bytes.len());
        let stray_byte = sample[random.usize(..sample.len())];

        match random.u8(..4) {
            0 => {
                let odd_bytes = [0, 1, 0x7f, 0xff, random.u8(..)];
                bytes[at] = odd_bytes[random.usize(..odd_bytes.len())];
            }
            1 => bytes.insert(at, stray_byte),
            2 => bytes.truncate(at + 1),
            _ => bytes[at] = stray_byte,
        }
    }
    bytes
}
