//! `rx` and `tx`: the bytes a second on an interface since the last reading, from /proc/net/dev.

use std::time::Instant;

use super::Root;

struct Counters {
    interface: String,
    /// Received and sent.
    bytes: [u64; 2],
    time: Instant,
}

#[derive(Default)]
pub struct Traffic {
    last: Option<Counters>,
}

impl Traffic {
    /// Received and sent. The first reading of an interface has nothing to count from, and gives `None`.
    pub fn read(&mut self, root: &Root, interface: &str, now: Instant) -> Option<[u64; 2]> {
        let bytes = read_bytes(root, interface)?;
        let counters = Counters {
            interface: interface.into(),
            bytes,
            time: now,
        };

        let before = self
            .last
            .replace(counters)
            .filter(|before| before.interface == interface)?;
        let seconds = Some((now - before.time).as_secs_f64()).filter(|&seconds| seconds > 0.0)?;

        // A counter starts again when its driver is reloaded, or passes 32 bits.
        let rate = |way: usize| bytes[way].saturating_sub(before.bytes[way]) as f64 / seconds;
        Some([0, 1].map(|way| rate(way).round() as u64))
    }
}

fn read_bytes(root: &Root, interface: &str) -> Option<[u64; 2]> {
    const SENT_BYTES_FIELD: usize = 8;

    let table = root.read("proc/net/dev")?;
    let fields = table
        .lines()
        .find_map(|line| line.trim_start().strip_prefix(interface)?.strip_prefix(':'))?;
    let field = |index| fields.split_whitespace().nth(index)?.parse().ok();

    Some([field(0)?, field(SENT_BYTES_FIELD)?])
}
