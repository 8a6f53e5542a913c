//! Finding out which panel there is, and drafting its configuration.

use std::path::Path;

use super::dialog::{Dialog, say};
use super::edit::{self, Edit};
use super::search::{self, Kind};
use super::test_card::{TestCard, Verdict};
use crate::commands::common::starter::{parse_starter, starter_text};
use crate::commands::{Failure, Outcome};
use crate::config::{Config, DEFAULT_I2C_DEVICE, Profile};
use crate::hardware::port::Link;
use crate::hardware::wiring::BusKind;

/// How often an OLED's picture moves by a dot, against burn-in.
const SHIFT_SECONDS: u32 = 60;

/// A configuration that has not been written yet.
pub struct Draft {
    pub text: String,
    pub config: Config,
}

impl Draft {
    pub fn new(panel: &str, bus: Option<BusKind>, backpack: Option<&str>) -> Outcome<Self> {
        let text = starter_text(panel, bus, backpack)?;
        let draft = Self {
            config: parse_starter(&text)?,
            text,
        };

        let gives_light = draft
            .config
            .module
            .contrast()
            .is_some_and(|contrast| contrast.dimmest().is_some());
        let edits = gives_light.then(|| Edit::new("display", "shift_seconds", SHIFT_SECONDS));
        draft.with(edits.as_slice())
    }

    pub fn with(self, edits: &[Edit]) -> Outcome<Self> {
        let (text, config) =
            edit::apply(Path::new("setup"), &self.text, edits).ok_or_else(|| {
                Failure::new(
                    "this profile does not take the settings that were chosen. Use `monofb init`.",
                )
            })?;
        Ok(Self { text, config })
    }

    /// Shows the test card, and returns the draft with what that settles, or `None` if the card is wrong.
    pub fn try_on_panel(self, dialog: Dialog) -> Outcome<Option<Self>> {
        let verdict = TestCard::drive(&self.config)?.settle(&self.config, dialog)?;

        match verdict {
            Verdict::Right(edits) => self.with(&edits).map(Some),
            Verdict::Wrong => Ok(None),
        }
    }

    /// Offers another address of the panel's, if nothing answers at the usual one.
    pub fn locate(self, dialog: Dialog) -> Outcome<Self> {
        let Some(Link::I2c { address: usual, .. }) = self.config.wiring.link else {
            return Ok(self);
        };

        let found = search::answering(std::slice::from_ref(&self.config.profile))?;
        if found.iter().any(|&(address, _)| address == usual) {
            return Ok(self);
        }

        say(format_args!("Nothing answers at {usual:#04x}."))?;
        for (address, _) in found {
            let question = format!("A chip answers at {address:#04x}. Is that the panel?");
            if dialog.confirm(&question, false)? {
                return self.with(&[Edit::new("bus", "address", address)]);
            }
        }
        Ok(self)
    }

    fn at(profile: &str, kind: Kind, address: u8) -> Outcome<Self> {
        let draft = Self::new(
            profile,
            Some(BusKind::I2c),
            kind.backpack.map(|backpack| backpack.chip),
        )?;
        draft.with(&[Edit::new("bus", "address", address)])
    }
}

fn describe(profile: &Profile) -> String {
    format!("{:<22}{}", profile.name, profile.description)
}

/// Looks on the I²C bus. No byte is written to a chip before the user has said that it is a panel.
pub fn find_on_i2c(dialog: Dialog) -> Outcome<Option<Draft>> {
    let profiles = Profile::all()?;
    say(format_args!("Looking for a panel on {DEFAULT_I2C_DEVICE}."))?;

    for (address, kinds) in search::answering(&profiles)? {
        say(format_args!("A chip answers at {address:#04x}."))?;

        let draft = match dialog {
            Dialog::Agreed => presume(address, &kinds)?,
            _ => identify(address, &kinds, &profiles, dialog)?,
        };
        if draft.is_some() {
            return Ok(draft);
        }
    }
    Ok(None)
}

fn presume(address: u8, kinds: &[Kind]) -> Outcome<Option<Draft>> {
    let Some((kind, profile)) = kinds
        .iter()
        .find_map(|&kind| Some((kind, kind.presumed_profile?)))
    else {
        say("It may be a panel or some other chip, so --yes leaves it alone.")?;
        return Ok(None);
    };

    say(format_args!(
        "With --yes, it is taken for the panel {profile}."
    ))?;
    Draft::at(profile, kind, address).map(Some)
}

fn identify(
    address: u8,
    kinds: &[Kind],
    all: &[Profile],
    dialog: Dialog,
) -> Outcome<Option<Draft>> {
    let mut answers: Vec<String> = kinds.iter().map(Kind::to_string).collect();
    answers.push("something else, or I do not know: leave it alone".into());

    let question = "What is it? Setup will write a test card to a panel. That could upset another chip, or switch the relays on an expander.";
    let Some(&kind) = kinds.get(dialog.choose(question, &answers, None)?) else {
        return Ok(None);
    };

    let mut profiles = kind.profiles(all);

    // Loose modules, which have several buses, are likelier than a maker's own board.
    profiles.sort_by_key(|profile| {
        let is_presumed = Some(&*profile.name) == kind.presumed_profile;
        (!is_presumed, profile.buses.len() == 1)
    });
    let mut answers: Vec<String> = profiles.iter().map(describe).collect();
    answers.push("none of these".into());

    // After a wrong card, Enter tries the next.
    let mut default = 0;
    loop {
        let chosen = dialog.choose(
            "Which module is it? If you are not sure, try one.",
            &answers,
            Some(default),
        )?;
        let Some(profile) = profiles.get(chosen) else {
            return Ok(None);
        };

        if let Some(draft) = Draft::at(&profile.name, kind, address)?.try_on_panel(dialog)? {
            return Ok(Some(draft));
        }
        default = chosen + 1;
    }
}

/// Offers every profile. `None` if the user takes none.
pub fn choose_profile(dialog: Dialog) -> Outcome<Option<String>> {
    let profiles = Profile::all()?;
    let mut answers: Vec<String> = profiles.iter().map(describe).collect();
    answers.push("none of these".into());

    let chosen = dialog.choose("Which module do you have?", &answers, None)?;
    Ok(profiles.get(chosen).map(|profile| profile.name.clone()))
}

/// Asks only if there is a choice, and somebody to ask. `None` is the profile's first bus.
pub fn choose_bus(panel: &str, dialog: Dialog) -> Outcome<Option<BusKind>> {
    let profile = Profile::named(panel).map_err(|error| Failure::usage(error.message()))?;
    if profile.buses.len() == 1 || !dialog.can_ask() {
        return Ok(None);
    }

    let explained = |bus: BusKind| match bus {
        BusKind::I2c => "two wires, SDA and SCL",
        BusKind::Spi => "the board's SPI port, with few wires, and quick",
        BusKind::Serial => "SPI's signals on any GPIO lines, and slower",
        BusKind::Intel => "parallel, with the strobes WR and RD",
        BusKind::Motorola => "parallel, with the strobe E",
    };
    let answers: Vec<_> = profile
        .buses
        .iter()
        .map(|bus| format!("{:<8}{}", bus.kind.to_string(), explained(bus.kind)))
        .collect();

    let chosen = dialog.choose("On which bus is it, or will it be?", &answers, Some(0))?;
    Ok(Some(profile.buses[chosen].kind))
}
