//! The files of a display folder, and what becomes of them at a restart.

use std::fs;

use monofb::internals::frame::Bitmap;
use serde_json::Value;

use super::mode_of;
use crate::common::graphic;
use crate::support::served::{Served, map};
use crate::support::*;

const PORTRAIT_IN_COLOUR: &str = "rotate = 90\nformat = 'rgb565'";

/// The name and mode of each file in the folder.
fn listing(served: &Served) -> String {
    let mut files = Vec::new();
    for entry in fs::read_dir(served.path("")).unwrap() {
        let entry = entry.unwrap();
        let mode = mode_of(&entry.path());
        files.push(format!("{} {mode:o}", entry.file_name().display()));
    }

    files.sort();
    files.join(", ")
}

#[test]
fn it_holds_the_files_of_its_panel_for_its_group_alone() {
    let served = graphic(PORTRAIT_IN_COLOUR);

    assert_eq!(
        listing(&served),
        "contrast 660, fb 660, glass.pbm 640, invert 660, layers 2770, power 660, status 640, text 660"
    );
    assert_eq!(mode_of(&served.path("")), 0o2770);
}

#[test]
fn its_files_describe_the_panel() {
    let served = graphic(PORTRAIT_IN_COLOUR);

    let status = served.status();
    assert_eq!(status["version"], 1);
    assert_eq!(status["state"], "running");
    assert_eq!(status["panel"], G126C);
    assert_eq!(status["width"], 64);
    assert_eq!(status["height"], 128);
    assert_eq!(status["stride"], 128);
    assert_eq!(status["format"], "rgb565");
    assert_eq!(status["frames"], 0);
    assert_eq!(status["last_error"], Value::Null);

    assert_eq!(served.read("fb").len(), 128 * 128);
    assert_eq!(served.read("contrast"), b"35\n");
}

#[test]
fn a_restart_with_another_panel_leaves_only_that_panels_files() {
    let served = graphic(PORTRAIT_IN_COLOUR);

    let served = served.restart(true, config(C202B, I2C, ""));

    assert_eq!(
        listing(&served),
        "backlight 660, cursor 660, glass.pbm 640, layers 2770, power 660, status 640, text 660"
    );
    assert_eq!(served.status()["columns"], 20);
    assert_eq!(served.status()["rows"], 2);
}

#[test]
fn the_picture_and_the_inodes_outlive_a_restart_and_settings_do_not() {
    for cleanly in [true, false] {
        let mut served = graphic("");
        served.put("text", "old");
        served.put("invert", "on");
        let mut mapping = map(&served.path("fb"));
        mapping.copy_from_slice(frame(1).raster());
        served.pass(100);

        let mut served = served.restart(cleanly, config(G126C, SPI, ""));
        served.pass(5000);
        served.expect(&frame(1));
        assert_eq!(served.read("invert"), b"off\n");

        // The new daemon never saw the file being mapped, so only the first store may be slow.
        mapping.copy_from_slice(frame(2).raster());
        served.pass(1000);
        served.expect(&frame(2));
        mapping.copy_from_slice(frame(3).raster());
        served.pass(17);
        served.expect(&frame(3));

        drop(mapping);
        served.pass(1000);
        let wake_ups = served.pass(10_000);
        assert!(wake_ups <= 15, "polling ends with the mapping");

        // A picture of another shape is not kept.
        let rotated = served.restart(cleanly, config(G126C, SPI, "rotate = 90"));
        rotated.expect(&Bitmap::new(128, 64));
    }
}
