//! `setup`. The tests in this file need only `--dir` and a terminal, and open no device.

mod installing;
mod machine;
mod searching;
mod session;

use std::fs;

use crate::support::process::{Place, eventually};
use crate::support::*;
use session::{Session, assert_has};

fn setup(place: &Place, arguments: &[&str]) -> Session {
    Session::start(place.monofb(&[&["setup", "--dir", "."], arguments].concat()))
}

fn lcd0(place: &Place) -> String {
    fs::read_to_string(place.path("lcd0.toml")).unwrap()
}

#[test]
fn each_datasheets_module_gets_its_buses_its_wiring_and_the_advice_to_power_off() {
    const ALL: &[&str] = &["1 spi", "2 serial", "3 8080", "4 6800"];
    const CAPACITORS: &str = "blank without the capacitors";
    const FIVE_VOLTS: &str = "puts 5 V on the board's pins";

    let cases: [(_, &[&str], _, &[&str]); 6] = [
        (G126C, ALL, "spi", &["13 DB7 GPIO10 (MOSI) 19", CAPACITORS]),
        (
            GLEICHMANN,
            ALL,
            "8080",
            &["1 P/S tie high", "2 C86 tie low", CAPACITORS],
        ),
        (
            POWERTIP,
            ALL,
            "6800",
            &["4 C86 tie high", "6 V5 capacitor to VDD", CAPACITORS],
        ),
        (
            KS0108,
            &[],
            "6800",
            &["16 CS2 GPIO17", FIVE_VOLTS, "the 4.7 kΩ is needed"],
        ),
        (
            C202B,
            &["1 6800", "2 i2c"],
            "6800",
            &["4 RS GPIO24", FIVE_VOLTS],
        ),
        (
            C202B,
            &["1 6800", "2 i2c"],
            "i2c",
            &["VCC 5 V", "use a level shifter"],
        ),
    ];

    for (panel, buses, bus, wiring) in cases {
        let place = Place::new();
        let mut session = setup(&place, &["--panel", panel]);
        if !buses.is_empty() {
            session.expect(buses);
            session.choose(bus);
        }

        session.expect(wiring);
        session.answer("connected in this way already? [y/N]", "");

        let again = format!("monofb setup --panel {panel} --bus {bus} --dir .");
        session.ends(0, &["Power off", &again]);
        assert_eq!(fs::read_dir(place.path(".")).unwrap().count(), 0);
    }
}

#[test]
fn a_folder_gets_two_files_that_run_and_keeps_what_it_has() {
    let place = Place::new();
    place.save("Cargo.toml", "[package]");

    setup(&place, &["--yes", "--panel", SSD1306]).ends(0, &["monofb run ./lcd0.toml"]);
    let written = lcd0(&place);
    assert_has(&written, &["shift_seconds = 60"]);
    setup(&place, &["--yes", "--panel", G126C]).ends(0, &["adds none", "delete the file"]);
    assert_eq!(lcd0(&place), written);

    let daemon = place.serve("lcd0", &written);
    place.ok(&["check", "./lcd0.dashboard"]);
    drop(daemon);

    place.shell("rm lcd0.toml; echo '# mine' > lcd0.dashboard");
    setup(&place, &["--yes", "--panel", G126C]).ends(0, &[]);
    assert!(!lcd0(&place).contains("shift_seconds"));
    assert_eq!(fs::read(place.path("lcd0.dashboard")).unwrap(), b"# mine\n");
}

/// Starts setup on a running display, and waits until the card is on the glass.
fn show_card(place: &Place) -> Session {
    let before = place.glass();
    let mut session = setup(place, &[]);

    session.answer("Show a test card", "");
    eventually("the card", || place.glass() != before);
    session
}

fn draw_something(place: &Place) {
    let blank = place.snapshot();
    place.ok(&["text", "mine"]);

    eventually("the text", || place.snapshot() != blank);
    place.expect(&place.snapshot());
}

fn await_contrast(place: &Place, contrast: &serde_json::Value) {
    eventually("the contrast", || {
        place.status()["settings"]["contrast"] == *contrast
    });
}

#[test]
fn an_existing_configuration_changes_only_in_mirroring_and_contrast() {
    let place = Place::new();
    let original = toml(G126C, SPI, "contrast = 30  # by eye\nmax_fps = 20");
    let _daemon = place.serve("lcd0", &original);
    let most = place.status()["sweep_contrast"].clone();
    draw_something(&place);
    let picture = place.glass();

    let mut session = show_card(&place);
    session.answer("Contrast 30 ", "+5");
    session.answer("Contrast 30 ", &"-".repeat(40));
    session.answer("Contrast 0 ", "999");
    session.answer(&format!("Contrast {most} "), "+");
    session.expect(&[&format!("Contrast {most} ")]);
    await_contrast(&place, &most);

    session.answer("Contrast", "");
    session.choose("top right");
    session.answer("Make those changes?", "y");
    session.ends(0, &["SIGHUP"]);

    let edited = original.replace("contrast = 30", &format!("contrast = {most}"));
    assert_eq!(lcd0(&place), edited + "\n[glass]\nmirror_x = true\n");
    assert!(!place.path("lcd0.dashboard").exists());
    place.expect(&picture);
}

#[test]
fn declining_a_wrong_card_and_ctrl_c_leave_a_running_display_as_it_was() {
    let place = Place::new();
    let original = toml(G126C, SPI, "contrast = 30");
    let _daemon = place.serve("lcd0", &original);
    draw_something(&place);
    let picture = place.glass();

    let endings: [fn(Session) -> String; 3] = [
        |mut session| {
            session.accept_card();
            session.answer("Make those changes?", "n");
            session.ends(0, &["Nothing was changed"])
        },
        |mut session| {
            session.answer("Contrast", "");
            session.choose("garbled");
            session.ends(1, &["monofb doctor"])
        },
        |mut session| {
            session.interrupt();
            session.ends(130, &["interrupted"])
        },
    ];

    for end in endings {
        let mut session = show_card(&place);
        session.answer("Contrast 30 ", "12");
        await_contrast(&place, &12.into());
        end(session);

        await_contrast(&place, &30.into());
        place.expect(&picture);
        assert_eq!(lcd0(&place), original);
    }
}
