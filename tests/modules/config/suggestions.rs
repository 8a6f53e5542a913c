//! The keys that an error offers in place of an unknown one.

use monofb::internals::config::{Config, Profile};

use crate::common::expect_contains;
use crate::support::*;

pub const UNKNOWN_KEY: &str = "unheard_of = 1\n";

/// The words of the errors that refuse a key, whatever its value.
const REFUSALS: [&str; 3] = ["Remove", "no such key", "is not known"];

/// The error's message, which is empty if the configuration is valid.
fn complaint(toml: &str) -> String {
    let error = Config::parse("lcd0.toml".as_ref(), toml.as_bytes()).err();
    error.map_or(String::new(), |error| error.message().into())
}

/// The keys that are offered in place of `UNKNOWN_KEY`. `None` if the whole table is refused, or if
/// its keys are not a fixed set.
pub fn offered_keys(toml: &str) -> Option<Vec<String>> {
    let message = complaint(toml);
    let (_, list) = message.split_once("There are: ")?;

    let keys = list.trim_end_matches('.').split(", ");
    Some(keys.map(str::to_owned).collect())
}

pub fn with_key(toml: &str, table: &str, line: &str) -> String {
    let heading = format!("\n[{table}]\n");

    if toml.contains(&heading) {
        toml.replace(&heading, &format!("{heading}{line}"))
    } else {
        format!("{toml}{heading}{line}")
    }
}

/// A value that asks for what the key stands for.
fn value_for(key: &str) -> &'static str {
    match key {
        "access" => "'registers'",
        "format" => "'mono-pages'",
        "rotate" => "90",
        "columns" => "40",
        "dither" => "'threshold'",
        "invert" | "hardware_scroll" => "true",
        _ => "4",
    }
}

/// Each table or key that is offered and then refused, with the refusal. The tables in `checked` are
/// left out.
fn refused_offers(toml: &str, checked: &[&str]) -> Vec<String> {
    let mut tables = offered_keys(&format!("{UNKNOWN_KEY}{toml}")).unwrap();
    tables.retain(|key| key != "panel" && !checked.contains(&key.as_str()));
    let mut refused = Vec::new();

    for table in tables {
        let with_unknown_key = with_key(toml, &table, UNKNOWN_KEY);
        let mut attempts = Vec::new();

        match offered_keys(&with_unknown_key) {
            None => attempts.push((format!("[{table}]"), with_unknown_key)),
            Some(keys) => attempts.extend(keys.iter().map(|key| {
                let line = format!("{key} = {}\n", value_for(key));
                (format!("{table}.{key}"), with_key(toml, &table, &line))
            })),
        }

        for (offer, attempt) in attempts {
            let message = complaint(&attempt);
            if REFUSALS.iter().any(|words| message.contains(words)) {
                refused.push(format!("{offer}: {message}"));
            }
        }
    }
    refused
}

#[test]
fn no_table_or_key_is_offered_that_the_panel_refuses() {
    let mut refused = Vec::new();

    for profile in Profile::all().unwrap() {
        let mut checked: &[&str] = &[];

        for bus in &profile.buses {
            for offer in refused_offers(&toml(&profile.name, bus.kind, ""), checked) {
                refused.push(format!("{} on {}: {offer}", profile.name, bus.kind));
            }

            // The chip decides what these long tables take, so one bus is enough for them.
            checked = &["glass", "display"];
        }
    }
    assert!(refused.is_empty(), "{refused:#?}");
}

#[test]
fn a_select_that_is_counted_from_zero_is_led_to_the_modules_own() {
    let toml = toml(KS0108, M6800, "").replace("\ncs1", "\ncs0");

    expect_contains(&complaint(&toml), "Did you mean `cs1`?");
}
