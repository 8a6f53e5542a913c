//! The pictures in docs/troubleshooting.md: the test card on a module that differs from its configuration.

use std::fs;
use std::path::Path;

use monofb::internals::commands::testcard::cards::{test_card, test_text};
use monofb::internals::config::Config;
use monofb::internals::frame::{Bitmap, Screen};
use monofb::internals::hardware::sim::Options;

use crate::support::bench::Bench;
use crate::support::manual::pictured;
use crate::support::*;

const PAGE: &str = include_str!("../../../docs/troubleshooting.md");

fn card_on(module: &Config, config: &Config) -> Bitmap {
    let sim = module.simulator(Options::FREE);
    // A module with no reset pin starts from its power-on state.
    sim.brown_out(1);

    let mut bench = Bench::on(sim, config.clone());

    match config.screen() {
        Screen::Dots { geometry, .. } => bench.show(&test_card(geometry.width, geometry.height)),
        Screen::Cells(grid) => bench.write(&test_text(&grid)),
    };
    bench.sim.picture()
}

/// Each picture's name, the module as it really is, and the configuration that it is driven with.
fn faults() -> Vec<(&'static str, Config, Config)> {
    let oled = |panel| config(panel, I2C, "");
    let with = |name, panel, bus, keys: &str| {
        let module = config(panel, bus, &format!("[glass]\n{keys}"));
        (name, module, config(panel, bus, ""))
    };

    vec![
        with("card", G126C, SPI, ""),
        with("card-characters", "hd44780-16x2", I2C, ""),
        with(
            "mirrored-x",
            G126C,
            SPI,
            "mirror_x = true\ncolumn_offset = 4",
        ),
        with("mirrored-y", G126C, SPI, "mirror_y = true"),
        with(
            "upside-down",
            G126C,
            SPI,
            "mirror_x = true\nmirror_y = true\ncolumn_offset = 4",
        ),
        with("shifted", G126C, SPI, "column_offset = 4"),
        with("pages", G126C, SPI, "start_line = 32"),
        with("halves", KS0108, M6800, "chip_selects = [[0, 1], [1, 0]]"),
        with("rom", "hd44780-16x2", I2C, "rom = 'A02'"),
        with("half-empty", "hd44780-16x1", I2C, "row_addresses = [0]"),
        ("oled-sh1106", oled(SH1106), oled(SSD1306)),
        ("oled-squashed", oled("ssd1306-128x32"), oled(SSD1306)),
        ("oled-striped", oled(SSD1306), oled("ssd1306-128x32")),
    ]
}

#[test]
fn each_picture_is_what_the_simulator_shows() {
    let glasses: Vec<_> = faults()
        .iter()
        .map(|(name, module, config)| (format!("fault-{name}"), card_on(module, config)))
        .collect();

    // scripts/manual-pictures.py draws the pictures from these files.
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("faults");
    fs::create_dir_all(&folder).unwrap();
    for (name, glass) in &glasses {
        fs::write(folder.join(format!("{name}.pbm")), glass.to_pbm()).unwrap();
    }

    for (name, glass) in &glasses {
        assert_eq!(pictured(name), *glass, "{name}");
        assert!(PAGE.contains(&format!("(pictures/{name}.png)")), "{name}");
    }
}
