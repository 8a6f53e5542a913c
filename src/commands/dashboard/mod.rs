//! `dashboard`: pages of live values.
//!
//! ```text
//! file ─► templates ─► content ─► columns, paint ─► session ─► display
//!             ▲
//!          figures ◄─ machine/, own_values/
//! ```

mod columns;
pub mod content;
mod defaults;
mod figures;
pub mod file;
mod functions;
mod give_way;
pub mod machine;
mod own_values;
pub mod pages;
pub mod paint;
mod session;
pub mod templates;
mod waiting;
mod watched_file;
mod worker;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use serde_json::json;

use super::Outcome;
use super::common::options::Target;
use super::common::output::{print, print_json, table};
use super::common::signals::{ENDING, Signals, die_of};
use crate::client::Display;
use file::Dashboard;
use machine::Root;
use own_values::Origin;
use pages::Pages;
use session::Session;
use templates::Templates;
use watched_file::WatchedFile;

/// Show pages of live values, such as the address, the temperature and the load
#[derive(Args)]
pub struct Options {
    /// A file of pages and values [default: pages that suit the panel]
    file: Option<PathBuf>,

    /// Print the default pages for this display, as a file to start from
    #[arg(long, conflicts_with_all = ["file", "once"])]
    print: bool,

    /// Wait for the values, draw the first page, and end
    #[arg(long)]
    once: bool,

    #[command(flatten)]
    target: Target,
}

pub fn run(options: Options) -> Outcome {
    let file = options.file.map(WatchedFile::new);
    let dashboard = match &file {
        Some(file) => Dashboard::load(&file.path)?,
        None => Dashboard::default(),
    };

    let display = options.target.open()?;
    if options.print {
        return print(defaults::for_screen(&display.screen));
    }
    if options.once {
        return show_once(display, dashboard);
    }

    let signals = Signals::block_unless_ignored(ENDING)?;
    Session::new(display, dashboard, file)?.run(&signals);
    die_of(signals.wait())
}

fn show_once(mut display: Display, dashboard: Dashboard) -> Outcome {
    let mut pages = Pages::new(dashboard, &display, Root::default())?;
    pages.prepare(worker::TIMEOUT + Duration::from_millis(200));

    let now = Instant::now();
    pages.update(now);
    Ok(pages.picture(now).show_on(&mut display)?)
}

/// What `monofb check` does with a dashboard's file. It runs none of its commands.
pub fn check(path: &Path, as_json: bool) -> Outcome {
    let dashboard = Dashboard::load(path)?;
    Templates::new(&dashboard, Root::default())?;

    if as_json {
        let values: serde_json::Map<_, _> = dashboard
            .values
            .iter()
            .map(|value| (value.name.clone(), json!(value.origin)))
            .collect();
        return print_json(&json!({ "pages": dashboard.pages.len(), "values": values }));
    }

    let pages = match dashboard.pages.len() {
        0 => "the default ones".into(),
        count => count.to_string(),
    };
    let mut rows = vec![["pages".into(), pages]];

    for value in dashboard.values {
        let origin = match value.origin {
            Origin::File(path) => format!("the file {}", path.display()),
            Origin::Command(line) => format!("the command {line}"),
        };
        rows.push([
            format!("values.{}", value.name),
            crate::frame::text::printable(&origin),
        ]);
    }
    print(table(&rows))
}
