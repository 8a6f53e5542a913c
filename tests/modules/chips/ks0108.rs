//! The KS0108: its bytes checked against the datasheet's tables, and its glass.
//!
//! `src/hardware/chips/ks0108/commands.rs` says what each byte means. With two chips on a module, each command
//! comes twice.

use super::{follows_a_random_sequence, sent_at_start, shows_every_scene};
use crate::common::{sent_during, started};
use crate::support::bench::Bench;
use crate::support::*;

#[test]
fn its_chips_take_turns() {
    let sent = sent_at_start(config(KS0108, M6800, ""));

    assert!(
        sent.starts_with("C0 C0 B8 B8 40 40 [128] B9 B9 [128]"),
        "{sent}"
    );
    assert!(sent.ends_with("BF BF [128] 3F 3F"), "{sent}");
}

#[test]
fn it_inverts_in_software_and_goes_dark_by_command() {
    let mut bench = started(config(KS0108, M6800, ""));

    bench.content.scene_mut().invert = true;
    bench.show(&frame(1));
    bench.expect(&frame(1).inverted());

    bench.content.scene_mut().power = false;
    assert_eq!(sent_during(&mut bench, Bench::update), "3E 3E");
}

#[test]
fn every_scene_on_every_rotation() {
    shows_every_scene(KS0108, &[M6800]);
}

#[test]
fn every_table_of_two_chip_selects() {
    let tables = [
        "[[1, 0], [0, 1]]",
        "[[0, 1], [1, 0]]",
        "[[0, 0], [0, 1], [1, 0]]",
        "[[1, 1], [0, 0], [1, 0], [0, 1]]",
        "[[1, 1]]",
    ];

    for table in tables {
        let more = format!("[glass]\nchip_selects = {table}\nstart_line = 3");
        follows_a_random_sequence(config(KS0108, M6800, &more), 20, 2);
    }
}

#[test]
fn a_third_chip_select_gives_192_columns() {
    let active_low = "[glass]\nchip_selects = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]\nbusy_us = 60";

    for more in ["", active_low] {
        let three_selects = toml(KS0108, M6800, more).replace("# cs3", "cs3");

        let bench = follows_a_random_sequence(parse(&three_selects), 20, 3);

        assert_eq!(bench.sim.picture().width(), 192);
    }
}
