//! Profiles. A profile describes one module, and overrides the defaults of its chip and its family.

use std::path::Path;

use crate::document::value::VOLTS;
use crate::document::{
    self, Item, Key, Reader, Result, Table, Value, same_name, similarity, suggest,
};
use crate::hardware::chips::{BusSpec, Chip, FAMILIES, Family};
use crate::hardware::wiring::{BusKind, Pin};

/// The name and the text of each file in config/panels, which build.rs lists.
const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/panels.rs"));

/// Part numbers resemble each other, so a name must be this similar to one to count as a typo of it.
const MISTYPED_PART_NUMBER: f64 = 0.9;

#[derive(Clone, Debug)]
pub struct Profile {
    pub name: String,
    pub description: String,
    pub part_numbers: Vec<String>,
    pub family: &'static Family,
    pub chip: &'static Chip,
    /// The buses that the module can be wired to. There is at least one.
    pub buses: Vec<&'static BusSpec>,
    /// The names of the module's pins, from pin 1. Empty if unknown.
    pub pinout: Vec<String>,
    /// Notes that `check` prints for this module, after those of its family.
    pub notes: Vec<String>,
    /// The GPIO lines that a board such as a HAT hard-wires. `init` writes them into the configuration.
    fixed_pins: Table,
    /// Pins that are optional in the family, but that this module requires.
    pub(super) needed_pins: Vec<Pin>,
    /// The configuration keys that the family and the chip do not support, each with the reason.
    unsupported: [Table; 2],
    /// The profile's `[glass]`, merged over the defaults of its chip and its family.
    pub(super) glass: Table,
    /// The timing tables of the family, the chip and the profile, in that order. Later tables win.
    pub(super) timing: Vec<TimingTable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FixedPin {
    Gpio(u32),
    /// The board does not connect this pin.
    None,
}

/// Bus timing that applies at supply voltages of `from_volts` and above.
#[derive(Clone, Debug)]
pub(super) struct TimingTable {
    pub from_volts: f64,
    pub table: Table,
}

impl Profile {
    /// The built-in profiles, sorted by family.
    pub fn all() -> Result<Vec<Self>> {
        let parsed = BUILT_IN
            .iter()
            .map(|(name, text)| Self::parse(name, name, text.as_bytes()));
        let mut all = parsed.collect::<Result<Vec<_>>>()?;

        all.sort_by_key(|profile| {
            FAMILIES
                .iter()
                .position(|family| family.name == profile.family.name)
        });
        Ok(all)
    }

    /// The profile that a user names on the command line.
    pub fn named(panel: &str) -> Result<Self> {
        let line = format!("panel = {}", serde_json::Value::from(panel));
        let table = document::parse("--panel", line.as_bytes())?;
        Self::find(table.require("panel")?, ".".as_ref())
    }

    /// The profile that `panel` names: a built-in one, or a file whose path is relative to `folder`.
    pub(super) fn find(panel: &Item, folder: &Path) -> Result<Self> {
        let wanted = panel.word()?;
        if let Some((name, text)) = BUILT_IN.iter().find(|(name, _)| same_name(name, wanted)) {
            return Self::parse(name, name, text.as_bytes());
        }

        let all = Self::all()?;
        if let Some(profile) = with_part_number(&all, |part| same_name(part, wanted)) {
            return Ok(profile.clone());
        }

        let path = folder.join(wanted);
        if path.is_file() {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            return Self::parse(
                &name,
                &path.display().to_string(),
                &document::read(&path, super::INIT_ADVICE)?,
            );
        }
        if wanted.starts_with(['/', '.']) || wanted.to_lowercase().ends_with(".toml") {
            return Err(panel.error(format!(
                "there is no file {}. A profile's path counts from the configuration's folder.",
                path.display()
            )));
        }

        let by_prefix = all.iter().find(|profile| {
            let first_word = profile.name.split('-').next();
            first_word.is_some_and(|word| same_name(word, wanted))
        });
        let mistyped =
            with_part_number(&all, |part| similarity(wanted, part) > MISTYPED_PART_NUMBER);
        let likely_name = by_prefix
            .or(mistyped)
            .map_or(wanted, |profile| &profile.name);
        let names: Vec<_> = all.iter().map(|profile| profile.name.as_str()).collect();
        Err(panel.error(format!("no such panel. {}", suggest(likely_name, &names))))
    }

    pub fn bus(&self, kind: BusKind) -> Option<&'static BusSpec> {
        self.buses.iter().copied().find(|bus| bus.kind == kind)
    }

    pub(super) fn fixed_pin(&self, pin: Pin) -> Result<Option<FixedPin>> {
        self.fixed_pins.read(&pin.to_string(), |item| {
            if same_name(item.word()?, "none") {
                return Ok(FixedPin::None);
            }
            item.integer(0..=65_535).map(FixedPin::Gpio)
        })
    }

    /// The reason why the chip does not support this table of a configuration, or `None` if it does.
    pub fn why_unsupported(&self, table: &str) -> Option<&str> {
        self.unsupported
            .iter()
            .find_map(|unsupported| unsupported.get(table)?.text().ok())
    }

    pub(super) fn is_unsupported(&self, table: &str, key: &str) -> bool {
        self.unsupported.iter().any(|unsupported| {
            unsupported
                .table(table)
                .is_ok_and(|keys| keys.get(key).is_some())
        })
    }

    /// Refuses the keys of a configuration that the chip has no use for.
    pub(super) fn refuse_unsupported_keys(&self, configuration: &Table) -> Result<()> {
        self.unsupported
            .iter()
            .try_for_each(|unsupported| refuse_keys(configuration, unsupported))
    }

    /// `file` is the name to use in error messages.
    fn parse(name: &str, file: &str, bytes: &[u8]) -> Result<Self> {
        let own = Reader::new(document::parse(file, bytes)?);
        let description = own.key("description").or(name, Item::text);
        let part_numbers = own.key("part_numbers").or(Vec::new(), read_words);
        let controller = own.key("controller");
        let buses = own.key("buses");
        let pinout = own.key("pinout").parse(read_words);
        let notes = own.key("notes").or(Vec::new(), read_words);
        let fixed_pins = own.key("fixed_pins").parse(Item::table);
        let needed_pins = own.key("needed_pins").parse(read_pins);
        let profile_glass = own.key("glass");
        let own_timing = own.key("timing");
        own.check_keys()?;

        let (family, chip) = read_chip(controller.require()?)?;
        let defaults_name = format!("the {}'s defaults", family.name);
        let defaults = document::parse(&defaults_name, family.defaults.as_bytes())?;
        let chip_defaults = defaults.table("chips")?.table(chip.name)?;

        let mut glass = defaults.table("glass")?;
        glass.overlay(&chip_defaults.table("glass")?);
        glass.overlay(&profile_glass.table()?);

        let mut timing = read_timing_tables(defaults.get("timing"))?;
        timing.extend(read_timing_tables(chip_defaults.get("timing"))?);
        timing.extend(read_timing_tables(own_timing.item())?);

        let buses = read_buses(buses, family, chip)?;
        let family_pinout = defaults.read("pinout", read_words)?;
        own.check_values()?;

        Ok(Self {
            name: name.into(),
            description: description.into(),
            part_numbers,
            buses,
            pinout: pinout.or(family_pinout).unwrap_or_default(),
            notes,
            fixed_pins: fixed_pins.cloned().unwrap_or_default(),
            needed_pins: needed_pins.unwrap_or_default(),
            unsupported: [
                defaults.table("unsupported")?,
                chip_defaults.table("unsupported")?,
            ],
            family,
            chip,
            glass,
            timing,
        })
    }
}

/// Refuses the keys of `table` that are also in `unsupported`, whose values are the reasons.
/// `hardware_scroll = false` is always accepted, since it only forbids what the chip cannot do anyway.
fn refuse_keys(table: &Table, unsupported: &Table) -> Result<()> {
    for (key, reason) in &unsupported.entries {
        let Some(item) = table.get(key) else {
            continue;
        };

        match &reason.value {
            Value::Table(more) => refuse_keys(item.table()?, more)?,
            _ if key == "hardware_scroll" && !item.boolean()? => {}
            _ => return Err(item.error(format!("{}. Remove this.", reason.text()?))),
        }
    }
    Ok(())
}

fn with_part_number(profiles: &[Profile], matches: impl Fn(&str) -> bool) -> Option<&Profile> {
    profiles
        .iter()
        .find(|profile| profile.part_numbers.iter().any(|part| matches(part)))
}

fn read_chip(item: &Item) -> Result<(&'static Family, &'static Chip)> {
    let mut choices = Vec::new();
    for &family in FAMILIES {
        choices.extend(family.chips.iter().map(|chip| (chip.name, (family, chip))));
    }
    item.choice(&choices)
}

/// A profile that lists no buses has all of its family's.
fn read_buses(key: Key, family: &'static Family, chip: &Chip) -> Result<Vec<&'static BusSpec>> {
    let read_bus = |item: &Item| {
        let bus = family.bus(item.variant()?);
        bus.ok_or_else(|| item.error(format!("the {} has no such bus. Remove it.", chip.name)))
    };

    match key.item().map(|list| list.list_of(read_bus)).transpose()? {
        Some(listed) if !listed.is_empty() => Ok(listed),
        _ => Ok(family.buses.iter().collect()),
    }
}

/// Reads a `[[timing]]` list, and sorts it by ascending supply voltage.
fn read_timing_tables(list: Option<&Item>) -> Result<Vec<TimingTable>> {
    let Some(list) = list else {
        return Ok(Vec::new());
    };

    let read_table = |item: &Item| {
        let mut table = item.table()?.clone();
        let from_volts = table.require("from_volts")?.number(0.0..=6.0, VOLTS)?;
        table.remove("from_volts");
        Ok(TimingTable { from_volts, table })
    };

    let mut tables = list.list_of(read_table)?;
    tables.sort_by(|a, b| a.from_volts.total_cmp(&b.from_volts));
    Ok(tables)
}

fn read_pins(list: &Item) -> Result<Vec<Pin>> {
    list.list_of(|name| name.choice(&Pin::NAMES))
}

fn read_words(list: &Item) -> Result<Vec<String>> {
    list.list_of(|item| item.word().map(str::to_owned))
}
