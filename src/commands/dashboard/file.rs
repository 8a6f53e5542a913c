//! A dashboard's file: its pages and its own values.

use std::path::Path;
use std::time::Duration;

use super::own_values::{Origin, ValueSpec};
use crate::commands::common::style::{FontSize, StyleOptions};
use crate::config::open_font;
use crate::document::{self, Item, Key, Reader, Result, Value};
use crate::frame::font::Font;

const DEFAULT_PAGE_TIME: Duration = Duration::from_secs(5);
const DEFAULT_UPDATE_PERIOD: Duration = Duration::from_secs(1);

const MAX_PAGES: usize = 100;
/// Each has a thread.
const MAX_VALUES: usize = 64;

#[derive(Clone)]
pub struct Dashboard {
    pub update_period: Duration,
    /// `None` if pages do not turn by time.
    pub page_time: Option<Duration>,
    pub values: Vec<ValueSpec>,
    pub pages: Vec<Page>,
}

/// The templates keep their items, for the place of an error.
#[derive(Clone)]
pub struct Page {
    pub text: Option<Item>,
    pub title: Option<Item>,
    pub when: Option<Item>,
    /// The page's own time, if it has one. Within that, `None` is for ever.
    pub time: Option<Option<Duration>>,
    pub style: StyleOptions,
}

impl Default for Dashboard {
    fn default() -> Self {
        Self {
            update_period: DEFAULT_UPDATE_PERIOD,
            page_time: Some(DEFAULT_PAGE_TIME),
            values: Vec::new(),
            pages: Vec::new(),
        }
    }
}

impl Dashboard {
    pub fn load(path: &Path) -> Result<Self> {
        let advice = "`monofb dashboard --print` prints a file to start from";
        Self::parse(path, &document::read(path, advice)?)
    }

    /// Relative paths in the file are resolved against its folder.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let root = document::parse(&path.display().to_string(), bytes)?;
        if let Some(stray) = root.get("text").or(root.get("title")) {
            return Err(stray.error("this belongs to a page. Put the line [[page]] above it."));
        }

        let reader = Reader::new(root);
        let folder = path.parent().unwrap_or(Path::new(""));

        let dashboard = Self {
            page_time: reader
                .key("page_seconds")
                .parse(Item::interval)
                .unwrap_or(Some(DEFAULT_PAGE_TIME)),
            update_period: reader
                .key("update_seconds")
                .parse(read_period)
                .unwrap_or(DEFAULT_UPDATE_PERIOD),
            values: reader
                .key("values")
                .parse(|item| read_values(item, folder))
                .unwrap_or_default(),
            pages: reader
                .key("page")
                .parse(|item| read_pages(item, folder))
                .unwrap_or_default(),
        };
        let keys = reader.key("keys").parse(|item| item.table().map(|_| item));
        reader.finish()?;

        if let Some(keys) = keys {
            log::warn!(
                "{}",
                keys.error("this version of monofb reads no keys, so the table has no effect.")
            );
        }
        Ok(dashboard)
    }
}

fn read_period(item: &Item) -> Result<Duration> {
    item.interval()?
        .ok_or_else(|| item.error("use a time of at least 0.01."))
}

fn read_values(item: &Item, folder: &Path) -> Result<Vec<ValueSpec>> {
    let entries = &item.table()?.entries;
    if let Some((_, extra)) = entries.get(MAX_VALUES) {
        return Err(extra.error(format_args!(
            "there may be {MAX_VALUES} values. Put several in one file of JSON."
        )));
    }

    entries
        .iter()
        .map(|(name, item)| read_value(name, item, folder))
        .collect()
}

fn read_value(name: &str, item: &Item, folder: &Path) -> Result<ValueSpec> {
    const FORMS: &str = r#"write it as { file = "/a/path" } or as { command = "a command" }."#;

    let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_word || !name.starts_with(|c: char| !c.is_ascii_digit()) {
        return Err(item.error(
            "a template could not name this. Use letters, digits and _, and no digit first.",
        ));
    }
    let Value::Table(table) = &item.value else {
        return Err(item.error(FORMS));
    };

    let reader = Reader::new(table.clone());
    let file = reader.key("file").parse(Item::word);
    let command = reader.key("command").parse(Item::word);
    let period = reader.key("seconds").parse(read_period);
    reader.finish()?;

    let origin = match (file, command) {
        (Some(file), None) => Origin::File(folder.join(file)),
        (None, Some(command)) => Origin::Command(command.into()),
        _ => return Err(item.error(FORMS)),
    };
    Ok(ValueSpec {
        name: name.into(),
        origin,
        period,
    })
}

/// `[page]` with single brackets is taken as the only page.
fn read_pages(item: &Item, folder: &Path) -> Result<Vec<Page>> {
    let items = match &item.value {
        Value::List(items) => &items[..],
        Value::Table(_) => std::slice::from_ref(item),
        Value::Text(_) => return Err(item.error("begin each page with the line [[page]].")),
    };

    if let Some(extra) = items.get(MAX_PAGES) {
        return Err(extra.error(format_args!("there may be {MAX_PAGES} pages. Remove some.")));
    }
    items.iter().map(|item| read_page(item, folder)).collect()
}

fn read_page(item: &Item, folder: &Path) -> Result<Page> {
    let reader = Reader::new(item.table()?.clone());
    let template = |key: Key| key.parse(read_template);

    let (text, title, when) = (
        template(reader.key("text")),
        template(reader.key("title")),
        template(reader.key("when")),
    );
    let time = reader.key("seconds").parse(Item::interval);
    let font = reader
        .key("font")
        .parse(|item| open_font(item.word()?, folder).map_err(|error| item.error(error)));
    let style = StyleOptions {
        size: reader
            .key("size")
            .parse(|item| read_size(item, font.as_ref())),
        align: reader.key("align").parse(Item::variant),
        valign: reader.key("valign").parse(Item::variant),
        font,
    };
    reader.finish()?;

    if text.is_none() && title.is_none() {
        return Err(item.error(r#"this page is empty. Add a line such as text = "{{ host }}"."#));
    }
    Ok(Page {
        text,
        title,
        when,
        time,
        style,
    })
}

/// Spaces before a line break cannot be seen in an editor, so they do not count.
fn read_template(item: &Item) -> Result<Item> {
    let text = item.text()?;
    let mut lines: Vec<&str> = text.split('\n').collect();
    let last = lines.len() - 1;
    for line in &mut lines[..last] {
        *line = line.trim_end_matches([' ', '\t']);
    }
    let mut source = lines.join("\n");

    // TOML drops the line break after the opening quotes only if no space comes between.
    // Within a Jinja comment it prints nothing, and still counts for the line of an error.
    if source.starts_with('\n') && !text.starts_with('\n') {
        source.replace_range(..1, "{#\n#}");
    }

    let mut template = item.clone();
    template.value = Value::Text(source);
    Ok(template)
}

fn read_size(item: &Item, font: Option<&Font>) -> Result<FontSize> {
    let size =
        FontSize::parse(item.word()?).map_err(|advice| item.error(format_args!("{advice}.")))?;

    if let Some(font) = font {
        size.apply(font).map_err(|error| item.error(error))?;
    }
    Ok(size)
}
