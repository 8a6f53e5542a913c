//! Frames, written to `fb` in each way that the documentation allows.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt};

use monofb::internals::daemon::served_folder::FileId;
use monofb::internals::frame::Bitmap;

use super::mode_of;
use crate::common::{expect_contains, graphic};
use crate::support::served::map;
use crate::support::*;

/// The first `len` bytes of one frame, and the rest of another.
fn spliced(head: &Bitmap, len: usize, rest: &Bitmap) -> Bitmap {
    let mut pbm = rest.to_pbm();
    let header_len = pbm.len() - rest.raster().len();

    pbm[header_len..][..len].copy_from_slice(&head.raster()[..len]);
    Bitmap::from_pbm(&pbm).unwrap()
}

#[test]
fn a_write_shows_at_once_and_a_store_within_a_period() {
    const PERIOD_MS: u64 = 20;

    let mut served = graphic("max_fps = 50");

    let file = File::options().write(true).open(served.path("fb")).unwrap();
    file.write_all_at(frame(1).raster(), 0).unwrap();
    served.pass(0);
    served.expect(&frame(1));
    drop(file);

    let mut mapping = map(&served.path("fb"));
    for (seed, idle_ms) in [(2, 33), (3, 100_007)] {
        served.pass(idle_ms);

        mapping.copy_from_slice(frame(seed).raster());
        served.pass(PERIOD_MS);
        served.expect(&frame(seed));
    }
}

#[test]
fn the_newest_frame_wins_and_the_last_always_arrives() {
    let mut served = graphic("max_fps = 2");
    for seed in 0..100 {
        fs::write(served.path("fb"), frame(seed).raster()).unwrap();
        served.pass(10);
    }

    served.put("power", "off");
    served.expect(&Bitmap::new(128, 64));

    served.put("power", "on");
    served.pass(1000);
    served.expect(&frame(99));
    assert_eq!(served.status()["frames"], 3);
}

#[test]
fn a_cut_file_is_a_write_in_progress_until_it_is_closed() {
    let mut served = graphic("");
    served.put("fb", frame(1).raster());

    let mut slow = File::create(served.path("fb")).unwrap();
    served.pass(5000);
    slow.write_all(&frame(2).raster()[..300]).unwrap();
    served.pass(5000);
    served.expect(&frame(1));

    // What was not written stays as it was, on the glass and in the file.
    drop(slow);
    served.pass(200);
    let mixed = spliced(&frame(2), 300, &frame(1));
    served.expect(&mixed);
    assert_eq!(served.read("fb"), mixed.raster());

    served.put("fb", "");
    assert_eq!(served.read("fb"), mixed.raster());

    // What is written past the end of a frame is cut off.
    served.put("fb", [frame(3).raster(), &[7; 100_000]].concat());
    served.expect(&frame(3));
    assert_eq!(served.read("fb"), frame(3).raster());
    assert_eq!(served.error(), "");
}

#[test]
fn no_frame_is_taken_under_a_lock_and_all_else_goes_on() {
    let mut served = graphic("");
    let file = File::options().write(true).open(served.path("fb")).unwrap();

    file.lock().unwrap();
    file.write_all_at(frame(1).raster(), 0).unwrap();
    served.put("invert", "on");
    assert_eq!(served.error(), "");

    // Only a lock that is held for long is reported.
    served.pass(3000);
    served.expect(&Bitmap::new(128, 64).inverted());
    expect_contains(&served.error(), "locked");

    file.unlock().unwrap();
    served.notice_unlock(FileId::Fb);
    served.expect(&frame(1).inverted());
    assert_eq!(served.error(), "");
}

/// The writer draws each frame for 15 ms under the lock, and puts it into `fb` at the last moment.
/// No time passes on the daemon's clock between its unlock and its next lock.
#[test]
fn a_writer_that_hardly_unlocks_has_its_frames_taken() {
    const LAST: u64 = 100;

    for is_mapped in [false, true] {
        let mut served = graphic("max_fps = 100");
        let file = File::options().write(true).open(served.path("fb")).unwrap();
        let mut mapping = map(&served.path("fb"));
        let mut put = |seed| {
            if is_mapped {
                mapping.copy_from_slice(frame(seed).raster());
            } else {
                file.write_all_at(frame(seed).raster(), 0).unwrap();
            }
        };

        // A lock raises no event. The daemon finds the first one as it tries to read this frame.
        served.pass(15);
        put(0);

        for seed in 1..=LAST {
            file.try_lock().unwrap();
            served.pass(15);
            assert!(
                served.daemon.is_waiting_for_lock(FileId::Fb),
                "frame {seed}"
            );

            put(seed);
            file.unlock().unwrap();
            served.notice_unlock(FileId::Fb);
            served.expect(&frame(seed));
        }

        served.pass(1000);
        assert_eq!(served.status()["frames"], LAST);
    }
}

#[test]
fn a_file_renamed_over_fb_is_shown_and_gets_the_usual_mode() {
    let mut served = graphic("");
    let folder = served.path("");
    let fb = served.path("fb");
    let new = served.root.path().join("new");

    for (seed, mode) in [(1, 0o600), (2, 0o444), (3, 0o777)] {
        fs::write(&new, frame(seed).raster()).unwrap();
        fs::set_permissions(&new, fs::Permissions::from_mode(mode)).unwrap();

        fs::rename(&new, &fb).unwrap();
        served.pass(0);
        served.expect(&frame(seed));

        served.pass(200);
        assert_eq!(mode_of(&fb), 0o660);
        assert_eq!(
            fb.metadata().unwrap().gid(),
            folder.metadata().unwrap().gid()
        );
    }

    // The new file is watched as the old one was.
    let mut mapping = map(&fb);
    mapping.copy_from_slice(frame(4).raster());
    served.pass(20);
    served.expect(&frame(4));
}

#[test]
fn a_file_that_an_app_makes_is_in_progress_until_it_is_closed() {
    let mut served = graphic("");
    served.put("fb", frame(1).raster());
    fs::remove_file(served.path("fb")).unwrap();

    let mut new = File::create(served.path("fb")).unwrap();
    new.write_all(&frame(2).raster()[..300]).unwrap();
    served.pass(3000);
    served.expect(&frame(1));

    new.write_all(&frame(2).raster()[300..]).unwrap();
    served.pass(0);
    served.expect(&frame(2));
}

#[test]
fn a_busy_writer_gets_all_of_max_fps_and_no_more() {
    let mut served = graphic("max_fps = 50");

    for seed in 0..400 {
        fs::write(served.path("fb"), frame(seed % 7).raster()).unwrap();
        served.pass(5);
    }
    served.pass(1000);

    assert_eq!(served.status()["frames"], 101);
}

#[test]
fn a_write_through_a_hard_link_counts_like_any_other() {
    let mut served = graphic("");
    let [fb, text] = ["fb", "text"].map(|name| {
        let link = served.root.path().join(name);
        fs::hard_link(served.path(name), &link).unwrap();
        link
    });

    let mut writer = File::create(fb).unwrap();
    served.pass(0);
    writer.write_all(frame(1).raster()).unwrap();
    drop(writer);
    served.pass(0);
    served.expect(&frame(1));

    served.pass(100);
    fs::write(text, "linked").unwrap();
    served.pass(1000);
    served.expect_text("linked");
}

#[test]
fn a_busy_reader_does_not_slow_a_store() {
    let mut served = graphic("");
    let mut mapping = map(&served.path("fb"));

    for seed in 1..4 {
        // Each of these is an open and a close, of which the daemon's queue holds 16,384.
        for _ in 0..10_000 {
            File::open(served.path("status")).unwrap();
        }
        served.pass(900);

        mapping.copy_from_slice(frame(seed).raster());
        served.pass(17);
        served.expect(&frame(seed));
    }
}
