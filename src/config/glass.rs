//! The `[glass]` table: the family's defaults, under the profile's values, under the user's. The keys
//! that every family has are read here.

use std::ops::RangeInclusive;

use super::profile::Profile;
use crate::document::value::{NANOSECONDS, VOLTS};
use crate::document::{Item, Result, Table};
use crate::hardware::chips::Family;
use crate::hardware::port::Nanos;
use crate::hardware::wiring::Timing;

const COMMON_KEYS: [&str; 5] = [
    "negative",
    "supply_volts",
    "min_supply_volts",
    "max_supply_volts",
    "rated_supply_volts",
];
const PARALLEL_KEYS: [&str; 7] = [
    "cycle_ns",
    "pulse_ns",
    "rest_ns",
    "address_setup_ns",
    "address_hold_ns",
    "data_setup_ns",
    "data_hold_ns",
];
const RESET_KEY: &str = "reset_ns";
const SERIAL_KEYS: [&str; 6] = [
    "clock_cycle_ns",
    "clock_pulse_ns",
    "serial_setup_ns",
    "serial_hold_ns",
    "select_setup_ns",
    "select_hold_ns",
];

const LONGEST_BUS_TIME_NS: u32 = 100_000;
const LONGEST_RESET_NS: u32 = 100_000_000;

pub struct Glass {
    /// Every value in force, from which the family reads its own keys.
    pub table: Table,
    pub negative: bool,
    pub supply_volts: f64,
    pub rated_supply: Option<RangeInclusive<f64>>,
    pub timing: Timing,
}

pub fn keys(family: &Family) -> Vec<&'static str> {
    let mut keys = [family.glass_keys, &COMMON_KEYS].concat();

    if family.buses.iter().any(|bus| bus.kind.is_parallel()) {
        keys.extend(PARALLEL_KEYS);
    }
    keys.push(RESET_KEY);
    if family.buses.iter().any(|bus| bus.kind.is_serial()) {
        keys.extend(SERIAL_KEYS);
    }
    keys
}

impl Glass {
    /// `own` is the user's table.
    pub fn read(profile: &Profile, own: &Table) -> Result<Self> {
        let keys = keys(profile.family);
        let mut stated = profile.glass.allow(&keys)?.clone();
        stated.overlay(own.allow(&keys)?);
        let supply_volts = read_supply(&stated)?;

        // The first timing table also serves below its own supply, where there is none better.
        let mut table = profile.glass.table("glass")?;
        for (index, timing) in profile.timing.iter().enumerate() {
            timing.table.allow(&keys)?;
            if index == 0 || timing.from_volts <= supply_volts {
                table.overlay(&timing.table);
            }
        }
        table.overlay(&stated);

        Ok(Self {
            negative: table.need("negative")?.flag()?,
            timing: read_timing(&table)?,
            rated_supply: table.read("rated_supply_volts", read_range)?,
            supply_volts,
            table,
        })
    }
}

fn read_supply(glass: &Table) -> Result<f64> {
    let least = glass.need("min_supply_volts")?.number(1.0..=6.0, VOLTS)?;
    let most = glass.need("max_supply_volts")?.number(1.0..=6.0, VOLTS)?;
    let supply = glass.need("supply_volts")?;

    if supply
        .number(0.0..=1000.0, VOLTS)
        .is_ok_and(|volts| volts > most)
    {
        return Err(supply.error(format!(
            "more than {most} V can destroy this module. Give it a supply of {least} to {most} V."
        )));
    }
    supply.number(least..=most, VOLTS)
}

fn read_range(item: &Item) -> Result<RangeInclusive<f64>> {
    match item.each(|volts| volts.number(1.0..=6.0, VOLTS))?[..] {
        [least, most] if least <= most => Ok(least..=most),
        _ => Err(item.error("two numbers belong here: the least, and the most.")),
    }
}

fn read_timing(glass: &Table) -> Result<Timing> {
    let time_up_to = |longest: u32, key: &str| -> Result<Nanos> {
        let time = glass.read(key, |item| item.whole_in(0..=longest, NANOSECONDS))?;
        Ok(time.unwrap_or(0))
    };
    let time = |key| time_up_to(LONGEST_BUS_TIME_NS, key);

    Ok(Timing {
        cycle_ns: time("cycle_ns")?,
        pulse_ns: time("pulse_ns")?,
        rest_ns: time("rest_ns")?,
        address_setup_ns: time("address_setup_ns")?,
        address_hold_ns: time("address_hold_ns")?,
        data_setup_ns: time("data_setup_ns")?,
        data_hold_ns: time("data_hold_ns")?,
        reset_ns: time_up_to(LONGEST_RESET_NS, RESET_KEY)?,
        clock_cycle_ns: time("clock_cycle_ns")?,
        clock_pulse_ns: time("clock_pulse_ns")?,
        serial_setup_ns: time("serial_setup_ns")?,
        serial_hold_ns: time("serial_hold_ns")?,
        select_setup_ns: time("select_setup_ns")?,
        select_hold_ns: time("select_hold_ns")?,
    })
}
