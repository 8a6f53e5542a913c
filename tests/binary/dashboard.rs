//! `dashboard` against a running daemon.

use std::fs::{self, File};

use monofb::internals::frame::Bitmap;
use nix::sys::signal::Signal;

use crate::support::bench::text_picture;
use crate::support::process::{EXAMPLES, Place, Running, eventually, printed};
use crate::support::*;

const FILE: &str = "update_seconds = 0.05
values.word.file = 'word'
[[page]]
font = '6x10'
text = '{{ word }}'
";

struct Scenario {
    place: Place,
    panel: &'static str,
    dashboard: Running,
    _daemon: Running,
}

impl Scenario {
    fn start(panel: &'static str, more: &str) -> Self {
        let place = Place::new();
        let daemon = place.serve("lcd0", &toml(panel, M6800, more));
        place.save("a.dashboard", FILE);
        place.save("word", "first");
        place.ok(&["text", "before the start"]);

        let log = File::create(place.path("log")).unwrap();
        let dashboard = Running::new(place.monofb(&["dashboard", "a.dashboard"]).stderr(log));

        let scenario = Self {
            place,
            panel,
            dashboard,
            _daemon: daemon,
        };
        scenario.expect("first");
        scenario
    }

    fn picture(&self, text: &str) -> Bitmap {
        text_picture(&config(self.panel, M6800, ""), text)
    }

    #[track_caller]
    fn expect(&self, text: &str) {
        self.place.expect(&self.picture(text));
    }

    /// Returns once the dashboard has made a whole round of its loop: it has twice logged a wrong file.
    fn let_it_look(&self) {
        for _ in 0..2 {
            let complaints = || {
                fs::read_to_string(self.place.path("log"))
                    .unwrap()
                    .matches("stay as they were")
                    .count()
            };
            let before = complaints();

            self.place
                .save("a.dashboard", "[[page]]\ntext = '{{ hots }}'");
            eventually("a complaint", || complaints() > before);
        }
    }
}

#[test]
fn it_gives_way_to_any_write_and_comes_back_after_clear() {
    let writes = [
        (G126C, "echo hello >root/lcd0/text", "hello"),
        (G126C, "head -c 1024 /dev/zero >root/lcd0/fb", ""),
        (C202B, "echo hello >root/lcd0/text", "hello"),
    ];

    std::thread::scope(|threads| {
        for (panel, write, shown) in writes {
            threads.spawn(move || {
                let scenario = Scenario::start(panel, "");
                scenario.place.shell(write);
                scenario.place.save("word", "second");

                scenario.let_it_look();
                assert_eq!(
                    scenario.place.snapshot(),
                    scenario.picture(shown),
                    "{write}"
                );

                scenario.place.ok(&["clear"]);
                scenario.expect("second");
            });
        }
    });
}

#[test]
fn a_clear_or_a_deleted_file_does_not_make_it_stand_by() {
    for panel in [G126C, C202B] {
        let scenario = Scenario::start(panel, "");

        scenario.place.shell("rm -f root/lcd0/fb root/lcd0/text");
        scenario.let_it_look();
        scenario.place.save("word", "second");
        scenario.expect("second");

        scenario.place.ok(&["clear"]);
        scenario.expect("second");
    }
}

#[test]
fn a_saved_change_shows_and_after_a_wrong_one_the_old_pages_stay() {
    let mut scenario = Scenario::start(G126C, "");

    scenario.let_it_look();
    let log = fs::read_to_string(scenario.place.path("log")).unwrap();
    assert!(
        log.contains("a.dashboard:2") && log.contains("Did you mean `host`?"),
        "{log}"
    );
    scenario.place.save("word", "second");
    scenario.expect("second");

    scenario
        .place
        .save("new", FILE.replace("{{ word }}", "a {{ word }}"));
    fs::rename(
        scenario.place.path("new"),
        scenario.place.path("a.dashboard"),
    )
    .unwrap();
    scenario.expect("a second");

    // Figures that nothing updates must not stay up.
    scenario.dashboard.end(Signal::SIGTERM);
    scenario.expect("");
}

#[test]
fn once_waits_for_a_slow_value_and_check_runs_nothing() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(C202B, M6800, ""));
    place.save(
        "a.dashboard",
        "values.slow.command = 'touch ran; sleep 0.5; echo late'\n[[page]]\ntext = '{{ slow }}'",
    );

    assert!(place.ok(&["check", "a.dashboard"]).contains("values.slow"));
    assert!(!place.path("ran").exists());

    place.ok(&["dashboard", "--once", "a.dashboard"]);
    assert_eq!(
        place.snapshot(),
        text_picture(&config(C202B, M6800, ""), "late")
    );

    place.save("b.dashboard", "[[page]]\ntext = '{{ hots }}'");
    for command in ["check", "dashboard"] {
        place.fails(&[command, "b.dashboard"], 78, &["b.dashboard:2", "`host`"]);
    }
}

#[test]
fn what_print_prints_is_a_dashboards_file() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    place.save("a.dashboard", place.ok(&["dashboard", "--print"]));
    place.ok(&["dashboard", "--once", "a.dashboard"]);
    assert_ne!(place.snapshot(), Bitmap::new(128, 64));
}

/// Each example is drawn with two sets of inputs, which must give two pictures and no complaint.
#[test]
fn the_examples_run_and_follow_their_inputs() {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(SSD1306, I2C, ""));
    place.save("mpc", "#!/bin/sh\ncat song");
    place.shell("chmod +x mpc");

    let drawn = |example: &str, song: &str, celsius: u8, disk: &str, zone: &str| {
        let file = fs::read_to_string(format!("{EXAMPLES}/{example}.dashboard")).unwrap();
        let file = file
            .replace("/run/", "")
            .replace("/mnt/disk1", disk)
            .replace("\"mpc ", "\"./mpc ");
        place.save("a.dashboard", file);
        place.save("song", song);
        place.save(
            "room.json",
            format!(r#"{{"temperature": {celsius}.5, "humidity": 48}}"#),
        );

        let output = place
            .monofb(&["dashboard", "--once", "a.dashboard"])
            .env("TZ", zone)
            .output()
            .unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{example}: {}",
            printed(&output)
        );
        place.snapshot()
    };

    assert_ne!(
        drawn("nas", "", 0, "/", "UTC"),
        drawn("nas", "", 0, "/nowhere", "UTC")
    );
    assert_ne!(
        drawn("now-playing", "42", 0, "", "UTC"),
        drawn("now-playing", "", 0, "", "UTC")
    );
    assert_ne!(
        drawn("clock", "", 0, "", "UTC"),
        drawn("clock", "", 0, "", "JST-9")
    );
    assert_ne!(
        drawn("sensor", "", 18, "", "UTC"),
        drawn("sensor", "", 25, "", "UTC")
    );
}
