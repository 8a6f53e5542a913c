//! What setup changes on the machine, and what it says where it cannot.

use std::fs;

use super::machine::{CONFIG_TXT, FACTORY_CONFIG_TXT, LCD0, Machine};
use super::session::{Session, assert_has};
use crate::support::process::{eventually, printed};
use crate::support::*;

const COPY: &str = "boot/firmware/config.txt.before-monofb";

#[track_caller]
fn assert_switched_on(machine: &Machine, parameter: &str) {
    let addition = format!("\n# Added by monofb setup\n[all]\ndtparam={parameter}=on\n");

    assert_eq!(
        machine.read(CONFIG_TXT),
        format!("{FACTORY_CONFIG_TXT}{addition}")
    );
    assert_eq!(machine.read(COPY), FACTORY_CONFIG_TXT);
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_fresh_pi_gets_a_running_oled_and_a_second_run_adjusts_it() {
    let machine = Machine::fresh("3c");
    machine.save("overlays", "");

    let mut session = machine.setup(&[]);
    session.answer("Is your panel on I²C", "");
    session.answer("dtparam=i2c_arm=on", "");
    session.expect(&["no reboot is needed"]);
    session.choose("an OLED");
    session.choose(SSD1306);
    session.accept_card();
    session.expect(&["lcd0.dashboard", "lcd0.toml", "user pi", "start monofb@"]);
    session.answer("Go ahead?", "");
    session.ends(0, &["Log out", "is running", "Three things to try"]);

    assert_switched_on(&machine, "i2c_arm");
    assert!(machine.path("etc/monofb/lcd0.dashboard").exists());
    assert_has(&machine.read("calls"), &["usermod -a -G video -- pi"]);

    let mut session = machine.setup(&[]);
    session.answer("Show a test card", "");
    session.answer("Contrast", "40");
    session.accept_card();
    session.answer("contrast = 40", "");
    session.ends(0, &["Done."]);

    assert_has(&machine.read("calls"), &["systemctl reload monofb@lcd0"]);
    eventually("the new contrast", || {
        machine.read("root/lcd0/status").contains("\"contrast\":40")
    });
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_search_that_needs_a_reboot_says_so_and_adds_its_line_once() {
    let machine = Machine::fresh("3c");

    for _ in 0..2 {
        machine
            .setup(&["--yes"])
            .ends(1, &["`sudo reboot`, and then `sudo monofb setup` again"]);
        assert_switched_on(&machine, "i2c_arm");
    }

    machine.save("dev/i2c-1", "");
    machine.setup(&["--yes"]).ends(0, &["is running"]);
    assert_switched_on(&machine, "i2c_arm");
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_named_panel_whose_bus_is_off_waits_for_the_reboot() {
    let machine = Machine::fresh("");
    let arguments = ["--panel", G126C, "--bus", "spi"];

    let mut session = machine.setup(&arguments);
    session.answer("connected", "n");
    session.answer("config.txt.before-monofb", "y");
    session.ends(
        0,
        &[
            "Power off",
            "sudo monofb setup --panel focuslcds-g126c --bus spi",
        ],
    );
    assert!(!machine.path(LCD0).exists());

    let mut session = machine.setup(&arguments);
    session.answer("connected", "y");
    session.answer("Go ahead?", "y");
    session.ends(0, &["A reboot is needed", "no further command"]);
    let written = machine.read(LCD0);

    let mut session = machine.setup(&arguments);
    session.answer("Show a test card", "y");
    session.ends(1, &["waits for its panel", "/dev/spidev0.0", "reboot"]);

    assert_switched_on(&machine, "spi");
    assert_eq!(machine.read(LCD0), written);
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn declining_changes_nothing() {
    let machine = Machine::fresh("3c");

    let mut session = machine.setup(&[]);
    session.answer("Is your panel on I²C", "y");
    session.answer("Go ahead?", "n");
    session.ends(1, &["none of those changes was made"]);

    let mut session = machine.setup(&["--panel", G126C, "--bus", "spi"]);
    session.answer("connected", "y");
    session.answer("Go ahead?", "no");
    session.ends(1, &["none of those changes was made"]);

    machine.assert_unchanged();
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn dir_leaves_a_bus_off_and_says_so() {
    let machine = Machine::fresh("");

    let session = machine.setup(&["--yes", "--panel", G126C, "--dir", "mine"]);
    session.ends(0, &["bus is off", "monofb doctor mine/lcd0.toml"]);
    machine.assert_unchanged();
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn after_a_step_that_fails_the_user_is_told_what_is_left() {
    let machine = Machine::with_buses_on("3c");
    machine.save("broken", "usermod\n");

    let left = [
        "out of order",
        "Still to do: add the user pi",
        "; start monofb@lcd0",
    ];
    machine.setup(&["--yes"]).ends(1, &left);
    machine
        .setup(&["--yes"])
        .ends(0, &["sudo systemctl restart monofb@lcd0"]);
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn no_reboot_is_promised_without_a_config_txt() {
    let machine = Machine::fresh("3c");
    fs::remove_file(machine.path(CONFIG_TXT)).unwrap();

    let said = machine
        .setup(&["--yes"])
        .ends(1, &["I²C is off", "--panel"]);
    assert!(!said.contains("reboot"), "{said}");
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn with_no_panel_terminal_root_service_or_systemd_it_says_what_to_do() {
    let machine = Machine::with_buses_on("");

    let mut session = machine.setup(&[]);
    session.choose("none of these");
    session.ends(
        1,
        &["no panel was found", "Check the four wires", "--panel"],
    );

    for arguments in [&[][..], &["--panel", SSD1306]] {
        let mut command = machine.command(arguments);
        let output = command.env("ANSWERING", "3c").output().unwrap();

        assert_eq!(output.status.code(), Some(1));
        assert_has(&printed(&output), &["no terminal", "ssh, use -t", "--yes"]);
    }

    let mut command = machine.command(&[]);
    command.env("AS_USER", "unshare --map-user=1000 --map-group=1000");
    Session::start(command).ends(1, &["run `sudo monofb setup`", "--dir"]);

    machine.save("broken", "systemctl cat\n");
    machine
        .setup(&[])
        .ends(1, &["Install the package", "--dir"]);

    fs::remove_dir(machine.path("run/systemd/system")).unwrap();
    machine
        .setup(&[])
        .ends(1, &["systemd is not running", "--dir"]);

    assert!(machine.addresses_written().is_empty());
    machine.assert_unchanged();
}
