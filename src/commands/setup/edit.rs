//! Setting one key in a configuration's text, and leaving all the rest as the user wrote it.

use std::path::Path;

use serde_json::Value;

use crate::config::Config;
use crate::document::same_name;

#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub table: &'static str,
    pub key: &'static str,
    pub value: Value,
}

impl Edit {
    pub fn new(table: &'static str, key: &'static str, value: impl Into<Value>) -> Self {
        Self {
            table,
            key,
            value: value.into(),
        }
    }

    /// The key's value in force in a configuration, if the panel has such a key.
    pub fn current(config: &Config, table: &str, key: &str) -> Option<Value> {
        let settings = config.settings_in_force();
        let setting = settings
            .into_iter()
            .find(|setting| setting.table == table && setting.key == key)?;
        Some(setting.value)
    }

    /// Addresses are in hexadecimal, as `i2cdetect` has them.
    fn line(&self) -> String {
        match self.value.as_u64() {
            Some(address) if self.key == "address" => format!("address = {address:#04x}"),
            _ => format!("{} = {}", self.key, self.value),
        }
    }

    fn apply(&self, text: &str) -> String {
        let ending = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let mut lines: Vec<String> = text.lines().map(Into::into).collect();

        let is_own_heading =
            |line: &String| heading(line).is_some_and(|name| same_name(name, self.table));
        let start = match lines.iter().position(is_own_heading) {
            Some(index) => index + 1,
            None => {
                lines.extend([String::new(), format!("[{}]", self.table)]);
                lines.len()
            }
        };

        let sets_key = |line: &&mut String| {
            line.split_once('=')
                .is_some_and(|(key, _)| same_name(key, self.key))
        };
        match lines[start..]
            .iter_mut()
            .take_while(|line| heading(line).is_none())
            .find(sets_key)
        {
            Some(line) => {
                let comment = line.find('#').map(|at| format!("  {}", &line[at..]));
                *line = self.line() + &comment.unwrap_or_default();
            }
            None => lines.insert(start, self.line()),
        }
        lines.join(ending) + ending
    }
}

impl std::fmt::Display for Edit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "under [{}]: {}", self.table, self.line())
    }
}

/// The name of the table that a line begins.
fn heading(line: &str) -> Option<&str> {
    let (name, _) = line
        .trim_start_matches('\u{feff}')
        .trim_start()
        .strip_prefix('[')?
        .split_once(']')?;
    Some(name)
}

/// The text with these keys set, and its configuration. `None` if the text has a form that this cannot
/// edit, such as an inline table.
pub fn apply(path: &Path, text: &str, edits: &[Edit]) -> Option<(String, Config)> {
    let edited = edits
        .iter()
        .fold(text.to_owned(), |text, edit| edit.apply(&text));
    let config = Config::parse(path, edited.as_bytes()).ok()?;

    // The reader has some whole numbers as fractions.
    let is_in_force = |edit: &Edit| {
        Edit::current(&config, edit.table, edit.key).is_some_and(|value| {
            value == edit.value || (value.is_number() && value.as_f64() == edit.value.as_f64())
        })
    };
    edits.iter().all(is_in_force).then_some((edited, config))
}
