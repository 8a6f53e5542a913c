//! What `exec` and `term` have in common.

use nix::sys::signal::Signal;

use crate::support::process::{Place, Running, eventually};
use crate::support::*;

fn ends_as_its_program_does(place: &Place, command: &str) {
    place.ok(&[command, "true"]);
    place.fails(&[command, "--", "sh", "-c", "exit 42"], 42, &[]);
    place.fails(&[command, "--", "sh", "-c", "kill -KILL $$"], 128 + 9, &[]);

    place.fails(
        &[command, "--", "no-such-program"],
        127,
        &["no-such-program", "Install"],
    );
    place.fails(&[command, "--", "./lcd0.toml"], 126, &["Permission denied"]);
}

fn runs_a_script_that_names_no_interpreter(place: &Place, command: &str) {
    place.shell(r#"echo '[ "$1" = "two words" ] && exit $2' > script; chmod +x script"#);
    place.fails(&[command, "--", "./script", "two words", "7"], 7, &[]);
}

fn passes_signals_on(place: &Place, command: &str) {
    let script = "
        trap 'touch noticed' USR1
        trap 'exit 3' TERM
        touch ready
        while :; do sleep 0.02; done";
    let mut running = Running::new(&mut place.monofb(&[command, "--", "sh", "-c", script]));
    eventually("the start", || place.path("ready").exists());

    running.signal(Signal::SIGUSR1);
    eventually("the signal", || place.path("noticed").exists());
    assert_eq!(running.end(Signal::SIGTERM), Some(3));
}

fn passes_input_on(place: &Place, command: &str) {
    let input = "a line\n".repeat(20_000) + "no end of line";

    let output = place.feed(
        &[command, "--", "sh", "-c", "cat > copy; cat"],
        input.as_bytes(),
    );
    assert!(output.status.success(), "{output:?}");
    assert!(std::fs::read_to_string(place.path("copy")).unwrap() == input);
}

fn stands_in_for_its_program(command: &str) {
    let place = Place::new();
    let _daemon = place.serve("lcd0", &toml(G126C, SPI, ""));

    ends_as_its_program_does(&place, command);
    runs_a_script_that_names_no_interpreter(&place, command);
    passes_signals_on(&place, command);
    passes_input_on(&place, command);
}

#[test]
fn under_exec() {
    stands_in_for_its_program("exec");
}

#[test]
fn under_term() {
    stands_in_for_its_program("term");
}
