//! The static description of a family: its chips, and its buses with their pins.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Advice, Module};
use crate::document::{Reader, Result, Table};
use crate::hardware::bus::Level;
use crate::hardware::wiring::{BusKind, Pin, Pins};

/// Chips that one driver serves.
#[derive(Debug)]
pub struct Family {
    pub name: &'static str,
    pub chips: &'static [Chip],
    pub kind: PanelKind,
    /// The TOML that every profile of the family starts from.
    pub defaults: &'static str,
    /// The supported buses. `init` chooses the first by default.
    pub buses: &'static [BusSpec],
}

impl Family {
    pub fn bus(&self, kind: BusKind) -> Option<&BusSpec> {
        self.buses.iter().find(|bus| bus.kind == kind)
    }
}

/// A chip that a profile's `controller` can name.
#[derive(Debug)]
pub struct Chip {
    pub name: &'static str,
    pub read: fn(&ModuleConfig) -> Result<Configured>,
}

/// A configured module, through its two interfaces.
pub struct Configured {
    pub module: Arc<dyn Module>,
    pub advice: Arc<dyn Advice>,
}

impl Configured {
    pub fn new(module: impl Module + Advice + 'static) -> Self {
        let module = Arc::new(module);

        Self {
            advice: module.clone(),
            module,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PanelKind {
    Graphic,
    Character,
}

/// The parts of a configuration that a family reads its module from.
pub struct ModuleConfig<'a> {
    /// The user's `[glass]` over the profile's, over the family's. The keys that a family asks this
    /// reader for are its keys.
    pub glass: &'a Reader,
    /// The user's `[glass]` alone.
    pub user_glass: &'a Table,
    /// The profile's `[glass]`, merged over the family's defaults.
    pub profile_glass: &'a Table,
    pub glyphs: &'a Table,
    /// The `[backpack]` table, on a bus that has a backpack.
    pub backpack: Option<&'a Reader>,
    pub pins: &'a Pins,
    pub supply_volts: f64,
}

/// One bus that a family can be on.
#[derive(Debug)]
pub struct BusSpec {
    pub kind: BusKind,
    /// The pins that have to be wired, apart from the data lines, and those that can be.
    pub required: &'static [PinSpec],
    pub optional: &'static [PinSpec],
    pub data_lines: DataLines,
    /// The I²C device's addresses, or `None` on other buses.
    pub i2c: Option<I2cSpec>,
}

impl BusSpec {
    pub fn pins(&self) -> impl Iterator<Item = &PinSpec> {
        self.required.iter().chain(self.optional)
    }

    pub fn pin(&self, pin: Pin) -> Option<&PinSpec> {
        self.pins().find(|spec| spec.pin == pin)
    }

    /// Whether spidev's own chip select suits the chip, which it does unless that is active high.
    pub fn takes_chip_enable(&self) -> bool {
        self.pin(Pin::Cs).is_none_or(|cs| cs.idle == Level::High)
    }

    pub fn has_backpack(&self) -> bool {
        !self.backpacks().is_empty()
    }

    pub fn backpacks(&self) -> &'static [BackpackSpec] {
        self.i2c.as_ref().map_or(&[], |i2c| i2c.backpacks)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataLines {
    None,
    Eight,
    FourOrEight,
}

#[derive(Clone, Copy, Debug)]
pub struct I2cSpec {
    /// The expanders that `backpack.chip` can name. Empty if the module's own chip is on the I²C bus.
    /// The other fields apply when no expander is named.
    pub backpacks: &'static [BackpackSpec],
    /// What `setup` calls such a panel, and the profile that `setup --yes` takes its chip for, if any.
    pub description: &'static str,
    pub presumed_profile: Option<&'static str>,
    pub default_address: u8,
    pub addresses: &'static [RangeInclusive<u8>],
    /// The error message for any other address.
    pub address_rule: &'static str,
    /// The comments that `init` writes beside `device` and `address`.
    pub device_advice: &'static str,
    pub address_advice: &'static str,
}

impl I2cSpec {
    /// This description, with the addresses of `backpack` if one is named.
    pub fn with(self, backpack: Option<&BackpackSpec>) -> Self {
        let Some(backpack) = backpack else {
            return self;
        };

        Self {
            default_address: backpack.default_address,
            addresses: backpack.addresses,
            address_rule: backpack.address_rule,
            address_advice: backpack.address_advice,
            ..self
        }
    }
}

/// An expander in front of a parallel module, with an output for the backlight.
#[derive(Debug)]
pub struct BackpackSpec {
    pub chip: &'static str,
    /// The board whose wiring is the default.
    pub board: &'static str,
    /// The default of `backlight.active_low`.
    pub lights_when_low: bool,

    /// This field and those below override the ones in [`I2cSpec`].
    pub default_address: u8,
    pub addresses: &'static [RangeInclusive<u8>],
    pub address_rule: &'static str,
    pub address_advice: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub struct PinSpec {
    pub pin: Pin,
    /// The pin's inactive level, at which its line is requested.
    pub idle: Level,
    /// The GPIO line that `init` suggests. No default function of a Pi's header uses it, so that SPI,
    /// I²C and the serial console may stay switched on.
    pub suggested_line: u32,
    /// The comment that `init` writes beside the pin.
    pub advice: &'static str,
    pub listing: Listing,
}

/// Whether `init` writes a pin as a setting, as a comment, or not at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Set,
    CommentedOut,
    LeftOut,
}

/// The pins that several families have.
impl PinSpec {
    pub const A0: Self = Self::new(Pin::A0, Level::Low, 24, "also called DC, RS or D/I");
    pub const RESET: Self = Self::new(
        Pin::Reset,
        Level::High,
        25,
        "optional only if the module resets itself at power-on",
    );
    pub const CS: Self = Self::new(Pin::Cs, Level::High, 22, "chip select");
    pub const E: Self = Self::new(Pin::E, Level::Low, 23, "strobe");

    /// R/W on a module that usually runs on 5 V.
    pub const FIVE_VOLT_RW: Self = Self::new(
        Pin::Rw,
        Level::Low,
        27,
        "safest tied to ground: a read puts 5 V on the Pi",
    )
    .listed(Listing::CommentedOut);

    /// Its idle level is the opposite if the backlight is active low.
    pub const BACKLIGHT: Self = Self::new(
        Pin::Backlight,
        Level::Low,
        18,
        "switches a transistor, never the LED itself",
    )
    .listed(Listing::CommentedOut);

    pub const fn new(pin: Pin, idle: Level, suggested_line: u32, advice: &'static str) -> Self {
        Self {
            pin,
            idle,
            suggested_line,
            advice,
            listing: Listing::Set,
        }
    }

    pub const fn listed(self, listing: Listing) -> Self {
        Self { listing, ..self }
    }
}
