//! `sleep_hours`, by a wall clock and a zone that the test sets.

use std::fs;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use jiff::Timestamp;
use monofb::internals::daemon::WallClock;
use monofb::internals::hardware::sim::Options;

use super::{refusal, sleep};
use crate::common::{expect_contains, settings};
use crate::support::served::{Served, scratch};
use crate::support::*;

const NIGHT: &str = "sleep_hours = '22:00-07:00'";
const BERLIN: &str = "CET-1CEST,M3.5.0,M10.5.0/3";

/// The hours are checked at each tick, which is within this many milliseconds.
const TICK: u64 = 800;

/// A daemon whose wall clock runs with the virtual one, from where it was last set.
struct Clocked {
    served: Served,
    last_set: Arc<Mutex<(Instant, Timestamp)>>,
}

impl Clocked {
    fn start(keys: &str, tz: &str, time: &str) -> Self {
        let config = config(G126C, SPI, &format!("refresh_seconds = 0\n{keys}"));
        let sim = config.simulator(Options::FREE);
        let time = time.parse().unwrap();
        let last_set = Arc::new(Mutex::new((Instant::now(), time)));

        let served = Served::start_with_clock(scratch(), sim, config, |start| {
            *last_set.lock().unwrap() = (start, time);
            let last_set = last_set.clone();

            let timestamp_at = move |now: Instant| {
                let (then, time) = *last_set.lock().unwrap();
                time + (now - then)
            };
            WallClock::new(timestamp_at, Some(tz))
        });
        Self { served, last_set }
    }

    fn sleep_after(&mut self, millis: u64) -> String {
        self.served.pass(millis);
        sleep(&self.served)
    }

    /// Steps the clock.
    fn sleep_at(&mut self, time: &str) -> String {
        *self.last_set.lock().unwrap() = (self.served.now, time.parse().unwrap());
        self.sleep_after(TICK)
    }
}

/// A zone's file, in version 1 of TZif, that is always this far ahead of UTC.
fn zone_file(hours: i32) -> Vec<u8> {
    let counts = [0, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    let offset = (hours * 3600).to_be_bytes();

    [&b"TZif"[..], &[0; 16], &counts, &offset, &[0, 0], b"ABC\0"].concat()
}

#[test]
fn the_hours_begin_and_end_by_local_time() {
    let mut clocked = Clocked::start(NIGHT, BERLIN, "2026-01-10T20:59:00Z");
    clocked.served.put("text", "hello");
    assert_eq!(clocked.sleep_after(59_000), "awake");
    assert_eq!(clocked.sleep_after(1000 + TICK), "dark");
    clocked.served.expect_text("");

    assert_eq!(clocked.sleep_at("2026-01-11T05:59:58Z"), "dark");
    assert_eq!(clocked.sleep_after(2000), "awake");
    clocked.served.expect_text("hello");
}

#[test]
fn hours_may_lie_within_a_day_or_end_at_midnight() {
    for (hours, asleep, awake) in [
        ("09:30-17:00", ["09:30", "16:59"], ["09:29", "17:00"]),
        ("23:00-24:00", ["23:00", "23:59"], ["22:59", "00:00"]),
    ] {
        let keys = format!("sleep_hours = '{hours}'");
        let mut clocked = Clocked::start(&keys, "", "2026-01-10T12:00:00Z");
        let mut sleep_at = |time| clocked.sleep_at(&format!("2026-01-10T{time}:00Z"));

        assert_eq!(asleep.map(&mut sleep_at), ["dark"; 2], "{hours}");
        assert_eq!(awake.map(&mut sleep_at), ["awake"; 2], "{hours}");
    }
}

#[test]
fn the_hours_follow_summer_time() {
    // In spring 02:00 becomes 03:00, and in autumn 03:00 becomes 02:00.
    let mut clocked = Clocked::start(
        "sleep_hours = '22:00-02:30'",
        BERLIN,
        "2026-03-29T00:59:58Z",
    );
    assert_eq!(clocked.sleep_after(1000), "dark");
    assert_eq!(clocked.sleep_after(2000), "awake");

    assert_eq!(clocked.sleep_at("2026-10-25T00:59:58Z"), "awake");
    assert_eq!(clocked.sleep_after(2000), "dark");
}

#[test]
fn a_clock_that_is_set_after_boot_moves_the_hours_and_not_a_waking() {
    let mut clocked = Clocked::start(NIGHT, BERLIN, "1970-01-01T00:00:10Z");
    assert_eq!(sleep(&clocked.served), "dark");
    assert_eq!(clocked.sleep_at("2026-06-01T12:00:00Z"), "awake");
    assert_eq!(clocked.sleep_at("2026-06-01T01:00:00Z"), "dark");

    clocked.served.put("power", "on");
    assert_eq!(clocked.sleep_at("2026-06-01T03:00:00Z"), "awake");
    assert_eq!(clocked.sleep_at("2026-05-01T00:00:00Z"), "awake");
    assert_eq!(clocked.sleep_after(30_000), "dark");
}

#[test]
fn a_waking_lasts_sleep_seconds_or_half_a_minute_and_the_day_stays_awake() {
    for (key, millis) in [("", 30_000), ("sleep_seconds = 5", 5000)] {
        let mut clocked = Clocked::start(&format!("{NIGHT}\n{key}"), "UTC", "2026-01-10T12:00:00Z");
        assert_eq!(clocked.sleep_after(60_000), "awake");
        assert_eq!(clocked.sleep_at("2026-01-10T23:00:00Z"), "dark");

        clocked.served.put("power", "on");
        assert_eq!(clocked.sleep_after(millis - 300), "awake");
        assert_eq!(clocked.sleep_after(200), "dark");
    }
}

#[test]
fn a_zone_that_is_changed_counts_at_once_and_a_damaged_one_is_reported() {
    let folder = scratch();
    let link = folder.path().join("localtime");
    let set_zone = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        _ = fs::remove_file(&link);
        std::os::unix::fs::symlink(name, &link).unwrap();
    };

    set_zone("west", &zone_file(-5));
    let tz = format!(":{}", link.display());
    let mut clocked = Clocked::start(NIGHT, &tz, "2026-01-10T15:00:00Z");
    assert_eq!(clocked.sleep_after(TICK), "awake");

    set_zone("east", &zone_file(9));
    assert_eq!(clocked.sleep_after(TICK), "dark");

    set_zone("damaged", b"TZif");
    assert_eq!(clocked.sleep_after(TICK), "dark");
    expect_contains(&clocked.served.error(), "cannot be read as a time zone");

    set_zone("west", &zone_file(-5));
    assert_eq!(clocked.sleep_after(TICK), "awake");
    assert_eq!(clocked.served.error(), "");
}

#[test]
fn an_unknown_zone_is_reported_and_utc_stands_in() {
    let mut clocked = Clocked::start(NIGHT, "Europe/Atlantis", "2026-01-10T22:00:00Z");

    assert_eq!(clocked.sleep_after(TICK), "dark");
    expect_contains(
        &clocked.served.error(),
        "TZ=Europe/Atlantis names no time zone",
    );
}

#[test]
fn the_hours_need_no_wake_ups_of_their_own() {
    let mut clocked = Clocked::start(NIGHT, "UTC", "2026-01-10T21:59:30Z");

    assert_eq!(clocked.served.pass(100 * TICK), 100);
    assert_eq!(sleep(&clocked.served), "dark");
}

#[test]
fn hours_are_read_leniently_and_wrong_ones_are_refused() {
    let with_hours = |hours: &str| toml(G126C, SPI, &format!("sleep_hours = {hours}"));

    for hours in ["'22:00-07:00'", "22:00-07:00", "'22:00 – 7:00'", "'22-7'"] {
        let settings = settings(with_hours(hours));
        assert_eq!(settings["display"]["sleep_hours"], "22:00-07:00");
    }

    for hours in [
        "22:00",
        "10pm-7am",
        "22:60-7",
        "24:01-7",
        "2200-0700",
        "1-2-3",
        "-",
    ] {
        let refusal = refusal(&with_hours(&format!("'{hours}'")));
        expect_contains(&refusal, "as in \"22:00-07:00\"");
    }
    expect_contains(&refusal(&with_hours("'0:00-24:00'")), "use sleep_seconds");
}
