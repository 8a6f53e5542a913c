//! How setup finds a panel, and what it sends meanwhile.

use monofb::internals::commands::setup::edit::Edit;

use super::machine::{LCD0, Machine};
use super::session::assert_has;
use crate::support::*;

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn only_panels_addresses_are_probed_and_only_a_panel_is_written_to() {
    let machine = Machine::with_buses_on("20 27 3c 48 68");
    let probes: String = (0x20..=0x27)
        .chain(0x38..=0x3f)
        .map(|address| format!("{address:02x}\n"))
        .collect();

    let mut session = machine.setup(&[]);
    session.answer("answers at 0x3c", "");
    session.answer("Number:", "4");
    session.answer("Number:", "3");
    session.expect(&["answers at 0x20", "relays"]);
    session.choose("leave it alone");
    session.expect(&["answers at 0x27"]);
    session.choose("pcf8574");
    session.expect(&["Which module"]);
    assert_eq!(machine.read("i2c.log"), probes);

    session.choose("hd44780-20x4");
    session.expect(&["potentiometer"]);
    session.answer("Does each row", "y");
    session.answer("Go ahead?", "y");
    session.ends(0, &["is running"]);

    assert_eq!(machine.addresses_written(), ["27"]);
    assert_has(&machine.read(LCD0), &["hd44780-20x4", "address = 0x27"]);
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn yes_takes_only_0x3c_and_0x3d_for_a_panel() {
    let others = Machine::with_buses_on("20 21 22 23 24 25 26 27 38 39 3a 3b 3e 3f");
    others
        .setup(&["--yes"])
        .ends(1, &["leaves it alone", "--panel"]);
    assert!(others.addresses_written().is_empty());
    others.assert_unchanged();

    for (answering, address) in [("27 3c 3f", "3c"), ("20 38 3d", "3d")] {
        let machine = Machine::with_buses_on(answering);
        machine.setup(&["--yes"]).ends(0, &["is running"]);

        assert_eq!(machine.addresses_written(), [address]);
        assert_has(
            &machine.read(LCD0),
            &[SSD1306, &format!("address = 0x{address}")],
        );
    }
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_wrong_card_leads_to_the_next_profile() {
    let machine = Machine::with_buses_on("3d");
    let mut session = machine.setup(&[]);

    session.choose("an OLED");
    session.answer("1 ssd1306-128x64", "");
    session.answer("Contrast", "");
    session.choose("garbled");

    session.answer("Number [2]:", "");
    session.answer("Contrast", "77");
    session.answer("Contrast 77", "");
    assert_has(&machine.read("i2c.log"), &["81 4d"]);
    session.choose("bottom right");
    session.answer("Go ahead?", "");
    session.ends(0, &["is running"]);

    let written = machine.read(LCD0);
    assert_has(&written, &[SH1106, "address = 0x3d", "contrast = 77"]);

    let [own, usual] = [parse(&written), config(SH1106, I2C, "")];
    for key in ["mirror_x", "mirror_y"] {
        let value = |config| Edit::current(config, "glass", key).unwrap();
        assert_ne!(value(&own), value(&usual), "{key}");
    }
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_named_panel_is_found_at_its_other_address() {
    let machine = Machine::with_buses_on("20 3f");
    let mut session = machine.setup(&["--panel", C202B, "--bus", "i2c"]);

    session.answer("connected", "y");
    session.answer("0x20. Is that the panel? [y/N]", "");
    session.answer("0x3f. Is that the panel?", "y");
    assert!(machine.addresses_written().is_empty());

    session.answer("test card to the chip at 0x3f", "");
    session.answer("Does each row", "");
    session.answer("Go ahead?", "");
    session.ends(0, &["is running"]);
    assert_eq!(machine.addresses_written(), ["3f"]);
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn each_datasheets_module_is_chosen_from_the_list_and_started() {
    for panel in [G126C, GLEICHMANN, POWERTIP, KS0108, C202B] {
        let machine = Machine::with_buses_on("");
        let mut session = machine.setup(&[]);

        session.choose(panel);
        if panel != KS0108 {
            session.answer("On which bus", "");
        }
        session.answer("connected", "y");
        session.answer("Show a test card", "");

        let mut expected = vec![panel.to_owned()];
        match panel {
            C202B => session.answer("Does each row", ""),
            KS0108 => session.choose("top left"),
            _ => {
                let most = config(panel, SPI, "")
                    .module
                    .contrast()
                    .unwrap()
                    .sweep_max();
                session.answer("Contrast", "63");
                session.answer("Contrast", "");
                session.choose("top right");
                expected.extend([format!("contrast = {most}"), "mirror_x = true".into()]);
            }
        }
        session.answer("Go ahead?", "");
        session.ends(0, &["is running"]);

        for line in expected {
            assert_has(&machine.read(LCD0), &[&line]);
        }
    }
}
