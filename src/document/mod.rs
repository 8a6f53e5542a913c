//! A forgiving TOML parser and reader, which keeps the location of every value for error messages.

mod names;
mod parse;
mod reader;
pub mod value;

use std::fmt::Display;

pub use names::{same_name, similarity, suggest};
pub use parse::{parse, read};
pub use reader::{InForce, Key, Reader};

use crate::frame::text::printable;

pub type Result<T> = std::result::Result<T, Error>;

/// An error message with its remedy, and the location in a file that it refers to.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{location}: {message}")]
pub struct Error {
    location: String,
    message: String,
}

impl Error {
    pub fn new(location: impl Display, message: impl Display) -> Self {
        Self {
            location: printable(&location.to_string()),
            message: printable(&message.to_string()),
        }
    }

    pub fn is_about(&self, item: &Item) -> bool {
        self.location == item.origin()
    }

    pub fn message(&self) -> &str {
        &self.message
    }
}

/// A value, with where and how it was written.
#[derive(Clone, Debug)]
pub struct Item {
    /// The file and the line.
    location: String,
    /// The dotted path of the key, such as `display.rotate`.
    path: String,
    /// The start of the value, as it stands in the file.
    written: String,
    /// The file's line on which a text in triple quotes begins.
    first_line_of_text: Option<usize>,
    pub value: Value,
}

/// Strings, numbers and booleans are all text, so that quotes make no difference.
#[derive(Clone, Debug)]
pub enum Value {
    Text(String),
    List(Vec<Item>),
    Table(Table),
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    location: String,
    path: String,
    /// Each key and its value, in the file's order.
    pub entries: Vec<(String, Item)>,
}

impl Item {
    /// The file, line, key and value.
    pub fn origin(&self) -> String {
        printable(&format!("{}: {}", self.location, self.setting()))
    }

    /// The key and the value, as in `display.rotate = 90`.
    pub fn setting(&self) -> String {
        match self.value {
            Value::Table(_) => format!("[{}]", self.path),
            _ => format!("{} = {}", self.path, self.written),
        }
    }

    pub fn error(&self, message: impl Display) -> Error {
        Error::new(self.origin(), message)
    }

    /// An error about one line of a text, counted from 0, with the file's line as its location.
    pub fn error_in_line(&self, index: usize, message: impl Display) -> Error {
        let Some(first_line) = self.first_line_of_text else {
            return self.error(message);
        };

        let (file, _) = self.location.rsplit_once(':').unwrap_or_default();
        Error::new(
            format_args!("{file}:{}: {}", first_line + index, self.path),
            message,
        )
    }
}

fn find<'a>(entries: &'a [(String, Item)], key: &str) -> Option<&'a Item> {
    let (_, item) = entries.iter().find(|(other, _)| same_name(other, key))?;
    Some(item)
}

impl Table {
    /// Fails on the first key that is not in `known`, or that is set twice. The error suggests
    /// only keys that are in `offered`.
    pub fn check_keys(&self, known: &[&str], offered: &[&str]) -> Result<()> {
        for (index, (key, item)) in self.entries.iter().enumerate() {
            if !known.iter().any(|known| same_name(known, key)) {
                let advice = match offered {
                    [] => "Remove the table: this panel has no use for it.".into(),
                    _ => suggest(key, offered),
                };
                return Err(item.error(format!(
                    "no such key {}. {advice}",
                    self.describe_location()
                )));
            }

            if let Some(first) = find(&self.entries[..index], key) {
                let first = first.origin();
                return Err(item.error(format!(
                    "this is set already ({first}). Keep one of the two."
                )));
            }
        }
        Ok(())
    }

    fn describe_location(&self) -> String {
        if self.path.is_empty() {
            "above the first [table]".into()
        } else {
            format!("in [{}]", self.path)
        }
    }

    pub fn get(&self, key: &str) -> Option<&Item> {
        find(&self.entries, key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// The table's first value, to attach an error to when the whole table is not allowed.
    pub fn first(&self) -> Option<&Item> {
        self.entries.first().map(|(_, item)| item)
    }

    /// Reads a key, if it is there.
    pub fn read<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a Item) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn require(&self, key: &str) -> Result<&Item> {
        self.get(key).ok_or_else(|| self.missing(key, "Add it."))
    }

    pub fn missing(&self, key: &str, remedy: &str) -> Error {
        let path = join_path(&self.path, key);
        Error::new(&self.location, format!("{path} is missing. {remedy}"))
    }

    /// A table within this one, which is empty if it was left out.
    pub fn table(&self, key: &str) -> Result<Table> {
        match self.get(key) {
            Some(item) => item.table().cloned(),
            None => Ok(Table {
                location: self.location.clone(),
                path: key.into(),
                entries: Vec::new(),
            }),
        }
    }

    pub fn remove(&mut self, key: &str) {
        self.entries.retain(|(other, _)| !same_name(other, key));
    }

    /// Copies the entries of `other` into this table, replacing those with the same key.
    pub fn overlay(&mut self, other: &Table) {
        for (key, _) in &other.entries {
            self.remove(key);
        }

        self.entries.extend(other.entries.iter().cloned());
        self.location.clone_from(&other.location);
    }
}

fn join_path(table: &str, key: &str) -> String {
    if table.is_empty() {
        key.to_owned()
    } else {
        format!("{table}.{key}")
    }
}
