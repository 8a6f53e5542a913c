//! Writes to `text`, and their order against writes to `fb`.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::FileExt;

use crate::common::{expect_contains, graphic};
use crate::support::served::{Served, map, overflow_events};
use crate::support::*;

#[test]
fn text_is_drawn_into_fb_and_the_later_of_the_two_wins() {
    let mut served = graphic("");
    let fb = served.path("fb");
    let text = served.path("text");

    served.put("text", "Γειά, мир");
    served.expect_text("Γειά, мир");
    assert_eq!(served.read("fb"), served.sim.picture().raster());

    fs::write(&text, "same").unwrap();
    fs::write(&fb, frame(1).raster()).unwrap();
    served.pass(200);
    served.expect(&frame(1));

    // From here on neither write brings anything new, so only their order counts.
    fs::write(&fb, frame(1).raster()).unwrap();
    fs::write(&text, "same").unwrap();
    served.pass(200);
    served.expect_text("same");

    fs::write(&text, "same").unwrap();
    fs::write(&fb, frame(1).raster()).unwrap();
    served.pass(200);
    served.expect(&frame(1));
}

#[test]
fn a_text_wins_where_the_order_is_not_known() {
    let mut served = graphic("");
    let mut mapping = map(&served.path("fb"));

    fs::write(served.path("text"), "one").unwrap();
    mapping.copy_from_slice(frame(1).raster());
    served.pass(200);
    served.expect_text("one");

    overflow_events(&served.path(""));
    fs::write(served.path("text"), "two").unwrap();
    served.put("fb", frame(2).raster());
    served.expect_text("two");
}

#[test]
fn a_write_counts_even_if_its_file_is_deleted_at_once() {
    let mut served = graphic("max_fps = 1");
    served.put("fb", frame(1).raster());

    fs::write(served.path("text"), "gone").unwrap();
    fs::remove_file(served.path("text")).unwrap();
    served.pass(1000);

    served.expect_text("gone");
    assert_eq!(served.read("text"), b"gone");
}

#[test]
fn a_text_that_stays_open_waits_once_and_readers_add_nothing_to_that() {
    let mut served = graphic("");
    served.put("text", "A long line");
    let mut writer = File::create(served.path("text")).unwrap();

    writer.write_all(b"Shorter").unwrap();
    for _ in 0..4 {
        served.expect_text("A long line");
        served.read("text");
        served.pass(50);
    }
    served.expect_text("Shorter");

    writer.set_len(5).unwrap();
    served.pass(17);
    served.expect_text("Short");

    let long = "y\n".repeat(5000);
    writer.write_all_at(long.as_bytes(), 0).unwrap();
    served.pass(17);
    served.expect_text(&long);
}

#[test]
fn rewriting_the_text_never_shows_a_blank() {
    let mut served = Served::new(config(C202B, M6800, ""));
    served.put("text", "one line\ntwo lines");

    // The old text stays while a slow writer has emptied the file and filled only a part of it.
    let mut slow = std::fs::File::create(served.path("text")).unwrap();
    served.pass(300);
    slow.write_all(b"three\n").unwrap();
    served.pass(150);
    served.expect_text("one line\ntwo lines");

    slow.write_all(b"four").unwrap();
    drop(slow);
    served.pass(100);
    served.expect_text("three\nfour");

    // A file that is left empty does clear the panel.
    served.put("text", "");
    served.expect_text("");
}

#[test]
fn lines_that_are_appended_out_of_sight_are_reported() {
    for (panel, rows) in [(C202B, 2), (KS0108, 6)] {
        let mut served = Served::new(config(panel, M6800, ""));
        let append = |served: &mut Served, line: &str| {
            let mut file = File::options()
                .append(true)
                .open(served.path("text"))
                .unwrap();
            file.write_all(line.as_bytes()).unwrap();
            drop(file);
            served.pass(100);
        };

        for _ in 0..rows {
            append(&mut served, "event\n");
        }
        append(&mut served, "\n");
        assert_eq!(served.error(), "");

        for _ in 0..2 {
            append(&mut served, "event\n");
            expect_contains(&served.error(), "| monofb text");
        }

        append(&mut served, "\x0cafresh\n");
        served.expect_text("afresh");
        assert_eq!(served.error(), "");

        // A long text that is written whole is no log.
        served.put("text", "line\n".repeat(20));
        assert_eq!(served.error(), "");
    }
}
