//! The starter configuration that `monofb init` prints.

use std::collections::BTreeMap;

use super::bus::{DEFAULT_I2C_DEVICE, DEFAULT_SPI_DEVICE, default_spi_hz};
use super::font::sans;
use super::glass::{Glass, OtherTables};
use super::profile::{FixedPin, Profile};
use crate::document::{Result, Table};
use crate::frame::font::{Font, SIZES};
use crate::frame::text::printable;
use crate::hardware::chips::{BackpackSpec, BusSpec, DataLines, Layout, Listing, PanelKind};
use crate::hardware::port::{Access, ChipId};
use crate::hardware::wiring::{BusKind, Pins};

/// Lines that no default function of a Pi's header uses, so that SPI, I²C and the serial console
/// may stay switched on.
const DATA_LINES: [u32; 8] = [5, 6, 12, 13, 16, 19, 20, 21];

/// The rows of the yellow band, on glass of two colours.
const BAND_ROWS: usize = 16;

const COMMENT_COLUMN: usize = 32;

#[derive(Default)]
struct Text(String);

impl Text {
    fn line(&mut self, line: &str) {
        self.0 += line;
        self.0 += "\n";
    }

    fn commented(&mut self, line: &str, comment: &str) {
        self.line(&format!("{line:<COMMENT_COLUMN$} # {comment}"));
    }

    fn heading(&mut self, table: &str) {
        self.line(&format!("\n[{table}]"));
    }
}

/// A commented configuration that works as it is. `panel` becomes the value of the key `panel`.
pub fn template(
    panel: &str,
    profile: &Profile,
    bus: &BusSpec,
    backpack: Option<&BackpackSpec>,
) -> Result<String> {
    let mut text = Text::default();
    text.line(&format!("# {}.", printable(&profile.description)));
    text.line("# The file's name is the display's. `monofb check FILE` prints the wiring.");

    // JSON's quoting is TOML's too.
    text.line(&format!("panel = {}", serde_json::Value::from(panel)));

    write_bus(&mut text, profile, bus, backpack)?;
    write_backpack(&mut text, bus, backpack);
    write_pins(&mut text, profile, bus)?;
    write_display(&mut text, profile)?;
    Ok(text.0)
}

/// Formats a number with TOML's thousands separators, as in 8_000_000.
fn with_separators(number: u32) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{}_{:03}", with_separators(number / 1000), number % 1000),
    }
}

/// The glass of a profile, with no `[glass]` overrides.
fn profiles_glass(profile: &Profile) -> Result<Glass> {
    let nothing = Table::default();
    let no_pins = Pins {
        access: Access::Calls,
        chip: ChipId::Auto,
        lines: BTreeMap::new(),
    };

    let other_tables = OtherTables {
        glyphs: &nothing,
        backpack: None,
        pins: &no_pins,
    };

    Glass::read(profile, &nothing, &other_tables)
}

fn write_bus(
    text: &mut Text,
    profile: &Profile,
    bus: &BusSpec,
    backpack: Option<&BackpackSpec>,
) -> Result<()> {
    text.heading("bus");
    text.line(&format!("type = \"{}\"", bus.kind));

    if bus.kind == BusKind::Spi {
        let advice = if bus.takes_chip_enable() {
            "a Pi needs dtparam=spi=on; the module's chip select goes to CE0"
        } else {
            "a Pi needs dtparam=spi=on; leave CE0 open, as it is active low"
        };
        text.commented(&format!("device = \"{DEFAULT_SPI_DEVICE}\""), advice);
        let hz = default_spi_hz(&profiles_glass(profile)?);
        text.line(&format!("speed_hz = {}", with_separators(hz)));
    }
    if let Some(i2c) = bus.i2c.map(|i2c| i2c.with(backpack)) {
        text.commented(
            &format!("device = \"{DEFAULT_I2C_DEVICE}\""),
            i2c.device_advice,
        );
        text.commented(
            &format!("address = {:#04x}", i2c.default_address),
            i2c.address_advice,
        );
    }
    Ok(())
}

fn write_backpack(text: &mut Text, bus: &BusSpec, chosen: Option<&BackpackSpec>) {
    if let Some(BackpackSpec { chip, board, .. }) = chosen {
        text.heading("backpack");
        text.commented(
            &format!("chip = \"{chip}\""),
            &format!("wired as on {board}"),
        );
        return;
    }

    // The first backpack is the default, and needs no hint.
    for BackpackSpec { chip, board, .. } in bus.backpacks().iter().skip(1) {
        text.line(&format!(
            "# For {board}, set backpack.chip: run init again with --backpack {chip}."
        ));
    }
}

fn write_pins(text: &mut Text, profile: &Profile, bus: &BusSpec) -> Result<()> {
    if bus.pins().next().is_none() {
        return Ok(());
    }

    text.heading("pins");
    text.commented(
        "chip = \"auto\"",
        "a Pi's header; the numbers below are GPIO (BCM) numbers",
    );

    for spec in bus.pins() {
        let name = spec.pin.to_string();
        let (line, advice) = match profile.fixed_pin(spec.pin)? {
            Some(FixedPin::Gpio(gpio)) => (gpio, "as the board wires it"),
            Some(FixedPin::None) => continue,
            None => (spec.suggested_line, spec.advice),
        };

        let listing = if profile.needed_pins.contains(&spec.pin) {
            Listing::Set
        } else {
            spec.listing
        };
        match listing {
            Listing::Set => text.commented(&format!("{name} = {line}"), advice),
            Listing::CommentedOut => text.commented(&format!("# {name} = {line}"), advice),
            Listing::LeftOut => {}
        }
    }

    match bus.data_lines {
        DataLines::None => {}
        DataLines::Eight => text.commented(&format!("data = {DATA_LINES:?}"), "D0 first"),
        DataLines::FourOrEight => {
            let upper_half = &DATA_LINES[4..];
            text.commented(
                &format!("data = {upper_half:?}"),
                "D4 to D7; or 8 lines, D0 first",
            );
        }
    }
    Ok(())
}

fn write_display(text: &mut Text, profile: &Profile) -> Result<()> {
    text.heading("display");

    match profile.family.kind {
        PanelKind::Character => {
            text.commented("# long_lines = \"clip\"", "or \"wrap\", \"marquee\"")
        }
        PanelKind::Graphic => {
            text.commented(
                "# format = \"mono\"",
                "or mono-pages, gray8, rgb565, xrgb8888",
            );
            text.commented(
                "# dither = \"ordered\"",
                "for greys; \"threshold\" suits text",
            );
            text.commented("# rotate = 0", "0, 90, 180 or 270, clockwise");
            write_fonts(text, &profiles_glass(profile)?);
        }
    }

    text.commented(
        "# sleep_hours = \"22:00-07:00\"",
        "dark at night; or sleep_seconds, at any hour",
    );
    text.line("# max_fps = 60");
    text.commented(
        "# refresh_seconds = 10",
        "resend everything this often; 0 for never",
    );
    text.commented(
        "# on_exit = \"off\"",
        "or \"keep\", or { text = \"Stopped\" }",
    );
    Ok(())
}

/// Offers fonts by how many lines they give on this glass.
fn write_fonts(text: &mut Text, glass: &Glass) {
    let Layout::Dots { height, .. } = glass.configured.module.layout() else {
        return;
    };
    let lines = |font: &Font| height / font.cell().height;
    let (small, normal) = (Font::Small, Font::Normal);

    text.commented(
        "# font = \"sans\"",
        &format!(
            "or \"bold\"; the default \"{}\" gives {} lines, and \"{}\" gives {}",
            normal.name(),
            lines(&normal),
            small.name(),
            lines(&small)
        ),
    );

    let sans = sans();
    let fonts = SIZES.filter_map(|size| Some((size, sans.scaled(size).ok()?)));
    let Some((size, font)) = fonts
        .take_while(|(_, font)| font.cell().height <= BAND_ROWS)
        .last()
    else {
        return;
    };
    text.commented(
        &format!("# font_size = {size}"),
        &format!(
            "\"sans\" in {} lines of {} rows",
            lines(&font),
            font.cell().height
        ),
    );

    if glass.negative && height == 64 {
        text.line(&format!(
            "# Yellow and blue glass changes colour at row {BAND_ROWS}, and so needs that size, or \"{}\".",
            small.name()
        ));
    }
}
