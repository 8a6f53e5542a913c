//! The daemon's care of `layers/`, where that takes a process of its own.

use std::fs::{self, File};
use std::process::Command;

use nix::sys::signal::Signal;
use nix::sys::wait::{WaitPidFlag, waitpid};
use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};
use serde_json::Value;

use super::{characters, files, graphic_display};
use crate::support::process::{Place, Running, eventually};
use crate::support::served::overflow_events;
use crate::support::*;

/// A running 20×2, whose daemon logs to the file `log`.
fn logging_display(place: &Place) -> Running {
    place.save("lcd0.toml", toml(C202B, I2C, ""));
    let log = File::create(place.path("log")).unwrap();

    let mut command = place.monofb(&["run", "lcd0.toml", "--simulate"]);
    let daemon = Running::new(command.env("RUST_LOG", "warn").stderr(log));
    eventually("a running daemon", || place.status()["state"] == "running");
    daemon
}

#[track_caller]
fn expect_logged(place: &Place, words: &str) {
    let log = || fs::read_to_string(place.path("log")).unwrap();
    eventually(words, || log().contains(words));
}

/// Runs `act` while the daemon can open no further file.
fn with_no_file_to_spare(daemon: &Running, act: impl FnOnce()) {
    // Fewer than the daemon always has open, and more than it polls.
    const FEW: u64 = 8;

    let pid = Pid::from_raw(daemon.pid() as i32);
    let usual = getrlimit(Resource::Nofile);
    let few = Rlimit {
        current: Some(FEW),
        ..usual
    };

    prlimit(pid, Resource::Nofile, few).unwrap();
    act();
    prlimit(pid, Resource::Nofile, usual).unwrap();
}

#[test]
fn a_read_or_a_listing_that_failed_is_tried_again() {
    let place = Place::new();
    let daemon = logging_display(&place);

    with_no_file_to_spare(&daemon, || {
        place.save("root/lcd0/layers/a", "read");
        expect_logged(&place, "layers/a is left out");
    });
    place.expect(&characters("read"));

    with_no_file_to_spare(&daemon, || {
        daemon.signal(Signal::SIGSTOP);
        overflow_events(&place.path("root/lcd0/layers"));
        place.save("root/lcd0/layers/z", "listed");
        daemon.signal(Signal::SIGCONT);
        expect_logged(&place, "layers cannot be listed");
    });
    place.expect(&characters("listed"));
    eventually("no error", || place.status()["last_error"] == Value::Null);
}

/// Stops a writer at a moment when it has a temporary file.
fn pause_in_mid_write(place: &Place, writer: &Running) {
    let pid = nix::unistd::Pid::from_raw(writer.pid() as i32);

    eventually("a pause in mid-write", || {
        writer.signal(Signal::SIGSTOP);
        waitpid(pid, Some(WaitPidFlag::WUNTRACED)).unwrap();

        let is_writing = has_temp_file(place);
        if !is_writing {
            writer.signal(Signal::SIGCONT);
        }
        is_writing
    });
}

fn has_temp_file(place: &Place) -> bool {
    files(place).iter().any(|file| file.starts_with('.'))
}

#[test]
fn a_writer_outlasts_a_long_pause_and_leaves_nothing_when_it_is_killed() {
    let (place, _daemon) = graphic_display("");
    let args = ["show", "--layer", "film", "--raw", "/dev/zero"];
    let mut writer = Running::new(&mut place.monofb(&args));

    pause_in_mid_write(&place, &writer);
    eventually("the paused writer's file to go", || !has_temp_file(&place));
    _ = fs::remove_file(place.path("root/lcd0/layers/film"));
    writer.signal(Signal::SIGCONT);
    eventually("the next frame", || files(&place).contains(&"film".into()));

    pause_in_mid_write(&place, &writer);
    assert_eq!(writer.end(Signal::SIGKILL), None);
    eventually("the killed writer's file to go", || {
        files(&place) == ["film"]
    });
}

/// Gives `layers/` a file, an owner and a mode, as `rsync -a` does when root runs it.
fn copy_as_root(place: &Place, text: &str, mode: &str) {
    let script = format!(
        "mkdir -p from; echo {text} >from/note; chmod 644 from/note; chmod {mode} from
         cp -a from/. root/lcd0/layers"
    );
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script]).current_dir(place.path(""));
    assert!(shell.status().unwrap().success());
}

#[test]
#[ignore = "needs root"]
fn a_folder_that_root_has_taken_is_replaced_or_else_explained() {
    assert!(nix::unistd::geteuid().is_root());
    let place = Place::unprivileged();
    let _daemon = logging_display(&place);
    place.ok(&["text", "--layer", "z@4x1+0+1", "mine"]);

    copy_as_root(&place, "copied", "755");
    expect_logged(&place, "the old folder is layers.moved-1");
    place.expect(&characters("copied\nmine"));

    place.shell("cd root/lcd0/layers; echo rewritten >note; echo new >z@4x1+5+1");
    place.expect(&characters("rewritten\nmine new"));
    eventually("no error", || place.status()["last_error"] == Value::Null);

    // Replaced folders do not pile up without end.
    place.shell("for n in $(seq 2 16); do mkdir root/lcd0/layers.moved-$n; done");
    copy_as_root(&place, "again", "755");
    expect_logged(&place, "it has done so 16 times");
    place.expect(&characters("again\nmine new"));

    fs::remove_dir_all(place.path("root/lcd0/layers")).unwrap();
    place.ok(&["text", "--layer", "note", "cured"]);
    place.expect(&characters("cured"));
}
