//! `wifi`: the quality of the best wireless link, from /proc/net/wireless, as `iwconfig` shows it.

use super::{Root, percent};

/// The quality that the kernel gives a signal of -40 dBm or more.
const BEST_QUALITY: u64 = 70;

pub fn read(root: &Root) -> Option<u8> {
    let table = root.read("proc/net/wireless")?;

    let qualities = table.lines().filter_map(|line| {
        let (_interface, fields) = line.split_once(':')?;
        fields
            .split_whitespace()
            .nth(1)?
            .trim_end_matches('.')
            .parse()
            .ok()
    });

    // An interface that has joined no network is listed with a quality of 0.
    percent(
        qualities.filter(|&quality: &u64| quality > 0).max()?,
        BEST_QUALITY,
    )
}
