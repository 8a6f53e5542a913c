//! `mem`: the share of memory that is not available to programs, as `free` counts it.

use super::{Root, percent};

pub fn read(root: &Root) -> Option<u8> {
    let info = root.read("proc/meminfo")?;
    let kilobytes = |name: &str| -> Option<u64> {
        let rest = info.lines().find_map(|line| line.strip_prefix(name))?;
        rest.split_whitespace().next()?.parse().ok()
    };

    let total = kilobytes("MemTotal:")?;
    percent(total.saturating_sub(kilobytes("MemAvailable:")?), total)
}
