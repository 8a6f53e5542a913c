//! The last write wins across a restart.

use std::fs;
use std::path::Path;
use std::process::Command;

use monofb::internals::hardware::sim::Options;

use crate::common::graphic;
use crate::support::served::{Served, map, scratch};
use crate::support::*;

/// Runs a script in a display's folder. A file's times may be as coarse as 10 ms, so the script's
/// `pause` lets more than that go by, as does its start.
fn shell(folder: &Path, script: &str) {
    let script = format!("pause() {{ sleep 0.02; }}; pause; {script}");
    let mut command = Command::new("sh");
    command.args(["-ec", &script]).current_dir(folder);

    assert!(command.status().unwrap().success(), "{script}");
}

/// A daemon whose `text` holds OLD, and whose glass shows a later frame. The file `../frame` holds
/// another frame.
fn with_a_frame_over_a_text() -> Served {
    let mut served = graphic("");
    served.put("text", "OLD");
    served.put("fb", frame(1).raster());
    served.put("../frame", frame(2).raster());
    served.pass(1000);
    served
}

/// Restarts around `script`, and then once more, which must change nothing.
fn expect_after(script: &str, check: impl Fn(&Served)) {
    for cleanly in [true, false] {
        let mut served = with_a_frame_over_a_text();

        for script in [script, ""] {
            println!("after {script:?}, cleanly: {cleanly}");
            let config = served.config.clone();
            served = served.restart_after(cleanly, config, |folder| shell(folder, script));
            served.pass(100);
            check(&served);
        }
    }
}

#[test]
fn a_text_that_was_written_while_no_daemon_ran_is_drawn() {
    for (script, text) in [
        ("echo NEW > text", "NEW"),
        ("printf OLD > text", "OLD"),
        (": > text", ""),
        (
            "echo NEW > new; touch -d 2001-01-01 new; mv new text",
            "NEW",
        ),
        ("cat ../frame > fb; pause; echo NEW > text", "NEW"),
        ("echo NEW > text; pause; chmod 660 fb", "NEW"),
        ("echo NEW > text; rm fb", "NEW"),
    ] {
        expect_after(script, |served| {
            served.expect_text(text);
            assert_eq!(served.read("fb"), served.sim.picture().raster());
        });
    }
}

#[test]
fn a_frame_stays_unless_a_text_was_written_after_it() {
    for (script, seed) in [
        ("echo NEW > text; pause; cat ../frame > fb", 2),
        ("chmod 660 text; ln text ../backup", 1),
        ("rm text", 1),
        ("head -c 2000000 /dev/zero > text", 1),
        ("echo junk > .checkpoint", 1),
    ] {
        expect_after(script, |served| served.expect(&frame(seed)));
    }
}

#[test]
fn an_old_text_with_a_new_time_does_not_replace_a_stored_frame() {
    for cleanly in [true, false] {
        for script in ["printf OLD > text", "touch text", "rm text"] {
            let mut served = graphic("");
            let mut mapping = map(&served.path("fb"));
            mapping.copy_from_slice(frame(1).raster());
            served.put("text", "OLD");

            shell(&served.path(""), script);
            served.pass(100);
            mapping.copy_from_slice(frame(2).raster());

            // A daemon that is killed has made its last checkpoint at a tick.
            served.pass(if cleanly { 0 } else { 1000 });
            let mut served = served.restart(cleanly, config(G126C, SPI, ""));
            served.pass(100);
            served.expect(&frame(2));
        }
    }
}

#[test]
fn a_text_that_a_killed_daemon_had_yet_to_draw_is_drawn_by_the_next() {
    let mut served = graphic("");
    served.put("fb", frame(1).raster());

    let lock = fs::File::open(served.path("fb")).unwrap();
    lock.lock().unwrap();
    served.put("text", "NEW");
    served.pass(2000);

    let served = served.restart_after(false, config(G126C, SPI, ""), |_| lock.unlock().unwrap());
    served.expect_text("NEW");
}

#[test]
fn a_text_from_before_the_first_start_is_shown_on_every_kind_of_panel() {
    for config in [config(G126C, SPI, ""), config(C202B, I2C, "")] {
        let root = scratch();
        shell(root.path(), "mkdir lcd0; echo NEW > lcd0/text");

        let sim = config.simulator(Options::FREE);
        Served::start(root, sim, config).expect_text("NEW");
    }
}
