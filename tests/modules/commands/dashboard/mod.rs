//! The dashboard's file, templates, values and layout.

mod layout;
mod machines;
mod own_values;
mod templates;

use std::fs;
use std::time::{Duration, Instant};

use monofb::internals::client::open_under;
use monofb::internals::commands::dashboard::file::Dashboard;
use monofb::internals::commands::dashboard::machine::Root;
use monofb::internals::commands::dashboard::pages::Pages;
use monofb::internals::commands::dashboard::paint::Picture;
use monofb::internals::config::Config;
use monofb::internals::frame::Bitmap;
use tempfile::TempDir;

use crate::support::process::scratch;
use crate::support::served::Served;
use crate::support::*;

/// Longer than any reading that ends at all.
const PATIENCE: Duration = Duration::from_secs(30);

/// A dashboard on a machine that has no figures, in a folder with the files of its values.
struct Board {
    pages: Pages,
    folder: TempDir,
    now: Instant,
}

impl Board {
    /// Each of `values` becomes a file, and a value that reads it.
    fn new(config: Config, file: &str, values: &[(&str, &str)]) -> Self {
        let folder = scratch();
        let mut file = file.to_owned();

        for (name, value) in values {
            fs::write(folder.path().join(name), value).unwrap();
            file += &format!("\n[values.{name}]\nfile = '{name}'");
        }

        let served = Served::new(config);
        let display = open_under(served.root.path(), None).unwrap();
        let dashboard =
            Dashboard::parse(&folder.path().join("a.dashboard"), file.as_bytes()).unwrap();
        let pages = Pages::new(dashboard, &display, Root(folder.path().into()));

        let mut board = Self {
            pages: pages.unwrap_or_else(|failure| panic!("{}", failure.message)),
            folder,
            now: Instant::now(),
        };
        board.update();
        board
    }

    fn on_20x4(file: &str, values: &[(&str, &str)]) -> Self {
        Self::new(config("hd44780-20x4", M6800, ""), file, values)
    }

    fn set(&mut self, name: &str, value: &str) {
        fs::write(self.folder.path().join(name), value).unwrap();
        self.update();
    }

    fn update(&mut self) {
        self.pages.read_own_values(PATIENCE);
        self.pages.update(self.now);
    }

    fn pass(&mut self, millis: u64) {
        self.now += Duration::from_millis(millis);
        self.pages.step(self.now);
    }

    fn rows(&mut self) -> Vec<String> {
        let Picture::Text(text) = self.pages.picture(self.now) else {
            panic!("not a character panel");
        };
        text.trim_end()
            .lines()
            .map(|row| row.trim_end().into())
            .collect()
    }

    fn dots(&mut self) -> Bitmap {
        let Picture::Dots(dots) = self.pages.picture(self.now) else {
            panic!("not a graphic panel");
        };
        dots
    }
}

fn page(text: &str) -> String {
    format!("[[page]]\ntext = '''\n{text}'''\n")
}
