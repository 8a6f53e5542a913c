//! The ways in which programs write a layer.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicBool, Ordering};

use super::characters;
use crate::support::bench::text_picture;
use crate::support::process::eventually;
use crate::support::served::Served;

/// A layer that says `old` lies over a text, and the glass is being recorded.
pub fn showing_old() -> Served {
    let mut served = characters("");
    served.put("text", "under");
    served.put_layer("a", "old");
    served.shown = Some(vec![served.sim.picture()]);
    served
}

#[track_caller]
pub fn expect_sequence(served: &mut Served, texts: &[&str]) {
    served.pass(200);
    let mut shown = served.shown.take().unwrap();
    shown.dedup();

    let picture = |text: &&str| text_picture(&served.config, text);
    assert_eq!(shown, texts.iter().map(picture).collect::<Vec<_>>());
}

#[test]
fn a_slow_rewrite_shows_neither_a_blank_nor_half() {
    let mut served = showing_old();

    let mut file = File::create(served.layer("a")).unwrap();
    served.pass(5000);
    file.write_all(b"first\n").unwrap();
    served.pass(1500);
    file.write_all(b"second\n").unwrap();
    drop(file);

    expect_sequence(&mut served, &["old", "first\nsecond"]);
}

#[test]
fn deleting_and_writing_again_or_renaming_shows_no_gap() {
    let mut served = showing_old();

    fs::remove_file(served.layer("a")).unwrap();
    served.pass(5);
    served.put_layer("a", "new");
    fs::rename(served.layer("a"), served.layer("b@3x1+0+0")).unwrap();

    expect_sequence(&mut served, &["old", "new", "newer"]);
}

#[test]
fn a_loop_that_pauses_with_the_file_open_is_shown_at_each_close() {
    let mut served = showing_old();

    for word in ["one", "two", "three"] {
        let mut file = File::create(served.layer("a")).unwrap();
        file.write_all(word.as_bytes()).unwrap();
        served.pass(100);
    }

    expect_sequence(&mut served, &["old", "one", "two", "three"]);
}

#[test]
fn a_writer_may_keep_the_file_open() {
    let mut served = characters("");
    let file = File::create(served.layer("a")).unwrap();

    file.write_all_at(b"one", 0).unwrap();
    served.pass(250);
    served.expect_text("one");

    file.set_len(0).unwrap();
    served.pass(500);
    served.expect_text("one");

    file.write_all_at(b"two", 0).unwrap();
    served.pass(1);
    served.expect_text("two");
}

#[test]
fn nothing_is_taken_under_a_lock() {
    let mut served = showing_old();
    let lock = File::open(served.layer("a")).unwrap();

    lock.lock().unwrap();
    served.put_layer("a", "half");
    served.put_layer("a", "whole");
    lock.unlock().unwrap();

    expect_sequence(&mut served, &["old", "whole"]);
}

#[test]
fn a_writer_in_a_tight_loop_gets_through() {
    const TEXTS: [&str; 2] = ["a long line of text", "short"];

    let mut served = showing_old();
    let path = served.layer("a");
    let pictures = TEXTS.map(|text| text_picture(&served.config, text));
    let is_done = AtomicBool::new(false);

    std::thread::scope(|scope| {
        // It gives up by itself, so that a failure cannot hang the test.
        scope.spawn(|| {
            let texts = TEXTS.iter().cycle().take(20_000_000);
            for text in texts.take_while(|_| !is_done.load(Ordering::Relaxed)) {
                fs::write(&path, text).unwrap();
            }
        });

        eventually("a text of the loop's", || {
            served.pass(20);
            pictures.contains(&served.sim.picture())
        });
        is_done.store(true, Ordering::Relaxed);
    });

    served.put_layer("a", "last");
    served.expect_text("last");
}

#[test]
fn the_temporary_files_of_killed_writers_are_deleted() {
    const TEMP: &str = ".monofb-0123456789abcdef";
    const USERS_OWN: [&str; 2] = [".new", ".monofb-notes"];

    // A daemon that was killed has left one, and so has a client while no daemon ran.
    let served = characters("");
    let left = [served.path(TEMP), served.layer(TEMP)];
    for path in left.iter().chain(&USERS_OWN.map(|file| served.layer(file))) {
        fs::write(path, "x").unwrap();
    }

    let config = served.config.clone();
    let mut served = served.restart(false, config);
    served.pass(5000);
    assert!(left.iter().all(|path| !path.exists()));

    served.put_layer(TEMP, "x");
    served.pass(1500);
    assert!(served.layer(TEMP).exists());
    served.pass(2000);
    assert!(!served.layer(TEMP).exists());

    assert!(USERS_OWN.iter().all(|file| served.layer(file).exists()));
}
