//! Layers that are edited or copied: the backups that editors leave, the steps in which they save,
//! and the modes that a copy brings.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::characters;
use super::writers::{expect_sequence, showing_old};
use crate::common::expect_contains;
use crate::support::bench::text_picture;
use crate::support::served::Served;

#[test]
fn a_backup_is_left_out_while_its_original_is_there() {
    for backup in ["note~", "note.bak", "note.orig", "note.old"] {
        let mut served = characters("");
        served.put_layer(backup, "old");
        served.expect_text("old");
        assert_eq!(served.error(), "");

        served.put_layer("note", "new");
        served.expect_text("new");

        let config = served.config.clone();
        let mut served = served.restart(true, config);
        served.pass(200);
        assert_eq!(served.listed(), ["note"]);
        let why = format!("layers/{backup} is left out: it is a backup of note.");
        expect_contains(&served.error(), &why);

        served.remove_layer("note");
        served.expect_text("old");
        assert_eq!(served.error(), "");
    }
}

#[test]
fn only_the_whole_name_of_a_file_makes_a_backup() {
    let mut served = characters("");
    let files = ["a@5x1+0+0", "a.bak", "b", "b.bak@9s", "b.bold"];
    for file in files {
        served.put_layer(file, "x");
    }
    assert_eq!(served.listed(), files);

    served.put_layer("a@5x1+0+0~", "x");
    expect_contains(&served.error(), "it is a backup of a@5x1+0+0.");
}

#[test]
fn a_backup_and_its_original_take_over_from_each_other_with_no_gap() {
    let mut served = showing_old();
    served.put_layer("a.bak", "backup");
    served.remove_layer("a");

    let slow_copy = fs::File::create(served.layer("a")).unwrap();
    served.pass(100);
    fs::write(served.layer("a"), "new").unwrap();
    drop(slow_copy);

    expect_sequence(&mut served, &["old", "backup", "new"]);
}

/// A layer that says `old` lies over the start of `under`, and the glass is being recorded.
fn showing_old_in(file: &str) -> Served {
    let mut served = characters("");
    served.put("text", "under");
    served.put_layer(file, "old");
    served.shown = Some(vec![served.sim.picture()]);
    served
}

fn rename(served: &Served, from: &str, to: &str) {
    fs::rename(served.layer(from), served.layer(to)).unwrap();
}

#[test]
fn a_save_that_renames_the_layer_away_first_shows_no_gap() {
    for (backup, millis) in [("a@3x1+0+0~", 150), ("a@3x1+0+0.sav", 10), (".a", 10)] {
        let mut served = showing_old_in("a@3x1+0+0");

        rename(&served, "a@3x1+0+0", backup);
        served.pass(millis);
        served.put_layer("a@3x1+0+0", "new");

        expect_sequence(&mut served, &["older", "newer"]);
    }
}

#[test]
fn a_layer_that_is_renamed_away_for_good_goes() {
    for new_name in ["a@3x1+0+0~", ".a"] {
        let mut served = showing_old_in("a@3x1+0+0");

        rename(&served, "a@3x1+0+0", new_name);
        served.pass(100);
        expect_sequence(&mut served, &["older", "under"]);
    }
}

#[test]
fn an_editors_temporary_file_does_not_cover_the_panel() {
    let mut served = showing_old_in("a@3x1+0+0");

    fs::write(served.layer("sedAbC123"), "new").unwrap();
    served.pass(10);
    rename(&served, "sedAbC123", "a@3x1+0+0");
    served.pass(200);

    fs::write(served.layer("probe"), "gone").unwrap();
    served.pass(10);
    served.remove_layer("probe");

    expect_sequence(&mut served, &["older", "newer"]);
}

#[test]
fn a_new_layer_replaces_a_deleted_one_with_no_gap() {
    let mut served = showing_old();

    fs::write(served.layer("b"), "new").unwrap();
    served.remove_layer("a");

    expect_sequence(&mut served, &["old", "new"]);
}

#[test]
fn a_stop_does_not_wait_for_a_layer_to_come_or_to_go() {
    let mut served = characters("on_exit = 'keep'");
    served.put_layer("z", "old");

    fs::write(served.layer("a"), "new").unwrap();
    rename(&served, "z", ".z");
    served.daemon.stop(served.now);

    assert_eq!(served.sim.picture(), text_picture(&served.config, "new"));
}

#[test]
fn a_folder_that_a_copy_has_closed_to_the_group_is_opened_again() {
    let mut served = showing_old();
    let folders = [served.path(""), served.path("layers")];

    for (given, kept) in [(0o755, 0o2770), (0o770, 0o2770), (0o2775, 0o2775)] {
        for folder in &folders {
            fs::set_permissions(folder, fs::Permissions::from_mode(given)).unwrap();
        }
        served.pass(1000);

        for folder in &folders {
            let mode = folder.metadata().unwrap().permissions().mode();
            assert_eq!(mode & 0o7777, kept, "{folder:?} after {given:o}");
        }
    }
    expect_sequence(&mut served, &["old"]);
}
