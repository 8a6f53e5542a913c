//! What `dashboard` reads from this machine, and when.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

use crate::support::process::{Place, Running, eventually, printed};
use crate::support::*;

/// A character panel, whose `text` is the page, and a dashboard's file with one page.
fn prepare(display_keys: &str, values: &str, text: &str) -> (Place, Running) {
    let place = Place::new();
    let daemon = place.serve("lcd0", &toml(C202B, M6800, display_keys));

    let file = format!("update_seconds = 0.05\n{values}\n[[page]]\ntext = '{text}'");
    place.save("a.dashboard", file);
    (place, daemon)
}

fn start(place: &Place) -> Running {
    Running::new(&mut place.monofb(&["dashboard", "a.dashboard"]))
}

fn read(place: &Place, name: &str) -> String {
    fs::read_to_string(place.path(name)).unwrap_or_default()
}

fn shown(place: &Place) -> String {
    read(place, "root/lcd0/text").trim().into()
}

fn numbers(text: &str) -> Vec<f64> {
    text.split([' ', '\n', '%'])
        .filter_map(|word| word.parse().ok())
        .collect()
}

#[test]
#[ignore = "needs procps 4, whose `free` counts what is not available as used"]
fn mem_and_disk_agree_with_free_and_df() {
    let (place, _daemon) = prepare("", "", "{{ mem }} {{ disk }}");
    let _dashboard = start(&place);
    let run = |script| {
        numbers(&printed(
            &place.program("sh").args(["-c", script]).output().unwrap(),
        ))
    };

    // Other programs change both figures, so the page may be a moment behind.
    eventually("the figures of free and df", || {
        let memory = run("free | grep Mem:");
        let disk = run("df --output=pcent /");
        numbers(&shown(&place)) == [(100.0 * memory[1] / memory[0]).round(), disk[0]]
    });
}

#[test]
#[ignore = "needs iproute2, and a network namespace with veth devices"]
fn the_address_follows_changes_and_a_lost_carrier() {
    const SCRIPT: &str = r#"
        expect() {
            for try in $(seq 400); do
                [ "$(xargs <root/lcd0/text)" = "$1" ] && return
                sleep 0.05
            done
            cat root/lcd0/text
            exit 1
        }
        plug() {
            ip link add name $1 type veth peer name $1-switch
            ip link set dev $1 up
            ip link set dev $1-switch up
            ip address add $2 dev $1
        }

        mount -t sysfs sysfs /sys
        $MONOFB dashboard a.dashboard &
        trap "kill $!" EXIT
        plug docker0 172.17.0.1/16
        expect '- 172.17.0.1'
        ip link delete dev docker0

        plug cable 10.0.0.1/24
        ip address add 192.0.2.7/24 dev cable label cable:1
        ip route add default via 192.0.2.1 metric 100
        plug radio 198.51.100.8/24
        ip route add default via 198.51.100.1 metric 600
        expect '192.0.2.7 -'

        ip link set dev cable-switch down
        expect '198.51.100.8 -'
        ip link set dev cable-switch up
        expect '192.0.2.7 -'

        ip address flush dev cable
        ip address flush dev radio
        expect '- -'
        ip address add 2001:db8::7/64 dev radio nodad
        ip -6 route add default via 2001:db8::1
        expect '2001:db8::7 -'
        ip link set dev radio-switch down
        expect '- -'
    "#;

    let (place, _daemon) = prepare("", "", r#"{{ ip }} {{ ip_of("docker0") }}"#);
    let output = place
        .program("unshare")
        .args(["--map-root-user", "--net", "--mount", "sh", "-ec"])
        .arg(SCRIPT.replace("$MONOFB", &place.monofb_in_shell()))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", printed(&output));
}

#[test]
fn the_time_is_that_of_the_zone_in_tz() {
    let (place, _daemon) = prepare("", "", r#"{{ now("%z %Z") }}"#);

    for (tz, zone) in [("JST-9", "+0900 JST"), ("Nowhere", "+0000 UTC")] {
        let mut command = place.monofb(&["dashboard", "--once", "a.dashboard"]);
        let said = printed(&command.env("TZ", tz).output().unwrap());

        assert_eq!(shown(&place), zone);
        assert_eq!(
            said.contains("names no time zone"),
            tz == "Nowhere",
            "{said}"
        );
    }
}

/// The page shows how often this command has run.
const COUNTER: &str = "values.runs.command = 'echo >>runs; wc -l <runs'";

fn runs_shown(place: &Place) -> usize {
    shown(place).parse().unwrap_or(0)
}

#[test]
fn it_rests_while_the_panel_is_dark_and_wakes_to_fresh_figures() {
    let (place, _daemon) = prepare("sleep_seconds = 2", COUNTER, "{{ runs }}");
    let _dashboard = start(&place);
    let wake = || place.save("root/lcd0/power", "on");

    eventually("a page", || {
        wake();
        runs_shown(&place) > 0
    });
    eventually("sleep", || place.status()["sleep"] == "dark");

    // The span is thirty updates, and more than one look at the display.
    let activity = || (read(&place, "runs"), shown(&place));
    eventually("a rest", || {
        let before = activity();
        sleep(Duration::from_millis(1500));
        activity() == before
    });

    let stale = shown(&place);
    place.save("runs", "\n".repeat(5000));
    wake();

    let mut first = String::new();
    eventually("a new page", || {
        first = shown(&place);
        first != stale && !matches!(&*first, "" | "-")
    });
    assert!(first.parse::<usize>().unwrap() > 5000, "{first}");
}

#[test]
fn it_goes_on_while_the_panel_is_dim() {
    let keys = "sleep_seconds = 1\nsleep_mode = 'dim'\n[backlight]\npwm_channel = 0";
    let (place, _daemon) = prepare(keys, COUNTER, "{{ runs }}");
    eventually("sleep", || place.status()["sleep"] == "dim");

    let _dashboard = start(&place);
    eventually("many updates", || runs_shown(&place) > 10);
    assert_eq!(place.status()["sleep"], "dim");
}
