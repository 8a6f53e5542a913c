//! The daemon's care of `layers/`, where that takes a process of its own.

use std::fs::{self, File};

use nix::sys::signal::Signal;
use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};
use serde_json::Value;

use super::characters;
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
