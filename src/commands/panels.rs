//! `panels`: the table of built-in profiles.

use clap::Args;

use super::Outcome;
use super::common::output::{print, table};
use super::common::starter::{bus_list, starter};
use crate::config::Profile;

/// List the built-in profiles
#[derive(Args)]
pub struct Options {}

pub fn run(_: Options) -> Outcome {
    let mut rows = vec![["PROFILE", "CONTROLLER", "SIZE", "BUSES", "MODULE"].map(String::from)];

    for profile in Profile::all()? {
        let size = starter(&profile.name)?.screen().to_string();
        let module = match profile.part_numbers.first() {
            Some(part) => format!("{} ({part})", profile.description),
            None => profile.description.clone(),
        };
        rows.push([
            profile.name.clone(),
            profile.chip.name.into(),
            size,
            bus_list(&profile),
            module,
        ]);
    }
    print(table(&rows))
}
