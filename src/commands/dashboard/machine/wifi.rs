//! `wifi`: the quality of the best wireless link, from /proc/net/wireless.
//!
//! A driver that answers only nl80211, as those for Wi-Fi 7 do, gives no quality there.

use super::{Root, percent};

/// The kernel's scale of quality runs between these signal levels, in dBm.
const WORST_LEVEL: i64 = -110;
const BEST_LEVEL: i64 = -40;

pub fn read(root: &Root) -> Option<u8> {
    root.read("proc/net/wireless")?
        .lines()
        .filter_map(quality)
        .max()
}

fn quality(line: &str) -> Option<u8> {
    let (_interface, fields) = line.split_once(':')?;
    let field = |index| -> Option<i64> {
        fields
            .split_whitespace()
            .nth(index)?
            .trim_end_matches('.')
            .parse()
            .ok()
    };

    match (field(1)?, field(2)?) {
        // The interface has joined no network.
        (..=0, _) => None,
        (_, level @ ..0) => percent(
            level.max(WORST_LEVEL).abs_diff(WORST_LEVEL),
            BEST_LEVEL.abs_diff(WORST_LEVEL),
        ),
        // A driver that knows no level in dBm counts up to 100.
        (quality, _) => percent(quality.unsigned_abs(), 100),
    }
}
