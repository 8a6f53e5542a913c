//! The `[pins]` table.

use std::collections::BTreeMap;

use super::bus::read_device;
use super::profile::Profile;
use crate::document::{Error, Item, Reader, Result, Table, same_name};
use crate::hardware::chips::{BusSpec, Chip, DataLines};
use crate::hardware::port::{Access, ChipId, LineId, Link, header, registers};
use crate::hardware::wiring::{BusKind, Pin, Pins, WiredLine};

/// The data and the clock of a Pi's SPI0.
const SPI0_LINES: [LineId; 2] = [LineId::Offset(10), LineId::Offset(11)];

pub fn read(reader: &Reader, profile: &Profile, bus: &BusSpec) -> Result<Pins> {
    let chip = reader.key("chip").parse(read_gpio_chip);
    let access = reader.key("access").applies_if(bus.kind != BusKind::I2c);
    let data = reader
        .key("data")
        .applies_if(bus.data_lines != DataLines::None);
    for (name, pin) in Pin::NAMES {
        // Only a module with a second chip has a second strobe, and its profile says so.
        let is_on_module = pin != Pin::E2 || profile.needed_pins.contains(&pin);
        reader
            .key(name)
            .applies_if(is_on_module && bus.pin(pin).is_some());
    }
    reader.finish()?;

    let mut pins = Pins {
        chip: chip.unwrap_or(ChipId::Auto),
        lines: BTreeMap::new(),
        access: Access::Calls,
    };

    // In the file's order, so that the later of two clashing lines gets the error.
    let table = reader.table();
    for (key, item) in &table.entries {
        let named = Pin::NAMES.iter().find(|(name, _)| same_name(name, key));

        match named {
            Some(&(_, pin)) if bus.pin(pin).is_some() => add(&mut pins, pin, item)?,
            None if !same_name(key, data.name()) => {}
            None if bus.data_lines != DataLines::None => {
                add_data_lines(&mut pins, bus.data_lines, item)?
            }
            _ => return Err(no_such_pin(item, profile.chip, bus)),
        }
    }

    check_complete(&pins, table, bus)?;
    check_needed_pins(&pins, table, profile, bus)?;
    if let Some(item) = access.item() {
        pins.access = read_access(item, &pins, bus)?;
    }

    access
        .applies_if(pins.spare_line().is_some())
        .set(pins.access.name());
    Ok(pins)
}

fn read_access(item: &Item, pins: &Pins, bus: &BusSpec) -> Result<Access> {
    if !wants_registers(item)? {
        return Ok(Access::Calls);
    }

    let Some(spare_line) = pins.spare_line() else {
        return Err(item.error(format!(
            "on the {} bus, this panel has no GPIO line that would gain by it. Remove this.",
            bus.kind
        )));
    };
    if !pins.chip.may_have_known_registers() {
        return Err(item
            .error("this is for a Pi Zero to 4, and pins.chip names another chip. Remove this."));
    }

    for line in pins.lines.values() {
        if matches!(line.id, LineId::Offset(gpio) if gpio >= registers::GPIO_COUNT) {
            let message = format!(
                "pins.access = \"registers\" reaches GPIO0 to 31, and not {}. Use one of those; a \
                 position on the header is written as \"BOARD36\".",
                line.id
            );
            return Err(Error::new(&line.origin, message));
        }
    }
    Ok(Access::Registers { spare_line })
}

pub fn wants_registers(access: &Item) -> Result<bool> {
    access.choice(&[("calls", false), ("registers", true)])
}

fn no_such_pin(item: &Item, chip: &Chip, bus: &BusSpec) -> Error {
    let mut names: Vec<_> = bus.pins().map(|spec| spec.pin.to_string()).collect();
    if bus.data_lines != DataLines::None {
        names.push("data".into());
    }
    if names.is_empty() {
        names.push("none".into());
    }

    item.error(format!(
        "the {} has no such pin on the {} bus. Remove it; its pins are: {}.",
        chip.name,
        bus.kind,
        names.join(", ")
    ))
}

fn check_complete(pins: &Pins, table: &Table, bus: &BusSpec) -> Result<()> {
    let remedy = format!(
        "The {} bus needs it: add it under [pins], by GPIO number.",
        bus.kind
    );

    if let Some(absent) = bus.required.iter().find(|spec| !pins.has(spec.pin)) {
        return Err(table.missing(&absent.pin.to_string(), &remedy));
    }
    if bus.data_lines != DataLines::None && pins.data_mask() == 0 {
        return Err(table.missing("data", &remedy));
    }
    Ok(())
}

fn check_needed_pins(pins: &Pins, table: &Table, profile: &Profile, bus: &BusSpec) -> Result<()> {
    let is_absent = |pin: &&Pin| bus.pin(**pin).is_some() && !pins.has(**pin);
    let Some(absent) = profile.needed_pins.iter().find(is_absent) else {
        return Ok(());
    };

    let name = &profile.name;
    let remedy = format!("{name} needs it: add it under [pins], by GPIO number.");
    Err(table.missing(&absent.to_string(), &remedy))
}

fn add_data_lines(pins: &mut Pins, widths: DataLines, list: &Item) -> Result<()> {
    let lines = list.list()?;
    let first_bit = match (lines.len(), widths) {
        (8, _) => 0,
        (4, DataLines::FourOrEight) => 4,
        (_, DataLines::FourOrEight) => {
            return Err(list.error("list 8 lines, D0 first, or 4, D4 first."));
        }
        _ => return Err(list.error("list 8 lines, D0 first.")),
    };

    for (bit, item) in (first_bit..).zip(lines) {
        add(pins, Pin::Data(bit), item)?;
    }
    Ok(())
}

fn add(pins: &mut Pins, pin: Pin, item: &Item) -> Result<()> {
    let id = read_line(item, &pins.chip)?;

    if let Some(first) = pins.lines.get(&pin) {
        return Err(item.error(format!(
            "this is another name for a pin that is set already ({}). Keep one of the two.",
            first.origin
        )));
    }

    let is_same_line =
        |other: &WiredLine| other.id.to_string().eq_ignore_ascii_case(&id.to_string());
    if let Some((other_pin, first)) = pins.lines.iter().find(|(_, other)| is_same_line(other)) {
        return Err(item.error(format!(
            "{id} is used twice: it is {other_pin} already ({}). Give each pin a line of its own.",
            first.origin
        )));
    }

    let origin = item.origin();
    pins.lines.insert(pin, WiredLine { id, origin });
    Ok(())
}

/// Reads a GPIO line, written as `24`, `"GPIO24"`, `"BCM24"`, a header position (`"BOARD18"`), or a
/// line's name.
pub fn read_line(item: &Item, chip: &ChipId) -> Result<LineId> {
    let word = item.word()?;
    let lower_case = word.to_lowercase();
    let number_after = |prefix| header::number_after(prefix, word);

    if let Some(offset) = number_after("gpio").or(number_after("bcm")) {
        return Ok(LineId::Offset(offset));
    }
    if let Some(position) = number_after("board") {
        return line_at(position, item);
    }
    // On other boards, "pin18" can be the name of a line.
    if chip.is_pi_header()
        && let Some(position) = number_after("pin")
    {
        return line_at(position, item);
    }

    let is_name =
        word.starts_with(char::is_alphabetic) && lower_case != "true" && lower_case != "false";
    if is_name {
        return Ok(LineId::Name(word.into()));
    }
    item.integer(0..=65_535).map(LineId::Offset)
}

fn line_at(position: u32, item: &Item) -> Result<LineId> {
    match header::gpio_at(position) {
        Some(gpio) => Ok(LineId::Offset(gpio)),
        None if (1..=header::LAST_POSITION).contains(&position) => Err(item.error(format!(
            "pin {position} of a Pi's header carries power or ground. Use one with a GPIO line."
        ))),
        None => Err(item.error("a Pi's header has pins 1 to 40. Use one of those.")),
    }
}

fn read_gpio_chip(item: &Item) -> Result<ChipId> {
    let word = item.word()?;

    Ok(if word.eq_ignore_ascii_case("auto") {
        ChipId::Auto
    } else if let Ok(number) = word.parse::<u32>() {
        ChipId::Path(format!("/dev/gpiochip{number}").into())
    } else if let Ok(path) = read_device(item) {
        ChipId::Path(path)
    } else {
        ChipId::Label(word.to_lowercase())
    })
}

/// Refuses SPI0's clock and data lines as pins. A Pi lets a program request them, which silently
/// disconnects them from the SPI controller.
pub fn check_spi_lines_unused(pins: &Pins, link: Option<&Link>) -> Result<()> {
    let is_on_spi0 =
        link.is_some_and(|link| link.device().to_string_lossy().starts_with("/dev/spidev0."));
    if !is_on_spi0 || pins.chip != ChipId::Auto {
        return Ok(());
    }

    match pins
        .lines
        .values()
        .find(|line| SPI0_LINES.contains(&line.id))
    {
        Some(line) => {
            let message = format!("{} carries the SPI bus itself. Use another line.", line.id);
            Err(Error::new(&line.origin, message))
        }
        None => Ok(()),
    }
}
