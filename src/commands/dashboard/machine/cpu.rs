//! `cpu`: the share of all cores' time that was not idle since the last reading, from /proc/stat.
//!
//! Time spent waiting for a disk counts as idle.

use super::{Root, percent};

#[derive(Clone, Copy)]
struct Ticks {
    busy: u64,
    idle: u64,
}

#[derive(Default)]
pub struct Cpu {
    last_ticks: Option<Ticks>,
    last_share: Option<u8>,
}

impl Cpu {
    /// The first reading has nothing to count from, and gives `None`.
    pub fn read(&mut self, root: &Root) -> Option<u8> {
        let now = read_ticks(root)?;
        let before = self.last_ticks.replace(now)?;

        // The kernel's count of waiting time can go backwards.
        let busy = now.busy.saturating_sub(before.busy);
        let idle = now.idle.saturating_sub(before.idle);

        self.last_share = percent(busy, busy + idle).or(self.last_share);
        self.last_share
    }
}

fn read_ticks(root: &Root) -> Option<Ticks> {
    let stat = root.read("proc/stat")?;
    let fields = stat
        .lines()
        .next()?
        .strip_prefix("cpu ")?
        .split_whitespace();
    let ticks: Vec<u64> = fields.map_while(|field| field.parse().ok()).collect();

    // The two fields after these are guests' time, which is in `user` and `nice` already.
    let &[user, nice, system, idle, iowait, irq, softirq, steal] = ticks.first_chunk()?;
    Some(Ticks {
        busy: user + nice + system + irq + softirq + steal,
        idle: idle + iowait,
    })
}
