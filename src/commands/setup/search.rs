//! Looking for a panel on the I²C bus, at the addresses that panels have.
//!
//! Each address is sent alone, with no byte after it, as `i2cdetect` does. A byte would set the outputs of an
//! expander, which may be driving relays. An answer tells only that some chip is there.

use std::collections::BTreeMap;
use std::path::Path;

use super::dialog::say;
use crate::commands::Outcome;
use crate::config::{DEFAULT_I2C_DEVICE, Profile};
use crate::hardware::chips::{BackpackSpec, Family};
use crate::hardware::port;
use crate::hardware::wiring::BusKind;

/// A kind of panel that can be at an address.
#[derive(Clone, Copy)]
pub struct Kind {
    pub family: &'static Family,
    pub backpack: Option<&'static BackpackSpec>,
    pub description: &'static str,
    /// The profile that `--yes` takes such a chip for, if any.
    pub presumed_profile: Option<&'static str>,
}

impl Kind {
    pub fn profiles(&self, all: &[Profile]) -> Vec<Profile> {
        let fits = |profile: &&Profile| {
            profile.family.name == self.family.name && profile.bus(BusKind::I2c).is_some()
        };
        all.iter().filter(fits).cloned().collect()
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.backpack {
            Some(backpack) => write!(
                f,
                "{}, on {} ({})",
                self.description, backpack.board, backpack.chip
            ),
            None => f.write_str(self.description),
        }
    }
}

fn kinds_by_address(profiles: &[Profile]) -> BTreeMap<u8, Vec<Kind>> {
    let mut kinds: BTreeMap<u8, Vec<Kind>> = BTreeMap::new();

    for same_family in profiles.chunk_by(|one, other| one.family.name == other.family.name) {
        let family = same_family[0].family;
        let Some(i2c) = family.bus(BusKind::I2c).and_then(|bus| bus.i2c) else {
            continue;
        };

        let own_chip = i2c.backpacks.is_empty().then_some(None);
        for backpack in own_chip.into_iter().chain(i2c.backpacks.iter().map(Some)) {
            let kind = Kind {
                family,
                backpack,
                description: i2c.description,
                presumed_profile: i2c.presumed_profile,
            };
            for address in i2c.with(backpack).addresses.iter().cloned().flatten() {
                kinds.entry(address).or_default().push(kind);
            }
        }
    }
    kinds
}

/// The addresses at which a chip answers, each with what it may be. The likeliest panels come first.
pub fn answering(profiles: &[Profile]) -> Outcome<Vec<(u8, Vec<Kind>)>> {
    let mut found = Vec::new();

    for (address, kinds) in kinds_by_address(profiles) {
        match port::answers_at(Path::new(DEFAULT_I2C_DEVICE), address) {
            Ok(true) => found.push((address, kinds)),
            Ok(false) => {}
            Err(port::Error::Busy { .. }) => say(format_args!(
                "A kernel driver has the chip at {address:#04x}, so that is left alone."
            ))?,
            Err(error) => return Err(error.into()),
        }
    }

    found.sort_by_key(|(_, kinds)| kinds.iter().all(|kind| kind.presumed_profile.is_none()));
    Ok(found)
}
