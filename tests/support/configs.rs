//! Configurations for the panels and buses that the tests use.

use monofb::internals::config::{self, Config, Profile};
use monofb::internals::hardware::wiring::BusKind;

pub const SPI: BusKind = BusKind::Spi;
pub const SERIAL: BusKind = BusKind::Serial;
pub const I8080: BusKind = BusKind::Intel;
pub const M6800: BusKind = BusKind::Motorola;
pub const I2C: BusKind = BusKind::I2c;
pub const OLED_BUSES: [BusKind; 3] = [I2C, SPI, SERIAL];
pub const ST7565_BUSES: [BusKind; 4] = [SPI, SERIAL, I8080, M6800];

pub const G126C: &str = "focuslcds-g126c";
pub const POWERTIP: &str = "powertip-pe12864";
pub const GLEICHMANN: &str = "gleichmann-o12864a1";
pub const NOKIA: &str = "nokia-5110";
pub const KS0108: &str = "tinsharp-tg12864b";
pub const SSD1306: &str = "ssd1306-128x64";
pub const SSD1309: &str = "ssd1309-128x64";
pub const SH1106: &str = "sh1106-128x64";
pub const ST7920: &str = "st7920-128x64";
pub const C202B: &str = "focuslcds-c202b";
pub const FORTY_BY_FOUR: &str = "hd44780-40x4";

/// What `init` prints, and then `more`, which continues its [display] table.
pub fn toml(panel: &str, bus: BusKind, more: &str) -> String {
    let profile = Profile::named(panel).unwrap();
    let template = config::template(panel, &profile, profile.bus(bus).unwrap(), None).unwrap();
    format!("{template}{more}\n")
}

/// The same for a 20×2 behind the backpack with this chip.
pub fn backpack_toml(chip: &str, more: &str) -> String {
    let profile = Profile::named(C202B).unwrap();
    let bus = profile.bus(I2C).unwrap();
    let backpack = bus
        .backpacks()
        .iter()
        .find(|spec| spec.chip == chip)
        .unwrap();

    let template = config::template(C202B, &profile, bus, Some(backpack)).unwrap();
    format!("{template}{more}\n")
}

pub fn parse(toml: &str) -> Config {
    Config::parse("lcd0.toml".as_ref(), toml.as_bytes()).unwrap()
}

pub fn config(panel: &str, bus: BusKind, more: &str) -> Config {
    parse(&toml(panel, bus, more))
}

/// Widens a character module's bus from the template's four data lines to eight.
pub fn eight_bits(toml: &str) -> String {
    toml.replace("data = [16", "data = [5, 6, 12, 13, 16")
}

/// Sets the lines through the GPIO registers.
pub fn with_registers(toml: &str) -> String {
    toml.replace("[pins]\n", "[pins]\naccess = 'registers'\n")
}

/// Wires up the R/W pin, which the template has in a comment.
fn with_rw_pin(toml: &str) -> String {
    toml.replace("# rw", "rw")
}

/// Every controller on every bus, and the ST7565 also with its optional pins tied off. Each comes
/// as a name and a configuration.
pub fn every_wiring(more: &str) -> Vec<(String, String)> {
    let mut wirings = Vec::new();

    let st7565_panels = [G126C, POWERTIP, GLEICHMANN, G126C];
    for (panel, bus) in st7565_panels.into_iter().zip(ST7565_BUSES) {
        wirings.push((format!("st7565-{bus}"), toml(panel, bus, more)));
    }

    for (chip, panel) in [
        ("ssd1306", SSD1306),
        ("ssd1309", SSD1309),
        ("sh1106", SH1106),
    ] {
        for bus in OLED_BUSES {
            wirings.push((format!("oled-{chip}-{bus}"), toml(panel, bus, more)));
        }
    }

    let optional_pins_tied = toml(POWERTIP, I8080, more)
        .replace("\nreset", "\n#")
        .replace("\ncs", "\n#")
        .replace("\nrd", "\n#");
    let cs_in_place_of_reset = toml(GLEICHMANN, SPI, more).replace("\nreset", "\ncs");
    let eight_bit_hd44780 = eight_bits(&toml("hd44780-20x4", M6800, more));

    wirings.extend([
        ("st7565-tied".into(), optional_pins_tied),
        ("st7565-spi-cs".into(), cs_in_place_of_reset),
        ("ks0108".into(), with_rw_pin(&toml(KS0108, M6800, more))),
        ("hd44780-4".into(), toml(C202B, M6800, more)),
        ("hd44780-8".into(), with_rw_pin(&eight_bit_hd44780)),
        ("hd44780-40x4".into(), toml(FORTY_BY_FOUR, M6800, more)),
        ("hd44780-i2c".into(), toml(C202B, I2C, more)),
        (
            "hd44780-mcp23008-i2c".into(),
            backpack_toml("mcp23008", more),
        ),
        (
            "hd44780-mcp23017-i2c".into(),
            backpack_toml("mcp23017", more),
        ),
    ]);
    wirings.extend(nokia_wirings(more));
    wirings.extend(st7920_wirings(more));
    wirings
}

/// The PCD8544 with each kind of chip select: spidev's own, a line beside spidev, and all on lines.
pub fn nokia_wirings(more: &str) -> [(String, String); 3] {
    let on_spidev = toml(NOKIA, SPI, more);
    let with_cs_line = on_spidev.replace("\nreset", "\ncs = 22\nreset");

    [
        ("pcd8544-spi".into(), on_spidev),
        ("pcd8544-spi-cs".into(), with_cs_line),
        ("pcd8544-serial".into(), toml(NOKIA, SERIAL, more)),
    ]
}

fn st7920_wirings(more: &str) -> [(String, String); 5] {
    let spi = toml(ST7920, SPI, more);
    let four_bits = toml(ST7920, M6800, more);

    [
        ("st7920-spi-tied".into(), spi.replace("\ncs", "\n#")),
        ("st7920-spi".into(), spi),
        ("st7920-serial".into(), toml(ST7920, SERIAL, more)),
        ("st7920-4".into(), four_bits.replace("\nreset", "\n#")),
        ("st7920-8".into(), with_rw_pin(&eight_bits(&four_bits))),
    ]
}
