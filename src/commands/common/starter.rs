//! The configuration that `init` prints for a panel, which `demo` and `panels` use too.

use std::path::Path;

use clap::Args;

use super::failure::{Failure, Outcome};
use crate::config::{self, Config, Profile};
use crate::document::{same_name, suggest};
use crate::hardware::chips::{BackpackSpec, BusSpec};
use crate::hardware::wiring::BusKind;

#[derive(Args)]
pub struct WiringOptions {
    /// How it is wired [default: the first that the panel has]
    #[arg(long, ignore_case = true)]
    pub bus: Option<BusKind>,

    /// The chip of a character module's I²C backpack: pcf8574, mcp23008 (Adafruit's backpack) or
    /// mcp23017 (Adafruit's RGB plate)
    #[arg(long, value_name = "CHIP")]
    pub backpack: Option<String>,
}

/// A profile's configuration as `init` prints it, with its first bus unless one is chosen.
pub fn starter_text(panel: &str, bus: Option<BusKind>, backpack: Option<&str>) -> Outcome<String> {
    let profile = Profile::named(panel).map_err(|error| Failure::usage(error.message()))?;

    let implied = backpack.map(|_| BusKind::I2c);
    let kind = bus.or(implied).unwrap_or(profile.buses[0].kind);
    let Some(bus) = profile.bus(kind) else {
        let name = &profile.name;
        let buses = bus_list(&profile);
        return Err(Failure::usage(format_args!(
            "{name} has no {kind} bus. It has: {buses}."
        )));
    };

    let backpack = backpack
        .map(|chip| find_backpack(&profile, bus, chip))
        .transpose()?;

    // A profile of the user's own has to be found from wherever the configuration is saved.
    let panel = match Path::new(panel).canonicalize() {
        Ok(path) if path.is_file() => path.display().to_string(),
        _ => profile.name.clone(),
    };
    Ok(config::template(&panel, &profile, bus, backpack)?)
}

fn find_backpack(profile: &Profile, bus: &BusSpec, chip: &str) -> Outcome<&'static BackpackSpec> {
    let backpacks = bus.backpacks();
    if backpacks.is_empty() {
        return Err(Failure::usage(format_args!(
            "{} has no backpack on the {} bus. Leave --backpack out.",
            profile.name, bus.kind
        )));
    }

    let found = backpacks.iter().find(|spec| same_name(spec.chip, chip));
    found.ok_or_else(|| {
        let chips: Vec<_> = backpacks.iter().map(|spec| spec.chip).collect();
        Failure::usage(format_args!("no such backpack. {}", suggest(chip, &chips)))
    })
}

pub fn parse_starter(text: &str) -> Outcome<Config> {
    Ok(Config::parse("init".as_ref(), text.as_bytes())?)
}

/// The configuration that `init` would print for a panel.
pub fn starter(panel: &str) -> Outcome<Config> {
    parse_starter(&starter_text(panel, None, None)?)
}

pub fn bus_list(profile: &Profile) -> String {
    let names: Vec<_> = profile
        .buses
        .iter()
        .map(|bus| bus.kind.to_string())
        .collect();
    names.join(", ")
}
