//! What the daemon and the commands say when the machine has run out of something.
//!
//! A script runs in a user and a mount namespace, with limits and file systems of its own.

use crate::support::process::{Place, printed};
use crate::support::*;

/// The shell functions that the scripts use. `says WORDS COMMAND...` expects WORDS in all that a
/// command prints, and `eventually COMMAND...` waits for a command to succeed.
const FUNCTIONS: &str = r#"
    says() { words=$1; shift; "$@" > said 2>&1 || true; grep -q -e "$words" said; }
    eventually() { for _ in $(seq 600); do "$@" && return; sleep 0.05; done; false; }
    serve() { $MONOFB run lcd0.toml --simulate 2> log & daemon=$!; }
    trap 'status=$?; cat said log || true; kill $daemon || true; exit $status' EXIT
"#;

#[track_caller]
fn run_in_namespaces(script: &str) {
    let place = Place::new();
    place.save("lcd0.toml", toml(G126C, SPI, ""));

    let script = [FUNCTIONS, script].concat();
    let output = place
        .program("unshare")
        .args(["--map-root-user", "--mount", "sh", "-exc"])
        .arg(script.replace("$MONOFB", &place.monofb_in_shell()))
        .output()
        .unwrap();

    assert!(output.status.success(), "{}", printed(&output));
}

#[test]
#[ignore = "needs user namespaces"]
fn a_start_and_doctor_name_the_limit_of_inotify_that_is_reached() {
    for (limit, too_few) in [("instances", "0 1 2"), ("watches", "0 1")] {
        run_in_namespaces(&format!(
            r#"
            advice="{limit} are used up. Raise the sysctl fs.inotify.max_user_{limit}"
            for count in {too_few}; do
                echo $count > /proc/sys/user/max_inotify_{limit}
                says "$advice" timeout 30 $MONOFB run lcd0.toml --simulate
                says "FAIL .*$advice" $MONOFB doctor lcd0.toml
            done"#
        ));
    }
}

#[test]
#[ignore = "needs user namespaces"]
fn a_daemon_that_lacks_some_watches_says_so_until_it_has_them() {
    for count in [2, 3, 6] {
        run_in_namespaces(&format!(
            "
            echo {count} > /proc/sys/user/max_inotify_watches
            serve
            eventually says 'daemon says: .*fs.inotify.max_user_watches' $MONOFB doctor lcd0.toml

            echo 100 > /proc/sys/user/max_inotify_watches
            eventually says 'last error *none' $MONOFB status"
        ));
    }
}

#[test]
fn too_many_open_files_are_not_blamed_on_inotify() {
    let place = Place::new();
    place.save("lcd0.toml", toml(G126C, SPI, ""));
    let run = format!("{} run lcd0.toml --simulate", place.monofb_in_shell());

    // Each descriptor more takes the start one step further, until it fails at a watch.
    let mut complaints = (3..64).map(|limit| {
        let script = format!("ulimit -n {limit}; exec {run}");
        printed(
            &place
                .program("timeout")
                .args(["30", "sh", "-c", &script])
                .output()
                .unwrap(),
        )
    });
    let complaint = complaints
        .find(|said| said.contains("cannot watch"))
        .unwrap();

    assert!(complaint.contains("ulimit -n"), "{complaint}");
}

/// Puts the displays on a small file system, and defines `fill`.
const SMALL_ROOT: &str = "
    mkdir root
    mount -t tmpfs -o size=256k,mode=755 small root
    fill() { cat /dev/zero > root/filler || true; }
    full='file system is full'
";

#[test]
#[ignore = "needs user namespaces"]
fn a_file_system_that_fills_up_is_named_and_the_picture_stays() {
    let script = r#"
        serve
        eventually $MONOFB testcard
        eventually says 'frames *1' $MONOFB status
        cp root/lcd0/glass.pbm before

        fill
        eventually says "last error .*$full" $MONOFB status
        says "$full" $MONOFB snapshot -
        says "FAIL .*$full" $MONOFB doctor lcd0.toml

        echo lost > root/lcd0/text && exit 1
        eventually says "last error *text: .*$full" $MONOFB status

        rm root/filler
        $MONOFB snapshot - | cmp - before
        echo again > root/lcd0/text
        eventually says 'last error *none' $MONOFB status"#;

    run_in_namespaces(&[SMALL_ROOT, script].concat());
}

#[test]
#[ignore = "needs user namespaces"]
fn a_start_on_a_full_file_system_is_explained_and_completed_later() {
    let script = r#"
        fill
        says "FAIL .*$full" $MONOFB doctor lcd0.toml

        serve
        eventually grep -q serving log
        says "$full" $MONOFB status
        says "$full" $MONOFB snapshot -
        says "FAIL .*$full" $MONOFB doctor lcd0.toml
        grep 'has started, but 1 of' said

        rm root/filler
        eventually says 'last error *none' $MONOFB status
        $MONOFB testcard
        $MONOFB snapshot - | cmp - root/lcd0/glass.pbm"#;

    run_in_namespaces(&[SMALL_ROOT, script].concat());
}
