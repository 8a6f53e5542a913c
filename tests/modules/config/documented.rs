//! docs/configuration.md names every key. The keys come from the reader, which lists those of a
//! table when it refuses an unknown one.

use std::fs;

use monofb::internals::config::{Config, Profile};

use crate::support::*;

const DOCS: &str = include_str!("../../../docs/configuration.md");
const UNKNOWN_KEY: &str = "unheard_of = 1\n";

/// The keys that are offered in place of `UNKNOWN_KEY`. `None` if the whole table is refused, or if
/// its keys are not a fixed set.
fn offered_keys(toml: &str) -> Option<Vec<String>> {
    let error = Config::parse("lcd0.toml".as_ref(), toml.as_bytes()).unwrap_err();
    let (_, list) = error.message().split_once("There are: ")?;

    let keys = list.trim_end_matches('.').split(", ");
    Some(keys.map(str::to_owned).collect())
}

fn with_unknown_key(toml: &str, table: &str) -> String {
    let heading = format!("\n[{table}]\n");

    if toml.contains(&heading) {
        toml.replace(&heading, &format!("{heading}{UNKNOWN_KEY}"))
    } else {
        format!("{toml}{heading}{UNKNOWN_KEY}")
    }
}

#[track_caller]
fn expect_documented(keys: &[String], heading: &str) {
    let mut sections = DOCS.split("\n## ");
    let section = sections.find(|section| section.starts_with(heading));
    let section = section.unwrap_or_else(|| panic!("no section {heading}"));

    for key in keys {
        let spellings = [
            format!("`{key}`"),
            format!("[{key}]"),
            format!("\n{key} = "),
        ];
        let is_named = spellings.iter().any(|spelling| section.contains(spelling));
        assert!(is_named, "the section {heading} does not name `{key}`");
    }
}

#[test]
fn the_docs_name_every_key_of_a_configuration() {
    let mut tables = offered_keys(UNKNOWN_KEY).unwrap();
    tables.retain(|key| key != "panel");
    let mut unchecked = tables.clone();

    for profile in Profile::all().unwrap() {
        for bus in &profile.buses {
            let toml = toml(&profile.name, bus.kind, "");

            for table in &tables {
                let keys = offered_keys(&with_unknown_key(&toml, table)).unwrap_or_default();
                expect_documented(&keys, &format!("[{table}]"));

                if !keys.is_empty() {
                    unchecked.retain(|other| other != table);
                }
            }
        }
    }

    // Its keys are the user's own characters.
    assert_eq!(unchecked, ["glyphs"]);
}

#[test]
fn the_docs_name_every_key_of_a_profile() {
    let folder = tempfile::tempdir().unwrap();
    let profile = folder.path().join("own.toml");
    fs::write(&profile, UNKNOWN_KEY).unwrap();

    let keys = offered_keys(&format!("panel = {profile:?}")).unwrap();
    expect_documented(&keys, "Profiles");
}
