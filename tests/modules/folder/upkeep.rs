//! The files of a display folder, and what becomes of them at a restart.

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;

use monofb::internals::folder::snapshot::{ANSWER, SHARED_REQUEST};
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
    let mut served = graphic(PORTRAIT_IN_COLOUR);
    served.pass(1);

    assert_eq!(
        listing(&served),
        ".checkpoint 640, .snapshot.request 640, contrast 660, fb 660, glass.pbm 640, \
         invert 660, layers 2770, power 660, status 640, text 660"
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
        ".checkpoint 640, .snapshot.request 640, backlight 660, cursor 660, glass.pbm 640, \
         layers 2770, power 660, status 640, text 660"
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

#[test]
fn opening_the_shared_request_gets_an_answer_whatever_became_of_the_folder() {
    let upsets: [fn(&mut Served); 4] = [
        |_| {},
        |served| served.reload(served.config.clone()),
        |served| fs::remove_file(served.path(SHARED_REQUEST)).unwrap(),
        |served| fs::remove_dir_all(served.path("")).unwrap(),
    ];
    let mut served = graphic("");

    for (seed, upset) in (1..).zip(upsets) {
        upset(&mut served);
        served.pass(1000);

        fs::write(served.path("fb"), frame(seed).raster()).unwrap();
        let request = File::open(served.path(SHARED_REQUEST)).unwrap();
        served.pass(20);

        assert_eq!(request.metadata().unwrap().nlink(), 0, "it is replaced");
        assert_eq!(served.read(ANSWER), frame(seed).to_pbm());
    }

    // The daemon's own making of a request asks for nothing.
    fs::remove_file(served.path(ANSWER)).unwrap();
    served.pass(2000);
    assert!(!served.path(ANSWER).exists());
}
