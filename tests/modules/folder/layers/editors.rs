//! Layers that are edited: the backups that editors leave, and the steps in which they save.

use std::fs;

use super::characters;
use super::writers::{expect_sequence, showing_old};
use crate::common::expect_contains;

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
