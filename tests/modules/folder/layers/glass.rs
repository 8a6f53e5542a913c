//! What layers put on the glass, and on the bus.

use std::fs;

use monofb::internals::frame::Bitmap;
use serde_json::json;

use super::characters;
use crate::common::graphic;
use crate::folder::mode_of;
use crate::support::bench::Bench;
use crate::support::served::Served;
use crate::support::*;

/// What the chip latches while a file is written.
fn sent_for(served: &mut Served, file: &str, bytes: impl AsRef<[u8]>) -> String {
    let sim = served.sim.clone();
    Bench::listen(&sim, || served.put(file, bytes))
}

#[test]
fn a_layer_hides_its_area_and_what_is_under_it_comes_back() {
    let mut served = characters("");
    served.put("text", "Tank 3: 21.5 degrees\nPump: on");
    served.put_layer("clock@6x1+14+0", " 9:41\n");
    served.expect_text("Tank 3: 21.5 d 9:41\nPump: on");

    served.put("text", "Tank 3: 22.0 Celsius\nPump: off");
    served.expect_text("Tank 3: 22.0 C 9:41\nPump: off");

    served.remove_layer("clock@6x1+14+0");
    served.expect_text("Tank 3: 22.0 Celsius\nPump: off");
    assert_eq!(served.read("text"), b"Tank 3: 22.0 Celsius\nPump: off");
}

#[test]
fn the_last_name_lies_on_top_whenever_it_was_written_and_status_lists_them() {
    let mut served = characters("");
    served.put_layer("a1@4x1+2+1", "2222");
    served.put_layer("a@9s", "\n11111111");
    served.put_layer(".hidden", "never");

    served.expect_text("\n11222211");
    assert_eq!(
        served.status()["layers"],
        json!([
            {"name": "a", "file": "a@9s", "x": 0, "y": 0, "width": 20, "height": 2},
            {"name": "a1", "file": "a1@4x1+2+1", "x": 2, "y": 1, "width": 4, "height": 1},
        ])
    );
    assert_eq!(served.status()["frames"], 0);
    assert_eq!(served.error(), "");
}

#[test]
fn a_picture_lies_at_the_top_left_of_its_area_and_leaves_fb_alone() {
    let mut served = graphic("");
    let all_on = Bitmap::new(128, 64).inverted();
    served.put("fb", all_on.raster());

    // It is wider than its area, and not as high.
    served.put_layer("icon@3x3+5+7", "P1\n# an icon\n4 2\n1 0 1 1\n0 1 0 1\n");

    let off = [(6, 7), (5, 8), (7, 8), (5, 9), (6, 9), (7, 9)];
    served.expect(&Bitmap::from_fn(128, 64, |x, y| !off.contains(&(x, y))));
    assert_eq!(served.read("fb"), all_on.raster());
}

#[test]
fn only_what_changes_on_the_glass_goes_on_the_bus() {
    let mut served = graphic("refresh_seconds = 0");
    served.put("fb", frame(1).raster());

    let blank = Bitmap::new(128, 64).to_pbm();
    served.put("layers/cover", &blank);
    assert_eq!(sent_for(&mut served, "fb", frame(2).raster()), "");
    assert_eq!(sent_for(&mut served, "layers/below", "hidden"), "");
    assert_eq!(sent_for(&mut served, "layers/cover", &blank), "");

    let square = Bitmap::new(8, 8).inverted().to_pbm();
    let sent = sent_for(&mut served, "layers/square@8x8+16+8", square);
    assert!(
        sent.ends_with(" [8]") && sent.matches('[').count() == 1,
        "{sent}"
    );
}

#[test]
fn a_new_layer_wakes_a_blanked_panel_and_a_hidden_frame_does_not() {
    let mut served = characters("blank_seconds = 2");
    served.put("text", "under");
    served.pass(2500);
    served.expect_text("");

    served.put_layer("alert", "DOOR OPEN");
    served.expect_text("DOOR OPEN");
    served.pass(2500);
    served.expect_text("");

    served.put("text", "still under");
    served.expect_text("");
    served.put_layer("alert", "DOOR SHUT");
    served.expect_text("DOOR SHUT");
}

#[test]
fn a_frame_that_came_while_it_was_hidden_counts_once_it_is_uncovered() {
    let mut served = characters("blank_seconds = 2");
    served.put_layer("page", "page");
    served.pass(2500);
    served.put("text", "news");
    served.expect_text("");

    served.remove_layer("page");
    served.expect_text("news");
    served.pass(1700);
    served.expect_text("");
}

#[test]
fn the_user_glyphs_go_to_what_is_in_sight() {
    let mut served = characters("");
    served.put("text", "▁▂▃▄▅▆▇▏");
    served.put_layer("word@8x1+0+1", "é");
    served.expect_text("▁▂▃▄▅▆▇▏\ne");

    served.put_layer("zz@1x1+0+0", "");
    served.expect_text(" ▂▃▄▅▆▇▏\né");
}

#[test]
fn no_word_mixes_alphabets_because_a_layer_has_taken_the_glyphs() {
    let mut served = characters("");
    served.put("text", "Привет");
    served.put_layer("bars@20x1+0+1", "▁▂▃▄▅▆▇▏");
    served.expect_text("Privet\n▁▂▃▄▅▆▇▏");

    // Over all of it, a layer has all eight to itself.
    served.put_layer("top", "Привет");
    served.expect_text("Привет");
}

#[test]
fn each_marquee_scrolls_in_its_own_area_at_its_own_time() {
    let mut served = characters("long_lines = 'marquee'\nmarquee_seconds = 1");
    served.put("text", "abcdefghijklmnopqrstuvwxyz");
    served.pass(1000);
    served.put_layer("song@4x1+3+1", "ABCDEFG");
    served.expect_text("abcdefghijklmnopqrst\n   ABCD");

    served.pass(1000);
    served.expect_text("bcdefghijklmnopqrstu\n   ABCD");
    served.put_layer("other@1x1+0+1", "*");
    served.pass(1000);
    served.expect_text("cdefghijklmnopqrstuv\n*  BCDE");
}

#[test]
fn a_hidden_marquee_costs_no_wake_ups() {
    let mut served =
        characters("long_lines = 'marquee'\nmarquee_seconds = 0.05\nrefresh_seconds = 0");
    served.put("text", "abcdefghijklmnopqrstuvwxyz");
    served.put_layer("left@10x2+0+0", "two");
    served.put_layer("right@10x2+10+0", "halves");

    assert_eq!(served.pass(8000), 10);
}

#[test]
fn a_layer_hides_the_cursor_under_it() {
    let mut served = characters("");
    served.put("cursor", "3 1 blink");
    let with_cursor = served.sim.picture();

    served.put_layer("beside@3x1+0+1", "");
    served.expect(&with_cursor);
    served.put_layer("over@1x1+3+1", "");
    served.expect_text("");
    served.remove_layer("over@1x1+3+1");
    served.expect(&with_cursor);
}

#[test]
fn the_greeting_lies_under_layers_and_the_farewell_has_the_panel_to_itself() {
    let mut served = characters("on_start = { text = 'Hello' }\non_exit = { text = 'Closed' }");
    served.put_layer("note@20x1+0+1", "note");
    served.expect_text("Hello\nnote");

    served.daemon.stop(served.now);
    assert_eq!(
        served.sim.picture(),
        bench::text_picture(&served.config, "Closed")
    );
}

#[test]
fn layers_keep_to_max_fps() {
    let mut served = characters("max_fps = 5");
    served.shown = Some(Vec::new());

    for count in 0..100 {
        fs::write(served.layer("count@3x1+0+0"), count.to_string()).unwrap();
        fs::write(served.path("text"), format!("\n{count}")).unwrap();
        served.pass(10);
    }
    served.pass(400);

    served.expect_text("99\n99");
    let mut shown = served.shown.unwrap();
    shown.dedup();
    assert!((5..=7).contains(&shown.len()), "{}", shown.len());
}

#[test]
fn the_folder_is_the_groups_and_is_made_again() {
    let mut served = characters("");
    assert_eq!(mode_of(&served.path("layers")), 0o2770);

    for victim in ["layers", ""] {
        served.put_layer("old", "old");
        fs::remove_dir_all(served.path(victim)).unwrap();
        served.pass(1000);
        served.expect_text("");

        served.put_layer("new", "new");
        served.expect_text("new");
        assert_eq!(served.listed(), ["new"]);
    }
}
