//! The `[glass]` table: the family's defaults, under the profile's values, under the user's. The keys
//! that every family has are read here.

use std::ops::RangeInclusive;

use super::profile::Profile;
use crate::document::value::{NANOSECONDS, VOLTS};
use crate::document::{InForce, Item, Key, Reader, Result, Table};
use crate::hardware::chips::{Configured, Family, ModuleConfig};
use crate::hardware::port::Nanos;
use crate::hardware::wiring::{Pins, Timing};

const MAX_BUS_TIME_NS: u32 = 100_000;
const MAX_RESET_NS: u32 = 100_000_000;

const SUPPLY_VOLTS: &str = "supply_volts";

/// The other tables that a family reads its module from.
pub struct OtherTables<'a> {
    pub glyphs: &'a Table,
    /// `None` on a bus without a backpack.
    pub backpack: Option<Table>,
    pub pins: &'a Pins,
}

pub struct Glass {
    pub configured: Configured,
    pub negative: bool,
    pub supply_volts: f64,
    pub rated_supply: Option<RangeInclusive<f64>>,
    pub timing: Timing,
    pub values: Vec<InForce>,
    pub backpack_values: Vec<InForce>,
}

impl Glass {
    /// `own` is the user's table.
    pub fn read(profile: &Profile, own: &Table, other_tables: &OtherTables) -> Result<Self> {
        let merged = merge(profile, own);

        let common = Reader::new(merged.clone());
        let negative = common.key("negative").required(Item::boolean);
        let supply = read_supply(
            common.key(SUPPLY_VOLTS),
            common.key("min_supply_volts"),
            common.key("max_supply_volts"),
        );
        let rated_supply_key = common.key("rated_supply_volts");
        let timing = read_timing(&common, profile.family);
        let rated_supply = rated_supply_key.parse(read_range);

        // The family is asked even after an error, since its keys are needed to tell an unknown one.
        let family = Reader::new(merged);
        let backpack = other_tables.backpack.clone().map(Reader::new);
        let configured = (profile.chip.read)(&ModuleConfig {
            glass: &family,
            user_glass: own,
            profile_glass: &profile.glass,
            glyphs: other_tables.glyphs,
            backpack: backpack.as_ref(),
            pins: other_tables.pins,
            supply_volts: supply.clone().unwrap_or_default(),
        });

        // Each table is checked by itself, so that an error names the table that has the key.
        let keys = [family.keys(), common.keys()].concat();
        let offered = [family.offered_keys(), common.offered_keys()].concat();
        profile.glass.check_keys(&keys, &offered)?;
        own.check_keys(&keys, &offered)?;
        let supply_volts = supply?;
        for timing in &profile.timing {
            timing.table.check_keys(&keys, &offered)?;
        }
        common.check_values()?;
        family.check_values()?;

        Ok(Self {
            configured: configured?,
            negative,
            supply_volts,
            rated_supply,
            timing,
            values: values_in_force(&common, &family),
            backpack_values: backpack.iter().flat_map(Reader::values_in_force).collect(),
        })
    }
}

/// The user's table over the profile's, over the timing tables that hold at the supply voltage.
fn merge(profile: &Profile, own: &Table) -> Table {
    let mut stated = profile.glass.clone();
    stated.overlay(own);

    // A bad supply voltage is refused by `read_supply`.
    let supply = stated.read(SUPPLY_VOLTS, |item| item.number(0.0..=1000.0, VOLTS));
    let supply_volts = supply.ok().flatten().unwrap_or_default();

    // The first timing table also serves below its own voltage, where there is none better.
    let mut merged = profile.glass.clone();
    for (index, timing) in profile.timing.iter().enumerate() {
        if index == 0 || timing.from_volts <= supply_volts {
            merged.overlay(&timing.table);
        }
    }
    merged.overlay(&stated);
    merged
}

/// In the order of `check --json`: the common values, the family's by name, and then the bus timing.
fn values_in_force(common: &Reader, family: &Reader) -> Vec<InForce> {
    let is_time = |entry: &InForce| entry.name.ends_with("_ns");
    let (times, others): (Vec<_>, _) = common.values_in_force().into_iter().partition(is_time);

    let mut of_family = family.values_in_force();
    of_family.sort_by_key(|entry| entry.name);
    [others, of_family, times].concat()
}

fn read_supply(key: Key, min_key: Key, max_key: Key) -> Result<f64> {
    let min = min_key.require()?.number(1.0..=6.0, VOLTS)?;
    let max = max_key.require()?.number(1.0..=6.0, VOLTS)?;
    let supply = key.require()?;

    if supply
        .number(0.0..=1000.0, VOLTS)
        .is_ok_and(|volts| volts > max)
    {
        return Err(supply.error(format!(
            "more than {max} V can destroy this module. Give it a supply of {min} to {max} V."
        )));
    }
    Ok(key.set(supply.number(min..=max, VOLTS)?))
}

fn read_range(item: &Item) -> Result<RangeInclusive<f64>> {
    match item.list_of(|volts| volts.number(1.0..=6.0, VOLTS))?[..] {
        [min, max] if min <= max => Ok(min..=max),
        _ => Err(item.error("two numbers belong here: the least, and the most.")),
    }
}

fn read_timing(reader: &Reader, family: &Family) -> Timing {
    let read_time = |name, longest| -> Nanos {
        reader
            .key(name)
            .or(0, |item| item.integer_with_units(0..=longest, NANOSECONDS))
    };

    // A time of a bus that the family does not have is no key, and is reported as 0.
    let bus_time = |name, has_bus| {
        if has_bus {
            read_time(name, MAX_BUS_TIME_NS)
        } else {
            reader.derived(name, 0)
        }
    };
    let parallel = family.buses.iter().any(|bus| bus.kind.is_parallel());
    let serial = family.buses.iter().any(|bus| bus.kind.is_serial());

    Timing {
        cycle_ns: bus_time("cycle_ns", parallel),
        pulse_ns: bus_time("pulse_ns", parallel),
        rest_ns: bus_time("rest_ns", parallel),
        address_setup_ns: bus_time("address_setup_ns", parallel),
        address_hold_ns: bus_time("address_hold_ns", parallel),
        data_setup_ns: bus_time("data_setup_ns", parallel),
        data_hold_ns: bus_time("data_hold_ns", parallel),
        reset_ns: read_time("reset_ns", MAX_RESET_NS),
        clock_cycle_ns: bus_time("clock_cycle_ns", serial),
        clock_pulse_ns: bus_time("clock_pulse_ns", serial),
        serial_setup_ns: bus_time("serial_setup_ns", serial),
        serial_hold_ns: bus_time("serial_hold_ns", serial),
        select_setup_ns: bus_time("select_setup_ns", serial),
        select_hold_ns: bus_time("select_hold_ns", serial),
    }
}
