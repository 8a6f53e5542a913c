//! The `[bus]` table.

use std::path::PathBuf;

use super::glass::Glass;
use super::profile::Profile;
use crate::document::value::HERTZ;
use crate::document::{Error, Item, Result, Table};
use crate::hardware::bus::Spi;
use crate::hardware::chips::{BackpackSpec, BusSpec, I2cSpec, Module, SpiLimit};
use crate::hardware::port::Link;
use crate::hardware::wiring::BusKind;

pub const USUAL_SPI_DEVICE: &str = "/dev/spidev0.0";
pub const USUAL_I2C_DEVICE: &str = "/dev/i2c-1";

const SLOWEST_SPI_HZ: u32 = 10_000;

pub fn read_type(table: &Table, profile: &Profile) -> Result<&'static BusSpec> {
    table.allow(&["type", "device", "speed_hz", "address", "level_translator"])?;

    let choices: Vec<_> = profile
        .buses
        .iter()
        .map(|bus| format!("\"{}\"", bus.kind))
        .collect();
    let choices = choices.join(" or ");
    let Some(item) = table.get("type") else {
        return Err(table.missing("type", &format!("Under [bus], add type = {choices}.")));
    };

    let bus = profile.bus(item.variant()?);
    bus.ok_or_else(|| item.error(format!("{} has no such bus. Use {choices}.", profile.name)))
}

fn of_no_use(item: &Item, bus: BusKind) -> Error {
    item.error(format!("the {bus} bus has no use for this. Remove it."))
}

/// The `[backpack]` table, on a bus that has a backpack.
pub fn backpack_table(root: &Table, bus: &BusSpec) -> Result<Option<Table>> {
    let table = root.table("backpack")?;
    if bus.has_backpack() {
        return Ok(Some(table));
    }

    match table.first() {
        Some(item) => Err(of_no_use(item, bus.kind)),
        None => Ok(None),
    }
}

/// The expander that a `[backpack]` table names, if it names one.
pub fn read_backpack(
    table: Option<&Table>,
    bus: &BusSpec,
) -> Result<Option<&'static BackpackSpec>> {
    let Some(item) = table.and_then(|table| table.get("chip")) else {
        return Ok(None);
    };

    let choices: Vec<_> = bus
        .backpacks()
        .iter()
        .map(|spec| (spec.chip, spec))
        .collect();
    item.choice(&choices).map(Some)
}

/// The kernel's device, on the buses that have one.
pub fn read_link(
    table: &Table,
    bus: &BusSpec,
    backpack: Option<&BackpackSpec>,
    glass: &Glass,
    module: &dyn Module,
) -> Result<Option<Link>> {
    let unused_keys: &[_] = match bus.kind {
        BusKind::Spi => &["address"],
        BusKind::I2c => &["speed_hz"],
        BusKind::Serial | BusKind::Intel | BusKind::Motorola => &["device", "speed_hz", "address"],
    };
    if let Some(item) = unused_keys.iter().find_map(|key| table.get(key)) {
        return Err(of_no_use(item, bus.kind));
    }

    let device = table.read("device", read_device)?;
    Ok(match (bus.kind, &bus.i2c) {
        (BusKind::Spi, _) => Some(Link::Spi {
            device: device.unwrap_or(USUAL_SPI_DEVICE.into()),
            speed_hz: read_speed(table, glass, module)?,
        }),
        (_, Some(i2c)) => Some(Link::I2c {
            device: device.unwrap_or(USUAL_I2C_DEVICE.into()),
            address: read_address(table, &i2c.with(backpack))?,
        }),
        (_, None) => None,
    })
}

pub fn read_level_translator(table: &Table) -> Result<bool> {
    Ok(table.read("level_translator", Item::flag)?.unwrap_or(false))
}

/// A device's path. The kernel's own names are in lower case, and may come without /dev.
pub fn read_device(item: &Item) -> Result<PathBuf> {
    let word = item.word()?;
    let lower_case = word.to_lowercase();
    let name = lower_case.strip_prefix("/dev/").unwrap_or(&lower_case);

    let number = ["spidev", "i2c-", "gpiochip"]
        .iter()
        .find_map(|kind| name.strip_prefix(kind));
    if number.is_some_and(|number| number.chars().all(|c| c.is_ascii_digit() || c == '.')) {
        Ok(format!("/dev/{name}").into())
    } else if word.contains('/') {
        Ok(word.into())
    } else {
        Err(item.error("give the device's path, which starts with /dev/."))
    }
}

/// The lower of what the least times allow, and what the module itself does.
fn spi_limit(glass: &Glass, module: &dyn Module) -> SpiLimit {
    let timing = &glass.timing;
    let shortest_period = timing.clock_cycle_ns.max(2 * timing.clock_pulse_ns);
    let hz = (1_000_000_000 / shortest_period.max(1)) as u32;

    if let Some(own) = module.spi_limit()
        && own.hz < hz
    {
        return own;
    }

    let volts = glass.supply_volts;
    let megahertz = f64::from(hz) / 1e6;
    let reason = format!("the datasheet's limit at {volts} V is {megahertz} MHz");
    SpiLimit { hz, reason }
}

/// The rate where a configuration names none.
pub fn usual_spi_hz(glass: &Glass, module: &dyn Module) -> u32 {
    spi_limit(glass, module).hz.min(Spi::USUAL_HZ)
}

fn read_speed(table: &Table, glass: &Glass, module: &dyn Module) -> Result<u32> {
    let Some(item) = table.get("speed_hz") else {
        return Ok(usual_spi_hz(glass, module));
    };

    let SpiLimit { hz: limit, reason } = spi_limit(glass, module);
    let hz = item.whole_in(SLOWEST_SPI_HZ..=u32::MAX, HERTZ)?;
    if hz > limit {
        return Err(item.error(format!("{reason}. Use {limit} or less.")));
    }
    Ok(hz)
}

fn read_address(table: &Table, i2c: &I2cSpec) -> Result<u8> {
    let Some(item) = table.get("address") else {
        return Ok(i2c.usual_address);
    };

    let is_possible = |address: u8| i2c.addresses.iter().any(|range| range.contains(&address));

    let address: u8 = item.whole(0..=255)?;
    if !is_possible(address) {
        let meant_in_hex = u8::from_str_radix(&address.to_string(), 16);
        let remedy = if meant_in_hex.is_ok_and(is_possible) {
            "Write 0x before what `i2cdetect -y 1` shows."
        } else {
            "If `i2cdetect -y 1` shows this address, the chip is of another kind."
        };
        return Err(item.error(format!("{}. {remedy}", i2c.address_rule)));
    }
    Ok(address)
}
