//! Parses a file's bytes into a table. It accepts the common encodings and line endings, and repairs
//! unambiguous syntax errors.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Error, Item, Result, Table, Value, join_path};
use crate::frame::text::{self, quoted};

const MAX_BYTES: usize = 1 << 20;
/// Each repair parses the file again.
const MAX_REPAIRS: usize = 100;
/// How much of a key and of a value an error message repeats.
const SHOWN_KEY_CHARS: usize = 40;
const SHOWN_VALUE_CHARS: usize = 60;

const NO_BREAK_SPACE: char = '\u{a0}';
const NOT_UTF8: &str = "this is not UTF-8, and its code page is unknown. Save the file as UTF-8.";

/// Reads at most one byte more than `parse` accepts, so that `parse` can detect a file that is too
/// large. `advice` says where such a file comes from.
pub fn read(path: &Path, advice: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes));

    match read {
        Ok(_) => Ok(bytes),
        Err(error) => Err(Error::new(
            path.display(),
            format!("cannot be read: {error}. Check the path; {advice}."),
        )),
    }
}

/// `file` is the name to use in error messages.
pub fn parse(file: &str, bytes: &[u8]) -> Result<Table> {
    if bytes.len() > MAX_BYTES {
        let message = "is larger than 1 MiB, which no configuration is. Check the path.";
        return Err(Error::new(file, message));
    }

    let mut text = decode(bytes);
    let mut repairs = 0;
    loop {
        let source = Source::new(file, &text);
        let error = match DeTable::parse(&text) {
            Ok(root) => return source.table(root.get_ref(), file.into(), ""),
            Err(error) => error,
        };

        let offset = error.span().map_or(0, |span| span.start);
        let line = source.line_around(offset);
        match repair(&text[line.clone()]) {
            Some(repaired) if repairs < MAX_REPAIRS => text.replace_range(line, &repaired),
            _ => return Err(syntax_error(source.location(offset), &text[line], &error)),
        }
        repairs += 1;
    }
}

fn decode(bytes: &[u8]) -> String {
    // Bytes that are not UTF-8 may stay in comments. In a value, their code page would be a guess.
    let decoded = match text::Utf16::detect(bytes) {
        Some(_) => text::decode(bytes),
        None => String::from_utf8_lossy(bytes),
    };

    let byte_order_mark = '\u{feff}';
    let end_of_file_marks = ['\x1a', '\0'];
    decoded
        .trim_start_matches(byte_order_mark)
        .trim_end_matches(end_of_file_marks)
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn syntax_error(location: String, line: &str, error: &toml::de::Error) -> Error {
    let hint = if line.contains("{{") && line.matches('"').count() > 2 {
        "Put a text that has double quotes in it between 'single quotes'"
    } else {
        "Each line is `key = value` or a `[table]`, each once, and words go in straight quotes"
    };
    Error::new(
        location,
        format!("{}: {}. {hint}.", quoted(line), error.message()),
    )
}

/// Repairs a line that is invalid TOML but unambiguous: one with no-break spaces pasted from a web page,
/// or with an unquoted word.
fn repair(line: &str) -> Option<String> {
    let mut strings = line.split('"').skip(1).step_by(2);
    if line.contains(NO_BREAK_SPACE) && !strings.any(|string| string.contains(NO_BREAK_SPACE)) {
        return Some(line.replace(NO_BREAK_SPACE, " "));
    }

    let (key, rest) = line.split_once('=')?;
    let word = rest.split('#').next()?.trim();
    let is_plain =
        !word.is_empty() && !word.contains(['"', '\'', '[', '{', '=', '\\', '“', '”', '‘', '’']);
    (is_plain && DeValue::parse(word).is_err()).then(|| format!("{key}= \"{word}\""))
}

/// A file's text, for turning the parser's offsets into places.
struct Source<'a> {
    file: &'a str,
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Source<'a> {
    fn new(file: &'a str, text: &'a str) -> Self {
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(newline, _)| newline + 1));

        Self {
            file,
            text,
            line_starts,
        }
    }

    /// The number of the line that contains `offset`, counted from 1.
    fn line_number(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn line_around(&self, offset: usize) -> Range<usize> {
        let start = self.line_starts[self.line_number(offset) - 1];
        let line = self.text[start..].lines().next().unwrap_or_default();
        start..start + line.len()
    }

    fn location(&self, offset: usize) -> String {
        format!("{}:{}", self.file, self.line_number(offset))
    }

    fn table(&self, table: &DeTable, location: String, path: &str) -> Result<Table> {
        let mut in_file_order: Vec<_> = table.iter().collect();
        in_file_order.sort_unstable_by_key(|(key, _)| key.span().start);

        let mut entries = Vec::new();
        for (key, value) in in_file_order {
            let key = key.get_ref().to_string();
            let shown_key: String = key.chars().take(SHOWN_KEY_CHARS).collect();
            let item = self.item(value, join_path(path, &shown_key))?;

            if key.contains(char::REPLACEMENT_CHARACTER) {
                return Err(item.error(NOT_UTF8));
            }
            entries.push((key, item));
        }

        Ok(Table {
            location,
            path: path.into(),
            entries,
        })
    }

    fn item(&self, parsed: &Spanned<DeValue>, path: String) -> Result<Item> {
        let location = self.location(parsed.span().start);
        let written = self.text.get(parsed.span()).unwrap_or_default();

        let value = match parsed.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Array(items) => {
                let items = items.iter().map(|item| self.item(item, path.clone()));
                Value::List(items.collect::<Result<_>>()?)
            }
            DeValue::Table(table) => Value::Table(self.table(table, location.clone(), &path)?),
            _ => Value::Text(written.into()),
        };

        // A line feed just after the opening quotes is no part of the text.
        let long_text = written
            .strip_prefix("\"\"\"")
            .or(written.strip_prefix("'''"));
        let first_line = |text: &str| {
            self.line_number(parsed.span().start) + usize::from(text.starts_with('\n'))
        };

        let item = Item {
            first_line_of_text: long_text.map(first_line),
            location,
            path,
            written: shorten(written),
            value,
        };

        match &item.value {
            Value::Text(text) if text.contains(char::REPLACEMENT_CHARACTER) => {
                Err(item.error(NOT_UTF8))
            }
            _ => Ok(item),
        }
    }
}

fn shorten(written: &str) -> String {
    let head: String = written
        .chars()
        .take(SHOWN_VALUE_CHARS)
        .take_while(|&c| c != '\n')
        .collect();

    if head.len() < written.len() {
        head + "…"
    } else {
        head
    }
}
