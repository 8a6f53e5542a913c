//! Reads configurations and profiles into validated values. Nothing here touches the hardware.

mod backlight;
mod blame;
mod bus;
mod display;
mod font;
mod glass;
mod pins;
mod profile;
mod report;
mod sleep;
mod template;
mod warnings;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use backlight::Backlight;
pub use bus::DEFAULT_I2C_DEVICE;
pub use display::{Display, NO_BACKLIGHT, NO_CONTRAST, NO_INVERT, OnExit};
#[cfg(feature = "internals")]
pub use font::parse_font;
pub use font::{FontError, open_font, sans};
pub use profile::Profile;
pub use report::Setting;
pub use sleep::{SleepMode, SleepSchedule};
pub use template::template;

pub use crate::document::Error;

use crate::document::{self, Key, Reader, Result, Table};
use crate::frame::{Geometry, Screen, Size, TextStyle, Typesetter};
use crate::hardware::bus::{Bus, Level, Wires};
use crate::hardware::chips::{Advice, BusSpec, Layout, Module, PanelKind};
use crate::hardware::port::{I2cQuery, Line, Link, Port, PortRequest};
use crate::hardware::sim::{self, Simulator};
use crate::hardware::wiring::{Pin, Wiring};
use bus::BusTable;
use display::Capabilities;
use glass::{Glass, OtherTables};
use report::Report;

pub const FOLDER: &str = "/etc/monofb";
pub const DASHBOARD_SUFFIX: &str = "dashboard";

const INIT_ADVICE: &str = "`monofb init` prints a configuration";

#[derive(Clone, Debug)]
pub struct Config {
    pub profile: Profile,
    pub module: Arc<dyn Module>,
    pub advice: Arc<dyn Advice>,
    /// Whether a dot that is on looks bright, as on an OLED.
    pub negative: bool,
    pub wiring: Wiring,
    /// The user has declared a level translator, so a 5 V panel can be read without harm.
    pub level_translator: bool,
    pub display: Display,
    pub backlight: Backlight,
    /// The sensor file for temperature compensation of the contrast. It holds millidegrees Celsius.
    pub temperature: Option<PathBuf>,
    /// The supply that the module is rated for, in volts.
    rated_supply: Option<RangeInclusive<f64>>,
    bus_spec: &'static BusSpec,
    report: Report,
}

/// The configurations in a folder, in the order of their names.
pub fn configurations_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();

    paths.retain(|path| path.extension() == Some("toml".as_ref()));
    paths.sort();
    paths
}

/// The file that a command's CONFIG stands for: a path, or a name under /etc/monofb.
pub fn locate(config: &Path) -> PathBuf {
    if config.components().count() != 1 || config.is_file() {
        return config.into();
    }

    let installed = Path::new(FOLDER).join(config);
    if config
        .extension()
        .is_none_or(|extension| extension != "toml" && extension != DASHBOARD_SUFFIX)
    {
        format!("{}.toml", installed.display()).into()
    } else if installed.exists() {
        installed
    } else {
        config.into()
    }
}

/// Whether the configuration has `pins.access = "registers"`. No profile or font is opened.
pub fn asks_for_registers(path: &Path) -> Result<bool> {
    let root = document::parse(
        &path.display().to_string(),
        &document::read(path, INIT_ADVICE)?,
    )?;
    let wants_registers = root.table("pins")?.read("access", pins::wants_registers)?;

    Ok(wants_registers.unwrap_or(false))
}

impl Config {
    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(path, &document::read(path, INIT_ADVICE)?)
    }

    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let root = Reader::new(document::parse(&path.display().to_string(), bytes)?);
        let config = Self::read(&root, path);

        // A misspelt table is often the cause of another error, so it is reported first. Which
        // tables may be suggested for it is known only after the reading.
        root.check_keys()?;
        config
    }

    fn read(root: &Reader, path: &Path) -> Result<Self> {
        let panel_key = root.key("panel");
        let bus_key = root.key("bus");
        let pins_key = root.key("pins");
        let display_key = root.key("display");
        let glass_key = root.key("glass");
        let glyphs_key = root.key("glyphs");
        let backlight_key = root.key("backlight");
        let backpack_key = root.key("backpack");
        let temperature_key = root.key("temperature");

        let profile = find_profile(panel_key, path)?;
        glyphs_key.applies_if(profile.family.kind == PanelKind::Character);
        for table in [backlight_key, temperature_key] {
            table.applies_if(profile.why_unsupported(table.name()).is_none());
        }
        profile.refuse_unsupported_keys(root.table())?;

        let bus_reader = Reader::new(bus_key.table()?);
        let bus = BusTable::read(&bus_reader, &profile)?;
        backpack_key.applies_if(bus.spec.has_backpack());

        let pins_reader = Reader::new(pins_key.table()?);
        let pins = pins::read(&pins_reader, &profile, bus.spec)?;

        let other_tables = OtherTables {
            glyphs: &glyphs_table(glyphs_key, &profile)?,
            backpack: bus::backpack_table(backpack_key, bus.spec)?,
            pins: &pins,
        };
        let read_glass = |own: &Table| Glass::read(&profile, own, &other_tables);
        let glass = blame::read_with_blame(&glass_key.table()?, &profile.glass, read_glass)?;

        let expander = bus::read_backpack(other_tables.backpack.as_ref(), bus.spec)?;
        let link = bus.read_link(expander, &glass)?;
        pins::check_spi_lines_unused(&pins, link.as_ref())?;

        let backlight_reader = Reader::new(backlight_key.table()?);
        let backlight = Backlight::read(&backlight_reader, &pins, bus.spec, expander)?;

        let capabilities = Capabilities {
            profile: &profile,
            kind: profile.family.kind,
            contrast: glass.configured.module.contrast(),
            has_backlight: backlight.is_wired,
        };
        temperature_key.applies_if(capabilities.takes_temperature());

        let folder = path.parent().unwrap_or(Path::new(""));
        let display_reader = Reader::new(display_key.table()?);
        let display = Display::read(&display_reader, &capabilities, folder)?;

        let temperature_reader = Reader::new(temperature_key.table()?);
        let temperature = display::read_temperature(&temperature_reader, &capabilities)?;
        bus_reader.check_values()?;

        Ok(Self {
            profile,
            module: glass.configured.module,
            advice: glass.configured.advice,
            negative: glass.negative,
            wiring: Wiring {
                bus: bus.spec.kind,
                link,
                pins,
                timing: glass.timing,
                supply_volts: glass.supply_volts,
                backlight_active_low: backlight.active_low,
            },
            level_translator: bus.level_translator,
            display,
            backlight,
            temperature,
            rated_supply: glass.rated_supply,
            bus_spec: bus.spec,
            report: Report {
                bus: bus_reader.values_in_force(),
                pins: pins_reader.values_in_force(),
                backpack: glass.backpack_values,
                display: display_reader.values_in_force(),
                glass: glass.values,
                backlight: backlight_reader.values_in_force(),
                temperature: temperature_reader.values_in_force(),
            },
        })
    }

    /// The contrast to start with.
    pub fn contrast(&self) -> Option<u8> {
        let default = self.module.contrast()?.default_value();
        Some(self.display.contrast.unwrap_or(default))
    }

    /// A warning, if this contrast is above what the module is rated for.
    pub fn above_rating(&self, contrast: Option<u8>) -> Option<String> {
        self.module.contrast()?.above_rating(contrast?)
    }

    /// The size and format of the screen that apps draw on.
    pub fn screen(&self) -> Screen {
        match self.module.layout() {
            Layout::Characters(grid) => Screen::Cells(grid),
            Layout::Dots { width, height } => {
                let Size { width, height } = self.display.rotate.turn(Size::new(width, height));
                let geometry = Geometry {
                    width,
                    height,
                    format: self.display.format,
                    negative: self.negative,
                };
                Screen::Dots {
                    geometry,
                    font: self.display.font.name_for_old_clients().into(),
                    dither: self.display.dither,
                }
            }
        }
    }

    pub fn typesetter(&self) -> Typesetter {
        Typesetter {
            screen: self.screen(),
            style: TextStyle {
                font: self.display.font.clone(),
                layout: self.display.layout,
            },
        }
    }

    /// The lines and devices to request from the kernel, with each line at its idle level.
    pub fn port_request(&self) -> PortRequest {
        let lines = self.wiring.pins.lines.iter().map(|(&pin, line)| Line {
            id: line.id.clone(),
            idle: self.idle_level(pin) == Level::High,
            role: pin.to_string(),
            origin: line.origin.clone(),
        });

        PortRequest {
            chip: self.wiring.pins.chip.clone(),
            lines: lines.collect(),
            bidirectional: 0,
            link: self.wiring.link.clone(),
            access: self.wiring.pins.access,
        }
    }

    /// The query that `doctor` sends on the bus, or `None` if the bus is not I²C.
    pub fn i2c_query(&self) -> Option<I2cQuery<'_>> {
        let Some(Link::I2c { device, address }) = &self.wiring.link else {
            return None;
        };
        let possible = self
            .bus_spec
            .i2c
            .as_ref()?
            .addresses
            .iter()
            .cloned()
            .flatten();

        Some(I2cQuery {
            device,
            address: *address,
            other_addresses: possible.filter(|other| other != address).collect(),
            status_request: self.advice.i2c_status_request(),
        })
    }

    fn idle_level(&self, pin: Pin) -> Level {
        match self.bus_spec.pin(pin) {
            _ if pin == Pin::Backlight && self.backlight.active_low => Level::High,
            Some(spec) => self.module.idle_level(spec),
            // The data lines.
            None => Level::Low,
        }
    }

    /// The bus on a port that was opened with `port_request`.
    pub fn bus_on(&self, port: Box<dyn Port>) -> Bus {
        let waveform = self.module.waveform(&self.wiring, port.link_hz());
        let wires = Wires::new(port, self.port_request().idle());
        Bus::new(wires, waveform, &self.wiring)
    }

    /// A simulated module with this configuration's wiring.
    pub fn simulator(&self, options: sim::Options) -> Simulator {
        Simulator::new(self.module.model(&self.wiring), &self.wiring, options)
    }
}

fn find_profile(key: Key, config_path: &Path) -> Result<Profile> {
    let Some(panel) = key.item() else {
        let remedy = "Put panel = \"NAME\" on the first line; `monofb panels` lists the names.";
        return Err(key.missing(remedy));
    };
    Profile::find(panel, config_path.parent().unwrap_or(config_path))
}

fn glyphs_table(key: Key, profile: &Profile) -> Result<Table> {
    let glyphs = key.table()?;

    match glyphs.first() {
        Some(glyph) if profile.family.kind == PanelKind::Graphic => {
            Err(glyph.error("only character panels have user glyphs. Remove [glyphs]."))
        }
        _ => Ok(glyphs),
    }
}
