//! Layers with a time.

use std::fs::{self, File};
use std::io::Write;
use std::time::{Duration, SystemTime};

use super::characters;
use crate::support::served::Served;

const HOUR: Duration = Duration::from_secs(3600);

fn set_modified(served: &Served, file: &str, time: SystemTime) {
    let file = File::open(served.layer(file)).unwrap();
    let times = fs::FileTimes::new().set_accessed(time).set_modified(time);
    file.set_times(times).unwrap();
}

#[track_caller]
fn expect_to_last(served: &mut Served, file: &str, millis: u64) {
    served.pass(millis - 20);
    assert_eq!(served.listed(), [file]);

    served.pass(40);
    assert!(served.listed().is_empty());
    assert_eq!(fs::read_dir(served.path("layers")).unwrap().count(), 0);
}

#[test]
fn a_layer_and_its_file_go_when_its_time_is_up() {
    let mut served = characters("");
    served.put("text", "under");

    fs::write(served.layer("alert@1.5s"), "DOOR OPEN").unwrap();
    expect_to_last(&mut served, "alert@1.5s", 1500);
    served.expect_text("under");
}

#[test]
fn a_write_or_a_touch_starts_the_time_again_and_a_read_does_not() {
    let mut served = characters("");
    served.put_layer("a@2s", "same");
    served.pass(1500);
    served.put_layer("a@2s", "same");
    served.pass(1500);

    set_modified(&served, "a@2s", SystemTime::now());
    served.pass(1000);
    fs::read(served.layer("a@2s")).unwrap();
    expect_to_last(&mut served, "a@2s", 1000);
}

/// To the daemon, a step of the clock looks like a file whose times are far off.
#[test]
fn the_calendar_does_not_count_while_the_daemon_runs() {
    for time in [SystemTime::now() - HOUR, SystemTime::now() + HOUR] {
        let mut served = characters("");
        fs::write(served.layer(".new"), "alert").unwrap();
        set_modified(&served, ".new", time);
        fs::rename(served.layer(".new"), served.layer("a@3s")).unwrap();

        served.pass(1000);
        served.reload(served.config.clone());
        served.expect_text("alert");
        expect_to_last(&mut served, "a@3s", 2000);
    }
}

#[test]
fn a_time_counts_on_across_a_restart() {
    let served = characters("");
    fs::write(served.layer("long@100s"), "stays").unwrap();
    fs::write(served.layer("short@0.2s"), "is over").unwrap();

    // The test's clock stands still, and the files grow older.
    std::thread::sleep(Duration::from_millis(300));
    let config = served.config.clone();
    let mut served = served.restart(false, config);

    served.expect_text("stays");
    assert!(!served.layer("short@0.2s").exists());
    served.pass(99_750);
    assert!(!served.layer("long@100s").exists());
}

#[test]
fn a_slow_command_does_not_lose_its_file_before_it_has_written() {
    let mut served = characters("");
    served.put_layer("a@1s", "old");

    let mut file = File::create(served.layer("a@1s")).unwrap();
    served.pass(5000);
    served.expect_text("");

    file.write_all(b"late").unwrap();
    drop(file);
    served.pass(100);
    served.expect_text("late");
    expect_to_last(&mut served, "a@1s", 900);
}

#[test]
fn lost_events_neither_renew_nor_drop_a_layer() {
    let mut served = characters("");
    served.put_layer("gone", "gone");
    served.put_layer("timed@3s", "timed");

    crate::support::served::overflow_events(&served.path("layers"));
    fs::remove_file(served.layer("junk")).unwrap();
    fs::remove_file(served.layer("gone")).unwrap();
    served.pass(800);

    expect_to_last(&mut served, "timed@3s", 2000);
}
