//! Reads a table, and records each key that it is asked for and the value that the key ends up with.
//!
//! A new key is a field and a statement:
//!
//! ```text
//! invert: reader.key("invert").or(false, Item::boolean),
//! ```
//!
//! From that, the reader accepts `invert`, suggests it for a misspelling, and reports its value to
//! `monofb check`.
//!
//! The reader can only tell an unknown key once it has been asked for all the valid ones, so a bad
//! value must not end the reading. The reader keeps the first error and returns a placeholder, and
//! [`Reader::finish`] returns the error. **Ask for every key before any `?`, whatever the values are.**
//!
//! Messages list the keys in the order in which they were asked for. Where a value depends on a key
//! that is listed after it, keep the [`Key`] in a variable and parse it later.

use std::cell::{OnceCell, RefCell};

use serde::Serialize;

use super::{Error, Item, Result, Table};

pub struct Reader {
    table: Table,
    records: RefCell<Vec<Record>>,
    first_error: OnceCell<Error>,
}

struct Record {
    name: &'static str,
    /// False for a derived value, which a file cannot set.
    is_key: bool,
    applies: bool,
    value: Option<serde_json::Value>,
}

impl Record {
    fn is_settable(&self) -> bool {
        self.is_key && self.applies
    }
}

/// A value in force: the one in the file, a default, or one derived from other keys.
#[derive(Clone, Debug)]
pub struct InForce {
    pub name: &'static str,
    pub value: serde_json::Value,
    /// Whether a file can set it, to some effect on the configured panel.
    pub is_settable: bool,
}

impl Reader {
    pub fn new(table: Table) -> Self {
        Self {
            table,
            records: RefCell::default(),
            first_error: OnceCell::new(),
        }
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Asks for a key, which makes it a valid key of the table.
    pub fn key(&self, name: &'static str) -> Key<'_> {
        self.record(name, true)
    }

    /// Reports a value that is no key of the table, and returns it.
    pub fn derived<T: Serialize>(&self, name: &'static str, value: T) -> T {
        self.record(name, false).set(value)
    }

    fn record(&self, name: &'static str, is_key: bool) -> Key<'_> {
        let mut records = self.records.borrow_mut();
        let index = records.len();
        records.push(Record {
            name,
            is_key,
            applies: true,
            value: None,
        });

        Key {
            reader: self,
            name,
            index,
        }
    }

    /// Runs a step that can fail, and keeps its error for later.
    ///
    /// After an error no further step is run, so a step never works with a placeholder.
    pub fn attempt<T: Default>(&self, step: impl FnOnce() -> Result<T>) -> T {
        if self.first_error.get().is_some() {
            return T::default();
        }

        step().unwrap_or_else(|error| {
            self.first_error.get_or_init(|| error);
            T::default()
        })
    }

    /// The keys that have been asked for, in that order.
    pub fn keys(&self) -> Vec<&'static str> {
        let records = self.records.borrow();
        let keys = records.iter().filter(|record| record.is_key);
        keys.map(|record| record.name).collect()
    }

    /// Those of the keys that apply to the configured panel, and so may be suggested.
    pub fn offered_keys(&self) -> Vec<&'static str> {
        let records = self.records.borrow();
        let keys = records.iter().filter(|record| record.is_settable());
        keys.map(|record| record.name).collect()
    }

    pub fn values_in_force(&self) -> Vec<InForce> {
        let in_force = |record: &Record| {
            Some(InForce {
                name: record.name,
                value: record.value.clone()?,
                is_settable: record.is_settable(),
            })
        };
        self.records.borrow().iter().filter_map(in_force).collect()
    }

    /// Fails if the table has a key that was not asked for, or has a key twice.
    pub fn check_keys(&self) -> Result<()> {
        self.table.check_keys(&self.keys(), &self.offered_keys())
    }

    /// Fails with the first error that was kept. Otherwise, no placeholder has been returned.
    pub fn check_values(&self) -> Result<()> {
        self.first_error.get().cloned().map_or(Ok(()), Err)
    }

    /// Checks the keys first, since a misspelt key is often the cause of another error.
    pub fn finish(&self) -> Result<()> {
        self.check_keys()?;
        self.check_values()
    }
}

/// A valid key of a table, whether or not the file sets it.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    reader: &'a Reader,
    name: &'static str,
    index: usize,
}

/// These methods leave errors with the reader.
impl<'a> Key<'a> {
    /// Reads a key that has a default, and records the value.
    pub fn or<T: Serialize>(self, default: T, parse: impl FnOnce(&'a Item) -> Result<T>) -> T {
        self.set(self.parse(parse).unwrap_or(default))
    }

    /// Reads a key that may be left out, and records the value.
    pub fn optional<T: Serialize>(self, parse: impl FnOnce(&'a Item) -> Result<T>) -> Option<T> {
        self.set(self.parse(parse))
    }

    /// Reads a key that must be there, and records the value.
    pub fn required<T: Serialize + Default>(self, parse: impl FnOnce(&'a Item) -> Result<T>) -> T {
        self.set(self.reader.attempt(|| parse(self.require()?)))
    }

    /// Reads a key without recording a value.
    pub fn parse<T>(self, parse: impl FnOnce(&'a Item) -> Result<T>) -> Option<T> {
        self.reader.attempt(|| self.item().map(parse).transpose())
    }

    /// Records the key's value in force, and returns it.
    pub fn set<T: Serialize>(self, value: T) -> T {
        let json = serde_json::to_value(&value).ok();
        self.reader.records.borrow_mut()[self.index].value = json;
        value
    }

    /// Says whether the key has any effect on the configured panel. Only a key that meets all such
    /// conditions is listed by `monofb check`, or suggested for a misspelling.
    pub fn applies_if(self, applies: bool) -> Self {
        self.reader.records.borrow_mut()[self.index].applies &= applies;
        self
    }
}

/// These methods are for rules that involve several keys. They record nothing, and return their errors.
impl<'a> Key<'a> {
    pub fn name(self) -> &'static str {
        self.name
    }

    pub fn applies(self) -> bool {
        self.reader.records.borrow()[self.index].applies
    }

    pub fn item(self) -> Option<&'a Item> {
        self.reader.table.get(self.name)
    }

    pub fn require(self) -> Result<&'a Item> {
        self.reader.table.require(self.name)
    }

    /// The table under this key, which is empty if it was left out.
    pub fn table(self) -> Result<Table> {
        self.reader.table.table(self.name)
    }

    /// The error for leaving this key out.
    pub fn missing(self, remedy: &str) -> Error {
        self.reader.table.missing(self.name, remedy)
    }
}
