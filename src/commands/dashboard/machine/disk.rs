//! `disk`: how full a file system is, as `df` has it: without the reserved blocks, and rounded up.

use std::path::Path;

/// This blocks for as long as a network file system does not answer.
pub fn read(path: &Path) -> Option<u8> {
    let space = rustix::fs::statvfs(path).ok()?;
    used_percent(space.f_blocks.saturating_sub(space.f_bfree), space.f_bavail)
}

fn used_percent(used: u64, available: u64) -> Option<u8> {
    let usable = u128::from(used) + u128::from(available);
    (usable > 0).then(|| (100 * u128::from(used)).div_ceil(usable) as u8)
}

#[test]
fn the_share_is_rounded_up() {
    assert_eq!(used_percent(1, 999), Some(1));
    assert_eq!(used_percent(950, 0), Some(100));
    assert_eq!(used_percent(0, 0), None);
}
