//! The `[bus]` table.

use std::path::PathBuf;

use super::glass::Glass;
use super::profile::Profile;
use crate::document::value::HERTZ;
use crate::document::{Error, Item, Key, Reader, Result, Table};
use crate::hardware::bus::Spi;
use crate::hardware::chips::{BackpackSpec, BusSpec, I2cSpec, SpiLimit};
use crate::hardware::port::Link;
use crate::hardware::wiring::BusKind;

pub const DEFAULT_SPI_DEVICE: &str = "/dev/spidev0.0";
pub const DEFAULT_I2C_DEVICE: &str = "/dev/i2c-1";

const MIN_SPI_HZ: u32 = 10_000;

/// The table, as far as it can be read before the module is known.
pub struct BusTable<'a> {
    pub spec: &'static BusSpec,
    pub level_translator: bool,
    device: Key<'a>,
    speed_hz: Key<'a>,
    address: Key<'a>,
}

impl<'a> BusTable<'a> {
    /// Errors in values other than the type stay with the reader, for the caller to check.
    pub fn read(reader: &'a Reader, profile: &Profile) -> Result<Self> {
        let spec = read_type(reader.key("type"), profile);

        // While the type is unknown, any key may be the one that was meant.
        let key_for = |name, kinds: &[BusKind]| {
            let applies = spec
                .as_ref()
                .map_or(true, |spec| kinds.contains(&spec.kind));
            reader.key(name).applies_if(applies)
        };
        let device = key_for("device", &[BusKind::Spi, BusKind::I2c]);
        let speed_hz = key_for("speed_hz", &[BusKind::Spi]);
        let address = key_for("address", &[BusKind::I2c]);
        let level_translator = reader.key("level_translator").or(false, Item::boolean);
        reader.check_keys()?;

        Ok(Self {
            spec: spec?,
            level_translator,
            device,
            speed_hz,
            address,
        })
    }

    /// The kernel's device, on the buses that have one.
    pub fn read_link(
        &self,
        backpack: Option<&BackpackSpec>,
        glass: &Glass,
    ) -> Result<Option<Link>> {
        let kind = self.spec.kind;
        let keys = [self.device, self.speed_hz, self.address];
        let mut unused_keys = keys.into_iter().filter(|key| !key.applies());
        if let Some(item) = unused_keys.find_map(Key::item) {
            return Err(not_applicable(item, kind));
        }

        let device = self.device.item().map(read_device).transpose()?;
        Ok(match (kind, &self.spec.i2c) {
            (BusKind::Spi, _) => Some(Link::Spi {
                device: self.device.set(device.unwrap_or(DEFAULT_SPI_DEVICE.into())),
                speed_hz: self.speed_hz.set(read_speed(self.speed_hz, glass)?),
            }),
            (_, Some(i2c)) => Some(Link::I2c {
                device: self.device.set(device.unwrap_or(DEFAULT_I2C_DEVICE.into())),
                address: self
                    .address
                    .set(read_address(self.address, &i2c.with(backpack))?),
            }),
            (_, None) => None,
        })
    }
}

fn read_type(key: Key, profile: &Profile) -> Result<&'static BusSpec> {
    let choices: Vec<_> = profile
        .buses
        .iter()
        .map(|bus| format!("\"{}\"", bus.kind))
        .collect();
    let choices = choices.join(" or ");
    let Some(item) = key.item() else {
        return Err(key.missing(&format!("Under [bus], add type = {choices}.")));
    };

    let bus = profile.bus(key.set(item.variant()?));
    bus.ok_or_else(|| item.error(format!("{} has no such bus. Use {choices}.", profile.name)))
}

fn not_applicable(item: &Item, bus: BusKind) -> Error {
    item.error(format!("the {bus} bus has no use for this. Remove it."))
}

/// The `[backpack]` table, on a bus that has a backpack.
pub fn backpack_table(key: Key, bus: &BusSpec) -> Result<Option<Table>> {
    let table = key.table()?;
    if bus.has_backpack() {
        return Ok(Some(table));
    }

    match table.first() {
        Some(item) => Err(not_applicable(item, bus.kind)),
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

/// The highest SPI clock rate that both the minimum bus timings and the module allow.
fn spi_limit(glass: &Glass) -> SpiLimit {
    let timing = &glass.timing;
    let shortest_period = timing.clock_cycle_ns.max(2 * timing.clock_pulse_ns);
    let hz = (1_000_000_000 / shortest_period.max(1)) as u32;

    if let Some(own) = glass.configured.module.spi_limit()
        && own.hz < hz
    {
        return own;
    }

    let volts = glass.supply_volts;
    let megahertz = f64::from(hz) / 1e6;
    let reason = format!("the datasheet's limit at {volts} V is {megahertz} MHz");
    SpiLimit { hz, reason }
}

/// The default of `bus.speed_hz`.
pub fn default_spi_hz(glass: &Glass) -> u32 {
    spi_limit(glass).hz.min(Spi::DEFAULT_HZ)
}

fn read_speed(key: Key, glass: &Glass) -> Result<u32> {
    let Some(item) = key.item() else {
        return Ok(default_spi_hz(glass));
    };

    let SpiLimit { hz: limit, reason } = spi_limit(glass);
    let hz = item.integer_with_units(MIN_SPI_HZ..=u32::MAX, HERTZ)?;
    if hz > limit {
        return Err(item.error(format!("{reason}. Use {limit} or less.")));
    }
    Ok(hz)
}

fn read_address(key: Key, i2c: &I2cSpec) -> Result<u8> {
    let Some(item) = key.item() else {
        return Ok(i2c.default_address);
    };

    let is_possible = |address: u8| i2c.addresses.iter().any(|range| range.contains(&address));

    let address: u8 = item.integer(0..=255)?;
    if !is_possible(address) {
        let meant_in_hex = u8::from_str_radix(&address.to_string(), 16);
        let remedy = if meant_in_hex.is_ok_and(is_possible) {
            "Write 0x before what `i2cdetect` shows."
        } else {
            "If `i2cdetect` shows this address, the chip is of another kind."
        };
        return Err(item.error(format!("{}. {remedy}", i2c.address_rule)));
    }
    Ok(address)
}
