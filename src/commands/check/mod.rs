//! `check`: a configuration's warnings, wiring and settings, in that order.

pub mod wiring;

use clap::Args;
use serde_json::Value;

use super::common::options::ConfigArgument;
use super::common::output::{print, print_json, table};
use super::{Outcome, dashboard};
use crate::config::{Config, DASHBOARD_SUFFIX, Setting};

/// Print a configuration's warnings, wiring and settings, touching no hardware; or check a .dashboard file
#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    config: ConfigArgument,

    /// The settings alone, as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(options: Options) -> Outcome {
    let path = options.config.path();
    if path.extension() == Some(DASHBOARD_SUFFIX.as_ref()) {
        return dashboard::check(&path, options.json);
    }

    let config = Config::load(&path)?;

    let warnings = warnings(&config);
    for warning in &warnings {
        log::warn!("{warning}");
    }

    if options.json {
        return print_json(&config);
    }

    let profile = &config.profile;
    let panel = format!(
        "{}: {}, {}",
        profile.name,
        profile.chip.name,
        config.screen()
    );
    print(table(&[["panel".into(), panel]]))?;
    print(format!("\n{}\n", wiring::describe(&config)))?;
    print(table(&setting_rows(&config)))?;

    // The warnings have scrolled out of a terminal by now.
    if !warnings.is_empty() {
        log::warn!("read what is said at the top before you connect anything");
    }
    Ok(())
}

/// All that a user should read before connecting the module.
pub fn warnings(config: &Config) -> Vec<String> {
    let mut warnings = config.lines_off_the_header();
    warnings.extend(config.warnings());
    warnings.extend(config.above_rating(config.contrast()));
    warnings
}

fn setting_rows(config: &Config) -> Vec<[String; 2]> {
    let mut rows = vec![["SETTING", "IN FORCE"].map(String::from)];

    for Setting { table, key, value } in config.settings_in_force() {
        add_rows(&mut rows, &format!("{table}.{key}"), &value);
    }
    rows
}

fn add_rows(rows: &mut Vec<[String; 2]>, key: &str, value: &Value) {
    match value {
        Value::Object(entries) => {
            for (inner_key, inner_value) in entries {
                add_rows(rows, &format!("{key}.{inner_key}"), inner_value);
            }
        }
        Value::Null => {}
        Value::Array(list) if list.is_empty() => {}
        // A time of zero is one that this controller does not have.
        _ if key.ends_with("_ns") && *value == 0 => {}
        _ => rows.push([key.to_owned(), in_words(key, value)]),
    }
}

/// Addresses are in hexadecimal, as `i2cdetect` and datasheets have them.
fn in_words(key: &str, value: &Value) -> String {
    let is_address = key.ends_with("address") || key.ends_with("addresses");

    match (value, value.as_f64()) {
        (Value::String(text), _) => text.clone(),
        (Value::Array(list), _) => {
            let entries: Vec<_> = list.iter().map(|entry| in_words(key, entry)).collect();
            let is_nested = list.iter().any(Value::is_array);
            entries.join(if is_nested { "; " } else { ", " })
        }
        (_, Some(number)) if is_address => format!("{:#04x}", number as u8),
        (_, Some(number)) => number.to_string(),
        (_, None) => value.to_string(),
    }
}
