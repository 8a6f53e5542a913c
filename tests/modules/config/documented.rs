//! docs/configuration.md names every key. The keys come from the reader, which lists those of a
//! table when it refuses an unknown one.

use std::fs;

use monofb::internals::config::Profile;

use super::suggestions::{UNKNOWN_KEY, offered_keys, with_key};
use crate::support::*;

const DOCS: &str = include_str!("../../../docs/configuration.md");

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
            // Some keys are offered only with a marquee, or with a backlight.
            let toml = toml(&profile.name, bus.kind, "long_lines = 'marquee'");
            let toml = toml.replace("# backlight = 18", "backlight = 18");

            for table in &tables {
                let keys = offered_keys(&with_key(&toml, table, UNKNOWN_KEY)).unwrap_or_default();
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
