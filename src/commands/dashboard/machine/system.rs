//! `host`, `load` and `uptime`.

use super::Root;

pub fn host(root: &Root) -> Option<String> {
    Some(root.read("proc/sys/kernel/hostname")?.trim().into())
}

/// The load average of the last minute.
pub fn load(root: &Root) -> Option<f64> {
    first_number(&root.read("proc/loadavg")?)
}

/// The two largest units, such as `3d 4h`.
pub fn uptime(root: &Root) -> Option<String> {
    let minutes = first_number(&root.read("proc/uptime")?)? as u64 / 60;

    Some(
        match (minutes / (24 * 60), minutes / 60 % 24, minutes % 60) {
            (0, 0, minutes) => format!("{minutes}m"),
            (0, hours, minutes) => format!("{hours}h {minutes}m"),
            (days, hours, _) => format!("{days}d {hours}h"),
        },
    )
}

fn first_number(text: &str) -> Option<f64> {
    text.split_whitespace().next()?.parse().ok()
}
